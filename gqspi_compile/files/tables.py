"""Read a table of numbers as a spreadsheet or a script saves it."""

import csv
import os
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from ..arrays import Counts, Reals
from ..errors import InputError, quote
from .numbers import to_number
from .text import PathLike, read_text

MAX_BYTES = 32 * 1024 * 1024
MAX_ROWS = 1_000_000
MAX_COLUMNS = 64

_STARTS_AS_NUMBER = re.compile(r"[-+−–(\s]*(\.?[0-9]|(nan|inf|infinity|pi|π|∞)\b)", re.IGNORECASE)
_NOT_ARITHMETIC = re.compile(r"\([\d.,]+\)$|[\d.]+[-−–]\d|\d+([/.])\d+\1\d|\d+:\d")
_MISSING = re.compile(r"n/?a|none|null|-+|#.*[!?]|#n/a", re.IGNORECASE)
_ONE_COMMA = re.compile(r"[-+−–]?[0-9]+(,[0-9]+([eE][-+−]?[0-9]+)?)?")


@dataclass(frozen=True)
class Table:
    """`header` is in lower case, and empty if the file has none. `lines` numbers the rows."""

    header: tuple[str, ...]
    cells: list[list[str]]
    lines: Counts
    name: str
    decimal_comma: bool

    def column(self, index: int) -> Reals:
        """One column as numbers. Other columns may hold anything."""
        values = np.empty(len(self.cells))
        for row, cells in enumerate(self.cells):
            cell = cells[index].replace(",", ".") if self.decimal_comma else cells[index]
            try:
                values[row] = _finite_number(cell)
            except InputError as error:
                raise self.fault(row, str(error)) from None
        return values

    def fault(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self.lines[row]}: {cause}")


def _finite_number(cell: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        if _NOT_ARITHMETIC.match(cell):
            raise InputError(
                f"{quote(cell)} looks like a date, a span or a bracketed negative"
            ) from None
        value = to_number(cell)
    if not np.isfinite(value):
        raise InputError(f"must be a finite number, but was {'NaN' if np.isnan(value) else cell}")
    return value


def split_row(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [cell.strip('"') for cell in line.split()]
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def is_comment(line: str) -> bool:
    """A spreadsheet's `#N/A` or `#DIV/0!` is a damaged value, not a comment."""
    return line.lstrip().startswith("#") and not re.match(r"\s*#(N/A|[A-Z/0]+[!?])", line)


def _is_data(line: str) -> bool:
    """Whether a line starts the rows of numbers, and is no title or header."""
    plain = unicodedata.normalize("NFKC", line[:1000])
    cells = [cell.strip() for cell in re.split(r'[;,\t"|]', plain) if cell.strip()]
    wordy = any(re.search(r"[^\W\d_]{3}", cell) and " " in cell for cell in cells[:1])
    dated = re.fullmatch(r"\d+([-/.])\d+\1\d+[\d\s:tT]*", plain.strip(" \t;,"))
    return any(map(_STARTS_AS_NUMBER.match, cells)) and not wordy and not dated


def _is_damaged_row(line: str, earlier: str, delimiter: str | None, width: int) -> bool:
    """Whether the line above the numbers is really their first row, which must not be lost."""
    cells = [cell for cell in split_row(line, delimiter) if cell] if width > 1 else [line.strip()]
    if is_comment(line) or len(cells) != width:
        return False
    if any(
        _MISSING.fullmatch(cell) or _ONE_COMMA.fullmatch(cell.replace(".", ",")) for cell in cells
    ):
        return True
    under_header = len(split_row(earlier, delimiter)) == width and not re.search(r"\d", earlier)
    return under_header and bool(re.search(r"\d[.,]\d+$", cells[0]))


def _delimiter(rows: list[str], header: str) -> str | None:
    """The column separator, or None for spaces."""
    unquoted = [re.sub(r'"[^"]*"', '""', row) for row in rows]
    for delimiter in ";\t|":
        if 2 * sum(delimiter in row for row in unquoted) >= len(rows):
            return delimiter
    if not any("," in row for row in unquoted):
        return None
    if all(_ONE_COMMA.fullmatch(cell) for row in rows for cell in row.split()):
        if any(len(row.split()) > 1 for row in rows) or (header and "," not in header):
            return None
        if not header:
            raise InputError(
                f"{quote(rows[0])} could be two columns or one with a decimal comma; "
                "add a header that names the columns"
            )
    return ","


def read_table(path: PathLike) -> Table:
    name = os.fspath(path)
    numbered = [
        (number, line)
        for number, line in enumerate(read_text(path, limit=MAX_BYTES).split("\n"), 1)
        if line.strip(' \t;,"\xa0')
    ]
    first = next(
        (i for i, (_, line) in enumerate(numbered) if not is_comment(line) and _is_data(line)),
        None,
    )
    if first is None:
        raise InputError(f"{name}: holds no rows of numbers")
    above = numbered[first - 1][1].lstrip("# ") if first else ""
    rows = [(number, line) for number, line in numbered[first:] if not is_comment(line)]
    if len(rows) > MAX_ROWS:
        raise InputError(f"{name}: has {len(rows):,} rows, past the limit of {MAX_ROWS:,}")
    try:
        delimiter = _delimiter([line for _, line in rows[:1000]], above)
    except InputError as error:
        raise InputError(f"{name}, line {rows[0][0]}: {error}") from None
    cells = [split_row(line, delimiter) for _, line in rows]
    width = max(map(len, cells))
    if width > MAX_COLUMNS:
        raise InputError(f"{name}: has {width:,} columns, past the limit of {MAX_COLUMNS}")
    used = [i for i in range(width) if any(i < len(row) and row[i] for row in cells)]
    for (number, _), row in zip(rows, cells, strict=True):
        if used and len(row) <= used[-1]:
            raise InputError(
                f"{name}, line {number}: has {len(row)} of the {used[-1] + 1} columns "
                "that other rows have"
            )
    earlier = numbered[first - 2][1] if first > 1 else ""
    if first and _is_damaged_row(numbered[first - 1][1], earlier, delimiter, len(used)):
        number, line = numbered[first - 1]
        raise InputError(
            f"{name}, line {number}: {quote(line)} is neither a header nor a row of numbers"
        )
    names = split_row(above.lower(), delimiter)
    if len(names) == width:
        # A column that has a name and no values is damaged, not absent.
        used = [
            i for i in range(width) if i in used or (names[i] and all(len(r) > i for r in cells))
        ]
    has_header = bool(used) and len(names) > used[-1] and not any(names[width:])
    cells = [[row[i] for i in used] for row in cells]
    lines = np.array([number for number, _ in rows])
    return Table(
        header=tuple(names[i] for i in used) if has_header else (),
        cells=cells,
        lines=lines,
        name=name,
        decimal_comma=_uses_decimal_comma(cells, lines, name),
    )


def _uses_decimal_comma(cells: list[list[str]], lines: Counts, name: str) -> bool:
    def first_row_with(pattern: str) -> int | None:
        match = re.compile(pattern).fullmatch
        return next((i for i, row in enumerate(cells) if any(map(match, row))), None)

    comma = first_row_with(r"[-+−–]?[0-9.]*,[0-9.,]+([eE].*)?")
    if comma is None:
        return False
    point = first_row_with(r"[-+−–]?[0-9,]*\.[0-9,]+([eE].*)?")
    if point is not None:
        raise InputError(
            f"{name}, line {lines[max(comma, point)]}: numbers are written with both commas and "
            "points; use one decimal mark and no thousands separator"
        )
    return True
