"""The one model that every format becomes: arrays on named axes, read a block at a time.

A column of text, a key's counts and `I[qubit, shot]` are all an `Array`. Arrays that share their
axes are a `Table`, which has a row for each point on those axes.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, first_few, quote, warn
from .reading import Reading

SAMPLE_ROWS = 4000
"""A reading is proposed from this many rows, and then every row is checked against it."""
MAX_COLUMNS = 5000
MAX_FIELDS = 64
"""Of a table whose columns are all different things, as those of a prior or of records are."""
BLOCK_ROWS = 2**17
"""Rows read at once: few enough for the processor's cache."""
SHORT_AXIS = 8
"""An axis no longer than this may list qubits, readouts or quadratures."""
MOST_NAMES = 20
"""Of the columns or datasets that a message offers in place of an unknown one."""
_STACKED = "axis99"
"""The axis along which separate arrays are set side by side."""


class Window(NamedTuple):
    """A span of each axis. A text, which is read in order, brings its `rows` and their `lines`."""

    spans: Mapping[str, slice]
    memo: dict[Any, np.ndarray]
    rows: Any = None
    lines: Callable[[int], str] | None = None


def is_unnamed(axis: str) -> bool:
    """Whether it is a name that we, xarray or netCDF give to an axis that has none."""
    return bool(re.fullmatch(r"(axis|(phony_)?dim_)\d+", axis))


def _without_unit(name: str) -> str:
    """`I (mV)` is `i`. Brackets that hold a number, as in `q[1]`, are part of the name."""
    return re.sub(r"\s*[(\[（]\D*$", "", name).lower()


def as_cells(values: Any) -> np.ndarray:
    """Numbers stay numbers, all else becomes text, and what is missing becomes NaN."""
    if np.ma.is_masked(values):
        values = np.where(values.mask, np.nan if values.dtype.kind in "biufc" else None, values)
    values = np.asarray(values)
    if values.dtype.kind in "biufc":
        return values
    cells = (
        cell.decode("utf-8", "replace") if isinstance(cell, bytes) else str(cell).replace("\n", " ")
        for cell in ("nan" if cell is None else cell for cell in values.ravel().tolist())
    )
    return np.fromiter(cells, object, values.size).reshape(values.shape)


def bare(cell: str) -> str:
    return cell.strip().strip('"').strip()


def cell_texts(cells: np.ndarray) -> list[str]:
    texts = cells if cells.dtype == object else cells.astype(str)
    return list(map(bare, texts.tolist()))


@dataclass(frozen=True, eq=False)
class Array:
    """`axes` gives each axis's length. A coordinate labels the points of an axis.

    `chunks` are the lengths of the pieces in which the file packs the array.
    """

    axes: Mapping[str, int]
    read: Callable[[Window], np.ndarray]
    name: str = ""
    is_coordinate: bool = False
    unit: str | None = None
    chunks: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def stored(
        cls,
        shape: Sequence[int],
        get: Callable[[tuple[slice, ...]], Any],
        names: Sequence[str] = (),
        **facts: Any,
    ) -> "Array":
        """An array that `get` slices when it is wanted. Axes with no name are axis0, axis1, …"""
        axes = [str(name) for name in names] + [""] * (len(shape) - len(names))
        axes = [a if a and axes.count(a) == 1 else f"axis{n}" for n, a in enumerate(axes)]

        def read(window: Window) -> np.ndarray:
            return as_cells(get(tuple(window.spans[axis] for axis in axes)))

        return cls(dict(zip(axes, shape, strict=True)), read, **facts)

    @classmethod
    def of(cls, values: np.ndarray, name: str = "") -> "Array":
        return cls.stored(values.shape, values.__getitem__, name=name)

    @property
    def size(self) -> int:
        return math.prod(self.axes.values())

    @property
    def long_axes(self) -> list[str]:
        return [axis for axis, length in self.axes.items() if length != 1]

    def view(self, changes: Mapping[str, str | int]) -> "Array":
        """The array with some axes renamed, and others held at an index."""
        new = {axis: changes.get(axis, axis) for axis in self.axes}
        kept = {old: own for old, own in new.items() if isinstance(own, str)}

        def read(window: Window) -> np.ndarray:
            spans = {
                old: window.spans[own] if isinstance(own, str) else slice(own, own + 1)
                for old, own in new.items()
            }
            held = tuple(n for n, old in enumerate(new) if old not in kept)
            return self.read(window._replace(spans=spans)).squeeze(held)

        axes = {own: self.axes[old] for old, own in kept.items()}
        chunks = {own: self.chunks.get(old, 1) for old, own in kept.items()}
        return replace(self, axes=axes, read=read, chunks=chunks)

    def whole(self) -> np.ndarray:
        return self.read(Window({axis: slice(0, n) for axis, n in self.axes.items()}, {}))


class Block(NamedTuple):
    """Some rows. `cells` gives an array's entry in each, and `place` names one, as "line 7"."""

    cells: Callable[[Array], np.ndarray]
    place: Callable[[int], str]

    def fault(self, row: int, cause: object) -> InputError:
        return InputError(f"{self.place(row)}: {cause}")

    def only(self, rows: np.ndarray) -> "Block":
        return Block(lambda array: self.cells(array)[rows], lambda row: self.place(rows[row]))


@dataclass(kw_only=True)
class Table:
    """Each array is a column, except that the first may hold several, `across` one of its axes.

    `labels` name those. `filters` pair an array with the test that a row's entry must pass, and
    `stream` gives the windows of a text. In a `keyed` table the first column holds the outcomes and
    a second their counts; `qubits` are those of a key's bits, if the file lists them. `picker` is
    the option that chooses a column, and `picked` the column that the `dataset` option named.
    `notes` go into the reading, and `cautions` are also warned of.
    """

    format: str
    arrays: list[Array]
    across: str | None = None
    labels: tuple[str, ...] = ()
    filters: tuple[tuple[Array, Callable[[np.ndarray], np.ndarray]], ...] = ()
    stream: Callable[[], Iterator[Window]] | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal_mark: str | None = None
    dataset: str | None = None
    keyed: bool = False
    bit_order: str | None = None
    qubits: tuple[int, ...] = ()
    picker: str = "column"
    picked: int | None = None
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    @cached_property
    def axes(self) -> dict[str, int]:
        """Those along which the rows lie."""
        return {axis: n for axis, n in self.arrays[0].axes.items() if axis != self.across}

    @property
    def height(self) -> int:
        """The number of rows before any filter. For a long text it is merely very large."""
        return math.prod(self.axes.values())

    @property
    def columns_across(self) -> int:
        return self.arrays[0].axes[self.across] if self.across else 1

    @property
    def width(self) -> int:
        return self.columns_across + len(self.arrays) - 1

    def column(self, index: int) -> Array:
        matrix, across, count = self.arrays[0], self.across, self.columns_across
        if across is None or index >= count:
            return self.arrays[index - count + 1]

        def read_with_the_others(window: Window) -> np.ndarray:
            if matrix not in window.memo:
                spans = {**window.spans, across: slice(0, count)}
                window.memo[matrix] = matrix.read(window._replace(spans=spans))
            return window.memo[matrix].take(index, list(matrix.axes).index(across))

        column = replace(matrix.view({across: index}), name=self.name(index))
        return replace(column, read=read_with_the_others) if count <= SHORT_AXIS else column

    def positions(self, axis: str) -> Array:
        """The index along an axis, from 0."""

        def read(window: Window) -> np.ndarray:
            return np.arange(window.spans[axis].start, window.spans[axis].stop)

        return Array({axis: self.axes[axis]}, read, axis, is_coordinate=True)

    def where(self, array: Array, passes: Callable[[np.ndarray], np.ndarray]) -> "Table":
        return replace(self, filters=(*self.filters, (array, passes)))

    def entries(self, beside: Sequence[int] = ()) -> "Table":
        """Every cell as a row of one column, but for the columns that stay `beside` it."""
        matrix = self.arrays[0]
        parts = [a for n, a in enumerate(self.arrays) if n not in beside and not a.is_coordinate]
        parts = parts if self.picked is None else [self.arrays[self.picked]]

        def side_by_side(window: Window) -> np.ndarray:
            cells = [part.read(window) for part in parts[window.spans[_STACKED]]]
            return as_cells(np.stack(cells, -1))

        if self.across is None and parts:
            stacked = Array({**self.axes, _STACKED: len(parts)}, side_by_side)
            matrix = stacked if parts[1:] else parts[0]
        table = replace(self, arrays=[matrix], across=None, labels=())
        if self.across is None or not beside:
            return table
        return table.where(table.positions(self.across), lambda index: ~np.isin(index, beside))

    def _windows(self, rows: int, in_order: bool) -> Iterator[Window]:
        """Out of order, a window holds whole chunks, so that none is unpacked twice."""
        if self.stream is not None:
            yield from self.stream()
            return
        tile = {axis: 1 if in_order else self.arrays[0].chunks.get(axis, 1) for axis in self.axes}
        for axis, length in reversed(self.axes.items()):
            tile[axis] = max(min(tile[axis] * max(rows // math.prod(tile.values()), 1), length), 1)
        for starts in product(*(range(0, n, tile[axis]) for axis, n in self.axes.items())):
            corner = zip(self.axes, starts, strict=True)
            yield Window({a: slice(n, min(n + tile[a], self.axes[a])) for a, n in corner}, {})

    def _spread(self, window: Window, array: Array, values: np.ndarray) -> np.ndarray:
        """An array's values in a window, with one for each row."""
        order = [list(array.axes).index(axis) for axis in self.axes if axis in array.axes]
        lacking = [n for n, axis in enumerate(self.axes) if axis not in array.axes]
        shape = [window.spans[axis].stop - window.spans[axis].start for axis in self.axes]
        return np.broadcast_to(np.expand_dims(values.transpose(order), lacking), shape).reshape(-1)

    def _cells(self, window: Window, kept: Any, array: Array) -> np.ndarray:
        cells = self._spread(window, array, array.read(window))
        return cells if kept is None else cells[kept]

    def _place(self, window: Window, kept: Any, row: int) -> str:
        spans = [window.spans[axis] for axis in self.axes]
        row = row if kept is None else np.flatnonzero(kept)[row]
        index = np.unravel_index(row, [span.stop - span.start for span in spans])
        if window.lines is not None:
            return window.lines(int(index[0]))
        whole = [int(n + span.start) for n, span in zip(index, spans, strict=True)]
        return f"row {whole[0] + 1}" if len(whole) == 1 else f"entry {whole}"

    def blocks(self, rows: int | None = None, in_order: bool = True) -> Iterator[Block]:
        """The rows that pass the filters. An array is read only if its cells are asked for."""
        for window in self._windows(rows or BLOCK_ROWS, in_order):
            kept = None
            for array, passes in self.filters:
                values = array.read(window)
                passed = self._spread(window, array, passes(values.ravel()).reshape(values.shape))
                kept = passed if kept is None else kept & passed
            if kept is None or kept.any():
                place = partial(self._place, window._replace(memo={}, rows=None), kept)
                yield Block(partial(self._cells, window, kept), place)

    def first_cells(self, arrays: Sequence[Array]) -> list[tuple[str, ...]]:
        """The first `SAMPLE_ROWS` entries of each array, as text."""
        found: list[list[str]] = [[] for _ in arrays]
        for block in self.blocks(SAMPLE_ROWS):
            for cells, array in zip(found, arrays, strict=True):
                cells += cell_texts(block.cells(array)[: SAMPLE_ROWS - len(cells)])
            if len(found[0]) == SAMPLE_ROWS:
                break
        return list(map(tuple, found))

    def first_row(self) -> list[str]:
        cells = self.entries()
        return cell_texts(next(cells.blocks(self.width)).cells(cells.arrays[0])[: self.width])

    @cached_property
    def sample(self) -> list[tuple[str, ...]]:
        """The columns of the first rows."""
        if self.width > MAX_COLUMNS:
            raise InputError(f"has {self.width:,} columns, past the limit of {MAX_COLUMNS:,}")
        return self.first_cells([self.column(index) for index in range(self.width)])

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Empty where no column has a name."""
        first = self.labels if self.across else (self.arrays[0].name,)
        others = tuple(array.name for array in self.arrays[1:])
        return (*(first or [""] * self.columns_across), *others) if any((*first, *others)) else ()

    def name(self, index: int) -> str:
        return self.names[index] if self.names else ""

    def named(self, wanted: object) -> int | None:
        """The column of this name, in any case and with or without its unit."""
        text = str(wanted).strip()
        for spelled in (str, str.lower, _without_unit):
            own = enumerate(map(spelled, self.names))
            found = [index for index, name in own if name and name == spelled(text)]
            if len(found) > 1:
                raise InputError(f"has {len(found)} columns named {quote(wanted)}; give a number")
            if found:
                return found[0]
        return None

    def find(self, wanted: object) -> int:
        """The column of this name, or else of this number from 1."""
        if (index := self.named(wanted)) is not None:
            return index
        number = re.fullmatch(r"(?:column ?)?([0-9]{1,9})", str(wanted).strip().lower())
        if number and 1 <= int(number[1]) <= self.width:
            return int(number[1]) - 1
        names = f"{first_few(filter(None, self.names), MOST_NAMES)}, or " if self.names else ""
        raise InputError(f"has no column {quote(wanted)}; choose from {names}1 to {self.width}")

    def handle(self, index: int) -> str:
        """What to give `find` for this column."""
        name = self.name(index)
        return name if name and self.names.count(name) == 1 else str(index + 1)

    def title(self, index: int) -> str:
        name = self.name(index)
        return f"column {quote(name)}" if name else f"column {index + 1}"

    def reading(
        self,
        file: str | None,
        rows: str,
        roles: Mapping[str, int],
        taken: Sequence[int] = (),
        **more: Any,
    ) -> Reading:
        """The account of this table, with its columns in these `roles`, or `taken` for others."""
        for caution in dict.fromkeys(self.cautions):
            warn(f"{file}: {caution}" if file else caution)
        unused = [
            self.title(i)
            for i in range(self.width if roles else 0)
            if i not in (*roles.values(), *taken) and not self.column(i).is_coordinate
            if any(self.sample[i])
        ]
        left = [f"not used: {first_few(unused)}"] if unused else []
        return Reading(
            file=file,
            format=self.format,
            rows=rows,
            columns=tuple((role, self.title(index)) for role, index in roles.items()),
            dataset=self.dataset,
            header=self.header,
            notes=tuple(dict.fromkeys((*left, *self.notes, *self.cautions))),
            **more,
        )
