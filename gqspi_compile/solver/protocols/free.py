"""How free kicks are searched without the full model of a device."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from ...problem import Problem
from ..depth import USUAL_DEGREE
from ..families.edits import resized
from ..families.family import Candidate
from ..families.free_starts import FreeStarts
from ..search.bfgs import dense
from ..search.free import Budget, evolve, freed, solve_free
from ..search.race import Race, Standings, ranked
from ..tuning.starts import ideal_accuracy
from .finding import Finding
from .papers import LEAST_EFFORT, PapersCircuit

_GLANCE, _CLEAR_LEAD = 0.01, 0.9
"""Free kicks must not lose to the paper's circuit. A search of that at this share of the effort
ends within a few percent of the full one, which is therefore skipped below this share of its cost.
"""
_DEEP = 8
"""Past this degree a scout makes fewer descents, so that each scout takes about as long."""
_COMPLEX_SHARE = 0.3
"""The same for a complex signal, whose many points make each descent dearer."""
_FRESH_STARTS, _LEAST_FRESH_STARTS = 8, 2
"""For a scout at effort 1, beside the leaders of other degrees. With half as many, an early leader
crowds the rest out, and errors end up to 3% higher.
"""


@dataclass(frozen=True)
class FreeKicks:
    """`nominal_kappa` is that of the paper's circuit which they must beat.

    If `is_rivalled`, that circuit also competes in its own form, and is reported.
    """

    problem: Problem
    nominal_kappa: float
    starts: FreeStarts
    is_rivalled: bool
    has_free_kicks = True

    @classmethod
    def of(cls, problem: Problem, degrees: range, effort: float, rival_kappa: float | None) -> Self:
        degree = degrees[-1] if len(degrees) == 1 else min(degrees[-1], USUAL_DEGREE)
        if problem.signal_kind.is_complex:
            kappa = problem.kappa or rival_kappa or problem.kick_limit
            largest = problem.kick_limit
        elif problem.max_kick is None:
            kappa = largest = PapersCircuit(problem).kappa(degree, effort)
        else:
            kappa = problem.kappa or rival_kappa or PapersCircuit(problem).quick_kappa(degree)
            largest = problem.max_kick
        return cls(problem, kappa, FreeStarts(problem, largest), rival_kappa is not None)

    def ideal(self, degree: int, effort: float) -> Finding:
        """For a real signal, never worse than the paper's circuit within the largest kick."""
        free = solve_free(self.starts, degree, effort)
        found = Finding(free, self.nominal_kappa, "descent on free kicks")
        if free.interrupted or (self.problem.signal_kind.is_complex and not self.is_rivalled):
            return found
        papers = PapersCircuit(self.problem)
        kappa = min(self.nominal_kappa, self.starts.largest_kick)
        try:
            rival = papers.at(kappa, degree, max(_GLANCE * effort, LEAST_EFFORT), dense)
            is_close = found.best.excess or found.best.cost > _CLEAR_LEAD * rival.best.cost
            if is_close and not rival.standings.interrupted:
                rival = papers.at(kappa, degree, effort)
                free = Standings(ranked([*free.ranked, *freed(rival.best, self.starts)]))
        except KeyboardInterrupt:
            return found._replace(standings=replace(free, interrupted=True))
        free = replace(free, interrupted=rival.standings.interrupted)
        return found._replace(standings=free, rival=rival if self.is_rivalled else None)

    untuned = ideal

    def scouted(
        self, degree: int, effort: float, seed: int, leaders: Sequence[Candidate]
    ) -> list[Candidate]:
        """A short search with a penalty for what pulses would add. It borrows from the leaders."""
        share = _COMPLEX_SHARE if self.problem.signal_kind.is_complex else 1.0
        budget = Budget.of(self.problem, 2 * degree, effort * min(1.0, _DEEP / degree) * share)
        fresh = round(_FRESH_STARTS * share * math.sqrt(self.problem.effort))
        budget = replace(budget, starts=max(_LEAST_FRESH_STARTS, fresh))
        race = Race(seed, budget.descents)
        # Filters of large unequal kicks win on ideal gates, but lose more to the noise than that.
        starts = self.starts.spread(2 * degree, budget.starts, race.rng, equal_kicks=True)
        starts += [resized(leader, 2 * degree, race.rng) for leader in leaders]
        evolve(race, starts, budget, ideal_accuracy(self.problem), leaders)
        return race.field

    def entrants(self, blind: Finding, degree: int, effort: float) -> Standings:
        rivals = [blind.rival.best] if blind.rival else []
        return replace(blind.standings, ranked=[blind.best, *rivals, *blind.standings.ranked[1:]])
