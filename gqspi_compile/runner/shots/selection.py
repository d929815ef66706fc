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
from ...files.names import PLACE, REPETITION, SWEPT, plain_name
from ...files.numbers import to_number
from ...files.reading import AmbiguityError, Choice
from ...files.table import MOST_NAMES, SHORT_AXIS, Array, Block, Table, as_text, is_unnamed

_MOST_VALUES = 6
"""A message lists this many of a column's values."""


class Key(NamedTuple):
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
    def of_column(cls, table: Table, index: int) -> "Key":
        array, name = table.column(index), table.name(index)
        title = f"the axis {quote(name)}" if name in table.axes else table.title(index)
        return cls(name or f"column{index + 1}", title, array, index)

    @classmethod
    def of_axis(cls, table: Table, axis: str) -> "Key":
        name = str(list(table.arrays[0].axes).index(axis)) if is_unnamed(axis) else axis
        title = f"axis {name}" if is_unnamed(axis) else f"the axis {quote(axis)}"
        lengths = list(table.axes.values())[: list(table.axes).index(axis) + 1]
        is_inner = is_unnamed(axis) and lengths[-1] <= SHORT_AXIS and lengths[-1] < max(lengths)
        return cls(name, title, table.positions(axis), is_inner=is_inner)

    @property
    def is_a_place(self) -> bool:
        return self.is_inner or bool(PLACE.search(plain_name(self.name)))


def key_named(table: Table, name: str) -> Key:
    """A column or an axis. A bare number is an array's axis from 0, and a text's column from 1."""
    if (index := table.named(name)) is not None:
        return Key.of_column(table, index)
    axis = axis_named(table.arrays[0], name, by_number=table.header is None or name == "0")
    if axis in table.axes:
        return Key.of_axis(table, axis)
    try:
        return Key.of_column(table, table.find(name))
    except InputError:
        known = [*filter(None, table.names), *(Key.of_axis(table, a).name for a in table.axes)]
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


def selected(table: Table, key: Key, value: str, keep: bool = True) -> Table:
    """The rows in which `key` has this value, or with `keep` false the others."""
    spellings = {_spelling(value)}
    with suppress(InputError):
        spellings |= {_spelling(repr(to_number(value)))} if "pi" in value or "π" in value else set()

    def passes(cells: np.ndarray) -> np.ndarray:
        return coded(cells, lambda cell: (_spelling(cell) in spellings) == keep).view(bool)

    return table.where(key.array, passes)


def is_empty(table: Table) -> bool:
    return next(table.blocks(), None) is None


def values_of(table: Table, key: Key) -> list[str]:
    """Its first few different values, and one more if there are more."""
    found: dict[str, None] = {}
    for block in table.blocks():
        cells = block.cells(key.array)
        found |= dict.fromkeys(as_text(cells[distinct(cells)[0][: _MOST_VALUES + 1]]))
        if len(found) > _MOST_VALUES:
            break
    return list(found)[: _MOST_VALUES + 1]


def none_selected(table: Table, key: Key, value: str) -> InputError:
    values = values_of(table, key)
    listed = ", ".join(values[:_MOST_VALUES]) + ", …" * (len(values) > _MOST_VALUES)
    return InputError(f"no shot has the value {quote(value)} in {key.title}, which has {listed}")


def repeats(table: Table, axis: str, strict: bool) -> bool:
    """Whether an axis means repetition.

    A named one says so, or is the only one that could. An unnamed one does if it is the longest.
    Unless `strict`, so does any other that is not inner.
    """
    axes, name = table.axes, plain_name(axis)
    if is_unnamed(axis):
        is_longest = all(length < axes[axis] for own, length in axes.items() if own != axis)
        return is_longest if strict else not Key.of_axis(table, axis).is_inner
    others = [own for own in axes if axes[own] > 1 or REPETITION.search(plain_name(own))]
    is_alone = others == [axis] and not (PLACE.search(name) or SWEPT.search(name))
    return is_alone or bool(REPETITION.search(name))


@dataclass
class Unmixed:
    """Checks in every row that a key has one value among the shots that are counted together."""

    table: Table
    key: Key
    seen: dict[int, str] = field(default_factory=dict)

    def check(self, block: Block, groups: np.ndarray | None) -> None:
        cells = block.cells(self.key.array)
        firsts, codes = distinct(cells)
        if groups is not None:
            firsts = distinct(groups * len(firsts) + codes)[0]
        owners = [0] * len(firsts) if groups is None else groups[firsts].tolist()
        for owner, value in zip(owners, map(_spelling, as_text(cells[firsts])), strict=True):
            if self.seen.setdefault(owner, value) != value:
                raise self._refusal(with_each=groups is None)

    def _refusal(self, with_each: bool) -> AmbiguityError:
        key, values = self.key, values_of(self.table, self.key)
        choices: list[Choice] = [{"select": f"{key.name}={v}"} for v in values[:_MOST_VALUES]]
        what = "qubits or readouts" if key.is_a_place else "qubits, readouts or signals"
        if SWEPT.search(plain_name(key.name)):
            what = "signals"
        if len(values) == 2 and (key.is_inner or "read" in key.name.lower()):
            choices.append({"herald": f"{key.name}={values[0]}"})
        if with_each and not key.is_a_place:
            choices.append({"each": True, "output": "FILE.csv"})
        return AmbiguityError(
            f"{key.title} varies, so its shots may be of different {what}, and are not pooled",
            [*choices, {"pool": key.name}],
        )


def keys_of(
    table: Table, settled: Sequence[Key], columns: Sequence[Key], strict: bool | None
) -> tuple[list[Key], list[Key]]:
    """What must not vary among pooled shots, and the axes that they are pooled along.

    `columns` are those with no role. An axis goes by its coordinate where it has one, and is in
    neither list if it is `settled` by an option or a role. With `strict` None, the user has said
    that every entry is a shot.
    """
    apart = [k for k in columns if k.is_a_place or SWEPT.search(plain_name(k.name))]
    pooled = []
    long = [axis for axis, length in table.axes.items() if length > 1]
    for axis in long if table.header is None else long[:1]:  # A text's columns are no key.
        own = [k for k in (*settled, *apart) if k.array.is_coordinate and [*k.array.axes] == [axis]]
        if (is_unnamed(axis) and strict is None) or repeats(table, axis, bool(strict)):
            pooled += [Key.of_axis(table, axis)] * (len(long) > 1 and not own)
        elif not own:
            named = [key for key in columns if key.name == axis]
            apart += named or [Key.of_axis(table, axis)]
    return apart, pooled
