"""Rules made of rings about the origin, with fewer phases on the smaller rings."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Reals
from .phases import Phase, phase_rule
from .plane import Axis, PlaneRule, check_count, chunks
from .quadrature import series_length

_STAGGER = np.pi * (3 - np.sqrt(5))
"""Each ring starts a golden angle on. If the bandwidth is too low, their errors then cancel."""


def product_rule(sizes: Reals, weights: Reals, phase: Phase, bandwidth: float) -> PlaneRule:
    """The rule for sizes with `weights`, as [..., size], whose phase is independent of them."""
    check_count(bandwidth * sizes.sum())
    values, shares = [], []
    for index, size in enumerate(sizes):
        angles, share = phase_rule(phase, series_length(bandwidth * size) - 1, index * _STAGGER)
        if size == 0:
            angles, share = np.zeros(1), np.ones(1)
        values.append(size * np.exp(1j * angles))
        shares.append(weights[..., index, None] * share)
    return np.concatenate(values), np.concatenate(shares, axis=-1)


def ring_count(sizes: Reals, bandwidth: float) -> int:
    """The points that `Rings.rule` puts on rings of these sizes."""
    return sum(2 * series_length(bandwidth * size) - 1 for size in sizes)


def powers(angles: Reals, count: int) -> Complexes:
    """e^{imθ} for m below `count`, as [angle, m]."""
    return np.vander(np.exp(1j * angles), count, increasing=True)


@dataclass(frozen=True)
class Rings:
    """Any measure on the plane, as Σ weight·e^{imθ} on each of some rings: [truth, ring, m]."""

    sizes: Reals
    harmonics: Complexes

    @classmethod
    def of(cls, values: Complexes, weights: Reals, bandwidth: float) -> "Rings":
        """The rings that stand for `weights`, given as [truth, value]."""
        sizes, angles = np.abs(values), np.angle(values)
        axis = Axis.over(float(sizes.min()), float(sizes.max()), bandwidth)
        count = series_length(bandwidth * axis.high)
        check_count(axis.size * count)
        moments = np.zeros((len(weights), axis.size, count), complex)
        for total, row in zip(moments, weights, strict=True):
            used = np.flatnonzero(row)
            for part in chunks(len(used), count):
                radial = axis.polynomials(sizes[used[part]]) * row[used[part], None]
                # Viewed as real, the product takes half the work.
                total += (radial.T @ powers(angles[used[part]], count).view(float)).view(complex)
        return cls(axis.nodes, axis.to_nodes.T @ moments)

    def resampled(self, bandwidth: float) -> "Rings":
        """No more rings than a bandwidth that is no higher needs."""
        axis = Axis.over(float(self.sizes.min()), float(self.sizes.max()), bandwidth)
        if len(self.sizes) <= axis.size:
            return self
        return Rings(axis.nodes, axis.spread(self.sizes).T @ self.harmonics)

    def rule(self, bandwidth: float) -> PlaneRule:
        """Signed weights at equally spaced phases on each ring."""
        values, weights = [], []
        for index, size in enumerate(self.sizes):
            count = min(series_length(bandwidth * size), self.harmonics.shape[-1])
            phases, start = 2 * count - 1, index * _STAGGER
            turned = self.harmonics[:, index, :count].conj() * np.exp(1j * start * np.arange(count))
            values.append(size * np.exp(1j * (start + 2 * np.pi * np.arange(phases) / phases)))
            weights.append(np.fft.irfft(turned, phases))
        return np.concatenate(values), np.concatenate(weights, axis=-1)
