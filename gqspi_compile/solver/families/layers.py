"""Families of circuits, as maps from a vector of parameters to layers of gates."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Reals
from ...circuit import CD, Angles, Circuit, Measure, Op, Rotate, Signal
from ...problem import Problem
from ...simulation.engine import Gradient, Layers
from ..solution import probe_of

Bounds = tuple[Reals, Reals]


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
        return None if p.signal == "displacement" and p.protocol != "qspi" else 0.0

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
        angles = np.zeros((2 * d + 1, 3))
        angles[:d, 0], angles[:d, 1], angles[d, 1] = params[:d], params[d:-1], np.pi
        angles[:d:-1, 0], angles[:d:-1, 2] = params[:d], -params[d:-1] - params[-1]
        return Layers(angles, np.repeat([1j, -1j], d) * self.kappa / math.sqrt(2), d)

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


@dataclass(frozen=True)
class Free:
    """Every kick its own. Parameters are [θ (n + 1), φ (n), signed sizes (n), directions (n)].

    Sizes are scaled by `length`, so that all parameters move the response about equally. Each
    kick after a displacement signal measures x from `centre`, for the same reason.
    """

    problem: Problem
    cap: float
    count: int
    split: int
    length: float
    centre: float
    inside: int = 0

    @property
    def bounds(self) -> Bounds:
        high = np.full(4 * self.count + 1, np.inf)
        high[2 * self.count + 1 : 3 * self.count + 1] = self.cap * self.length
        return -high, high

    def _lever(self) -> Reals:
        return 2 * math.sqrt(2) * self.centre * (np.arange(self.count) >= self.split)

    def layers(self, params: Reals) -> Layers:
        phi, sizes, directions = params[self.count + 1 :].reshape(3, -1)
        alphas = sizes * np.exp(1j * directions) / (self.length * math.sqrt(2))
        lam = np.append(0, self._lever() * alphas.imag)
        angles = np.stack([params[: self.count + 1], np.append(phi, 0), lam], 1)
        return Layers(angles, alphas, self.split)

    def params(self, layers: Layers) -> Reals:
        """The inverse of `layers`, up to phases that no measurement sees."""
        theta, phi, lam = layers.angles.T
        phi = phi[:-1] + lam[1:] - self._lever() * layers.alphas.imag
        sizes = np.minimum(math.sqrt(2) * np.abs(layers.alphas), self.cap) * self.length
        return np.concatenate([theta, phi, sizes, np.angle(layers.alphas)])

    def gradient(self, params: Reals, slope: Gradient) -> Reals:
        by_angles, by_alphas = slope[:2]
        sizes, directions = params[2 * self.count + 1 :].reshape(2, -1)
        by_alphas = by_alphas + 1j * self._lever() * by_angles[1:, 2]
        along = by_alphas * np.exp(-1j * directions) / (self.length * math.sqrt(2))
        return np.concatenate([by_angles[:, 0], by_angles[:-1, 1], along.real, sizes * along.imag])

    def circuit(self, params: Reals) -> Circuit:
        angles, alphas = self.layers(params)[:2]
        # Rounding must not carry a kick past the cap.
        alphas = alphas * (1 - 1e-15)
        rotations = [Rotate(*row) for row in np.angle(np.exp(1j * angles)).tolist()]
        ops: list[Op] = [rotations[0]]
        for alpha, rotation in zip(alphas.tolist(), rotations[1:], strict=True):
            ops += [CD(alpha), rotation]
        ops.insert(2 * self.split + 1, Signal(self.problem.signal))
        return Circuit((*ops, Measure()), self.inside, probe_of(self.problem))


Family = Mirrored | Free
