"""How well a device's parameters are known: standard deviations, and their correlations."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from ..arrays import Reals
from ..errors import InputError, check_keys, quote, unknown
from ..files.numbers import to_number
from ..files.schema import named, within
from .quantities import Hertz, PerSecond, Quantity, Seconds

FIGURES: Mapping[str, type[Quantity] | None] = {
    "chi": Hertz,
    "chi_prime": Hertz,
    "kerr": Hertz,
    "anharmonicity": Hertz,
    "oscillator_gain": None,
    "qubit_gain": None,
    "oscillator_detuning": Hertz,
    "qubit_detuning": Hertz,
    "oscillator_t1": Seconds,
    "oscillator_dephasing": PerSecond,
    "heating_rate": PerSecond,
    "qubit_t1": Seconds,
    "qubit_t2": Seconds,
    "qubit_thermal": None,
    "initial_excited": None,
    "readout_0_as_1": None,
    "readout_1_as_0": None,
}
"""The keys that can be uncertain, each with its dimension. `oscillator_t2` follows from them."""

_PARTS = ("sd", "correlation", "undetermined")
_ROUNDING = 1e-4
"""Correlations that are written to six places can leave an eigenvalue this far below zero."""


@dataclass(frozen=True)
class Uncertainty:
    """`sds` and the rows of `correlations` are in the order of `keys`, in seconds and hertz.

    For a key that is `undetermined`, the shots added little to what was assumed before the fit.
    """

    keys: tuple[str, ...]
    sds: tuple[float, ...]
    correlations: tuple[tuple[float, ...], ...]
    undetermined: tuple[str, ...] = ()

    @property
    def covariance(self) -> Reals:
        return np.outer(self.sds, self.sds) * np.array(self.correlations)

    @classmethod
    def read(cls, table: object) -> "Uncertainty":
        """From a table such as `to_dict` gives. A correlation that is left out is zero."""
        if isinstance(table, cls):
            return table
        parts = _table(table, "sd, correlation and undetermined")
        check_keys(parts, _PARTS)
        sds = named("sd", _table, parts.get("sd"), "standard deviations by key")
        keys = tuple(key for key in FIGURES if key in sds)
        if "oscillator_t2" in sds:
            raise InputError("give the sd of oscillator_dephasing in place of oscillator_t2's")
        _check_among(sds, FIGURES, "parameter")
        undetermined = parts.get("undetermined", ())
        if not isinstance(undetermined, list | tuple):
            raise InputError(f"undetermined must be a list of keys, but was {quote(undetermined)}")
        _check_among(undetermined, keys, "parameter with an sd")
        return cls(
            keys,
            tuple(named(f"sd.{key}", _sd, key, sds[key]) for key in keys),
            named("correlation", _correlations, parts.get("correlation", {}), keys),
            tuple(key for key in keys if key in undetermined),
        )

    def to_dict(self) -> dict[str, Any]:
        pairs: dict[str, dict[str, float]] = {}
        for (row, first), (column, second) in combinations(enumerate(self.keys), 2):
            if correlation := self.correlations[row][column]:
                pairs.setdefault(first, {})[second] = correlation
        sds = {key: typed(key, sd) for key, sd in zip(self.keys, self.sds, strict=True)}
        return {
            "sd": {key: sd.text if isinstance(sd, Quantity) else sd for key, sd in sds.items()},
            "correlation": pairs,
            "undetermined": list(self.undetermined),
        }

    def of_those(self, is_kept: Callable[[str], bool]) -> "Uncertainty | None":
        """For some of the keys alone, or None if that leaves none."""
        places = [place for place, key in enumerate(self.keys) if is_kept(key)]
        if not places:
            return None
        return Uncertainty(
            tuple(self.keys[place] for place in places),
            tuple(self.sds[place] for place in places),
            tuple(tuple(self.correlations[row][column] for column in places) for row in places),
            tuple(filter(is_kept, self.undetermined)),
        )


UncertaintyField = Annotated[
    Uncertainty, PlainValidator(Uncertainty.read), PlainSerializer(Uncertainty.to_dict)
]


def typed(key: str, number: float) -> float:
    """A number in seconds or hertz, as a device takes it for this key."""
    return (Seconds if key == "oscillator_t2" else FIGURES[key] or float)(number)


def in_words(key: str, value: float, sd: float | None = None) -> str:
    """As "34.402 ± 0.021 kHz", to the second digit of the standard deviation."""
    larger = typed(key, max(abs(value), sd or 0))
    unit, size = larger.handy_unit if isinstance(larger, Quantity) else ("", 1.0)
    text = f"{value / size:.5g}" if sd is None else f"{value / size:.2g} ± {sd / size:.2g}"
    if sd and sd < 100 * size:
        places = 1 - math.floor(math.log10(sd / size))
        text = f"{value / size:z.{places}f} ± {sd / size:.{places}f}"
    elif sd and sd < abs(value):
        text = f"{value / size:.0f} ± {sd / size:.0f}"
    return f"{text} {unit.replace('us', 'µs')}".strip()


def _table(value: object, what: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"must be a table of {what}, but was {quote(value)}")
    return value


def _check_among(names: Collection[Any], known: Collection[str], kind: str) -> None:
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise InputError(unknown(kind, name, known))


def _sd(key: str, value: object) -> float:
    dimension = FIGURES[key]
    sd = within(dimension.read(value) if dimension else to_number(value), 0, 1e30)
    return float(f"{sd:.12g}")  # So that "5 us" and "5e-6 s" are equal.


def _correlations(pairs: object, keys: tuple[str, ...]) -> tuple[tuple[float, ...], ...]:
    matrix, pairs = np.eye(len(keys)), _table(pairs, "tables")
    _check_among(pairs, keys, "parameter with an sd")
    for first, others in pairs.items():
        others = named(first, _table, others, "correlations by key")
        _check_among(others, keys, "parameter with an sd")
        for second, value in others.items():
            row, column = keys.index(first), keys.index(second)
            if matrix[row, column]:
                raise InputError(f"that of {first} with {second} is already set")
            number = named(f"{first}.{second}", lambda text: within(to_number(text), -1, 1), value)
            matrix[row, column] = matrix[column, row] = number
    if keys and np.linalg.eigvalsh(matrix)[0] < -_ROUNDING:
        raise InputError("these contradict each other, as their matrix has a negative eigenvalue")
    return tuple(map(tuple, matrix.tolist()))
