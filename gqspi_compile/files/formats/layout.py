"""Find, in the first lines of a text, its delimiter, its header and its first row of data."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from ...errors import InputError, quote
from ..names import ROW_NUMBER, is_familiar, plain_name
from ..table import AmbiguityError, Request

_DELIMITERS = ";\t|,"
"""In order of precedence: beside any of the others, a comma is a decimal mark."""
_PADDING = ' \t;,"\xa0'
_STARTS_AS_NUMBER = re.compile(r"[-+−–(\s]*([.,]?[0-9]|(nan|inf|infinity|pi|π)\b|∞)", re.IGNORECASE)
_DATE_OR_PHRASE = re.compile(r"\d+([-/])\d+\1\d|\d+\.\d+\.(\d\d|\d{4})\b|.* .*[^\W\d_]{3}")
_MISSING = re.compile(r"n/?a|none|null|-+|#.*[!?]|#n/a", re.IGNORECASE)
_ONE_COMMA = re.compile(r"[-+−–]?[0-9]+(,[0-9]+([eE][-+−]?[0-9]+)?)?")
_SPACED_THOUSANDS = re.compile(r"[-+−–]?[1-9][0-9]{0,2}( [0-9]{3})+")

IsValue = Callable[[str], bool]


@dataclass(frozen=True)
class Layout:
    """`skip` lines come before the data. A `delimiter` of None stands for spaces."""

    skip: int
    delimiter: str | None
    width: int
    names: tuple[str, ...]


def is_comment(line: str) -> bool:
    """A spreadsheet's `#N/A` or `#DIV/0!` is a damaged value, not a comment."""
    return line.lstrip().startswith("#") and not re.match(r"\s*#(N/A|[A-Z/0]+[!?])", line)


def is_blank(line: str) -> bool:
    return not line.strip(_PADDING) or is_comment(line) or line.startswith("```")


def split_row(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        # No-break spaces group thousands, and so do not part columns.
        cells = re.findall(r'"[^"]*"|[^ \t]+', line.strip())
        return [cell.strip('"').strip() for cell in cells]
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"cannot be split into columns: {error}") from None
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def is_default_header(cells: list[str]) -> bool:
    """Whether these are the names 0, 1, … that pandas gives to columns that have none."""
    return bool(cells) and all(cell == str(number) for number, cell in enumerate(cells))


def _delimiter(rows: list[str]) -> str | None:
    """The mark that most rows hold."""
    unquoted = [re.sub(r'"[^"]*"', '""', row).strip(" ") for row in rows]
    for mark in _DELIMITERS:
        held = [mark in (row.strip() if mark == "\t" else row) for row in unquoted]
        if 2 * sum(held) + held[-1] > len(held):
            return mark
    return None


def _has_familiar_name(line: str) -> bool:
    return "," in line or is_familiar(line.lstrip("# "))


def _commas_are_decimal(rows: list[str], above: str, request: Request) -> bool:
    """Whether rows such as `0,5` hold one number each, rather than two."""
    if not all(_ONE_COMMA.fullmatch(cell) for row in rows for cell in row.split()):
        return False
    if request.decimal is not None:
        return request.decimal == "comma"
    if any(len(row.split()) > 1 for row in rows):
        return True
    if "," in above or request.several_columns:
        return False
    if request.is_label is not None:
        is_name = is_familiar(above) or len(above.split()) == 1
        return is_name and all(re.fullmatch(r"[01],0+", row.strip()) for row in rows)
    firsts = [float(re.sub("[−–]", "-", row.partition(",")[0])) for row in rows]
    could_be_a_table = all("," in row for row in rows) and all(a < b for a, b in pairwise(firsts))
    if above and (is_familiar(above) or not could_be_a_table):
        return True
    raise AmbiguityError(
        f"{quote(rows[0])} could be two columns or one with a decimal comma",
        [{"decimal": "point"}, {"decimal": "comma"}],
    )


def _first_regular_row(rows: dict[int, str], delimiter: str | None, is_value: IsValue) -> int:
    """A title may hold numbers, as "Run 1" does, so data are known by the usual row's shape."""
    shapes = {
        number: tuple(map(is_value, split_row(line.rstrip(" \t;,"), delimiter)))
        for number, line in rows.items()
    }
    usual = Counter(reversed(shapes.values())).most_common(1)[0][0]
    last_value = max((i for i, holds in enumerate(usual) if holds), default=0)

    def is_data(number: int) -> bool:
        own = shapes[number]
        starts_with_a_year = delimiter is None and re.match(r"\s*\d{4} +[^\W\d]", rows[number])
        if starts_with_a_year and own != usual:
            return False
        return all(own) or own[: last_value + 1] == usual[: last_value + 1]

    return next(filter(is_data, shapes))


class _Preamble:
    """The lines above the first regular row: titles, comments, a header, or damaged rows."""

    def __init__(
        self, lines: list[str], delimiter: str | None, row: list[str], is_value: IsValue
    ) -> None:
        self.lines, self.delimiter, self.is_value = lines, delimiter, is_value
        self.width = max(i for i, cell in enumerate(row) if cell or not i) + 1
        self.last_value = max((i for i, cell in enumerate(row) if is_value(cell)), default=0)
        self.filled = [n for n in reversed(range(len(lines))) if lines[n].strip(_PADDING + "#`")]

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
        return self.fits(number) and not is_data

    def header(self) -> int | None:
        """The line of names: the nearest, unless that holds units and one above it has names."""
        stretch = []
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

    def damaged_rows(self) -> list[int]:
        """The lines just above the regular rows that look like data, and must not be lost."""
        header, found = self.header(), []
        for number in self.filled:
            line, cells = self.lines[number], self.cells(number)
            if is_comment(line) or number == header or not self.fits(number):
                break
            is_title = ROW_NUMBER.search(plain_name(line.rstrip("0123456789")) or "-")
            under_header = header is not None and header < number and not is_title
            has_values = self.is_value(cells[self.last_value]) or self.is_value(cells[0])
            if not (
                any(map(_MISSING.fullmatch, cells))
                or (has_values and not is_title)
                or (under_header and re.search(r"\d\s*$", line))
            ):
                break
            found.append(number)
        return found


def layout_of(lines: list[str], request: Request) -> Layout | None:
    """The layout of a text that starts with `lines`, or None if they hold no data."""

    @cache
    def is_value(cell: str) -> bool:
        plain = unicodedata.normalize("NFKC", cell[:100]).strip("'")
        if _STARTS_AS_NUMBER.match(plain) and not _DATE_OR_PHRASE.match(plain):
            return True
        return request.is_label is not None and request.is_label(cell)

    rows = {
        number: line
        for number, line in enumerate(lines)
        if not is_blank(line) and any(map(is_value, split_row(line, _delimiter([line]))))
    }
    if not rows:
        return None
    delimiter = _delimiter(list(rows.values()))
    first = _first_regular_row(rows, delimiter, is_value)
    data = [line for line in lines[first:] if not is_blank(line)]
    above = next((line for line in reversed(lines[:first]) if line.strip(_PADDING + "#")), "")
    if above and not (above == lines[first - 1] or _has_familiar_name(above)):
        above = ""  # A title, set apart.
    try:
        if delimiter == "," and _commas_are_decimal(data, above.lstrip("# "), request):
            delimiter = None
    except AmbiguityError as error:
        raise AmbiguityError(f"line {first + 1}: {error}", error.choices) from None
    if request.is_label is None and delimiter is None:
        _refuse_spaced_thousands(data, above, first)
    split = [split_row(line, delimiter) for line in data]
    width = Counter(map(len, reversed(split))).most_common(1)[0][0]
    usual = next(row for row in split if len(row) == width)
    preamble = _Preamble(lines[:first], delimiter, usual, is_value)
    first, names = _header(preamble, split, request)
    while len(names) > width and not names[-1]:
        names.pop()
    width = max(width, len(names))
    return Layout(first, delimiter, width, (*names, *[""] * (width - len(names))) if names else ())


def _refuse_spaced_thousands(data: list[str], above: str, first: int) -> None:
    if len(above.split()) != 2 and all(_SPACED_THOUSANDS.fullmatch(row.strip()) for row in data):
        raise InputError(
            f"line {first + 1}: {quote(data[0])} could be two columns or one with a space between "
            "thousands; remove the spaces, or part the columns with commas under a header"
        )


def _is_by_pandas(cells: list[str], next_row: list[str]) -> bool:
    """pandas heads its index with nothing, and unnamed columns with 0, 1, …"""
    return not cells[0] and is_default_header(cells[1:]) and bool(next_row[0])


def _header(preamble: _Preamble, rows: list[list[str]], request: Request) -> tuple[int, list[str]]:
    """The number of lines before the data, and the columns' names."""
    first, header, damaged = len(preamble.lines), preamble.header(), preamble.damaged_rows()
    if request.header is False:
        if header is not None and not is_comment(preamble.lines[header]):
            return header, []
        return min(damaged, default=first), []
    is_headed = header is not None and not is_comment(preamble.lines[header])
    if len(damaged) == 1 and not is_headed and _is_by_pandas(preamble.cells(damaged[0]), rows[0]):
        return first, preamble.cells(damaged[0])
    if damaged and (header is not None or not request.header):
        if request.is_label is None:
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
