"""Few points that stand for many, in the plane of a complex signal.

A response is band-limited, so its values on a lattice fix it everywhere. Any weights can then be
moved onto the lattice, where they become signed. The lattice's size depends on the bandwidth and
the extent of the points, and not on their number.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Reals
from ..errors import InputError
from .quadrature import normal_rule, series_length

PlaneRule = tuple[Complexes, Reals]
"""Values, and their weights as [..., value]."""

MAX_POINTS = 4_000_000
"""A rule this large holds about 130 MB."""
_CHUNK_ENTRIES = 100_000
"""Many points are taken in turns, so that each table of them stays in the processor's cache."""


def check_count(count: float) -> None:
    """Refuse a rule that would not fit in memory."""
    if not count <= MAX_POINTS:
        raise InputError(
            f"resolving the response across the plane takes {count:.2g} points, past the limit "
            f"of {MAX_POINTS:,}; narrow the range, or lower the kicks or the degree"
        )


def chunks(count: int, width: int) -> list[slice]:
    """Slices of `count` rows, each few enough to tabulate `width` numbers for."""
    step = max(1, _CHUNK_ENTRIES // width)
    return [slice(start, start + step) for start in range(0, count, step)]


@dataclass(frozen=True)
class Axis:
    """Chebyshev nodes on an interval, enough to interpolate up to some bandwidth."""

    low: float
    high: float
    size: int

    @classmethod
    def over(cls, low: float, high: float, bandwidth: float) -> "Axis":
        """The axis that resolves `bandwidth` on [low, high]."""
        check_count(bandwidth * (high - low))
        return cls(low, high, series_length(bandwidth * (high - low) / 2))

    @property
    def _angles(self) -> Reals:
        return np.pi * (np.arange(self.size, 0, -1) - 0.5) / self.size

    @property
    def nodes(self) -> Reals:
        """In ascending order."""
        return self.low + (self.high - self.low) * (1 + np.cos(self._angles)) / 2

    def polynomials(self, positions: Reals) -> Reals:
        """The Chebyshev polynomials, as [position, degree]."""
        scaled = 2 * (positions - self.low) / (self.high - self.low or 1.0) - 1
        return np.polynomial.chebyshev.chebvander(scaled, self.size - 1)

    @property
    def to_nodes(self) -> Reals:
        """Takes a measure's Chebyshev moments to its weights at the nodes, as [degree, node]."""
        matrix = 2 / self.size * np.cos(np.outer(np.arange(self.size), self._angles))
        matrix[0] /= 2
        return matrix

    def spread(self, positions: Reals) -> Reals:
        """The share of each position's weight that goes to each node, as [position, node]."""
        return self.polynomials(positions) @ self.to_nodes


@dataclass(frozen=True)
class Lattice:
    """Weights on the product of two axes, as [..., imaginary node, real node]."""

    real: Axis
    imaginary: Axis
    weights: Reals

    @staticmethod
    def axes(values: Complexes, bandwidth: float) -> tuple[Axis, Axis]:
        """The real and imaginary axes over the box that holds `values`."""
        real, imaginary = np.real(values), np.imag(values)
        return (
            Axis.over(float(real.min()), float(real.max()), bandwidth),
            Axis.over(float(imaginary.min()), float(imaginary.max()), bandwidth),
        )

    @classmethod
    def of(cls, values: Complexes, weights: Reals, bandwidth: float) -> "Lattice":
        """The lattice that stands for `weights`, given as [..., value]."""
        real, imaginary = cls.axes(values, bandwidth)
        check_count(real.size * imaginary.size)
        rows = weights.reshape(-1, len(values))
        moments = np.zeros((len(rows), imaginary.size, real.size))
        for total, row in zip(moments, rows, strict=True):
            used = np.flatnonzero(row)
            for part in chunks(len(used), max(real.size, imaginary.size)):
                chosen = values[used[part]]
                across = real.polynomials(np.real(chosen)) * row[used[part], None]
                total += imaginary.polynomials(np.imag(chosen)).T @ across
        spread = imaginary.to_nodes.T @ moments @ real.to_nodes
        return cls(real, imaginary, spread.reshape(*weights.shape[:-1], *spread.shape[1:]))

    def resampled(self, bandwidth: float, noise: float = 0.0) -> "Lattice":
        """The lattice for a bandwidth no higher, after Gaussian `noise` in each direction."""
        shifts, shares = normal_rule(noise, bandwidth)
        axes, matrices = [], []
        for old in (self.real, self.imaginary):
            new = Axis.over(old.low + shifts[0], old.high + shifts[-1], bandwidth)
            moments = sum(
                share * new.polynomials(old.nodes + shift)
                for shift, share in zip(shifts, shares, strict=True)
            )
            axes.append(new)
            matrices.append(moments @ new.to_nodes)
        check_count(axes[0].size * axes[1].size)
        return Lattice(axes[0], axes[1], matrices[1].T @ self.weights @ matrices[0])

    def rule(self) -> PlaneRule:
        """The nodes row by row, where a row has one imaginary part, and their weights."""
        values = np.add.outer(1j * self.imaginary.nodes, self.real.nodes).ravel()
        return values, self.weights.reshape(*self.weights.shape[:-2], -1)


def lattice_rule(values: Complexes, weights: Reals, bandwidth: float) -> PlaneRule:
    """Signed weights on a lattice, which give the same sums for any response up to `bandwidth`.

    `weights` is [..., value], and so is the result. The lattice fills the box that holds `values`,
    so its corners may be up to √2 times as large as they are. It comes row by row, and a row has
    one imaginary part.
    """
    return Lattice.of(values, weights, bandwidth).rule()
