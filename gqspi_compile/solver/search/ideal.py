"""Descent on ideal gates, with the compiled engine on a grid fitted to each candidate."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import Reals, Values
from ...problem.objective import Objective, objective_at
from ...simulation.coordinates import Coordinates
from ...simulation.engine import Layers
from ...simulation.grid import probe_radius
from ...simulation.pure.engine import PureEngine, kick_maps
from ..families.family import Candidate, probe_of
from ..families.free import Free
from . import refit
from .descent import CAP_MARGIN, Model, model_of
from .free_model import FreeModel
from .penalty import Penalty

_GRID_SDS = 5
"""The grid holds a signal this far out in its own noise."""
_CHECKS = 7
_GROWTH, _MARGIN = 1.05, 0.5
"""The room on the grid for a state to spread during a round: a factor, and then a distance."""
_LEAST_SHARE = 0.6
"""Of the probe's radius, which no extent falls below."""
_USUAL_ERROR = 0.03
"""The error for which `ROUGH` and `FINE` are set."""
_FINEST_FACTOR, _FINEST_TOLERANCE = 1e-4, 2e-8
"""The rules for the points are themselves good to little more than this."""
_SINGLE_TOLERANCE = 5e-6
"""The least tolerance that rounding in single precision leaves within reach."""


@dataclass(frozen=True)
class Accuracy:
    """The density left off the grid, the error allowed to the points, and the arithmetic.

    With a `penalty`, the cost of free kicks includes that guess at what a device's pulses add.
    False alarms are held to `cap_share` of their cap, which leaves room for a device's noise.
    """

    tail: float
    tolerance: float
    precision: type[np.floating] = np.float32
    penalty: Penalty | None = None
    cap_share: float = 1.0

    def suited_to(self, leader: Candidate) -> Self:
        """Finer where the leader's errors, or the false alarms allowed, are rarer than usual."""
        problem = leader.family.problem
        cost = leader.cost / objective_at(problem, 0).scale
        rarest = min(cost, problem.max_false_alarm or 1.0)
        factor = float(np.clip(rarest / _USUAL_ERROR, _FINEST_FACTOR, 1))
        tolerance = max(self.tolerance * factor, _FINEST_TOLERANCE)
        # A cap is met to within `CAP_MARGIN`, which single precision does not resolve.
        is_exact = problem.max_false_alarm is not None and self.tolerance <= CAP_MARGIN
        needs_double = is_exact or tolerance < _SINGLE_TOLERANCE
        precision = np.float64 if needs_double else np.float32
        return replace(self, tail=self.tail * factor, tolerance=tolerance, precision=precision)

    def extents(self, candidate: Candidate, layers: Layers) -> Reals:
        """How far a grid must reach, measured on one that holds every branch."""
        problem = candidate.family.problem
        kind, probe, noise = problem.signal_kind, probe_of(problem), problem.signal_noise
        low, high = np.add(problem.support, [-_GRID_SDS * noise, _GRID_SDS * noise])
        # A shift changes only the phases of the branches, so any few values show their reach.
        checks, start = kind.spanning(low, high, _CHECKS), Coordinates.of(probe)
        parts = np.stack([layers.alphas.real, layers.alphas.imag])
        before = np.abs(kick_maps(start)[:, :2] @ parts[:, : layers.split])
        after = np.abs(kick_maps(start.signalled(kind, checks))[:, :2] @ parts[:, layers.split :])
        in_p, in_x = before[0].sum(1) + after.sum(2).max(0)
        radius = probe_radius(probe)
        wide = PureEngine(kind, probe, checks, radius + np.array([in_x, in_p]), self.precision)
        return _GROWTH * np.maximum(wide.reach(layers, self.tail), _LEAST_SHARE * radius) + _MARGIN

    def fit(self, candidate: Candidate) -> tuple[Objective, Model]:
        family = candidate.family
        kind, probe = family.problem.signal_kind, probe_of(family.problem)
        extents = self.extents(candidate, family.layers(candidate.params))

        def model_at(values: Values) -> Model:
            engine = PureEngine(kind, probe, values, extents, self.precision)
            return (
                FreeModel(family, engine) if isinstance(family, Free) else model_of(family, engine)
            )

        objective, model = refit.resolved_objective(candidate, model_at, self.tolerance)
        if (alarm := objective.alarm) is not None:
            alarm = replace(alarm, weights=alarm.weights / self.cap_share)
            objective = replace(objective, alarm=alarm)
        if self.penalty is not None and isinstance(model, FreeModel):
            return model.penalised(objective, self.penalty)
        return objective, model

    def improve(self, candidate: Candidate, iterations: int) -> Candidate:
        return refit.improve(candidate, iterations, self.fit)


ROUGH = Accuracy(tail=1e-4, tolerance=6e-4)
"""Enough to tell basins apart."""
FINE = Accuracy(tail=1e-7, tolerance=1e-5)
"""For the last rounds, whose cost a second route confirms."""
