"""Circuits in which every kick is its own, as a family."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Complexes, Counts, Reals
from ...circuit import CD, Circuit, Measure, Op, Rotate, Signal
from ...problem import Problem
from ...problem.points import bulk
from ...simulation.compiled import compiled_briefly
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
    largest_kick: float
    count: int
    split: int
    length: float
    centre: float
    inside: int = 0

    @classmethod
    def of(
        cls, problem: Problem, largest_kick: float, count: int, split: int, inside: int = 0
    ) -> "Free":
        """With the length and the centre of the signals' spread in x."""
        kind = problem.signal_kind
        x = kind.shifts(kind.spanning(*bulk(problem), 2))[:, 0]
        length = max(_LEAST_LENGTH, float(np.ptp(x)) / 4)
        centre = 0.0 if kind.is_complex else float(x.max() + x.min()) / 2
        return cls(problem, largest_kick, count, split, length, centre, inside)

    @property
    def bounds(self) -> Bounds:
        high = np.full(4 * self.count + 1, np.inf)
        high[2 * self.count + 1 : 3 * self.count + 1] = self.largest_kick * self.length
        return -high, high

    @cached_property
    def recentring(self) -> Reals:
        """The λ after each kick, per unit of Im α, that measures x from the centre."""
        return -2 * math.sqrt(2) * self.centre * (np.arange(self.count) >= self.split)

    def places(self, gates: Counts) -> Counts:
        """Among the parameters: those of these kicks, the rotation before each, and the last θ."""
        later = [block * self.count + 1 + gates for block in (1, 2, 3)]
        return np.concatenate([gates, [self.count], *later])

    def layers(self, params: Reals) -> Layers:
        angles, alphas = np.zeros((self.count + 1, 3)), np.empty(self.count, complex)
        fill_layers(params, self.length, self.recentring, angles, alphas)
        return Layers(angles, alphas, self.split)

    def member(self, layers: Layers) -> Candidate:
        """The candidate with these gates, up to unseen phases, with no kick past the largest."""
        family = replace(self, count=len(layers.alphas), split=layers.split)
        theta, phi, lam = layers.angles.T
        phi = phi[:-1] + lam[1:] - family.recentring * layers.alphas.imag
        sizes = np.minimum(math.sqrt(2) * np.abs(layers.alphas), self.largest_kick) * self.length
        return Candidate(family, np.concatenate([theta, phi, sizes, np.angle(layers.alphas)]))

    def gradient(self, params: Reals, slope: Gradient) -> Reals:
        gradient = np.empty(len(params))
        fill_gradient(params, self.length, self.recentring, slope.angles, slope.alphas, gradient)
        return gradient

    def angles(self, params: Reals) -> None:
        return None

    def circuit(self, params: Reals) -> Circuit:
        angles, alphas = self.layers(params)[:2]
        # Rounding must not carry a kick past the largest.
        alphas = alphas * (1 - 1e-15)
        rotations = [Rotate(*row) for row in np.angle(np.exp(1j * angles)).tolist()]
        ops: list[Op] = [rotations[0]]
        for alpha, rotation in zip(alphas.tolist(), rotations[1:], strict=True):
            ops += [CD(alpha), rotation]
        ops.insert(2 * self.split + 1, Signal(self.problem.signal))
        return Circuit((*ops, Measure()), self.inside, probe_of(self.problem))


@compiled_briefly
def fill_layers(
    params: Reals, length: float, recentring: Reals, angles: Reals, alphas: Complexes
) -> None:
    n = len(alphas)
    angles[n, 0] = params[n]
    for i in range(n):
        size, direction = params[2 * n + 1 + i], params[3 * n + 1 + i]
        alphas[i] = complex(math.cos(direction), math.sin(direction)) * size / length / math.sqrt(2)
        angles[i, 0], angles[i, 1] = params[i], params[n + 1 + i]
        angles[i + 1, 2] = recentring[i] * alphas[i].imag


@compiled_briefly
def fill_gradient(
    params: Reals, length: float, recentring: Reals, by_angles: Reals, by_alphas: Complexes,
    gradient: Reals,
) -> None:  # fmt: skip
    n = len(by_alphas)
    gradient[n] = by_angles[n, 0]
    for i in range(n):
        size, direction = params[2 * n + 1 + i], params[3 * n + 1 + i]
        by_alpha = by_alphas[i] + 1j * recentring[i] * by_angles[i + 1, 2]
        along = (
            by_alpha * complex(math.cos(direction), -math.sin(direction)) / length / math.sqrt(2)
        )
        gradient[i], gradient[n + 1 + i] = by_angles[i, 0], by_angles[i, 1]
        gradient[2 * n + 1 + i], gradient[3 * n + 1 + i] = along.real, size * along.imag
