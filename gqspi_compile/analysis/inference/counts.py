"""Which counts of "inside" decide "inside", and the errors that this rule leaves."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...arrays import Reals
from ...bisection import doublings, least
from ...errors import InputError
from ...files.numbers import to_number
from ...files.schema import named, to_whole, within
from ...problem.points import Errors, Points
from ...problem.quadrature import Rule, compressed
from ..held_out import held_out_errors
from ..prediction import Prediction
from .likelihood import (
    ShotPhase,
    angle_rules,
    angles_at,
    checked_shot_phase,
    log_likelihood,
    log_sum,
    sharpness,
)

MAX_PREDICTED_SHOTS = 10_000
"""The table of counts against angles then has 15 million entries."""
_ANGLE_BANDWIDTH = 2.5
"""The likelihood's bandwidth in the angle, over `sharpness`: twice, and a margin."""
_SCANNED_SHOTS = 512
"""Under costs or a cap, one more shot can add error. Up to here, every number is tried."""


def checked_shots(shots: object) -> int:
    return named("shots", to_whole, shots, 1, MAX_PREDICTED_SHOTS)


def checked_target(target: object) -> float:
    return named("the target error", lambda: within(to_number(target), 0, 1, above=True))


def weakest_evidence(prediction: Prediction) -> float:
    """The log of the likelihood ratio on which a single shot says "outside".

    Under a cap, several shots never say "inside" on evidence as weak. They would otherwise use up
    the whole cap however many they were, on counts that all but prove the signal outside.
    """
    errors = prediction.errors
    return math.log(max(errors.miss_rate, 1e-300) / max(1 - errors.false_alarm_rate, 1e-300))


class CountRule:
    """The decision from the count, for any number of shots up to `most_shots`."""

    def __init__(self, prediction: Prediction, most_shots: int, shot_phase: ShotPhase) -> None:
        self.prediction, self._most_shots, self._shot_phase = prediction, most_shots, shot_phase
        self._rules = self._compressed(angle_rules(prediction, most_shots, shot_phase))

    def _compressed(self, rules: list[Rule]) -> list[Rule]:
        return [compressed(*rule, _ANGLE_BANDWIDTH * sharpness(self._most_shots)) for rule in rules]

    @cached_property
    def _held_out(self) -> list[Rule] | None:
        """With enough shots a count would single out one fitted sample, and seem never to err."""
        points = Points.held_out(self.prediction.problem)
        if points is None:
            return None
        return self._compressed(angles_at(self.prediction, points, self._shot_phase))

    def says_inside(self, shots: int) -> NDArray[np.bool_]:
        """For each count from 0 to `shots`."""
        return self._decided(*_log_joint(self._rules, shots))

    def errors(self, shots: int) -> Errors:
        """Over the prior or, for labelled samples, over the rows that were held out."""
        logs = _log_joint(self._rules, shots)
        says = self._decided(*logs)
        inside, outside = np.exp(_log_joint(self._held_out, shots) if self._held_out else logs)
        parts = (inside[~says], outside[says], inside, outside)
        return Errors(*(float(part.sum()) for part in parts))

    def _decided(self, inside: Reals, outside: Reals) -> NDArray[np.bool_]:
        """Bayes' rule or, under a cap, the likeliest counts that fit within it."""
        problem = self.prediction.problem
        if len(inside) == 2:
            return np.array([False, True])
        if problem.max_false_alarm is None or np.isinf(inside[0]) or np.isinf(outside[0]):
            return inside + math.log(problem.miss_cost / problem.false_alarm_cost) > outside
        inside, outside = (logs - log_sum(logs, np.ones(len(logs))) for logs in (inside, outside))
        order = np.argsort(outside - inside, kind="stable")
        fits = np.empty(len(order), bool)
        fits[order] = np.cumsum(np.exp(outside[order])) <= problem.max_false_alarm
        return fits & (inside - outside > weakest_evidence(self.prediction))


def _log_joint(rules: list[Rule], shots: int) -> list[Reals]:
    """For each truth, the log of its joint probability with each count."""
    counts = np.arange(shots + 1.0)
    factorials = np.array([math.lgamma(count + 1) for count in counts])
    ways = factorials[-1] - factorials - factorials[::-1]
    return [
        ways + log_sum(log_likelihood(angles, counts[:, None], shots), weights)
        for angles, weights in rules
    ]


def errors_after(prediction: Prediction, shots: int, shot_phase: str | None = None) -> Errors:
    """The errors of the decision that `posterior` makes from `shots` shots."""
    phase = checked_shot_phase(prediction.problem, shot_phase, shots)
    if shots == 1:
        return held_out_errors(prediction) or prediction.errors
    return CountRule(prediction, shots, phase).errors(shots)


def error_after(prediction: Prediction, shots: int, shot_phase: str | None = None) -> float:
    """The chance that the decision from `shots` shots is wrong."""
    return errors_after(prediction, shots, shot_phase).total


def shots_needed(prediction: Prediction, target: float, shot_phase: str | None = None) -> int:
    """The fewest shots for which `error_after` is at most `target`."""
    if error_after(prediction, 1, shot_phase) <= target:
        return 1
    problem = prediction.problem
    phase = checked_shot_phase(problem, shot_phase, MAX_PREDICTED_SHOTS)
    steady = problem.max_false_alarm is None and problem.miss_cost == problem.false_alarm_cost
    for too_few, enough in doublings(MAX_PREDICTED_SHOTS):
        rule = CountRule(prediction, enough, phase)

        def reaches(shots: int, rule: CountRule = rule) -> bool:
            return rule.errors(shots).total <= target

        if not steady and too_few < _SCANNED_SHOTS:
            if found := next(filter(reaches, range(too_few + 1, enough + 1)), None):
                return found
        elif reaches(enough):
            return least(reaches, too_few, enough)
    raise InputError(
        f"{enough:,} shots, the limit of this prediction, still err "
        f"{rule.errors(enough).total:.3g}, above the target of {target:g}: some signals inside "
        "and outside answer nearly alike; raise the degree or set a guard band"
    )
