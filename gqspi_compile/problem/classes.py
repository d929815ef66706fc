"""Labelled signals: samples of two classes, or their weighted distribution."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Counts, Reals, Values
from ..errors import InputError, quote
from ..files.reading import Reading
from ..files.schema import named
from ..files.signal_files import MAX_ROWS, truth_of
from ..files.source import split_source
from .classes_file import read_classes
from .file_units import read_in_units, warn_if_misnamed
from .priors.smooth import MAX_BETA, MAX_WEIGHT, Interval
from .units import PLAIN, Units

HELD_OUT_SHARE = 0.25
"""Of 10,000 samples, this leaves an interval of about ±0.02 on the error and most rows to fit."""

_FORMS = "a file, or a mapping with values and labels, and weights if they are not samples"


@dataclass(frozen=True, eq=False)
class Classes:
    """Rows of a value and whether it is inside. With no `weights`, the rows are samples."""

    values: Values = field(repr=False)
    inside: NDArray[np.bool_] = field(repr=False)
    weights: Reals | None = field(default=None, repr=False)
    reading: Reading | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for column in (self.values, self.inside, self.weights):
            if column is not None:
                column.setflags(write=False)

    @cached_property
    def _digest(self) -> bytes:
        columns = (self.values, self.inside, self.weights)
        return hashlib.sha256(b"".join(c.tobytes() for c in columns if c is not None)).digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Classes) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    @cached_property
    def shares(self) -> Reals:
        """The probability of each row."""
        weights = np.ones(len(self.values)) if self.weights is None else self.weights
        return weights / weights.sum()

    @cached_property
    def sizes(self) -> Reals:
        """What a range describes: each value, or its size if the values are complex."""
        return np.abs(self.values) if np.iscomplexobj(self.values) else self.values

    @cached_property
    def truth_shares(self) -> Reals:
        """The probability of each row under each truth, as [truth, row], with "inside" first."""
        return self.shares * [self.inside, ~self.inside]

    @cached_property
    def ascending(self) -> Counts:
        """The rows in order of `sizes`."""
        return np.argsort(self.sizes)

    @cached_property
    def support(self) -> Interval:
        """The least range that holds the rows. A range of sizes starts from zero."""
        low = 0.0 if np.iscomplexobj(self.values) else float(self.sizes.min())
        return low, float(self.sizes.max())

    def split(self, seed: int) -> tuple["Classes", "Classes | None"]:
        """The rows to fit, and the samples held out of the fit: a quarter of each class."""
        return (self, None) if self.weights is not None else _split(self, seed)

    def scaled(self, factor: float) -> "Classes":
        """The same rows, with each value multiplied by `factor`."""
        return replace(self, values=self.values * factor + 0.0)

    def to_plain(self) -> dict[str, Any]:
        """What JSON can hold, and `to_classes` reads back."""
        if np.iscomplexobj(self.values):
            columns = {"re": self.values.real, "im": self.values.imag}
        else:
            columns = {"values": self.values}
        columns["labels"] = self.inside.astype(int)
        if self.weights is not None:
            columns["weights"] = self.weights
        return {name: column.tolist() for name, column in columns.items()}

    def __str__(self) -> str:
        rows = "labelled samples" if self.weights is None else "weighted values"
        return f"{len(self.values):,} {rows}, {self.shares[self.inside].sum():.1%} inside"


@lru_cache(maxsize=4)
def _split(classes: Classes, seed: int) -> tuple[Classes, Classes]:
    # Its own stream, so that the split has nothing in common with the search's starts.
    rng = np.random.default_rng([seed, int.from_bytes(b"split")])
    held = np.zeros(len(classes.values), bool)
    for truth in (True, False):
        rows = np.flatnonzero(classes.inside == truth)
        held[rng.permutation(rows)[: max(1, round(HELD_OUT_SHARE * len(rows)))]] = True
    return (
        Classes(classes.values[~held], classes.inside[~held]),
        Classes(classes.values[held], classes.inside[held]),
    )


def to_classes(value: object, units: Units) -> Classes | None:
    """The classes that a file or a mapping of arrays states. A `Classes` holds values already."""
    if value is None:
        return None
    if isinstance(value, Classes):
        classes = value
    elif isinstance(value, str | os.PathLike):
        classes = _from_file(value, units)
    elif isinstance(value, Mapping):
        classes = _from_mapping(value, units)
    elif isinstance(value, tuple) and len(value) in (2, 3):
        columns = dict(zip(("values", "labels", "weights"), value, strict=False))
        classes = _from_mapping(columns, units)
    else:
        raise InputError(f"must be {_FORMS}, but was {quote(value)}")
    if np.iscomplexobj(classes.values) != units.is_complex:
        raise InputError(
            "a complex signal needs complex values, or the columns re and im, but these are real"
            if units.is_complex
            else "the values are complex, which needs signal complex"
        )
    return classes


def _from_file(source: Any, units: Units) -> Classes:
    rows, scale = read_in_units(read_classes, source, units)
    path, values = split_source(source)[0], rows.values * scale + 0.0
    return replace(named(path, _checked, values, rows.inside, rows.weights), reading=rows.reading)


def _from_mapping(given: Mapping[str, Any], units: Units) -> Classes:
    spellings = {"beta": "values", "alpha": "values", "label": "labels", "weight": "weights"}
    table = {spellings.get(key, key): column for key, column in given.items()}
    keys = set(table) - {"weights", "unit"}
    if len(table) < len(given) or keys not in ({"values", "labels"}, {"re", "im", "labels"}):
        raise InputError(f"must be {_FORMS}, but had the keys {quote(list(given))}")
    unit = table.get("unit")
    if "alpha" in given:
        warn_if_misnamed("the key 'alpha' of the classes", "alpha", None, units)
    parts = [named(key, units.parse_array, table[key], unit) for key in sorted(keys - {"labels"})]
    values = parts[0]
    if len(parts) == 2:
        imaginary, real = parts
        if real.shape != imaginary.shape or any(map(np.iscomplexobj, parts)):
            raise InputError("re and im must be real, and of one length")
        values = real.astype(complex)
        values.imag = imaginary
    weights = table.get("weights")
    if weights is not None:
        weights = named("weights", PLAIN.parse_array, weights)
    return _checked(values + 0.0, _truths(table["labels"]), weights)


def _truths(labels: Any) -> NDArray[np.bool_]:
    try:
        names, places = np.unique(np.asarray(labels).astype(str), return_inverse=True)
    except (TypeError, ValueError):
        raise InputError(f"labels must be a list, but was {quote(labels)}") from None
    return np.array([truth_of(name) for name in names.tolist()], bool)[places]


def _checked(values: Values, inside: NDArray[np.bool_], weights: Reals | None) -> Classes:
    if values.ndim != 1 or not 2 <= len(values) <= MAX_ROWS:
        raise InputError(f"must hold a list of 2 to the limit of {MAX_ROWS:,} values")
    for name, column in (("labels", inside), ("weights", weights)):
        if column is not None and column.shape != values.shape:
            raise InputError(f"there are {len(values):,} values and {column.size:,} {name}")
    if (bad := np.flatnonzero(~(np.abs(values) <= MAX_BETA))).size:
        raise InputError(f"the value in row {bad[0] + 1} is not finite, or is too large")
    if weights is not None:
        if (bad := np.flatnonzero(~((weights >= 0) & (weights < MAX_WEIGHT)))).size:
            raise InputError(
                f"a weight must be finite and not negative, but in row {bad[0] + 1} "
                f"was {weights[bad[0]]:g}"
            )
        values, inside, weights = values[weights > 0], inside[weights > 0], weights[weights > 0]
    for name, count in (("inside", inside.sum()), ("outside", (~inside).sum())):
        if count == 0:
            row = "row" if weights is None else "row of any weight"
            raise InputError(f"there is one class only: no {row} is labelled {name}")
        if count == 1 and weights is None:
            raise InputError(
                f"only one sample is labelled {name}, so none can be held out; give weights if "
                "the rows are the distribution itself"
            )
    if np.all(values == values[0]):
        raise InputError("every value is the same, so there is nothing to decide")
    return Classes(values, inside.copy(), weights)
