"""Which shots are meant: those that are selected, pooled only along what repeats a measurement."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...errors import InputError, first_few, quote
from ...files.cells import coded, distinct, label_of
from ...files.formats.datasets import axis_named
from ...files.names import CHANNEL, REPETITION, SWEPT, plain_name
from ...files.numbers import to_number
from ...files.reading import AmbiguityError, Choice
from ...files.table import MOST_NAMES, SHORT_AXIS, Array, Block, Table, cell_texts, is_unnamed

_MOST_VALUES = 6
"""A message lists this many of a column's values."""
_LONG_FRACTION = re.compile(r"-?\d+\.\d{13,}")
"""As rounding leaves 10.999999999999998, which a selection takes for 11."""


class Variable(NamedTuple):
    """A column or an axis by which shots are told apart. `name` is what an option calls it.

    An axis `is_inner` if it has no name and is a short one within a longer, as readouts lie within
    a shot.
    """

    name: str
    title: str
    array: Array
    column: int | None = None
    is_inner: bool = False

    @classmethod
    def of_column(cls, table: Table, index: int) -> "Variable":
        array, name = table.column(index), table.name(index)
        title = f"the axis {quote(name)}" if name in table.axes else table.title(index)
        return cls(name or f"column{index + 1}", title, array, index)

    @classmethod
    def of_axis(cls, table: Table, axis: str) -> "Variable":
        name = str(list(table.arrays[0].axes).index(axis)) if is_unnamed(axis) else axis
        title = f"axis {name}" if is_unnamed(axis) else f"the axis {quote(axis)}"
        lengths = list(table.axes.values())[: list(table.axes).index(axis) + 1]
        is_inner = is_unnamed(axis) and lengths[-1] <= SHORT_AXIS and lengths[-1] < max(lengths)
        return cls(name, title, table.positions(axis), is_inner=is_inner)

    @property
    def is_a_channel(self) -> bool:
        return self.is_inner or bool(CHANNEL.search(plain_name(self.name)))

    def runs_along(self, axis: str) -> bool:
        """Whether it is the axis itself, or its coordinate."""
        return self.array.is_coordinate and list(self.array.axes) == [axis]


def variable_named(table: Table, name: str) -> Variable:
    """A column or an axis. A bare number is an array's axis from 0, and a text's column from 1."""
    if (index := table.named(name)) is not None:
        return Variable.of_column(table, index)
    axis = axis_named(table.arrays[0], name, by_number=table.header is None or name == "0")
    if axis in table.axes:
        return Variable.of_axis(table, axis)
    try:
        return Variable.of_column(table, table.find(name))
    except InputError:
        known = [*filter(None, table.names), *(Variable.of_axis(table, a).name for a in table.axes)]
        raise InputError(
            f"has no column or axis {quote(name)}; choose from "
            f"{first_few(dict.fromkeys(known), MOST_NAMES)}, or column1 to column{table.width}"
        ) from None


def _spelling(value: str) -> str:
    """One for `0.3`, `0,30`, `0.30000000000000004` and `(0.3+0j)`."""
    label = label_of(value)
    with suppress(ValueError):
        if not re.fullmatch(r"-?\d+|[a-z]+", label):
            number = complex(label.replace("i", "j").replace(" ", "")) + 0
            return f"{number.real:.12g}" + f"{number.imag:+.12g}j" * bool(number.imag)
    return label


def rows_where(table: Table, variable: Variable, value: str, keep: bool = True) -> Table:
    """The rows in which `variable` has this value, or with `keep` false the others."""
    spellings = {_spelling(value)}
    with suppress(InputError):
        spellings |= {_spelling(repr(to_number(value)))} if "pi" in value or "π" in value else set()

    def passes(cells: np.ndarray) -> np.ndarray:
        return coded(cells, lambda cell: (_spelling(cell) in spellings) == keep).view(bool)

    return table.where(variable.array, passes)


def is_empty(table: Table) -> bool:
    return next(table.blocks(), None) is None


def values_of(table: Table, variable: Variable) -> list[str]:
    """Its first few different values, and one more if there are more."""
    found: dict[str, None] = {}
    for block in table.blocks():
        cells = block.cells(variable.array)
        found |= dict.fromkeys(cell_texts(cells[distinct(cells)[0][: _MOST_VALUES + 1]]))
        if len(found) > _MOST_VALUES:
            break
    values = list(found)[: _MOST_VALUES + 1]
    return [_spelling(value) if _LONG_FRACTION.fullmatch(value) else value for value in values]


def none_selected(table: Table, variable: Variable, value: str) -> InputError:
    values = values_of(table, variable)
    listed = ", ".join(values[:_MOST_VALUES]) + ", …" * (len(values) > _MOST_VALUES)
    return InputError(
        f"no shot has the value {quote(value)} in {variable.title}, which has {listed}"
    )


def repeats(table: Table, axis: str, strict: bool) -> bool:
    """Whether an axis means repetition.

    A named one says so, or is the only one that could. An unnamed one does if it is the longest.
    Unless `strict`, so does any other that is not inner.
    """
    axes, name = table.axes, plain_name(axis)
    if is_unnamed(axis):
        is_longest = all(length < axes[axis] for own, length in axes.items() if own != axis)
        return is_longest if strict else not Variable.of_axis(table, axis).is_inner
    others = [own for own in axes if axes[own] > 1 or REPETITION.search(plain_name(own))]
    is_alone = others == [axis] and not (CHANNEL.search(name) or SWEPT.search(name))
    return is_alone or bool(REPETITION.search(name))


@dataclass
class Unmixed:
    """Checks in every row that a variable has one value among shots that are counted together."""

    table: Table
    variable: Variable
    seen: dict[int, str] = field(default_factory=dict)

    def check(self, block: Block, groups: np.ndarray | None) -> None:
        cells = block.cells(self.variable.array)
        firsts, codes = distinct(cells)
        if groups is not None:
            firsts = distinct(groups * len(firsts) + codes)[0]
        owners = [0] * len(firsts) if groups is None else groups[firsts].tolist()
        for owner, value in zip(owners, map(_spelling, cell_texts(cells[firsts])), strict=True):
            if self.seen.setdefault(owner, value) != value:
                raise self._refusal(with_each=groups is None)

    def _refusal(self, with_each: bool) -> AmbiguityError:
        variable, values = self.variable, values_of(self.table, self.variable)
        choices: list[Choice] = [{"select": f"{variable.name}={v}"} for v in values[:_MOST_VALUES]]
        what = "qubits or readouts" if variable.is_a_channel else "qubits, readouts or signals"
        if SWEPT.search(plain_name(variable.name)):
            what = "signals"
        if len(values) == 2 and (variable.is_inner or "read" in variable.name.lower()):
            choices.append({"herald": f"{variable.name}={values[0]}"})
        if with_each and not variable.is_a_channel:
            choices.append({"each": True, "output": "FILE.csv"})
        return AmbiguityError(
            f"{variable.title} varies, so its shots may be of different {what}, and are not pooled",
            [*choices, {"pool": variable.name}],
        )


def apart_and_pooled(
    table: Table, settled: Sequence[Variable], columns: Sequence[Variable], strict: bool | None
) -> tuple[list[Variable], list[Variable]]:
    """What must not vary among pooled shots, and the axes that they are pooled along.

    `columns` are those with no role. An axis goes by its coordinate where it has one, and is in
    neither list if it is `settled` by an option or a role. With `strict` None, the user has said
    that every entry is a shot.
    """
    apart = [own for own in columns if own.is_a_channel or SWEPT.search(plain_name(own.name))]
    pooled = []
    long = [axis for axis, length in table.axes.items() if length > 1]
    for axis in long if table.header is None else long[:1]:  # A text's columns are no variable.
        if any(own.runs_along(axis) for own in (*settled, *apart)):
            continue
        if (is_unnamed(axis) and strict is None) or repeats(table, axis, bool(strict)):
            pooled += [Variable.of_axis(table, axis)] * (len(long) > 1)
        else:
            apart += [own for own in columns if own.name == axis] or [Variable.of_axis(table, axis)]
    return apart, pooled
