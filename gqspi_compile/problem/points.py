"""What a response costs: the prior split by the bands, as weights on values of β."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Reals, Values
from ..errors import InputError
from .priors import Interval
from .problem import Problem
from .quadrature import Rule, compressed, joined, normal_rule


class Region(NamedTuple):
    """A closed interval of β with one right answer. Regions share no point."""

    low: float
    high: float
    inside: bool


def is_inside(problem: Problem, betas: Reals) -> np.ndarray:
    """Whether each β lies in a band. Bands hold their ends."""
    lows, highs = np.array(problem.bands).T
    return np.searchsorted(lows, betas, side="right") > np.searchsorted(highs, betas, side="left")


def _edges(problem: Problem) -> Reals:
    low, high = problem.support
    ends = np.ravel(problem.bands)
    return ends[(ends > low) & (ends < high)]


def is_scored(problem: Problem, betas: Reals) -> np.ndarray:
    """Whether each β lies clear of the guard bands."""
    edges = _edges(problem)
    below = np.searchsorted(edges + problem.guard, betas, side="right")
    return (below >= np.searchsorted(edges - problem.guard, betas, side="left")) | (
        problem.guard == 0
    )


def regions(problem: Problem, *, guarded: bool = True) -> list[Region]:
    """The support cut at the bands' edges, less the guard bands if `guarded`."""
    low, high = problem.support
    guard = problem.guard if guarded else 0.0
    found = []
    for start, end in pairwise([low, *_edges(problem).tolist(), high]):
        inside = bool(is_inside(problem, np.array((start + end) / 2)))
        ends = []
        for edge, outer, towards in ((start, low, end), (end, high, start)):
            if edge != outer and (guard or not inside):
                edge = (
                    edge + np.copysign(guard, towards - edge)
                    if guard
                    else np.nextafter(edge, towards)
                )
            ends.append(float(edge))
        if ends[0] < ends[1]:
            found.append(Region(ends[0], ends[1], inside))
    if not found:
        raise InputError(f"guard of {problem.guard:g} covers the whole range")
    return found


def mass(problem: Problem, interval: Interval | None = None) -> float:
    """The prior's unnormalised mass in a closed interval, by default the support."""
    return float(problem.prior.rule(*(interval or problem.support), 0.0)[1].sum())


def mass_below(problem: Problem, betas: Reals) -> Reals:
    """The prior's cumulative distribution."""
    ends = np.nextafter(problem.support, [-np.inf, np.inf])
    first, last = problem.prior.mass_below(ends)
    return (problem.prior.mass_below(np.clip(betas, *ends)) - first) / (last - first)


def bulk(problem: Problem, tail: float = 5e-4) -> Interval:
    """The interval that holds all of the prior but about `tail`."""
    betas = np.linspace(*problem.support, 2001)
    below = mass_below(problem, betas)
    first = int(np.searchsorted(below, tail / 2, side="right")) - 1
    last = int(np.searchsorted(below, 1 - tail / 2))
    return float(betas[max(first, 0)]), float(betas[min(last, 2000)])


@dataclass(frozen=True)
class Errors:
    """Joint probabilities, over the prior, of the two wrong answers and the two truths."""

    miss: float
    false_alarm: float
    inside: float
    outside: float

    @property
    def total(self) -> float:
        return self.miss + self.false_alarm

    @property
    def miss_rate(self) -> float:
        return self.miss / self.inside if self.inside else 0.0

    @property
    def false_alarm_rate(self) -> float:
        return self.false_alarm / self.outside if self.outside else 0.0

    def cost(self, problem: Problem) -> float:
        """What the solver minimises: the miss rate under a cap, else the expected cost."""
        if problem.max_false_alarm is not None:
            return self.miss_rate
        return problem.miss_cost * self.miss + problem.false_alarm_cost * self.false_alarm


@dataclass(frozen=True)
class Points:
    """The prior's weight at each node, where the truth is "inside" and where it is "outside"."""

    values: Values
    inside: Reals
    outside: Reals

    @classmethod
    def of(
        cls, problem: Problem, bandwidth: float, *, received: bool = True, guarded: bool = True
    ) -> "Points":
        """Exact for responses up to `bandwidth`. `received` adds the signal's noise to β."""
        total, parts = mass(problem), regions(problem, guarded=guarded)
        rules = []
        for truth in (True, False):
            rule = joined(
                [problem.prior.rule(r.low, r.high, bandwidth) for r in parts if r.inside == truth]
            )
            if received and problem.signal_noise:
                rule = _blurred(rule, problem.signal_noise, bandwidth)
            rules.append(rule)
        nodes, weights = joined(rules)
        truths = np.arange(len(nodes)) < len(rules[0][0])
        return cls(nodes, weights * truths / total, weights * ~truths / total)

    def errors(self, p_inside: Reals) -> Errors:
        """The errors of a response, given at the nodes."""
        p_inside = np.clip(p_inside, 0, 1)
        return Errors(
            float(self.inside @ (1 - p_inside)),
            float(self.outside @ p_inside),
            float(self.inside.sum()),
            float(self.outside.sum()),
        )


def _blurred(rule: Rule, sd: float, bandwidth: float) -> Rule:
    shifts, shares = normal_rule(sd, bandwidth)
    nodes, weights = np.add.outer(rule[0], shifts), np.outer(rule[1], shares)
    return compressed(nodes.ravel(), weights.ravel(), bandwidth)
