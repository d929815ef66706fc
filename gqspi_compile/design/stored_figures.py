"""Confirm the figures that a design file states, so that no edited one is ever repeated.

The errors are simulated again from the gates. A bound or a rival design's error would need a
compile, and so a checksum ties those to the errors.
"""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

from ..analysis.evaluation import Evaluation
from ..errors import InputError
from ..problem import Problem
from ..problem.points import Points
from ..problem.rules import is_noiseless

FIGURES = (
    "p_err", "lower_bound", "degree", "kappa", "ideal_p_err", "miss_rate", "false_alarm_rate",
    "cost", "cost_bound", "noise_blind_error",
)  # fmt: skip
"""Each is a key of the file and an attribute of the design."""

_SUMMED = (*FIGURES, "alternatives", "analysis")

_IDEAL_TOLERANCE = 1e-7
_NOISY_TOLERANCE = 2e-5
"""Simulations under noise cut off the Fock basis, and not at the same level in every release."""

_PULSE_TOLERANCE = 5e-4
"""Waits are whole samples, and another machine may round one the other way."""

_ROUNDING = 1e-9


def checksum(content: Mapping[str, Any]) -> str:
    """Of the figures alone, to ten digits: a file may be laid out anew, or given another title."""
    words = _words({key: content[key] for key in _SUMMED if key in content})
    return hashlib.sha256(" ".join(words).encode(errors="replace")).hexdigest()[:16]


def _words(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        value = sorted(value.items())
    if isinstance(value, list | tuple):
        for item in value:
            yield from _words(item)
    elif isinstance(value, int | float) and abs(value) < 1e300:
        yield f"{value + 0.0:.10g}"
    else:
        yield str(value)


def confirm_errors(design: Evaluation, stated: Mapping[str, Any]) -> None:
    """Simulate each stated error again, and hold the bounds against them."""
    _compare("an error without noise", stated["ideal_p_err"], design.ideal_p_err, _IDEAL_TOLERANCE)
    if (design.lower_bound or 0) > design.ideal_p_err + _ROUNDING:
        raise InputError("its lower bound is above its error")
    problem = design.problem
    tolerance = _IDEAL_TOLERANCE if is_noiseless(problem) else _NOISY_TOLERANCE
    if problem.device is not None and problem.device.has_pulses:
        tolerance = _PULSE_TOLERANCE
    _compare("an error", stated["p_err"], design.p_err, tolerance)
    # A rate is an error divided by the share of one answer, which magnifies its rounding.
    inside, outside = _shares(problem)
    scale = max(problem.miss_cost, problem.false_alarm_cost)
    for name, key, weight in (
        ("a miss rate", "miss_rate", inside),
        ("a false-alarm rate", "false_alarm_rate", outside),
        ("a cost", "cost", 1 / scale if problem.max_false_alarm is None else inside),
    ):
        if stated[key] is not None and weight > 0:
            _compare(name, stated[key], getattr(design, key), 10 * tolerance / weight)
    if (design.cost_bound or 0) > design.cost + scale * _ROUNDING:
        raise InputError("its bound on the cost is above its cost")


def confirm_consistent(problem: Problem, stated: Mapping[str, Any]) -> None:
    """Release 0.1 wrote no checksum. Its figures must at least agree with one another."""
    if problem.kappa is not None and abs(stated["kappa"] / problem.kappa - 1) > _ROUNDING:
        raise InputError("its kappa is not its problem's")
    if problem.max_false_alarm is None and problem.miss_cost == problem.false_alarm_cost == 1:
        bounds = stated["lower_bound"], stated["cost_bound"]
        if None not in bounds and abs(bounds[0] - bounds[1]) > _ROUNDING:
            raise InputError(
                "its lower_bound and its cost_bound differ, though its cost is its error"
            )
        blind = stated["noise_blind_error"]
        if blind is not None and blind < stated["p_err"] - _ROUNDING:
            raise InputError("its noise_blind_error is below its error, which no compile leaves")


def _shares(problem: Problem) -> tuple[float, float]:
    """How often the right answer is "inside", and how often "outside"."""
    points = Points.of(problem, 0.0)
    return float(points.inside.sum()), float(points.outside.sum())


def _compare(name: str, stated: float, found: float, tolerance: float) -> None:
    if not abs(stated - found) <= tolerance:
        raise InputError(f"it states {name} of {stated:.7g}, but its gates give {found:.7g}")
