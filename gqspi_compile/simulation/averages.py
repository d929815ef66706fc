"""Averages of a response over what is drawn once for each shot."""

from collections import defaultdict
from collections.abc import Callable
from itertools import product

import numpy as np

from ..arrays import Reals, Response, Values
from ..circuit import Circuit
from ..circuit.miscalibration import gauss_rule
from ..errors import InputError

Simulator = Callable[[Circuit, float, float], Response]
"""Gives the response, within a range, of a circuit in which nothing is left to draw."""

_SETTLED = 1e-5
"""Of the last refinement. A Gauss rule converges so fast that what remains is far smaller."""
_SETTLED_THROUGH_PULSES = 2e-4
"""Each node integrates the waveforms anew. This much in a response moves an error by less."""
_CHECKS = 7
_GAUSS_NODES = (1, 2, 3, 5, 7, 11, 15, 23, 35)
"""Successive rules for one drive's error."""

_Rule = dict[tuple[float, float], float]
"""A weight for each pair of errors in rotations and in kicks."""


def averaged(circuit: Circuit, low: float, high: float, simulator: Simulator) -> Response:
    """The simulator's response, averaged over the circuit's drifts and its miscalibration."""

    def calibrated(shot: Circuit, low: float, high: float) -> Response:
        if shot.is_miscalibrated:
            return averaged_over_calibration(shot, low, high, simulator)
        return simulator(shot, low, high)

    if circuit.drifts:
        return averaged_over_draws(circuit, low, high, calibrated)
    return calibrated(circuit, low, high)


def averaged_over_draws(
    circuit: Circuit, low: float, high: float, simulator: Simulator
) -> Response:
    """The trapezoid rule over the shot's normal draw, with its step halved until it converges."""
    responses: dict[float, Response] = {}

    def average(draws: Reals, values: Values) -> Reals:
        for draw in set(draws) - set(responses):
            responses[draw] = simulator(circuit.drawn(draw), low, high)
        weights = np.exp(-(draws**2) / 2)
        return weights @ np.array([responses[draw](values) for draw in draws]) / weights.sum()

    checks = circuit.signal_kind.spanning(low, high, _CHECKS)
    previous = np.full(len(checks), np.inf)
    for count in 12 * 2 ** np.arange(7):
        draws = np.linspace(-6, 6, count + 1)
        current = average(draws, checks)
        if np.abs(current - previous).max() < (
            1e-6 if circuit.pulsed_on is None else _SETTLED_THROUGH_PULSES
        ):
            return lambda values: average(draws, values)
        previous = current
    raise InputError(
        "the response varies too fast with the drawn dephasing angle to be averaged; "
        "narrow its distribution or the range"
    )


def averaged_over_calibration(
    circuit: Circuit, low: float, high: float, simulator: Simulator
) -> Response:
    """A sparse Gauss rule over both drives' errors, refined wherever that still changes it."""
    tolerance = _SETTLED if circuit.pulsed_on is None else _SETTLED_THROUGH_PULSES
    spreads = (circuit.rotation_error, circuit.kick_error)
    checks = circuit.signal_kind.spanning(low, high, _CHECKS)
    responses: dict[tuple[float, float], Response] = {}
    checked: dict[tuple[float, float], Reals] = {}
    total: _Rule = defaultdict(float)
    waiting, unsettled = [(0, 0)], set()
    while waiting:
        levels = waiting.pop(0)
        if max(levels) == len(_GAUSS_NODES):
            raise InputError(
                "the response varies too fast with the drives' amplitudes to be averaged; "
                "lower rotation_error or kick_error"
            )
        change = _refinement(spreads, levels)
        for node, weight in change.items():
            if node not in responses:
                responses[node] = simulator(circuit.miscalibrated(*node), low, high)
                checked[node] = responses[node](checks)
            total[node] += weight
        moved = np.abs(sum(weight * checked[node] for node, weight in change.items())).max()
        if levels == (0, 0) or moved > tolerance:
            unsettled.add(levels)
            waiting += [
                (i, j)
                for i, j in ((levels[0] + 1, levels[1]), (levels[0], levels[1] + 1))
                if (not i or (spreads[0] and (i - 1, j) in unsettled))
                and (not j or (spreads[1] and (i, j - 1) in unsettled))
            ]
    # Most nodes of the coarser rules cancel.
    kept = [(weight, responses[node]) for node, weight in total.items() if abs(weight) > 1e-14]
    return lambda values: np.clip(sum(weight * one(values) for weight, one in kept), 0, 1)


def _refinement(spreads: tuple[float, float], levels: tuple[int, int]) -> _Rule:
    """What the product rule at these levels adds to all of the coarser ones together."""
    steps = []
    for spread, level in zip(spreads, levels, strict=True):
        coarser = gauss_rule(spread, _GAUSS_NODES[level - 1]) if level else []
        steps.append(
            [*gauss_rule(spread, _GAUSS_NODES[level]), *((at, -weight) for at, weight in coarser)]
        )
    rule: _Rule = defaultdict(float)
    for (rotation, weight), (kick, other) in product(*steps):
        rule[rotation, kick] += weight * other
    return rule
