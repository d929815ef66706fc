"""The question: which bands, which signal, what is known of β and what an error costs."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator
from pydantic import PlainValidator as Plain

from ..device.description import PRESETS, Device, to_device
from ..errors import InputError, one_line, quote
from ..files.numbers import to_number
from ..files.schema import Record, any_case, real, whole, within
from ..files.text import PathLike
from ..files.toml import read_toml
from ..options import MAX_DEGREE, MAX_SEED
from ..signals import SignalKind, kind_of
from .dephasing import Dephasing, to_dephasing
from .prior_file import names_a_file, to_prior
from .priors import MAX_BETA, Interval, Prior, Uniform
from .rules import check

MAX_BANDS = 1000


def _number(value: object, info: ValidationInfo) -> float:
    return to_number(value, kappa=info.data.get("kappa"))


def _length(value: object, info: ValidationInfo) -> float:
    return within(_number(value, info), 0, MAX_BETA)


def _items(value: Any, what: str) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"must be {what}, but was {quote(value)}")
    return list(value)


def _interval(value: Any, info: ValidationInfo) -> Interval:
    ends = _items(value, "a pair [low, high]")
    if len(ends) != 2:
        raise InputError(f"must be a pair [low, high], but was {quote(value)}")
    low, high = (_number(end, info) for end in ends)
    if not low < high:
        fault = "reversed" if low > high else "empty"
        raise InputError(f"[{low:g}, {high:g}] is {fault}: the low end must be below the high end")
    return low, high


def _range(value: Any, info: ValidationInfo) -> Interval:
    low, high = (within(end, -MAX_BETA, MAX_BETA) for end in _interval(value, info))
    if high - low < 1e-9 * max(abs(low), abs(high), 1e-3):
        raise InputError(f"[{low!r}, {high!r}] is too narrow to resolve")
    return low, high


def _bands(value: Any, info: ValidationInfo) -> tuple[Interval, ...]:
    """Sorted, with bands that touch or overlap made one."""
    items = _items(value, "a pair [low, high] or a list of pairs")
    if not 1 <= len(items) <= MAX_BANDS:
        raise InputError(f"must number from 1 to the limit of {MAX_BANDS}, but were {len(items)}")
    pairs = items if isinstance(items[0], list | tuple) or np.ndim(items[0]) else [items]
    bands: list[Interval] = []
    for low, high in sorted(_interval(pair, info) for pair in pairs):
        if bands and low <= bands[-1][1]:
            bands[-1] = (bands[-1][0], max(high, bands[-1][1]))
        else:
            bands.append((low, high))
    return tuple(bands)


def _offset(value: object, info: ValidationInfo) -> float | str:
    if isinstance(value, str) and value.strip().lower() == "auto":
        return "auto"
    return within(_number(value, info), -MAX_BETA, MAX_BETA)


def _angles(value: Any) -> tuple[float, ...]:
    items = re.split("[,;]", value) if isinstance(value, str) else _items(value, "a list")
    if not 2 <= len(items) <= MAX_DEGREE + 1:
        raise InputError(f"must hold from 2 to {MAX_DEGREE + 1} angles, but held {len(items)}")
    return tuple(within(to_number(item), -1e6, 1e6) for item in items)


class Problem(Record):
    """A decision to compile. The keywords are the problem options, with `_` for `-`.

    Any number may also be a text of arithmetic, such as `"-pi/(8*kappa)"`.
    """

    aliases: ClassVar[Mapping[str, str]] = {"band": "bands"}

    # First, so that the fields below can be written in terms of it.
    kappa: Annotated[float, real(1e-9, 100), real(0, math.inf, above=True)] | None = None
    bands: Annotated[tuple[Interval, ...], BeforeValidator(_bands)]
    range: Annotated[Interval, BeforeValidator(_range)] | None = None
    degree: Annotated[int, whole(1, MAX_DEGREE)] | None = None
    target_error: Annotated[float, real(0, 1, above=True)] | None = None
    offset: Annotated[float | Literal["auto"], Plain(_offset)] = "auto"
    signal: Annotated[Literal["displacement", "quadratic", "squeeze"], any_case] = "displacement"
    prior: Annotated[Prior, Plain(lambda v, info: to_prior(v, info.data.get("kappa")))] = Uniform()
    protocol: Annotated[Literal["gqspi", "qspi", "free"], any_case] = "gqspi"
    max_kick: (
        Annotated[float, BeforeValidator(lambda v, info: within(_number(v, info), 1e-9, 10))] | None
    ) = None
    signal_noise: Annotated[float, BeforeValidator(_length)] = 0.0
    miss_cost: Annotated[float, real(1e-6, 1e6)] = 1.0
    false_alarm_cost: Annotated[float, real(1e-6, 1e6)] = 1.0
    max_false_alarm: Annotated[float, real(1e-6, 1)] | None = None
    guard: Annotated[float, BeforeValidator(_length)] = 0.0
    probe_thermal: Annotated[float, real(0, 10)] = 0.0
    probe_squeeze: Annotated[float, real(-3, 3)] = 0.0
    dephasing: Annotated[Dephasing | None, Plain(to_dephasing)] = None
    dephasing_mode: Annotated[Literal["accumulating", "mirrored"], any_case] = "accumulating"
    dephasing_draw: Annotated[Literal["per-shot", "per-gate"], any_case] = "per-shot"
    device: Annotated[Device | None, Plain(to_device)] = None
    method: Annotated[Literal["convex", "nelder-mead"], any_case] = "convex"
    effort: Annotated[float, real(0.01, 1000)] = 1.0
    theta: Annotated[tuple[float, ...], BeforeValidator(_angles)] | None = None
    phi: Annotated[tuple[float, ...], BeforeValidator(_angles)] | None = None
    lambda0: Annotated[float, real(-1e6, 1e6)] = 0.0
    seed: Annotated[int, whole(0, MAX_SEED)] = 0
    title: Annotated[str, Field(max_length=500), AfterValidator(one_line)] = ""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check(self)
        return self

    @property
    def signal_kind(self) -> SignalKind:
        """The object behind the name in `signal`."""
        return kind_of(self.signal)

    @property
    def support(self) -> Interval:
        """The interval that holds all of the prior: the range, given or implied."""
        if self.range is None and isinstance(self.prior, Uniform):
            assert self.kappa is not None
            return -math.pi / (2 * self.kappa), math.pi / (2 * self.kappa)
        low, high = self.range or self.prior.support
        return max(low, self.prior.support[0]), min(high, self.prior.support[1])

    @classmethod
    def load(cls, path: PathLike, **overrides: Any) -> Self:
        """Read a TOML file. `overrides` replace its values."""
        file = read_toml(path)
        values = with_files_beside(file.values, file.path.parent)
        overrides = {cls.aliases.get(key, key): value for key, value in overrides.items()}
        return cls._from_file(file, without_rivals(values, overrides), **overrides)

    def replace(self, **changes: Any) -> Self:
        """A copy with some values changed. Bands and range stay as numbers if κ changes."""
        values = {k: v for k, v in self if v != type(self).model_fields[k].default}
        changes = {self.aliases.get(key, key): value for key, value in changes.items()}
        return type(self)(**{**without_rivals(values, changes), **changes})

    def to_dict(self) -> dict[str, Any]:
        """Values fit for JSON, from which `Problem(**values)` rebuilds the problem."""
        fields = type(self).model_fields
        return {key: _plain(value) for key, value in self if value != fields[key].default}


def with_files_beside(values: Mapping[str, Any], folder: PathLike) -> dict[str, Any]:
    """`values`, with the paths of a prior file and a device file taken from `folder`."""
    values = dict(values)
    if isinstance(values.get("prior"), str) and names_a_file(values["prior"]):
        values["prior"] = os.path.join(folder, values["prior"].strip())
    device = values.get("device")
    if isinstance(device, str) and re.sub("[ _]", "-", device.strip().lower()) not in PRESETS:
        values["device"] = os.path.join(folder, device.strip())
    return values


def without_rivals(values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A degree overrides a target error and the reverse. Own angles override both."""
    depth = {"degree", "target_error"}
    overridden = any(overrides.get(key) is not None for key in (*depth, "theta"))
    return {key: value for key, value in values.items() if not (overridden and key in depth)}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Device):
        return value.to_dict()
    if isinstance(value, Prior):
        return value.to_plain()
    return str(value) if isinstance(value, float) and math.isinf(value) else value
