"""Solve for the free protocol: every kick its own, and no mirror about the signal.

The landscape has many basins side by side, and a good one has better ones next to it. So fresh
starts only seed a population. In each generation every member hops between basins by itself, and
fewer of them go on. A child replaces only its parent, so that no early leader crowds out the rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice
from typing import Self

import numpy as np

from ...problem import Problem
from ...problem.objective import objective_at
from ...problem.points import Points
from ...workers import in_parallel
from ..families.family import Candidate
from ..families.free import Free
from ..families.free_starts import FreeStarts
from .hopping import hops
from .ideal import FINE, ROUGH, Accuracy
from .race import Outcome, Race, Standings, distinct, ranked

_FULL_COUNT, _LEAST_SHARE = 15, 0.3
"""Fewer kicks than this have fewer basins, and get less work: down to this share."""
_STARTS, _HOPS, _GENERATIONS, _POPULATION = 100, 450, 10, 8
"""At effort 1. Effort multiplies the first two, and its root multiplies the others."""
_START_STEPS = (100, 120)
"""For every start, and then for twice as many of them as the population holds."""
_NEAR_GUESSING = 0.9
"""A leader above this share of a guess's cost may have found nothing of the question."""
_DISTINCT = 2e-3
"""Costs that differ by less, relatively, are taken to belong to one basin."""
_JUDGED, _POLISHED, _POLISH_STEPS = 10, 2, 300
"""At the end so many are judged finely, for a device's tuning to choose among, and polished."""


@dataclass(frozen=True)
class Budget:
    """Work is counted in descents and never in seconds, so that a design can be repeated.

    Each generation makes `hops`, shared among as many members as `populations` gives it.
    """

    starts: int
    hops: int
    populations: list[int]
    polish: int

    @classmethod
    def of(cls, problem: Problem, count: int, effort: float) -> Self:
        if not problem.signal_kind.is_complex:  # That has no convex design to start from.
            effort *= float(np.clip((count / _FULL_COUNT) ** 3, _LEAST_SHARE, 1))
        root = math.sqrt(effort)
        sizes = np.geomspace(max(2, _POPULATION * root), 2, max(1, round(_GENERATIONS * root)))
        populations = [2 * round(size / 2) for size in sizes]  # Even, so that no core of two waits.
        polish = round(_POLISH_STEPS * min(1.0, 2 * root))
        starts = max(4, round(_STARTS * effort))
        return cls(starts, round(_HOPS * effort / len(sizes)), populations, polish)

    @property
    def descents(self) -> int:
        return self.starts + 2 * self.populations[0] + self.hops * len(self.populations)


def solve_free(fresh: FreeStarts, degree: int, effort: float) -> Standings:
    """The best circuits on ideal gates, finely judged. Ctrl-C ends with the best so far."""
    budget = Budget.of(fresh.problem, 2 * degree, effort)
    race = Race(fresh.problem.seed, budget.descents)
    with race.running():
        evolve(race, fresh.spread(2 * degree, budget.starts, race.rng), budget, ROUGH)
        finalists = [*race.field[:_JUDGED], *fresh.plain(2 * degree)]
        return Standings(_finished(finalists, FINE.suited_to(race.field[0]), budget.polish))
    return Standings(_finished(race.field[:_POLISHED], FINE.suited_to(race.field[0]), 0), True)


def evolve(
    race: Race,
    starts: Sequence[Candidate],
    budget: Budget,
    accuracy: Accuracy,
    partners: Sequence[Candidate] = (),
) -> None:
    """Fill the race's field from these starts. `partners`, of any degree, are for crossing."""

    def descend(candidates: Sequence[Candidate], steps: int) -> None:
        suited = accuracy.suited_to(race.field[0] if race.field else candidates[0])
        race.run(_descent, [(one, steps, suited) for one in candidates], replacing=candidates)

    descend(starts, _START_STEPS[0])
    if _only_guesses(race.field[0]):
        descend(_even_handed(starts), _START_STEPS[0])
    descend(distinct(race.field, _DISTINCT)[: 2 * budget.populations[0]], _START_STEPS[1])
    for size in budget.populations:
        population, suited = (
            distinct(race.field, _DISTINCT)[:size],
            accuracy.suited_to(race.field[0]),
        )
        entries = []
        for member in islice(cycle(population), size):
            others = [replace(one, curvature=None) for one in population if one is not member]
            seed = int(race.rng.integers(2**31))
            entries.append((member, [*others, *partners], -(-budget.hops // size), seed, suited))
        race.run(hops, entries, replacing=population)
    race.field = distinct(race.field, _DISTINCT)


def _descent(start: Candidate, steps: int, accuracy: Accuracy) -> Outcome:
    return Outcome([accuracy.improve(start, steps)], 1)


def _only_guesses(leader: Candidate) -> bool:
    objective = objective_at(leader.family.problem, 0)
    return objective.alarm is None and leader.cost > _NEAR_GUESSING * objective.guess > 0


def _even_handed(starts: Sequence[Candidate]) -> list[Candidate]:
    """The starts after a descent in which both truths weigh the same.

    Where one truth is rare, always giving the other answer is a basin that swallows most starts.
    """

    def asked(problem: Problem, one: Candidate) -> Candidate:
        assert isinstance(one.family, Free)
        return Candidate(replace(one.family, problem=problem), one.params)

    problem = starts[0].family.problem
    points = Points.of(problem, 0.0)
    odds = float(np.clip(points.outside.sum() / points.inside.sum(), 1e-6, 1e6))
    even = problem.replace(miss_cost=odds, false_alarm_cost=1)
    calls = [(asked(even, start), _START_STEPS[0]) for start in starts]
    return [asked(problem, one) for one in in_parallel(ROUGH.improve, calls)]


def _finished(finalists: list[Candidate], accuracy: Accuracy, steps: int) -> list[Candidate]:
    calls = [(one, steps * (i < _POLISHED)) for i, one in enumerate(finalists)]
    return ranked(in_parallel(accuracy.improve, calls))


def freed(paper: Candidate, fresh: FreeStarts) -> list[Candidate]:
    """A circuit of the paper's form as a free one, as it is and after descent with free kicks."""
    own, accuracy, rng = fresh.like(paper), FINE.suited_to(paper), np.random.default_rng(0)
    return [accuracy.improve(own, 0), accuracy.improve(fresh.nudged(own, rng), _POLISH_STEPS)]
