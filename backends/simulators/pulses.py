"""The `pulses` backend: shots drawn from the master equation through the design's waveforms."""

from gqspi_compile import InputError
from gqspi_compile.circuit import Circuit
from gqspi_compile.simulation import response_of

from .exact import ResponseSampler


class PulseSampler(ResponseSampler):
    """Averages over the drives' errors and any drawn dephasing, as the design's figures do."""

    runs_pulses = True

    def __init__(self, circuit: Circuit, beta_range: tuple[float, float]) -> None:
        if circuit.pulsed_on is None:
            raise InputError(
                "the pulses backend needs a device with pulses (one with chi), such as "
                "cavity-33khz; give --device, or use another backend"
            )
        from gqspi_compile.simulation.waveform import confirmed_response  # It loads Numba.

        super().__init__(circuit, beta_range, response_of(circuit, *beta_range))
        typical = circuit.drawn(0.0).nominal()
        cutoff = confirmed_response(typical, *beta_range).cutoff
        self.details = {"frame": "displaced", "cutoff": cutoff}
