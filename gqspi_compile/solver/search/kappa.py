"""Choose κ for a stated range.

One period of the response fits the range at κ = π/width. A shorter period is often better:
every edge gets sharper, and confusing two signals that are both outside costs nothing.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ...arrays import Reals
from ...errors import InputError
from ...problem import Problem
from ...problem.objective import Objective
from ...problem.points import bulk
from ...progress import progress
from ..families.family import probe_of
from ..families.mirrored_starts import bound_of, programmes

Rank = Callable[[float], tuple[float, float]]
"""Solves roughly at a κ, and gives the excess over the cap and the cost."""

# In scans, the best κ lay near the signal's typical kick, in a dip about one step wide.
_STEP, _FARTHEST = 1.25, 4
_DEEP = 200
"""Past this degree a programme takes long, so fewer values of κ are scanned."""
_SCANNED, _DIPS = {False: 64, True: 24}, {False: 3, True: 1}
"""By whether the circuit is deep: the values of κ scanned, and the dips among them refined."""
_COARSELY_SCANNED = 14
"""Steps of about a fifth, for a κ that need only be near the best."""
_HALVINGS = 6
"""Of the scan's step about a dip. κ is then known to about 0.1%."""
_SMALL_KICKS = 0.1
"""Below this κ·d·width, the probe's width hardly matters and the scan's estimate can be trusted."""
_NEIGHBOUR, _CLOSE_RIVAL = 1.3, 1.1
"""Otherwise κ is also tried at this factor either way, and at a second dip this nearly as low."""


def best_kappa(problem: Problem, degree: int, rank: Rank) -> float:
    if not problem.signal_kind.is_periodic:
        return _walked(problem, degree, rank)
    kappas = promising_kappas(problem, degree)
    return kappas[0] if len(kappas) == 1 else min(kappas, key=rank)


def likely_kappas(problem: Problem, degree: int) -> list[float]:
    """One value or two, from a coarse scan, which errs towards large kicks."""
    if not problem.signal_kind.is_periodic:
        return [min(_typical(problem, degree), problem.max_kick or math.inf)]
    width = math.sqrt(probe_of(problem).x_variance)
    kappas = _scanned(problem, _COARSELY_SCANNED).tolist()
    best = min(kappas, key=lambda kappa: rough_bound(problem, kappa, degree, width))
    return [best] if best * degree * width < _SMALL_KICKS else [best, best / _NEIGHBOUR]


def _typical(problem: Problem, degree: int) -> float:
    low, high = bulk(problem)
    return problem.signal_kind.typical_kick / math.sqrt(max(degree, 3) * max(-low, high, 0.5))


def _scanned(problem: Problem, count: int) -> Reals:
    """Values about that whose period fits the range, up to where the probe's width blurs all."""
    low, high = bulk(problem)
    fitted, width = math.pi / (high - low), math.sqrt(probe_of(problem).x_variance)
    largest = min(
        fitted * max(4, 2 * len(problem.bands)), 2 / width, 100, problem.max_kick or math.inf
    )
    return np.geomspace(max(min(fitted / 3, largest / 8), 1e-9), largest, count)


def _walked(problem: Problem, degree: int, rank: Rank) -> float:
    """With no programme to scan, step outwards from a typical κ until the cost rises both ways."""
    typical = _typical(problem, degree)

    @cache
    def score(steps: float) -> tuple[float, float]:
        try:
            excess, cost = rank(typical * _STEP**steps)
        except InputError:  # Too large to optimise. If every κ is, the full solve says so.
            return math.inf, math.inf
        return excess, float(f"{cost:.4g}")

    tried = [0, -1, 1]
    for distance in range(1, _FARTHEST):
        lowest = min(map(score, tried))
        for end, beyond in ((-distance, -distance - 1), (distance, distance + 1)):
            if end in tried and score(end) == lowest:
                tried.append(beyond)
    best = min(tried, key=score)
    return typical * _STEP ** min((best, best - 0.5, best + 0.5), key=score)


def rough_bound(problem: Problem, kappa: float, degree: int, blur: float = 0.0) -> float:
    """A true but looser bound on the cost, quickly. With a `blur` in β it is only an estimate."""
    objective = Objective.periodic(problem, kappa, degree).blurred(2 * kappa * blur)
    return bound_of(programmes(problem, kappa, degree, objective, density=16, tolerance=1e-3))


def promising_kappas(problem: Problem, degree: int, width: float | None = None) -> list[float]:
    """For a displacement, the values worth solving for, best first. `width` is the probe's."""
    width = math.sqrt(probe_of(problem).x_variance) if width is None else width
    kappas = _scanned(problem, _SCANNED[degree > _DEEP])
    largest = float(kappas[-1])
    with progress("choosing kappa", unit=" trials") as advance:

        def estimate(kappa: float) -> float:
            advance()
            return rough_bound(problem, kappa, degree, width)

        scores = np.array([estimate(kappa) for kappa in kappas])
        padded = np.pad(scores, 1, constant_values=np.inf)
        dips = np.flatnonzero((scores <= padded[:-2]) & (scores <= padded[2:]))
        found = []
        for i in sorted(dips, key=lambda i: scores[i])[: _DIPS[degree > _DEEP]]:
            kappa, score, step = kappas[i], scores[i], kappas[1] / kappas[0]
            for _ in range(_HALVINGS):
                step = math.sqrt(step)
                nearby = [k for k in (kappa / step, kappa * step) if kappas[0] <= k <= largest]
                score, kappa = min([(score, kappa), *((estimate(k), k) for k in nearby)])
            found.append((score, float(kappa)))
    found.sort()
    best = found[0][1]
    if best * degree * width < _SMALL_KICKS:
        return [best]
    # The estimate treats the probe's width as classical noise, which is rough at large kicks.
    rivals = [kappa for score, kappa in found[1:2] if score < _CLOSE_RIVAL * found[0][0]]
    return sorted(
        {best, best / _NEIGHBOUR, min(_NEIGHBOUR * best, largest), *rivals}, key=lambda k: k != best
    )
