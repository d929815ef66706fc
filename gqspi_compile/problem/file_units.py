"""The unit of the values in a file of priors or classes."""

import re
from collections.abc import Callable
from typing import Any

from ..errors import InputError, warn
from ..files.names import plain_name
from ..files.schema import named
from ..files.source import joined_source, split_source
from ..files.text import PathLike
from .quantities import conversion
from .units import LETTERS, Units, spelled_out

_VALUE_ROLES = ("samples", "values", "beta", "re")
_NO_UNIT = re.compile(
    r"a\.? ?u\.?|arb.*|dimensionless|unitless|none|alpha|beta|[αβ]|[^a-zµμ]*", re.IGNORECASE
)
"""What a header's brackets may hold for a pure number."""


def warn_if_misnamed(where: str, name: str, unit: str | None, units: Units) -> None:
    """Warn if a column's name or unit says that it holds something else than it is read as.

    Under a calibration the unit settles it. Without one, the numbers are taken as they stand.
    """
    if units.unit:
        return
    named_as = {LETTERS[word] for word in spelled_out(plain_name(name)).split() if word in LETTERS}
    if unit and not _NO_UNIT.fullmatch(unit):
        warn(
            f"{where} is in {unit}, but with no calibration its numbers are read as "
            f"{units.symbol}; if they are in the lab's units, give --calibration"
        )
    elif named_as and units.symbol not in named_as and not units.is_complex:
        other = "alpha" if units.symbol == "β" else "beta"
        warn(
            f"{where} is read as {units.symbol}, whatever its name. If it holds {LETTERS[other]}, "
            f"compile with --units {other}, or convert it by α = −β/√2"
        )


def read_in_units(
    read: Callable[[PathLike], Any], source: PathLike, units: Units
) -> tuple[Any, float]:
    """What `read` finds in a file, and the value of the number one in it.

    Under a calibration the file's unit must be stated, in its header or as `FILE:unit=nm`.
    """
    path, options = split_source(source)
    stated = options.pop("unit", None)
    found = read(joined_source(path, options))
    if not units.unit:
        if stated:
            raise InputError(
                f"{path}: unit={stated} needs a calibration, the signal that displaces by α = 1"
            )
        for role, column in found.reading.columns:
            if role in _VALUE_ROLES:
                warn_if_misnamed(f"{path}: {column}", column, found.reading.unit, units)
        return found, units.scale
    unit = stated or found.reading.unit
    if not unit:
        raise InputError(
            f"{path}: its values need a unit, as there is a calibration; put one in the header, "
            f'as in "signal ({units.unit})", or after the name, as in "{path}:unit={units.unit}"'
        )
    return found, units.scale * named(path, conversion, unit, units.unit)
