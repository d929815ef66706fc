"""The error from a response that is known only at the swept values, and only from counts.

The error is linear in the response, and no response has frequencies past a bound. The rows are
given the weights that best integrate a random function within that bound (Bayesian quadrature),
and what those weights miss of such a function is the quadrature's own error. The predicted
response plays no part.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..analysis.evaluation import Evaluation
from ..arrays import Reals, Values
from ..errors import InputError
from ..printing import CONFIDENCE
from ..problem.points import Points
from ..simulation.curve import Curve
from ..simulation.response import bandwidth_of, kick_strength
from ..simulation.surface import plane_bandwidth
from .signals import Sweep

Z95 = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
"""Standard deviations to the end of a 95% interval."""
GAIN_MARGIN = 1.2
"""The bound on the frequencies allows for a signal, or kicks, this much stronger than stated."""
MAX_WAVES = 7000
"""Their matrix takes 400 MB. The paper's circuit needs three to a degree."""
_FAST_VARIANCE, _SLOW_VARIANCE = 1 / 8, 1 / 4
"""Of the random function: a wave's from 0 to 1, spread evenly over the frequencies; and a step's,
spread as a step's is, since a response can stay at 0 or 1 all across a gap in the sweep."""
_SHAPED = 2.0
"""A design's response is shaped to its question, so the weights' faults add up more on it than on
a random function. This factor on the variance covers the coarsest sweeps that are accepted."""
_LEVEL_VARIANCE = 100.0
"""Of its mean, so wide that a constant response is integrated exactly."""
_IN_MARGIN = 0.1
"""The share of the fast variance that is left at frequencies which only too great a gain gives."""
_ASSUMED_VARIANCE = 0.003
"""Of one shot. The weights must not depend on the counts, or they would favour the lucky rows.
With a shot's real variance, up to 1/4, they would blur the response and so overstate the error."""
_PERIOD, _SPARE_PHASE = 1.25, 30.0
"""The function repeats at this many extents and radians, so that its two ends are unrelated."""
_VISIBLE_TERM = 1e-3
"""Where no bound is proven, terms of the ideal response count down to this size."""
_CHUNK_ROWS = 512


def bandwidth_bound(design: Evaluation) -> float:
    """The highest angular frequency of the response on any device near the design's."""
    kind, circuit = design.problem.signal_kind, design.executed
    if not kind.translates:
        ideal = design.ideal_prediction
        curve = Curve.fit(ideal.received, *ideal.span, bandwidth_of(design.circuit))
        orders = np.arange(curve.coefficients.shape[1])
        degrees = np.where(np.abs(curve.coefficients) > _VISIBLE_TERM, orders, 1).max(axis=1)
        return GAIN_MARGIN * float((2 * degrees / np.diff(curve.edges)).max())
    bound = design.prediction.bandwidth
    if not kind.is_complex:  # A small probe hides what the later kicks could resolve.
        in_plane = plane_bandwidth(circuit, exact=False) * kick_strength(circuit)
        bound = min(bound, in_plane / abs(kind.value_per_amplitude))
    return GAIN_MARGIN * max(bound, 1 / float(np.ptp(design.prediction.span)))


class Estimate(NamedTuple):
    """A probability, its `variance` from the shots and the quadrature, and the `slope` by which
    that variance would grow with the true probability."""

    value: float
    variance: float
    slope: float

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval, which still holds when few shots were wrong."""
        shift = Z95**2 * self.slope / 2
        half = math.sqrt(Z95**2 * self.variance + shift**2)
        low, high = np.clip([self.value + shift - half, self.value + shift + half], 0, 1)
        return float(low), float(high)

    def deviations(self, truths: Reals) -> Reals:
        """How many standard deviations the value lies above each of these."""
        variances = self.variance + np.maximum(self.slope * (truths - self.value), 0)
        return (self.value - truths) / np.sqrt(variances)


@dataclass(frozen=True)
class MeasuredErrors:
    error: Estimate
    miss_rate: Estimate
    false_alarm_rate: Estimate


class Quadrature:
    """Weights for rows at `values`, of so many `shots`, that integrate against `points`."""

    def __init__(self, points: Points, values: Values, shots: Reals, bandwidth: float) -> None:
        from scipy.linalg import cho_factor, cho_solve

        self._points, self._values = points, values
        self._frequencies, self._sizes = _waves(np.append(points.values, values), bandwidth)
        self._precisions = shots / _ASSUMED_VARIANCE
        # The error, the misses and the false alarms each add up the response with these weights.
        weights = np.array([points.outside - points.inside, -points.inside, points.outside])
        wanted = sum(weights[:, part] @ waves for part, waves in self._at(points.values))
        matrix = np.eye(2 * len(self._frequencies))
        for part, waves in self._at(values):
            scaled = waves * np.sqrt(self._precisions[part, None])
            matrix += scaled.T @ scaled
        self._factor = cho_factor(matrix, lower=True, overwrite_a=True, check_finite=False)
        # What the weights miss of each wave is also the solution that gives them.
        missed = cho_solve(self._factor, np.transpose(wanted))
        self._own_variances = _SHAPED * (missed**2).sum(axis=0)
        self._weights = np.concatenate([waves @ missed for _, waves in self._at(values)]).T
        self._weights *= self._precisions

    @property
    def own_error(self) -> float:
        """The half-width that the error's 95% interval would have with no shot noise."""
        return Z95 * math.sqrt(self._own_variances[0])

    def measure(self, sweep: Sweep) -> MeasuredErrors:
        shares, points = sweep.said / sweep.shots, self._points
        inside, outside = float(points.inside.sum()), float(points.outside.sum())
        variances = self._shot_variances(shares, sweep.shots) / sweep.shots

        def estimate(place: int, offset: float, total: float) -> Estimate:
            weights, total = self._weights[place], total or 1.0
            value = float(offset + weights @ shares) / total
            variance = float(weights**2 @ variances + self._own_variances[place]) / total**2
            one_shot = (weights**2 / sweep.shots).sum() / max(np.abs(weights).sum(), 1e-300)
            value, one_shot = min(max(value, 0.0), 1.0), float(one_shot) / total
            # Right rows and wrong rows can both be nearly sure, so two shots' worth is added.
            variance += 8 * value * (1 - value) * one_shot**2
            return Estimate(value, variance, one_shot * (1 - 2 * value))

        return MeasuredErrors(
            estimate(0, inside, 1.0), estimate(1, inside, inside), estimate(2, 0.0, outside)
        )

    def _shot_variances(self, shares: Reals, shots: np.ndarray) -> Reals:
        """From each row's scatter about the smooth curve, which serves even a row of one shot."""
        from scipy.linalg import cho_solve, solve_triangular

        pulls = self._precisions * shares
        terms = cho_solve(
            self._factor, sum(pulls[p] @ waves for p, waves in self._at(self._values))
        )
        variances = np.empty(len(shares))
        for part, waves in self._at(self._values):
            own = shares[part]
            scatter = own * (1 - own) + (own - waves @ terms) ** 2
            whitened = solve_triangular(self._factor[0], waves.T, lower=True, check_finite=False)
            leverage = (whitened**2).sum(axis=0) * self._precisions[part] / shots[part]
            # A shot that the curve follows shows no scatter, and is given the most there can be.
            variances[part] = np.where(
                leverage < 0.5 + 1e-3, scatter / np.maximum(1 - leverage, 0.5), 0.25
            )
        return variances

    def _at(self, values: Values) -> Iterator[tuple[slice, Reals]]:
        """Runs of the values, each with every wave there as [value, wave]."""
        for start in range(0, len(values), _CHUNK_ROWS):
            part = slice(start, start + _CHUNK_ROWS)
            phases = np.outer(np.real(values[part]), self._frequencies.real)
            phases += np.outer(np.imag(values[part]), self._frequencies.imag)
            yield part, np.hstack([np.cos(phases), np.sin(phases)]) * np.tile(self._sizes, 2)


def _waves(values: Values, bandwidth: float) -> tuple[Values, Reals]:
    """Frequencies, which are complex in the plane, and the standard deviation of each wave."""
    is_plane = np.iscomplexobj(values)
    extent = max(np.ptp(values.real), np.ptp(values.imag))
    step = 2 * math.pi / (_PERIOD * extent + _SPARE_PHASE / bandwidth)
    reach = math.ceil(bandwidth / step)
    if (math.pi * reach**2 if is_plane else 2 * reach) > MAX_WAVES:
        raise InputError(
            f"the response could oscillate {bandwidth * extent / (2 * math.pi):,.0f} times across "
            "the range, which is too many to measure by a sweep; count the errors on signals from "
            "the prior, with gqspi decide --each --truth"
        )
    orders = np.arange(1, reach + 1) + 0j
    if is_plane:  # One of each pair of opposite frequencies.
        orders = np.append(orders, np.add.outer(1j * orders, np.arange(-reach, reach + 1)))
        orders = orders[np.abs(orders) <= reach]
    slow = np.abs(orders) ** -(2.0 + is_plane)
    fast = np.where(step * (np.abs(orders) - 1) * GAIN_MARGIN > bandwidth, _IN_MARGIN, 1.0)
    variances = _FAST_VARIANCE * fast / fast.sum() + _SLOW_VARIANCE * slow / slow.sum()
    return np.append(0, step * orders), np.sqrt(np.append(_LEVEL_VARIANCE, variances))
