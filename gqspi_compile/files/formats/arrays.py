"""Arrays as tables: the last axis or the fields of one array, or several arrays side by side."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ...errors import InputError
from ..table import SAMPLE_ROWS, Block, Cells, Table

_BLOCK = 2**18
"""Entries read at once."""
_MOST_TRANSPOSED = (64, 2**24)
"""The rows and the entries of a table that is turned on its side, and so held in memory."""


@dataclass(frozen=True)
class Stored:
    """An array that is read a piece at a time, as `read(index)`, and only if it is wanted."""

    shape: tuple[int, ...]
    read: Callable[[tuple[Any, ...]], np.ndarray]
    fields: tuple[str, ...] = ()

    @classmethod
    def of(cls, array: np.ndarray) -> "Stored":
        return cls(array.shape, array.__getitem__, array.dtype.names or ())

    @property
    def axes(self) -> tuple[int, ...]:
        """The shape without its axes of length 1."""
        return tuple(length for length in self.shape if length != 1)

    def pieces(self, size: int, index: tuple[int, ...] = ()) -> Iterator[np.ndarray]:
        """Flat runs of at most `size` entries, in C order."""
        if not (rest := self.shape[len(index) :]):
            yield np.asarray(self.read(index)).reshape(1)
        elif (inner := math.prod(rest[1:])) > size:
            for position in range(rest[0]):
                yield from self.pieces(size, (*index, position))
        elif inner:
            for start in range(0, rest[0], size // inner):
                yield np.asarray(self.read((*index, slice(start, start + size // inner)))).ravel()


def _cells(values: np.ndarray) -> Cells:
    """Numbers stay an array, and all else becomes text."""
    if values.ndim != 1 or values.dtype.kind == "V":
        raise InputError(f"has a column of {values.dtype} whose entries are arrays themselves")
    if values.dtype.kind in "biufc":
        return values
    return [
        cell.decode("utf-8", "replace") if isinstance(cell, bytes) else str(cell).replace("\n", " ")
        for cell in values.tolist()
    ]


@dataclass(kw_only=True)
class ArrayTable(Table):
    """Several `arrays` are a column each. A single one has its fields or last axis for columns."""

    arrays: list[Stored]

    @property
    def height(self) -> int:
        return math.prod(self.arrays[0].shape) // (self.width if self._is_matrix else 1)

    @property
    def _is_matrix(self) -> bool:
        return len(self.arrays) == 1 and self.width > 1 and not self.arrays[0].fields

    def _raw(self, columns: Sequence[int]) -> Iterator[list[np.ndarray]]:
        first = self.arrays[0]
        if self._is_matrix:
            for piece in first.pieces(max(_BLOCK, self.width)):
                yield [piece[index :: self.width] for index in columns]
        elif first.fields:
            for piece in first.pieces(_BLOCK):
                yield [piece[first.fields[index]] for index in columns]
        else:
            runs = (self.arrays[index].pieces(_BLOCK) for index in columns)
            yield from map(list, zip(*runs, strict=True))

    def blocks(self, columns: Sequence[int]) -> Iterator[Block]:
        return _numbered(self._raw(columns), "row")

    def entries(self) -> Iterator[Block]:
        if self._is_matrix:
            return _numbered(([piece] for piece in self.arrays[0].pieces(_BLOCK)), "entry")
        rows = ([np.stack(own, axis=1).ravel()] for own in self._raw(range(self.width)))
        return _numbered(rows, "entry")

    def first_rows(self) -> list[list[str]]:
        def text(values: np.ndarray) -> list[str]:
            if values.ndim != 1 or values.dtype.kind == "V":
                return ["(an array)"] * len(values)
            cells = _cells(values)
            return cells if isinstance(cells, list) else list(map(str, cells.tolist()))

        return [
            list(row)
            for columns in islice(self._raw(range(self.width)), 1)
            for row in zip(*(text(values[:SAMPLE_ROWS]) for values in columns), strict=True)
        ]


def _numbered(runs: Iterator[list[np.ndarray]], unit: str) -> Iterator[Block]:
    before = 0
    for columns in runs:

        def place(row: int, before: int = before) -> str:
            return f"{unit} {before + row + 1}"

        yield Block([_cells(values) for values in columns], place)
        before += len(columns[0])


def transposed(table: Table) -> ArrayTable:
    """The rows as columns. A header is the first of them."""
    rows, entries = _MOST_TRANSPOSED
    if (
        table.keyed
        or not table.height
        or table.height > rows
        or table.height * table.width > entries
    ):
        raise InputError(
            f"only a table of up to {rows} rows and {entries:,} entries can be transposed"
        )
    parts = [block.columns[0] for block in table.entries()]
    cells = np.concatenate(
        [np.array(own, object) if isinstance(own, list) else own for own in parts]
    )
    columns = list(cells.reshape(table.height, -1))
    if table.names:
        columns.insert(0, np.array(table.names[: len(columns[0])], object))
    return ArrayTable(
        format=f"{table.format}, transposed",
        width=len(columns),
        arrays=list(map(Stored.of, columns)),
        delimiter=table.delimiter,
        dataset=table.dataset,
    )


def array_table(array: Stored, format: str, **facts: Any) -> ArrayTable:
    """One array as a table. Axes of length 1 mean nothing, but a matrix keeps its columns."""
    if array.fields:
        return ArrayTable(
            format=format, width=len(array.fields), names=array.fields, arrays=[array], **facts
        )
    if len(array.shape) > 1:
        format += f" of shape {' × '.join(map(str, array.shape))}"
    width = array.axes[-1] if len(array.axes) > 1 else 1
    width = array.shape[1] if len(array.shape) == 2 else width
    return ArrayTable(format=format, width=max(width, 1), arrays=[array], **facts)
