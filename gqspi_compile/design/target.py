"""The least degree that reaches a target error, or a prompt refusal."""

import math
from functools import cache

from ..bisection import doublings, least
from ..errors import InputError
from ..printing import figure
from ..problem import Problem
from ..problem.rules import PLAIN_ERROR, degree_limit, has_programme, is_noiseless
from ..progress import progress
from ..solver.search.kappa import promising_kappas, rough_bound
from ..workers import one_thread
from .attempts import Attempts, Interrupted
from .design import Design

_SHALLOW = 4
"""Where the climb starts if the bound cannot be trusted to be near the error."""
_NEAR_MISS = {True: 1.03, False: 1.25}
"""By whether the programme applies: what a full search may gain over a quick one, as a factor."""
_LAST_CHANCE = {True: 1.1, False: 1.3}
"""The same before a refusal, by whether the circuit has the paper's form."""
_SETTLED = 1.003
"""Within this factor of its bound, a design gains nothing from a full search."""
_KAPPA_DOUBT = 0.9
"""A κ that is chosen anew may reach the target at this share of the degree that the bound asks."""
_KAPPA_DEGREE = 48
"""The best κ hardly moves past this degree, and scanning for it grows slow."""
_HOPELESS_FROM, _OPTIMISM = 512, 1.3
"""From this degree the bound is extrapolated, as if it fell with this power of its last fall."""
_MOST_GROWTH, _GROWTH_PER_TRY = 1.7, 0.04
"""Of the degree in one step of the climb. The least step grows with each that was not enough."""
_STALL_SPAN, _STALL_DEGREE = 1.4, 8
"""A stall is judged between degrees this far apart, and not below this degree."""
_DEPTH_GAIN = {True: 1.2, False: 2.0}
"""By whether the circuit has the paper's form: the room left for depth to beat the fitted trend."""


def least_for_target(problem: Problem) -> Design:
    assert problem.target_error is not None
    with progress("choosing the degree", unit=" designs") as advance:
        attempts = Attempts(problem, advance)
        try:
            attempts.skip_those_over_cap()
            return _least(attempts, problem.target_error)
        except Interrupted as stopped:
            return stopped.best


def _least(attempts: Attempts, target: float) -> Design:
    problem = attempts.problem
    convex = has_programme(problem)
    floor = _least_by_bound(attempts, target) if convex else 1
    small_kicks = convex and attempts.quick(min(floor, _SHALLOW)).kappa * floor < 1
    noiseless = is_noiseless(problem)
    trail = _climb(attempts, target, floor if small_kicks and noiseless else min(floor, _SHALLOW))

    def passing(degree: int) -> Design | None:
        """A near miss gets the full effort before it is given up."""
        design = attempts.quick(degree)
        near = _NEAR_MISS[convex] * target
        if (
            design.p_err < near
            and not _settled(design)
            and (design.p_err > target or not noiseless)
        ):
            design = attempts.full(degree)
        return design if design.p_err <= target else None

    # The bound rules a degree out only at the kappa for which it was computed.
    ruled_out = floor - 1 if problem.kappa else int(_KAPPA_DOUBT * floor) - 1
    too_low = max(0, ruled_out, *(design.degree - 1 for design in trail[:-1]))
    degree = least(lambda d: passing(d) is not None, too_low, trail[-1].degree)
    found = passing(degree) or trail[-1]
    if _settled(found):
        return found
    full = attempts.full(degree)
    return full if full.p_err <= target and (full.cost <= found.cost or not noiseless) else found


def _settled(design: Design) -> bool:
    return design.cost_bound is not None and design.cost < _SETTLED * design.cost_bound + 1e-9


def _least_by_bound(attempts: Attempts, target: float) -> int:
    """The least degree that the lower bound does not rule out."""
    problem, limit = attempts.problem, degree_limit(attempts.problem)[0]
    plain = problem.replace(**PLAIN_ERROR)
    chosen = cache(lambda degree: promising_kappas(plain, degree, width=0.0)[0])

    @cache
    def bound(degree: int) -> float:
        with one_thread():
            return rough_bound(plain, problem.kappa or chosen(min(degree, _KAPPA_DEGREE)), degree)

    def hopeless(degree: int) -> bool:
        """Whether the bound, falling somewhat faster than at its last doubling, still misses."""
        factor = min(1.0, bound(degree) / bound(degree // 2)) ** _OPTIMISM
        return bound(degree) * factor ** math.log2(limit / degree) > target

    def narrowed(too_low: int, enough: int) -> tuple[int, int]:
        """The bound falls about as 1/d, which narrows the bisection before it starts."""
        guess = enough * bound(enough) / target
        for near in (int(0.97 * guess), int(1.03 * guess) + 1):
            if too_low < near < enough:
                too_low, enough = (near, enough) if bound(near) > target else (too_low, near)
        return too_low, enough

    for too_low, degree in doublings(limit):
        if bound(degree) <= target:
            return least(lambda d: bound(d) <= target, *narrowed(too_low, degree))
        if degree >= _HOPELESS_FROM and hopeless(degree):
            break
    shown = min(limit, 100 if attempts.quick(1).kappa < 0.002 else 16)
    # Under noise the deepest design need not be the best.
    degrees = [shown] if is_noiseless(problem) else [4, 8, shown]
    raise _unreachable(
        min(map(attempts.quick, degrees), key=lambda design: design.p_err),
        f"the lower bound is {figure(bound(degree))} at degree {degree}, and falls too "
        f"slowly to reach it by the limit of {limit}",
    )


def _climb(attempts: Attempts, target: float, degree: int) -> list[Design]:
    """Designs of rising degree, of which the last, and only the last, reaches the target."""

    def tried(degree: int) -> Design:
        design = attempts.quick(degree)
        return attempts.full(degree) if design.p_err <= target and design.cap_excess else design

    limit, trail = degree_limit(attempts.problem)[0], [tried(degree)]
    while (last := trail[-1]).p_err > target:
        if last.degree == limit or _stalled(attempts, trail, target):
            best = min(trail, key=lambda design: design.p_err)
            if best.p_err < _LAST_CHANCE[bool(best.angles)] * target:
                best = min(best, attempts.full(best.degree), key=lambda design: design.p_err)
            if best.p_err <= target:
                return [*(design for design in trail if design.degree < best.degree), best]
            stalled = "more depth gains too little"
            raise _unreachable(
                best, stalled if last.degree < limit else f"the limit is degree {limit}"
            )
        growth = min(_MOST_GROWTH, max(last.p_err / target, 1 + _GROWTH_PER_TRY * (len(trail) - 1)))
        trail.append(tried(min(limit, math.ceil(last.degree * growth))))
    return trail


def _stalled(attempts: Attempts, trail: list[Design], target: float) -> bool:
    """Whether error = floor + c/degree, through recent designs, has its floor above the target."""
    last = trail[-1]
    earlier = [design for design in trail if design.degree <= last.degree / _STALL_SPAN]
    if not earlier or last.degree < _STALL_DEGREE or _follows_bound(earlier[-1], last):
        return False
    if attempts.is_too_shallow(last.degree):
        return False
    slope = max(0.0, earlier[-1].p_err - last.p_err) / (1 / earlier[-1].degree - 1 / last.degree)
    return last.p_err - _DEPTH_GAIN[bool(last.angles)] * slope / last.degree > target


def _follows_bound(earlier: Design, last: Design) -> bool:
    """Whether the error is at the bound, or near one that still falls: a pause is then no stall."""
    if earlier.lower_bound is None or last.lower_bound is None:
        return False
    falling = last.lower_bound < 0.97 * earlier.lower_bound
    return last.p_err < (1.3 if falling else 1.02) * last.lower_bound


def _unreachable(best: Design, cause: str) -> InputError:
    return InputError(
        f"the target error {best.problem.target_error:g} is out of reach: {cause}. The best error "
        f"found is {figure(best.p_err)}, at degree {best.degree}. What would lower it: "
        f"{', '.join(_remedies(best.problem, best.kappa))}, or several shots"
    )


def _remedies(p: Problem, kappa: float) -> list[str]:
    options = {
        "the free protocol": p.protocol != "free" and kappa > 0.01,
        "a larger max_kick or effort": p.protocol == "free",
        "a squeezed probe": p.signal_kind.is_periodic and kappa > 0.01,
        "a quieter device": p.device is not None,
        "less noise on the signal": p.signal_noise > 0,
        "leaving kappa to the compiler": p.kappa is not None and p.range is not None,
        "offset auto": p.offset != "auto",
        "a guard band": True,
    }
    return [remedy for remedy, applies in options.items() if applies]
