"""What the solver minimises and what it caps, both linear in the response."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..arrays import Complexes, Reals, Values
from .points import Points
from .problem import Problem
from .quadrature import period_size

_COARSEST_PHASE = {False: 12.0, True: 4.0}
"""The ladder's first step resolves a response that turns by this much across the range. For
complex values it starts lower, as their points grow with its square.
"""
_LADDER_RATIO = 1.4


@dataclass(frozen=True)
class Linear:
    """`constant + weights @ p`, where p is the chance of the bit 0 at each node."""

    constant: float
    weights: Reals

    def __call__(self, p_zero: Reals) -> float:
        return self.constant + float(self.weights @ p_zero)


@dataclass(frozen=True)
class Objective:
    """Minimise `cost`, keeping `alarm` at or below one if there is a cap."""

    nodes: Values
    cost: Linear
    alarm: Linear | None = None
    resolution: int = 0
    """Its step on the ladder of `objective_at`."""

    @classmethod
    def of(cls, problem: Problem, bandwidth: float) -> "Objective":
        """The objective when the bit 0 means "inside"."""
        points = Points.of(problem, bandwidth)
        inside, outside = points.inside.sum(), points.outside.sum()
        if problem.max_false_alarm is None:
            weights = problem.false_alarm_cost * points.outside - problem.miss_cost * points.inside
            return cls(points.values, Linear(problem.miss_cost * inside, weights))
        misses = Linear(1.0, -points.inside / inside) if inside else Linear(0.0, points.inside)
        alarm = (
            Linear(0.0, points.outside / (outside * problem.max_false_alarm)) if outside else None
        )
        return cls(points.values, misses, alarm)

    @classmethod
    def periodic(cls, problem: Problem, kappa: float, degree: int) -> "Objective":
        """The objective for trigonometric polynomials in u = 2κβ, on equally spaced nodes in u.

        Mass beyond one period folds onto the nodes, so aliasing is counted.
        """
        objective = cls.of(problem, 2 * kappa * degree)
        return objective.folded(2 * kappa * objective.nodes, degree)

    def folded(self, angles: Reals, degree: int) -> "Objective":
        """The periodic objective, when the response at each node is F at that node's angle."""
        size = period_size(degree)

        def fold(part: Linear) -> Linear:
            spectrum = moments(angles, part.weights, degree)
            return Linear(part.constant, np.fft.irfft(spectrum.conj(), size))

        return self._mapped(fold, 2 * np.pi * np.arange(size) / size)

    def blurred(self, sd: float) -> "Objective":
        """A periodic objective, when Gaussian noise of width `sd` is added to u."""
        size = len(self.nodes)
        damping = np.exp(-((sd * np.arange(size // 2 + 1)) ** 2) / 2)
        return self._mapped(
            lambda part: Linear(
                part.constant, np.fft.irfft(np.fft.rfft(part.weights) * damping, size)
            )
        )

    @property
    def scale(self) -> float:
        """How far the cost can move between the best response and the worst."""
        return max(float(np.abs(self.cost.weights).sum()), 1e-12)

    @property
    def guess(self) -> float:
        """The cost of the better constant answer. Under a cap, that is always "outside"."""
        always = self.cost(np.ones(len(self.nodes))) if self.alarm is None else math.inf
        return min(self.cost.constant, always)

    def reading(self, inside: int) -> "Objective":
        """The objective when the bit `inside` means "inside"."""
        if inside == 0:
            return self
        return self._mapped(lambda part: Linear(part(np.ones(len(self.nodes))), -part.weights))

    def _mapped(
        self, change: Callable[[Linear], Linear], nodes: Values | None = None
    ) -> "Objective":
        alarm = None if self.alarm is None else change(self.alarm)
        nodes = self.nodes if nodes is None else nodes
        return replace(self, nodes=nodes, cost=change(self.cost), alarm=alarm)


@dataclass(frozen=True, eq=False)
class _Same:
    """A problem as a key by its identity. Hashing one with many samples would be slow."""

    problem: Problem

    def __hash__(self) -> int:
        return id(self.problem)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.problem is self.problem


def objective_at(problem: Problem, resolution: int) -> Objective:
    """A ladder of ever finer points, for a search that does not know its response's bandwidth."""
    return _step_of_ladder(_Same(problem), resolution)


@lru_cache(maxsize=64)
def _step_of_ladder(key: _Same, resolution: int) -> Objective:
    kind, ends = key.problem.signal_kind, key.problem.support
    values = kind.spanning(*ends, 2)
    width = np.abs(values - values[:, None]).max()
    bandwidth = _COARSEST_PHASE[kind.is_complex] / width * _LADDER_RATIO**resolution
    return replace(Objective.of(key.problem, bandwidth), resolution=resolution)


def moments(angles: Reals, weights: Reals, degree: int) -> Complexes:
    """Σ weights·e^{i·s·angles} for s from 0 to `degree`."""
    block = int(np.sqrt(degree)) + 1
    total = np.zeros((degree // block + 1, block), complex)
    for start in range(0, len(angles), 8192):
        part = angles[start : start + 8192]
        coarse = np.exp(1j * np.outer(block * np.arange(len(total)), part))
        fine = np.exp(1j * np.outer(part, np.arange(block)))
        total += (coarse * weights[start : start + 8192]) @ fine
    return total.ravel()[: degree + 1]
