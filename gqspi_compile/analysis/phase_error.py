"""What a design for a signal of known phase loses when that phase is wrong."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from ..arrays import Reals
from ..circuit import CD, Turn
from ..passes import with_signal_phase
from ..problem.points import Points
from ..simulation import response_of
from .prediction import Prediction

DEGREES = (5, 20)
"""A locked phase, and one that is only roughly set."""


@dataclass(frozen=True)
class PhaseErrors:
    """The error of one shot by the degrees that the signal's phase is off, in the worse direction.

    It is exact for ideal gates. Under noise it `is_estimate`: the ideal gates' rise, scaled by the
    contrast that the noise leaves, is added to the noisy error.
    """

    errors: Mapping[int, float]
    is_estimate: bool


def phase_errors_of(prediction: Prediction, ideal: Prediction) -> PhaseErrors | None:
    """None unless the signal is a real displacement. `ideal` is the same design without noise."""
    kind = ideal.problem.signal_kind
    if kind.is_complex or not kind.translates:
        return None
    points = Points.of(ideal.problem, ideal.bandwidth)
    contrast = 1.0 if prediction is ideal else _contrast(prediction, ideal)

    def error(degrees: float) -> float:
        rise = points.errors(_turned(ideal, points, math.radians(degrees))).total
        rise -= ideal.errors.total
        return min(max(prediction.errors.total + contrast * rise, 0.0), 1.0)

    signs = (1,) if _sees_only_x(ideal) else (1, -1)
    errors = {degrees: max(error(sign * degrees) for sign in signs) for degrees in DEGREES}
    return PhaseErrors(MappingProxyType(errors), prediction is not ideal)


def _contrast(prediction: Prediction, ideal: Prediction) -> float:
    """The share of the gap between the two truths' chances of "inside" that survives the noise."""
    noisy, clean = (
        1 - one.errors.miss_rate - one.errors.false_alarm_rate for one in (prediction, ideal)
    )
    return min(max(noisy / clean, 0.0), 1.0) if clean > 0 else 1.0


def _sees_only_x(ideal: Prediction) -> bool:
    """Whether every gate commutes with x, along which the signal should lie."""
    if ideal.problem.signal_kind.shifts(np.ones(1))[0, 1]:
        return False
    ops = ideal.circuit.elementary
    return not any(isinstance(op, Turn) or (isinstance(op, CD) and op.alpha.real) for op in ops)


def _turned(ideal: Prediction, points: Points, angle: float) -> Reals:
    """The response to a signal whose phase is off by `angle`."""
    if _sees_only_x(ideal):
        return ideal.received(points.values * math.cos(angle))
    return response_of(with_signal_phase(ideal.circuit, angle), *points.span)(points.values)
