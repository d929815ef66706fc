"""Turn what a user gives as a prior, in their own units, into a distribution of values."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, quote
from ..files.numbers import to_number
from ..files.schema import named
from ..files.source import split_source
from .file_units import read_in_units
from .prior_file import read_prior
from .priors import (
    Interval,
    Mixture,
    Prior,
    SingleValues,
    Uniform,
    UniformArea,
    parse_gaussian,
    tabulated,
)
from .units import Units

_FORMS = "uniform, uniform-area, gaussian:MEAN,SD, values:A,B or a file"
_NAMED = re.compile(r"\s*(uniform([-_ ]area)?\s*$|gaussian\s*(:|$)|values\s*:)", re.IGNORECASE)


@dataclass(frozen=True)
class Context:
    """What the problem's other keys say of how to read a prior."""

    units: Units
    kappa: float | None
    range: Interval | None


def names_a_file(value: object) -> bool:
    """Whether a prior, as it was given, is the name of a file."""
    if isinstance(value, str):
        return not _NAMED.match(value)
    return isinstance(value, os.PathLike)


def to_prior(value: object, context: Context) -> Prior:
    """The distribution that a text, a file or a mapping states. A `Prior` holds values already."""
    if isinstance(value, Mixture):
        return _mixed(value.single, value.rest, context)
    if isinstance(value, Prior):
        return value
    if isinstance(value, str | os.PathLike) and names_a_file(value):
        if not os.path.exists(path := split_source(value)[0]):
            raise InputError(f"must be {_FORMS}, but there is no file {path}")
        prior, scale = read_in_units(read_prior, value, context.units)
        return prior if scale == 1 else prior.scaled(scale)
    if isinstance(value, str):
        return _from_text(value, context)
    if isinstance(value, Mapping):
        return _from_mapping(value, context)
    raise InputError(
        f"must be {_FORMS}, or a mapping with samples, with values, or with beta and density, "
        f"but was {quote(value)}"
    )


def _from_text(text: str, context: Context) -> Prior:
    name, _, listed = (part.strip() for part in text.partition(":"))
    if name.lower() == "uniform":
        return Uniform()
    if name.lower() != "values":
        return parse_gaussian(text, context.kappa, context.units) or UniformArea()
    listed, *rest = re.split(r"[,;]\s*rest\s*=", listed, maxsplit=1)
    pairs = [item.split("@") for item in listed.split(";" if ";" in listed else ",")]
    if {len(pair) for pair in pairs} not in ({1}, {2}):
        raise InputError(
            f"must be written values:A,B or values:A@WEIGHT,B@WEIGHT, but was {quote(text)}"
        )
    table: dict[str, Any] = {
        "values": [pair[0] for pair in pairs],
        "weights": [pair[1] for pair in pairs] if len(pairs[0]) == 2 else None,
        "rest": rest[0] if rest else None,
    }
    return _from_mapping(table, context)


def _from_mapping(given: Mapping[str, Any], context: Context) -> Prior:
    table = dict(given)
    unit = table.pop("unit", None)
    for key in {"samples", "beta", "values"} & set(table):
        table[key] = named(key, _real_values, table[key], unit, context)
    if "values" not in table:
        return tabulated(table)
    if not set(table) <= {"values", "weights", "rest"}:
        raise InputError(f"must have only values, weights and rest, but had {quote(list(table))}")
    weights, rest = table.get("weights"), table.get("rest")
    if isinstance(weights, list | tuple):
        weights = [named("weights", to_number, weight) for weight in weights]
    single = SingleValues.of(table["values"], weights)
    if rest is None:
        return single
    if weights is None or sum(single.weights) >= 1:
        raise InputError("beside rest, each value needs its probability, and they must sum below 1")
    if names_a_file(rest) or (isinstance(rest, Mapping) and "rest" in rest):
        raise InputError(
            f"rest must be uniform, uniform-area, gaussian:MEAN,SD or a mapping with beta and "
            f"density, but was {quote(rest)}"
        )
    return _mixed(single, named("rest", to_prior, rest, context), context)


def _real_values(values: Any, unit: str | None, context: Context) -> Any:
    if isinstance(values, list | tuple) and not unit and any(isinstance(v, str) for v in values):
        return [context.units.parse_real(value, context.kappa) for value in values]
    parsed = context.units.parse_array(values, unit)
    if np.iscomplexobj(parsed):
        raise InputError("must be sizes, as the prior is of |α|; complex signals go in classes")
    return parsed


def support_of(prior: Prior, context: Context) -> Interval:
    """The interval that holds all of the prior: the range, given or implied.

    It is infinite if nothing bounds it.
    """
    low, high = context.range or prior.support
    if context.units.is_complex:
        low = max(low, 0.0)
    elif math.isinf(high) and context.kappa is not None:
        low, high = -math.pi / (2 * context.kappa), math.pi / (2 * context.kappa)
    return max(low, prior.support[0]), min(high, prior.support[1])


def _mixed(single: SingleValues, rest: Prior, context: Context) -> Mixture:
    if len(rest.atoms[0]):
        raise InputError("rest must be a density, with no single values of its own")
    low, high = support_of(rest, context)
    if math.isinf(high):
        raise InputError("its rest is uniform, so it needs a range")
    if not (low < high and rest.mass(low, high) > 0):
        raise InputError("its rest has no mass in the range")
    return Mixture(single, rest, (low, high))
