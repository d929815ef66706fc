"""What the formats for pulses share: the schedules to play, their figures, and their scale."""

import cmath
import math
import re
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from gqspi_compile import InputError
from gqspi_compile.circuit import Probe, Schedule, Turn
from gqspi_compile.circuit.schedule import LINES, Line
from gqspi_compile.device import Device
from gqspi_compile.plan import Plan
from gqspi_compile.pulses import schedule_of
from gqspi_compile.pulses.limits import refuse_clipping
from gqspi_compile.pulses.lines import sent_over_wanted
from gqspi_compile.pulses.paths import gate_paths
from gqspi_compile.runner import ExportRequest, PlanRequest

from .text import heading

Request = ExportRequest | PlanRequest

CARRIERS = (
    "H/hbar = eps a^ + eps* a + Omega |1><0| + Omega* |0><1|, with ^ for the adjoint.",
    "The oscillator's carrier is midway between its two frequencies, and the qubit's is at its",
    "frequency with the oscillator empty. If the device states detunings, keep the carriers from",
    "which they were measured: the samples make up for them.",
)


class FullScale(NamedTuple):
    """A line's drive at full output, in hertz. Where the device states none, it is `assumed`."""

    hertz: float
    assumed: bool


@dataclass(frozen=True)
class Job:
    """What a lab is to play: a design's one schedule, or the sequences of a calibration plan."""

    request: Request
    device: Device
    sequences: tuple[Schedule, ...]
    full_scales: dict[Line, FullScale]

    @classmethod
    def of(cls, request: Request) -> "Job":
        """Refuses a device with no pulses, and drives that would clip."""
        if isinstance(request, PlanRequest):
            device, sequences = request.plan.device, request.plan.sequences
        elif request.device is None or not request.device.has_pulses:
            raise InputError(
                "this format needs a device with pulses (one with chi), such as cavity-33khz; "
                "compile for one, or give --device"
            )
        else:
            device = request.device
            sequences = (schedule_of(replace(request.circuit, pulsed_on=device)),)
        full_scales = {line: _full_scale(device, line) for line in LINES}
        for sequence, line in product(dict.fromkeys(sequences), LINES):
            # The modulus counts, as any carrier moves the whole amplitude through each output.
            peak = np.abs(sequence.baseband(line)).max(initial=0) / math.tau
            refuse_clipping(device, line, peak, full_scales[line].hertz)
        return cls(request, device, sequences, full_scales)

    @property
    def plan(self) -> Plan | None:
        return self.request.plan if isinstance(self.request, PlanRequest) else None

    def heading(self) -> list[str]:
        """The comments that say what a file is."""
        if isinstance(self.request, ExportRequest):
            return heading(self.request)
        plan = self.request.plan
        return [
            f"// gqspi-compile: the calibration plan {plan.checksum}",
            f"// It has {len(plan.sequences)} sequences, each from rest, of {plan.shots} shots.",
        ]

    def scale_comments(self) -> list[str]:
        lines = [f"// {line}" for line in CARRIERS]
        for symbol, (line, scale) in zip(("eps", "Omega"), self.full_scales.items(), strict=True):
            key = f"{line}_full_scale"
            source = f"assumed: the device has no {key}" if scale.assumed else key
            lines.append(f"// A sample of 1 is |{symbol}|/2pi = {scale.hertz!r} Hz ({source}).")
        return lines

    def details(self, *, scaled: bool) -> dict[str, Any]:
        """`scaled` says whether the format holds shares of full output."""
        scales = {f"{line}_full_scale": scale.hertz for line, scale in self.full_scales.items()}
        figures: dict[str, Any] = {}
        if self.plan is None:
            (schedule,) = self.sequences
            gates = gate_paths(schedule, self.device)
            figures = {
                "duration": schedule.duration,
                "samples": schedule.length,
                "signal_sample": schedule.signal_sample,
                "largest_displacement": max((gate.radius for gate in gates), default=0.0),
            }
        return figures | scales if scaled else figures

    def cautions(self, *, scaled: bool) -> tuple[str, ...]:
        cautions = [
            f"the device has no {line}_full_scale, so the file takes full output to be "
            f"{scale.hertz / 1e6:.6g} MHz, the peak drive; measure it and set the key, or "
            "scale the output to match"
            for line, scale in self.full_scales.items()
            if scaled and scale.assumed
        ]
        if isinstance(request := self.request, PlanRequest):
            return tuple(cautions)
        if request.beta is not None:
            cautions.append(
                "the drives do not make the signal; the file only marks when it arrives"
            )
        if (probe := request.circuit.probe) != Probe():
            turn = probe.turn + at_the_carriers(self.sequences[0]).probe_turn * bool(probe.squeeze)
            cautions.append(
                f"the drives prepare no probe; start the oscillator with {probe.thermal:g} thermal "
                f"photons, squeezed by {probe.squeeze:g} along x and turned by "
                f"{turn:.6g} rad against its carrier"
            )
        if any(isinstance(op, Turn) for op in request.circuit.ops):
            cautions.append("the drives leave the oscillator's stray turns to the hardware")
        return tuple(cautions)


def _full_scale(device: Device, line: Line) -> FullScale:
    """With none given, the peak drive stands for it."""
    if (given := getattr(device, f"{line}_full_scale")) is not None:
        return FullScale(float(given), assumed=False)
    assert device.max_displacement and device.displacement_time  # noqa: PT018
    peaks = {
        "oscillator": 2 * device.max_displacement / float(device.displacement_time),
        "qubit": math.pi / float(device.rotation_time),
    }
    return FullScale(sent_over_wanted(device)[line] * peaks[line] / math.tau, assumed=True)


def at_the_carriers(schedule: Schedule) -> Schedule:
    """The same samples with no frequency offset, and with shapes that a program can name.

    An offset turns every pulse of a line alike while it lasts, so that goes into the shape. What
    it has turned by the pulse's start goes into the amplitude. No generator then changes its
    frequency, and the phase at the signal does not depend on what a shot begins with.
    """
    shapes, pulses = {}, []
    numbers = {name: number for number, name in enumerate(schedule.shapes)}
    for pulse in schedule.pulses:
        turn = -math.tau * schedule.frequency_offsets.get(pulse.line, 0.0) * schedule.dt
        is_plain = re.fullmatch("[a-z_]{1,30}", pulse.shape)
        name = f"{pulse.line}_{pulse.shape if is_plain else numbers[pulse.shape]}"
        if name not in shapes:
            shape = schedule.shapes[pulse.shape]
            shapes[name] = shape * np.exp(1j * turn * (np.arange(len(shape)) + 0.5))
        phase = cmath.rect(1, turn * (pulse.start - schedule.signal_sample))
        pulses.append(pulse._replace(shape=name, amplitude=pulse.amplitude * phase))
    offset = math.tau * schedule.frequency_offsets.get("oscillator", 0.0)
    probe_turn = schedule.probe_turn - offset * schedule.signal_sample * schedule.dt
    return replace(
        schedule, shapes=shapes, pulses=tuple(pulses), frequency_offsets={}, probe_turn=probe_turn
    )
