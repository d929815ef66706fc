"""The `exact` backend: any circuit's probabilities without Qiskit, and shots drawn from them."""

from functools import cached_property

import numpy as np

from gqspi_compile.arrays import Counts, Reals, Response
from gqspi_compile.circuit import Circuit
from gqspi_compile.runner import Sampler
from gqspi_compile.simulation import response_of
from gqspi_compile.simulation.curve import Curve
from gqspi_compile.simulation.response import bandwidth_of


class ResponseSampler(Sampler):
    """Draws shots from a computed response. Many β are read off an interpolant good to 1e-8."""

    batch_size = 2**18
    takes_complex = True

    def __init__(
        self, circuit: Circuit, beta_range: tuple[float, float], response: Response
    ) -> None:
        self._range, self._response, self._bandwidth = beta_range, response, bandwidth_of(circuit)
        self._asked = 0

    @cached_property
    def _curve(self) -> Curve:
        return Curve.fit(self._response, *self._range, self._bandwidth)

    def probability(self, betas: Reals) -> Reals:
        low, high = self._range
        self._asked += len(betas)
        if low < high and self._asked > 64 + 1.2 * self._bandwidth * (high - low):
            return self._curve(betas)
        return self._response(betas)

    def sample(self, betas: Reals, shots: int, rng: np.random.Generator) -> Counts:
        chances = self.probability(betas)
        if shots == 1:
            return (rng.random(len(betas)) < chances).astype(np.int64)
        return rng.binomial(shots, chances)


class ExactSampler(ResponseSampler):
    runs_pulses = True

    def __init__(self, circuit: Circuit, beta_range: tuple[float, float]) -> None:
        super().__init__(circuit, beta_range, response_of(circuit, *beta_range))
