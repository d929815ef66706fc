"""The stretches of a real signal's range in which the two answers could be confused.

A probe tells apart values that differ by more than some reach. Only the prior's weight within that
reach of the other answer can cause an error, however wide the range is.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Reals
from ..problem import Problem
from ..problem.points import mass, segments
from ..problem.quadrature import Rule, compressed, joined


@dataclass(frozen=True)
class Windows:
    """Disjoint closed intervals, in ascending order, and the prior's weight in them.

    The question is held as ascending pieces, each with one right answer: the segments between the
    edges of bands, or the single rows of classes, which then have `weights`.
    """

    problem: Problem
    lows: Reals
    highs: Reals
    piece_lows: Reals
    piece_highs: Reals
    truths: np.ndarray
    weights: Reals | None

    @classmethod
    def of(cls, problem: Problem, reach: float) -> "Windows":
        """Windows that hold every two values of different answers within `reach` of each other."""
        starts, ends, truths, weights = _pieces(problem)
        meets = (truths[1:] != truths[:-1]) & (starts[1:] - ends[:-1] < reach)
        lows = np.maximum(starts[1:][meets] - reach, starts[0])
        highs = np.minimum(ends[:-1][meets] + reach, ends[-1])
        apart = np.flatnonzero(lows[1:] > highs[:-1])
        if len(lows):
            lows, highs = lows[np.append(0, apart + 1)], highs[np.append(apart, -1)]
        return cls(problem, lows, highs, starts, ends, truths, weights)

    def __len__(self) -> int:
        return len(self.lows)

    def rules(self, index: int, bandwidth: float) -> tuple[Rule, Rule]:
        """Positive rules for "inside" and "outside" in one window, as shares of the prior."""
        low, high = self.lows[index], self.highs[index]
        held = np.arange(
            np.searchsorted(self.piece_highs, low), np.searchsorted(self.piece_lows, high, "right")
        )

        def rule(pieces: np.ndarray) -> Rule:
            if self.weights is not None:
                return compressed(self.piece_lows[pieces], self.weights[pieces], bandwidth)
            starts = np.maximum(self.piece_lows[pieces], low)
            ends = np.minimum(self.piece_highs[pieces], high)
            parts = [
                self.problem.prior.rule(a, b, bandwidth) for a, b in zip(starts, ends, strict=True)
            ]
            nodes, weights = joined(parts)
            return nodes, weights / self._mass

        return rule(held[self.truths[held]]), rule(held[~self.truths[held]])

    def all_rules(self, bandwidth: float) -> tuple[Rule, Rule]:
        """The same for all of the windows together."""
        if not len(self):
            return joined([]), joined([])
        if self.weights is None:
            inside, outside = zip(
                *(self.rules(i, bandwidth) for i in range(len(self))), strict=True
            )
            return joined(list(inside)), joined(list(outside))
        values = self.piece_lows
        held = np.searchsorted(self.lows, values, "right") > np.searchsorted(self.highs, values)
        first, second = held & self.truths, held & ~self.truths
        return (values[first], self.weights[first]), (values[second], self.weights[second])

    @cached_property
    def _mass(self) -> float:
        return mass(self.problem)


def _pieces(problem: Problem) -> tuple[Reals, Reals, np.ndarray, Reals | None]:
    if problem.classes is None:
        starts, ends, truths = (np.array(part) for part in zip(*segments(problem), strict=True))
        return starts, ends, truths, None
    rows, _ = problem.classes.split(problem.seed)
    order = rows.ascending
    return rows.values[order], rows.values[order], rows.inside[order], rows.shares[order]
