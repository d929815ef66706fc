"""Count the outcomes in a text table of any length, a block at a time.

The layout is worked out from the first rows. Any later row that departs from it is an error.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TextIO

from ..errors import InputError, quote
from ..progress import progress
from .outcomes import Outcomes, label_of
from .schema import named, to_whole
from .tables import is_comment, split_row

_BLOCK = 2**20
_SAMPLE_ROWS = 2000
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)?|nan", re.IGNORECASE)
_SHOT_NUMBER = re.compile(
    r"^(shot|run|trial|rep|repetition|index|idx|row|id|n|i|no|nr|#)?[\W_]*(id|no|nr|number|index|#)?\W*$"
)
_COUNT = re.compile(r"^(counts?|frequency|freq|occurrences|total|shots|n_?shots)$")


@dataclass(frozen=True)
class _Layout:
    """`skip` lines precede the data. `weight` is a column of counts, if rows are not single shots."""

    skip: int
    delimiter: str | None
    width: int
    column: int
    weight: int | None


def _blocks(text: TextIO) -> Iterator[list[str]]:
    while block := text.read(_BLOCK):
        block += (rest := text.readline(_BLOCK))
        if len(rest) == _BLOCK:
            raise InputError(f"has a line longer than the limit of {_BLOCK:,} characters")
        if "\0" in block:
            raise InputError("is not a text file")
        yield block.replace("\ufeff", "").rstrip("\x1a").removesuffix("\n").split("\n")


def _is_blank(line: str) -> bool:
    return not line.strip(' \t;,"\xa0\ufeff') or is_comment(line)


def _delimiter(rows: list[str]) -> str | None:
    bare = [re.sub(r'"[^"]*"', '""', row).strip() for row in rows]
    return next(
        (mark for mark in ";\t|," if 2 * sum(mark in row for row in bare) > len(bare)), None
    )


def _layout(lines: list[str], column: str | int | None, outcomes: Outcomes) -> _Layout:
    numbered = [(i, line) for i, line in enumerate(lines[:20_000]) if not _is_blank(line)][
        :_SAMPLE_ROWS
    ]

    def is_data(line: str) -> bool:
        """A title may hold numbers, as in "Run 1", but a row of shots has no prose around them."""
        cells = split_row(line, _delimiter([line]))
        plain = [c for c in cells if _NUMBER.fullmatch(c) or outcomes.knows(c) or c.lower() == "f"]
        return bool(plain) and (
            any(map(outcomes.knows, plain)) or len(plain) == len([c for c in cells if c])
        )

    data = [row for row in numbered if is_data(row[1])]
    if not data:
        raise InputError("holds no shots: expected 0 and 1, or g and e, or give --zero and --one")
    delimiter = _delimiter([line for _, line in data])

    def shape(line: str) -> list[bool]:
        cells = split_row(line.rstrip(" \t;,"), delimiter)
        return [
            bool(_NUMBER.fullmatch(cell)) or len(cell) < 2 or outcomes.knows(cell) for cell in cells
        ]

    usual = Counter(tuple(shape(line)) for _, line in data).most_common(1)[0][0]
    first = next(i for i, line in data if all(shape(line)) or tuple(shape(line)) == usual)
    rows = [split_row(line, delimiter) for i, line in numbered if i >= first]
    above = [line.lstrip("# \ufeff") for line in lines[:first] if line.strip(' \t;,"#')]
    header = [name.lower() for name in split_row(above[-1], delimiter)] if above else []
    width = len(usual)
    if header == [] or len([name for name in header if name]) < width - 1 or any(header[width:]):
        header = []
    if above and "," not in above[-1] and all(re.fullmatch(r"[01],0+", r.strip()) for _, r in data):
        return _Layout(first, None, 1, 0, None)  # One column, written with a decimal comma.
    header += [""] * (width - len(header)) if header else []
    cells = [[row[i] for row in rows if len(row) >= width] for i in range(width)]
    chosen = _column(cells, header, column, outcomes)
    weights = [
        i
        for i, name in enumerate(header[:width])
        if i != chosen and _COUNT.match(name) and not _counts_up(cells[i], 3)
    ]
    if (
        not header
        and width == 2
        and len(rows) == 2
        and chosen == 0
        and not outcomes.knows(max(cells[1], key=len))
    ):
        raise InputError(
            "two rows could be two shots or a count of each outcome; add a header such as 'outcome,count'"
        )
    return _Layout(first, delimiter, width, chosen, weights[0] if weights else None)


def _counts_up(cells: list[str], least: int = 1) -> bool:
    labels = list(map(label_of, cells))
    start = int(labels[0]) if labels and labels[0].isdecimal() else None
    return (
        start is not None
        and len(labels) >= least
        and labels == [str(start + i) for i in range(len(labels))]
    )


def _column(
    cells: list[list[str]], header: list[str], column: str | int | None, outcomes: Outcomes
) -> int:
    """The column of outcomes."""
    if column is not None:
        name = str(column).strip().lower()
        if name in header[: len(cells)]:
            return header.index(name)
        if name.isdecimal() and 1 <= int(name[:9]) <= len(cells):
            return int(name) - 1
        names = f"{', '.join(filter(None, header))}, or " if header else ""
        raise InputError(f"has no column {quote(column)}; choose from {names}1 to {len(cells)}")
    used = [i for i, own in enumerate(cells) if any(own)]
    if header and len(used) > 1:
        used = [
            i
            for i in used
            if not (
                _COUNT.match(header[i]) or (_SHOT_NUMBER.match(header[i]) and _counts_up(cells[i]))
            )
        ] or used
    few_valued = [
        i
        for i in used
        if len(set(map(label_of, cells[i]))) <= 6
        and any(outcomes.knows(c) or label_of(c) == "-1" for c in cells[i])
    ]
    if len(few_valued) > 1:
        few_valued = [i for i in few_valued if not _counts_up(cells[i], 3)] or few_valued
    found = few_valued or used
    if len(found) > 1:
        names = ", ".join(header[i] if header and header[i] else str(i + 1) for i in found[:10])
        what = "bits" if few_valued else "values, none of them bits"
        raise InputError(f"has {len(found)} columns of {what} ({names}); pick one with --column")
    return found[0]


def tally_table(text: TextIO, column: str | int | None, outcomes: Outcomes) -> Counter[str]:
    tally: Counter[str] = Counter()
    layout, seen = None, 0
    with progress("reading shots", unit=" lines") as advance:
        for lines in _blocks(text):
            if layout is None:
                if not any(line.strip() for line in lines):
                    seen += len(lines)
                    continue
                layout = _layout(lines, column, outcomes)
                lines, seen = lines[layout.skip :], seen + layout.skip
            tally += _quickly(lines, layout, outcomes) or _carefully(lines, layout, outcomes, seen)
            seen += len(lines)
            advance(len(lines))
    return tally


def _quickly(lines: list[str], layout: _Layout, outcomes: Outcomes) -> Counter[str] | None:
    """The tally of a block of regular rows, without a loop in Python. None if any is not."""
    rows = list(filter(None, lines))
    mark = layout.delimiter or " "
    joined = f"{mark}\1{mark}".join(rows) + f"{mark}\1"
    if layout.weight is not None or "#" in joined or ('"' in joined and layout.delimiter is None):
        return None
    cells = joined.split(layout.delimiter)
    stride = cells.index("\1") + 1
    if (
        stride <= layout.width
        or len(cells) != stride * len(rows)
        or set(cells[stride - 1 :: stride]) != {"\1"}
    ):
        return None
    if any(set(cells[extra::stride]) != {""} for extra in range(layout.width, stride - 1)):
        return None
    tally: Counter[str] = Counter()
    for cell, count in Counter(cells[layout.column :: stride]).items():
        if not outcomes.knows(cell):
            return None
        tally[label_of(cell)] += count
    return tally


def _carefully(lines: list[str], layout: _Layout, outcomes: Outcomes, seen: int) -> Counter[str]:
    tally: Counter[str] = Counter()
    for line, repeats in Counter(lines).items():
        if _is_blank(line):
            continue
        try:
            cells = split_row(line, layout.delimiter)
            if len(cells) <= max(layout.column, layout.weight or 0) or any(cells[layout.width :]):
                raise InputError(
                    f"{quote(line.strip())} does not have the {layout.width} column{'s' * (layout.width > 1)} of the first rows"
                )
            if not outcomes.knows(cell := cells[layout.column]):
                raise InputError(outcomes.complaint(label_of(cell)))
            weight = (
                1
                if layout.weight is None
                else named("the count", to_whole, cells[layout.weight], 0, 10**10)
            )
        except InputError as error:
            raise InputError(f"line {seen + lines.index(line) + 1}: {error}") from None
        tally[label_of(cell)] += repeats * weight
    return tally
