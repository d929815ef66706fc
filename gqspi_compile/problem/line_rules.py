"""A question along a line: of β, or of the size of a complex signal."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ..arrays import Reals
from .classes import Classes
from .phases import Phase
from .priors import Interval, Prior
from .quadrature import Rule, compressed, joined, normal_rule
from .regions import Regions
from .regions.arcs import Arcs
from .statement import Statement
from .truth import mass, segments

_LOWEST_PHASE = 32.0
"""Radians across the support. Below this, a pass over the rows costs about the same."""


def rounded_up(bandwidth: float, support: Interval) -> float:
    """The next of a few bandwidths, √2 apart, at which slow rules are made once and kept.

    It depends on nothing that was asked before, so neither does any result.
    """
    lowest = _LOWEST_PHASE / ((support[1] - support[0]) or 1.0)
    return lowest * math.sqrt(2) ** math.ceil(2 * math.log2(max(bandwidth / lowest, 1)))


def size_rules(problem: Statement, bandwidth: float, *, guarded: bool = True) -> list[Rule]:
    """Positive rules of β or |α|, for "inside" and "outside". The weights are probabilities."""
    if problem.classes is not None:
        fitted = problem.classes.split(problem.seed)[0]
        rules = _class_rules(fitted, rounded_up(bandwidth, fitted.support))
        return [compressed(*rule, bandwidth) for rule in rules]
    if problem.regions is not None:
        arcs = arcs_of(problem, rounded_up(bandwidth, (0, problem.support[1])), guarded)
        return [compressed(arcs.sizes, weights, bandwidth) for weights in arcs.size_weights()]
    return band_rules(problem, guarded, partial(problem.prior.rule, bandwidth=bandwidth))


def band_rules(
    problem: Statement, guarded: bool, rule_on: Callable[[float, float], Rule]
) -> list[Rule]:
    """The same for bands, from a rule for the prior on each interval that has one answer."""
    total, parts = mass(problem), segments(problem, guarded=guarded)
    rules = [
        joined([rule_on(part.low, part.high) for part in parts if part.inside == truth])
        for truth in (True, False)
    ]
    return [(nodes, weights / total) for nodes, weights in rules]


@lru_cache(maxsize=32)
def _class_rules(rows: Classes, bandwidth: float) -> list[Rule]:
    order = rows.ascending
    return [compressed(rows.sizes[order], row[order], bandwidth) for row in rows.truth_shares]


def arcs_of(problem: Statement, bandwidth: float, guarded: bool) -> Arcs:
    """The arcs of a problem with regions."""
    assert problem.regions is not None
    guard = problem.guard if guarded else 0.0
    return _arcs(problem.regions, problem.prior, problem.support, problem.phase, guard, bandwidth)


@lru_cache(maxsize=12)
def _arcs(
    regions: Regions, prior: Prior, support: Interval, phase: Phase, guard: float, bandwidth: float
) -> Arcs:
    return Arcs.of(regions, prior, support, phase, guard, bandwidth)


def blurred(rule: Rule, sd: float, bandwidth: float) -> Rule:
    """The rule for the values plus Gaussian noise."""
    if sd == 0:
        return rule
    shifts, shares = normal_rule(sd, bandwidth)
    nodes, weights = np.add.outer(rule[0], shifts), np.outer(rule[1], shares)
    return compressed(nodes.ravel(), weights.ravel(), bandwidth)


def stacked(rules: list[Rule]) -> tuple[Reals, Reals]:
    """The nodes of the rules for the two truths, and their weights as [truth, node]."""
    nodes, weights = joined(rules)
    inside = np.arange(len(nodes)) < len(rules[0][0])
    return nodes, weights * [inside, ~inside]
