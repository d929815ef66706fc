"""The question: what is inside, which signal, what is known of it and what an error costs."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

from numpy.typing import ArrayLike
from pydantic import model_validator

from ..device.description import Device
from ..errors import InputError, suggests_keywords
from ..files.schema import named
from ..files.text import PathLike
from ..files.toml import read_toml
from ..options import documents
from ..signals import KINDS
from .classes import Classes
from .overrides import with_files_beside, without_rivals
from .priors import Mixture, Prior, SingleValues
from .quantities import conversion
from .regions import Regions, Traced
from .rules import check
from .statement import FIELDS_IN_UNITS, Statement, implied_protocol, implied_units
from .units import Units, internal, to_calibration

Number = float | str
"""A number, or a text of arithmetic such as `"-pi/(8*kappa)"`, or with a unit such as `"10 nm"`."""
Intervals = Sequence[Number] | Sequence[Sequence[Number]] | ArrayLike | Mapping[str, Any]
Areas = Sequence[Mapping[str, Any]] | Mapping[str, Any] | Callable[[complex], Any] | Regions

_FORMAT_2_KEYS = (
    "calibration", "units", "phase", "regions", "classes", "inside", "flip", "detection_efficiency",
)  # fmt: skip
_FORMAT_1_SIGNALS = ("displacement", "quadratic", "squeeze")
_FORMAT_1_FREE_DEGREE = 30


@documents("problem")
class Problem(Statement):
    """A decision to compile. The keywords are the problem options, with `_` for `-`.

    Any number may also be a text of arithmetic, such as `"-pi/(8*kappa)"`. Values of the signal are
    given in the problem's units. The attributes of the same names hold them as β, or as α for a
    complex signal, and `signal_units` converts.

    Args:
        OPTIONS
        band, region: Other names for `bands` and `regions`.

    >>> problem = gq.Problem(units="alpha", band=(0.5, 1.5), range=(0, 3), degree=4)
    >>> problem.signal_units.format_interval(*problem.bands[0])
    '[0.5, 1.5]'
    >>> gq.Problem(signal="complex", prior="values:0,0.3", band=(0.1, "inf"), degree=5).protocol
    'free'
    """

    @suggests_keywords
    def __init__(
        self,
        /,
        *,
        band: Intervals | None = None,
        bands: Intervals | None = None,
        kappa: Number | None = None,
        range: Intervals | None = None,
        degree: int | str | None = None,
        target_error: Number | None = None,
        offset: Number = "auto",
        signal: str = "displacement",
        prior: PathLike | Mapping[str, Any] | Prior = "uniform",
        phase: str = "uniform",
        regions: Areas | None = None,
        region: Areas | None = None,
        classes: PathLike | Mapping[str, Any] | tuple[ArrayLike, ...] | Classes | None = None,
        units: str | None = None,
        calibration: str | None = None,
        protocol: str | None = None,
        max_kick: Number | None = None,
        signal_noise: Number = 0.0,
        miss_cost: Number = 1.0,
        false_alarm_cost: Number = 1.0,
        max_false_alarm: Number | None = None,
        guard: Number = 0.0,
        probe_thermal: Number = 0.0,
        probe_squeeze: Number = 0.0,
        dephasing: Number | Sequence[Number] | ArrayLike | None = None,
        dephasing_mode: str = "accumulating",
        dephasing_draw: str = "per-shot",
        device: Device | PathLike | Mapping[str, Any] | None = None,
        detection_efficiency: Number | None = None,
        method: str = "convex",
        effort: Number = 1.0,
        theta: Sequence[Number] | ArrayLike | None = None,
        phi: Sequence[Number] | ArrayLike | None = None,
        lambda0: Number = 0.0,
        inside: int | str | None = None,
        flip: bool | str = False,
        seed: int | str = 0,
        title: str = "",
    ) -> None:
        arguments, defaults = locals(), inspect.unwrap(Problem.__init__).__kwdefaults__
        given = {key: arguments[key] for key in defaults if arguments[key] is not defaults[key]}
        super().__init__(**given)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check(self)
        return self

    @classmethod
    def load(cls, path: PathLike, **overrides: Any) -> Self:
        """Read a problem file.

        Args:
            path: A TOML file whose keys are `Problem`'s keywords.
            overrides: Keywords that replace the file's keys, as if they had been written there.

        >>> _ = open("problem.toml", "w").write("band = [0, 1]\\nkappa = 0.3\\ndegree = 2")
        >>> gq.Problem.load("problem.toml", degree=5).degree
        5
        """
        file = read_toml(path)
        values = with_files_beside(file.values, file.path.parent)
        overrides = {cls.aliases.get(key, key): value for key, value in overrides.items()}
        return cls._from_file(file, without_rivals(values, overrides), **overrides)

    def replace(self, **changes: Any) -> Self:
        """A copy with some values changed.

        What is not changed keeps its meaning. Bands and range stay as they are if κ or `units`
        changes, and 10 nm stays 10 nm under a new calibration. `units` replaces a calibration.

        Args:
            changes: `Problem`'s keywords. Values of the signal are in the copy's units.

        >>> gq.Problem(band=(0, 1), kappa=0.3, degree=2).replace(degree=5).degree
        5
        """
        changes = {self.aliases.get(key, key): value for key, value in changes.items()}
        held = {k for k in FIELDS_IN_UNITS if k in changes and self._holds(k, changes[k])}
        changes = {key: value for key, value in changes.items() if key not in held}
        if changes.get("units") is not None:
            changes.setdefault("calibration", None)
        values, factor = self._stated(), self._rescaling(changes)
        for key in values.keys() & FIELDS_IN_UNITS:
            values[key] = internal(
                values[key] if factor == 1 else _scaled(key, values[key], factor)
            )
        copy = type(self)(**{**without_rivals(values, changes), **changes})
        if isinstance(copy.regions, Traced) and "regions" not in changes:
            moved = ("prior", "prior"), ("phase", "phase"), ("range", "support")
            if any(key in changes and getattr(copy, a) != getattr(self, a) for key, a in moved):
                raise InputError(
                    "the regions were traced from a function for another prior, phase or range; "
                    "give the function again"
                )
        return copy

    def to_dict(self) -> dict[str, Any]:
        """Values fit for JSON, from which `Problem(**values)` rebuilds the problem exactly.

        Where units would change them, values of the signal are marked as `{"internal": ...}`.

        >>> gq.Problem(band=(0, "inf"), kappa=0.3, degree=2).to_dict()
        {'kappa': 0.3, 'bands': [[0.0, 'inf']], 'degree': 2}
        """
        marked = () if self.signal_units.is_plain else FIELDS_IN_UNITS
        return {
            key: internal(_plain(value)) if key in marked else _plain(value)
            for key, value in self._stated().items()
        }

    @property
    def needs_format_2(self) -> bool:
        """Whether the problem uses something that version 1 of the design file lacks."""
        is_deep = self.protocol == "free" and (self.degree or 0) > _FORMAT_1_FREE_DEGREE
        is_open = self.degree is self.target_error is self.theta is self.device is None
        low, high = self.support
        return (
            any(key in _FORMAT_2_KEYS for key in self._stated())
            or self.signal not in _FORMAT_1_SIGNALS
            or self.protocol == "best"
            or isinstance(self.prior, SingleValues | Mixture)
            or any(end <= low or start >= high for start, end in self.bands)
            or is_deep
            or is_open
        )

    def _stated(self) -> dict[str, Any]:
        """The fields that differ from what leaving them out would give."""
        values = dict(self)
        defaults = {key: field.default for key, field in type(self).model_fields.items()}
        defaults |= {"units": implied_units(values), "protocol": implied_protocol(values)}
        return {key: value for key, value in values.items() if value != defaults[key]}

    def _holds(self, key: str, value: Any) -> bool:
        """Whether `value` is this problem's own attribute, and so must not be converted again."""
        return value is getattr(self, key) and not self.signal_units.is_plain

    def _rescaling(self, changes: Mapping[str, Any]) -> float:
        """The factor by which values change under a new calibration or a new kind of signal.

        The user's numbers then stay as they were: 10 nm, or an amplitude of 0.5.
        """
        kind = KINDS.get(str(changes.get("signal")).strip().lower(), self.signal_kind)
        calibration = self.calibration
        if calibration is not None and changes.get("calibration") is not None:
            calibration = named("calibration", to_calibration, changes["calibration"])
        old, new = self.signal_units, Units.of(kind, self._stated().get("units"), calibration)
        if new == old or not kind.translates:
            return 1.0
        return new.scale * named("calibration", conversion, old.unit, new.unit) / old.scale


def _scaled(key: str, value: Any, factor: float) -> Any:
    if isinstance(value, Prior | Regions | Classes):
        return value.scaled(factor)
    if key == "bands":
        return [_scaled("range", band, factor) for band in value]
    if key == "range":
        return sorted(end * factor for end in value)
    return value * (factor if key == "offset" else abs(factor))


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Device):
        return value.to_dict()
    if isinstance(value, Prior | Regions | Classes):
        return value.to_plain()
    return str(value) if isinstance(value, float) and math.isinf(value) else value
