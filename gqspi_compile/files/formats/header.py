"""Tell the header of a text table from its titles and its data."""

import re
from collections.abc import Callable

from ...errors import InputError, quote
from ..cells import label_of
from ..names import ROW_NUMBER, is_familiar, plain_name
from ..outcomes import LEVELS
from ..reading import AmbiguityError
from .datasets import Request
from .lines import PADDING, is_comment, split_row

_MISSING = re.compile(r"n/?a|none|null|-+|#.*[!?]|#n/a", re.IGNORECASE)
_LEVELS_IN_WORDS = {"ground", "excited"}

IsValue = Callable[[str], bool]


def is_default_header(cells: list[str]) -> bool:
    """Whether these are the names 0, 1, … that pandas gives to columns that have none."""
    return bool(cells) and all(cell == str(number) for number, cell in enumerate(cells))


class Preamble:
    """The lines above the first regular row: titles, comments, a header, or damaged rows."""

    def __init__(
        self, lines: list[str], delimiter: str | None, rows: list[list[str]], is_value: IsValue
    ) -> None:
        self.lines, self.delimiter, self.is_value, self.rows = lines, delimiter, is_value, rows
        row = rows[0]
        self.width = max(i for i, cell in enumerate(row) if cell or not i) + 1
        self.last_value = max((i for i, cell in enumerate(row) if is_value(cell)), default=0)
        self.filled = [n for n in reversed(range(len(lines))) if lines[n].strip(PADDING + "#`")]

    def cells(self, number: int) -> list[str]:
        line = self.lines[number]
        line = line.lstrip("# ") if is_comment(line) else line
        cells = split_row(line, self.delimiter)
        if self.width == 1 and self.delimiter is None:
            return cells if len(cells) == 1 else [line.strip()]
        return cells

    def fits(self, number: int) -> bool:
        cells = self.cells(number)
        has_spare_names = self.delimiter is not None and any(map(is_familiar, cells))
        return len(cells) >= self.width and (has_spare_names or not any(cells[self.width :]))

    def is_header(self, number: int) -> bool:
        cells = self.cells(number)
        is_data = any(self.is_value(cell) or _MISSING.fullmatch(cell) for cell in cells)
        # A spreadsheet pads a title with delimiters, to the table's width.
        is_padded = not any(cells[1:]) and self.width > 1 and not is_familiar(cells[0])
        is_padded |= 2 * sum(map(bool, cells)) < self.width
        return self.fits(number) and not is_data and not is_padded

    def header(self) -> int | None:
        """The line of names: the nearest, unless that holds units and one above it has names."""
        stretch: list[int] = []
        for number in self.filled:
            if stretch and number != stretch[-1] - 1:
                break
            stretch.append(number)
        scores = {n: sum(map(is_familiar, self.cells(n))) for n in stretch if self.is_header(n)}

        def is_allowed(number: int) -> bool:
            if number != stretch[0]:
                return bool(scores[number]) and not re.search(r"\b\d", self.lines[number])
            is_title = self.delimiter is None and number < len(self.lines) - 1
            return bool(scores[number]) or not is_title

        return max(filter(is_allowed, scores), key=scores.__getitem__, default=None)

    def holds_units(self, number: int) -> bool:
        """Whether a line below the header has a word or a dash over numbers, and no data."""
        cells = [cell.strip("-") if self.width > 1 else cell for cell in self.cells(number)]
        is_data = any(
            self.is_value(cell) or _MISSING.fullmatch(cell) or (cell and cell in column)
            for cell, column in zip(cells, zip(*self.rows, strict=True), strict=False)
        )
        over = zip(self.cells(number), self.rows[0], strict=False)
        has_a_unit = any(cell and self.is_value(below) for cell, below in over)
        return has_a_unit and not is_data and not re.search(r"\d\s*$", self.lines[number])

    def damaged_rows(self) -> list[int]:
        """The lines just above the regular rows that look like data, and must not be lost."""
        header, found = self.header(), []
        for number in self.filled:
            line, cells = self.lines[number], self.cells(number)
            is_below = header is not None and header < number and not is_comment(line)
            if is_below and self.delimiter and not self.fits(number):
                raise InputError(f"line {number + 1}: {quote(line)} lacks the header's columns")
            if is_comment(line) or number == header or not self.fits(number):
                break
            if ROW_NUMBER.search(plain_name(line.rstrip("0123456789")) or "-"):
                break  # A title, such as "Run 1".
            has_values = self.is_value(cells[self.last_value]) or self.is_value(cells[0])
            is_data = has_values or any(map(_MISSING.fullmatch, cells))
            if self.holds_units(number) if is_below else not is_data:
                break
            found.append(number)
        return found


def _is_by_pandas(cells: list[str], next_row: list[str]) -> bool:
    """pandas heads its index with nothing, and unnamed columns with 0, 1, …"""
    return not cells[0] and is_default_header(list(filter(None, cells))) and bool(next_row[0])


def _names_a_level(rows: list[list[str]]) -> bool:
    """Whether the first row is a header though it is an outcome, as `excited` above 0 and 1 is."""
    return any(
        top.lower() in _LEVELS_IN_WORDS
        and _LEVELS_IN_WORDS.isdisjoint(map(str.lower, below))
        and any(label_of(cell) in LEVELS for cell in below)
        for top, *below in zip(*rows, strict=False)
    )


def header_of(preamble: Preamble, rows: list[list[str]], request: Request) -> tuple[int, list[str]]:
    """The number of lines before the data, and the columns' names."""
    first, header, damaged = len(preamble.lines), preamble.header(), preamble.damaged_rows()
    if request.header is False:
        if header is not None and not is_comment(preamble.lines[header]):
            return header, []
        return min(damaged, default=first), []
    if request.is_label is not None and _names_a_level(rows):
        return first + 1, rows[0]
    is_headed = header is not None and not is_comment(preamble.lines[header])
    if len(damaged) == 1 and not is_headed and _is_by_pandas(preamble.cells(damaged[0]), rows[0]):
        return first, preamble.cells(damaged[0])
    if damaged and (header is not None or not request.header):
        if request.is_label is None and (header is None or request.axes is None):
            raise InputError(
                f"line {damaged[0] + 1}: {quote(preamble.lines[damaged[0]])} is neither a header "
                "nor a row of numbers"
            )
        if header is not None or _MISSING.fullmatch(preamble.cells(damaged[-1])[0]):
            return damaged[-1], [] if header is None else preamble.cells(header)
        raise AmbiguityError(
            f"line {damaged[0] + 1}: {quote(preamble.lines[damaged[0]])} could be a header or data",
            [{"header": True}, {"header": False}],
        )
    if damaged:
        return first, preamble.cells(damaged[0])
    by_pandas = len(rows) > 1 and _is_by_pandas(rows[0], rows[1])
    if header is not None and (is_headed or not by_pandas):
        return first, preamble.cells(header)
    return (first + 1, rows[0]) if request.header or by_pandas else (first, [])
