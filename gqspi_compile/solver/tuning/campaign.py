"""The search under a device's noise: screen many starts, breed from the leaders, then polish.

Work is counted in steps and never in seconds, so that a design is reproducible.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...problem import Problem
from ...problem.objective import objective_at
from ..families.family import Candidate
from ..families.free import Free
from ..search.tournament import Standings, ranked, tournament
from . import starts
from .fidelity import FINE, ROUGH, Fidelity


@dataclass(frozen=True)
class Budget:
    """At an effort of one, and for a circuit whose step costs no more than `_USUAL_WORK`."""

    leaders: int
    """Starts taken from the simpler model."""
    fresh: int
    """Starts with smaller kicks, which that model has no reason to prefer."""
    generations: int
    polished: int


_BUDGETS = {
    # By whether the device has pulses, and whether the kicks are free.
    (False, False): Budget(leaders=4, fresh=0, generations=0, polished=2),
    (False, True): Budget(leaders=6, fresh=4, generations=0, polished=2),
    (True, False): Budget(leaders=8, fresh=0, generations=0, polished=2),
    # Pulses change the landscape most: the best probe holds fewer photons than the ideal one.
    (True, True): Budget(leaders=8, fresh=24, generations=8, polished=2),
}
_SCREENING_STEPS = 30
"""By then the order of the starts is mostly that in which they end."""
_SURVIVORS = 3
"""One in so many goes on from a screening, for twice its steps."""
_BROOD = 8
_PARENTS = (0, 0, 1, 0, 0, 1, 2, 3)
"""The rank of each mutant's parent."""
_POLISHING_STEPS = 80
_USUAL_WORK = 8.0
"""Milliseconds a step, as estimated. A dearer circuit gets fewer starts, and then fewer steps."""
_LEAST_STEP_SHARE = 0.25


class Campaign:
    def __init__(self, problem: Problem, leaders: list[Candidate], effort: float) -> None:
        assert problem.device is not None
        self.leaders, self.rng = starts.distinct(leaders), np.random.default_rng(problem.seed)
        self.field = [starts.on_device(self.leaders[0], self.rng)]
        is_free = isinstance(leaders[0].family, Free)
        self.budget = _BUDGETS[problem.device.has_pulses, is_free]
        self.is_robust = bool(problem.device.rotation_error or problem.device.kick_error)
        points = len(objective_at(problem, leaders[0].resolution).nodes)
        work = min(_work(starts.on_device(one, self.rng), points) for one in self.leaders[:3])
        self.size = effort * min(1.0, _USUAL_WORK / work)

    def _count(self, usual: int, least: int = 0) -> int:
        return max(least, round(usual * self.size)) if usual else 0

    def _steps(self, usual: int) -> int:
        """Steps are cut only once the starts are down to their least number."""
        return math.ceil(usual * float(np.clip(4 * self.size, _LEAST_STEP_SHARE, 1)))

    def _play(
        self, entrants: list[Candidate], rounds: Iterable[tuple[int, int]], fidelity: Fidelity
    ) -> list[Candidate]:
        standings = tournament(entrants, fidelity.improve, list(rounds), parallel=True)
        if standings.interrupted:
            self.field = ranked([*standings.ranked, *self.field])
            raise KeyboardInterrupt
        return standings.ranked

    def _screen(self, entrants: list[Candidate]) -> None:
        steps, survivors = (
            self._steps(_SCREENING_STEPS),
            2 * math.ceil(len(entrants) / _SURVIVORS / 2),
        )
        found = self._play(entrants, [(len(entrants), steps), (survivors, 2 * steps)], ROUGH)
        self.field = starts.distinct(ranked([*found, *self.field]))

    def run(self) -> Standings:
        budget = self.budget
        try:
            entrants = self.leaders[: self._count(budget.leaders, 2)]
            if fresh := self._count(budget.fresh):
                entrants += starts.with_smaller_kicks(self.leaders[0], fresh, self.rng)
            self._screen([starts.on_device(one, self.rng) for one in entrants])
            for _ in range(self._count(budget.generations)):
                parents = [self.field[rank % len(self.field)] for rank in _PARENTS[:_BROOD]]
                self._screen([starts.mutant_on_device(parent, self.rng) for parent in parents])
            finalists = [replace(one, cost=math.inf) for one in self.field[: budget.polished]]
            steps = math.ceil(self._steps(_POLISHING_STEPS) * max(1.0, math.sqrt(self.size)) / 2)
            self.field = self._play(finalists, [(len(finalists), steps)] * 2, FINE)
        except KeyboardInterrupt:
            return Standings(self.field, interrupted=True)
        if not math.isfinite(self.field[0].cost):
            FINE.fit(self.field[0])  # None could be simulated, and this says why.
        return Standings(self.field)


def _work(candidate: Candidate, points: int) -> float:
    try:
        return ROUGH.engines(candidate).work(points)
    except InputError:
        return 1e6
