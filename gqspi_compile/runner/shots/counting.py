"""The one step from selected shots to counts: discriminate, herald, and add up."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Counts, Reals
from ...errors import InputError
from ...files.cells import distinct
from ...files.names import OUTCOME_LIKE, RAW_READING, plain_name
from ...files.outcomes import REJECTED
from ...files.table import Block, as_text
from ...options import MAX_SHOTS
from ..discriminator import Line
from .selected import ShotBlock, Shots
from .selection import Key, Unmixed

UNHERALDED = 3
"""In place of a bit, for a shot whose earlier readout was not 0."""
KINDS = 4
"""A shot is counted as 0, 1, `REJECTED` or `UNHERALDED`."""
_MOST_COMPARED = 4096
"""The outcomes are compared along an axis or a column with no more values than this."""
_DIFFER_BY_CHANCE = 1e-6
"""Shots of one signal are said to differ along a key no more often than this."""

Grouping = Callable[[Block], np.ndarray]
"""Numbers, from 0, the group of each row of a block."""


class Bits(NamedTuple):
    """Consecutive rows. `counts` is None if each is one shot."""

    bits: np.ndarray
    counts: np.ndarray | None
    block: Block


@dataclass
class Numbering:
    """Numbers the different values of a key, in the order in which they come."""

    values: dict[object, int] = field(default_factory=dict)

    def __call__(self, cells: np.ndarray) -> np.ndarray:
        firsts, codes = distinct(cells)
        own = as_text(cells[firsts]) if cells.dtype == object else cells[firsts].tolist()
        known = self.values
        return np.array([known.setdefault(v if v == v else "nan", len(known)) for v in own])[codes]


def _added(tally: Counts, found: Bits, groups: np.ndarray | None) -> Counts:
    """A tally, with a row for each group and a column for each kind, after these shots."""
    kinds = found.bits if groups is None else KINDS * groups + found.bits
    rows = max(len(tally), 1 + int(kinds.max()) // KINDS)
    more = np.bincount(kinds, found.counts, KINDS * rows).reshape(rows, KINDS).astype(np.int64)
    more[: len(tally)] += tally
    return more


@dataclass
class Counter:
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

    def blocks(self, in_order: bool = False) -> Iterator[Bits]:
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
            yield Bits(bits, found.counts, found.block)
        if len(waiting) or next(heralds, None) is not None:
            raise InputError("has more heralds than shots, so they cannot be paired")

    def checked(
        self, one_signal: bool, group: Grouping | None = None, in_order: bool = False
    ) -> Iterator[tuple[Bits, np.ndarray | None]]:
        """The blocks, of one qubit, and their rows' groups. A group may have to be `one_signal`."""
        table = self.shots.rows
        checks = [Unmixed(table, k) for k in self.shots.apart if one_signal or k.is_a_place]
        for found in self.blocks(in_order):
            groups = None if group is None else group(found.block)
            for check in checks:
                check.check(found.block, None if check.key.is_a_place else groups)
            yield found, groups

    def tallies(self, one_signal: bool = True, group: Grouping | None = None) -> Iterator[Counts]:
        """The tally so far, after each block."""
        tally = np.zeros((0, KINDS), np.int64)
        keys = self._compared() if one_signal and group is None else []
        compared = [(key, Numbering(), [tally]) for key in keys]
        for found, groups in self.checked(one_signal, group):
            tally = _added(tally, found, groups)
            if tally.sum() > MAX_SHOTS:
                raise InputError(f"holds {tally.sum():,} shots, past the limit of {MAX_SHOTS:,}")
            for key, numbering, own in compared:
                if len(numbering.values) <= _MOST_COMPARED:
                    own[0] = _added(own[0], found, numbering(found.block.cells(key.array)))
            yield tally
        for key, _, own in compared:
            if _differ(own[0]):
                self.shots.table.cautions.append(
                    f"the outcomes differ along {key.title} by more than chance, so the pooled "
                    f"shots may not be of one signal; give --select {key.name}=VALUE to keep "
                    f"some, or --pool {key.name} if they are"
                )

    def tally(self, one_signal: bool = True, group: Grouping | None = None) -> Counts:
        """The zeros, ones, rejected and unheralded shots: a row for each group, or one for all."""
        return deque(self.tallies(one_signal, group), 1)[0]

    def _compared(self) -> list[Key]:
        """The pooled axes, and the named settings that are no record of the outcome itself."""
        shots = self.shots
        settings = [
            Key.of_column(shots.table, n)
            for n, values in shots.settings.items()
            if shots.table.name(n) and 2 * len(values) <= len(shots.table.sample[n])
        ]
        return [key for key in shots.pooled if key.array.size <= _MOST_COMPARED] + [
            key
            for key in settings
            if not any(kind.search(plain_name(key.name)) for kind in (RAW_READING, OUTCOME_LIKE))
            and not any(key.array.axes.keys() == own.array.axes.keys() for own in shots.pooled)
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


def _differ(tally: Counts) -> bool:
    """Whether some group's share of ones is too far from the others', by Chernoff's bound."""
    counts = tally[:, :2]
    expected = counts.sum(axis=1, keepdims=True) * counts.sum(axis=0) / max(counts.sum(), 1)
    ratios = np.divide(counts, expected, out=np.ones(counts.shape), where=counts > 0)
    return bool(
        (counts * np.log(ratios)).sum(axis=1).max() > math.log(2 * len(tally) / _DIFFER_BY_CHANCE)
    )
