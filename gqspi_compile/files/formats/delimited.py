"""Text in rows and columns, of any length, in constant memory."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice

from ...errors import InputError, quote
from ...progress import progress
from ..table import SAMPLE_ROWS, Block, Cells, Request, Table
from ..text import PathLike, encoding_of
from .layout import layout_of
from .lines import is_blank, split_row

MAX_LINE = 2**22
"""Characters. Room for two million shots saved as one row."""
_BLOCK = 2**20
"""Characters read at once."""
_SUMMARY_ROW = re.compile(r'[\s";,]*(total|sum|mean|average)\b', re.IGNORECASE)
_NEED_CARE = "#`\xa0\u2009\u202f"
"""The starts of comments and code fences, and the spaces that do not part columns."""
_FORMATS = {
    ",": "comma-separated text",
    ";": "semicolon-separated text",
    "\t": "tab-separated text",
    "|": "bar-separated text",
    None: "text",
}


def _line_blocks(path: PathLike, head: bytes) -> Iterator[tuple[int, list[str]]]:
    """Whole lines, with the number of lines that came before them."""
    encoding, errors = encoding_of(head)
    before = 0
    with open(path, encoding=encoding, errors=errors) as text:
        while block := text.read(_BLOCK):
            block += text.readline(MAX_LINE + 2)
            if "\0" in block:
                raise InputError("is not a text file, nor in any other format that can be read")
            lines = block.replace("\ufeff", "").rstrip("\x1a").removesuffix("\n").split("\n")
            if len(lines[-1]) > MAX_LINE:
                raise InputError(f"has a line longer than the limit of {MAX_LINE:,} characters")
            yield before, lines
            before += len(lines)


def _line_of(before: int, lines: list[str], row: int, per_line: int = 1) -> str:
    filled = (number for number, line in enumerate(lines, before + 1) if not is_blank(line))
    return f"line {next(islice(filled, row // per_line, None))}"


@dataclass(kw_only=True)
class TextTable(Table):
    """The data start after `skip` lines with those of `opening`, which are all if `is_short`."""

    path: PathLike
    head: bytes
    skip: int
    opening: list[str]
    is_short: bool

    @property
    def height(self) -> int | None:
        return len(self.opening) if self.is_short else None

    def first_rows(self) -> list[list[str]]:
        padding = [""] * self.width
        return [(split_row(line, self.delimiter) + padding)[: self.width] for line in self.opening]

    def blocks(self, columns: Sequence[int]) -> Iterator[Block]:
        for before, lines in self._data():
            cells, stride = self._cells(before, lines, max(columns) + 1)
            if cells:
                found: list[Cells] = [cells[index::stride] for index in columns]
                yield Block(found, partial(_line_of, before, lines))

    def entries(self) -> Iterator[Block]:
        width = max(i for i, cell in enumerate(self.first_rows()[0]) if cell or not i) + 1
        for before, lines in self._data():
            cells, stride = self._cells(before, lines, width)
            place = partial(_line_of, before, lines, per_line=width)
            for extra in range(width, self.width):
                if row := next((n for n, cell in enumerate(cells[extra::stride], 1) if cell), 0):
                    raise InputError(f"{place((row - 1) * width)}: is longer than the first row")
            rows = (cells[start : start + width] for start in range(0, len(cells), stride))
            if cells:
                yield Block([list(chain.from_iterable(rows))], place)

    def _data(self) -> Iterator[tuple[int, list[str]]]:
        with progress("reading", unit=" lines") as advance:
            for before, lines in _line_blocks(self.path, self.head):
                skipped = max(self.skip - before, 0)
                yield before + skipped, lines[skipped:] if skipped else lines
                advance(len(lines))

    def _cells(self, before: int, lines: list[str], needed: int) -> tuple[list[str], int]:
        """The cells of these lines in one list, and the distance in it from row to row."""
        for number in range(max(len(lines) - 3, 0), len(lines)):
            if _SUMMARY_ROW.match(lines[number]):
                raise InputError(
                    f"line {before + number + 1}: {quote(lines[number])} sums up the other rows; "
                    "remove it"
                )
        return (
            self._regular(list(filter(None, lines)))
            or self._regular([line for line in lines if not is_blank(line)])
            or (self._row_by_row(before, lines, needed), self.width)
        )

    def _regular(self, rows: list[str]) -> tuple[list[str], int] | None:
        """Split rows that are all alike, with no loop in Python. None if any is not."""
        mark = self.delimiter or " "
        joined = f"{mark}\0{mark}".join(rows) + f"{mark}\0"
        if any(sign in joined for sign in _NEED_CARE):
            return None
        if mark != ";" and ";" in joined and any(map(is_blank, rows)):
            return None  # Semicolons sort after the digits, so `_has_blank_row` misses them.
        cells, stride = joined.split(self.delimiter), self.width + 1
        regular = (
            len(cells) == stride * len(rows)
            and cells[self.width :: stride].count("\0") == len(rows)
            and not self._has_blank_row(cells, stride)
            and ('"' not in joined or all(cell.count('"') != 1 for cell in set(cells)))
        )
        return (cells, stride) if regular else None

    def _has_blank_row(self, cells: list[str], stride: int) -> bool:
        """Whether a row is nothing but delimiters, as a spreadsheet writes an empty one."""
        return not any(min(cells[index::stride]).strip(' "\t;,') for index in range(self.width))

    def _row_by_row(self, before: int, lines: list[str], needed: int) -> list[str]:
        cells: list[str] = []
        # Where spaces part the columns, a missing cell shifts the others.
        least = self.width if self.delimiter is None else needed
        for number, line in enumerate(lines, before + 1):
            if is_blank(line):
                continue
            row = split_row(line, self.delimiter)
            if len(row) < least:
                raise InputError(
                    f"line {number}: has {len(row)} of the {self.width} columns of other rows"
                )
            if any(row[self.width :]):
                raise InputError(
                    f"line {number}: {quote(line.strip())} has more columns than other rows"
                )
            cells += row[: self.width] + [""] * (self.width - len(row))
        return cells


def text_table(path: PathLike, head: bytes, request: Request) -> TextTable | None:
    """The table in a text file that starts with the bytes `head`, or None if it has no data."""
    blocks = _line_blocks(path, head)
    for before, lines in blocks:
        start = next((number for number, line in enumerate(lines) if not is_blank(line)), None)
        if start is None:
            continue
        opening = lines[: start + SAMPLE_ROWS]
        if (found := layout_of(opening, request)) is None:
            return None
        data = [line for line in opening[found.skip :] if not is_blank(line)]
        if not data:
            return None
        titles = sum(not is_blank(line) for line in opening[: found.skip])
        has_header_line = bool(found.names) and titles > 0
        table = TextTable(
            format=_FORMATS[found.delimiter],
            width=found.width,
            names=found.names,
            header=bool(found.names),
            delimiter=found.delimiter,
            path=path,
            head=head,
            skip=before + found.skip,
            opening=data,
            is_short=len(opening) == len(lines) and next(blocks, None) is None,
        )
        if titles > has_header_line:
            table.notes.append(f"the data start at line {before + found.skip + 1}")
        return table
    return None
