"""How the paper's circuit is searched without the full model of a device."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from ...problem import Problem
from ...problem.objective import Objective
from ...problem.rules import has_programme
from ...workers import one_thread
from ..families.family import Candidate
from ..families.mirrored import Mirrored
from ..families.mirrored_starts import bound_of, programmes
from ..search.descent import Minimiser, limited_memory
from ..search.kappa import best_kappa, likely_kappas
from ..search.mirrored import solve_displacement, solve_nonlinear
from ..search.nelder_mead import solve_nelder_mead
from ..search.race import Standings
from ..tuning.commuting import CommutingEngine
from .finding import Finding

_KAPPA_EFFORT = 0.2
"""The share of the effort that each trial of κ gets."""
LEAST_EFFORT = 0.005
"""With less, descents at large kicks are too short to get below a constant answer."""
_NOISY_EFFORT = 1.5
"""Noise parts designs that tie on ideal gates, so that there are more to choose among."""


@dataclass(frozen=True)
class PapersCircuit:
    """G, the signal and G⁻¹. Unless the problem states κ, each degree gets its own."""

    problem: Problem
    has_free_kicks = False
    nominal_kappa = None

    def kappa(self, degree: int, effort: float) -> float:
        if self.problem.kappa is not None:
            return self.problem.kappa
        rank = partial(self._rank, degree=degree, effort=_KAPPA_EFFORT * effort)
        return best_kappa(self.problem, degree, rank)

    def quick_kappa(self, degree: int) -> float:
        """Near enough to the best for a circuit that free kicks are expected to beat."""
        kappas = likely_kappas(self.problem, degree)
        if len(kappas) == 1:
            return kappas[0]
        # Free kicks load the compiler of kernels anyway, and can do without SciPy's minimisers.
        from ..search.bfgs import dense

        return min(kappas, key=lambda kappa: self._rank(kappa, degree, LEAST_EFFORT, dense))

    def _rank(
        self, kappa: float, degree: int, effort: float, minimise: Minimiser = limited_memory
    ) -> tuple[float, float]:
        standings = self.at(kappa, degree, effort, minimise).standings
        if standings.interrupted:
            raise KeyboardInterrupt
        return standings.ranked[0].rank

    def at(
        self, kappa: float, degree: int, effort: float, minimise: Minimiser = limited_memory
    ) -> Finding:
        problem = self.problem
        if not problem.signal_kind.is_periodic:
            standings = solve_nonlinear(problem, kappa, degree, effort)
            return Finding(standings, kappa, "descent from random starts")
        standings, bound = solve_displacement(problem, kappa, degree, effort, minimise=minimise)
        return Finding(standings, kappa, "linear programme and descent", bound)

    def ideal(self, degree: int, effort: float) -> Finding:
        problem, kappa = self.problem, self.kappa(degree, effort)
        if problem.method != "nelder-mead":
            return self.at(kappa, degree, effort)
        standings = solve_nelder_mead(problem, kappa, degree, effort)
        return Finding(standings, kappa, "Nelder-Mead", proven_bound(problem, kappa, degree))

    def under_qubit_noise(self, kappa: float, degree: int, effort: float) -> Finding:
        """For a displacement, with the qubit's noise and the heating alone."""
        engine = CommutingEngine(Mirrored(self.problem, kappa, degree))
        standings = solve_displacement(self.problem, kappa, degree, effort, engine)[0]
        return Finding(standings, kappa, "descent under noise")

    def untuned(self, degree: int, effort: float) -> Finding:
        """With as much of a device's noise as can be had quickly."""
        if not has_programme(self.problem):
            return self.ideal(degree, effort)
        return self.under_qubit_noise(self.kappa(degree, effort), degree, effort)

    def scouted(
        self, degree: int, effort: float, seed: int, leaders: Sequence[Candidate]
    ) -> list[Candidate]:
        """A short search is near the full one, so another seed or degree has nothing to add."""
        return self.untuned(degree, max(effort, LEAST_EFFORT)).standings.ranked

    def entrants(self, blind: Finding, degree: int, effort: float) -> Standings:
        if not has_programme(self.problem) or blind.standings.interrupted:
            return blind.standings
        assert blind.kappa is not None
        return self.under_qubit_noise(blind.kappa, degree, _NOISY_EFFORT * effort).standings


def proven_bound(problem: Problem, kappa: float, degree: int) -> float | None:
    """The bound on the cost of the paper's circuit, where the programme applies."""
    if not has_programme(problem):
        return None
    objective = Objective.periodic(problem, kappa, degree)
    with one_thread():
        return bound_of(programmes(problem, kappa, degree, objective, density=64))
