"""The stray turn of the oscillator at each conditional displacement."""

import math
import re
from collections.abc import Iterable
from typing import Any

from ..errors import InputError
from ..files.numbers import to_number
from ..files.schema import within
from .priors import Gaussian, parse_gaussian

Dephasing = float | tuple[float, ...] | Gaussian
"""One angle for every gate, an angle for each gate, or a distribution to draw from."""


def _angle(value: object) -> float:
    return within(to_number(value), -2 * math.pi, 2 * math.pi)


def to_dephasing(value: Any) -> Dephasing | None:
    if isinstance(value, str):
        parts = re.split("[,;]", value)
        value = parse_gaussian(value) or (parts if len(parts) > 1 else value)
    if isinstance(value, Gaussian):
        _angle(value.mean)
        if value.sd > 1:
            raise InputError(f"must have a standard deviation of at most 1, but had {value.sd:g}")
        return value
    if (
        isinstance(value, Iterable)
        and not isinstance(value, str)
        and getattr(value, "shape", None) != ()
    ):
        return tuple(map(_angle, value))
    return None if value is None else _angle(value)
