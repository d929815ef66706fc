"""The response through the waveforms, at a resolution that a second, coarser run confirms."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...arrays import Reals, Response, Values
from ...circuit import Circuit
from ...errors import InputError
from ...pulses import schedule_of
from ...workers import one_thread
from ..fock import levels_needed
from .conditions import Conditions
from .evolution import Resolution, p_zero
from .stretches import stretches_of

MAX_CUTOFF = 500
"""Time grows as its cube: at this size, a circuit of twenty gates takes a minute or two."""
MAX_REFINEMENT = 6
"""From here on runs alternate with the refinement below, so that each pair still differs in it."""
TOLERANCE = 5e-5
"""Between two runs. The finer, which is the one reported, then errs by about 1e-5 or less."""
_TAIL = 1e-6
"""The weight of the ideal circuit that the first basis may leave out."""
_GROWTH, _SPARE_LEVELS = 1.12, 4
"""From one run to the next: enough to cut the weight left out about tenfold."""
_LEVELS_PER_NOISE_PHOTON = 16
"""Dephasing spreads one quadrature as a Gaussian, whose tail then holds about 1e-4."""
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
            self.resolution = _refined(coarse)
            self._response, coarser = p_zero(circuit, conditions, self.resolution, coarse)
            previous = coarser(checks)
            while not np.abs((current := self._response(checks)) - previous).max() < TOLERANCE:
                previous, self.resolution = current, _refined(self.resolution)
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


def _noise_photons(circuit: Circuit, conditions: Conditions) -> Reals:
    """The photons that noise has added by the signal, and by the end."""
    schedule, rates = schedule_of(circuit), conditions.rates
    centres = [stretch.centre[1:] for stretch in stretches_of(schedule, conditions)]
    moved = np.abs(np.concatenate([[0], *centres])) ** 2 * conditions.displaced_dephasing
    added = np.cumsum(rates.heating + 2 * rates.dephasing * moved) * schedule.dt
    return added[[schedule.signal_sample, -1]]


def first_resolution(
    circuit: Circuit, low: float, high: float, conditions: Conditions
) -> Resolution:
    """The frame follows the gates' large radii, so only the ideal gates and the noise count."""
    noise = _noise_photons(circuit, conditions)
    added = np.floor(_LEVELS_PER_NOISE_PHOTON * noise).astype(int).tolist()
    if added[1] > MAX_CUTOFF / 2:
        raise InputError(
            f"heating, and dephasing during the displacements, add {noise[1]:.3g} photons of "
            "noise, which is too many to simulate; lower max_displacement, or check oscillator_t2 "
            "and heating_rate"
        )
    ideal = circuit.at_gate_level().noiseless()
    probe = ideal.up_to_signal()
    before = levels_needed(probe, np.zeros(1), "laboratory", tail=_TAIL, limit=MAX_CUTOFF)
    ends = circuit.signal_kind.spanning(low, high, 2)
    after = levels_needed(ideal, ends, "laboratory", tail=_TAIL, limit=MAX_CUTOFF)
    if before is None or after is None:
        raise InputError(
            f"simulating these pulses would take more than the limit of {MAX_CUTOFF} Fock levels; "
            "a cavity's pulses fail long before so many photons, so narrow the range, or use fewer "
            "or smaller kicks"
        )
    return Resolution(_wider(before + added[0], 1), _wider(max(before, after) + added[1], 1))


def _wider(levels: int, factor: float) -> int:
    return math.ceil(factor * levels) + _SPARE_LEVELS


def _refined(resolution: Resolution) -> Resolution:
    before, after, refinement = resolution
    if after > _wider(MAX_CUTOFF, _GROWTH):
        raise InputError(
            f"the response through the pulses has not converged at {after} Fock levels; the noise "
            "is too strong for these radii, so lower max_displacement, the heating, the "
            "dephasing or the range"
        )
    # If two rounds were not enough, noise has spread the state far past the ideal one.
    growth = _GROWTH if refinement < 2 else _GROWTH**2
    refinement += 1 if refinement < MAX_REFINEMENT else -1
    return Resolution(_wider(before, growth), _wider(after, growth), refinement)
