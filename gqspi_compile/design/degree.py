"""Choose the degree: the least that reaches a target, or the best on a noisy device."""

import math

from ..problem import Problem
from ..problem.rules import degree_limit
from ..progress import progress
from .attempts import Attempts, Interrupted
from .design import Design
from .target import least_for_target

IDEAL_DEGREE = 13
"""Without noise more gates never hurt. So where nothing else sets the degree it is this one, the
paper's own, at which a free search takes seconds.
"""
_GROWTH = 1.4
"""From one degree tried on a device to the next."""
_PRICE_OF_DEPTH = 1e-5
"""For each unit of degree. It settles ties in favour of the shorter circuit."""
_DEAR_DEGREE = 14
"""From here on free kicks are slow to try, and one step without a gain ends the climb."""
_FREE_GAIN = 0.02
"""Short searches of free kicks differ by this share by chance, so more gates must gain more."""


def choose_degree(problem: Problem) -> Design:
    with progress("choosing the degree", unit=" designs") as advance:
        attempts = Attempts(problem, advance)
        try:
            attempts.skip_those_over_cap()
            if problem.target_error is None:
                return attempts.full(best_degree(attempts))
            return least_for_target(attempts, problem.target_error)
        except Interrupted as stopped:
            return stopped.best


def best_degree(attempts: Attempts, most: int | None = None) -> int:
    """On a device, climb until decoherence has cost more than depth gained, twice running."""
    problem = attempts.problem
    limit, free = min(degree_limit(problem)[0], most or 2**31), problem.protocol == "free"
    if problem.device is None:
        return min(most or IDEAL_DEGREE, limit)

    def score(degree: int) -> float:
        margin = (1 + _FREE_GAIN) ** math.log(degree, _GROWTH) if free else 1.0
        return margin * attempts.estimate(degree) + _PRICE_OF_DEPTH * degree

    def climbing(ladder: list[int]) -> bool:
        patience = 1 if free and ladder[-1] >= _DEAR_DEGREE else 2
        gaining = len(ladder) < 3 or min(ladder, key=score) in ladder[-patience:]
        return gaining or attempts.is_too_shallow(ladder[-1])

    ladder = [min(2 if free else attempts.lowest, limit)]
    while ladder[-1] < limit and climbing(ladder):
        ladder.append(min(limit, math.ceil(ladder[-1] * _GROWTH)))
    best = min(ladder, key=score)
    if free and best == ladder[0]:  # Two gates are tried only if four were already too many.
        return min({1, best}, key=score)
    step = 0 if free else max(1, best // 6)
    while step:
        best = min({max(1, best - step), best, min(limit, best + step)}, key=score)
        step //= 2
    return best
