"""How well a design's error is known, when its device's parameters are uncertain.

The design's own waveforms are played on a few devices near the stated one. What they give is
linear in the rates and shares. In the coherent parameters the error is near a minimum, so there it
is taken to second order. That model is then evaluated on many devices drawn from the covariance.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..arrays import Reals
from ..circuit import Circuit
from ..device import Device
from ..printing import CONFIDENCE, decimals_for
from ..progress import progress
from ..pulses.parameters import LIFETIMES, RATES, SHARES, moved, parameter_of
from ..workers import side_by_side
from .variants import Variant, Variants

TAIL = 1 - CONFIDENCE
"""The share of the devices whose error lies outside the interval."""
_STEP = 2.0
"""Standard deviations. The model is exact this far out, which is where the interval ends."""
_DRAWS = 8000
"""The ends of the interval are then within 2% of its half-width."""
_LINEAR = (*RATES, *SHARES)
_NOTABLE_PAIR = 0.04
"""Two directions are simulated together if that could add this share of the error's variance."""
_FLAT = 1e-9
"""A direction with less of the correlations' variance is their rounding."""


@dataclass(frozen=True)
class ErrorInterval:
    """The 95% interval of the error. Knowing the parameter `leading` would narrow it most."""

    low: float
    high: float
    leading: str

    @property
    def decimals(self) -> int:
        """The decimal places of an error that it supports."""
        return decimals_for(self.low, self.high)


class Changes:
    """How some quantities change over the devices that an uncertainty allows.

    `measure` gives them on a device, with the error first. `steps` are random departures of the
    parameters `keys`, as [draw, parameter].
    """

    def __init__(self, device: Device, measure: Callable[[Device], Reals]) -> None:
        assert device.uncertainty is not None
        sds = np.array(device.uncertainty.sds)
        varies = sds > 0
        self.keys = [key for key, sd in zip(device.uncertainty.keys, sds, strict=True) if sd]
        self.sds = sds[varies]
        self.correlations = np.array(device.uncertainty.correlations)[np.ix_(varies, varies)]
        self._is_linear = np.isin(self.keys, _LINEAR)
        self._values = np.array([parameter_of(device, key) for key in self.keys], float)
        self._device, self._measure = device, measure
        directions = _root(self.correlations)
        half = np.random.default_rng(0).normal(size=(_DRAWS // 2, directions.shape[1]))
        self.steps = np.concatenate([half, -half]) @ directions.T * self.sds
        coherent = ~self._is_linear
        axes = _root(self.correlations[np.ix_(coherent, coherent)])
        self._axes = np.zeros((axes.shape[1], len(self.keys)))
        self._axes[:, coherent] = axes.T * self.sds[coherent]
        self._to_axes = np.zeros(self._axes.T.shape)
        self._to_axes[coherent] = np.linalg.pinv(axes.T) / self.sds[coherent, None]
        total = 1 + self._is_linear.sum() + 2 * len(self._axes)
        with progress("uncertainty", total, " devices") as self._advance:
            self._centre = measure(moved(device, {}))
            self._simulate()

    def __call__(self, steps: Reals) -> Reals:
        """The changes as [draw, quantity]."""
        along = steps @ self._to_axes
        changes = self._bounded(steps) @ self._slopes + along @ self._odd + along**2 @ self._even
        for (first, second), together in self._pairs.items():
            changes += np.outer(along[:, first] * along[:, second], together)
        return changes

    def _bounded(self, steps: Reals) -> Reals:
        """No rate or share falls below zero. A lifetime's rate does so at a step of its size."""
        is_lifetime = np.isin(self.keys, LIFETIMES)
        lowest = np.where(self._is_linear & ~is_lifetime, -self._values, -np.inf)
        return np.clip(steps, lowest, np.where(is_lifetime, self._values, np.inf))

    def _at(self, steps: Sequence[Reals]) -> Reals:
        """The simulated changes, as [step, quantity]."""

        def change(step: Reals) -> Reals:
            device = moved(self._device, dict(zip(self.keys, step.tolist(), strict=True)))
            result = self._measure(device) - self._centre
            self._advance()
            return result

        changes = side_by_side(change, [(step,) for step in steps])
        return np.reshape(changes, (len(steps), len(self._centre)))

    def _simulate(self) -> None:
        # Towards more noise, where no boundary lies.
        sizes = self.sds * np.where(np.isin(self.keys, LIFETIMES), -1, 1)
        linear, axes = np.diag(sizes)[self._is_linear], _STEP * self._axes
        of_linear, up, down = np.split(
            self._at([*linear, *axes, *-axes]), [len(linear), len(linear) + len(axes)]
        )
        self._slopes = np.zeros((len(self.keys), len(self._centre)))
        self._slopes[self._is_linear] = of_linear / sizes[self._is_linear, None]
        self._odd, self._even = (up - down) / (2 * _STEP), (up + down) / (2 * _STEP**2)
        self._pairs: dict[tuple[int, int], Reals] = {}
        least, curvatures = _NOTABLE_PAIR * self(self.steps)[:, 0].var(), self._even[:, 0]
        # At a minimum, the square of a cross term is at most four times this product.
        pairs = [
            (first, second)
            for first, second in combinations(range(len(axes)), 2)
            if 4 * abs(curvatures[first] * curvatures[second]) > least
        ]
        between = [(axes[first] + axes[second]) / np.sqrt(2) for first, second in pairs]
        if pairs:
            crossed = (self._at(between) - self(np.array(between))) * 2 / _STEP**2
            self._pairs = dict(zip(pairs, crossed, strict=True))


def _root(correlations: Reals) -> Reals:
    """Independent directions of unit variance, as columns."""
    variances, directions = np.linalg.eigh(correlations)
    return directions[:, variances > _FLAT] * np.sqrt(variances[variances > _FLAT])


def is_uncertain(device: Device | None) -> bool:
    return device is not None and device.uncertainty is not None and any(device.uncertainty.sds)


def error_interval(
    variants: Variants, device: Device, executed_on: Callable[[Device], Circuit], error: float
) -> ErrorInterval:
    """About the `error` of a circuit that runs as `executed_on` says, on an uncertain device."""

    def error_on(other: Device) -> Reals:
        return np.array([variants.error(Variant(executed_on(other).nominal()))])

    changes = Changes(device, error_on)
    drawn = changes(changes.steps)[:, 0]
    # Where nearly every device does worse, the tails are shifted so that it holds the claim.
    below = np.clip(TAIL / 2, TAIL - np.mean(drawn >= 0), np.mean(drawn <= 0))
    low, high = np.quantile(drawn, [below, min(1 - TAIL + below, 1.0)])
    return ErrorInterval(
        max(error + min(float(low), 0.0), 0.0),
        min(error + max(float(high), 0.0), 1.0),
        _leading(changes),
    )


def _leading(changes: Changes) -> str:
    def left_if_known(place: int) -> float:
        follows = changes.correlations[place] * changes.sds / changes.sds[place]
        steps = changes.steps - np.outer(changes.steps[:, place], follows)
        return float(np.mean(changes(steps)[:, 0] ** 2))

    return changes.keys[min(range(len(changes.keys)), key=left_if_known)]
