"""Solve for the paper's circuit: the convex design, then descent at the true κ."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..problem import Problem
from . import convex, grid_model
from .commuting_model import CommutingModel
from .descent import Candidate, descend
from .factor import values
from .fourier import FourierModel
from .goal import Goal
from .layers import Mirrored
from .programme import Optimum, optimum
from .solution import probe_of
from .tournament import Outcome, ranked, tournament

NEAR_BOUND = 8e-4
"""A design this close to the bound, relatively, has nothing left to gain from more work."""
_FINEST_GRID = 2**17


def readings(problem: Problem) -> tuple[int, ...]:
    """The bits that may mean "inside"."""
    return (0, 1) if problem.offset == "auto" else (0,)


def programmes(
    problem: Problem, kappa: float, degree: int, goal: Goal, **precision: float
) -> dict[int, Optimum]:
    """The best chance of the bit 0, for each reading of it that needs its own programme."""
    peak = Mirrored(problem, kappa, degree).fixed_peak
    options = {"peak": peak, "even": problem.protocol == "qspi", **precision}
    insides = (0,) if peak is None else readings(problem)
    return {i: optimum(goal.reading(i), degree, **options) for i in insides}  # type: ignore[arg-type]


def bound_of(optima: dict[int, Optimum]) -> float:
    return min(found.bound for found in optima.values())


def random_start(family: Mirrored, rng: np.random.Generator) -> Candidate:
    """Rotations of any size, or mostly small ones, as good designs have."""
    d = family.degree
    theta = rng.normal(0, rng.choice([1.5 / math.sqrt(d), 1.0]), d)
    theta[0] = rng.uniform(0, np.pi / 2)
    band = np.clip(
        family.problem.bands[rng.integers(len(family.problem.bands))], *family.problem.support
    )
    peak = rng.uniform(-np.pi, np.pi) if family.inside else 2 * family.kappa * rng.uniform(*band)
    params = np.concatenate([theta, rng.uniform(-np.pi, np.pi, d), [peak]])
    return Candidate(family, np.clip(params, *family.bounds))


def constant_starts(problem: Problem, kappa: float, degree: int) -> list[Candidate]:
    """Circuits that always give the same answer, so that no design does worse than that."""
    families = [Mirrored(problem, kappa, degree, inside) for inside in readings(problem)]
    return [Candidate(f, np.clip(np.zeros(2 * degree + 1), *f.bounds)) for f in families]


class _ConvexStarts:
    """The angles of the programme's optimum, with each choice of peak, reading and factor.

    The programme's grid is refined until holding F within its bounds everywhere costs next to
    nothing. That takes longer under a strict cap, which feels the least dip below zero.
    """

    def __init__(self, family: Mirrored, goal: Goal) -> None:
        problem, degree, self.family = family.problem, family.degree, family
        density = 128 if degree <= 200 else 64
        while True:
            optima = programmes(problem, family.kappa, degree, goal, density=density)
            self.bound = bound_of(optima)
            if math.isinf(self.bound):
                raise InputError(
                    f"no circuit of degree {degree} with this offset keeps false alarms at or "
                    f"below {problem.max_false_alarm:g}; use offset auto, "
                    "or raise the degree or the cap"
                )
            room = min(self.bound / goal.scale, 5 * (problem.max_false_alarm or 1), 0.5)
            self.spectra = {
                inside: convex.inside_bounds(found.spectrum, max(2e-5 * room, 1e-11))
                for inside, found in optima.items()
                if math.isfinite(found.bound)
            }
            inside = min(optima, key=lambda i: optima[i].bound)
            read, f = goal.reading(inside), values(self.spectra[inside], len(goal.nodes))
            loss = (read.cost(f) - self.bound) / (self.bound + 1e-6 * goal.scale)
            loss += 0.0 if read.alarm is None else max(0.0, read.alarm(f) - 1) / 4
            density *= 4
            if loss < NEAR_BOUND / 2 or density * degree > _FINEST_GRID:
                break
        self.factors = {inside: convex.Factors(s) for inside, s in self.spectra.items()}

    def take(self, peaks: int, swapped: bool) -> Iterator[Candidate]:
        fixed = self.family.fixed_peak
        for inside, spectrum in self.spectra.items():
            for flip in (0, 1) if swapped and fixed is None else (0,):
                found = convex.peaks(convex.complement(spectrum) if flip else spectrum)
                family = replace(self.family, inside=inside + flip)
                for peak in found[:peaks] if fixed is None else [fixed]:
                    for theta, phi in self.factors[inside].angles(peak, flip):
                        params = np.concatenate([theta[:-1], phi[:-1], [peak]])
                        yield Candidate(family, np.clip(params, *family.bounds))


def solve_displacement(
    problem: Problem, kappa: float, degree: int, effort: float, *, noisy: bool = False
) -> tuple[Outcome, float]:
    """The candidates, under the device's noise if `noisy`, and the bound on the ideal cost."""
    goal, family = Goal.periodic(problem, kappa, degree), Mirrored(problem, kappa, degree)
    starts = _ConvexStarts(family, goal)
    model = CommutingModel(family) if noisy else FourierModel(kappa, degree, probe_of(problem))
    bound = starts.bound

    def improve(candidate: Candidate, iterations: int) -> Candidate:
        return descend(candidate, model, goal, iterations)

    def settled(candidate: Candidate) -> bool:
        near = NEAR_BOUND * max(1, degree / 200)
        return not candidate.excess and candidate.cost <= bound * (1 + near) + 1e-9 * goal.scale

    first = [
        *starts.take(1, swapped=goal.alarm is not None),
        *constant_starts(problem, kappa, degree),
    ]
    field = ranked(improve(start, 0) for start in first)
    # Work is counted in iterations and not in seconds, so that the design is reproducible.
    budget = 6e6 * effort / model.work
    for iterations in (10, 60):
        if not settled(field[0]):
            nearest = min(field, key=lambda c: c.cost + c.excess)
            field = ranked([improve(nearest, int(min(iterations, budget / 2 + 5))), *field])
    if settled(field[0]):
        return Outcome(field), bound

    rng = np.random.default_rng(problem.seed)
    gap = min(1.0, 10 * (field[0].cost - bound) / max(field[0].cost, 1e-12) + field[0].excess)
    iterations = int(min(40 + 4 * degree, budget / 12 + 2))
    count = int(np.clip(gap * budget / (3 * iterations), 4, 8 * degree * effort + 4))
    more = ranked(improve(start, 0) for start in starts.take(1 + count // 12, swapped=True))
    entrants = [field[0], *more[: max(3, count // 3)]]
    while len(entrants) < count:
        inside = readings(problem)[-1] if len(entrants) % 3 == 0 else 0
        entrants.append(random_start(replace(family, inside=inside), rng))
    rounds = [
        (len(entrants), iterations),
        (count // 4 + 1, 3 * iterations),
        (count // 24 + 1, 12 * iterations),
    ]
    outcome = tournament(entrants, improve, rounds)
    if count > 12 and not outcome.interrupted:
        leaders = outcome.ranked[:3]
        hops = [_shaken(leaders[i % 3], rng) for i in range(count // 2)]
        field += outcome.ranked
        outcome = tournament(
            hops, improve, [(count // 2, iterations), (count // 8, 3 * iterations), *rounds[2:]]
        )
    return replace(outcome, ranked=ranked([*outcome.ranked, *field])), bound


def _shaken(leader: Candidate, rng: np.random.Generator) -> Candidate:
    """A start in a neighbouring basin: a short run of layers is redrawn."""
    d, params = len(leader.params) // 2, leader.params.copy()
    layers = (rng.integers(d) + np.arange(rng.integers(1, 4))) % d
    params[np.concatenate([layers, d + layers])] += rng.normal(0, 1.0, 2 * len(layers))
    return Candidate(leader.family, np.clip(params, *leader.family.bounds))


def solve_nonlinear(problem: Problem, kappa: float, degree: int, effort: float) -> Outcome:
    """Quadratic and squeeze signals have no convex route, so all starts are random."""
    rng, insides = np.random.default_rng(problem.seed), readings(problem)
    count = max(2, round(effort * min(4 * degree + 4, 32, 400 / degree)))
    families = [Mirrored(problem, kappa, degree, insides[i % len(insides)]) for i in range(count)]
    rounds = [(count, 60), (count // 4 + 1, 200), (2, 500)]
    starts = [random_start(family, rng) for family in families]
    outcome = tournament(starts, grid_model.improve, rounds, parallel=degree * count > 100)
    constants = [grid_model.improve(c, 0) for c in constant_starts(problem, kappa, degree)]
    return replace(outcome, ranked=ranked([*outcome.ranked, *constants]))
