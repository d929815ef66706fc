"""Descent under a device's noise, on an engine that is fitted afresh to each candidate."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Reals
from ...errors import InputError
from ...problem.objective import Objective, objective_at
from ..families.family import Candidate
from ..search import refit
from ..search.descent import Model, model_of
from ..search.race import Outcome
from .device_engine import DeviceEngines

_USUAL_ERROR, _FINEST_TOLERANCE = 0.05, 2e-5
"""The error that the tolerances are stated for, and the least that single precision can meet."""
_USUAL_WORK = 6.0
"""The `work` of one step for 18 kicks at 48 levels or so. No step counts as less."""
_STEPS_PER_FIT = 3
_LEAST_ROUND = 10
"""Fewer steps than this do not pay for the fit that judges them."""
_MOST_OVERDRAFT = 8
"""Even the shortest round may take more work than was allowed, but only by this factor."""


@dataclass(frozen=True)
class DeviceAccuracy:
    """How closely a descent follows the device.

    `tolerance` is the share of the cost's range that the cutoff and the points may each move.
    `nodes` average over each drive's error.
    `alarm_shift` is what the model is known to miss of the false alarms, as a share of their cap.
    """

    tolerance: float
    nodes: int
    alarm_shift: float = 0.0

    def suited_to(self, leader: Candidate) -> "DeviceAccuracy":
        """Finer where the leader's errors, or the false alarms allowed, are rarer than usual."""
        problem = leader.family.problem
        rarest = min(leader.cost / objective_at(problem, 0).scale, problem.max_false_alarm or 1.0)
        tolerance = self.tolerance * min(1.0, rarest / _USUAL_ERROR)
        return replace(self, tolerance=max(tolerance, _FINEST_TOLERANCE))

    def engines(self, candidate: Candidate) -> DeviceEngines:
        family = candidate.family
        problem, layers = family.problem, family.layers(candidate.params)
        engines = DeviceEngines(layers, problem, self.nodes)
        objective = objective_at(problem, candidate.resolution)
        parts = [objective.cost] if objective.alarm is None else [objective.cost, objective.alarm]
        weights = sum(
            np.abs(part.weights) / max(np.abs(part.weights).sum(), 1e-300) for part in parts
        )
        engines.fit(objective.nodes, np.asarray(weights), self.tolerance)
        return engines

    def fit(self, candidate: Candidate) -> tuple[Objective, Model]:
        return self.fit_by(self.engines(candidate), candidate)

    def fit_by(self, engines: DeviceEngines, candidate: Candidate) -> tuple[Objective, Model]:
        objective, model = refit.resolved_objective(
            candidate, lambda values: model_of(candidate.family, engines.at(values)), self.tolerance
        )
        if (alarm := objective.alarm) is not None:
            shifted = replace(alarm, constant=alarm.constant + self.alarm_shift)
            objective = replace(objective, alarm=shifted)
        return objective, model

    def work_of_step(self, candidate: Candidate) -> float:
        """What one step of this circuit counts as."""
        engines = self.engines(candidate)
        return _counted_as(engines, self.fit_by(engines, candidate)[0])

    def descend(
        self, start: Candidate, rounds: Sequence[refit.Round], most: float = math.inf
    ) -> Outcome:
        """Run the rounds, cut short to count as about `most` steps.

        A candidate that is too large to simulate, or to play, comes back with an infinite cost.
        """
        spent, each = 0.0, 1.0

        def counted_fit(candidate: Candidate) -> tuple[Objective, Model]:
            nonlocal spent, each
            engines = self.engines(candidate)
            objective, model = self.fit_by(engines, candidate)
            each = _counted_as(engines, objective)
            spent += each * _STEPS_PER_FIT

            def counted(params: Reals) -> tuple[Reals, Callable[[Reals], Reals]]:
                nonlocal spent
                spent += each
                return model(params)

            return objective, counted

        def affordable() -> Iterator[refit.Round]:
            has_stepped = False
            for planned in rounds:
                steps = min(planned.iterations, (most - spent) / each)
                if has_stepped and steps < _LEAST_ROUND:
                    return
                if _LEAST_ROUND * each > _MOST_OVERDRAFT * most:
                    return
                has_stepped = planned.iterations > 0
                yield planned._replace(iterations=has_stepped * int(max(steps, _LEAST_ROUND)))

        try:
            found = refit.in_rounds(start, affordable(), counted_fit)
        except InputError:
            return Outcome([replace(start, cost=math.inf, excess=math.inf)], spent + _LEAST_ROUND)
        return Outcome([found], spent)


def _counted_as(engines: DeviceEngines, objective: Objective) -> float:
    return max(1.0, engines.work(objective.nodes) / _USUAL_WORK)


ROUGH = DeviceAccuracy(tolerance=1e-3, nodes=2)
"""Enough to tell basins apart."""
FINE = DeviceAccuracy(tolerance=5e-5, nodes=3)
"""For the last rounds."""


def rough_for(field: Sequence[Candidate]) -> DeviceAccuracy:
    return ROUGH.suited_to(field[0]) if field else ROUGH
