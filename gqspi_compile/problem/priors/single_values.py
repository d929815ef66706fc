"""Priors that put weight on single values, such as "no signal, or one of this size"."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Reals
from ...errors import InputError
from ..quadrature import Rule, joined
from ..units import Units
from .smooth import MAX_WEIGHT, Interval, Prior
from .tables import Discrete, checked_column

_MOST_LISTED = 6
"""A description lists no more values than fit on a line."""


@dataclass(frozen=True)
class SingleValues(Discrete):
    """A positive weight at each of some distinct values, in ascending order."""

    values: tuple[float, ...]
    weights: tuple[float, ...]

    @classmethod
    def of(cls, values: Any, weights: Any = None) -> "SingleValues":
        """From values in any order, which may repeat. The weights are equal unless given."""
        values = checked_column("values", values, 1)
        weights = np.ones(len(values)) if weights is None else checked_column("weights", weights, 1)
        if len(weights) != len(values):
            raise InputError(f"there are {len(values)} values and {len(weights)} weights")
        if weights.min() < 0:
            raise InputError(f"a weight is negative: {weights.min():g}")
        if not weights.max() > 1 / MAX_WEIGHT:
            raise InputError("the prior has no mass: every weight is zero")
        distinct, places = np.unique(values[weights > 0], return_inverse=True)
        summed = np.bincount(places, weights[weights > 0])
        return cls(tuple(distinct.tolist()), tuple(summed.tolist()))

    @cached_property
    def atoms(self) -> Rule:
        return np.array(self.values), np.array(self.weights)

    def to_plain(self) -> Any:
        return {"values": list(self.values), "weights": list(self.weights)}

    def scaled(self, factor: float) -> "SingleValues":
        return self.of(self.atoms[0] * factor + 0.0, self.weights)

    def describe(self, units: Units, total: float | None = None) -> str:
        """Each value with its share of `total`, which is by default the sum of the weights."""
        total = sum(self.weights) if total is None else total
        if len(self.values) > _MOST_LISTED:
            return f"weights on {len(self.values):,} values"
        pairs = list(zip(self.values, self.weights, strict=True))[:: 1 if units.scale > 0 else -1]
        return ", ".join(f"{units.format(v)} ({100 * w / total:.4g}%)" for v, w in pairs)


@dataclass(frozen=True)
class Mixture(Prior):
    """Single values, whose weights are probabilities, and what they leave spread as `rest`.

    `rest` is cut to `span` before it is normalised, so that the single values keep their shares.
    """

    single: SingleValues
    rest: Prior
    span: Interval

    @cached_property
    def _rest_scale(self) -> float:
        return (1 - sum(self.single.weights)) / self.rest.mass(*self.span)

    def _within_span(self, low: float, high: float) -> Interval:
        return max(low, self.span[0]), min(high, self.span[1])

    @property
    def support(self) -> Interval:
        low, high = self.single.support
        return min(low, self.span[0]), max(high, self.span[1])

    @property
    def atoms(self) -> Rule:
        return self.single.atoms

    @property
    def knots(self) -> Reals:
        return np.union1d(self.rest.knots, self.span)

    def density_at(self, values: Reals) -> Reals:
        within = (values >= self.span[0]) & (values <= self.span[1])
        return self.rest.density_at(values) * within * self._rest_scale

    def rule(self, low: float, high: float, bandwidth: float) -> Rule:
        single, (start, end) = self.single.rule(low, high, bandwidth), self._within_span(low, high)
        if not start < end:
            return single
        nodes, weights = self.rest.rule(start, end, bandwidth)
        return joined([single, (nodes, weights * self._rest_scale)])

    def mass_below(self, beta: Reals) -> Reals:
        spread = self.rest.mass_below(np.clip(beta, *self.span))
        return self.single.mass_below(beta) + spread * self._rest_scale

    def sample(self, low: float, high: float, count: int, rng: np.random.Generator) -> Reals:
        share = self.single.between(low, high)[1].sum() / self.mass(low, high)
        is_single = rng.random(count) < share
        values = self.rest.sample(*self._within_span(low, high), count, rng)
        if is_single.any():
            values[is_single] = self.single.sample(low, high, int(is_single.sum()), rng)
        return values

    def to_plain(self) -> Any:
        return {**self.single.to_plain(), "rest": self.rest.to_plain()}

    def scaled(self, factor: float) -> "Mixture":
        low, high = sorted(end * factor for end in self.span)
        return Mixture(self.single.scaled(factor), self.rest.scaled(factor), (low, high))

    def describe(self, units: Units) -> str:
        return f"{self.single.describe(units, 1.0)}, and otherwise {self.rest.describe(units)}"
