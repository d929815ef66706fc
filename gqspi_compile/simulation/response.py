"""The exact response of any circuit, by the engine that suits it."""

from collections.abc import Callable

import numpy as np

from ..arrays import Reals, Response
from ..circuit import CD, Circuit, Signal
from ..errors import InputError
from . import grid
from .noisy.response import NoisyResponse


def response_of(circuit: Circuit, low: float, high: float) -> Response:
    """Maps any β in [low, high] to the chance that a shot reports "inside"."""
    if circuit.drifts:
        return averaged_over_draws(circuit, low, high, response_of)
    if circuit.decays:
        noisy = NoisyResponse(circuit, low, high)
        return lambda betas: circuit.p_inside(np.clip(noisy(betas), 0, 1))
    return lambda betas: circuit.p_inside(np.clip(grid.p_zero(circuit, betas), 0, 1))


def averaged_over_draws(
    circuit: Circuit, low: float, high: float, engine: Callable[[Circuit, float, float], Response]
) -> Response:
    """The trapezoid rule over the shot's normal draw, with its step halved until it converges."""
    responses: dict[float, Response] = {}

    def average(draws: Reals, betas: Reals) -> Reals:
        for draw in set(draws) - set(responses):
            responses[draw] = engine(circuit.drawn(draw), low, high)
        weights = np.exp(-(draws**2) / 2)
        return weights @ np.array([responses[draw](betas) for draw in draws]) / weights.sum()

    checks = np.unique(np.linspace(low, high, 7))
    previous = np.full(len(checks), np.inf)
    for count in 12 * 2 ** np.arange(7):
        draws = np.linspace(-6, 6, count + 1)
        current = average(draws, checks)
        if np.abs(current - previous).max() < 1e-6:
            return lambda betas: average(draws, betas)
        previous = current
    raise InputError(
        "the response swings too fast with the drawn dephasing angle to be averaged; "
        "narrow its distribution or the range"
    )


def bandwidth_of(circuit: Circuit) -> float:
    """The response's highest angular frequency in β: a bound for a displacement, else a guess."""
    arrival = circuit.elementary.index(Signal(circuit.signal))
    return 2 * sum(op.kick for op in circuit.elementary[arrival:] if isinstance(op, CD))
