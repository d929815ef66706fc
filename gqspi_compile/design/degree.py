"""Choose the degree: the least that reaches a target, or the best on a noisy device."""

import math
from collections.abc import Callable
from functools import cache

from ..errors import InputError
from ..printing import figure
from ..problem import Problem
from ..problem.rules import degree_limit
from ..progress import progress
from ..solver.kappa import promising_kappas, rough_bound
from ..workers import one_thread
from .assemble import INTERRUPTED, design_at
from .design import Design

_SCOUTING = 0.12
"""The share of the effort spent on a degree that is only being considered."""


class _Stopped(Exception):
    """Ctrl-C cut a solve short, and left this design."""

    def __init__(self, design: Design) -> None:
        self.design = design


def choose_degree(problem: Problem) -> Design:
    tried: list[Design] = []
    with progress("choosing the degree", unit=" designs") as advance:

        @cache
        def attempt(degree: int, full: bool) -> Design:
            effort = problem.effort * (1 if full else _SCOUTING)
            tried.append(design_at(problem, degree, effort=effort, tune=full))
            if tried[-1].method.endswith(INTERRUPTED):
                raise _Stopped(min(tried, key=lambda design: design.cost))
            advance()
            return tried[-1]

        try:
            if problem.target_error is None:
                return attempt(_best_on_device(problem, attempt), True)
            return _least_for_target(problem, problem.target_error, attempt)
        except _Stopped as stopped:
            return stopped.design


Attempt = Callable[[int, bool], Design]


def _least(reaches: Callable[[int], bool], too_low: int, enough: int) -> int:
    while enough - too_low > 1:
        middle = (too_low + enough) // 2
        too_low, enough = (too_low, middle) if reaches(middle) else (middle, enough)
    return enough


def _best_on_device(problem: Problem, attempt: Attempt) -> int:
    """Climb until decoherence has cost more than depth gained, twice running."""
    limit, free = degree_limit(problem)[0], problem.protocol == "free"

    def score(degree: int) -> float:
        design = attempt(degree, False)
        # Before tuning, a capped design may break its cap; charge it for the excess.
        excess = max(0.0, design.false_alarm_rate - (problem.max_false_alarm or 1.0))
        return design.cost + excess + 1e-5 * degree

    ladder = [2 if free else 1]
    while ladder[-1] < limit and (
        len(ladder) < 3
        or min(map(score, ladder[-2:])) < min(map(score, ladder[:-2]))
        or _flat(attempt(ladder[-1], False))
    ):
        ladder.append(min(limit, math.ceil(ladder[-1] * 1.4)))
    best = min(ladder, key=score)
    step = 0 if free else max(1, best // 6)
    while step:
        best = min({max(1, best - step), best, min(limit, best + step)}, key=score)
        step //= 2
    return best


def _flat(design: Design) -> bool:
    """Whether the circuit is still too shallow to see the bands, as with a narrow one."""
    return (
        design.degree < 12
        and design._ideal.errors.cost(design.problem) > 0.98 * design.baselines.guess
    )


def _proven_minimum(problem: Problem, target: float, limit: int) -> tuple[int, float]:
    """The least degree that the bound does not rule out (past `limit` if none), and its bound."""
    if problem.signal != "displacement" or problem.protocol == "free":
        return 1, 0.0
    plain = problem.replace(miss_cost=1, false_alarm_cost=1, max_false_alarm=None)
    chosen = cache(lambda degree: promising_kappas(plain, degree, width=0.0)[0])

    @cache
    def bound(degree: int) -> float:
        return rough_bound(plain, problem.kappa or chosen(min(degree, 48)), degree)

    too_low, degree = 0, 1
    with one_thread():
        while bound(degree) > target:
            if degree == limit or (
                degree >= 256
                and _hopeless(bound(degree // 2), bound(degree), degree, limit, target)
            ):
                return limit + 1, bound(degree)
            too_low, degree = degree, min(2 * degree, limit)
        # The bound falls about as 1/d, which narrows the search before it starts.
        guess = math.ceil(degree * bound(degree) / target)
        for near in (int(0.97 * guess), int(1.03 * guess) + 1):
            if too_low < near < degree:
                too_low, degree = (near, degree) if bound(near) > target else (too_low, near)
        degree = _least(lambda d: bound(d) <= target, too_low, degree)
    return degree, bound(degree)


def _hopeless(before: float, now: float, degree: int, limit: int, target: float) -> bool:
    """Whether the error, falling by its last doubling's factor and then some, still misses."""
    factor = min(1.0, now / max(before, 1e-300)) ** 1.3
    return now * factor ** math.log2(limit / degree) > target


def _least_for_target(problem: Problem, target: float, attempt: Attempt) -> Design:
    limit = degree_limit(problem)[0]
    floor, bound = _proven_minimum(problem, target, limit)
    if floor > limit:
        cause = f"the lower bound is still {figure(bound)} at a far higher degree, and falls too slowly to reach it by the limit of {limit}"
        raise _unreachable(attempt(min(16, limit), False), cause)

    first = attempt(min(floor, 4), False)
    quiet = problem.device is None and problem.dephasing is None
    tight = quiet and problem.signal == "displacement" and problem.protocol != "free"
    degree = floor if tight and first.kappa * floor < 1 else max(min(floor, 4), 1)
    trail = [attempt(degree, False)]
    while trail[-1].p_err > target:
        best, last = min(trail, key=lambda design: design.p_err), trail[-1]
        if last.degree == limit or _stalled(trail, target):
            if best.p_err < 1.1 * target and (best := attempt(best.degree, True)).p_err <= target:
                trail = [design for design in trail if design.degree < best.degree] + [best]
                break
            raise _unreachable(
                best,
                "more depth has stopped helping"
                if last.degree < limit
                else f"the limit is degree {limit}",
            )
        growth = min(2.0 if tight else 1.5, max(last.p_err / target, 1 + 0.04 * (len(trail) - 1)))
        trail.append(attempt(min(limit, math.ceil(last.degree * growth)), False))

    def passing(degree: int) -> Design | None:
        """A near miss gets the full effort before it is given up."""
        design = attempt(degree, False)
        settled = design.lower_bound is not None and design.p_err < 1.002 * design.lower_bound
        if target < design.p_err < (1.03 if tight else 1.25) * target and not settled:
            design = attempt(degree, True)
        return design if design.p_err <= target else None

    too_low = max(
        [
            floor - 1 if problem.kappa else int(0.9 * floor) - 1,
            0,
            *(d.degree - 1 for d in trail[:-1]),
        ]
    )
    degree = _least(lambda d: passing(d) is not None, too_low, trail[-1].degree)
    found = passing(degree) or trail[-1]
    if (
        problem.device is None
        and found.lower_bound is not None
        and found.p_err < 1.002 * found.lower_bound
    ):
        return found
    full = attempt(degree, True)
    return full if full.p_err <= target and (full.cost <= found.cost or problem.device) else found


def _stalled(trail: list[Design], target: float) -> bool:
    """Whether error = floor + c/degree, through the last steps, has its floor above the target."""
    if len(trail) < 3 or trail[-1].degree < 8 or _flat(trail[-1]):
        return False
    last = trail[-1]
    if last.lower_bound is not None and last.p_err < 1.3 * last.lower_bound:
        return False
    earlier = [design for design in trail if design.degree <= last.degree / 1.4]
    if not earlier:
        return False
    first = earlier[-1]
    slope = max(0.0, first.p_err - last.p_err) / (1 / first.degree - 1 / last.degree)
    return last.p_err - (2.0 if last.angles is None else 1.2) * slope / last.degree > target


def _unreachable(best: Design, cause: str) -> InputError:
    p = best.problem
    remedies = [
        ("the free protocol", p.protocol != "free" and best.kappa > 0.01),
        ("a larger max_kick or effort", p.protocol == "free"),
        ("a squeezed probe", p.signal == "displacement" and best.kappa > 0.01),
        ("a quieter device", p.device is not None),
        ("less noise on the signal", p.signal_noise > 0),
        ("leaving kappa to the compiler", p.kappa is not None and p.range is not None),
        ("offset auto", p.offset != "auto"),
        ("a guard band", True),
    ]
    return InputError(
        f"the target error {p.target_error:g} is out of reach: {cause}. The best error found is "
        f"{figure(best.p_err)}, at degree {best.degree}. What would lower it: "
        f"{', '.join(remedy for remedy, applies in remedies if applies)}, or several shots"
    )
