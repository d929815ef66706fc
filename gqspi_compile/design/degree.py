"""Choose the degree: the least that reaches a target, or the best on a noisy device."""

import math

from ..problem import Problem
from ..problem.rules import degree_limit
from ..progress import progress
from .attempts import Attempts, Interrupted, too_shallow
from .design import Design
from .target import least_for_target


def choose_degree(problem: Problem) -> Design:
    with progress("choosing the degree", unit=" designs") as advance:
        attempts = Attempts(problem, advance)
        try:
            attempts.skip_those_over_cap()
            if problem.target_error is None:
                return attempts.full(_best_on_device(attempts))
            return least_for_target(attempts, problem.target_error)
        except Interrupted as stopped:
            return stopped.best


def _best_on_device(attempts: Attempts) -> int:
    """Climb until decoherence has cost more than depth gained, twice running."""
    problem = attempts.problem
    limit, free = degree_limit(problem)[0], problem.protocol == "free"

    def score(degree: int) -> float:
        design = attempts.quick(degree)
        return design.cost + design.cap_excess + 1e-5 * degree

    def climbing(ladder: list[int]) -> bool:
        gaining = len(ladder) < 3 or min(ladder, key=score) in ladder[-2:]
        return gaining or too_shallow(attempts.quick(ladder[-1]))

    ladder = [2 if free else attempts.lowest]
    while ladder[-1] < limit and climbing(ladder):
        ladder.append(min(limit, math.ceil(ladder[-1] * 1.4)))
    best = min(ladder, key=score)
    step = 0 if free else max(1, best // 6)
    while step:
        best = min({max(1, best - step), best, min(limit, best + step)}, key=score)
        step //= 2
    return best
