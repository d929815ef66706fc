"""What the solver minimises and what it caps, both linear in the response."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Reals
from ..problem import Problem
from ..problem.risk import Risk


@dataclass(frozen=True)
class Linear:
    """`constant + weights @ p`, where p is the chance of the bit 0 at each node."""

    constant: float
    weights: Reals

    def __call__(self, p_zero: Reals) -> float:
        return self.constant + float(self.weights @ p_zero)


@dataclass(frozen=True)
class Goal:
    """Minimise `cost`, keeping `alarm` at or below one if there is a cap."""

    nodes: Reals
    cost: Linear
    alarm: Linear | None = None

    @classmethod
    def of(cls, problem: Problem, bandwidth: float) -> "Goal":
        """The goal when the bit 0 means "inside"."""
        risk = Risk.of(problem, bandwidth)
        inside, outside = risk.inside.sum(), risk.outside.sum()
        if problem.max_false_alarm is None:
            weights = problem.false_alarm_cost * risk.outside - problem.miss_cost * risk.inside
            return cls(risk.nodes, Linear(problem.miss_cost * inside, weights))
        misses = Linear(1.0, -risk.inside / inside) if inside else Linear(0.0, risk.inside)
        alarm = Linear(0.0, risk.outside / (outside * problem.max_false_alarm)) if outside else None
        return cls(risk.nodes, misses, alarm)

    @classmethod
    def periodic(cls, problem: Problem, kappa: float, degree: int) -> "Goal":
        """The goal for trigonometric polynomials in u = 2κβ, on equally spaced nodes in u.

        Mass beyond one period folds onto the nodes, so aliasing is counted.
        """
        goal = cls.of(problem, 2 * kappa * degree)
        return goal.folded(2 * kappa * goal.nodes, degree)

    def folded(self, angles: Reals, degree: int) -> "Goal":
        """The periodic goal, when the response at each node is F at that node's angle."""
        size = period_size(degree)

        def fold(part: Linear) -> Linear:
            spectrum = moments(angles, part.weights, degree)
            return Linear(part.constant, np.fft.irfft(spectrum.conj(), size))

        return self._mapped(fold, 2 * np.pi * np.arange(size) / size)

    def blurred(self, sd: float) -> "Goal":
        """A periodic goal, when Gaussian noise of width `sd` is added to u."""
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

    def reading(self, inside: int) -> "Goal":
        """The goal when the bit `inside` means "inside"."""
        if inside == 0:
            return self
        return self._mapped(lambda part: Linear(part(np.ones(len(self.nodes))), -part.weights))

    def _mapped(self, change: Callable[[Linear], Linear], nodes: Reals | None = None) -> "Goal":
        alarm = None if self.alarm is None else change(self.alarm)
        return Goal(self.nodes if nodes is None else nodes, change(self.cost), alarm)


def period_size(degree: int) -> int:
    """A length, quick to transform, that determines a trigonometric polynomial of `degree`."""
    return min(k << (2 * degree // k).bit_length() for k in (2, 3, 5))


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
