"""Simulate what a stack's program plays, to hold it against the design's own error."""

import math
from dataclasses import replace

import numpy as np

from gqspi_compile.analysis.variants import Variant, Variants
from gqspi_compile.arrays import Complexes
from gqspi_compile.circuit import Schedule
from gqspi_compile.design import Design
from gqspi_compile.design.own_waveforms import SimulatedWaveforms, simulate
from gqspi_compile.pulses.hardware import hardware_of

from ..drives import Job, at_the_carriers
from .content import Content, with_test_pulse
from .runtime import Shot

_STEPS = 2**15
"""From zero to full output, in the 16-bit words in which these stacks hold samples and gains."""


def played_error(design: Design, content: Content, shot: Shot) -> float:
    """The design's error with this shot's samples in place of its own.

    No bound from the samples' difference can stand in for a simulation: the rounding of each
    displacement adds up to a hundred times what the error moves by, yet that can pass the limit of
    an export. Only the change is simulated, which a rough basis gives to a few percent.
    """
    rough = Variants(design.executed, design.problem, design.nominal_p_err, rough=True)
    played = replace(rough.circuit, schedule=_as_schedule(content, shot))
    return design.p_err + rough.error(Variant(played)) - rough.reference


def signal_pulse_cost(design: Design, job: Job, alpha: complex) -> float:
    """How far the chance of "inside" under a test pulse is from that under the instant signal."""
    kind, (own,) = design.problem.signal_kind, job.sequences
    value = alpha if kind.is_complex else alpha.real * kind.value_per_amplitude
    instant = design if design.problem.dephasing is None else _simulated(design, own)
    margin = hardware_of(job.device).ramp  # The pulse may reach past either end.
    roomy = replace(
        own,
        length=max(own.length, own.signal_sample + margin) + margin,
        signal_sample=own.signal_sample + margin,
        pulses=tuple(pulse._replace(start=pulse.start + margin) for pulse in own.pulses),
        gates=tuple((first + margin, last + margin) for first, last in own.gates),
    )
    pulsed = _simulated(design, with_test_pulse(roomy, job.device, alpha))
    none, signal = (design.problem.signal_units.format(each, 15) for each in (0.0, value))
    return abs(float(pulsed.response(none) - instant.response(signal)))


def _simulated(design: Design, schedule: Schedule) -> SimulatedWaveforms:
    """Without the problem's dephasing, which acts at gates, of which samples know nothing."""
    problem = design.problem
    if problem.dephasing is not None:
        problem = problem.replace(dephasing=None)
    return simulate(schedule, problem, design.circuit.probe)


def _as_schedule(content: Content, shot: Shot) -> Schedule:
    """Up to the readout, and without the silence that opens the shot. Samples that the stack only
    holds for longer are simulated as the design's own are."""
    (own,), stack, drives = content.job.sequences, content.stack, []
    is_held = stack.holds_exactly(own.dt)
    like, step = (own, round(own.dt * stack.rate)) if is_held else (stack.resampled(own), 1)
    for line, full_scale in content.job.full_scales.items():
        output = np.zeros(shot.length, complex)
        for block in shot.blocks[line]:
            words = _in_words(_in_words(block.gain) * _in_words(block.wave))
            output[block.start : block.end] = words
        drives.append(math.tau * full_scale.hertz * output[stack.grid.lead :: step].conj())
    oscillator, qubit = drives
    played = Schedule.of_samples(like.dt, oscillator, qubit, like.signal_sample, own.inside)
    return replace(played, gates=like.gates, probe_turn=at_the_carriers(own).probe_turn)


def _in_words(shares: Complexes | complex) -> Complexes:
    return np.round(np.asarray(shares) * _STEPS) / _STEPS
