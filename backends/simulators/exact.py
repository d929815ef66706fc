"""The `exact` backend: any circuit's probabilities without Qiskit, and shots drawn from them."""

from functools import cached_property

import numpy as np

from gqspi_compile.arrays import Counts, Reals, Response, Values
from gqspi_compile.circuit import Circuit
from gqspi_compile.runner import Sampler
from gqspi_compile.simulation import response_of, surface
from gqspi_compile.simulation.curve import Curve
from gqspi_compile.simulation.response import bandwidth_of

_FEWEST_NODES = 64
_NODES_PER_RADIAN = 1.2
"""Together, about how many values a `Curve` asks for."""


class ResponseSampler(Sampler):
    """Draws shots from a computed response.

    Once more values have been asked for than an interpolant would need, the rest are read off
    one: a curve for a real signal, and a surface for a complex one. Both are good to 1e-6.
    """

    batch_size = 2**18
    takes_complex = True
    averages_miscalibration = True

    def __init__(
        self, circuit: Circuit, beta_range: tuple[float, float], response: Response
    ) -> None:
        self._circuit, self._range, self._response = circuit, beta_range, response
        self._asked = 0

    def response_within(self, low: float, high: float) -> Response:
        """The same response over another range, as a surface reaches past the sampler's own."""
        return response_of(self._circuit, low, high)

    @cached_property
    def _bandwidth(self) -> float:
        if self._circuit.signal_kind.is_complex:
            approximate = self._circuit.decays or self._circuit.pulsed_on is not None
            return surface.plane_bandwidth(self._circuit, exact=not approximate)
        return bandwidth_of(self._circuit)

    @cached_property
    def _interpolant_cost(self) -> float:
        """What fitting an interpolant costs, as a number of single values."""
        low, high = self._range
        if self._circuit.signal_kind.is_complex:
            # A density matrix pays for each row of the surface, and a pure state for each node.
            side = surface.nodes_per_side(high, self._bandwidth) if high else np.inf
            return 4 * side if self._shares_rows() else side**2
        nodes = _FEWEST_NODES + _NODES_PER_RADIAN * self._bandwidth * (high - low)
        return nodes if low < high else np.inf

    def _shares_rows(self) -> bool:
        """Whether complex values with one imaginary part cost little more than one value does."""
        return self._circuit.decays or self._circuit.pulsed_on is not None

    @cached_property
    def _interpolant(self) -> Response:
        low, high = self._range
        if self._circuit.signal_kind.is_complex:
            response = self.response_within(0.0, surface.corner(high))
            return surface.Surface.fit(response, high, self._bandwidth)
        return Curve.fit(self._response, low, high, self._bandwidth)

    def probability(self, betas: Values) -> Reals:
        if len(betas) > 1:
            self._asked += len(betas)
        if self._asked > self._interpolant_cost:
            return self._interpolant(betas)
        return self._response(betas)

    def sample(self, betas: Values, shots: int, rng: np.random.Generator) -> Counts:
        chances = self.probability(betas)
        if shots == 1:
            return (rng.random(len(betas)) < chances).astype(np.int64)
        return rng.binomial(shots, chances)


class ExactSampler(ResponseSampler):
    """Samples the very model that the design's figures come from, waveforms included."""

    runs_pulses = True

    def __init__(self, circuit: Circuit, beta_range: tuple[float, float]) -> None:
        super().__init__(circuit, beta_range, response_of(circuit, *beta_range))
