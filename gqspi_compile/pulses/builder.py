"""Build a native circuit's waveforms, tracking the frames of the qubit and the oscillator."""

import cmath
import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..arrays import Complexes, Reals
from ..circuit import ECD, Circuit, Decay, PhaseZ, Turn
from ..device import Device
from ..errors import InputError
from .echoes import Echo, envelope
from .frames import OscillatorFrame, QubitFrame
from .gate import EchoedGate, close_paths, echo_alone
from .hardware import Hardware, hardware_of
from .limits import check_length
from .sequence import Listening, Rotation, Step, flips_frame, idle_beside, steps_of
from .timing import NO_KICK, bounds_for, default_displacements, wait_for
from .waveforms import Waveforms

_ATTEMPTS = 4
"""To bring the amplitude under its limit. The second nearly always does."""

Sides = tuple[Hardware, Hardware]
"""Before the signal and after it. They may differ in their echo."""


@lru_cache(maxsize=16)
def build_waveforms(circuit: Circuit, device: Device) -> Waveforms:
    """The drives that play a circuit on a device with pulses. The same input gives the same output.

    Args:
        circuit: A circuit in the device's native gates, such as `design.executed`.
        device: A device with `chi`.

    >>> from gqspi_compile.circuit import ECD, Circuit, Measure, Pulse, Signal
    >>> ops = Pulse(np.pi / 2, 0), ECD(1j), Signal("displacement"), ECD(1j), Measure()
    >>> waveforms = build_waveforms(Circuit(ops), gq.Device.load("cavity-33khz"))
    >>> bool(waveforms.displacements.max() <= 30)
    True
    """
    hardware = hardware_of(device)
    steps = _with_displacements(steps_of(circuit, hardware), device)
    sides = (hardware, hardware_of(device, circuit.signal_photons))
    ceiling = limit = hardware.max_displacement
    for attempt in range(1, _ATTEMPTS + 1):
        waveforms = _assemble(circuit, steps, sides, ceiling)
        steepest = np.abs(waveforms.oscillator).max(initial=0) * hardware.ramp * hardware.dt / 2
        reached = waveforms.displacements.max(initial=steepest)
        # −i∫ε strays a little from the paths. A lab may judge by it, so it too is kept in bounds,
        # unless the kicks leave no room for that.
        pushed = -1j * hardware.dt * waveforms.oscillator.cumsum()
        excess = np.abs(pushed).max(initial=reached) - limit
        if excess <= 0 or (attempt == _ATTEMPTS and reached <= limit):
            return waveforms
        stray = np.abs(pushed - waveforms.centre[1:]).max()
        ceiling = min(ceiling, reached, limit - stray) - attempt * excess
    raise InputError(
        f"the drives cannot make these kicks within a max_displacement of {limit:g}; raise it, or "
        "lower the device's max_kick"
    )


def _with_displacements(steps: list[Step], device: Device) -> list[Step]:
    choices = iter(default_displacements(device, [s.b for s in steps if isinstance(s, ECD)]))
    chosen: list[Step] = []
    for step in steps:
        if isinstance(step, ECD):
            default = float(next(choices))
            step = replace(step, displacement=default) if step.displacement is None else step
        chosen.append(step)
    return chosen


def _assemble(circuit: Circuit, steps: list[Step], sides: Sides, ceiling: float) -> Waveforms:
    hardware = sides[0]
    gates, start = _Gates(steps, sides, ceiling).solve()
    tracks = _Tracks(hardware)
    for index, step in enumerate(steps):
        tracks.play(gates[index] if isinstance(step, ECD) else step)
    probe = circuit.probe
    return Waveforms(
        dt=hardware.dt,
        oscillator=np.concatenate(tracks.oscillator),
        qubit=np.concatenate(tracks.qubit),
        signal_sample=tracks.signal_sample,
        inside=circuit.inside,
        probe=replace(probe, turn=probe.turn + start.turn) if probe.squeeze else probe,
        gates=tuple(tracks.gates),
        events=tuple(tracks.events),
        events_before_signal=tracks.events_before_signal,
    )


class _Gates:
    """Solves the gates outwards from the signal, where the oscillator's frame is the laboratory's.

    So the signal needs no correction, whatever its kind and phase.
    """

    def __init__(self, steps: list[Step], sides: Sides, ceiling: float) -> None:
        self.steps, self.sides, self.ceiling = steps, sides, ceiling
        self.signs = np.cumprod([-1 if flips_frame(step) else 1 for step in steps])
        self.samples = 0

    def solve(self) -> tuple[dict[int, EchoedGate], OscillatorFrame]:
        """Each gate by its step's index, and the frame in which the circuit starts."""
        arrival = next(i for i, step in enumerate(self.steps) if isinstance(step, Listening))
        gates = {}
        for later, indices in (
            (True, range(arrival, len(self.steps))),
            (False, reversed(range(arrival))),
        ):
            frame = OscillatorFrame()
            for index in indices:
                step = self.steps[index]
                if isinstance(step, ECD):
                    b = complex(self.signs[index] * frame(complex(step.b)))
                    gate = gates[index] = self._gate(index, b, step.displacement, later)
                    frame = (gate.distortion if later else gate.distortion.inverse) @ frame
        return gates, frame

    def _gate(self, index: int, b: complex, displacement: float | None, later: bool) -> EchoedGate:
        hardware, size = self.sides[later], np.array(abs(b))
        if size < NO_KICK:
            return echo_alone(hardware)
        assert displacement is not None
        reached = np.clip(min(displacement, self.ceiling), *bounds_for(hardware, size))
        before, after = idle_beside(self.steps, index, hardware)
        # The echo undoes χ·n only between equal times, so the waits make up for what is outside.
        excess = round(after - before)
        both = 2 * float(wait_for(hardware, size, reached)) / hardware.dt
        shorter = max(0, math.ceil((both - abs(excess)) / 2 - 1e-6))
        waits = (shorter + max(excess, 0), shorter + max(-excess, 0))
        self.samples += sum(waits) + 4 * hardware.ramp
        check_length(self.samples, hardware)
        return close_paths(hardware, b, waits, after * hardware.dt, distorted=later)


class _Tracks:
    """The two drives so far, and the qubit's frame at their end."""

    def __init__(self, hardware: Hardware) -> None:
        self.hardware, self.frame, self.samples = hardware, QubitFrame(), 0
        self.oscillator: list[Complexes] = []
        self.qubit: list[Complexes] = []
        self.gates: list[tuple[int, EchoedGate]] = []
        self.events: list[tuple[int, Turn | Decay]] = []
        self.signal_sample = self.events_before_signal = 0

    def play(self, step: EchoedGate | Rotation | Listening | PhaseZ | Turn | Decay) -> None:
        match step:
            case EchoedGate():
                self._gate(step)
            case Rotation(angle, axis, folded):
                phase = self.frame.axis(axis)
                if step.is_played:
                    self._turn_qubit(angle * envelope(self.hardware.pulse), phase)
                if folded:
                    self.frame = self.frame.after_flip(phase)
            case Listening():
                self._listen(step)
            case PhaseZ(angle):
                self.frame = self.frame.turned(-self.frame.sign * angle)
            case _:
                self.events.append((self.samples, step))

    def _gate(self, gate: EchoedGate) -> None:
        self.gates.append((self.samples, gate))
        self._drive(gate.drive[: gate.echo_start])
        self.frame = self.frame.turned(gate.phases[0])
        self._echo(gate.echo)
        self._drive(gate.drive[gate.echo_start + gate.echo.samples(self.hardware.pulse) :])
        self.frame = self.frame.turned(gate.phases[1])

    def _listen(self, step: Listening) -> None:
        if step.echoed:
            silence = np.zeros(math.ceil((step.samples - self.hardware.echo_samples) / 2), complex)
            self._drive(silence)
            self._echo(self.hardware.echo)
            self._drive(silence)
            self.frame = self.frame.after_flip(self.frame.axis(0.0))
        else:
            self._drive(np.zeros(step.samples, complex))
        self.signal_sample, self.events_before_signal = self.samples, len(self.events)

    def _echo(self, echo: Echo) -> None:
        self._turn_qubit(echo.angles(self.hardware.pulse), self.frame.axis(0.0))

    def _turn_qubit(self, angles: Reals | Complexes, phase: float) -> None:
        drive = cmath.rect(0.5 / self.hardware.dt, phase) * angles
        self._append(np.zeros_like(drive), drive)

    def _drive(self, drive: Complexes) -> None:
        self._append(drive, np.zeros_like(drive))

    def _append(self, oscillator: Complexes, qubit: Complexes) -> None:
        self.oscillator.append(oscillator)
        self.qubit.append(qubit)
        self.samples += len(qubit)
        check_length(self.samples, self.hardware)
