"""How a search climbs through the degrees."""

from ..problem import Problem
from ..problem.objective import objective_at

IDEAL_DEGREE = 13
"""Without noise more gates never hurt. So where nothing else sets the degree it is this one, the
paper's own, at which a free search takes seconds.
"""
USUAL_DEGREE = 7
"""On a device. Where the degree is open, κ is chosen for this one."""
GROWTH = 1.4
"""From one degree tried on a device to the next."""
_BLIND_DEGREE, _BLIND_SHARE = 12, 0.98
"""Below this degree, a design with this share of a guess's cost may just need more gates."""
_DEEPEST_FOR_CAP = {True: 256, False: 12}
"""By whether the programme applies, which rules a degree out at once. A search is slow at each."""


def is_too_shallow(problem: Problem, degree: int, cost: float) -> bool:
    """Whether a circuit of this cost cannot yet see the question, as with a narrow band."""
    guess = objective_at(problem, 0).guess * (1 - (problem.max_false_alarm or 0.0))
    return degree < _BLIND_DEGREE and cost > _BLIND_SHARE * guess


def deepest_for_cap(problem: Problem) -> int:
    """How far to climb while no circuit keeps the false alarms under their cap."""
    return _DEEPEST_FOR_CAP[problem.signal_kind.is_periodic]
