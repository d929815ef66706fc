"""The schedule as a design file holds it, which is as `--format schedule` writes it."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..circuit import Play, Schedule
from ..circuit.schedule import Line
from ..device.rules import MAX_SAMPLES
from ..errors import InputError, quote
from ..files.schema import Record

_Sample = Annotated[int, Field(ge=0, le=MAX_SAMPLES)]
_Finite = Annotated[float, Field(allow_inf_nan=False)]
_Pair = tuple[_Finite, _Finite]


class _StoredPulse(Record):
    line: Line
    start: _Sample
    shape: str
    amplitude: _Pair


class _StoredSchedule(Record):
    dt: Annotated[_Finite, Field(gt=0)]
    length: _Sample
    signal_sample: _Sample
    inside: Literal[0, 1]
    shapes: dict[str, list[_Pair]]
    pulses: list[_StoredPulse]
    frequency_offsets: dict[Line, _Finite] = Field(default_factory=dict)
    gates: tuple[tuple[_Sample, _Sample], ...] = ()
    probe_turn: _Finite = 0.0


def schedule_from_plain(plain: dict[str, Any]) -> Schedule:
    stored = _StoredSchedule(**plain)
    shapes = {name: np.reshape(pairs, (-1, 2)) @ [1, 1j] for name, pairs in stored.shapes.items()}
    pulses = []
    for pulse in stored.pulses:
        if pulse.shape not in shapes:
            raise InputError(f"a pulse has the shape {quote(pulse.shape)}, which is not defined")
        pulses.append(Play(pulse.line, pulse.start, pulse.shape, complex(*pulse.amplitude)))
    parts: dict[str, Any] = {**dict(stored), "shapes": shapes, "pulses": tuple(pulses)}
    schedule = Schedule(**parts)
    edges = [0, *np.ravel(schedule.gates).tolist(), schedule.length]
    ends = [schedule.signal_sample, *map(schedule.end_of, pulses)]
    if max(ends) > schedule.length or edges != sorted(edges):
        raise InputError("its signal, its pulses and its gates must lie within its length")
    return schedule
