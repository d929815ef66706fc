"""Work out, from a table's first lines, where its shots are."""

import re
from collections import Counter
from dataclasses import dataclass

from ..errors import InputError, quote
from .outcomes import Outcomes, label_of
from .tables import is_comment, split_row

_SAMPLE_LINES = 4000
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)?|nan", re.IGNORECASE)
_SHOT_NUMBER = re.compile(
    r"(shot|run|trial|rep|repetition|index|idx|row|n|i)?[\W_]*(id|no|nr|number|index)?\W*"
)
_COUNT = re.compile(r"counts?|frequency|freq|occurrences|total|shots|n_?shots")
_OUTCOME = re.compile(r"outcome|result|(?<!qu)bit|state|measure|readout")


@dataclass(frozen=True)
class Layout:
    """`skip` lines precede the data. `weight` is the column of counts, if there is one."""

    skip: int
    delimiter: str | None
    width: int
    column: int
    weight: int | None = None


def is_blank(line: str) -> bool:
    return not line.strip(' \t;,"\xa0') or is_comment(line)


def _delimiter(rows: list[str]) -> str | None:
    """The mark that most rows hold, or None for spaces."""
    bare = [re.sub(r'"[^"]*"', '""', row).strip() for row in rows]
    return next((mark for mark in ";\t|," if 2 * sum(mark in r for r in bare) > len(bare)), None)


def _first_row(lines: list[str], outcomes: Outcomes) -> tuple[int, str | None, int]:
    """The first line of data, the delimiter and the width.

    A title may hold numbers, as "Run 1" does, so data are known by having the usual row's shape.
    """

    def shape(line: str, delimiter: str | None) -> tuple[bool, ...]:
        cells = split_row(line.rstrip(" \t;,"), delimiter)
        return tuple(bool(_NUMBER.fullmatch(c)) or c in "fF" or outcomes.knows(c) for c in cells)

    rows = {
        number: line
        for number, line in enumerate(lines)
        if not is_blank(line) and any(shape(line.lstrip(" \t;,"), _delimiter([line])))
    }
    if not rows:
        raise InputError("holds no shots: expected 0 and 1, or g and e, or give --zero and --one")
    delimiter = _delimiter(list(rows.values()))
    shapes = {number: shape(line, delimiter) for number, line in rows.items()}
    usual = Counter(reversed(shapes.values())).most_common(1)[0][0]
    first, *later = (n for n, own in shapes.items() if all(own) or own[: len(usual)] == usual)
    # Under a header, a row with a damaged shot number is still a shot.
    for number in reversed(range(1, first)):
        own, above = shapes.get(number, ()), split_row(lines[number - 1], delimiter)
        if not (len(own) == len(usual) == len(above) and own[-1] and all(above[1:])):
            break
        first = number
    # pandas heads its index with nothing, and an unnamed column with 0.
    if later and first == 0 and rows[0].strip() == ",0" and not rows[later[0]].startswith(","):
        first = later[0]
    return first, delimiter, len(usual)


def layout_of(lines: list[str], column: str | int | None, outcomes: Outcomes) -> Layout:
    start = next((number for number, line in enumerate(lines) if not is_blank(line)), 0)
    lines = lines[: start + _SAMPLE_LINES]
    first, delimiter, width = _first_row(lines, outcomes)
    data = [line for line in lines[first:] if not is_blank(line)]
    above = next((line for line in reversed(lines[:first]) if line.strip(' \t;,"#')), "")
    if above and "," not in above and all(re.fullmatch(r"[01],0+", row.strip()) for row in data):
        return Layout(first, None, 1, 0)  # One column, written with a decimal comma.
    header = split_row(above.lstrip("# ").lower(), delimiter)
    header = header[:width] if above and len(header) >= width and not any(header[width:]) else []
    rows = [row for line in data if len(row := split_row(line, delimiter)) >= width]
    cells = [[row[i] for row in rows] for i in range(width)]
    chosen = _found(cells, header, outcomes) if column is None else _given(column, header, width)
    counts = (i for i, name in enumerate(header) if i != chosen and _COUNT.fullmatch(name))
    weight = next((i for i in counts if not _counts_up(cells[i], 3)), None)
    if weight is None and len(rows) <= 2 and width == 2 and chosen == 0 and column is None:
        raise InputError(
            "the second column could be counts; name it in a header, as in 'outcome,count', or "
            "give --column 1 if each row is one shot"
        )
    return Layout(first, delimiter, width, chosen, weight)


def _counts_up(cells: list[str], least: int = 1) -> bool:
    labels = list(map(label_of, cells))
    if len(labels) < least or not labels[0].isdecimal():
        return False
    return labels == [str(int(labels[0]) + i) for i in range(len(labels))]


def _given(column: str | int, header: list[str], width: int) -> int:
    name = str(column).strip().lower()
    if name in header:
        return header.index(name)
    if name in map(str, range(1, width + 1)):
        return int(name) - 1
    names = f"{', '.join(filter(None, header))}, or " if header else ""
    raise InputError(f"has no column {quote(column)}; choose from {names}1 to {width}")


def _found(cells: list[list[str]], header: list[str], outcomes: Outcomes) -> int:
    """The one column that can be the outcomes."""

    def is_bookkeeping(i: int) -> bool:
        name = header[i] if header else None
        if name is not None and _COUNT.fullmatch(name):
            return True
        return _counts_up(cells[i], 1 if name is not None and _SHOT_NUMBER.fullmatch(name) else 3)

    def could_be_outcomes(i: int) -> bool:
        labels = set(map(label_of, cells[i]))
        named = bool(header and _OUTCOME.search(header[i]))
        return len(labels) <= 6 and (named or "-1" in labels or any(map(outcomes.knows, labels)))

    used = [i for i, own in enumerate(cells) if any(own)] or [0]
    used = [i for i in used if not is_bookkeeping(i)] or used
    likely = [i for i in used if could_be_outcomes(i)]
    if len(found := likely or used) > 1:
        names = ", ".join(header[i] if header and header[i] else str(i + 1) for i in found[:10])
        what = "bits" if likely else "values, none of them bits"
        raise InputError(f"has {len(found)} columns of {what} ({names}); pick one with --column")
    return found[0]
