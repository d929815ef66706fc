"""Whether the shots agree with the prediction, within all that the prediction leaves open."""

from functools import cached_property

import numpy as np

from ..analysis.evaluation import Evaluation
from ..analysis.interval import Changes, is_uncertain
from ..analysis.variants import Variant, Variants
from ..arrays import Reals
from ..device import Device
from ..problem.priors import Interval
from ..runner.references import References
from .pools import Pools
from .quadrature import Estimate

SIGNIFICANCE = 0.01
"""About how often shots of a right design are called inconsistent."""
_MODEL_ERROR = 5e-4
"""Of each end of the response. Independent simulators of one device agree to about this."""
_ROUGHNESS = 0.1
"""The share of the device's uncertainty in a pool that its quadratic model may misplace."""
_FILLING = 1.5
"""Where m shots of the rarer outcome are due, a score's variance is just under 1 − exp(−1.5·m)."""
_DRAWS = 2000


class Agreement:
    """`predicted` is each pool's chance of "inside". The real ones may differ from it as the
    device's uncertainty, the overlap of the readout's clouds and the model's own error allow."""

    def __init__(self, design: Evaluation, pools: Pools, references: References | None) -> None:
        self.design, self.pools, self.references = design, pools, references
        self.predicted = pools.of(design.prediction.received)
        changes = self._of_readout()
        if (device := design.problem.device) is not None and is_uncertain(device):
            model = Changes(device, self._on)
            changes += model(model.steps[:: len(model.steps) // _DRAWS][:_DRAWS])
        self._spreads = changes[:, 1:].std(axis=0)
        self._errors = design.p_err + changes[:, 0]
        scores = self.scores(self.predicted + changes[:, 1:]) - self.scores(self.predicted)
        scatter = np.atleast_2d(np.cov(scores.T))
        self.covariance = scatter + np.diag(1 + _ROUGHNESS**2 * np.diag(scatter))
        self.observed = self.scores(pools.said / pools.shots) - scores.mean(axis=0)

    @cached_property
    def variants(self) -> Variants:
        return self.variants_over(self.pools.span)

    def variants_over(self, span: Interval) -> Variants:
        design = self.design
        return Variants(
            design.executed, design.problem, design.nominal_p_err, rough=True, span=span
        )

    def scores(self, chances: Reals) -> Reals:
        return scores_of(chances, self.pools.shots)

    def freedom(self, chances: Reals) -> float:
        """The misfit that chance gives. A pool whose count is nearly sure adds little to it."""
        rarer = np.minimum(chances, 1 - chances).clip(0) + self._spreads
        return max(float(-np.expm1(-_FILLING * self.pools.shots * rarer).sum()), 1.0)

    def p_value(self, error: Estimate) -> float:
        """The chance of so great a disagreement, in the error or in the response as a whole."""
        from scipy.special import chdtrc, ndtr

        below = float(ndtr(error.deviations(self._errors)).mean())
        residuals = self.observed - self.scores(self.predicted)
        misfit = residuals @ np.linalg.solve(self.covariance, residuals)
        of_each = 2 * min(below, 1 - below), float(chdtrc(self.freedom(self.predicted), misfit))
        return min(len(of_each) * min(of_each), 1.0)

    def _on(self, device: Device) -> Reals:
        response = self.variants.response(Variant(self.design.executed_on(device).nominal()))
        return np.append(self.variants.error_of(response), self.pools.of(response))

    def _of_readout(self) -> Reals:
        """Draws of the change in the error and in each pool. A device's readout errors may or may
        not include the clouds' overlap, so that is a standard deviation."""
        overlap = (self.references and self.references.overlap) or (0.0, 0.0)
        sds = np.hypot(overlap if self.design.circuit.inside else overlap[::-1], _MODEL_ERROR)
        errors, chances = self.design.prediction.errors, self.predicted
        more = np.append(errors.outside - errors.total, 1 - chances)
        fewer = np.append(errors.inside - errors.total, -chances)
        return np.random.default_rng(0).normal(size=(_DRAWS, 2)) * sds @ np.array([more, fewer])


def scores_of(chances: Reals, shots: np.ndarray) -> Reals:
    """Anscombe's transform, in which a count's variance is one, or less if it is nearly sure."""
    shares = (shots * np.clip(chances, 0, 1) + 3 / 8) / (shots + 3 / 4)
    return 2 * np.sqrt(shots + 0.5) * np.arcsin(np.sqrt(shares))
