"""Which baselines suit which kind of signal."""

import math

from ...problem import Problem
from .blur import heterodyne, homodyne_in_plane, homodyne_on_line, plane_bandwidth_for
from .counting import fock_counting, vacuum_counting
from .decision import Outcomes, best_cost, shares_of
from .gaussian import GaussianProbes
from .table import Baselines

_VACUUM_VARIANCE = 0.5
_MAX_PLANE_PHASE = 600.0
"""Radians from the origin to the rim. The points grow as its square, to 200,000 here."""

Costs = dict[str, float | None]


def baselines_of(problem: Problem, probe_photons: float) -> Baselines:
    """The cost of each baseline that applies. Every probe but the vacuum has `probe_photons`."""
    shares, kind = shares_of(problem), problem.signal_kind
    guess = best_cost(problem, shares)
    if kind.is_complex:
        costs = _of_unknown_phase(problem, probe_photons)
    elif kind.translates:
        costs = _of_known_phase(problem, probe_photons, shares)
    else:
        costs = _of_changed_shape(problem, probe_photons)
    # A lab may always ignore its outcome, so only rounding can put a cost above guessing.
    held = {key: None if cost is None else min(cost, guess) for key, cost in costs.items()}
    return Baselines(guess, **held)  # type: ignore[arg-type]


def _squeezed_variance(photons: float) -> float:
    return _VACUUM_VARIANCE * math.exp(-2 * math.asinh(math.sqrt(photons)))


def _of_known_phase(problem: Problem, photons: float, shares: Outcomes) -> Costs:
    variances = {
        "vacuum_homodyne": _VACUUM_VARIANCE,
        "squeezed_homodyne": _squeezed_variance(photons),
    }
    if problem.detection_efficiency is not None:
        variances["detector_homodyne"] = _VACUUM_VARIANCE / problem.detection_efficiency
    return {key: homodyne_on_line(problem, shares, noise) for key, noise in variances.items()}


def _of_unknown_phase(problem: Problem, photons: float) -> Costs:
    squeezed = _squeezed_variance(photons)
    resolvable = plane_bandwidth_for(problem, squeezed) * problem.support[1] <= _MAX_PLANE_PHASE
    costs = {
        "vacuum_homodyne": homodyne_in_plane(problem, _VACUUM_VARIANCE),
        "squeezed_homodyne": homodyne_in_plane(problem, squeezed) if resolvable else None,
        "vacuum_heterodyne": heterodyne(problem, 1.0),
        "vacuum_counting": vacuum_counting(problem, 1.0),
        "fock_counting": fock_counting(problem, photons),
    }
    if (efficiency := problem.detection_efficiency) is not None:
        costs["detector_homodyne"] = homodyne_in_plane(problem, _VACUUM_VARIANCE / efficiency)
        costs["detector_heterodyne"] = heterodyne(problem, efficiency)
        costs["detector_counting"] = vacuum_counting(problem, efficiency)
    return costs


def _of_changed_shape(problem: Problem, photons: float) -> Costs:
    ideal = GaussianProbes(problem)
    squeezed, _ = ideal.squeezed(photons)
    coherent, setting = ideal.coherent(photons)
    both = min(squeezed, coherent, ideal.displaced_and_squeezed(photons, setting))
    costs: Costs = {
        "vacuum_homodyne": ideal.vacuum(),
        "squeezed_homodyne": squeezed,
        "coherent_homodyne": coherent,
        "displaced_squeezed_homodyne": both,
    }
    if problem.detection_efficiency is not None:
        real = GaussianProbes(problem, problem.detection_efficiency)
        costs["detector_homodyne"] = real.vacuum()
        costs["detector_coherent_homodyne"] = real.coherent(photons)[0]
    return costs
