"""Find, in the first lines of a text, its delimiter, its header and its first row of data."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from ...errors import InputError, quote
from ..names import is_familiar
from ..reading import AmbiguityError
from ..spellings import DATE, EXPONENT, FIRST_GROUP, MINUS, SIGN
from .datasets import Request
from .header import IsValue, Preamble, header_of
from .lines import PADDING, is_blank, split_row

_DELIMITERS = ";\t|,"
"""In order of precedence: beside any of the others, a comma is a decimal mark."""
_NO_DELIMITERS = re.compile(r'"[^"]*"|\|\w+[>⟩]')
"""Quoted text, and a ket such as |0>."""
_STARTS_AS_NUMBER = re.compile(r"[-+−–(\s]*([.,]?[0-9]|(nan|inf|infinity|pi|π)\b|∞)", re.IGNORECASE)
_DATE_OR_PHRASE = re.compile(rf"{DATE}|.* .*[^\W\d_]{{3}}")
_ONE_COMMA = re.compile(rf"{SIGN}[0-9]+(,[0-9]+({EXPONENT})?)?")
_SPACED_THOUSANDS = re.compile(rf"{SIGN}{FIRST_GROUP}( [0-9]{{3}})+([.,][0-9]+)?")
_THOUSANDS = re.compile(rf"{SIGN}(0|{FIRST_GROUP}(,[0-9]{{3}})*)")


@dataclass(frozen=True)
class Layout:
    """`skip` lines come before the data. A `delimiter` of None stands for spaces."""

    skip: int
    delimiter: str | None
    width: int
    names: tuple[str, ...]


def _delimiter(rows: list[str]) -> str | None:
    """The mark that most rows hold."""
    unquoted = [_NO_DELIMITERS.sub('""', row).strip(" ") for row in rows]
    for mark in _DELIMITERS:
        held = [mark in (row.strip() if mark == "\t" else row) for row in unquoted]
        if 2 * sum(held) + held[-1] > len(held):
            return mark
    return None


def _is_one_column(rows: list[str], above: str, request: Request) -> bool:
    """Whether the commas of rows such as `0,5` or `1,200` are within numbers, not between them."""
    split = [split_row(row, None) for row in rows]
    are_thousands = request.is_label is None and all(
        map(_THOUSANDS.fullmatch, map(str.strip, rows))
    )
    # Under a header whose names are parted by spaces, a date or a word may stand among the numbers.
    names = above.split()
    is_spaced = (
        "," not in above and len(names) == len(split[0]) > 1 and any(map(is_familiar, names))
    )
    is_spaced &= not any(map(_STARTS_AS_NUMBER.match, names))
    cells = (cell for row in split for cell in row if "," in cell or not is_spaced)
    are_decimal = all(map(_ONE_COMMA.fullmatch, cells))
    if are_decimal and any(len(row) > 1 for row in split):
        return request.decimal != "point"
    if request.several_columns or not (are_decimal or are_thousands):
        return False
    if request.decimal == "comma":
        return are_decimal
    if "," in above or (request.header and not above):
        return False
    if request.decimal == "point" or not are_decimal:
        return are_thousands
    if request.is_label is not None:
        is_name = is_familiar(above) or len(above.split()) == 1
        return is_name and all(re.fullmatch(r"[01],0+", row.strip()) for row in rows)
    firsts = [float(re.sub(MINUS, "-", cell.partition(",")[0])) for (cell,) in split]
    could_be_a_table = all("," in row for row in rows) and all(a < b for a, b in pairwise(firsts))
    if above and (is_familiar(above) or not could_be_a_table):
        return True
    raise AmbiguityError(
        f"{quote(rows[0])} could be two columns or one with a decimal comma"
        + " or a comma between thousands" * are_thousands,
        [{request.second_column: 2}, {"decimal": "comma"}, *[{"decimal": "point"}] * are_thousands],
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
        cells = split_row(rows[number], delimiter)[: last_value + 1]
        pairs = zip(cells, own, usual, strict=False)  # An empty cell could have held anything.
        is_alike = len(cells) > last_value and all(a == b for cell, a, b in pairs if cell)
        return all(own) or own == usual or (is_alike and any(own))

    return next(filter(is_data, shapes))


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
        if not is_blank(line)
        if any(any(map(is_value, split_row(line, mark))) for mark in (_delimiter([line]), ","))
    }
    if not rows:
        return None
    delimiter = _delimiter(list(rows.values()))
    first = _first_regular_row(rows, delimiter, is_value)
    data = [line for line in lines[first:] if not is_blank(line)]
    above = next((line for line in reversed(lines[:first]) if line.strip(PADDING + "#")), "")
    if above and not (above == lines[first - 1] or "," in above or is_familiar(above.lstrip("# "))):
        above = ""  # A title, set apart.
    try:
        if delimiter == "," and _is_one_column(data, above.lstrip("# "), request):
            delimiter = None
    except AmbiguityError as error:
        raise AmbiguityError(f"line {first + 1}: {error}", error.choices) from None
    if request.is_label is None and delimiter is None and not request.several_columns:
        _refuse_spaced_thousands(data, above, first)
    split = [split_row(line, delimiter) for line in data]
    width = Counter(map(len, reversed(split))).most_common(1)[0][0]
    regular = [row for row in split if len(row) == width]
    preamble = Preamble(lines[:first], delimiter, regular, is_value)
    first, names = header_of(preamble, split, request)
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
