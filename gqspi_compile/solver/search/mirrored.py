"""Solve for the paper's circuit: the convex design, then descent at the true κ."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...problem import Problem
from ...problem.objective import Objective
from ...simulation.fourier import FourierEngine
from ...simulation.grid import points_for
from ..families.family import Candidate, probe_of
from ..families.mirrored import Mirrored
from ..families.mirrored_starts import (
    NEAR_BOUND,
    ConvexStarts,
    constant_starts,
    random_start,
    readings,
    shaken,
)
from ..tuning.commuting_model import CommutingModel
from .descent import descend, model_of
from .tournament import Standings, ranked, tournament

_GENERATIONS = 7


def solve_displacement(
    problem: Problem, kappa: float, degree: int, effort: float, *, noisy: bool = False
) -> tuple[Standings, float]:
    """The candidates, under the device's noise if `noisy`, and the bound on the ideal cost."""
    objective, family = Objective.periodic(problem, kappa, degree), Mirrored(problem, kappa, degree)
    starts = ConvexStarts(family, objective)
    engine = CommutingModel(family) if noisy else FourierEngine(kappa, degree, probe_of(problem))
    model = engine if noisy else model_of(family, engine)
    bound = starts.bound

    def improve(candidate: Candidate, iterations: int) -> Candidate:
        return descend(candidate, model, objective, iterations)

    def settled(candidate: Candidate) -> bool:
        near = NEAR_BOUND * max(1, degree / 200)
        return (
            not candidate.excess and candidate.cost <= bound * (1 + near) + 1e-9 * objective.scale
        )

    first = [
        *starts.take(1, swapped=objective.alarm is not None),
        *constant_starts(problem, kappa, degree),
    ]
    field = ranked(improve(start, 0) for start in first)
    # Work is counted in iterations and not in seconds, so that the design is reproducible.
    budget = 6e6 * effort / engine.work
    for iterations in (10, 60):
        if not settled(field[0]):
            nearest = min(field, key=lambda c: c.cost + c.excess)
            field = ranked([improve(nearest, int(min(iterations, budget / 2 + 5))), *field])
    if settled(field[0]):
        return Standings(field), bound

    rng = np.random.default_rng(problem.seed)
    gap = min(1.0, 10 * (field[0].cost - bound) / max(field[0].cost, 1e-12) + field[0].excess)
    iterations = int(min(40 + 4 * degree, budget / 12 + 2))
    count = int(np.clip(gap * budget / (3 * iterations), 4, 6 * degree * effort + 4))
    more = ranked(improve(start, 0) for start in starts.take(1 + count // 12, swapped=True))
    entrants = [field[0], *more[: max(3, count // 3)]]
    while len(entrants) < count:
        inside = readings(problem)[-1] if len(entrants) % 3 == 0 else 0
        entrants.append(random_start(replace(family, inside=inside), rng))
    # Fresh starts come first. Each later generation shakes the leaders.
    for generation in range(1 + (_GENERATIONS if count > 12 else 0)):
        if generation:
            leaders = _distinct(field)[:4]
            entrants = [shaken(leaders[i % len(leaders)], rng) for i in range(count // 2)]
        rounds = [(len(entrants), iterations), (len(entrants) // 5 + 1, 3 * iterations)]
        standings = tournament(
            entrants, improve, rounds, parallel=count * iterations > 3000, holds_gil=True
        )
        field = ranked([*standings.ranked, *field])
        if standings.interrupted:
            return Standings(field, interrupted=True), bound
    standings = tournament(field[:2], improve, [(count // 24 + 1, 12 * iterations)])
    return replace(standings, ranked=ranked([*standings.ranked, *field])), bound


def _distinct(field: list[Candidate]) -> list[Candidate]:
    """Without those that only repeat the candidate ranked before them."""
    return [field[0], *(b for a, b in pairwise(field) if abs(b.cost - a.cost) > 1e-4 * a.cost)]


def nonlinear_work(problem: Problem, kappa: float, degree: int) -> float:
    """Amplitudes times layers in one step of `solve_nonlinear`. Infinite if it would refuse."""
    from .ideal import FINE

    start = random_start(Mirrored(problem, kappa, degree), np.random.default_rng(problem.seed))
    try:
        extents = FINE.extents(start, start.family.layers(start.params))
        return degree * len(FINE.fit(start)[0].nodes) * points_for(*extents)
    except InputError:
        return math.inf


def solve_nonlinear(problem: Problem, kappa: float, degree: int, effort: float) -> Standings:
    """A signal without a period has no convex route, so all starts are random."""
    from .ideal import FINE

    rng, insides = np.random.default_rng(problem.seed), readings(problem)
    count = max(2, round(effort * min(4 * degree + 4, 32, 400 / degree)))
    families = [Mirrored(problem, kappa, degree, insides[i % len(insides)]) for i in range(count)]
    # Once there are no more starts to drop, less effort means fewer steps.
    steps = math.ceil(100 * min(1.0, 10 * effort))
    rounds = [(count, 60), (count // 4 + 1, 2 * steps), (2, 5 * steps)]
    starts = [random_start(family, rng) for family in families]
    standings = tournament(starts, FINE.improve, rounds, parallel=True)
    constants = [FINE.improve(c, 0) for c in constant_starts(problem, kappa, degree)]
    return replace(standings, ranked=ranked([*standings.ranked, *constants]))
