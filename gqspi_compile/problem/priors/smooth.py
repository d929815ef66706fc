"""Distributions of a real value: β, or the size or the phase of a complex signal."""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Reals
from ...errors import InputError, quote
from ...files.numbers import to_number
from ...files.schema import named, within
from ...signals.displacement import Displacement
from ..quadrature import Rule, compressed, panels, subdivide
from ..units import PLAIN, Units

MAX_BETA = Displacement.limit
MAX_WEIGHT = 1e100
"""Weights and densities are at any scale, so long as their sums and squares stay finite."""
_SUPPORT_SDS = 7.5
"""A Gaussian is cut this many standard deviations out, which drops 6e-14 of its mass."""

Interval = tuple[float, float]


def finest_width(size: float) -> float:
    """Among values of this size, a narrower range or distribution is lost to rounding."""
    return 1e-9 * max(abs(size), 1e-3)


class Prior(ABC):
    """A smooth density, weights on single values, or both. Its mass need not be one."""

    @property
    def support(self) -> Interval:
        """The least interval that holds all of the mass."""
        return -math.inf, math.inf

    @property
    def atoms(self) -> Rule:
        """The single values that have a weight of their own, ascending, and those weights."""
        return np.empty(0), np.empty(0)

    @property
    def knots(self) -> Reals:
        """Values between which the density is close to a polynomial of low degree."""
        return np.empty(0)

    def density_at(self, values: Reals) -> Reals:
        """The density of the mass that is not in `atoms`."""
        return np.zeros_like(values)

    @abstractmethod
    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        """Nodes in [low, high], and weights that sum to the mass there."""

    def mass(self, low: float, high: float) -> float:
        """That of a closed interval."""
        return float(self.rule(low, high, 0.0)[1].sum())

    @abstractmethod
    def mass_below(self, beta: Reals) -> Reals:
        """The mass strictly below each value, up to a constant."""

    @abstractmethod
    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        """Draws from the part of the distribution in [low, high]."""

    @abstractmethod
    def to_plain(self) -> Any:
        """What JSON can hold, and `to_prior` reads back."""

    def scaled(self, factor: float) -> "Prior":
        """The distribution of `factor` times the value."""
        return self

    @abstractmethod
    def describe(self, units: Units) -> str:
        """A few words, in the user's units."""

    def __str__(self) -> str:
        return self.describe(PLAIN)

    def draw_mass(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        """Uniform values of the cumulative mass, to be inverted into samples."""
        first, last = self.mass_below(np.array([low, high]))
        return first + (last - first) * rng.random(count)


@dataclass(frozen=True)
class Uniform(Prior):
    """Flat over the problem's range."""

    def density_at(self, values: Reals) -> Reals:
        return np.ones_like(values)

    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        return panels(subdivide(low, high, bandwidth), bandwidth)

    def mass_below(self, beta: Reals) -> Reals:
        return beta

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        return rng.uniform(low, high, count)

    def to_plain(self) -> Any:
        return "uniform"

    def describe(self, units: Units) -> str:
        return "uniform"


@dataclass(frozen=True)
class UniformArea(Prior):
    """The size of a complex signal that is spread evenly over the plane, within the range."""

    def density_at(self, values: Reals) -> Reals:
        return values

    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        nodes, weights = Uniform().rule(low, high, bandwidth)
        return nodes, weights * nodes

    def mass_below(self, beta: Reals) -> Reals:
        return np.maximum(beta, 0) ** 2 / 2

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        return np.clip(np.sqrt(2 * self.draw_mass(low, high, count, rng)), low, high)

    def to_plain(self) -> Any:
        return "uniform-area"

    def describe(self, units: Units) -> str:
        return "uniform over the area of the plane"


@dataclass(frozen=True)
class Gaussian(Prior):
    """A normal distribution."""

    mean: float
    sd: float

    @property
    def support(self) -> Interval:
        return self.mean - _SUPPORT_SDS * self.sd, self.mean + _SUPPORT_SDS * self.sd

    @property
    def knots(self) -> Reals:
        return np.linspace(*self.support, 31)

    def density_at(self, values: Reals) -> Reals:
        return np.exp(-(((values - self.mean) / self.sd) ** 2) / 2) / np.sqrt(2 * np.pi) / self.sd

    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        wider = bandwidth + _SUPPORT_SDS / self.sd
        nodes, weights = panels(subdivide(low, high, wider), wider)
        return compressed(nodes, weights * self.density_at(nodes), bandwidth)

    def mass_below(self, beta: Reals) -> Reals:
        from scipy.special import ndtr

        return ndtr((beta - self.mean) / self.sd)

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        from scipy.special import ndtri

        share = self.draw_mass(low, high, count, rng)
        return np.clip(self.mean + self.sd * ndtri(share), low, high)

    def to_plain(self) -> Any:
        return f"gaussian:{self.mean!r},{self.sd!r}"

    def scaled(self, factor: float) -> "Gaussian":
        return Gaussian(self.mean * factor + 0.0, self.sd * abs(factor))

    def describe(self, units: Units) -> str:
        mean, sd = units.format(self.mean), units.format_width(self.sd)
        return f"Gaussian, mean {mean}, standard deviation {sd}"


def parse_gaussian(
    text: str, kappa: float | None = None, units: Units | None = None
) -> Gaussian | None:
    """The distribution that `gaussian:MEAN,SD` names, or None for text of another form.

    With no `units` it is of angles, which are plain numbers.
    """
    if not re.match(r"\s*gaussian\s*(:|$)", text, re.IGNORECASE):
        return None
    parts = text.partition(":")[2].split(";" if ";" in text else ",")
    if len(parts) != 2:
        raise InputError(f"must be written gaussian:MEAN,SD, but was {quote(text)}")
    if units is None:
        units, (mean, sd) = PLAIN, (to_number(part, kappa=kappa) for part in parts)
    else:
        mean, sd = units.parse_real(parts[0], kappa), units.parse_width(parts[1], kappa)
    largest, finest = units.width(MAX_BETA), finest_width(mean)
    named("the mean", within, units.from_internal(mean), -largest, largest)
    named("the standard deviation", within, units.width(sd), 0, largest, above=True)
    named("the standard deviation", within, units.width(sd), units.width(finest), largest)
    return Gaussian(mean, sd)
