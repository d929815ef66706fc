"""Files of signal values, which are held whole: a prior, or labelled classes."""

import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..errors import InputError, quote, unknown
from .cells import DECIMAL_MARKS, Numbers
from .formats import opened_table
from .formats.header import is_default_header
from .names import unit_in
from .outcomes import coded, label_of
from .reading import Reading
from .roles.columns import lies_in_rows
from .source import split_source
from .table import SAMPLE_ROWS, AmbiguityError, Block, Choice, Request, Table, faults_of
from .text import PathLike

MAX_ROWS = 1_000_000
MAX_COLUMNS = 64

Result = TypeVar("Result")

_YES_OR_NO = {"yes": True, "true": True, "no": False, "false": False}
_TRUTHS = {"inside": 1, "1": 1, "true": 1, "outside": 0, "0": 0, "false": 0}


def is_truth_label(cell: str) -> bool:
    return label_of(cell) in _TRUTHS


def _truth(cell: str) -> int:
    if not is_truth_label(cell):
        raise InputError(f"unknown label {quote(cell.strip())}; use inside or outside, or 1 or 0")
    return _TRUTHS[label_of(cell)]


def truths_in(block: Block, position: int) -> np.ndarray:
    """Whether each label of a column says "inside"."""
    return coded(block, block.columns[position], _truth).astype(bool)


@dataclass(frozen=True)
class SignalFile:
    """An open table, with the options after its file's name that give columns their roles."""

    path: str
    table: Table
    stated: Mapping[str, str]
    numbers: Numbers

    def whole(self, roles: Mapping[str, int]) -> Block:
        """All the rows of these columns, or every entry if no role is given."""
        blocks, starts = [], [0]
        for block in self.table.blocks(list(roles.values())) if roles else self.table.entries():
            blocks.append(block)
            starts.append(starts[-1] + len(block.columns[0]))
            if starts[-1] > MAX_ROWS:
                raise InputError(f"has more rows than the limit of {MAX_ROWS:,}")

        def place(row: int) -> str:
            index = int(np.searchsorted(starts, row, "right")) - 1
            return places[index](row - starts[index])

        places = [block.place for block in blocks]
        columns = zip(*(block.columns for block in blocks), strict=True)
        return Block(
            [
                [cell for part in parts for cell in part]
                if isinstance(parts[0], list)
                else np.concatenate(parts)
                for parts in columns
            ],
            place,
        )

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
        if (word := options.pop(key, None)) is not None and word.lower() not in _YES_OR_NO:
            raise InputError(f"{key} must be yes or no, but was {quote(word)}")
        return None if word is None else _YES_OR_NO[word.lower()]

    if (decimal := options.pop("decimal", None)) and decimal.lower() not in DECIMAL_MARKS:
        raise InputError(unknown("decimal mark", decimal, DECIMAL_MARKS))
    return Request(
        max_bytes=max_bytes,
        dataset=options.pop("dataset", None),
        header=flag("header"),
        decimal=decimal.lower() if decimal else None,
        transpose=flag("transpose"),
        several_columns=any(value not in ("1", "none") for value in options.values()),
        second_column="density" if "density" in roles else "label",
    )


def _mention_default_header(table: Table) -> None:
    """A first row of `0`, or `0,1`, may be the header that pandas writes."""
    first, *rest = table.first_rows()
    if is_default_header(first):
        remark = "the first row is data (if it is pandas' header, write :header=yes after the name)"
        stands_out = not any(row[0].lstrip("-").isdecimal() for row in rest)
        (table.cautions if stands_out else table.notes).append(remark)


@contextmanager
def _opened(
    path: str, stated: dict[str, str], roles: Collection[str], limit: int
) -> Iterator[SignalFile]:
    request = _request(stated, roles, limit)
    with opened_table(path, request) as table:
        if table is None or table.keyed:
            raise InputError("holds no rows of numbers")
        if request.transpose is None and lies_in_rows(table):
            raise AmbiguityError(
                f"has {table.height} long rows, each of which could be one quantity",
                [{"transpose": "yes"}, {"transpose": "no"}],
            )
        if table.width > MAX_COLUMNS and table.height != 1:
            raise InputError(f"has {table.width:,} columns, past the limit of {MAX_COLUMNS}")
        if (table.height or 0) > MAX_ROWS:
            raise InputError(f"has {table.height:,} rows, past the limit of {MAX_ROWS:,}")
        if table.header is False and request.header is None:
            _mention_default_header(table)
        yield SignalFile(path, table, stated, Numbers(table, request.decimal))


def read_signals(
    source: PathLike,
    roles: Collection[str],
    limit: int,
    read: Callable[[SignalFile], tuple[Result, Reading]],
) -> tuple[Result, Reading]:
    """`read` the table of `FILE` or `FILE:option=value,…`, whose options may name `roles`."""
    path, given = split_source(source)

    def options(choice: Choice) -> dict[str, str]:
        words = {"True": "yes", "False": "no"}
        return given | {key: words.get(str(value), str(value)) for key, value in choice.items()}

    def spelled(choice: Choice) -> str:
        return f'"{path}:{",".join(map("=".join, options(choice).items()))}"'

    def tried(choice: Choice) -> str | None:
        with _opened(path, options(choice), roles, limit) as file:
            if (file.table.height or MAX_ROWS) > SAMPLE_ROWS:
                return None  # Too long to read once for each choice.
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return read(file)[1].rows

    with faults_of(path):
        known = [*roles, "dataset", "header", "transpose", "decimal"]
        if strange := [key for key in given if key not in known]:
            raise InputError(unknown("option", strange[0], known))
        try:
            with _opened(path, dict(given), roles, limit) as file:
                return read(file)
        except AmbiguityError as error:
            raise error.explained(spelled, tried) from None
