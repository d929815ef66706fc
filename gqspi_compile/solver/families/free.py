"""Circuits in which every kick is its own, as a family."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Reals
from ...circuit import CD, Circuit, Measure, Op, Rotate, Signal
from ...problem import Problem
from ...problem.points import bulk
from ...simulation.engine import Gradient, Layers
from .family import Bounds, Candidate, probe_of

_LEAST_LENGTH = 2.0
"""A kick moves the phase by its size times x, and even a probe at rest spreads over about this."""


@dataclass(frozen=True)
class Free:
    """Parameters are [θ (n + 1), φ (n), signed sizes (n), directions (n)], for n = `count`.

    Sizes are scaled by `length`, so that all parameters move the response about equally. Each
    kick after the signal measures x from `centre`, for the same reason.
    """

    problem: Problem
    cap: float
    count: int
    split: int
    length: float
    centre: float
    inside: int = 0

    @classmethod
    def of(cls, problem: Problem, cap: float, count: int, split: int, inside: int = 0) -> "Free":
        """With the length and the centre of the signals' spread in x."""
        kind = problem.signal_kind
        x = kind.shifts(kind.spanning(*bulk(problem), 2))[:, 0]
        length = max(_LEAST_LENGTH, float(np.ptp(x)) / 4)
        centre = 0.0 if kind.is_complex else float(x.max() + x.min()) / 2
        return cls(problem, cap, count, split, length, centre, inside)

    @property
    def bounds(self) -> Bounds:
        high = np.full(4 * self.count + 1, np.inf)
        high[2 * self.count + 1 : 3 * self.count + 1] = self.cap * self.length
        return -high, high

    @cached_property
    def _recentring(self) -> Reals:
        """The λ after each kick, per unit of Im α, that measures x from the centre."""
        return -2 * math.sqrt(2) * self.centre * (np.arange(self.count) >= self.split)

    def layers(self, params: Reals) -> Layers:
        phi, sizes, directions = params[self.count + 1 :].reshape(3, -1)
        alphas = np.exp(1j * directions) * (sizes / (self.length * math.sqrt(2)))
        angles = np.zeros((self.count + 1, 3))
        angles[:, 0], angles[:-1, 1] = params[: self.count + 1], phi
        angles[1:, 2] = self._recentring * alphas.imag
        return Layers(angles, alphas, self.split)

    def member(self, layers: Layers) -> Candidate:
        """The candidate with these gates, up to phases that no measurement sees and to the cap."""
        family = replace(self, count=len(layers.alphas), split=layers.split)
        theta, phi, lam = layers.angles.T
        phi = phi[:-1] + lam[1:] - family._recentring * layers.alphas.imag
        sizes = np.minimum(math.sqrt(2) * np.abs(layers.alphas), self.cap) * self.length
        return Candidate(family, np.concatenate([theta, phi, sizes, np.angle(layers.alphas)]))

    def gradient(self, params: Reals, slope: Gradient) -> Reals:
        sizes, directions = params[2 * self.count + 1 :].reshape(2, -1)
        by_alphas = slope.alphas + 1j * (self._recentring * slope.angles[1:, 2])
        along = by_alphas * np.exp(-1j * directions) / (self.length * math.sqrt(2))
        by_theta, by_phi = slope.angles[:, 0], slope.angles[:-1, 1]
        return np.concatenate([by_theta, by_phi, along.real, sizes * along.imag])

    def angles(self, params: Reals) -> None:
        return None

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
