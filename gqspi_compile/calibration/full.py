"""A plan's sequences on the simulator that designs are judged by: the master equation."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Reals
from ..circuit import Circuit, Measure, Schedule, Signal
from ..circuit.ops import Op
from ..device import Device
from ..errors import InputError
from ..passes.noise import preparation
from ..progress import progress
from ..simulation.waveform import Conditions, Resolution
from ..simulation.waveform.evolution import p_zero
from ..workers import one_thread

TOLERANCE = 3e-4
"""Between two runs. The finer errs by far less, beside a shot noise of 2e-3 at the least."""
_LEVELS = (6, 10, 16, 24, 34, 48, 66, 90, 120, 160)
"""Each run has the next of these many Fock levels."""
_LONGEST_IDLE = 12 * math.pi
"""χ times the length of a sequence that does not drive the oscillator. The simulator's steps grow
with that, yet χ then acts only through a photon from heating, which dephases the qubit in full
long before. So a larger χ is lowered to this."""


class FullModel:
    """It remembers the resolution that each schedule needed, for the next device that is near."""

    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self._schedules = schedules
        self._sizes: dict[int, int] = {}

    def ground(self, device: Device, rows: Sequence[int] | None = None) -> Reals:
        """The chances that the qubit ends in |0⟩, with both drives at their mean amplitudes."""
        rows = range(len(self._schedules)) if rows is None else rows
        found = []
        with progress("simulating the sequences", len(rows)) as advance, one_thread():
            for row in rows:
                found.append(self._confirmed(row, device))
                advance()
        return np.clip(found, 0, 1)

    def _confirmed(self, row: int, device: Device) -> float:
        schedule = self._schedules[row]
        ops: tuple[Op, ...] = *preparation(device), Signal("displacement"), Measure()
        played = replace(schedule, signal_sample=schedule.length, gates=_excursions(schedule))
        circuit, conditions = Circuit(ops, pulsed_on=device, schedule=played), Conditions.of(device)
        is_displaced = any(pulse.line == "oscillator" for pulse in schedule.pulses)
        if not is_displaced:
            chi = math.copysign(
                min(abs(conditions.chi), _LONGEST_IDLE / schedule.duration), conditions.chi
            )
            conditions = replace(conditions, chi=chi, displaced_dephasing=False)

        def run(size: int, refinement: int) -> float:
            resolution = Resolution(_LEVELS[size], _LEVELS[size], refinement)
            (ground,) = p_zero(circuit, conditions, resolution)
            return float(ground(np.zeros(1))[0])

        if row in self._sizes:
            return run(self._sizes[row], 1)
        first = 2 if is_displaced else 0
        previous = run(first, 0)
        for size in range(first + 1, len(_LEVELS)):
            if abs((current := run(size, 1)) - previous) < TOLERANCE:
                self._sizes[row] = size
                return current
            previous = current
        raise InputError(
            f"a sequence needs more than {_LEVELS[-1]} Fock levels on this device, which is too "
            "far from the one that the plan was made for"
        )


def _excursions(schedule: Schedule) -> tuple[tuple[int, int], ...]:
    """From each displacement out to the end of the next. Like a gate, each keeps to one direction,
    which is what the simulator takes the dephasing of a stretch along."""
    moves = [pulse for pulse in schedule.pulses if pulse.line == "oscillator"]
    pairs = zip(moves[::2], moves[1::2], strict=False)
    return tuple((out.start, schedule.end_of(back)) for out, back in pairs)
