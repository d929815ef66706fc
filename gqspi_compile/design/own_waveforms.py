"""A lab's own waveforms, simulated against a design's question."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..analysis.prediction import Prediction
from ..arrays import Reals
from ..circuit import Circuit, Measure, Probe, Schedule, Signal
from ..circuit.schedule import LINES
from ..device.rules import MAX_SAMPLES
from ..errors import InputError, listed, quote
from ..files.formats.binary import read_npz
from ..files.formats.datasets import as_input_error
from ..files.reading import faults_of
from ..files.schema import named
from ..files.text import PathLike, read_text
from ..passes.noise import preparation
from ..printing import Printable, Rows, figure
from ..problem import Problem
from .stored_schedule import schedule_from_plain

_ARRAYS = ("dt", *LINES, "signal_sample", "inside")
_MAX_ARRAY_BYTES = 32 * MAX_SAMPLES
"""Twice what the longest waveform takes, unpacked."""
_LONGEST_SAMPLE = 1e-3
"""In seconds. A longer `dt` is surely in other units."""

WaveformsLike = Schedule | PathLike | Mapping[str, Any]


@dataclass(frozen=True, repr=False)
class SimulatedWaveforms(Printable):
    """What waveforms do to a design's question, for one shot."""

    p_err: float
    miss_rate: float
    false_alarm_rate: float
    cost: float
    _prediction: Prediction = field(compare=False)

    def response(self, beta: Any) -> Reals:
        """The chance that one shot says "inside", for signals in the problem's units."""
        return self._prediction.in_units(beta)

    def _summary(self) -> tuple[str, Rows]:
        device = self._prediction.circuit.pulsed_on
        assert device is not None
        return f"Waveforms played on {device.name}", [
            ("error per shot", figure(self.p_err)),
            ("misses", f"{figure(self.miss_rate)} of the signals inside"),
            ("false alarms", f"{figure(self.false_alarm_rate)} of the signals outside"),
        ]


def simulate(waveforms: WaveformsLike, problem: Problem, probe: Probe) -> SimulatedWaveforms:
    from ..simulation.waveform import gates_like  # It loads the compiler of kernels.

    if (device := problem.device) is None or not device.has_pulses:
        raise InputError("waveforms need a device with pulses (one with chi); give device")
    if problem.dephasing is not None:
        raise InputError(
            "the problem's dephasing acts at each gate, and these waveforms name no gates; use a "
            "design without dephasing, and state the oscillator's in the device"
        )
    schedule = _schedule(waveforms)
    before, after = gates_like(schedule, device)
    measure = Measure(device.readout_0_as_1, device.readout_1_as_0)
    ops = (*preparation(device), *before, Signal(problem.signal), *after, measure)
    circuit = replace(
        Circuit(ops, schedule.inside, probe, device, schedule=schedule),
        rotation_error=float(device.rotation_error),
        kick_error=float(device.kick_error),
    )
    prediction = Prediction(circuit, problem)
    errors = prediction.errors
    return SimulatedWaveforms(
        errors.total, errors.miss_rate, errors.false_alarm_rate, errors.cost(problem), prediction
    )


def _schedule(source: WaveformsLike) -> Schedule:
    if isinstance(source, Schedule):
        return source
    if isinstance(source, Mapping):
        return named("waveforms", _of_content, source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"waveforms must be a file or a mapping, but was {quote(source)}")
    with faults_of(source):
        arrays = read_npz(source, _ARRAYS, _MAX_ARRAY_BYTES)
        return _of_content(_json_in(source) if arrays is None else arrays)


def _json_in(path: PathLike) -> Mapping[str, Any]:
    with as_input_error(".npz of waveforms, nor a schedule"):
        content = json.loads(read_text(path, limit=_MAX_ARRAY_BYTES * len(LINES)))
    return content if isinstance(content, dict) else {}


def _of_content(content: Mapping[str, Any]) -> Schedule:
    if "pulses" in content:
        return schedule_from_plain(dict(content))
    if missing := [name for name in _ARRAYS if name not in content]:
        raise InputError(f"lacks {listed(missing)}; waveforms need {listed(_ARRAYS)}")
    dt, oscillator, qubit, arrival, inside = (_numbers(content[name], name) for name in _ARRAYS)
    if oscillator.ndim != 1 or oscillator.shape != qubit.shape or len(qubit) > MAX_SAMPLES:
        raise InputError(
            f"oscillator and qubit must each be one row of at most {MAX_SAMPLES:,} samples, of "
            f"equal length, but their shapes were {oscillator.shape} and {qubit.shape}"
        )
    if dt.size != 1 or dt.imag or not 0 < dt.real < _LONGEST_SAMPLE:
        raise InputError(f"dt must be the seconds of one sample, but was {quote(content['dt'])}")
    for name, value, most in (("signal_sample", arrival, len(qubit)), ("inside", inside, 1)):
        if value.size != 1 or value.item() != round(abs(value.item())) or abs(value) > most:
            raise InputError(
                f"{name} must be a whole number from 0 to {most:,}, but was {quote(content[name])}"
            )
    whole = (int(value.real.item()) for value in (arrival, inside))
    return Schedule.of_samples(dt.real.item(), oscillator, qubit, *whole)


def _numbers(value: object, name: str) -> np.ndarray:
    try:
        numbers = np.asarray(value, complex)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, but was {quote(value)}") from None
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} must be finite")
    return numbers
