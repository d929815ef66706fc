"""The best decision from a measurement's outcome, and what it costs."""

from typing import NamedTuple

import numpy as np

from ...arrays import Reals
from ...problem import Problem
from ...problem.points import Points


class Outcomes(NamedTuple):
    """The joint probability of each outcome with the truth "inside", and with "outside"."""

    inside: Reals
    outside: Reals


def shares_of(problem: Problem) -> Outcomes:
    """The single outcome of measuring nothing. Guard bands belong to neither truth."""
    points = Points.of(problem, 0.0, received=False)
    return Outcomes(points.inside.sum(keepdims=True), points.outside.sum(keepdims=True))


def best_cost(problem: Problem, outcomes: Outcomes) -> float:
    """By Bayes' rule or, under a cap, by Neyman and Pearson's, which may toss a coin."""
    inside, outside = (np.maximum(part, 0).ravel() for part in outcomes)
    if problem.max_false_alarm is None:
        costs = np.minimum(problem.miss_cost * inside, problem.false_alarm_cost * outside)
        return float(costs.sum())
    if not inside.sum() or not outside.sum():
        return 0.0
    order = np.argsort(np.arctan2(outside, inside))
    alarms, hits = (np.append(0, np.cumsum(part[order])) / part.sum() for part in (outside, inside))
    return max(0.0, float(1 - np.interp(problem.max_false_alarm, alarms, hits)))


def guess_cost(problem: Problem) -> float:
    """The cost of the best answer that ignores the signal."""
    return best_cost(problem, shares_of(problem))
