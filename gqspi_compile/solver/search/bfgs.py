"""BFGS with the whole inverse Hessian, within bounds, for tens to hundreds of parameters.

SciPy's takes no bounds, and an iteration of its L-BFGS-B costs as much as a compiled engine's
whole run. Here a bounded parameter is the sine of an unbounded coordinate.
"""

import math
from collections.abc import Callable

import numpy as np

from ...arrays import Reals
from ...simulation.compiled import compiled_briefly
from ..families.family import Bounds, Curvature
from .descent import Function

_SAME_PLACE = 0.1
"""A start this near to where the last descent stopped goes on from there."""
_SUFFICIENT_FALL, _FLATTENING = 1e-4, 0.9
"""Wolfe's conditions, with the textbook constants."""
_TRIALS_PER_LINE = 8
_LONGEST_STEP = 1.0
"""In radians. A longer step lands in another basin, and may carry the state off its grid."""
_FIRST_INVERSE = 10.0
"""The inverse Hessian's first guess. From 6 to 100 it descends about equally fast."""
_OFF_THE_BOUND = 0.999
"""On a bound the gradient vanishes in the sine's coordinates, so a start is moved this far in."""
_STALL_WINDOW, _STALL_GAIN = 20, 2e-5
"""A descent ends once so many iterations have gained less than this share of the value."""


def dense(
    function: Function, start: Reals, bounds: Bounds, iterations: int, learned: Curvature | None
) -> tuple[Reals, Curvature]:
    """A `Minimiser`, which goes on with the curvature that an earlier call `learned`."""
    low, high = bounds

    def params_at(point: Reals) -> Reals:
        params = point.copy()
        _confine(params, low, high)
        return params

    def unbounded(point: Reals) -> tuple[float, Callable[[], Reals]]:
        value, by_params = function(params_at(point))

        def by_point() -> Reals:
            _chain(gradient := by_params(), point, low, high)
            return gradient

        return value, by_point

    point = _point_of(start, low, high)
    inverse: Reals = np.eye(len(start)) * _FIRST_INVERSE
    fits = learned is not None and len(learned.point) == len(start)
    if learned and fits and np.abs(params_at(learned.point) - start).max() < _SAME_PLACE:
        point, inverse = learned.point, learned.inverse_hessian.copy()
    value, by_point = unbounded(point)
    gradient, history, direction = by_point(), [value], np.empty(len(start))
    for _ in range(iterations):
        slope, longest = _aim(inverse, gradient, direction)
        found = _along_line(unbounded, point, value, direction, slope, longest)
        if found is None:
            break
        _learn(inverse, found[0] - point, found[2] - gradient)
        point, value, gradient = found
        history.append(value)
        if len(history) > _STALL_WINDOW and history[-_STALL_WINDOW] - value < _STALL_GAIN * value:
            break
    return params_at(point), Curvature(point, inverse)


def _along_line(
    function: Function, point: Reals, value: float, direction: Reals, slope: float, longest: float
) -> tuple[Reals, float, Reals] | None:
    """A lower point, with its value and gradient. None if rounding hides any."""
    length, found, overshot = min(1.0, longest), None, False
    for _ in range(_TRIALS_PER_LINE if slope < 0 else 0):
        trial = point + length * direction
        new_value, gradient = function(trial)
        falls = new_value <= value + _SUFFICIENT_FALL * length * slope
        if falls and (found is None or new_value < found[1]):
            found = trial, new_value, gradient()
            if overshot or length >= longest or found[2] @ direction >= _FLATTENING * slope:
                break
            length = min(4 * length, longest)
        elif found is not None:
            break
        else:  # The lowest point of the parabola through what is known, but not too near.
            rise = new_value - value - length * slope
            share = -slope * length / (2 * rise) if math.isfinite(rise) else 0.0
            length, overshot = length * max(0.1, share), True
    return found


def _point_of(params: Reals, low: Reals, high: Reals) -> Reals:
    point, held = params.copy(), np.isfinite(low) & (low < high)
    middle, half = (high[held] + low[held]) / 2, (high[held] - low[held]) / 2
    sine = np.clip((params[held] - middle) / half, -_OFF_THE_BOUND, _OFF_THE_BOUND)
    point[held] = half * np.arcsin(sine)
    return point


@compiled_briefly
def _confine(point: Reals, low: Reals, high: Reals) -> None:
    """From coordinates to parameters, in place."""
    for i in range(len(point)):
        if math.isfinite(low[i]):
            half = (high[i] - low[i]) / 2
            point[i] = low[i] + (half * (1 + math.sin(point[i] / half)) if half else 0.0)


@compiled_briefly
def _chain(gradient: Reals, point: Reals, low: Reals, high: Reals) -> None:
    """From a gradient in the parameters to that in the coordinates, in place."""
    for i in range(len(point)):
        if math.isfinite(low[i]):
            half = (high[i] - low[i]) / 2
            gradient[i] *= math.cos(point[i] / half) if half else 0.0


@compiled_briefly
def _aim(inverse: Reals, gradient: Reals, direction: Reals) -> tuple[float, float]:
    """Fill in Newton's direction. Returns the slope along it, and the longest step allowed."""
    slope = largest = 0.0
    for i in range(len(gradient)):
        total = 0.0
        for j in range(len(gradient)):
            total -= inverse[i, j] * gradient[j]
        direction[i] = total
        slope, largest = slope + total * gradient[i], max(largest, abs(total))
    return slope, _LONGEST_STEP / largest


@compiled_briefly
def _learn(inverse: Reals, step: Reals, change: Reals) -> None:
    """Broyden, Fletcher, Goldfarb and Shanno's update, in place."""
    size = len(step)
    other, bend, expected = np.empty(size), 0.0, 0.0
    for i in range(size):
        total = 0.0
        for j in range(size):
            total += inverse[i, j] * change[j]
        other[i], bend, expected = total, bend + step[i] * change[i], expected + total * change[i]
    if bend > 0:
        for i in range(size):
            other[i] = (step[i] * (1 + expected / bend) / 2 - other[i]) / bend
        for i in range(size):
            for j in range(size):
                inverse[i, j] += step[i] * other[j] + other[i] * step[j]
