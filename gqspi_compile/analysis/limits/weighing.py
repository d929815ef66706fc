"""Costs and caps as a price on each of the two wrong answers."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ...problem import Problem

_GOLDEN = (math.sqrt(5) - 1) / 2
_PRICE_STEPS = 16
"""These find the best price to about 1%, where the bound is flat to 1e-4."""
_LEAST_PRICE = 1e-4


class OutOfReachError(Exception):
    """A limit that would take too long. Its message is the reason to print."""


class Prices(NamedTuple):
    """A cost of `miss`·P(miss) + `false_alarm`·P(false alarm) − `rebate`."""

    miss: float = 1.0
    false_alarm: float = 1.0
    rebate: float = 0.0


def has_own_cost(problem: Problem) -> bool:
    """Whether the design's cost differs from its error."""
    costs = (problem.miss_cost, problem.false_alarm_cost)
    return problem.max_false_alarm is not None or costs != (1, 1)


def best_prices(
    problem: Problem, shares: tuple[float, float], least_cost: Callable[[Prices], float]
) -> Prices:
    """The prices whose least cost best bounds the problem's. `shares` are those of the two truths.

    A design within its cap has miss rate ≥ miss rate + t·(false-alarm rate − cap), for any t ≥ 0.
    The least of that is concave in t, and its peak is the least miss rate under the cap.
    """
    cap = problem.max_false_alarm
    if cap is None:
        return Prices(problem.miss_cost, problem.false_alarm_cost)

    def prices(log_t: float) -> Prices:
        return Prices(1 / shares[0], math.exp(log_t) / shares[1], math.exp(log_t) * cap)

    low, high = math.log(_LEAST_PRICE), -math.log(cap)
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = least_cost(prices(left)), least_cost(prices(right))
    for _ in range(_PRICE_STEPS):
        if at_left > at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = least_cost(prices(left))
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = least_cost(prices(right))
    return prices(left if at_left > at_right else right)
