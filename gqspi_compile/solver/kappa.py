"""Choose κ for a stated range.

One period of the response fits the range at κ = π/width. A shorter period is often better:
outside may alias onto outside at no cost, and every edge gets sharper.
"""

import math

import numpy as np

from ..problem import Problem
from ..problem.risk import bulk
from ..progress import progress
from .goal import Goal
from .mirrored_starts import bound_of, programmes
from .solution import probe_of

_NONLINEAR = {"quadratic": (0.25, 0.5, 1.0), "squeeze": (0.5, 1.0, 1.5)}


def rough_bound(problem: Problem, kappa: float, degree: int, blur: float = 0.0) -> float:
    """A true but looser bound on the cost, quickly. With a `blur` in β it is only an estimate."""
    goal = Goal.periodic(problem, kappa, degree).blurred(2 * kappa * blur)
    return bound_of(programmes(problem, kappa, degree, goal, density=16, tolerance=1e-3))


def promising_kappas(problem: Problem, degree: int, width: float | None = None) -> list[float]:
    """The values worth solving for in full, most promising first. `width` is the probe's."""
    low, high = bulk(problem)
    if problem.signal != "displacement":
        return [kappa / math.sqrt(max(-low, high, 0.5)) for kappa in _NONLINEAR[problem.signal]]
    fitted, own = math.pi / (high - low), math.sqrt(probe_of(problem).x_variance)
    width = own if width is None else width
    largest = min(
        fitted * max(4, 2 * len(problem.bands)), 2 / own, 100, problem.max_kick or math.inf
    )
    kappas = np.geomspace(
        max(min(fitted / 3, largest / 8), 1e-9), largest, 24 if degree > 200 else 64
    )
    with progress("choosing kappa", unit=" trials") as advance:

        def estimate(kappa: float) -> float:
            advance()
            return rough_bound(problem, kappa, degree, width)

        scores = np.array([estimate(kappa) for kappa in kappas])
        padded = np.pad(scores, 1, constant_values=np.inf)
        dips = np.flatnonzero((scores <= padded[:-2]) & (scores <= padded[2:]))
        found = []
        for i in sorted(dips, key=lambda i: scores[i])[: 1 if degree > 200 else 3]:
            kappa, score, step = kappas[i], scores[i], kappas[1] / kappas[0]
            for _ in range(6):
                step = math.sqrt(step)
                nearby = [k for k in (kappa / step, kappa * step) if kappas[0] <= k <= largest]
                score, kappa = min([(score, kappa), *((estimate(k), k) for k in nearby)])
            found.append((score, float(kappa)))
    found.sort()
    best = found[0][1]
    if best * degree * width < 0.1:
        return [best]
    # The estimate treats the probe's width as classical noise, which is rough at large kicks.
    rivals = [kappa for score, kappa in found[1:2] if score < 1.1 * found[0][0]]
    return sorted({best, best / 1.3, min(1.3 * best, largest), *rivals}, key=lambda k: k != best)
