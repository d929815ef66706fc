"""Bayes' rule on one measured count, for any number of shots."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Reals, Response
from ...problem.points import mass_below, segments
from ...problem.quadrature import Rule, joined, subdivide
from ..prediction import Prediction
from .counts import MAX_PREDICTED_SHOTS, CountRule, weakest_evidence
from .likelihood import (
    ShotPhase,
    angle_of,
    angle_rules,
    checked_shot_phase,
    line_response,
    log_likelihood,
    log_sum,
    sharpness,
)

_NEGLIGIBLE_LOG = 45.0
"""Signals less likely than the likeliest by this log change no digit of a sum."""
_CELL_PHASE = 40.0
"""Cells are split until the likelihood turns by this many radians, or e-folds, across one."""
_MAX_CELLS, _MAX_SPLITS = 20_000, 20
"""These stop the splitting only where the count is all but impossible under a truth."""
_LEAST_MASS = 1e-14
"""A difference of two cumulative masses is rounding below this."""
_FEWEST_POINTS = 20
"""A posterior that rests on fewer samples of a distribution is uncertain by over a fifth."""


class Posterior(NamedTuple):
    """What a count implies.

    `log_odds` is ln P(inside)/P(outside), which keeps the size of a probability too small for a
    float. `surprise` is how many standard deviations the count lies from that of the likeliest
    signal. `caution` is a sentence that should be shown with the decision.
    """

    inside: float
    says_inside: bool
    surprise: float
    log_odds: float
    caution: str | None


def posterior(
    prediction: Prediction, count: int, shots: int, shot_phase: str | None = None
) -> Posterior:
    """The decision weighs the problem's costs, keeps to its cap and leaves out its guard bands."""
    problem = prediction.problem
    phase = checked_shot_phase(problem, shot_phase, shots)
    # One shot cannot tell a fixed phase from a fresh one.
    phase = "fixed" if shots == 1 else phase

    def evidence(guarded: bool) -> tuple[list[Reals], list[Reals], float]:
        rules = _resolved_rules(prediction, count, shots, phase, guarded)
        logs = [log_likelihood(angles, count, shots) for angles, _ in rules]
        weights = [rule[1] for rule in rules]
        inside, outside = map(log_sum, logs, weights)
        return logs, weights, float(inside - outside)

    logs, weights, log_odds = evidence(guarded=False)
    scored_odds = evidence(guarded=True)[2] if problem.guard else log_odds
    says_inside, caution = _decision(prediction, count, shots, phase, scored_odds)
    every_log, every_weight = np.concatenate(logs), np.concatenate(weights)
    perfect = log_likelihood(angle_of(np.array(count / shots)), count, shots)
    return Posterior(
        inside=float(np.exp(-np.logaddexp(0, -log_odds))),
        says_inside=says_inside,
        surprise=math.sqrt(2 * max(0.0, float(perfect - every_log[every_weight > 0].max()))),
        log_odds=log_odds,
        caution=caution or _thin_support(prediction, phase, every_log, every_weight),
    )


def _decision(
    prediction: Prediction, count: int, shots: int, phase: ShotPhase, log_odds: float
) -> tuple[bool, str | None]:
    problem, cap = prediction.problem, prediction.problem.max_false_alarm
    if cap is None or math.isinf(log_odds):
        by_costs = log_odds + math.log(problem.miss_cost / problem.false_alarm_cost) > 0
        return count == 1 if shots == 1 else by_costs, None
    errors = prediction.errors
    if shots == 1:
        lost = (
            f"one shot does not hold the cap of {cap:g} here: its false alarms are "
            f"{errors.false_alarm_rate:.3g}. Compile again for these conditions, or take more shots"
        )
        return count == 1, lost if errors.false_alarm_rate > cap * (1 + 1e-6) else None
    if shots <= MAX_PREDICTED_SHOTS:
        says = CountRule(prediction, shots, phase).says_inside(shots)
        never = (
            f'with {shots:,} shots no count can mean "inside" while false alarms stay at or below '
            f'{cap:g}, so the decision is always "outside"; take more shots'
        )
        return bool(says[count]), None if says.any() else never
    # By Markov's inequality, signals outside reach a likelihood ratio of 1/cap that seldom.
    log_ratio = log_odds - math.log(errors.inside / errors.outside)
    strict = (
        f"past {MAX_PREDICTED_SHOTS:,} shots the cap is held by a strict rule: the count must be "
        f'{1 / cap:.3g} times likelier inside than outside to mean "inside", and this one is not'
    )
    undecided = weakest_evidence(prediction) < log_ratio < -math.log(cap)
    return log_ratio >= -math.log(cap), strict if undecided else None


def _thin_support(
    prediction: Prediction, phase: ShotPhase, logs: Reals, weights: Reals
) -> str | None:
    """A caution, if the points only stand for a distribution and few of them fit the count."""
    problem = prediction.problem
    if problem.classes is not None:
        points = "labelled samples" if problem.classes.weights is None else None
    else:
        is_smooth = problem.signal_kind.is_complex and not len(problem.prior.atoms[0])
        points = "points of the plane" if is_smooth else None
    if points is None or phase == "fresh":
        return None
    shares = weights * np.exp(logs - logs.max())
    effective = shares.sum() ** 2 / (shares @ shares)
    if effective >= min(_FEWEST_POINTS, len(shares) / _FEWEST_POINTS):
        return None
    return (
        f"only about {effective:.0f} of the {len(shares):,} {points} could give this count, so "
        "the posterior is rough, and may be far too sure"
    )


def _resolved_rules(
    prediction: Prediction, count: int, shots: int, phase: ShotPhase, guarded: bool
) -> list[Rule]:
    """Rules of the angle for "inside" and "outside" that resolve this count's likelihood."""
    response = line_response(prediction, phase)
    if response is None:
        return angle_rules(prediction, shots, phase, guarded=guarded)
    parts = segments(prediction.problem, guarded=guarded)
    rules = [
        _likely_rule(
            prediction, response, [p[:2] for p in parts if p.inside == truth], count, shots
        )
        for truth in (True, False)
    ]
    return [(angle_of(response(nodes)), weights) for nodes, weights in rules]


def _likely_rule(
    prediction: Prediction,
    response: Response,
    intervals: list[tuple[float, float]],
    count: int,
    shots: int,
) -> Rule:
    """A rule for the prior on `intervals` that leaves out only the values which the count excludes.

    Cells are split in four, and dropped once the angle cannot come near enough within them.
    """
    if not intervals:
        return joined([])
    problem, bandwidth = prediction.problem, prediction.bandwidth
    fine, observed = bandwidth * sharpness(shots), math.asin(math.sqrt(count / shots))
    cuts = [subdivide(low, high, bandwidth, 1.0) for low, high in intervals]
    lows, highs = np.concatenate([c[:-1] for c in cuts]), np.concatenate([c[1:] for c in cuts])
    sure = -np.inf
    for splits in range(_MAX_SPLITS + 1):
        angle, change = angle_of(response((lows + highs) / 2)), bandwidth * (highs - lows) / 4
        most = log_likelihood(np.clip(observed, angle - change, angle + change), count, shots)
        least = np.minimum(*(log_likelihood(angle + s, count, shots) for s in (change, -change)))
        mass = mass_below(problem, np.nextafter(highs, np.inf)) - mass_below(problem, lows)
        weighty = mass > _LEAST_MASS
        sure = max(sure, (least[weighty] + np.log(mass[weighty])).max(initial=-np.inf))
        keep = most > sure - _NEGLIGIBLE_LOG
        lows, highs = lows[keep], highs[keep]
        widest = (highs - lows).max()
        is_steep = (most - least)[keep].max() > _CELL_PHASE and len(lows) < _MAX_CELLS
        if splits == _MAX_SPLITS or not (fine * widest > _CELL_PHASE or is_steep):
            break
        edges = np.linspace(lows, highs, 5, axis=1)
        lows, highs = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    if splits and widest:
        fine = max(fine, _CELL_PHASE / widest / 4)
    starts = np.flatnonzero(np.append(True, lows[1:] != highs[:-1]))
    runs = zip(lows[starts], highs[np.append(starts[1:], 0) - 1], strict=True)
    return joined([problem.prior.rule(low, high, fine) for low, high in runs])
