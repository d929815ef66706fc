"""Local descent on a objective by L-BFGS-B, with the cap held by an augmented Lagrangian."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Reals
from ...problem.objective import Objective
from ..families.layers import Family

Model = Callable[[Reals], tuple[Reals, Callable[[Reals], Reals]]]
"""Maps parameters to the chance of 0 at the objective's points, and to a pullback."""

CAP_MARGIN = 2e-5
"""Descent aims this far, relatively, below the cap, so that rounding cannot break it."""
_STIFFNESS = 4.0


@dataclass(frozen=True)
class Candidate:
    """A member of a family. `excess` is the logarithm by which it breaks the cap, or zero."""

    family: Family
    params: Reals
    cost: float = math.inf
    excess: float = 0.0
    multiplier: float = 0.1

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.cost


class _Tracker:
    """Evaluates the augmented Lagrangian, and remembers the best point that it has seen."""

    def __init__(self, start: Candidate, model: Model, objective: Objective) -> None:
        self.model, self.objective, self.multiplier = model, objective, start.multiplier
        self.best = replace(start, cost=math.inf, excess=math.inf)
        self.violation = 0.0

    def __call__(self, params: Reals) -> tuple[float, Reals]:
        p_zero, pullback = self.model(params)
        cost = value = self.objective.cost(p_zero)
        weights, excess = self.objective.cost.weights, 0.0
        if self.objective.alarm is not None:
            alarm = max(self.objective.alarm(p_zero), 1e-12)
            self.violation = math.log(alarm) + CAP_MARGIN
            force = max(0.0, self.multiplier + _STIFFNESS * self.violation)
            value += force**2 / (2 * _STIFFNESS)
            weights = weights + force / alarm * self.objective.alarm.weights
            excess = max(0.0, self.violation - CAP_MARGIN / 2)
        if (excess, cost) < self.best.rank:
            self.best = replace(self.best, params=params.copy(), cost=cost, excess=excess)
        return value, pullback(weights)


def descend(start: Candidate, model: Model, objective: Objective, iterations: int) -> Candidate:
    """The best point met within `iterations` steps of `start`, which may be zero."""
    objective = objective.reading(start.family.inside)
    tracker, params = _Tracker(start, model, objective), start.params
    tracker(params)
    if iterations == 0:
        return tracker.best
    from scipy.optimize import Bounds, minimize

    low, high = start.family.bounds
    scale = 1 / objective.scale

    def scaled(point: Reals) -> tuple[float, Reals]:
        value, gradient = tracker(point)
        return scale * value, scale * gradient

    stages = 1 if objective.alarm is None else 4
    options = {"maxiter": -(-iterations // stages), "maxcor": 30, "ftol": 1e-13, "gtol": 1e-8}
    options["maxfun"] = 2 * options["maxiter"] + 10
    for _ in range(stages):
        params = minimize(
            scaled, params, jac=True, method="L-BFGS-B", bounds=Bounds(low, high), options=options
        ).x
        if objective.alarm is not None:
            tracker(params)
            tracker.multiplier = max(0.0, tracker.multiplier + _STIFFNESS * tracker.violation)
    for _ in range(8 if objective.alarm is not None else 0):
        if abs(tracker.violation) < CAP_MARGIN / 2:
            break
        params = np.clip(params - _towards_cap(model, objective, params, low < high), low, high)
        tracker(params)
    return replace(tracker.best, multiplier=tracker.multiplier)


def _towards_cap(model: Model, objective: Objective, params: Reals, movable: np.ndarray) -> Reals:
    """Newton's step on the cap alone."""
    assert objective.alarm is not None
    p_zero, pullback = model(params)
    alarm = max(objective.alarm(p_zero), 1e-12)
    slope = movable * pullback(objective.alarm.weights / alarm)
    return (math.log(alarm) + CAP_MARGIN) * slope / (slope @ slope + 1e-12)
