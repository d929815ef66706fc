"""How finely waveforms are simulated: the Fock levels, gate by gate, and the splitting of noise."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Counts, Reals, Values
from ...circuit import CD, Circuit, QubitGate
from ...errors import InputError
from ...pulses import schedule_of
from ..fock import levels_along
from .conditions import Conditions
from .stretches import stretches_of

MAX_CUTOFF = 500
"""Time grows as its cube: at this size, a circuit of twenty gates takes a minute or two."""
MAX_REFINEMENT = 6
"""From here on runs alternate with the refinement below, so that each pair still differs in it."""
TAIL = 1e-6
"""The weight of the ideal circuit that the first basis may leave out."""
_GROWTH, _SPARE_LEVELS = 1.12, 4
"""From one run to the next: enough to cut the weight left out about tenfold."""
_LEVELS_PER_NOISE_PHOTON = 16
"""Dephasing spreads one quadrature as a Gaussian, whose tail then holds about 1e-4."""
_FEWEST_LEVELS, _SAVING_STEP = 24, 8
"""A smaller basis is no quicker. Levels are saved so many at a time, as each size has tables."""


class Resolution(NamedTuple):
    """The Fock levels before and after the signal, and how finely the noise is split, from 0.

    The state spreads as the gates go by. Each runs on fewer levels than its side of the signal has,
    by its entry in `savings`. So more levels for a side are more for every one of its gates.
    """

    levels_before: int
    levels_after: int
    refinement: int = 0
    savings: tuple[int, ...] = ()

    def with_levels(self, before: int, after: int) -> "Resolution":
        return self._replace(levels_before=before, levels_after=max(before, after))

    def refined(self) -> "Resolution":
        before, after, refinement, savings = self
        if after > _wider(MAX_CUTOFF, _GROWTH):
            raise InputError(
                f"the response through the pulses has not converged at {after} Fock levels; the "
                "noise is too strong for these radii, so lower max_displacement, the heating, the "
                "dephasing or the range"
            )
        # If two rounds were not enough, noise has spread the state far past the ideal one.
        growth = _GROWTH if refinement < 2 else _GROWTH**2
        refinement += 1 if refinement < MAX_REFINEMENT else -1
        return Resolution(_wider(before, growth), _wider(after, growth), refinement, savings)


def _wider(levels: int, factor: float) -> int:
    return math.ceil(factor * levels) + _SPARE_LEVELS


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
    ideal = ideal_resolution(circuit, low, high, TAIL, TAIL)
    return ideal.with_levels(ideal.levels_before + added[0], ideal.levels_after + added[1])


def _noise_photons(circuit: Circuit, conditions: Conditions) -> Reals:
    """The photons that noise has added by the signal, and by the end."""
    schedule, rates = schedule_of(circuit), conditions.rates
    centres = [stretch.centre[1:] for stretch in stretches_of(schedule, conditions)]
    moved = np.abs(np.concatenate([[0], *centres])) ** 2 * conditions.displaced_dephasing
    added = np.cumsum(rates.heating + 2 * rates.dephasing * moved) * schedule.dt
    return added[[schedule.signal_sample, -1]]


def ideal_resolution(
    circuit: Circuit, low: float, high: float, tail_before: float, tail_after: float
) -> Resolution:
    """It holds all of the ideal circuit but these weights, before the signal and after it."""
    ideal = circuit.at_gate_level().noiseless()
    before, early = _needed(ideal.up_to_signal(), np.zeros(1), tail_before)
    after, late = _needed(ideal, circuit.signal_kind.spanning(low, high, 2), tail_after)
    unused = np.concatenate([before - early, after - late[len(early) :]])
    savings = tuple((unused // _SAVING_STEP * _SAVING_STEP).tolist())
    return Resolution(before + _SPARE_LEVELS, max(before, after) + _SPARE_LEVELS, 0, savings)


def _needed(ideal: Circuit, values: Values, tail: float) -> tuple[int, Counts]:
    """The most levels that the circuit needs, and the most up to the end of each gate."""
    along = levels_along(ideal, values, "laboratory", tail=tail, limit=MAX_CUTOFF)
    if along is None:
        raise InputError(
            f"simulating these pulses would take more than the limit of {MAX_CUTOFF} Fock levels; "
            "a cavity's pulses fail long before so many photons, so narrow the range, or use fewer "
            "or smaller kicks"
        )
    most, so_far = int(along.max()), np.maximum.accumulate(along)[1:]
    is_gate = [isinstance(op, CD) for op in ideal.elementary if not isinstance(op, QubitGate)]
    return most, np.minimum(np.maximum(so_far[is_gate], _FEWEST_LEVELS), most)
