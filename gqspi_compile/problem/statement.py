"""A problem's fields, each read and checked alone. `rules` then checks them together."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, ValidationInfo

from ..device.description import Device, to_device
from ..errors import InputError, one_line, quote
from ..files.numbers import to_number
from ..files.schema import Record, any_case, real, to_yes_or_no, whole, within
from ..options import MAX_DEGREE, MAX_SEED
from ..signals import KINDS, SignalKind, kind_of
from . import typed
from .classes import Classes
from .classes_file import to_classes
from .dephasing import Dephasing, to_dephasing
from .phases import Phase, to_phase
from .prior_text import Context, support_of, to_prior
from .priors import Interval, Prior, Uniform
from .quantities import split_unit
from .regions import Regions, to_regions
from .units import Units, spelled_out, to_calibration

DEFAULT_SIGNAL = "displacement"
DEFAULT_KICK_LIMIT = 2.0
"""Where neither κ nor a device says: kicks that one gate can make, and that see |α| = 0.3."""

Kappa = Annotated[float, real(1e-9, 100), real(0, math.inf, above=True)]

FIELDS_IN_UNITS = (
    "range", "prior", "bands", "regions", "classes", "offset", "signal_noise", "guard",
)  # fmt: skip
"""The fields that are typed in the user's units and held as values."""


def _kind(data: Mapping[str, Any]) -> SignalKind:
    # A field that was refused is missing. Its fault comes first, and is the one reported.
    return kind_of(data.get("signal", DEFAULT_SIGNAL))


def _signal(value: Any) -> str:
    if not isinstance(value, str) or value.strip().lower() not in KINDS:
        raise InputError(f"must be one of {', '.join(sorted(KINDS))}, but was {quote(value)}")
    return value.strip().lower()


def _needs_amplitude(kind: SignalKind) -> None:
    if not kind.translates:
        raise InputError(f"a {kind.name} signal is a pure number with no amplitude; leave it out")


def _calibration(value: Any, info: ValidationInfo) -> str | None:
    if (calibration := to_calibration(value)) is not None:
        _needs_amplitude(_kind(info.data))
        if _kind(info.data).is_complex and to_number(split_unit(calibration)[0]) < 0:
            raise InputError(f"must be positive for a complex signal, but was {quote(value)}")
    return calibration


def implied_units(data: Mapping[str, Any]) -> str:
    """The `units` of a problem that states none."""
    return "alpha" if _kind(data).is_complex or data.get("calibration") else "beta"


def implied_protocol(data: Mapping[str, Any]) -> str:
    """The `protocol` of a problem that states none. Own angles are those of the paper's circuit."""
    return "gqspi" if data.get("theta") is not None else _kind(data).default_protocol


def _units(value: Any, info: ValidationInfo) -> Any:
    if value is None:
        return implied_units(info.data)
    if isinstance(value, str):
        value = spelled_out(value.strip().lower())
        if value == "alpha":
            _needs_amplitude(_kind(info.data))
        if value == "beta" and implied_units(info.data) != "beta":
            other = "a calibration" if info.data.get("calibration") else "a complex signal"
            raise InputError(f"beta does not go with {other}, which is in terms of α; leave it out")
    return value


def _protocol(value: Any, info: ValidationInfo) -> Any:
    return implied_protocol(info.data) if value is None else value


def _max_kick(value: Any, info: ValidationInfo) -> float:
    return within(to_number(value, kappa=info.data.get("kappa")), 1e-9, 10)


def _context(data: Mapping[str, Any]) -> Context:
    units = Units.of(_kind(data), data.get("units"), data.get("calibration"))
    return Context(units, data.get("kappa"), data.get("range"))


def _in_units(read: Callable[..., Any], *earlier: str) -> PlainValidator:
    """Read a field in the user's units. `read` also gets the `earlier` distributions."""

    def validate(value: Any, info: ValidationInfo) -> Any:
        context = _context(info.data)
        value, units = context.units.unwrapped(value)
        distributions = (info.data.get(key, Uniform()) for key in earlier)
        return read(value, replace(context, units=units), *distributions)

    return PlainValidator(validate)


class Statement(Record):
    """The problem options, as `options.py` describes. Each may be read using earlier ones."""

    aliases: ClassVar[Mapping[str, str]] = {"band": "bands", "region": "regions"}

    kappa: Kappa | None = None
    """`--kappa K` The kick of each gate. Chosen by the compiler when it is left out."""
    signal: Annotated[str, PlainValidator(_signal)] = DEFAULT_SIGNAL
    """`--signal KIND` displacement (default, of known phase), quadratic, squeeze, or complex (a
    displacement of unknown phase, whose bands, range and prior are of |α|)."""
    calibration: Annotated[str | None, PlainValidator(_calibration)] = None
    """`--calibration SIZE` The signal that displaces by α = 1, such as "13.8 nm". Signal values
    then carry units."""
    units: Annotated[Literal["beta", "alpha"], BeforeValidator(_units)] = Field(
        None, validate_default=True
    )
    """`--units beta|alpha` Default beta. With alpha, every signal value that is typed or shown is a
    coherent amplitude, α = −β/√2."""
    bands: Annotated[tuple[Interval, ...], _in_units(typed.to_bands)] = ()
    """`--band LO HI` Where the answer is "inside". Repeatable. Either end may be infinite.

    A pair (low, high), or a list of pairs.
    """
    range: Annotated[Interval | None, _in_units(typed.to_range)] = None
    """`--range LO HI` Where the signal can lie. Default ±π/2κ, or all of a prior that is not
    uniform."""
    prior: Annotated[Prior, _in_units(to_prior)] = Uniform()
    """`--prior PRIOR` uniform (default), gaussian:MEAN,SD, values:A,B (single values; weigh them as
    A@0.9), uniform-area (for complex), or a file of densities or samples, as FILE or
    FILE:column=NAME.

    Or a mapping with `samples`, with `beta` and `density`, or with `values` and `weights`.
    """
    phase: Annotated[Phase, PlainValidator(to_phase)] = Uniform()
    """`--phase PHASE` The phase of a complex signal: uniform (default), or gaussian:MEAN,SD in
    radians."""
    regions: Annotated[Regions | None, _in_units(to_regions, "prior", "phase")] = None
    """In place of bands, for a complex signal: a list of discs, rings, boxes and polygons. In
    Python it may be a function of α.

    A shape is a mapping such as `{"shape": "disc", "centre": 1j, "radius": 0.5}`, and a function
    returns True or False.
    """
    classes: Annotated[Classes | None, _in_units(lambda v, c: to_classes(v, c.units))] = None
    """`--classes FILE` Labelled signals, in place of bands and a prior: columns beta (or re and
    im), label, and perhaps weight. Name others as FILE:label=NAME.

    Or a mapping with `values` and `labels`, and `weights` if they are a distribution and not
    samples.
    """
    degree: Annotated[int, whole(1, MAX_DEGREE)] | None = None
    """`--degree D` The circuit has 2D conditional displacements, or with the protocol best at most
    that many. The limit is 2000."""
    target_error: Annotated[float, real(0, 1, above=True)] | None = None
    """`--target-error E` In place of a degree, find the least degree whose error is at most E."""
    offset: Annotated[float | Literal["auto"], _in_units(typed.to_offset)] = "auto"
    """`--offset auto|VALUE` The signal at which the circuit undoes itself. Default auto, which may
    also swap the outcomes; 0 is exactly the paper's circuit."""
    theta: Annotated[tuple[float, ...], BeforeValidator(typed.to_angles)] | None = None
    """`--theta LIST` Your own angles θ₀…θ_d, comma-separated, in place of solving.

    Or a sequence of numbers.
    """
    phi: Annotated[tuple[float, ...], BeforeValidator(typed.to_angles)] | None = None
    """`--phi LIST` Your own angles φ₀…φ_d."""
    lambda0: Annotated[float, real(-typed.MAX_ANGLE, typed.MAX_ANGLE)] = 0.0
    """`--lambda0 ANGLE` Your own λ₀. Default 0."""
    inside: Annotated[int, whole(0, 1)] | None = None
    """`--inside 0|1` With your own angles: the bit that means "inside". Default 0."""
    flip: Annotated[bool, PlainValidator(to_yes_or_no)] = False
    """`--flip true|false` With your own angles: whether the last rotation also swaps the outcomes.
    Default false."""
    protocol: Annotated[
        Literal["gqspi", "qspi", "free", "best"], any_case, BeforeValidator(_protocol)
    ] = Field(None, validate_default=True)
    """`--protocol NAME` gqspi (default), qspi (symmetric), free (every kick its own; the default
    for complex), or best (chooses the protocol, the degree and the kicks)."""
    max_kick: Annotated[float, BeforeValidator(_max_kick)] | None = None
    """`--max-kick K` For free and best: the largest kick of a gate, √2·|α|. Default κ. A complex
    signal with no κ takes the device's max_kick, or else 2."""
    signal_noise: Annotated[float, _in_units(typed.to_width)] = 0.0
    """`--signal-noise SD` The oscillator receives the signal plus fresh Gaussian noise of this
    width."""
    miss_cost: Annotated[float, real(1e-6, 1e6)] = 1.0
    """`--miss-cost C` The cost of saying "outside" wrongly. Default 1."""
    false_alarm_cost: Annotated[float, real(1e-6, 1e6)] = 1.0
    """`--false-alarm-cost C` The cost of saying "inside" wrongly. Default 1."""
    max_false_alarm: Annotated[float, real(1e-6, 1)] | None = None
    """`--max-false-alarm P` Fewest misses, with false alarms on at most this share of the signals
    outside."""
    guard: Annotated[float, _in_units(typed.to_width)] = 0.0
    """`--guard W` A signal within W of an edge counts as neither right nor wrong."""
    probe_thermal: Annotated[float, real(0, 10)] = 0.0
    """`--probe-thermal N` Start from a thermal state with this mean photon number."""
    probe_squeeze: Annotated[float, real(-3, 3)] = 0.0
    """`--probe-squeeze R` Start from a state whose x is scaled by exp(-R)."""
    dephasing: Annotated[Dephasing | None, PlainValidator(to_dephasing)] = None
    """`--dephasing GAMMA` The oscillator's stray turn at each gate, in radians: one angle, a
    comma-separated list, or gaussian:MEAN,SD."""
    dephasing_mode: Annotated[Literal["accumulating", "mirrored"], any_case] = "accumulating"
    """`--dephasing-mode MODE` accumulating (default), or mirrored as in the paper."""
    dephasing_draw: Annotated[Literal["per-shot", "per-gate"], any_case] = "per-shot"
    """`--dephasing-draw WHEN` Draw a Gaussian turn per-shot (default) or per-gate."""
    device: Annotated[Device | None, PlainValidator(to_device)] = None
    """`--device DEVICE` A preset (cavity, cavity-15khz, cavity-33khz, ion-trap) or a device file.

    Or a `Device`, or a mapping of a device's keys.
    """
    detection_efficiency: Annotated[float, real(1e-6, 1)] | None = None
    """`--detection-efficiency E` Add the baselines of a detector with this efficiency."""
    method: Annotated[Literal["convex", "nelder-mead"], any_case] = "convex"
    """`--method NAME` convex (default), or nelder-mead, the paper's."""
    effort: Annotated[float, real(0.01, 1000)] = 1.0
    """`--effort X` Multiplies the work of the search. Default 1."""
    seed: Annotated[int, whole(0, MAX_SEED)] = 0
    """`--seed S` Seeds every random choice. In a problem, that includes which labelled samples are
    held out. Default 0."""
    title: Annotated[str, Field(max_length=500), AfterValidator(one_line)] = ""
    """`--title TEXT` A label for results and the report."""

    @property
    def signal_kind(self) -> SignalKind:
        """The object behind the name in `signal`."""
        return kind_of(self.signal)

    @property
    def signal_units(self) -> Units:
        """Converts between the signal's values and the numbers that the user types and reads."""
        return Units.of(self.signal_kind, self.units, self.calibration)

    @property
    def support(self) -> Interval:
        """The interval of β or |α| that holds all of the prior: the range, given or implied."""
        if self.classes is not None:
            return self.range or self.classes.split(self.seed)[0].support
        low, high = support_of(self.prior, Context(self.signal_units, self.kappa, self.range))
        is_one_size = self.signal_kind.is_complex and low == high
        return (0.0 if is_one_size else low), high

    @property
    def kick_limit(self) -> float:
        """The largest kick of the free protocol: `max_kick`, or else κ, the device's, or 2."""
        stated = self.max_kick, self.kappa, self.device.max_kick if self.device else None
        return next((kick for kick in stated if kick is not None), DEFAULT_KICK_LIMIT)

    kick_cap = kick_limit  # Its name in 0.2.0.
