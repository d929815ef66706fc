"""Descent under a device's noise, on an engine that is fitted afresh to each candidate."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...problem.objective import Objective, objective_at
from ..families.family import Candidate
from ..search import refit
from ..search.descent import Model, model_of
from .device_engine import DeviceEngines


@dataclass(frozen=True)
class Fidelity:
    """How closely a descent follows the device.

    `tolerance` is the share of the cost's range that the cutoff and the points may each move.
    `nodes` average over each drive's error. Without `echo_twists`, χ·n is ignored in the echoes.
    """

    tolerance: float
    nodes: int
    echo_twists: bool

    def engines(self, candidate: Candidate) -> DeviceEngines:
        family = candidate.family
        problem, layers = family.problem, family.layers(candidate.params)
        engines = DeviceEngines(layers, problem, self.nodes, echo_twists=self.echo_twists)
        objective = objective_at(problem, candidate.resolution)
        parts = [objective.cost] if objective.alarm is None else [objective.cost, objective.alarm]
        weights = sum(
            np.abs(part.weights) / max(np.abs(part.weights).sum(), 1e-300) for part in parts
        )
        engines.fit(objective.nodes, np.asarray(weights), self.tolerance)
        return engines

    def fit(self, candidate: Candidate) -> tuple[Objective, Model]:
        engines = self.engines(candidate)
        return refit.resolved_objective(
            candidate, lambda values: model_of(candidate.family, engines.at(values)), self.tolerance
        )

    def improve(self, candidate: Candidate, iterations: int) -> Candidate:
        """A candidate that is too large to simulate, or to play, comes back with no cost."""
        try:
            return refit.improve(candidate, iterations, self.fit)
        except InputError:
            return replace(candidate, cost=math.inf, excess=math.inf)


ROUGH = Fidelity(tolerance=5e-4, nodes=2, echo_twists=False)
"""Enough to tell basins apart."""
FINE = Fidelity(tolerance=5e-5, nodes=3, echo_twists=True)
"""For the last rounds."""
