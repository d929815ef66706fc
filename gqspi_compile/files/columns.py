"""What a column's name and first rows show about it."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ..errors import first_few
from .cells import label_of
from .names import CHANNEL, ROW_NUMBER, SETTING, TIME, plain_name
from .outcomes import Outcomes
from .spellings import DATE, FIRST_GROUP, GROUP_SPACES, TIME_OF_DAY
from .table import Table

_NUMBER = re.compile(r"[-+−–(]*([.,]?\d[^:]*|nan|inf|π.*|pi.*)", re.IGNORECASE)
_DATE = re.compile(f"{DATE}|{TIME_OF_DAY}")
_GROUPED = re.compile(rf"{FIRST_GROUP}([.,{GROUP_SPACES}]\d{{3}})+")
ROUNDED_SHARES = 0.02
"""Probabilities that were printed with two digits add up to 1 within this."""
_LEAST_RUN = 3
"""Fewer rows than this rise by chance: two outcomes may well be 0 and 1."""
_LEAST_ROW_RATIO = 4
"""A table that is no wider than this, for its height, is a few records of many fields."""


@dataclass(frozen=True)
class Column:
    """`name` is as `plain_name` gives it, and None where the table has no names."""

    index: int
    name: str | None
    cells: tuple[str, ...]

    def is_named(self, kind: re.Pattern[str]) -> bool:
        return self.name is not None and bool(kind.search(self.name))

    @cached_property
    def labels(self) -> list[str]:
        spelled = {cell: label_of(cell) for cell in set(self.cells)}
        return [spelled[cell] for cell in self.cells]

    @cached_property
    def numbers(self) -> list[float]:
        """The cells that are plain numbers, roughly read: enough to tell a role by."""
        found = []
        for cell in self.cells:
            try:
                found.append(float(cell.replace(",", ".").replace("−", "-")))
            except ValueError:
                continue
        return found

    def _mostly(self, count: int) -> bool:
        """A damaged cell does not change a column's role. It is refused when it is read."""
        return 2 * count > sum(map(bool, self.cells))

    @cached_property
    def is_numeric(self) -> bool:
        return self._mostly(
            sum(bool(_NUMBER.fullmatch(c) and not _DATE.match(c)) for c in self.cells)
        )

    @cached_property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers, none negative."""
        pairs = zip(self.cells, self.labels, strict=True)
        fits = [label.isdecimal() or bool(_GROUPED.fullmatch(cell)) for cell, label in pairs]
        damaged = len(self.cells) - len(self.numbers)
        return self._mostly(sum(fits)) and fits.count(False) <= damaged

    @property
    def is_constant(self) -> bool:
        return len(set(self.labels)) == 1

    @property
    def is_distinct(self) -> bool:
        return len(set(self.labels)) == len(self.labels)

    def holds_bits(self, outcomes: Outcomes) -> bool:
        return outcomes.are_bits(self.cells)

    @property
    def is_setting(self) -> bool:
        return self.is_named(SETTING) or self.is_named(CHANNEL)

    @property
    def holds_shares(self) -> bool:
        """Whether it holds fractions or percentages of a whole."""
        adds_up = any(abs(sum(self.numbers) / whole - 1) < ROUNDED_SHARES for whole in (1, 100))
        return not self.is_whole and (adds_up or any(cell.endswith("%") for cell in self.cells))

    @property
    def is_sorted(self) -> bool:
        return sorted(self.numbers) in (self.numbers, self.numbers[::-1])

    @property
    def rises(self) -> bool:
        return all(a < b for a, b in pairwise(self.numbers))

    @cached_property
    def rises_evenly(self) -> bool:
        """As a clock's readings do."""
        steps = [b - a for a, b in pairwise(self.numbers)]
        return len(self.numbers) >= _LEAST_RUN and 0 < max(steps) < 1.001 * min(steps)

    @cached_property
    def counts_up(self) -> bool:
        steps = {b - a for a, b in pairwise(self.numbers)}
        return self.is_whole and steps <= {1}

    @cached_property
    def numbers_rows(self) -> bool:
        """Whether it is an index: named as one and rising, or seen to count up."""
        if self.is_named(ROW_NUMBER) and self.is_whole and self.rises:
            return self.counts_up or len(self.numbers) >= _LEAST_RUN
        return self.counts_up and len(self.numbers) >= _LEAST_RUN

    @property
    def is_time(self) -> bool:
        if self.is_named(TIME) and self.name != "times":
            return True
        return self._mostly(sum(bool(_DATE.match(cell)) for cell in self.cells))


def columns_of(table: Table) -> list[Column]:
    """The columns that have a name or a value."""
    return [
        Column(index, plain_name(table.name(index)) if table.names else None, cells)
        for index, cells in enumerate(table.sample)
        if any(cells) or table.name(index)
    ]


def lies_in_rows(table: Table) -> bool:
    """Whether a table has the shape of `np.array([times, values])`: a few long rows."""
    return not table.names and 1 < table.height < table.width / _LEAST_ROW_RATIO


def handles_of(table: Table, columns: list[Column]) -> str:
    """What an option would call each, for a message."""
    return first_few(table.handle(column.index) for column in columns)
