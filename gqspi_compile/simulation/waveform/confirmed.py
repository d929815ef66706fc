"""The response through the waveforms, at a resolution that a second, coarser run confirms."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...arrays import Reals, Response, Values
from ...circuit import Circuit
from ...errors import InputError
from ...workers import one_thread
from .conditions import Conditions
from .evolution import p_zero
from .resolution import Resolution, first_resolution

TOLERANCE = 5e-5
"""Between two runs. The finer, which is the one reported, then errs by about 1e-5 or less."""
_CHECKS = 17


class WaveformResponse:
    """Maps the signal's values to the chance that the qubit ends in |0⟩, for one shot's drives.

    Args:
        circuit: A native circuit with `pulsed_on`.
        low: The least value that will be asked for.
        high: The greatest value, or the greatest size of a complex one.
        conditions: What the waveforms meet. By default, the device and the circuit's
            miscalibration.
        resolution: One that a similar response has confirmed, to be taken on trust.
    """

    def __init__(
        self,
        circuit: Circuit,
        low: float,
        high: float,
        conditions: Conditions | None = None,
        resolution: Resolution | None = None,
    ) -> None:
        if (device := circuit.pulsed_on) is None:
            raise InputError("only a design for a device with pulses (one with chi) has waveforms")
        if conditions is None:
            conditions = replace(Conditions.of(device), miscalibration=circuit.miscalibration)
        with one_thread():
            if resolution is not None:
                self.resolution = resolution
                (self._response,) = p_zero(circuit, conditions, resolution)
                return
            checks = circuit.signal_kind.spanning(low, high, _CHECKS)
            coarse = first_resolution(circuit, low, high, conditions)
            self.resolution = coarse.refined()
            self._response, coarser = p_zero(circuit, conditions, self.resolution, coarse)
            previous = coarser(checks)
            while not np.abs((current := self._response(checks)) - previous).max() < TOLERANCE:
                previous, self.resolution = current, self.resolution.refined()
                (self._response,) = p_zero(circuit, conditions, self.resolution)

    @property
    def cutoff(self) -> int:
        return self.resolution.levels_after

    def __call__(self, values: Values) -> Reals:
        with one_thread():
            return np.clip(self._response(values), 0, 1)


def response(circuit: Circuit, low: float, high: float) -> Response:
    """Maps values to the chance of reporting "inside", for a circuit with `pulsed_on`."""
    chance = confirmed_response(circuit, float(low), float(high))
    return lambda values: circuit.p_inside(chance(values))


@lru_cache(maxsize=16)
def confirmed_response(circuit: Circuit, low: float, high: float) -> WaveformResponse:
    """Kept, as a design's figures, summary and samples all ask for the same one."""
    return WaveformResponse(circuit, low, high)
