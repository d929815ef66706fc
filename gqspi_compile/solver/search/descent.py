"""Local descent on an objective, with the false-alarm cap held by an augmented Lagrangian."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Reals
from ...problem.objective import Objective
from ...simulation.engine import Engine
from ...workers import stop_if_cancelled
from ..families.family import Bounds, Candidate, Curvature, Family

Model = Callable[[Reals], tuple[Reals, Callable[[Reals], Reals]]]
"""An engine seen through a family: from parameters to probabilities, and back to a gradient."""
Function = Callable[[Reals], tuple[float, Callable[[], Reals]]]
"""Gives a value, of the order of one or less, and its gradient if that is then asked for."""
Minimiser = Callable[
    [Function, Reals, Bounds, int, Curvature | None], tuple[Reals, Curvature | None]
]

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


def limited_memory(
    function: Function, start: Reals, bounds: Bounds, iterations: int, _: Curvature | None
) -> tuple[Reals, None]:
    """SciPy's L-BFGS-B, which suits thousands of parameters and needs no compiled kernel."""
    from scipy import optimize

    def with_gradient(params: Reals) -> tuple[float, Reals]:
        value, gradient = function(params)
        return value, gradient()

    options = {"maxiter": iterations, "maxfun": 2 * iterations + 10, "maxcor": 30}
    return optimize.minimize(
        with_gradient, start, jac=True, method="L-BFGS-B", bounds=optimize.Bounds(*bounds),
        options=options | {"ftol": 1e-13, "gtol": 1e-8},
    ).x, None  # fmt: skip


class _Tracker:
    """Evaluates the augmented Lagrangian, and remembers the best point that it has seen."""

    def __init__(self, start: Candidate, model: Model, objective: Objective) -> None:
        self.model, self.objective, self.multiplier = model, objective, start.multiplier
        self.best, self.rank = start.params, (math.inf, math.inf)
        self.violation, self.scale = 0.0, 1 / objective.scale

    def __call__(self, params: Reals) -> tuple[float, Callable[[], Reals]]:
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
        return self.scale * value, lambda: self.scale * pullback(weights)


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
    tracker(params)
    if iterations and objective.alarm is None:
        params, curvature = minimise(tracker, params, bounds, iterations, curvature)
    elif iterations:
        for _ in range(_CAP_STAGES):
            share = math.ceil(iterations / _CAP_STAGES)
            params, curvature = minimise(tracker, params, bounds, share, curvature)
            tracker(params)
            tracker.multiplier = max(0.0, tracker.multiplier + _STIFFNESS * tracker.violation)
        for _ in range(_CAP_NEWTON_STEPS):
            if abs(tracker.violation) < CAP_MARGIN / 2:
                break
            step = _towards_cap(model, objective, params, np.less(*bounds))
            tracker(params := np.clip(params - step, *bounds))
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
