"""A table's cells as labels, and as numbers whichever mark is its decimal point."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import count

import numpy as np

from ..errors import InputError, quote
from .numbers import to_number
from .reading import AmbiguityError
from .spellings import COMPLEX, EXPONENT, FIRST_GROUP, GROUP_SPACES, SIGN
from .table import Array, Block, Table, bare, cell_texts

DECIMAL_MARKS = {"point": ".", "comma": ","}
_OTHER_MARK = {".": ",", ",": "."}

_MARKED = re.compile(rf"{SIGN}[0-9]*[.,][0-9.,]*(?:{EXPONENT})?")
_EITHER = re.compile(rf"{SIGN}{FIRST_GROUP}[.,][0-9]{{3}}")
"""A number such as 3,000, whose mark may be a decimal point or may group thousands."""
_BARE = re.compile(rf"{SIGN}([0-9]+)")
_NOT_ARITHMETIC = re.compile(r"\([\d.,]+\)$|[\d.]+[-−–]\d|\d+([/.])\d+\1\d|\d+:\d")
_COMPLEX = re.compile(COMPLEX, re.IGNORECASE)
_BRACKETED = re.compile(r"\(([\d.,]+)\)")
_MARKUP = re.compile(r"\x1b\[[\d;]*m|</?\w+>|&nbsp;|\*\*|`|(?<=[a-z])\.$")
"""What a terminal, a web page or a sentence leaves around a word."""
BIT_STRING = re.compile(r"[01]( ?[01])+")
BLANK_HINT = "; if it marks a shot to drop, give --rejected blank"


def label_of(value: object) -> str:
    """One spelling for `1`, `1.0`, `1,0`, `+1` and for `G` and `g`."""
    text = unicodedata.normalize("NFKC", str(value)).strip().strip("\"'").strip().lower()
    text = _MARKUP.sub("", text).replace("−", "-")
    try:
        number = None if BIT_STRING.fullmatch(text) else float(text.replace(",", "."))
    except ValueError:
        number = None
    return text if number is None else f"{number + 0.0:.15g}"


def distinct(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each different value, in order, and for every row which of them it has."""
    if cells[0] == cells[-1] == cells[len(cells) // 2] and (cells == cells[0]).all():
        return np.zeros(1, np.intp), np.zeros(len(cells), np.intp)
    if cells.dtype == object:
        numbered: dict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(numbered.__getitem__, cells.tolist()), np.intp, len(cells))
    else:
        values = np.unique(cells)
        codes = values.searchsorted(cells).clip(max=len(values) - 1)  # Every NaN is the last.
    firsts = np.full(codes.max() + 1, len(cells))
    np.minimum.at(firsts, codes, np.arange(len(cells)))
    order = firsts.argsort()
    return firsts[order], order.argsort()[codes]


def coded(
    cells: np.ndarray, convert: Callable[[str], int], place: Callable[[int], str] = str
) -> np.ndarray:
    """`convert` of each cell's text, as bytes. A fault is given its `place`."""
    firsts, codes = distinct(cells)
    found = []
    for row, cell in zip(firsts.tolist(), cell_texts(cells[firsts]), strict=True):
        try:
            found.append(convert(cell))
        except AmbiguityError as error:
            raise AmbiguityError(f"{place(row)}: {error}", error.choices) from None
        except InputError as error:
            raise InputError(f"{place(row)}: {error}") from None
    return np.array(found, np.uint8)[codes]


def _ungrouped(cell: str, marks: str) -> str:
    """`cell` without its thousands separators, if it has one of `marks` every three digits."""
    found = re.fullmatch(rf"({SIGN}{FIRST_GROUP}(?:([{marks}])\d{{3}})+)([.,]\d*)?", cell)
    return found[1].replace(found[2], "") + (found[3] or "") if found else cell


def _one_number(cell: str, complex_allowed: bool) -> float | complex:
    try:
        return float(cell)
    except ValueError:
        pass
    if _COMPLEX.fullmatch(cell.replace("−", "-")):
        if not complex_allowed:
            raise InputError(f"{quote(cell)} is complex, where only a real number has a meaning")
        try:
            return complex(re.sub("[iI]", "j", cell.replace("−", "-").replace(" ", "")))
        except ValueError:
            raise InputError(f"{quote(cell)} is not a number") from None
    if _NOT_ARITHMETIC.match(cell):
        raise InputError(f"{quote(cell)} looks like a date, a span or a bracketed negative")
    return to_number(re.sub(r"^([\d.]+)-$", r"-\1", cell))  # As ledgers write a negative.


class Numbers:
    """Reads blocks of one table, and remembers the decimal mark once a cell has shown it.

    Commas or points between thousands are read only where `decimal` states the mark.
    """

    def __init__(self, table: Table, decimal: str | None = None) -> None:
        self.table, self.stated = table, decimal is not None
        self.mark = DECIMAL_MARKS[decimal] if decimal else table.decimal_mark

    def read(
        self,
        block: Block,
        arrays: Iterable[Array],
        *,
        complex_allowed: bool = False,
        nan_allowed: bool = False,
    ) -> list[np.ndarray]:
        """These columns of `block` as finite numbers."""
        columns = [block.cells(array) for array in arrays]
        if not self.stated:
            self._settle_mark(block, [cells.tolist() for cells in columns if cells.dtype == object])
        found = []
        for cells in columns:
            if cells.dtype == object:
                cells = self._parsed(block, cells.tolist(), complex_allowed, nan_allowed)
            elif cells.dtype.kind == "c" and not complex_allowed:
                raise InputError("holds complex values, where only real ones have a meaning")
            values = cells.astype(complex if cells.dtype.kind == "c" else float, copy=False)
            if (bad := np.isinf(values) if nan_allowed else ~np.isfinite(values)).any():
                shown = "NaN" if np.isnan(value := values[bad][0]) else value
                raise block.fault(int(bad.argmax()), f"must be a finite number, but was {shown}")
            found.append(values)
        return found

    def _settle_mark(self, block: Block, columns: list[list[str]]) -> None:
        marks = {mark for cells in columns for mark in ".," if mark in "".join(cells)}
        if marks <= {self.mark}:
            return
        doubtful = None
        seen = self.mark
        for row, cells in enumerate(zip(*columns, strict=True)):
            for cell in filter(_MARKED.fullmatch, map(bare, cells)):
                own = [mark for mark in cell if mark in ".,"]
                if len(own) > 1 and cell == _ungrouped(cell, ".,"):
                    continue  # A date or a slip, which is refused as it is read.
                if len(own) > 1 or seen not in (None, own[0]):
                    raise self._ambiguity(
                        block,
                        row,
                        "numbers are written with both commas and points"
                        if len({*own, seen or own[0]}) > 1
                        else f"{quote(cell)} has thousands separators",
                    )
                seen = own[0]
                if not _EITHER.fullmatch(cell):
                    self.mark = seen
                elif doubtful is None:
                    doubtful = row, cell
            if self.mark and len(marks) == 1:
                return
        if self.mark is None and doubtful and seen:
            if not self._is_decimal(seen, columns):
                row, cell = doubtful
                small, large = cell.replace(",", "."), cell.replace(seen, "")
                raise self._ambiguity(block, row, f"{quote(cell)} could be {small} or {large}")
            self.mark = seen

    def _is_decimal(self, mark: str, columns: list[list[str]]) -> bool:
        """Whether a mark that only ever stands before three digits is a decimal one."""
        others = (cell for column in self.table.sample for cell in column if cell.count(mark) == 1)
        if any(_MARKED.fullmatch(cell) and not _EITHER.fullmatch(cell) for cell in others):
            return True
        if mark == "," or self.table.delimiter == ";":
            return False
        # A point is decimal by custom, unless its column looks like 500, 1.250, 3.000, or has
        # nothing but zeros after its points, in a file that a decimal comma could have been in.
        for cells in (list(map(bare, cells)) for cells in columns):
            marked = list(filter(_EITHER.fullmatch, cells))
            digits = [len(found[1]) for found in map(_BARE.fullmatch, cells) if found]
            if marked and digits and (max(digits) == 3 or any(c.endswith("0") for c in marked)):
                return False
            if marked and self.table.delimiter != "," and all(c.endswith("000") for c in marked):
                return False
        self.table.notes.append(
            "points are decimal marks (if they part thousands, decimal is comma)"
        )
        return True

    @staticmethod
    def _ambiguity(block: Block, row: int, cause: str) -> AmbiguityError:
        choices = [{"decimal": name} for name in DECIMAL_MARKS]
        return AmbiguityError(f"{block.place(row)}: {cause}", choices)

    def _parsed(
        self, block: Block, cells: list[str], complex_allowed: bool, of_shots: bool
    ) -> np.ndarray:
        mark = self.mark or "."
        joined = "\n".join(cells)
        if _OTHER_MARK[mark] not in joined:
            try:
                plain = joined.replace(",", ".").replace('"', "").split("\n")
                return np.fromiter(map(float, plain), float, len(cells))
            except ValueError:
                pass
        separators = GROUP_SPACES + _OTHER_MARK[mark] * self.stated
        values = []
        # A spreadsheet's accounting format writes all cells alike, and none with a minus.
        is_accounts = len({mark in cell for cell in cells}) == 1 and "-" not in joined
        for row, cell in enumerate(cells):
            text = bare(cell)
            if is_accounts and (negative := _BRACKETED.fullmatch(text)):
                self.table.cautions.append("numbers in brackets are read as negative")
                text = f"-{negative[1]}"
            text = _ungrouped(text, separators)
            try:
                if self.stated and _OTHER_MARK[mark] in text:
                    raise InputError(f"{quote(cell)} does not have the stated decimal mark")
                values.append(_one_number(text.replace(mark, "."), complex_allowed))
            except InputError as error:
                hint = BLANK_HINT if of_shots and not text else ""
                raise block.fault(row, f"{error}{hint}") from None
        return np.array(values)
