"""BFGS with the whole inverse Hessian, within bounds, for tens to hundreds of parameters.

SciPy's takes no bounds, and an iteration of its L-BFGS-B costs as much as a compiled engine's
whole run. Here a bounded parameter is the sine of an unbounded coordinate. The method never calls
the function. It asks for values through a `State`, so that a loop in Python and a compiled loop
can both drive it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Reals
from ...simulation.compiled import compiled_briefly, subroutine
from ..families.family import Bounds, Curvature
from .descent import Function

_SAME_PLACE = 0.1
"""A start this near to where the last descent stopped goes on from there."""
_SUFFICIENT_FALL, _FLATTENING = 1e-4, 0.9
"""Wolfe's conditions, with the textbook constants."""
_LENGTHENING, _LEAST_SHORTENING = 3.0, 0.1
"""Factors on a step's length, after one that ended as steep as it began or that overshot."""
_TRIALS_PER_LINE = 8
"""If so many shorter steps all fail, rounding hides any further gain."""
_LONGEST_STEP = 1.0
"""In radians. A longer step lands in another basin, and may carry the state off its grid."""
FIRST_INVERSE = 10.0
"""The inverse Hessian's first guess. From 6 to 100 it descends about equally fast."""
_OFF_THE_BOUND = 0.999
"""On a bound the gradient vanishes in the sine's coordinates, so a start is moved this far in."""
_STALL_WINDOW, _STALL_GAIN = 20, 2e-5
"""A descent ends once so many iterations have gained less than this share of the value."""
_VALUE, _SLOPE, _LENGTH, _TRIALS_LEFT, _ITERATION = range(5)
"""Places in `State.line`."""


class State(NamedTuple):
    """While `is_running`, evaluate `params`. If that value is `accepted`, `advance` with it."""

    params: Reals
    low: Reals
    high: Reals
    point: Reals
    gradient: Reals
    direction: Reals
    inverse_hessian: Reals
    line: Reals
    history: Reals

    @classmethod
    def at(
        cls, start: Reals, bounds: Bounds, iterations: int, learned: Curvature | None
    ) -> "State":
        """Goes on with the curvature that an earlier descent `learned`, if it ended near here."""
        line = np.zeros(5)
        line[_VALUE], line[_TRIALS_LEFT] = math.inf, 1
        gradient, direction = np.zeros((2, len(start)))

        def begun(point: Reals, inverse_hessian: Reals) -> "State":
            params, history = np.empty(len(start)), np.empty(iterations + 1)
            state = cls(params, *bounds, point, gradient, direction, inverse_hessian, line, history)
            _propose(state, 0.0)
            return state

        if learned is not None and len(learned.point) == len(start):
            resumed = begun(learned.point.copy(), learned.inverse_hessian.copy())
            if np.abs(resumed.params - start).max() < _SAME_PLACE:
                return resumed
        return begun(point_of(start, *bounds), np.eye(len(start)) * FIRST_INVERSE)

    @property
    def value(self) -> float:
        """The lowest so far."""
        return float(self.line[_VALUE])

    def result(self) -> tuple[Reals, Curvature]:
        _propose(self, 0.0)
        return self.params, Curvature(self.point, self.inverse_hessian)


def dense(
    function: Function, start: Reals, bounds: Bounds, iterations: int, learned: Curvature | None
) -> tuple[Reals, Curvature]:
    """A `Minimiser` for any function."""
    state = State.at(start, bounds, iterations, learned)
    while is_running(state):
        value, gradient = function(state.params.copy())
        if accepted(state, value):
            advance(state, value, gradient())
    return state.result()


def point_of(params: Reals, low: Reals, high: Reals) -> Reals:
    """The unbounded coordinates of these parameters."""
    point, held = params.copy(), np.isfinite(low) & (low < high)
    middle, half = (high[held] + low[held]) / 2, (high[held] - low[held]) / 2
    sine = np.clip((params[held] - middle) / half, -_OFF_THE_BOUND, _OFF_THE_BOUND)
    point[held] = half * np.arcsin(sine)
    return point


@compiled_briefly
def _propose(state: State, length: float) -> None:
    """Set `params` to the point that lies so far along the direction."""
    state.line[_LENGTH] = length
    for i in range(len(state.params)):
        at, half = state.point[i] + length * state.direction[i], (state.high[i] - state.low[i]) / 2
        if half < math.inf:
            at = state.low[i] + (half * (1 + math.sin(at / half)) if half else 0.0)
        state.params[i] = at


@compiled_briefly
def is_running(state: State) -> bool:
    return state.line[_TRIALS_LEFT] > 0


@compiled_briefly
def accepted(state: State, value: float) -> bool:
    """Whether the value has fallen enough. If not, a shorter step is proposed."""
    line = state.line
    expected = line[_LENGTH] * line[_SLOPE]
    if value <= line[_VALUE] + _SUFFICIENT_FALL * expected:
        return True
    # The lowest point of the parabola through what is known, but not too near.
    share = -expected / (2 * (value - line[_VALUE] - expected))
    _propose(state, line[_LENGTH] * (share if share > _LEAST_SHORTENING else _LEAST_SHORTENING))
    line[_TRIALS_LEFT] -= 1
    return False


@compiled_briefly
def advance(state: State, value: float, by_params: Reals) -> None:
    """Move to the accepted point, learn from its gradient, and propose the next step."""
    line, size, iteration = state.line, len(state.point), int(state.line[_ITERATION])
    step, change, new_slope = np.empty(size), np.empty(size), 0.0
    for i in range(size):
        step[i] = line[_LENGTH] * state.direction[i]
        state.point[i] += step[i]
        slope, half = by_params[i], (state.high[i] - state.low[i]) / 2
        if half < math.inf:
            slope *= math.cos(state.point[i] / half) if half else 0.0
        change[i], state.gradient[i] = slope - state.gradient[i], slope
        new_slope += slope * state.direction[i]
    _learn(state.inverse_hessian, step, change)
    still_steep = new_slope < _FLATTENING * line[_SLOPE]
    length = max(1.0, _LENGTHENING * line[_LENGTH]) if still_steep else 1.0
    line[_SLOPE], longest = _aim(state.inverse_hessian, state.gradient, state.direction)
    line[_VALUE], state.history[iteration], line[_ITERATION] = value, value, iteration + 1
    gain = state.history[iteration - _STALL_WINDOW] - value if iteration >= _STALL_WINDOW else value
    goes_on = iteration + 1 < len(state.history) and gain >= _STALL_GAIN * value
    line[_TRIALS_LEFT] = _TRIALS_PER_LINE if goes_on and line[_SLOPE] < 0 else 0
    _propose(state, min(length, longest))


@subroutine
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


@subroutine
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
