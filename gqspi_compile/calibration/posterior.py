"""What is known of a device after its shots, by device key."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Reals
from ..device import Device
from ..device.uncertainty import FIGURES, Uncertainty
from ..pulses.parameters import LIFETIMES
from .prior import Prior

_LEAST_GAIN = 0.5
"""A parameter is undetermined if the shots leave more than this share of its prior width."""
_LIFETIMES = (*LIFETIMES, "oscillator_t2")
_LARGEST_LIFETIME_SD = 0.5
"""As a share. Past it the rate is within two standard deviations of zero: there is no upper end."""
_SD_DIGITS, _CORRELATION_PLACES = 3, 6


@dataclass(frozen=True, eq=False)
class Posterior:
    """A Gaussian about `point`. A bound does not narrow it, so intervals there are cautious."""

    prior: Prior
    point: Reals
    covariance: Reals

    def sds(self) -> dict[str, float]:
        return {
            key: float(f"{np.sqrt(slope @ self.covariance @ slope):.{_SD_DIGITS}g}")
            for key, slope in self.prior.parameter_slopes(self.point).items()
        }

    def undetermined(self) -> list[str]:
        sds, values = self.sds(), self.prior.at(self.point).parameters()
        return [
            key
            for key, slope in self.prior.parameter_slopes(self.point).items()
            if sds[key] > _LEAST_GAIN * np.linalg.norm(slope)
            or (key in _LIFETIMES and sds[key] > _LARGEST_LIFETIME_SD * values[key])
        ]

    def uncertainty(self, device: Device) -> Uncertainty:
        """For a device that writes its anharmonicity with the sign that this one does."""
        by_key, sds = self.prior.parameter_slopes(self.point), self.sds()
        if (device.anharmonicity or 0) < 0:
            by_key["anharmonicity"] *= -1
        keys = tuple(key for key in FIGURES if key in by_key)
        slopes = np.array([by_key[key] for key in keys])
        covariance = slopes @ self.covariance @ slopes.T
        scale = np.sqrt(covariance.diagonal())
        upper = np.triu(covariance / np.outer(scale, scale), 1).round(_CORRELATION_PLACES)
        undetermined = self.undetermined()
        return Uncertainty(
            keys,
            tuple(sds[key] for key in keys),
            tuple(map(tuple, (upper + upper.T + np.eye(len(keys))).tolist())),
            tuple(key for key in keys if key in undetermined),
        )
