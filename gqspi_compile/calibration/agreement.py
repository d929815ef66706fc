"""Whether a fitted model explains the shots, and which sequences it does not."""

from typing import NamedTuple

import numpy as np
from scipy.stats import binom, chi2, norm

from ..arrays import Reals
from .likelihood import residuals

SIGNIFICANCE = 1e-3
"""Of each of three tests: of all sequences together, of the worst one, and of the repeats."""
_NOTABLE = 3.0
"""Standard deviations. Once the shots disagree, a sequence that is so far off is named."""
_LEAST_NAMED = 3
_LARGEST_SCORE = 8.0
"""Past this, the tail's chance is lost to rounding, and the deviance serves."""


class Agreement(NamedTuple):
    """`scores` are the distinct sequences' misses in standard deviations. `named` are the places of
    those that disagree, the worst first. `drifting` are those whose own repeats disagree."""

    scores: Reals
    freedom: int
    named: list[int]
    drifting: list[int]

    @property
    def chi_square(self) -> float:
        return float(self.scores @ self.scores)


def agreement_of(
    chances: Reals, places: np.ndarray, ones: np.ndarray, shots: np.ndarray, fitted: int
) -> Agreement:
    """For rows of `ones` and `shots`, each of the distinct sequence at its entry of `places`."""
    pooled = np.bincount(places, ones), np.bincount(places, shots)
    scores, freedom = _normal_scores(chances, *pooled), len(chances) - fitted
    worst, named = np.argsort(-np.abs(scores)).tolist(), []
    if (
        chi2.sf(scores @ scores, freedom) < SIGNIFICANCE
        or 2 * norm.sf(np.abs(scores).max()) * len(scores) < SIGNIFICANCE
    ):
        named = worst[: int((np.abs(scores) > _NOTABLE).sum()) or _LEAST_NAMED]
    # Repeats of one sequence must agree with each other, whatever the device is.
    own = (pooled[0] / pooled[1])[places]
    scatter = np.bincount(places, _normal_scores(own, ones, shots) ** 2)
    repeats, drifting = np.bincount(places) - 1, []
    if repeats.any() and chi2.sf(scatter.sum(), repeats.sum()) < SIGNIFICANCE:
        tails = np.where(repeats, chi2.sf(scatter, np.maximum(repeats, 1)), 1)
        count = int((tails < 2 * norm.sf(_NOTABLE)).sum()) or 1
        drifting = np.lexsort([-scatter, tails])[:count].tolist()
    return Agreement(scores, freedom, named, drifting)


def _normal_scores(chances: Reals, ones: np.ndarray, shots: np.ndarray) -> Reals:
    """From the exact binomial's mid-p, so that a count of a few ones is judged fairly."""
    exact = norm.ppf((binom.cdf(ones, shots, chances) + binom.cdf(ones - 1, shots, chances)) / 2)
    return np.where(np.abs(exact) < _LARGEST_SCORE, exact, -residuals(chances, ones, shots)[0])
