"""The qubit's part of the quick model: its pulses, its waits, and sequences of nothing else.

A pulse is taken as instant, at its middle, between two waits that make up its length.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..arrays import Complexes, Reals
from ..circuit import Play, Schedule
from ..circuit.ops import product_in_time
from ..pulses.transmon import RAISING
from .prior import Unknowns

REMEMBERED = 128
"""Results that each part of the model keeps. A slope moves one unknown, which most parts ignore."""
_OF_PULSES = ("inverse_anharmonicity", "qubit_gain", "qubit_detuning")
_OF_DECAY = ("flips", "qubit_dephasing", "qubit_thermal", "initial_excited")
_LEVELS = np.arange(3)
_PHOTONS = 4.0
"""A pulse is worked out for none and for ± so many photons, and is a parabola in between."""


def qubit_pulses(schedule: Schedule) -> list[Play]:
    return [pulse for pulse in schedule.pulses if pulse.line == "qubit"]


def middles(schedule: Schedule) -> list[float]:
    """In samples: the start, the middle of each qubit pulse, and the end."""
    pulses = qubit_pulses(schedule)
    return [0.0, *((pulse.start + schedule.end_of(pulse)) / 2 for pulse in pulses), schedule.length]


class QubitPulses:
    """The few pulses, up to their axes, that some schedules share."""

    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self._dt, self._offset = schedules[0].dt, schedules[0].frequency_offsets.get("qubit", 0.0)
        self._drives = {
            self._kind(pulse): abs(pulse.amplitude) * schedule.shapes[pulse.shape]
            for schedule in schedules
            for pulse in qubit_pulses(schedule)
        }
        self._remembered = lru_cache(maxsize=REMEMBERED)(self._gates)

    @staticmethod
    def _kind(pulse: Play) -> tuple[str, str]:
        return pulse.shape, f"{abs(pulse.amplitude):.9g}"

    def table(self, schedules: Sequence[Schedule]) -> tuple[np.ndarray, Complexes, Reals]:
        """As [schedule, pulse]: the kind, the phases that turn it to its axis, and the seconds
        before it. A last column holds the wait for the readout. The kind −1 is no pulse."""
        shape = len(schedules), 1 + max(len(qubit_pulses(each)) for each in schedules)
        kinds, axes, waits = np.full(shape, -1), np.zeros(shape), np.zeros(shape)
        for row, schedule in enumerate(schedules):
            for column, pulse in enumerate(qubit_pulses(schedule)):
                kinds[row, column] = list(self._drives).index(self._kind(pulse))
                axes[row, column] = np.angle(pulse.amplitude)
            gaps = np.diff(middles(schedule)) * self._dt
            waits[row, : len(gaps)] = gaps
        return kinds, np.exp(1j * np.multiply.outer(axes, _LEVELS[:, None] - _LEVELS)), waits

    def energies(self, unknowns: Unknowns) -> Reals:
        """Of the three levels, in radians a second, in the frame of the pulses as they are sent."""
        detuning = unknowns.qubit_detuning - self._offset
        lowering = 1 / unknowns.inverse_anharmonicity if unknowns.inverse_anharmonicity else 0.0
        return math.tau * (detuning * _LEVELS - lowering * (_LEVELS == 2))

    def gates(self, unknowns: Unknowns) -> Complexes:
        """As [kind, power of the photon number, level, level]."""
        return self._remembered(unknowns.only("chi", *_OF_PULSES))

    def _gates(self, unknowns: Unknowns) -> Complexes:
        photons = _PHOTONS * np.array([[0], [1], [-1]])
        energies = self.energies(unknowns) - math.tau * unknowns.chi * photons * _LEVELS
        raising = RAISING * [1, bool(unknowns.inverse_anharmonicity), 0]
        gain = unknowns.qubit_gain * np.sinc(self._offset * self._dt)
        gates = np.zeros((len(self._drives) + 1, 3, 3, 3), complex)
        gates[-1, 0] = np.eye(3)
        for gate, drive in zip(gates, self._drives.values(), strict=False):
            up = gain * drive[:, None, None, None] * raising
            values, states = np.linalg.eigh(up + up.conj().mT + energies[:, None] * np.eye(3))
            steps = (states * np.exp(-1j * self._dt * values)[..., None, :]) @ states.conj().mT
            undone = np.exp(0.5j * energies * len(drive) * self._dt)
            none, more, fewer = undone[:, :, None] * product_in_time(steps) * undone[:, None]
            gate[:] = (
                none,
                (more - fewer) / 2 / _PHOTONS,
                (more + fewer - 2 * none) / 2 / _PHOTONS**2,
            )
        return gates

    def idled(self, states: Complexes, times: Reals, unknowns: Unknowns) -> Complexes:
        """Density matrices of two or three levels, on the last axes, after waits of these seconds.

        So little reaches the third level that its decay is left out.
        """
        energies = self.energies(unknowns)[: states.shape[-1]]
        rates = -1j * (energies[:, None] - energies)
        rates[[0, 1], [1, 0]] -= unknowns.flips / 2 + unknowns.qubit_dephasing
        later = states * np.exp(np.multiply.outer(times, rates))
        ground, excited = states[..., 0, 0], states[..., 1, 1]
        excess = excited - unknowns.qubit_thermal * (ground + excited)
        fallen = -np.expm1(-unknowns.flips * times) * excess
        later[..., 0, 0] += fallen
        later[..., 1, 1] -= fallen
        return later


class QubitAlone:
    """Sequences that leave the oscillator empty, on three levels."""

    def __init__(self, schedules: Sequence[Schedule], pulses: QubitPulses, heating: float) -> None:
        self._pulses, self._heating = pulses, heating
        self._kinds, self._axes, self._waits = pulses.table(schedules)
        self._remembered = lru_cache(maxsize=REMEMBERED)(self._ground)

    def ground(self, unknowns: Unknowns) -> Reals:
        return self._remembered(unknowns.only("chi", *_OF_PULSES, *_OF_DECAY))

    def _ground(self, unknowns: Unknowns) -> Reals:
        states = np.zeros((len(self._kinds), 3, 3), complex)
        states[:, 0, 0], states[:, 1, 1] = 1 - unknowns.initial_excited, unknowns.initial_excited
        turns = self._pulses.gates(unknowns)[self._kinds, 0] * self._axes
        # A photon that arrives during a wait shifts the qubit for the rest of it.
        kept = np.exp(-self._heating * self._waits * (1 - np.sinc(2 * unknowns.chi * self._waits)))
        for column in range(self._waits.shape[1]):
            states = self._pulses.idled(states, self._waits[:, column], unknowns)
            states[:, [0, 1], [1, 0]] *= kept[:, column, None]
            states = turns[:, column] @ states @ turns[:, column].conj().mT
        return states[:, 0, 0].real
