"""Distributions of β. Each gives its support, mass, quadrature rule and samples."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Reals
from ..errors import InputError, quote
from ..files.numbers import to_number
from ..files.schema import named, within
from ..files.tables import MAX_ROWS
from .quadrature import Rule, compressed, panels, subdivide

MAX_BETA = 1e12
_SDS = 7.5
"""A Gaussian is cut this many standard deviations out, which drops 6e-14 of its mass."""

Interval = tuple[float, float]


@dataclass(frozen=True)
class Uniform:
    """Flat over the problem's range."""

    support = (-math.inf, math.inf)

    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        """Nodes in [low, high], and weights that sum to the (unnormalised) mass there."""
        return panels(subdivide(low, high, bandwidth), bandwidth)

    def mass_below(self, beta: Reals) -> Reals:
        return beta

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        return rng.uniform(low, high, count)

    def to_plain(self) -> Any:
        return "uniform"

    def __str__(self) -> str:
        return "uniform"


@dataclass(frozen=True)
class Gaussian:
    mean: float
    sd: float

    @property
    def support(self) -> Interval:
        return self.mean - _SDS * self.sd, self.mean + _SDS * self.sd

    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        wider = bandwidth + _SDS / self.sd
        nodes, weights = panels(subdivide(low, high, wider), wider)
        density = np.exp(-(((nodes - self.mean) / self.sd) ** 2) / 2) / np.sqrt(2 * np.pi)
        return compressed(nodes, weights * density / self.sd, bandwidth)

    def mass_below(self, beta: Reals) -> Reals:
        from scipy.special import ndtr

        return ndtr((beta - self.mean) / self.sd)

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        from scipy.special import ndtri

        share = _draw_mass(self, low, high, count, rng)
        return np.clip(self.mean + self.sd * ndtri(share), low, high)

    def to_plain(self) -> Any:
        return f"gaussian:{self.mean!r},{self.sd!r}"

    def __str__(self) -> str:
        return f"Gaussian, mean {self.mean:g}, standard deviation {self.sd:g}"


@dataclass(frozen=True)
class Density:
    """Linear between the given points, and zero outside them. A repeated β makes a step."""

    beta: tuple[float, ...] = field(repr=False)
    density: tuple[float, ...] = field(repr=False)

    @property
    def support(self) -> Interval:
        return self.beta[0], self.beta[-1]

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
        mass = _draw_mass(self, low, high, count, rng)
        i = np.searchsorted(below, mass, side="right") - 1
        rest = mass - below[i]
        root = np.sqrt(np.maximum(first[i] ** 2 + 2 * slope[i] * rest, 0))
        return np.clip(start[i] + 2 * rest / np.maximum(first[i] + root, 1e-300), low, high)

    def to_plain(self) -> Any:
        return {"beta": list(self.beta), "density": list(self.density)}

    def __str__(self) -> str:
        return f"a density through {len(self.beta):,} points"


@dataclass(frozen=True)
class Samples:
    """An equal mass at each value, in ascending order."""

    values: tuple[float, ...] = field(repr=False)

    @property
    def support(self) -> Interval:
        return self.values[0], self.values[-1]

    @cached_property
    def _sorted(self) -> Reals:
        return np.array(self.values)

    def _between(self, low: float, high: float) -> Reals:
        return self._sorted[
            self._sorted.searchsorted(low) : self._sorted.searchsorted(high, "right")
        ]

    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        values, counts = np.unique(self._between(low, high), return_counts=True)
        return compressed(values, counts.astype(float), bandwidth)

    def mass_below(self, beta: Reals) -> Reals:
        return self._sorted.searchsorted(beta).astype(float)

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        return rng.choice(self._between(low, high), count)

    def to_plain(self) -> Any:
        return {"samples": list(self.values)}

    def __str__(self) -> str:
        return f"{len(self.values):,} samples"


Prior = Uniform | Gaussian | Density | Samples


def _draw_mass(
    prior: Prior, low: float, high: float, count: int, rng: np.random.Generator
) -> Reals:
    """Uniform values of the cumulative mass, to be inverted into samples."""
    first, last = prior.mass_below(np.array([low, high]))
    return first + (last - first) * rng.random(count)


def parse_gaussian(text: str, kappa: float | None = None) -> Gaussian | None:
    """The distribution that `gaussian:MEAN,SD` names, or None for text of another form."""
    if not re.match(r"\s*gaussian\s*(:|$)", text, re.IGNORECASE):
        return None
    parts = text.partition(":")[2].split(";" if ";" in text else ",")
    if len(parts) != 2:
        raise InputError(f"must be written gaussian:MEAN,SD, but was {quote(text)}")
    mean, sd = (to_number(part, kappa=kappa) for part in parts)
    named("the mean", within, mean, -MAX_BETA, MAX_BETA)
    named("the standard deviation", within, sd, 0, MAX_BETA, above=True)
    named("the standard deviation", within, sd, 1e-9 * max(abs(mean), 1e-3), MAX_BETA)
    return Gaussian(mean, sd)


class PointError(InputError):
    """A fault at one point of a tabulated prior, whose `index` a file's reader makes a line."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


def _column(name: str, values: Any) -> Reals:
    try:
        column = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a list of numbers, but was {quote(values)}") from None
    if column.ndim != 1 or not 2 <= len(column) <= MAX_ROWS:
        raise InputError(f"{name} must be a list of 2 to {MAX_ROWS:,} numbers")
    limit = 1e100 if name == "density" else MAX_BETA
    if (bad := np.flatnonzero(~(np.abs(column) <= limit))).size:
        raise PointError(f"{name} must be within ±{limit:g}, but was {column[bad[0]]}", bad[0])
    return column


def tabulated(columns: Mapping[str, Any]) -> Density | Samples:
    """The prior of `{"samples": ...}` or `{"beta": ..., "density": ...}`."""
    if set(columns) == {"samples"}:
        values = np.sort(_column("samples", columns["samples"]))
        if values[0] == values[-1]:
            raise InputError(f"every sample is {values[0]:g}, so there is nothing to decide")
        return Samples(tuple(values.tolist()))
    if set(columns) != {"beta", "density"}:
        raise InputError(
            f"must have the key samples, or beta and density, but had {quote(list(columns))}"
        )
    beta, density = _column("beta", columns["beta"]), _column("density", columns["density"])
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
