"""Turn what a user gives as classes, a file or a mapping in their own units, into `Classes`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Reals, Values
from ..errors import InputError, quote
from ..files import names
from ..files.columns import columns_of, handles_of
from ..files.reading import AmbiguityError
from ..files.schema import named
from ..files.shot_options import is_none
from ..files.signal_files import MAX_ROWS, SignalFile, read_signals, truth_of, truths_in
from ..files.source import split_source
from ..files.table import Table
from ..files.text import PathLike
from .classes import Classes
from .file_units import read_in_units, warn_if_misnamed
from .priors.smooth import MAX_BETA, MAX_WEIGHT
from .units import PLAIN, Units

MAX_BYTES = 128 * 1024**2
"""Room for a million rows of four columns, written with every digit."""
_FORMS = "a file, or a mapping with values and labels, and weights if they are not samples"


def _class_roles(table: Table, stated: Mapping[str, str]) -> dict[str, int]:
    """The columns `re` and `im`, or `beta`; `label`; and `weight` if there is one."""
    roles = {role: table.find(name) for role, name in stated.items() if not is_none(name)}
    if len(set(roles.values())) < len(roles):
        raise InputError("one column cannot have two roles")
    columns = [column for column in columns_of(table) if column.index not in roles.values()]
    overruled = {"re", "im"} if "beta" in roles else {"beta"} if {"re", "im"} & set(roles) else ()
    for role, kind in names.CLASS_COLUMNS.items():
        found = [column for column in columns if column.is_named(kind)]
        if role == "beta" and {"re", "im"} <= set(roles):
            # Beside both parts, `alpha` or `signal` is their size or a note, and only β is a rival.
            found = [column for column in found if column.name in ("beta", "β")]
        if role in stated or role in overruled or not found:
            continue
        if len(found) > 1:
            choices = [{role: table.handle(column.index)} for column in found]
            raise AmbiguityError(f"has {len(found)} columns for {role}", choices)
        roles[role] = found[0].index
    signal = set(roles) & {"re", "im", "beta"}
    if signal == {"re", "im", "beta"}:
        choices = [{"beta": "none"}, {"beta": table.handle(roles["beta"])}]
        raise AmbiguityError("has both re and im, and beta", choices)
    if signal not in ({"re", "im"}, {"beta"}) or "label" not in roles:
        has = f"has {handles_of(table, columns_of(table))}" if table.names else "has no header"
        raise AmbiguityError(
            f"must have the columns re, im and label, or beta and label, but {has}",
            [
                {"re": "COLUMN", "im": "COLUMN", "label": "COLUMN"},
                {"beta": "COLUMN", "label": "COLUMN"},
            ],
        )
    spare = [c for c in columns if c.index not in roles.values() and c.is_numeric]
    weights = [
        c
        for c in spare
        if not c.numbers_rows
        and (
            c.name is None
            or c.is_named(names.DENSITY)
            or c.is_named(names.COUNT_LIKE)
            or c.holds_shares
        )
    ]
    if weights and "weight" not in {*roles, *stated}:
        raise AmbiguityError(
            f"{table.title(weights[0].index)} could be the rows' weights, or the rows samples",
            [*({"weight": table.handle(c.index)} for c in weights), {"weight": "none"}],
        )
    return roles


def _classes_in(file: SignalFile) -> Classes:
    roles = _class_roles(file.table, file.stated)
    block, found = file.whole(roles.values())
    arrays = dict(zip(roles, found, strict=True))
    inside = truths_in(block, arrays.pop("label"))
    numbers = file.numbers.read(block, arrays.values(), complex_allowed=True)
    columns = dict(zip(arrays, numbers, strict=True))
    if any(np.iscomplexobj(own) for role, own in columns.items() if role != "beta"):
        raise InputError("holds complex values where parts or weights should be")
    weights = columns.get("weight")
    if weights is not None and (negative := np.flatnonzero(weights < 0)).size:
        raise block.fault(negative[0], f"the weight is negative: {weights[negative[0]]:g}")
    values = columns["beta"] if "beta" in columns else columns["re"] + 1j * columns["im"]
    rows = f"{len(values):,} {'samples' if weights is None else 'weighted values'}"
    return Classes(values, inside, weights, file.reading(rows, roles, ("re", "im", "beta")))


def read_classes(source: PathLike) -> Classes:
    """The rows of `FILE` or `FILE:option=value,…`, with their values as they are written."""
    return read_signals(source, names.CLASS_COLUMNS, MAX_BYTES, _classes_in)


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
