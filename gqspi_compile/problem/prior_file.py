"""Turn what a user gives as a prior, a file included, into a distribution."""

import os
import re
from collections.abc import Mapping

import numpy as np

from ..errors import InputError, quote
from ..files.tables import Table, read_table
from ..files.text import PathLike
from .priors import PointError, Prior, Uniform, parse_gaussian, tabulated

_DENSITY = re.compile(r"dens|pdf|prob|weight|prior|count|freq|^[pfw]\b")
_BETA = re.compile(r"beta|β|value|signal|displacement|squeez|^x\b")
_INDEX = re.compile(r"^$|^(shot|run|trial|sample|index|row|id|n|no|nr|i)\b|^unnamed")


def names_a_file(value: object) -> bool:
    if isinstance(value, str):
        return not re.match(r"\s*(uniform\s*$|gaussian\s*(:|$))", value, re.IGNORECASE)
    return isinstance(value, os.PathLike)


def to_prior(value: object, kappa: float | None) -> Prior:
    if isinstance(value, Prior):
        return value
    if isinstance(value, str | os.PathLike) and names_a_file(value):
        if not os.path.exists(value):
            raise InputError(
                f"must be uniform, gaussian:MEAN,SD or a file, but there is no file {value}"
            )
        return read_prior(value)
    if isinstance(value, str):
        return parse_gaussian(value, kappa) or Uniform()
    if isinstance(value, Mapping):
        return tabulated(value)
    raise InputError(
        "must be uniform, gaussian:MEAN,SD, a file, or a mapping with samples or with beta and "
        f"density, but was {quote(value)}"
    )


def read_prior(path: PathLike) -> Prior:
    """One column is samples of β, and two are β and its density. A header may say otherwise."""
    table = read_table(path)
    columns = {name: table.column(index) for name, index in _roles(table).items()}
    try:
        return tabulated(columns)
    except PointError as error:
        raise table.fault(error.index, str(error)) from None
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def _roles(table: Table) -> dict[str, int]:
    width = len(table.cells[0])
    density = [i for i, name in enumerate(table.header) if _DENSITY.search(name)]
    others = [i for i in range(width) if i not in density]
    beta = [i for i in others if table.header and _BETA.search(table.header[i])]
    unnumbered = [i for i in others if not (table.header and _INDEX.search(table.header[i]))]
    if width == 1:
        return {"samples": 0}
    if len(density) == 1 and len(beta or unnumbered) == 1:
        return {"beta": (beta or unnumbered)[0], "density": density[0]}
    if not density and len(unnumbered) == 1:
        return {"samples": unnumbered[0]}
    worded = all(re.match(r"[^\W\d_π]|$", table.cells[0][i]) for i in others if i not in beta)
    if not density and len(beta) == 1 and worded:
        return {"samples": beta[0]}
    if width == 2 and not density and beta != [1]:
        first = table.column(0)
        if table.header or first[0] not in (0, 1) or np.any(np.diff(first) != 1):
            return {"beta": 0, "density": 1}
    raise table.fault(
        0,
        "cannot tell what the columns hold; add a header such as 'beta,density', "
        "or 'shot,beta' for numbered samples",
    )
