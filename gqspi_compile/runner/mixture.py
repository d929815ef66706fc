"""Sample a circuit whose drives' amplitudes err from shot to shot, on any simulating backend."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Counts, Reals, Values
from ..circuit import Circuit
from ..errors import InputError
from ..problem.priors import Interval
from ..simulation import response_of
from .sampler import TOLERANCE, Sampler

_NODES = (3, 5, 7, 11, 17, 25)
"""Sizes of the Gauss-Hermite rule to try. Each node costs the backend a circuit of its own."""
_MIXTURE_TOLERANCE = 0.3 * TOLERANCE
"""Well under that to which a backend is checked."""


def _smallest_rule(circuit: Circuit, beta_range: Interval) -> Sequence[tuple[float, Circuit]]:
    """The fewest miscalibrated circuits whose mixture answers as the whole distribution does."""
    checks = circuit.signal_kind.spanning(*beta_range, 5)
    wanted = response_of(circuit, *beta_range)(checks)
    for nodes in _NODES:
        rule = circuit.miscalibrations(nodes)
        mixed = sum(weight * response_of(one, *beta_range)(checks) for weight, one in rule)
        if np.abs(mixed - wanted).max() < _MIXTURE_TOLERANCE:
            return rule
    raise InputError(
        f"the response changes too fast with the drives' amplitudes for {_NODES[-1]} values of "
        "each to stand for them all; use the exact backend"
    )


class MixtureSampler(Sampler):
    """Each shot runs on one of several miscalibrated circuits, drawn by its weight.

    `build` makes the backend's sampler for one of them, when a shot first needs it.
    """

    def __init__(
        self, circuit: Circuit, beta_range: Interval, build: Callable[[Circuit], Sampler]
    ) -> None:
        weights, self._circuits = zip(*_smallest_rule(circuit, beta_range), strict=True)
        self._weights = np.array(weights) / sum(weights)
        self._build, self._built = build, dict[int, Sampler]()
        self._likeliest = self._member(int(self._weights.argmax()))
        self.batch_size = self._likeliest.batch_size
        self.follows_model = self._likeliest.follows_model

    def _member(self, index: int) -> Sampler:
        if index not in self._built:
            self._built[index] = self._build(self._circuits[index])
            largest = max(self._built.values(), key=lambda one: one.details.get("cutoff") or 0)
            self.details = largest.details
        return self._built[index]

    def probability(self, betas: Values) -> Reals | None:
        total = np.zeros(len(betas))
        for index in np.argsort(-self._weights).tolist():
            if (chances := self._member(index).probability(betas)) is None:
                return None
            total += self._weights[index] * chances
        return total

    def sample(self, betas: Values, shots: int, rng: np.random.Generator) -> Counts:
        shares = rng.multinomial(shots, self._weights, size=len(betas))
        counts = np.zeros(len(betas), np.int64)
        for index, share in enumerate(shares.T):
            for number in np.unique(share[share > 0]).tolist():
                chosen = share == number
                counts[chosen] += self._member(index).sample(betas[chosen], number, rng)
        return counts
