"""Count the outcomes in a text table of any length, a block at a time.

Any row that departs from the layout of the first rows is an error.
"""

from collections import Counter
from collections.abc import Iterator
from typing import TextIO

from ..errors import InputError, quote
from ..progress import progress
from .outcomes import Outcomes, label_of
from .schema import named, to_whole
from .shot_layout import Layout, is_blank, layout_of
from .tables import split_row

_BLOCK = 2**20
MAX_LINE = 10_000


def _blocks(text: TextIO) -> Iterator[list[str]]:
    while block := text.read(_BLOCK):
        block += text.readline(MAX_LINE + 2)
        if "\0" in block:
            raise InputError("is not a text file")
        lines = block.replace("\ufeff", "").rstrip("\x1a").removesuffix("\n").split("\n")
        if max(map(len, lines)) > MAX_LINE:
            raise InputError(f"has a line longer than the limit of {MAX_LINE:,} characters")
        yield lines


def tally_table(text: TextIO, column: str | int | None, outcomes: Outcomes) -> Counter[str]:
    tally: Counter[str] = Counter()
    layout, seen = None, 0
    with progress("reading shots", unit=" lines") as advance:
        for lines in _blocks(text):
            if layout is None and not all(map(is_blank, lines)):
                layout = layout_of(lines, column, outcomes)
                lines, seen = lines[layout.skip :], seen + layout.skip
            if layout is not None:
                quick = _quickly(lines, layout, outcomes)
                tally += quick or _carefully(lines, layout, outcomes, seen)
            seen += len(lines)
            advance(len(lines))
    return tally


def _quickly(lines: list[str], layout: Layout, outcomes: Outcomes) -> Counter[str] | None:
    """The tally of a block of regular rows, with no loop in Python. None if any row is not."""
    rows, mark = list(filter(None, lines)), layout.delimiter or " "
    joined = f"{mark}\0{mark}".join(rows) + f"{mark}\0"
    if layout.weight is not None or "#" in joined:
        return None
    cells = joined.split(layout.delimiter)
    stride = cells.index("\0") + 1
    regular = (
        stride > layout.width
        and len(cells) == stride * len(rows)
        and set(cells[stride - 1 :: stride]) == {"\0"}
        and not any(any(cells[extra::stride]) for extra in range(layout.width, stride - 1))
        and ('"' not in joined or all(cell.count('"') != 1 for cell in cells))
    )
    found = Counter(cells[layout.column :: stride])
    if not (regular and all(map(outcomes.knows, found))):
        return None
    return sum((Counter({label_of(cell): count}) for cell, count in found.items()), Counter())


def _carefully(lines: list[str], layout: Layout, outcomes: Outcomes, seen: int) -> Counter[str]:
    tally: Counter[str] = Counter()
    for line, repeats in Counter(lines).items():
        if is_blank(line):
            continue
        try:
            cells, weight = split_row(line, layout.delimiter), 1
            if len(cells) <= max(layout.column, layout.weight or 0) or any(cells[layout.width :]):
                raise InputError(f"{quote(line.strip())} has other columns than the first rows")
            if not outcomes.knows(cell := cells[layout.column]):
                raise InputError(outcomes.complaint(label_of(cell)))
            if layout.weight is not None:
                weight = named("the count", to_whole, cells[layout.weight], 0, 10**10)
        except InputError as error:
            raise InputError(f"line {seen + lines.index(line) + 1}: {error}") from None
        tally[label_of(cell)] += repeats * weight
    return tally
