"""A device: its native entangler, gate times, noise and readout. Times are held in seconds."""

import math
import os
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, model_validator

from ..errors import InputError, one_line, quote, unknown
from ..files.numbers import to_number
from ..files.schema import FieldError, Record, any_case, within
from ..files.text import PathLike
from ..files.toml import read_toml

PRESETS = {path.stem: path for path in sorted(Path(__file__).with_name("presets").glob("*.toml"))}

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9}
_PER_SECOND = {
    f"{count}/{unit}": 1 / size for unit, size in _SECONDS.items() for count in ("", "quanta")
}
_RADIANS = {"rad": 1.0, "mrad": 1e-3, "deg": math.pi / 180, "°": math.pi / 180}


def _quantity(value: object, units: Mapping[str, float], example: str) -> float:
    if isinstance(value, str):
        text = re.sub(r"\s*/\s*", "/", unicodedata.normalize("NFKC", value[:300]).lower().strip())
        for unit in sorted(units, key=len, reverse=True):
            if text.endswith(unit) and not text.removesuffix(unit).endswith(("m", "k", "p")):
                return to_number(text.removesuffix(unit)) * units[unit]
    raise InputError(
        f'must carry a unit ({", ".join(units)}), as in "{example}", but was {quote(value)}'
    )


def _duration(value: object) -> float:
    return within(_quantity(value, _SECONDS, "250 ns"), 0, 1e3)


def _lifetime(value: object) -> float:
    return within(_quantity(value, _SECONDS, "300 us"), 1e-12, 1e9)


def _probability(value: object) -> float:
    percent = isinstance(value, str) and value.strip().endswith("%")
    return within(
        to_number(str(value).strip()[:-1]) / 100 if percent else to_number(value), 0, 0.499
    )


def _time_table(value: Any) -> tuple[tuple[float, float], ...]:
    if not isinstance(value, list | tuple):
        return ((0.0, _duration(value)),)
    if not value or not all(isinstance(row, list | tuple) and len(row) == 2 for row in value):
        raise InputError(f"must be a time or a list of [kick, time] pairs, but was {quote(value)}")
    table = tuple((within(to_number(kick), 0, 1e3), _duration(time)) for kick, time in value)
    if np.any(np.diff([kick for kick, _ in table]) <= 0):
        raise InputError("must list its kicks in rising order")
    return table


def _with_unit(unit: str) -> PlainSerializer:
    return PlainSerializer(lambda value: f"{value!r} {unit}")


_Duration = Annotated[float, BeforeValidator(_duration), _with_unit("s")]
_Lifetime = Annotated[float, BeforeValidator(_lifetime), _with_unit("s")]
_Probability = Annotated[float, BeforeValidator(_probability)]


class Device(Record):
    """Hardware, as a lab describes it. A noise source that is left out is absent."""

    name: Annotated[str, AfterValidator(one_line)] = Field(
        "device", max_length=200, description="A label."
    )
    entangler: Annotated[Literal["cd-z", "cd-x", "ecd"], any_case] = Field(
        "cd-z", description="The native gate: `cd-z`, `cd-x` or `ecd` (echoed)."
    )
    max_kick: (
        Annotated[float, BeforeValidator(lambda v: within(to_number(v), 1e-3, 1e3))] | None
    ) = Field(None, description="The largest kick of one gate. Larger ones are split.")
    entangler_time: Annotated[
        tuple[tuple[float, float], ...],
        BeforeValidator(_time_table),
        PlainSerializer(lambda table: [[kick, f"{time!r} s"] for kick, time in table]),
    ] = Field(description="One time, or [kick, time] pairs to interpolate between.")
    rotation_time: _Duration = Field(description="The length of a qubit pulse.")
    signal_time: _Duration = Field(0.0, description="How long the probe waits for the signal.")
    oscillator_t1: _Lifetime | None = Field(None, description="The energy decay time.")
    oscillator_t2: _Lifetime | None = Field(
        None, description="The coherence time of Fock states 0 and 1, from loss and dephasing."
    )
    heating_rate: Annotated[
        float,
        BeforeValidator(lambda v: within(_quantity(v, _PER_SECOND, "50 /s"), 0, 1e12)),
        _with_unit("/s"),
    ] = Field(0.0, description="Quanta gained per unit time.")
    qubit_t1: _Lifetime | None = Field(None, description="The decay time from 1 to 0.")
    qubit_t2: _Lifetime | None = Field(None, description="The coherence time, decay included.")
    readout_0_as_1: _Probability = Field(0.0, description="The chance that 0 is read as 1.")
    readout_1_as_0: _Probability = Field(0.0, description="The chance that 1 is read as 0.")
    turn_per_gate: Annotated[
        float,
        BeforeValidator(lambda v: within(_quantity(v, _RADIANS, "0.01 rad"), -math.pi, math.pi)),
        _with_unit("rad"),
    ] = Field(0.0, description="A known turn of the oscillator at each entangler; compensated.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for part in ("oscillator", "qubit"):
            t1, t2 = getattr(self, f"{part}_t1"), getattr(self, f"{part}_t2")
            if t1 is not None and t2 is not None and t2 > 2 * t1 * (1 + 1e-9):
                raise FieldError(
                    f"{part}_t2",
                    f"{part}_t2 must be at most twice {part}_t1, {2 * t1:g} s, but was {t2:g} s",
                )
        largest = self.entangler_time[-1][0]
        if len(self.entangler_time) > 1 and (self.max_kick is None or self.max_kick > largest):
            raise FieldError(
                "max_kick",
                f"max_kick must be given and at most {largest:g}, the last kick in entangler_time",
            )
        return self

    @classmethod
    def load(cls, source: PathLike, **overrides: Any) -> Self:
        """Read a preset, by name, or a TOML file. `overrides` replace its values."""
        name = os.fspath(source)
        preset = PRESETS.get(re.sub("[ _]", "-", name.strip().lower()))
        if preset is None and not os.path.exists(name) and not Path(name).suffix:
            raise InputError(unknown("device file or preset", name, PRESETS))
        file = read_toml(preset or name)
        return cls._from_file(file, {"name": file.path.stem, **file.values}, **overrides)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, with their units, from which `Device(**values)` rebuilds the device."""
        return self.model_dump(exclude_defaults=True)

    def time_of_kick(self, kick: float) -> float:
        """The length in seconds of one entangler of this size."""
        kicks, times = zip(*self.entangler_time, strict=True)
        return float(np.interp(kick, kicks, times))


DeviceLike = Device | PathLike | Mapping[str, Any]


def to_device(value: object) -> Device | None:
    if value is None or isinstance(value, Device):
        return value
    if isinstance(value, str | os.PathLike):
        return Device.load(value)
    if isinstance(value, Mapping):
        return Device(**value)
    raise InputError(f"must be a preset, a file or a table of values, but was {quote(value)}")
