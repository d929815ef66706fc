"""Priors that are tables: a density through points, samples, and weights on single values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Reals
from ...errors import InputError, quote
from ...files.numbers import to_number
from ...files.reading import Reading
from ...files.schema import named
from ...files.signal_files import MAX_ROWS
from ..quadrature import Rule, compressed, panels, subdivide
from ..units import Units
from .smooth import MAX_BETA, MAX_WEIGHT, Interval, Prior


@dataclass(frozen=True)
class Density(Prior):
    """Linear between the given points, and zero outside them. A repeated β makes a step."""

    beta: tuple[float, ...] = field(repr=False)
    density: tuple[float, ...] = field(repr=False)
    reading: Reading | None = field(default=None, compare=False, repr=False)

    @property
    def support(self) -> Interval:
        return self.beta[0], self.beta[-1]

    @property
    def knots(self) -> Reals:
        return self._table[0]

    def density_at(self, values: Reals) -> Reals:
        return np.interp(values, self._table[0], self._table[1], left=0, right=0)

    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        first, last = np.searchsorted(self._table[0], [low, high])
        knots, density = self._table[:, max(first - 1, 0) : last + 1]
        edges = np.union1d(
            subdivide(low, high, bandwidth, 1.0), knots[(knots > low) & (knots < high)]
        )
        nodes, weights = panels(edges, bandwidth, order=5)
        return compressed(nodes, weights * np.interp(nodes, knots, density), bandwidth)

    @cached_property
    def _table(self) -> Reals:
        return np.array([self.beta, self.density])

    @cached_property
    def _pieces(self) -> tuple[Reals, Reals, Reals, Reals]:
        """For each interval: its start, the mass below it, its first density and its slope."""
        beta, density = self._table
        width = np.diff(beta)
        below = np.concatenate([[0], np.cumsum(width * (density[1:] + density[:-1]) / 2)])
        slope = np.divide(np.diff(density), width, out=np.zeros_like(width), where=width > 0)
        return beta[:-1], below[:-1], density[:-1], slope

    def mass_below(self, beta: Reals) -> Reals:
        start, below, first, slope = self._pieces
        beta = np.clip(beta, *self.support)
        i = np.searchsorted(start, beta, side="right") - 1
        return below[i] + (first[i] + slope[i] * (beta - start[i]) / 2) * (beta - start[i])

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        start, below, first, slope = self._pieces
        mass = self.draw_mass(low, high, count, rng)
        i = np.searchsorted(below, mass, side="right") - 1
        rest = mass - below[i]
        root = np.sqrt(np.maximum(first[i] ** 2 + 2 * slope[i] * rest, 0))
        return np.clip(start[i] + 2 * rest / np.maximum(first[i] + root, 1e-300), low, high)

    def to_plain(self) -> Any:
        return {"beta": list(self.beta), "density": list(self.density)}

    def scaled(self, factor: float) -> "Density":
        beta, density = self._table[:, :: 1 if factor > 0 else -1]
        return Density(tuple((beta * factor + 0.0).tolist()), tuple(density.tolist()), self.reading)

    def describe(self, units: Units) -> str:
        return f"a density through {len(self.beta):,} points"


class Discrete(Prior):
    """A prior that is all `atoms`."""

    @property
    def support(self) -> Interval:
        return float(self.atoms[0][0]), float(self.atoms[0][-1])

    def between(self, low: float, high: float) -> Rule:
        """The atoms in a closed interval."""
        values, weights = self.atoms
        part = slice(values.searchsorted(low), values.searchsorted(high, "right"))
        return values[part], weights[part]

    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        return compressed(*self.between(low, high), bandwidth)

    def mass_below(self, beta: Reals) -> Reals:
        values, weights = self.atoms
        return np.concatenate([[0.0], np.cumsum(weights)])[values.searchsorted(beta)]

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        values, weights = self.between(low, high)
        return rng.choice(values, count, p=weights / weights.sum())


@dataclass(frozen=True)
class Samples(Discrete):
    """An equal mass at each value, in ascending order."""

    values: tuple[float, ...] = field(repr=False)
    reading: Reading | None = field(default=None, compare=False, repr=False)

    @cached_property
    def atoms(self) -> Rule:
        values, counts = np.unique(self.values, return_counts=True)
        return values, counts.astype(float)

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        values, counts = self.between(low, high)
        return rng.choice(np.repeat(values, counts.astype(int)), count)

    def to_plain(self) -> Any:
        return {"samples": list(self.values)}

    def scaled(self, factor: float) -> "Samples":
        return Samples(tuple(np.sort(np.array(self.values) * factor + 0.0).tolist()), self.reading)

    def describe(self, units: Units) -> str:
        return f"{len(self.values):,} samples"


class PointError(InputError):
    """A fault at one point of a tabulated prior, whose `index` a file's reader makes a line."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


def checked_column(name: str, values: Any, least: int = 2) -> Reals:
    """At least `least` real numbers of a size that can be computed with."""
    if isinstance(values, list | tuple):
        values = [named(name, to_number, v) if isinstance(v, str) else v for v in values]
    try:
        column = np.asarray(values)
        column = column if column.dtype.kind == "c" else np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a list of numbers, but was {quote(values)}") from None
    if column.dtype.kind == "c":
        raise InputError(f"{name} must be real, but held complex numbers")
    if column.ndim != 1 or not least <= len(column) <= MAX_ROWS:
        raise InputError(f"{name} must be a list of {least} to {MAX_ROWS:,} numbers")
    limit = MAX_WEIGHT if name in ("density", "weights") else MAX_BETA
    if (bad := np.flatnonzero(~(np.abs(column) <= limit))).size:
        raise PointError(f"{name} must be within ±{limit:g}, but was {column[bad[0]]}", bad[0])
    return column


def tabulated(columns: Mapping[str, Any]) -> Density | Samples:
    """The prior of `{"samples": ...}` or `{"beta": ..., "density": ...}`."""
    if set(columns) == {"samples"}:
        values = np.sort(checked_column("samples", columns["samples"]))
        if values[0] == values[-1]:
            raise InputError(f"every sample is {values[0]:g}, so there is nothing to decide")
        return Samples(tuple(values.tolist()))
    if set(columns) != {"beta", "density"}:
        raise InputError(
            f"must have the key samples, or beta and density, but had {quote(list(columns))}"
        )
    beta, density = (
        checked_column("beta", columns["beta"]),
        checked_column("density", columns["density"]),
    )
    if len(beta) != len(density):
        raise InputError(f"beta has {len(beta)} values and density has {len(density)}")
    if (bad := np.flatnonzero(density < 0)).size:
        raise PointError(f"the density is negative: {density[bad[0]]:g}", bad[0])
    direction = 1 if beta[-1] >= beta[0] else -1
    if (bad := np.flatnonzero(direction * np.diff(beta) < 0)).size:
        raise PointError(f"beta = {beta[bad[0] + 1]:g} is out of order", bad[0] + 1)
    beta, density = beta[::direction], density[::direction]
    if not np.trapezoid(density, beta) > 1e-200:
        raise PointError("the prior has no mass: its density is zero from here to the end")
    return Density(tuple(beta.tolist()), tuple(density.tolist()))
