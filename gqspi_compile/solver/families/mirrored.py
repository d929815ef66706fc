"""The paper's circuit as a family."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Reals
from ...circuit import Angles, Circuit
from ...problem import Problem
from ...simulation.engine import Gradient, Layers
from ...simulation.fourier import mirrored_layers
from .family import Bounds, probe_of


@dataclass(frozen=True)
class Mirrored:
    """The paper's G⁻¹ S G. Parameters are [θ₀…θ_{d−1}, φ₀…φ_{d−1}, 2κ·offset]."""

    problem: Problem
    kappa: float
    degree: int
    inside: int = 0

    @property
    def fixed_peak(self) -> float | None:
        """2κ times the offset, unless the offset is the solver's to choose."""
        p = self.problem
        if p.offset != "auto":
            return 2 * self.kappa * p.offset
        return None if p.signal_kind.is_periodic and p.protocol != "qspi" else 0.0

    @property
    def bounds(self) -> Bounds:
        low, high = np.full((2, 2 * self.degree + 1), [[-np.inf], [np.inf]])
        if self.problem.protocol == "qspi":
            low[self.degree : -1] = high[self.degree : -1] = 0.0
        if self.fixed_peak is not None:
            low[-1] = high[-1] = self.fixed_peak
        return low, high

    def layers(self, params: Reals) -> Layers:
        d = self.degree
        return mirrored_layers(self.kappa, params[:d], params[d:-1], params[-1])

    def gradient(self, params: Reals, slope: Gradient) -> Reals:
        before, after = slope.angles[: self.degree], slope.angles[: self.degree : -1]
        return np.concatenate(
            [before[:, 0] + after[:, 0], before[:, 1] - after[:, 2], [-after[:, 2].sum()]]
        )

    def angles(self, params: Reals) -> Angles:
        wrapped = np.angle(np.exp(1j * params[:-1])).tolist()
        theta, phi = (*wrapped[: self.degree], 0.0), (*wrapped[self.degree :], 0.0)
        offset = 0.0 if self.problem.offset == "auto" else self.problem.offset
        if self.fixed_peak is None:
            centre = self.kappa * sum(self.problem.support)
            offset = (centre + math.remainder(params[-1] - centre, 2 * np.pi)) / (2 * self.kappa)
        return Angles(self.kappa, theta, phi, 0.0, offset)

    def circuit(self, params: Reals) -> Circuit:
        return self.angles(params).circuit(self.problem.signal, self.inside, probe_of(self.problem))
