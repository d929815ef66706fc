"""Files of signal values, which are held whole: a prior, or labelled classes."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, quote, unknown
from .cells import DECIMAL_MARKS, Numbers
from .formats import opened_table
from .formats.header import is_default_header
from .names import unit_in
from .outcomes import coded, label_of
from .reading import Reading
from .source import split_source
from .table import AmbiguityError, Block, Choice, Request, Table, faults_of
from .text import PathLike

MAX_ROWS = 1_000_000
MAX_COLUMNS = 64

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


def _request(options: dict[str, str], max_bytes: int) -> Request:
    """Takes the options that concern the format out of `options`."""
    header, decimal = (options.pop(key, None) for key in ("header", "decimal"))
    if header is not None and header.lower() not in _YES_OR_NO:
        raise InputError(f"header must be yes or no, but was {quote(header)}")
    if decimal is not None and decimal.lower() not in DECIMAL_MARKS:
        raise InputError(unknown("decimal mark", decimal, DECIMAL_MARKS))
    return Request(
        max_bytes=max_bytes,
        dataset=options.pop("dataset", None),
        header=None if header is None else _YES_OR_NO[header.lower()],
        decimal=None if decimal is None else decimal.lower(),
        several_columns=any(value not in ("1", "none") for value in options.values()),
    )


def _mention_default_header(table: Table) -> None:
    """A first row of `0`, or `0,1`, may be the header that pandas writes."""
    first, *rest = table.first_rows()
    if is_default_header(first):
        remark = "the first row is data (if it is pandas' header, write :header=yes after the name)"
        stands_out = not any(row[0].lstrip("-").isdecimal() for row in rest)
        (table.cautions if stands_out else table.notes).append(remark)


@contextmanager
def opened_signals(source: PathLike, roles: Collection[str], limit: int) -> Iterator[SignalFile]:
    """The table of `FILE` or `FILE:option=value,…`, whose options may name columns for `roles`."""
    path, given = split_source(source)

    def spelled(choice: Choice) -> str:
        words = {True: "yes", False: "no"}
        options = {**given, **{key: words.get(value, value) for key, value in choice.items()}}
        return f'"{path}:{",".join(f"{key}={value}" for key, value in options.items())}"'

    with faults_of(path):
        known = [*roles, "dataset", "header", "decimal"]
        if strange := [key for key in given if key not in known]:
            raise InputError(unknown("option", strange[0], known))
        request = _request(stated := dict(given), limit)
        try:
            with opened_table(path, request) as table:
                if table is None or table.keyed:
                    raise InputError("holds no rows of numbers")
                if table.width > MAX_COLUMNS and table.height != 1:
                    raise InputError(
                        f"has {table.width:,} columns, past the limit of {MAX_COLUMNS}"
                    )
                if (table.height or 0) > MAX_ROWS:
                    raise InputError(f"has {table.height:,} rows, past the limit of {MAX_ROWS:,}")
                if table.header is False and request.header is None:
                    _mention_default_header(table)
                yield SignalFile(path, table, stated, Numbers(table, request.decimal))
        except AmbiguityError as error:
            raise error.explained(spelled) from None
