"""Refuse a question that has one answer only, or that the chosen circuit cannot see."""

import math

import numpy as np

from ..errors import FieldError
from .line_rules import size_rules
from .points import Points
from .priors import SingleValues
from .statement import Statement

_RADIANS = 32.0
"""Across the largest size: the finest variation in which the two truths are compared."""
_FREQUENCIES = 64
_DIRECTIONS = 12
_NO_CONTRAST = 1e-3
"""Below this, the best single kick would gain less than a thousandth on guessing."""
_SAMPLING_SDS = 3.5
"""Two sets of samples of one distribution differ by less, at all the frequencies together."""


def check_both_answers(problem: Statement) -> None:
    """Refuse bands or regions that hold none of the prior, or all of it.

    Bands under a real signal's smooth or sampled prior are let through: the design says that it
    does no better than guessing.
    """
    if problem.classes is not None:
        return
    if not (problem.signal_kind.is_complex or isinstance(problem.prior, SingleValues)):
        return
    key = "bands" if problem.regions is None else "regions"
    for guarded in (False, True) if problem.guard else (False,):
        inside, outside = (weights.sum() for _, weights in size_rules(problem, 0, guarded=guarded))
        if inside > 0 and outside > 0:
            continue
        answer = "outside" if inside > 0 else "inside"
        if guarded:
            raise FieldError("guard", f"the guard covers every signal that is {answer}")
        raise FieldError(key, f"there is one class only: under these {key}, no signal is {answer}")


def check_visible(problem: Statement) -> None:
    """Refuse the paper's circuit where Re α, which is all that it senses, tells nothing."""
    is_mirrored = problem.protocol in ("gqspi", "qspi") and problem.theta is None
    if not (problem.signal_kind.is_complex and is_mirrored):
        return
    bandwidth = _RADIANS / problem.support[1]
    points = Points.of(problem, bandwidth, received=False)
    floor = _NO_CONTRAST
    if problem.classes is not None and problem.classes.weights is None:
        inside = problem.classes.split(problem.seed)[0].inside
        floor += _SAMPLING_SDS * math.sqrt(1 / inside.sum() + 1 / (~inside).sum())
    if _contrast(points, bandwidth, 0.0) > floor:
        return
    # Few samples, or fine detail, can hide a difference in every direction alike.
    others = np.pi * np.arange(1, _DIRECTIONS) / _DIRECTIONS
    if max(_contrast(points, bandwidth, angle) for angle in others) > 2 * floor:
        raise FieldError(
            "protocol",
            f"the {problem.protocol} protocol cannot see this question: it senses only Re α, which "
            "is distributed alike inside and outside; use the free protocol",
        )


def _contrast(points: Points, bandwidth: float, angle: float) -> float:
    """How far the truths' characteristic functions differ, along one direction of the plane."""
    difference = points.inside / points.inside.sum() - points.outside / points.outside.sum()
    along = np.real(points.values * np.exp(-1j * angle))
    frequencies = np.linspace(0, bandwidth, _FREQUENCIES)
    return float(np.abs(np.exp(1j * np.outer(frequencies, along)) @ difference).max())
