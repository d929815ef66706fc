"""Quasi-Newton minimisation within bounds, for a given number of iterations."""

import math
from collections.abc import Callable

import numpy as np

from ...arrays import Reals
from ..families.family import Bounds, Curvature

Function = Callable[[Reals], tuple[float, Reals]]
"""Gives a value, of the order of one or less, and its gradient."""
Minimiser = Callable[
    [Function, Reals, Bounds, int, Curvature | None], tuple[Reals, Curvature | None]
]

_SUFFICIENT_FALL, _SUFFICIENT_FLATTENING = 1e-4, 0.9
"""Wolfe's conditions, with the textbook constants."""
_TRIALS_PER_LINE = 8
_LONGEST_STEP = 1.0
"""In radians. A longer step lands in another basin, and may carry the state off its grid."""
_FIRST_INVERSE = 20.0
"""The inverse Hessian's first guess. From 10 to 100 it descends about equally fast."""
_OFF_THE_BOUND = 0.999
"""On a bound the gradient vanishes in the sine's coordinates, so a start is moved this far in."""
_STALL_WINDOW, _STALL_GAIN = 20, 2e-5
"""A descent ends once so many iterations have gained less than this share of the value."""


def limited_memory(
    function: Function, start: Reals, bounds: Bounds, iterations: int, _: Curvature | None
) -> tuple[Reals, None]:
    """SciPy's L-BFGS-B, which suits thousands of parameters."""
    from scipy import optimize

    options = {"maxiter": iterations, "maxfun": 2 * iterations + 10, "maxcor": 30}
    return optimize.minimize(
        function, start, jac=True, method="L-BFGS-B", bounds=optimize.Bounds(*bounds),
        options=options | {"ftol": 1e-13, "gtol": 1e-8},
    ).x, None  # fmt: skip


class _Unbounded:
    """Coordinates without bounds: a bounded parameter is the sine of its coordinate."""

    def __init__(self, function: Function, bounds: Bounds) -> None:
        self._function, self._held = function, np.flatnonzero(np.isfinite(bounds[0]))
        low, high = (ends[self._held] for ends in bounds)
        self._middle, self._half = (high + low) / 2, (high - low) / 2
        self._rate = np.divide(1, self._half, out=np.zeros_like(low), where=high > low)

    def point(self, params: Reals) -> Reals:
        point, sine = params.copy(), (params[self._held] - self._middle) * self._rate
        point[self._held] = self._half * np.arcsin(np.clip(sine, -_OFF_THE_BOUND, _OFF_THE_BOUND))
        return point

    def params(self, point: Reals) -> Reals:
        params = point.copy()
        params[self._held] = self._middle + self._half * np.sin(point[self._held] * self._rate)
        return params

    def __call__(self, point: Reals) -> tuple[float, Reals]:
        value, gradient = self._function(self.params(point))
        gradient[self._held] *= np.cos(point[self._held] * self._rate) * (self._rate > 0)
        return value, gradient


def dense(
    function: Function, start: Reals, bounds: Bounds, iterations: int, learned: Curvature | None
) -> tuple[Reals, Curvature]:
    """BFGS with the whole inverse Hessian, which goes on from what an earlier call `learned`.

    SciPy's takes no bounds, and each iteration of either of its methods costs about as much as a
    compiled engine's whole run.
    """
    unbounded = _Unbounded(function, bounds)
    point, inverse = unbounded.point(start), np.eye(len(start)) * _FIRST_INVERSE
    if learned is not None and len(learned.point) == len(start):
        inverse = learned.inverse_hessian.copy()
        if np.abs(unbounded.params(learned.point) - start).max() < 0.1:
            point = learned.point
    value, gradient = unbounded(point)
    history = [value]
    for _ in range(iterations):
        found = _along_line(unbounded, point, value, gradient, -(inverse @ gradient))
        if found is None:
            break
        step, change = found[0] - point, found[2] - gradient
        point, value, gradient = found
        _learn(inverse, step, change)
        history.append(value)
        if len(history) > _STALL_WINDOW and history[-_STALL_WINDOW] - value < _STALL_GAIN * value:
            break
    return unbounded.params(point), Curvature(point, inverse)




def _learn(inverse: Reals, step: Reals, change: Reals) -> None:
    """Broyden, Fletcher, Goldfarb and Shanno's update, in place."""
    bend, predicted = step @ change, inverse @ change
    if bend > 0:
        other = (step * ((1 + change @ predicted / bend) / 2) - predicted) / bend
        inverse += np.array([step, other]).T @ np.array([other, step])


def _along_line(
    function: Function, point: Reals, value: float, gradient: Reals, direction: Reals
) -> tuple[Reals, float, Reals] | None:
    """A lower point, with its value and gradient. None if rounding hides any."""
    slope = gradient @ direction
    if not slope < 0:
        return None
    longest = _LONGEST_STEP / np.abs(direction).max()
    length, found, overshot = min(1.0, longest), None, False
    for _ in range(_TRIALS_PER_LINE):
        trial = point + length * direction
        new_value, new_gradient = function(trial)
        if new_value <= value + _SUFFICIENT_FALL * length * slope and (
            found is None or new_value < found[1]
        ):
            found = trial, new_value, new_gradient
            flat = new_gradient @ direction >= _SUFFICIENT_FLATTENING * slope
            if flat or overshot or length >= longest:
                break
            length = min(4 * length, longest)
        elif found is not None:
            break
        else:  # The lowest point of the parabola through what is known, but not too near.
            rise = new_value - value - length * slope
            share = -slope * length / (2 * rise) if math.isfinite(rise) else 0.0
            length, overshot = length * max(0.1, share), True
    return found
