"""Files of signal values, which are held whole: a prior, or labelled classes."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, quote, unknown
from .cells import Numbers, coded, label_of
from .columns import lies_in_rows
from .formats import contents_of
from .formats.datasets import Request
from .formats.header import is_default_header
from .names import unit_in
from .reading import AmbiguityError, Choice, Reading, faults_of
from .schema import named, to_yes_or_no
from .source import joined_source, split_source
from .table import MAX_FIELDS, SAMPLE_ROWS, Array, Block, Table
from .text import PathLike

MAX_ROWS = 1_000_000

Result = TypeVar("Result", bound=Any)
"""What a file is read as. It has the `reading`."""

_TRUTHS = {"inside": 1, "1": 1, "true": 1, "outside": 0, "0": 0, "false": 0}


def truth_of(cell: str) -> int:
    """1 for a label that says "inside", and 0 for one that says "outside"."""
    if label_of(cell) not in _TRUTHS:
        raise InputError(f"unknown label {quote(cell)}; use inside or outside, or 1 or 0")
    return _TRUTHS[label_of(cell)]


def truths_in(block: Block, array: Array) -> np.ndarray:
    """Whether each label of a column says "inside"."""
    return coded(block.cells(array), truth_of, block.place).astype(bool)


@dataclass(frozen=True)
class SignalFile:
    """An open table, with the options after its file's name that give columns their roles."""

    path: str
    table: Table
    stated: Mapping[str, str]
    numbers: Numbers

    def whole(self, columns: Iterable[int]) -> tuple[Block, list[Array]]:
        """All the rows of these columns, or every entry if none is given, and their arrays."""
        arrays = [self.table.column(index) for index in columns]
        table = self.table if arrays else self.table.entries()
        parts: dict[Array, list[np.ndarray]] = {array: [] for array in arrays or table.arrays}
        places, starts = [], [0]
        for block in table.blocks():
            for array, found in parts.items():
                found.append(block.cells(array))
            places.append(block.place)
            starts.append(starts[-1] + len(found[-1]))
            if starts[-1] > MAX_ROWS:
                raise InputError(f"has more rows than the limit of {MAX_ROWS:,}")

        def place(row: int) -> str:
            index = int(np.searchsorted(starts, row, "right")) - 1
            return places[index](row - starts[index])

        return Block(lambda array: np.concatenate(parts[array]), place), list(parts)

    def reading(self, rows: str, roles: Mapping[str, int], signal: Collection[str]) -> Reading:
        """The account of the file. The columns in the roles `signal` may state a unit."""
        units = {unit_in(self.table.name(roles[role])) for role in signal if role in roles}
        if len(units := units - {None}) > 1:
            raise InputError("the real and imaginary parts must be in one unit")
        if self.numbers.mark == ",":
            self.table.notes.append("commas are decimal marks")
        return replace(self.table.reading(self.path, rows, roles), unit=next(iter(units), None))


def _request(options: dict[str, str], roles: Collection[str], max_bytes: int) -> Request:
    """Takes the options that concern the format out of `options`."""

    def flag(key: str) -> bool | None:
        return named(key, to_yes_or_no, options.pop(key)) if key in options else None

    decimal = options.pop("decimal", "").lower() or None
    return Request(
        max_bytes=max_bytes,
        dataset=options.pop("dataset", None),
        header=flag("header"),
        decimal=decimal,
        transpose=flag("transpose"),
        columns=tuple(value for value in options.values() if value != "none"),
        second_column="density" if "density" in roles else "label",
    )


def _mention_default_header(table: Table) -> None:
    """A first row of `0`, or `0,1`, may be the header that pandas writes."""
    if is_default_header(table.first_row()):
        _, *rest = table.first_cells([table.column(0)])[0]
        remark = "the first row is data (if it is pandas' header, write :header=yes after the name)"
        stands_out = not any(cell.lstrip("-").isdecimal() for cell in rest)
        (table.cautions if stands_out else table.notes).append(remark)


@contextmanager
def _opened(
    path: str, stated: dict[str, str], roles: Collection[str], limit: int
) -> Iterator[SignalFile]:
    request = _request(stated, roles, limit)
    with ExitStack() as stack:
        table = contents_of(path, request, stack).table(request)
        if table is None or table.keyed:
            raise InputError("holds no rows of numbers")
        if request.transpose is None and lies_in_rows(table):
            raise AmbiguityError(
                f"has {table.height} long rows, each of which could be one quantity",
                [{"transpose": "yes"}, {"transpose": "no"}],
            )
        if table.width > MAX_FIELDS and table.height != 1:
            raise InputError(f"has {table.width:,} columns, past the limit of {MAX_FIELDS}")
        if table.stream is None and table.height > MAX_ROWS:
            raise InputError(f"has {table.height:,} rows, past the limit of {MAX_ROWS:,}")
        if table.header is False and request.header is None:
            _mention_default_header(table)
        yield SignalFile(path, table, stated, Numbers(table, request.decimal))


def read_signals(
    source: PathLike, roles: Collection[str], limit: int, read: Callable[[SignalFile], Result]
) -> Result:
    """`read` the table of `FILE` or `FILE:option=value,…`, whose options may name `roles`."""
    path, given = split_source(source)

    def options(choice: Choice) -> dict[str, str]:
        words = {"True": "yes", "False": "no"}
        return given | {key: words.get(str(value), str(value)) for key, value in choice.items()}

    def spelled(choice: Choice) -> str:
        return f'"{joined_source(path, options(choice))}"'

    def tried(choice: Choice) -> str | None:
        with _opened(path, options(choice), roles, limit) as file:
            if file.table.height > SAMPLE_ROWS:
                return None  # Too long to read once for each choice.
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return read(file).reading.rows

    with faults_of(path):
        known = [*roles, "dataset", "header", "transpose", "decimal"]
        if strange := [key for key in given if key not in known]:
            raise InputError(unknown("option", strange[0], known))
        try:
            with _opened(path, dict(given), roles, limit) as file:
                return read(file)
        except AmbiguityError as error:
            raise error.explained(spelled, tried) from None
