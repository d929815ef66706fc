"""Read a problem's numbers, intervals and lists as the user typed them, in the user's units."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, quote
from ..files.numbers import to_number
from ..files.schema import within
from ..options import MAX_DEGREE
from .prior_text import Context
from .priors.smooth import MAX_BETA, Interval, finest_width
from .quantities import is_quantity

MAX_BANDS = 1000
MAX_ANGLE = 1e6
"""A double of this size still holds the angle to 1e-10."""


def items(value: Any, what: str) -> list[Any]:
    """The members of a list, a tuple or an array. `what` names it in a complaint."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    is_one_quantity = is_quantity(value) and not np.ndim(value.magnitude)
    if (
        is_one_quantity
        or isinstance(value, str | bytes | Mapping)
        or not isinstance(value, Iterable)
    ):
        raise InputError(f"must be {what}, but was {quote(value)}")
    return list(value)


def _within_limit(value: float, context: Context) -> float:
    largest = context.units.width(MAX_BETA)
    if abs(value) > MAX_BETA:
        within(context.units.from_internal(value), -largest, largest)
    return value


def to_width(value: Any, context: Context) -> float:
    """A distance between values, such as a guard."""
    width = context.units.parse_width(value, context.kappa)
    within(context.units.width(width), 0, context.units.width(MAX_BETA))
    return width


def to_interval(value: Any, context: Context) -> Interval:
    """A pair that ascends as typed, as a pair of values that ascends."""
    ends, units = items(value, "a pair [low, high]"), context.units
    if len(ends) != 2:
        raise InputError(f"must be a pair [low, high], but was {quote(value)}")
    first, second = (units.parse_real(end, context.kappa) for end in ends)
    low, high = (first, second) if units.scale > 0 else (second, first)
    if not low < high:
        raise InputError(
            f"[{units.format(first)}, {units.format(second)}] is "
            f"{'reversed' if low > high else 'empty'}: the low end must be below the high end"
        )
    return low, high


def _of_sizes(interval: Interval, context: Context) -> Interval:
    if context.units.is_complex and any(-math.inf < end < 0 for end in interval):
        raise InputError(
            f"{context.units.format_interval(*interval)} has a negative amplitude; for a complex "
            "signal it is of the size |α|"
        )
    return interval


def to_range(value: Any, context: Context) -> Interval | None:
    """A finite interval."""
    if value is None:
        return None
    low, high = (_within_limit(end, context) for end in to_interval(value, context))
    if high - low < finest_width(max(abs(low), abs(high))):
        raise InputError(f"{context.units.format_interval(low, high, 16)} is too narrow to resolve")
    return _of_sizes((low, high), context)


def to_bands(value: Any, context: Context) -> tuple[Interval, ...]:
    """Sorted, with bands that touch or overlap made one."""
    listed = [] if value is None else items(value, "a pair [low, high] or a list of pairs")
    if not listed:
        return ()
    if len(listed) > MAX_BANDS:
        raise InputError(f"must number from 1 to the limit of {MAX_BANDS}, but were {len(listed)}")
    first = listed[0].magnitude if is_quantity(listed[0]) else listed[0]
    pairs = listed if isinstance(first, list | tuple) or np.ndim(first) else [listed]
    bands: list[Interval] = []
    for low, high in sorted(_of_sizes(to_interval(pair, context), context) for pair in pairs):
        if bands and low <= bands[-1][1]:
            bands[-1] = (bands[-1][0], max(high, bands[-1][1]))
        else:
            bands.append((low, high))
    return tuple(bands)


def to_offset(value: Any, context: Context) -> float | str:
    """A value, or "auto"."""
    if isinstance(value, str) and value.strip().lower() == "auto":
        return "auto"
    return _within_limit(context.units.parse_real(value, context.kappa), context)


def to_angles(value: Any) -> tuple[float, ...]:
    """A list of angles, or a text of them between commas."""
    listed = re.split("[,;]", value) if isinstance(value, str) else items(value, "a list")
    if not 2 <= len(listed) <= MAX_DEGREE + 1:
        raise InputError(f"must hold from 2 to {MAX_DEGREE + 1} angles, but held {len(listed)}")
    return tuple(within(to_number(item), -MAX_ANGLE, MAX_ANGLE) for item in listed)
