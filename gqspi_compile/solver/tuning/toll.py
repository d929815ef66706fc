"""A guess at what pulses add to the error, from the kicks alone, for searches on ideal gates.

A gate of size |b|, driven to α, takes |b|/αχ. Decay costs that time. Dephasing costs α² times it,
times the square of the state's extent across the kick, which the kicks further from the signal
set. The best α makes the two equal. So the toll favours long kicks along one line.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import Complexes, Reals
from ...device import Device
from ...problem.objective import Linear, Objective
from ...pulses import Rates
from ...pulses.hardware import hardware_of
from ...simulation.engine import Gradient, Layers
from ..families.family import Candidate
from ..search.descent import Model
from ..search.ideal import Accuracy

_HARM = 0.35
"""What a loss of fidelity adds to a decision's error."""
_PHOTONS = 10.0
"""Of a good probe, for its loss."""
_ROUNDED = 1e-6
"""Rounds off the corner that the toll would have at a kick of zero."""
_TOLL_WEIGHT = 1e-6
"""Of the extra point that carries the toll: too small to change the objective's scale."""


@dataclass(frozen=True)
class Toll:
    """Σ √(along²·|b|² + across²·Σ (b × b′)²), over each gate b and the gates b′ beyond it."""

    along: float
    across: float

    @classmethod
    def of(cls, device: Device) -> Self:
        hardware, rates = hardware_of(device), Rates.of(device)
        decay, per_size = rates.idle_errors(_PHOTONS), _HARM / abs(hardware.chi)
        along = per_size * decay / hardware.max_displacement
        return cls(along, 2 * per_size * math.sqrt(decay * 2 * rates.dephasing))

    def __call__(self, layers: Layers) -> tuple[float, Complexes]:
        """The toll, and its slope in the kicks."""
        bs, order = 2 * layers.alphas, np.arange(len(layers.alphas))
        beyond = np.where(
            (order < layers.split)[:, None], order < order[:, None], order > order[:, None]
        )
        crossed = np.outer(bs.conj(), bs).imag * beyond
        tolls = np.sqrt(
            self.along**2 * np.abs(bs) ** 2 + self.across**2 * (crossed**2).sum(1) + _ROUNDED**2
        )
        pulls = self.across**2 * crossed / tolls[:, None]
        return float(tolls.sum()), 2 * (self.along**2 * bs / tolls + 1j * (pulls.T - pulls) @ bs)


@dataclass(frozen=True, kw_only=True)
class Tolled(Accuracy):
    """Descent on ideal gates, with the toll added to the cost as the response at one more point."""

    toll: Toll

    @classmethod
    def like(cls, accuracy: Accuracy, toll: Toll) -> Self:
        return cls(**vars(accuracy), toll=toll)

    def fit(self, candidate: Candidate) -> tuple[Objective, Model]:
        (objective, model), family = super().fit(candidate), candidate.family
        # Where the bit 1 means "inside", the cost is of one less each response.
        rate = (1 - 2 * family.inside) * objective.scale / _TOLL_WEIGHT

        def tolled(params: Reals) -> tuple[Reals, Callable[[Reals], Reals]]:
            (chances, back), layers = model(params), family.layers(params)
            toll, slope = self.toll(layers)

            def pullback(weights: Reals) -> Reals:
                own = Gradient(np.zeros(layers.angles.shape), rate * weights[-1] * slope)
                return back(weights[:-1]) + family.gradient(params, own)

            return np.append(chances, family.inside + rate * toll), pullback

        def extended(part: Linear, weight: float) -> Linear:
            return replace(part, weights=np.append(part.weights, weight))

        alarm = objective.alarm and extended(objective.alarm, 0.0)
        nodes, cost = np.append(objective.nodes, 0), extended(objective.cost, _TOLL_WEIGHT)
        return replace(objective, nodes=nodes, cost=cost, alarm=alarm), tolled
