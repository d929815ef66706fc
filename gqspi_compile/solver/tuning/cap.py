"""Hold a tuned circuit's false alarms under their cap, as the reporting simulators count them."""

import math
from dataclasses import replace

import numpy as np

from ...passes import as_run
from ...problem.objective import objective_at
from ...simulation import response_of
from ..families.family import Candidate
from ..search.refit import Heat
from .fidelity import FINE

_MARGIN = 5e-4
"""The share of the cap that is left spare, as single precision cannot aim any closer."""
_ROUNDS, _STEPS = 3, 24
_FINER_POINTS = 4
"""Rungs of the ladder of points, above those that the descent found enough."""


def held_under_cap(candidate: Candidate) -> Candidate:
    """Each round measures what the fast model misses, and descends with that added to it."""
    fidelity, problem = FINE.suited_to(candidate), candidate.family.problem
    objective = objective_at(problem, candidate.resolution + _FINER_POINTS)
    if objective.alarm is None or math.isinf(candidate.cost):
        return candidate
    sizes = np.abs(objective.nodes) if problem.signal_kind.is_complex else objective.nodes
    for _ in range(_ROUNDS):
        circuit = as_run(candidate.family.circuit(candidate.params), problem)
        true = objective.alarm(response_of(circuit, sizes.min(), sizes.max())(objective.nodes))
        if true <= 1 - _MARGIN / 4 and (fidelity.alarm_shift or true > 1 - 10 * _MARGIN):
            return replace(candidate, excess=0.0)
        fitted, model = replace(fidelity, alarm_shift=0.0).fit(candidate)
        alarm = fitted.reading(candidate.family.inside).alarm
        assert alarm is not None
        shift = true - alarm(model(candidate.params)[0]) + _MARGIN
        fidelity = replace(fidelity, alarm_shift=shift)
        candidate = fidelity.race(candidate, [Heat(_STEPS)]).result
    return candidate
