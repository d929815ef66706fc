"""A device: its gates or pulses, noise and readout. Values are held in seconds and hertz."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError, model_validator

from ..errors import InputError, one_line, quote, suggests_keywords, unknown
from ..files.schema import Record, any_case, real
from ..files.text import PathLike
from ..files.toml import TomlFile, read_toml
from ..options import documents
from . import fields, rules
from .quantities import Hertz, PerSecond, Radians, Seconds
from .uncertainty import Uncertainty, UncertaintyField

PRESETS = {path.stem: path for path in sorted(Path(__file__).with_name("presets").glob("*.toml"))}

WithUnit = str | float
"""A text such as "250 ns", or a value that a device returned."""


@documents("device")
class Device(Record):
    """Hardware, as a lab describes it. A noise source that is left out is absent.

    Times and frequencies carry a unit, as in "250 ns" or "33 kHz", and come back in seconds and
    hertz. With `chi` the device is described by its pulses; without it, by `entangler_time`.

    Args:
        OPTIONS

    >>> device = gq.Device(entangler_time="300 ns", rotation_time="20 ns", qubit_t1="50 us")
    >>> device.rotation_time
    2e-08
    """

    name: Annotated[str, AfterValidator(one_line)] = Field("device", max_length=200)
    """A label."""
    entangler: Annotated[Literal["cd-z", "cd-x", "ecd"], any_case] = "cd-z"
    """The native gate: `cd-z` (the default), `cd-x` or `ecd` (echoed; implied by `chi`)."""
    max_kick: Annotated[float, real(1e-3, fields.LARGEST_KICK)] | None = None
    """The largest kick of one gate. Larger ones are split."""
    entangler_time: fields.TimeTable | None = None
    """One time, or [kick, time] pairs to interpolate between. Required without `chi`."""
    rotation_time: fields.Duration
    """The length of a qubit pulse. Required."""
    signal_time: fields.Duration = Seconds(0)
    """How long the probe waits for the signal."""
    oscillator_t1: fields.Lifetime | None = None
    """The oscillator's energy decay time."""
    oscillator_t2: fields.Lifetime | None = None
    """The coherence time of Fock states 0 and 1, from loss and dephasing."""
    heating_rate: fields.Rate = PerSecond(0)
    """Quanta gained per unit time, as in "50 /s"."""
    qubit_t1: fields.Lifetime | None = None
    """The qubit's decay time from 1 to 0."""
    qubit_t2: fields.Lifetime | None = None
    """The qubit's coherence time, decay included."""
    readout_0_as_1: fields.Probability = 0.0
    """The chance that 0 is read as 1."""
    readout_1_as_0: fields.Probability = 0.0
    """The chance that 1 is read as 0."""
    turn_per_gate: fields.Angle = Radians(0)
    """A known turn of the oscillator at each entangler; compensated."""
    rotation_error: fields.DriveError = 0.0
    """The relative standard deviation of the qubit drive's amplitude, fixed within a shot."""
    kick_error: fields.DriveError = 0.0
    """The same for the oscillator's drive."""
    kick_scale: fields.SignedScale = 1.0
    """The kick that the hardware makes for a programmed kick of 1, with its sign. The Jaqal export
    divides by it."""
    chi: fields.Shift | None = None
    """The dispersive shift χ/2π. It makes this a device with pulses."""
    chi_prime: fields.Shift = Hertz(0)
    """χ′/2π: with the qubit in 1, the energy gains −χ′a†²a²."""
    kerr: fields.Shift = Hertz(0)
    """K/2π: the energy gains −Ka†²a²."""
    max_displacement: Annotated[float, real(1e-3, 1e3)] | None = None
    """The largest radius: the amplitude to which a gate may drive the oscillator. Required with
    `chi`."""
    displacement_time: fields.Step | None = None
    """The length of the shortest displacement pulse. Required with `chi`."""
    sample_time: fields.Step | None = None
    """The waveform generator's step. Required with `chi`."""
    echo: Annotated[Literal["auto", "plain", "wide", "robust"], any_case] = "auto"
    """The π pulse of each gate: `plain`, `wide` (bears many photons), `robust` (bears
    `rotation_error` too), or `auto` for the best."""
    qubit_thermal: fields.Probability = 0.0
    """The qubit's steady population of 1, which sets its rate of jumps up."""
    oscillator_full_scale: fields.Amplitude | None = None
    """The oscillator's drive ε/2π at the generator's full output."""
    qubit_full_scale: fields.Amplitude | None = None
    """The qubit's drive Ω/2π at full output: half the Rabi frequency."""
    oscillator_dephasing: fields.Rate | None = None
    """The white dephasing rate 1/T_φ, in place of `oscillator_t2`."""
    initial_excited: fields.Probability = 0.0
    """The share of shots that start with the qubit in 1, after any reset."""
    anharmonicity: fields.Shift | None = None
    """A/2π: how far a transmon's second transition lies below its first. Either sign means that.
    Without it the qubit has two levels."""
    oscillator_gain: fields.Gain = 1.0
    """The oscillator's drive that arrives, over the one that is sent."""
    qubit_gain: fields.Gain = 1.0
    """The same for the qubit's drive."""
    oscillator_detuning: fields.Shift = Hertz(0)
    """The oscillator's true frequency, midway between those for 0 and 1, less its drive's
    carrier."""
    qubit_detuning: fields.Shift = Hertz(0)
    """The qubit's true frequency, less its drive's carrier."""
    timing_grid: fields.Step | None = None
    """The control stack's clock: every pulse and wait lasts a whole number of these. By default,
    `sample_time`."""
    shortest_instruction: fields.Step | None = None
    """The shortest pulse or wait that the control stack can play."""
    uncertainty: UncertaintyField | None = None
    """How well the parameters are known: a table of `sd`, `correlation` and `undetermined`, as
    `gqspi fit` writes it. A parameter that is edited keeps its standard deviation, and one that is
    removed loses it."""

    @suggests_keywords
    def __init__(
        self,
        /,
        *,
        name: str = "device",
        entangler: str | None = None,
        max_kick: float | str | None = None,
        entangler_time: WithUnit | Sequence[Sequence[WithUnit]] | None = None,
        rotation_time: WithUnit | None = None,
        signal_time: WithUnit | None = None,
        oscillator_t1: WithUnit | None = None,
        oscillator_t2: WithUnit | None = None,
        heating_rate: WithUnit | None = None,
        qubit_t1: WithUnit | None = None,
        qubit_t2: WithUnit | None = None,
        readout_0_as_1: float | str = 0.0,
        readout_1_as_0: float | str = 0.0,
        turn_per_gate: WithUnit | None = None,
        rotation_error: float | str = 0.0,
        kick_error: float | str = 0.0,
        kick_scale: float | str = 1.0,
        chi: WithUnit | None = None,
        chi_prime: WithUnit | None = None,
        kerr: WithUnit | None = None,
        max_displacement: float | str | None = None,
        displacement_time: WithUnit | None = None,
        sample_time: WithUnit | None = None,
        echo: str = "auto",
        qubit_thermal: float | str = 0.0,
        oscillator_full_scale: WithUnit | None = None,
        qubit_full_scale: WithUnit | None = None,
        oscillator_dephasing: WithUnit | None = None,
        initial_excited: float | str = 0.0,
        anharmonicity: WithUnit | None = None,
        oscillator_gain: float | str = 1.0,
        qubit_gain: float | str = 1.0,
        oscillator_detuning: WithUnit | None = None,
        qubit_detuning: WithUnit | None = None,
        timing_grid: WithUnit | None = None,
        shortest_instruction: WithUnit | None = None,
        uncertainty: Uncertainty | Mapping[str, Any] | None = None,
    ) -> None:
        if entangler is None and chi is not None:
            entangler = "ecd"
        arguments, known = locals(), type(self).model_fields
        super().__init__(**{key: arguments[key] for key in known if arguments[key] is not None})
        if self.uncertainty is not None:
            self.__dict__["uncertainty"] = self.uncertainty.of_those(self._has_parameter)

    def _has_parameter(self, key: str) -> bool:
        if key == "qubit_thermal" and self.qubit_t1 is None:
            return False
        if key in rules.ONLY_WITH_CHI and not self.has_pulses:
            return False
        return key == "oscillator_dephasing" or getattr(self, key) is not None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        rules.check(dict(self))
        return self

    @classmethod
    def load(cls, source: PathLike, **overrides: Any) -> Self:
        """Read a preset, by name, or a TOML file. `overrides` replace its values.

        Args:
            source: "cavity", "cavity-15khz", "cavity-33khz", "ion-trap", or a file's path.
            overrides: Any keys of `Device`.

        >>> gq.Device.load("cavity-33khz", chi="40 kHz").chi
        40000.0
        """
        file = device_file(source)
        return cls._from_file(file, {"name": file.path.stem, **file.values}, **overrides)

    def replace(self, /, **changes: Any) -> Self:
        """A copy with some keys changed.

        Args:
            changes: Any keys of `Device`. None leaves a key out.

        >>> device = gq.Device.load("cavity")
        >>> device.replace(heating_rate=2 * device.heating_rate, qubit_t2=None).heating_rate
        20.0
        """
        return type(self)(**{**self.to_dict(), **changes})

    def to_dict(self) -> dict[str, Any]:
        """Plain values, with their units, from which `Device(**values)` rebuilds the device.

        >>> gq.Device.load("ion-trap").to_dict()["heating_rate"]
        '20.0 /s'
        """
        return self.model_dump(exclude_defaults=True)

    @property
    def has_pulses(self) -> bool:
        """Whether the device has `chi`, so that designs for it are simulated as waveforms.

        >>> gq.Device.load("cavity-33khz").has_pulses
        True
        """
        return self.chi is not None

    def time_of_kick(self, kick: float) -> float:
        """The length in seconds of one entangler of this size, on a device without pulses.

        Args:
            kick: The gate's √2·|α|.

        >>> round(gq.Device.load("ion-trap").time_of_kick(1.0), 9)
        5.2e-05
        """
        if self.entangler_time is None:
            raise InputError(
                "on a device with pulses, a gate's time depends on its radius too; "
                "see a design's resources"
            )
        kicks, times = zip(*self.entangler_time, strict=True)
        return float(np.interp(kick, kicks, times))


DeviceLike = Device | PathLike | Mapping[str, Any]


def preset_file(name: str) -> Path | None:
    return PRESETS.get(re.sub("[ _]", "-", name.strip().lower()))


def device_file(source: PathLike) -> TomlFile:
    """A preset's file, by its name, or a user's."""
    name = os.fspath(source)
    preset = preset_file(name)
    if preset is None and not os.path.exists(name) and not Path(name).suffix:
        raise InputError(unknown("device file or preset", name, PRESETS))
    return read_toml(preset or name)


def to_device(value: object) -> Device | None:
    if value is None or isinstance(value, Device):
        return value
    if isinstance(value, str | os.PathLike):
        return Device.load(value)
    if isinstance(value, Mapping):
        return Device(**value)
    raise InputError(f"must be a preset, a file or a table of values, but was {quote(value)}")


def value_of(key: str, value: object) -> Any:
    """What a device would hold for one key, whatever its other keys."""
    if key not in Device.model_fields:
        raise InputError(unknown("key", key, Device.model_fields))
    try:
        return TypeAdapter(Device.model_fields[key].rebuild_annotation()).validate_python(value)
    except ValidationError:
        raise InputError(f"{key} cannot be {quote(value)}") from None
