"""Pick the route that a problem calls for."""

import math
from dataclasses import replace

from ..circuit import Angles
from ..problem import Problem
from ..problem.objective import Objective
from ..problem.rules import has_programme
from ..workers import one_thread
from .families.mirrored_starts import bound_of, programmes
from .search.kappa import best_kappa
from .search.mirrored import solve_displacement, solve_nonlinear
from .search.nelder_mead import solve_nelder_mead
from .search.tournament import Standings, tournament
from .solution import Solution, probe_of
from .tuning import noisy_model


def solve(
    problem: Problem, degree: int, *, effort: float | None = None, tune: bool = True
) -> Solution:
    """The best circuit found at `degree`.

    With a device, `tune` also fits it to the full model of the noise, which is slow.
    """
    effort = problem.effort if effort is None else effort
    with one_thread():
        if problem.theta is not None:
            return _given(problem)
        kappa = problem.kappa or _best_kappa(problem, degree, effort)
        aware = problem.device is not None and problem.method == "convex"
        commuting = aware and has_programme(problem)
        if commuting and not tune:
            standings, _ = solve_displacement(problem, kappa, degree, effort, noisy=True)
            return replace(_best_of(standings, kappa, "descent under noise", None), cost=None)
        standings, bound, method = _ideal(problem, kappa, degree, effort)
        ideal = _best_of(standings, kappa, method, bound)
        if not (aware and tune) or standings.interrupted:
            return ideal
        rounds = [(8, 2500), (4, 5000), (2, 15000)]
        if commuting:
            standings, _ = solve_displacement(problem, kappa, degree, 1.5 * effort, noisy=True)
            rounds = [(2, 8000)]
        if not standings.interrupted:
            standings = _tuned(standings, rounds, effort)
        tuned = _best_of(standings, kappa, f"{method}, then under noise", None)
        return replace(tuned, cost=None, blind=ideal)


def _best_of(standings: Standings, kappa: float, method: str, bound: float | None) -> Solution:
    best = standings.ranked[0]
    angles = best.family.angles(best.params)
    cost = float(best.cost) if math.isfinite(best.cost) else None
    circuit = best.family.circuit(best.params)
    return Solution(circuit, kappa, method, angles, bound, cost, interrupted=standings.interrupted)


def proven_bound(problem: Problem, kappa: float, degree: int) -> float | None:
    """The bound on the cost of the paper's circuit, where the programme applies."""
    if not has_programme(problem):
        return None
    objective = Objective.periodic(problem, kappa, degree)
    with one_thread():
        return bound_of(programmes(problem, kappa, degree, objective, density=64))


def _given(p: Problem) -> Solution:
    assert p.kappa is not None and p.theta is not None and p.phi is not None  # noqa: PT018
    angles = Angles(p.kappa, p.theta, p.phi, p.lambda0, 0.0 if p.offset == "auto" else p.offset)
    bound = proven_bound(p.replace(offset=angles.offset), p.kappa, angles.degree)
    return Solution(angles.circuit(p.signal, 0, probe_of(p)), p.kappa, "given", angles, bound)


def _mirrored(
    problem: Problem, kappa: float, degree: int, effort: float
) -> tuple[Standings, float | None, str]:
    if problem.signal_kind.is_periodic:
        return *solve_displacement(problem, kappa, degree, effort), "linear programme and descent"
    return solve_nonlinear(problem, kappa, degree, effort), None, "descent from random starts"


def _ideal(
    problem: Problem, kappa: float, degree: int, effort: float
) -> tuple[Standings, float | None, str]:
    if problem.method == "nelder-mead":
        standings = solve_nelder_mead(problem, kappa, degree, effort)
        return standings, proven_bound(problem, kappa, degree), "Nelder-Mead"
    if problem.protocol != "free":
        return _mirrored(problem, kappa, degree, effort)
    cap = kappa if problem.max_kick is None else problem.max_kick
    paper, _, method = _mirrored(problem, min(kappa, cap), degree, effort)
    if paper.interrupted:
        return paper, None, method
    from .search.free import solve_free

    return solve_free(problem, cap, paper.ranked[0], effort), None, "descent on free kicks"


def _best_kappa(problem: Problem, degree: int, effort: float) -> float:
    def rank(kappa: float) -> tuple[float, float]:
        standings = _mirrored(problem, kappa, degree, effort / 5)[0]
        if standings.interrupted:
            raise KeyboardInterrupt
        return standings.ranked[0].rank

    return best_kappa(problem, degree, rank)


def _tuned(earlier: Standings, rounds: list[tuple[int, int]], effort: float) -> Standings:
    """Designs that tie in a simpler model differ under the full one, so several are tried."""
    scaled = [(max(2, round(size * min(effort, 1))), int(work * effort)) for size, work in rounds]
    starts = [replace(candidate, cost=math.inf) for candidate in earlier.ranked[: scaled[0][0]]]
    return tournament(starts, noisy_model.improve, scaled, parallel=True)
