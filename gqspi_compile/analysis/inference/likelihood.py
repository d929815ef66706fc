"""What several shots have in common, and how likely that makes each count.

Whatever stays fixed from shot to shot sets one chance P of "inside", and the count is binomial. In
the angle t = arcsin √P that likelihood has the width 1/(2√N) everywhere, and by Bernstein's
inequality t changes with the signal no faster than half the response's bandwidth.
"""

import math
from typing import Literal

import numpy as np

from ...arrays import Reals, Response
from ...errors import InputError, unknown
from ...problem import Problem
from ...problem.phases import phase_rule
from ...problem.points import Points, size_rules
from ...problem.quadrature import Rule, series_length
from ...simulation.curve import Curve
from ..prediction import Prediction

ShotPhase = Literal["fixed", "fresh"]

_LEAST_ANGLE = 1e-7
"""A response is not known to be nearer than 1e-14 to zero or one."""


def checked_shot_phase(problem: Problem, shot_phase: object, shots: int) -> ShotPhase:
    """What `shot_phase` means for this problem. It is refused if missing or without meaning."""
    is_complex = problem.signal_kind.is_complex
    if shot_phase is None:
        if is_complex and shots > 1:
            raise InputError(
                "several shots of a complex signal need shot_phase (--shot-phase): fixed if "
                "every shot sees the same phase, or fresh if each sees a new one"
            )
        return "fixed"
    word = shot_phase.strip().lower() if isinstance(shot_phase, str) else None
    if word == "fixed":
        return "fixed"
    if word != "fresh":
        raise InputError(unknown("shot_phase", shot_phase, ("fixed", "fresh")))
    if problem.regions is not None and shots > 1:
        raise InputError(
            "with regions, a fresh phase at each shot can change the right answer from shot to "
            "shot; use shot_phase fixed, ask about bands of the amplitude, or decide each shot"
        )
    if not is_complex and problem.classes is None:
        raise InputError(
            f"shot_phase fresh needs a complex signal or classes, and a {problem.signal} signal "
            "has no phase to draw; leave it out"
        )
    return "fresh"


def angle_of(p_inside: Reals) -> Reals:
    return np.arcsin(np.sqrt(np.clip(p_inside, 0, 1)))


def log_likelihood(angle: Reals, count: Reals | int, shots: int) -> Reals:
    """Of one particular order of the shots."""
    angle = np.clip(angle, _LEAST_ANGLE, np.pi / 2 - _LEAST_ANGLE)
    return 2 * (count * np.log(np.sin(angle)) + (shots - count) * np.log(np.cos(angle)))


def sharpness(shots: int) -> float:
    """The likelihood's bandwidth, as a multiple of the response's."""
    return min(shots, 6 * math.sqrt(shots))


def line_response(prediction: Prediction, shot_phase: ShotPhase) -> Response | None:
    """The chance of "inside" given β or |α|, if that one number is all that the shots share."""
    problem = prediction.problem
    if not problem.bands or (problem.signal_kind.is_complex and shot_phase == "fixed"):
        return None
    if not problem.signal_kind.is_complex:
        return prediction
    largest = problem.support[1]
    phases, shares = phase_rule(problem.phase, series_length(prediction.bandwidth * largest))

    def averaged(sizes: Reals) -> Reals:
        circles = np.outer(sizes, np.exp(1j * phases))
        return prediction(circles.ravel()).reshape(circles.shape) @ shares

    return Curve.fit(averaged, 0.0, largest, prediction.bandwidth, tolerance=1e-7)


def angle_rules(
    prediction: Prediction, shots: int, shot_phase: ShotPhase, *, guarded: bool = True
) -> list[Rule]:
    """The prior of the angle t, jointly with "inside" and with "outside", resolved for `shots`."""
    problem, bandwidth = prediction.problem, prediction.bandwidth * sharpness(shots)
    if (response := line_response(prediction, shot_phase)) is not None:
        rules = size_rules(problem, bandwidth, guarded=guarded)
        return [(angle_of(response(sizes)), weights) for sizes, weights in rules]
    points = Points.positive(problem, bandwidth, guarded=guarded)
    return angles_at(prediction, points, shot_phase)


def angles_at(prediction: Prediction, points: Points, shot_phase: ShotPhase) -> list[Rule]:
    """The same for given points. Fresh draws from a class all share the class's mean response."""
    chances, rules = prediction(points.values), []
    for weights in (points.inside, points.outside):
        if shot_phase == "fresh":
            total = weights.sum(keepdims=True)
            rules.append((angle_of(weights @ chances / total), total))
        else:
            rules.append((angle_of(chances[weights > 0]), weights[weights > 0]))
    return rules


def log_sum(logs: Reals, weights: Reals) -> Reals:
    """ln Σ weights·e^logs over the last axis, with no underflow. It is −∞ for no weight."""
    logs = logs[..., weights > 0] + np.log(weights[weights > 0])
    if not logs.shape[-1]:
        return np.full(logs.shape[:-1], -np.inf)
    top = logs.max(-1, keepdims=True)
    return top[..., 0] + np.log(np.exp(logs - top).sum(-1))
