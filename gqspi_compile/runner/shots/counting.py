"""The one step from selected shots to counts: discriminate, herald, and add up."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Counts, Reals
from ...errors import InputError
from ...files.cells import distinct
from ...files.names import OUTCOME_LIKE, RAW_READING, plain_name
from ...files.outcomes import REJECTED
from ...files.table import Block, cell_texts
from ...options import MAX_SHOTS
from ..discriminator import Line
from .selected import ShotBlock, Shots
from .selection import Unmixed, Variable

UNHERALDED = 3
"""In place of a bit, for a shot whose earlier readout was not 0."""
KINDS = 4
"""A shot is counted as 0, 1, `REJECTED` or `UNHERALDED`."""
_MOST_COMPARED = 4096
"""The outcomes are compared along an axis or a column with no more values than this."""
_DIFFER_BY_CHANCE = 1e-6
"""Shots of one signal are said to differ along a variable no more often than this."""

Grouping = Callable[[Block], np.ndarray]
"""Numbers, from 0, the group of each row of a block."""


@dataclass
class Numbering:
    """Numbers the different values of a variable, in the order in which they come."""

    values: dict[object, int] = field(default_factory=dict)

    def __call__(self, cells: np.ndarray) -> np.ndarray:
        firsts, codes = distinct(cells)
        own = cell_texts(cells[firsts]) if cells.dtype == object else cells[firsts].tolist()
        known = self.values
        return np.array([known.setdefault(v if v == v else "nan", len(known)) for v in own])[codes]


def _added(tally: Counts, found: ShotBlock, groups: np.ndarray | None) -> Counts:
    """A tally, with a row for each group and a column for each kind, after these shots."""
    (bits,) = found.values
    kinds = bits if groups is None else KINDS * groups + bits
    rows = max(len(tally), 1 + int(kinds.max()) // KINDS)
    more = np.bincount(kinds, found.counts, KINDS * rows).reshape(rows, KINDS).astype(np.int64)
    more[: len(tally)] += tally
    return more


@dataclass
class _Comparison:
    """The tally at each value of a variable that shots are pooled along."""

    variable: Variable
    tally: Counts
    numbering: Numbering = field(default_factory=Numbering)

    def add(self, found: ShotBlock) -> None:
        if len(self.numbering.values) <= _MOST_COMPARED:
            groups = self.numbering(found.block.cells(self.variable.array))
            self.tally = _added(self.tally, found, groups)

    @property
    def differs(self) -> bool:
        """Whether some value's share of ones is too far from the others', by Chernoff's bound."""
        counts = self.tally[:, :2]
        expected = counts.sum(axis=1, keepdims=True) * counts.sum(axis=0) / max(counts.sum(), 1)
        ratios = np.divide(counts, expected, out=np.ones(counts.shape), where=counts > 0)
        largest = (counts * np.log(ratios)).sum(axis=1).max()
        return bool(largest > math.log(2 * len(counts) / _DIFFER_BY_CHANCE))

    @property
    def caution(self) -> str:
        title, name = self.variable.title, self.variable.name
        return (
            f"the outcomes differ along {title} by more than chance, so the pooled shots may not "
            f"be of one signal; give --select {name}=VALUE to keep some, or --pool {name} if they "
            "are"
        )


@dataclass
class ShotCounter:
    """Shots, with the `line` for raw ones and the earlier readout that is their `herald`."""

    shots: Shots
    herald: Shots | None = None
    line: Line | None = None

    def _bits(self, found: ShotBlock) -> np.ndarray:
        first, *second = found.values
        if first.dtype == np.uint8:
            return first
        if self.line is None or (second and self.shots.options.threshold is not None):
            raise InputError(
                f"holds {'complex values, or I and Q' if second else 'raw readings'}; to tell 0 "
                "from 1 in them, give --references ZERO ONE"
                + ", and no threshold"
                * (self.line is not None)
            )
        heights = self.line.rotated(first, second[0] if second else 0.0)
        bits = (heights > self.line.threshold).view(np.uint8)
        bits[np.isnan(heights)] = REJECTED
        return bits

    def blocks(self, in_order: bool = False) -> Iterator[ShotBlock]:
        """Each shot's bit, or why it is dropped."""
        heralds = iter(()) if self.herald is None else self.herald.blocks(in_order)
        waiting = np.zeros(0, np.uint8)
        for found in self.shots.blocks(in_order):
            bits = self._bits(found)
            if self.herald is not None:
                while len(waiting) < len(bits) and (more := next(heralds, None)) is not None:
                    waiting = np.append(waiting, self._bits(more))
                if len(waiting) < len(bits):
                    raise InputError("has fewer heralds than shots, so they cannot be paired")
                earlier, waiting = np.split(waiting, [len(bits)])
                bits = np.where(earlier == 0, bits, np.uint8(UNHERALDED))
            yield found._replace(values=[bits])
        if len(waiting) or next(heralds, None) is not None:
            raise InputError("has more heralds than shots, so they cannot be paired")

    def checked(
        self, one_signal: bool, group: Grouping | None = None, in_order: bool = False
    ) -> Iterator[tuple[ShotBlock, np.ndarray | None]]:
        """The blocks, of one qubit, and their rows' groups. A group may have to be `one_signal`."""
        table = self.shots.rows
        checks = [Unmixed(table, v) for v in self.shots.apart if one_signal or v.is_a_channel]
        for found in self.blocks(in_order):
            groups = None if group is None else group(found.block)
            for check in checks:
                check.check(found.block, None if check.variable.is_a_channel else groups)
            yield found, groups

    def tallies(self, one_signal: bool = True, group: Grouping | None = None) -> Iterator[Counts]:
        """The tally so far, after each block."""
        tally = np.zeros((0, KINDS), np.int64)
        variables = self._compared() if one_signal and group is None else []
        compared = [_Comparison(variable, tally) for variable in variables]
        for found, groups in self.checked(one_signal, group):
            tally = _added(tally, found, groups)
            if tally.sum() > MAX_SHOTS:
                raise InputError(f"holds {tally.sum():,} shots, past the limit of {MAX_SHOTS:,}")
            for comparison in compared:
                comparison.add(found)
            yield tally
        self.shots.table.cautions += [own.caution for own in compared if own.differs]

    def tally(self, one_signal: bool = True, group: Grouping | None = None) -> Counts:
        """The zeros, ones, rejected and unheralded shots: a row for each group, or one for all."""
        return deque(self.tallies(one_signal, group), 1)[0]

    def _compared(self) -> list[Variable]:
        """The pooled axes, and the named settings that are no record of the outcome itself."""
        shots = self.shots
        settings = [
            Variable.of_column(shots.table, n)
            for n, values in shots.settings.items()
            if shots.table.name(n) and 2 * len(values) <= len(shots.table.sample[n])
        ]
        return [own for own in shots.pooled if own.array.size <= _MOST_COMPARED] + [
            own
            for own in settings
            if not any(kind.search(plain_name(own.name)) for kind in (RAW_READING, OUTCOME_LIKE))
            and not any(own.array.axes.keys() == axis.array.axes.keys() for axis in shots.pooled)
        ]

    def points(self, most: int) -> Reals:
        """The first raw readings that were not rejected, with a row for each."""
        parts, count = [], 0
        for found in self.shots.blocks():
            points = np.stack(found.values, axis=1)
            if found.counts is not None:  # A histogram, thinned evenly if it is too large.
                share = min(1, most / max(found.counts.sum(), 1))
                points = points.repeat(np.round(share * found.counts).astype(int), axis=0)
            parts.append(points[~np.isnan(points).any(axis=1)])
            if (count := count + len(parts[-1])) >= most:
                break
        whole = np.concatenate(parts)
        return whole[:: math.ceil(len(whole) / most) or 1]
