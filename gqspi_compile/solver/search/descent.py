"""Local descent on an objective, with the false-alarm cap held by an augmented Lagrangian."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Reals
from ...problem.objective import Objective
from ...simulation.engine import Engine
from ...workers import stop_if_cancelled
from ..families.family import Candidate, Family
from .minimisers import Minimiser, limited_memory

Model = Callable[[Reals], tuple[Reals, Callable[[Reals], Reals]]]
"""An engine seen through a family: from parameters to probabilities, and back to a gradient."""

CAP_MARGIN = 2e-5
"""Descent aims this far, relatively, below the cap, so that rounding cannot break it."""
_STIFFNESS = 4.0
"""Of the penalty on the logarithm of the false alarms. A stiffer one slows the descent."""
_CAP_STAGES = 4
"""The multiplier is corrected after each."""
_CAP_NEWTON_STEPS = 8


def model_of(family: Family, engine: Engine) -> Model:
    def model(params: Reals) -> tuple[Reals, Callable[[Reals], Reals]]:
        p_zero, pullback = engine(family.layers(params))
        return p_zero, lambda weights: family.gradient(params, pullback(weights))

    return model


class _Tracker:
    """Evaluates the augmented Lagrangian, and remembers the best point that it has seen."""

    def __init__(self, start: Candidate, model: Model, objective: Objective) -> None:
        self.model, self.objective, self.multiplier = model, objective, start.multiplier
        self.best, self.rank = start.params, (math.inf, math.inf)
        self.violation, self.scale = 0.0, 1 / objective.scale

    def visit(self, params: Reals) -> tuple[float, Callable[[], Reals]]:
        stop_if_cancelled()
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
        if (excess, cost) < self.rank:
            self.best, self.rank = params.copy(), (excess, cost)
        return value, lambda: pullback(weights)

    def __call__(self, params: Reals) -> tuple[float, Reals]:
        value, gradient = self.visit(params)
        return self.scale * value, self.scale * gradient()


def descend(
    start: Candidate,
    model: Model,
    objective: Objective,
    iterations: int,
    minimise: Minimiser = limited_memory,
) -> Candidate:
    """The best point met within `iterations` steps of `start`, which may be zero."""
    objective, bounds = objective.reading(start.family.inside), start.family.bounds
    tracker, params, curvature = _Tracker(start, model, objective), start.params, start.curvature
    tracker.visit(params)
    if iterations and objective.alarm is None:
        params, curvature = minimise(tracker, params, bounds, iterations, curvature)
    elif iterations:
        for _ in range(_CAP_STAGES):
            share = math.ceil(iterations / _CAP_STAGES)
            params, curvature = minimise(tracker, params, bounds, share, curvature)
            tracker.visit(params)
            tracker.multiplier = max(0.0, tracker.multiplier + _STIFFNESS * tracker.violation)
        for _ in range(_CAP_NEWTON_STEPS):
            if abs(tracker.violation) < CAP_MARGIN / 2:
                break
            step = _towards_cap(model, objective, params, np.less(*bounds))
            tracker.visit(params := np.clip(params - step, *bounds))
    excess, cost = tracker.rank
    return replace(
        start, params=tracker.best, cost=cost, excess=excess,
        multiplier=tracker.multiplier, curvature=curvature,
    )  # fmt: skip


def _towards_cap(model: Model, objective: Objective, params: Reals, movable: np.ndarray) -> Reals:
    """Newton's step on the cap alone."""
    assert objective.alarm is not None
    p_zero, pullback = model(params)
    alarm = max(objective.alarm(p_zero), 1e-12)
    slope = movable * pullback(objective.alarm.weights / alarm)
    return (math.log(alarm) + CAP_MARGIN) * slope / (slope @ slope + 1e-12)
