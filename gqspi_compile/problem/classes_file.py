"""Read labelled signals from a file."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Reals, Values
from ..errors import InputError
from ..files import names
from ..files.columns import columns_of, handles_of
from ..files.reading import AmbiguityError, Reading
from ..files.shot_options import is_none
from ..files.signal_files import SignalFile, read_signals, truths_in
from ..files.table import Table
from ..files.text import PathLike

MAX_BYTES = 128 * 1024**2
"""Room for a million rows of four columns, written with every digit."""


class LabelledRows(NamedTuple):
    """`values` are as written, and complex if the file has `re` and `im` or writes them so."""

    values: Values
    inside: NDArray[np.bool_]
    weights: Reals | None
    reading: Reading


def _class_roles(table: Table, stated: Mapping[str, str]) -> dict[str, int]:
    """The columns `re` and `im`, or `beta`; `label`; and `weight` if there is one."""
    roles = {role: table.find(name) for role, name in stated.items() if not is_none(name)}
    if len(set(roles.values())) < len(roles):
        raise InputError("one column cannot have two roles")
    columns = [column for column in columns_of(table) if column.index not in roles.values()]
    overruled = {"re", "im"} if "beta" in roles else {"beta"} if {"re", "im"} & set(roles) else ()
    for role, kind in names.CLASS_COLUMNS.items():
        found = [column for column in columns if column.is_named(kind)]
        if role == "beta" and {"re", "im"} <= set(roles):
            # Beside both parts, `alpha` or `signal` is their size or a note, and only β is a rival.
            found = [column for column in found if column.name in ("beta", "β")]
        if role in stated or role in overruled or not found:
            continue
        if len(found) > 1:
            choices = [{role: table.handle(column.index)} for column in found]
            raise AmbiguityError(f"has {len(found)} columns for {role}", choices)
        roles[role] = found[0].index
    signal = set(roles) & {"re", "im", "beta"}
    if signal == {"re", "im", "beta"}:
        choices = [{"beta": "none"}, {"beta": table.handle(roles["beta"])}]
        raise AmbiguityError("has both re and im, and beta", choices)
    if signal not in ({"re", "im"}, {"beta"}) or "label" not in roles:
        has = f"has {handles_of(table, columns_of(table))}" if table.names else "has no header"
        raise AmbiguityError(
            f"must have the columns re, im and label, or beta and label, but {has}",
            [
                {"re": "COLUMN", "im": "COLUMN", "label": "COLUMN"},
                {"beta": "COLUMN", "label": "COLUMN"},
            ],
        )
    spare = [c for c in columns if c.index not in roles.values() and c.is_numeric]
    weights = [
        c
        for c in spare
        if not c.numbers_rows
        and (
            c.name is None
            or c.is_named(names.DENSITY)
            or c.is_named(names.COUNT_LIKE)
            or c.holds_shares
        )
    ]
    if weights and "weight" not in {*roles, *stated}:
        raise AmbiguityError(
            f"{table.title(weights[0].index)} could be the rows' weights, or the rows samples",
            [*({"weight": table.handle(c.index)} for c in weights), {"weight": "none"}],
        )
    return roles


def _classes_in(file: SignalFile) -> tuple[LabelledRows, Reading]:
    roles = _class_roles(file.table, file.stated)
    block, found = file.whole(roles.values())
    arrays = dict(zip(roles, found, strict=True))
    inside = truths_in(block, arrays.pop("label"))
    numbers = file.numbers.read(block, arrays.values(), complex_allowed=True)
    columns = dict(zip(arrays, numbers, strict=True))
    if any(np.iscomplexobj(own) for role, own in columns.items() if role != "beta"):
        raise InputError("holds complex values where parts or weights should be")
    weights = columns.get("weight")
    if weights is not None and (negative := np.flatnonzero(weights < 0)).size:
        raise block.fault(negative[0], f"the weight is negative: {weights[negative[0]]:g}")
    if inside.all() or not inside.any():
        missing = "outside" if inside.all() else "inside"
        raise InputError(f"there is one class only: no row is labelled {missing}")
    values = columns["beta"] if "beta" in columns else columns["re"] + 1j * columns["im"]
    rows = f"{len(values):,} {'samples' if weights is None else 'weighted values'}"
    reading = file.reading(rows, roles, ("re", "im", "beta"))
    return LabelledRows(values, inside, weights, reading), reading


def read_classes(source: PathLike) -> LabelledRows:
    """The rows of `FILE` or `FILE:option=value,…`. With no weights, they are samples."""
    return read_signals(source, names.CLASS_COLUMNS, MAX_BYTES, _classes_in)[0]
