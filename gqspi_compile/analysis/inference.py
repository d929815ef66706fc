"""Several shots of one β: Bayes' rule on the count of "inside", and the error that it leaves.

In the angle t = arcsin √P a binomial likelihood has the width 1/(2√N) everywhere, and by
Bernstein's inequality t changes with β no faster than half the response's bandwidth.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Reals
from ..bisection import doublings, least
from ..errors import InputError
from ..files.numbers import to_number
from ..files.schema import named, to_whole, within
from ..problem.points import Points, mass_below, regions
from ..problem.quadrature import Rule, compressed, joined, subdivide
from .prediction import Prediction

MAX_PREDICTED_SHOTS = 10_000
_NEGLIGIBLE_LOG = 45.0


class Posterior(NamedTuple):
    """`surprise` is how many standard deviations the counts lie from those of the likeliest β."""

    inside: float
    says_inside: bool
    surprise: float


def _angle(p_inside: Reals) -> Reals:
    return np.arcsin(np.sqrt(np.clip(p_inside, 0, 1)))


def _log_likelihood(angle: Reals, count: Reals | int, shots: int) -> Reals:
    angle = np.clip(angle, 1e-7, np.pi / 2 - 1e-7)
    return 2 * (count * np.log(np.sin(angle)) + (shots - count) * np.log(np.cos(angle)))


def _sharpness(shots: int) -> float:
    """The likelihood's bandwidth, as a multiple of the response's."""
    return min(shots, 6 * math.sqrt(shots))


def _likely_rules(prediction: Prediction, count: int, shots: int, guarded: bool) -> list[Rule]:
    """Rules for "inside" and "outside" that leave out only the β which the counts exclude."""
    problem, bandwidth = prediction.problem, prediction.bandwidth
    fine, observed = bandwidth * _sharpness(shots), math.asin(math.sqrt(count / shots))
    parts = regions(problem, guarded=guarded)
    cuts = [subdivide(part.low, part.high, bandwidth, 1.0) for part in parts]
    lows, highs = (
        np.concatenate([cut[piece] for cut in cuts]) for piece in (np.s_[:-1], np.s_[1:])
    )
    owner = np.repeat(np.arange(len(parts)), [len(cut) - 1 for cut in cuts])
    while fine * (highs - lows).max() > 40:
        edges = np.linspace(lows, highs, 5, axis=1)
        lows, highs, owner = edges[:, :-1].ravel(), edges[:, 1:].ravel(), np.repeat(owner, 4)
        angle, swing = _angle(prediction((lows + highs) / 2)), bandwidth * (highs - lows) / 4
        most = _log_likelihood(np.clip(observed, angle - swing, angle + swing), count, shots)
        fewest = np.minimum(*(_log_likelihood(angle + s, count, shots) for s in (swing, -swing)))
        mass = mass_below(problem, np.nextafter(highs, np.inf)) - mass_below(problem, lows)
        sure = np.where(mass > 1e-14, fewest + np.log(np.maximum(mass, 1e-14)), -np.inf).max()
        keep = most > sure - _NEGLIGIBLE_LOG
        lows, highs, owner = lows[keep], highs[keep], owner[keep]
    starts = np.flatnonzero(np.append(True, (lows[1:] != highs[:-1]) | (owner[1:] != owner[:-1])))
    runs = list(zip(lows[starts], highs[np.append(starts[1:], 0) - 1], owner[starts], strict=True))
    return [
        joined([problem.prior.rule(a, b, fine) for a, b, i in runs if parts[i].inside == truth])
        for truth in (True, False)
    ]


def posterior(prediction: Prediction, count: int, shots: int) -> Posterior:
    """The decision weighs the problem's costs and leaves out its guard bands."""
    problem = prediction.problem

    def weigh(guarded: bool) -> tuple[float, float, float]:
        rules = _likely_rules(prediction, count, shots, guarded)
        logs = [_log_likelihood(_angle(prediction(nodes)), count, shots) for nodes, _ in rules]
        top = max(log.max(initial=-np.inf) for log in logs)
        inside, outside = (w @ np.exp(log - top) for (_, w), log in zip(rules, logs, strict=True))
        return float(inside), float(outside), top

    inside, outside, top = weigh(guarded=False)
    for_inside, for_outside, _ = weigh(guarded=True) if problem.guard else (inside, outside, top)
    says_inside = problem.miss_cost * for_inside > problem.false_alarm_cost * for_outside
    perfect = _log_likelihood(_angle(np.array(count / shots)), count, shots)
    surprise = math.sqrt(2 * max(0.0, float(perfect - top)))
    return Posterior(
        inside / (inside + outside), count == 1 if shots == 1 else says_inside, surprise
    )


def checked_shots(shots: object) -> int:
    return named("shots", to_whole, shots, 1, MAX_PREDICTED_SHOTS)


def checked_target(target: object) -> float:
    return named("the target error", lambda: within(to_number(target), 0, 1, above=True))


def error_after(prediction: Prediction, shots: int) -> float:
    if shots == 1:
        return prediction.errors.total
    from scipy.special import gammaln

    problem = prediction.problem
    points = Points.of(problem, prediction.bandwidth * _sharpness(shots), received=False)
    angles, counts = _angle(prediction(points.values)), np.arange(shots + 1.0)
    log_ways = gammaln(shots + 1) - gammaln(counts + 1) - gammaln(shots - counts + 1)
    inside, outside = (
        np.exp(log_ways[:, None] + _log_likelihood(nodes, counts[:, None], shots)) @ weights
        for nodes, weights in (
            compressed(angles, part, 2.5 * _sharpness(shots))
            for part in (points.inside, points.outside)
        )
    )
    says_inside = problem.miss_cost * inside > problem.false_alarm_cost * outside
    return float(np.where(says_inside, outside, inside).sum())


def shots_needed(prediction: Prediction, target: float) -> int:
    for too_few, enough in doublings(MAX_PREDICTED_SHOTS):
        if (error := error_after(prediction, enough)) <= target:
            return least(lambda shots: error_after(prediction, shots) <= target, too_few, enough)
    raise InputError(
        f"{enough:,} shots, the limit of this prediction, still err {error:.3g}, above the "
        f"target of {target:g}: some β inside and outside the bands answer nearly alike; "
        "raise the degree or set a guard band"
    )
