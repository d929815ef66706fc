"""Read labelled signals from a file."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Reals, Values
from ..errors import InputError
from ..files.names import CLASS_COLUMNS
from ..files.reading import Reading
from ..files.roles.signals import class_roles
from ..files.signal_files import SignalFile, read_signals, truths_in
from ..files.text import PathLike

MAX_BYTES = 128 * 1024**2
"""Room for a million rows of four columns, written with every digit."""


class LabelledRows(NamedTuple):
    """`values` are as written, and complex if the file has `re` and `im`."""

    values: Values
    inside: NDArray[np.bool_]
    weights: Reals | None
    reading: Reading


def _classes_in(file: SignalFile) -> tuple[LabelledRows, Reading]:
    roles = class_roles(file.table, file.stated)
    block, position = file.whole(roles), {role: i for i, role in enumerate(roles)}
    inside = truths_in(block, position.pop("label"))
    columns = dict(zip(position, file.numbers.read(block, position.values()), strict=True))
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
    return read_signals(source, CLASS_COLUMNS, MAX_BYTES, _classes_in)[0]
