"""A sweep's error rates."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..device import value_of
from ..device.quantities import Quantity
from ..errors import InputError, unknown
from ..files.numbers import to_number
from ..files.toml import key_name
from ..problem.quantities import conversion, split_unit
from ..sweep import Total
from .style import GREY, SERIES, axes_or_new, legend_below

_LONGEST_LABEL = 70
_LONG_LABEL = 30
"""Past this many characters, the legend has one column."""
_LOG_X_RATIO, _LOG_Y_RATIO = 20, 10
"""An axis is logarithmic if its values span more than this ratio."""


class _Positions(NamedTuple):
    """Where a grid's values lie on the axis. `names` labels the places, if they are no numbers."""

    places: list[float]
    unit: str = ""
    names: list[str] | None = None


def _device_numbers(key: str, values: list[Any]) -> _Positions:
    """Read as the device reads them, and shown in the unit in which the least was typed."""
    held = [value_of(key, value) for value in values]
    if not all(isinstance(each, Quantity) for each in held):
        return _Positions([to_number(each) for each in held])
    sizes = held[0].units
    _, least = min(zip(map(abs, held), map(str, values), strict=True))
    typed = [unit for unit in sizes if least.replace(" ", "").endswith(unit)]
    unit = max(typed, key=len, default=next(iter(sizes)))
    return _Positions([float(each) / sizes[unit] for each in held], unit)


def _numbers(key: str, values: list[Any]) -> _Positions:
    """Quantities are all shown in one unit, the smallest that was typed."""
    if key.startswith("device."):
        return _device_numbers(key.removeprefix("device."), values)
    numbers, units = zip(*map(split_unit, values), strict=True)
    typed = sorted(set(units) - {""})
    unit = min(typed, key=lambda each: conversion(each, typed[0]), default="")
    factors = [conversion(each or unit, unit) for each in units]
    return _Positions([to_number(n) * f for n, f in zip(numbers, factors, strict=True)], unit)


def _positions(key: str, values: list[Any]) -> _Positions:
    try:
        return _numbers(key, values)
    except InputError:
        names = list(dict.fromkeys(map(str, values)))
        return _Positions([names.index(str(value)) for value in values], names=names)


def _order(total: Total) -> tuple[str, list[tuple[float, str]]]:
    """Tasks finish in any order, and the picture must not depend on it."""
    return total.label, [
        (value, "") if isinstance(value, int | float) else (0, str(value))
        for value in total.settings.values()
    ]


def _axis_key(totals: Sequence[Total], points: list[dict[str, Any]], x: str | None) -> str:
    """The key that was asked for, or else the one that takes the most values."""
    keys = [key for key in points[0] if all(key in point for point in points)]
    if x is not None:
        if key_name(x) not in keys:
            raise InputError(unknown("grid key", x, keys))
        return key_name(x)
    varied = [key for key in keys if any(key in total.settings for total in totals)] or keys
    return max(varied, key=lambda key: len({str(point[key]) for point in points}))


def _draw_series(
    axes: Axes, name: str, members: list[tuple[float, Total]], color: str, marker: str
) -> None:
    predicted = [total.predicted_error or 0 for _, total in members]
    held_out = [(at, t.held_out_error) for at, t in members if t.held_out_error is not None]
    if held_out:
        axes.plot(*np.transpose(held_out), ".-", color=color, lw=2.4)
    style = ".:" if held_out else ".-"
    axes.plot([place for place, _ in members], predicted, style, ms=2, color=color, lw=1.2)
    for place, total in members:
        if total.error_rate is not None and total.error_interval is not None:
            bars = np.abs(np.array(total.error_interval)[:, None] - total.error_rate)
            axes.errorbar(place, total.error_rate, bars, fmt=marker, ms=5, color=color, capsize=2)
    # The space keeps a label that begins with "_" in the legend.
    axes.plot([], [], marker, color=color, label=f" {name[:_LONGEST_LABEL] or 'measured, 95%'}")


def plot_sweep(totals: Sequence[Total], axes: Axes | None = None, *, x: str | None = None) -> Axes:
    """Measured and predicted error against the grid key `x`, one series for each other setting.

    For designs fitted to samples, the heavy line is the error on rows that they did not see.

    Args:
        totals: From `read_totals`, or the `totals` of what `run_sweep` returns.
        axes: Where to draw. By default on a new figure.
        x: The grid key on the horizontal axis. By default the one that takes the most values.

    >>> from gqspi_compile import report
    >>> lines = ["backend = 'exact'", "max_trials = 1000", "grid.degree = [1, 2]"]
    >>> lines.append("problem = {band = [-20, 50], kappa = 0.01}")
    >>> _ = open("sweep.toml", "w").write("\\n".join(lines))
    >>> totals = gq.run_sweep("sweep.toml", "results.csv", workers=1).totals
    >>> report.plot_sweep(totals).get_xlabel()
    'degree'
    """
    totals = sorted((total for total in totals if total.predicted_error is not None), key=_order)
    if not totals:
        raise InputError("the results hold no finished task to plot")
    axes = axes_or_new(axes, 6.4, 4.6)
    points = [{"degree": t.degree, "kappa": t.kappa, **t.settings} for t in totals]
    key = _axis_key(totals, points, x)
    places, unit, names = _positions(key, [point[key] for point in points])

    series: dict[str, list[tuple[float, Total]]] = {}
    labelled = len({total.label for total in totals}) > 1
    for place, total in sorted(zip(places, totals, strict=True), key=lambda pair: pair[0]):
        others = [f"{name} = {value}" for name, value in total.settings.items() if name != key]
        series.setdefault(", ".join([total.label] * labelled + others), []).append((place, total))
    for (name, members), (color, marker) in zip(series.items(), cycle(SERIES)):
        _draw_series(axes, name, members, color, marker)
    if any(total.held_out_error is not None for total in totals):
        axes.plot([], [], color=GREY, lw=2.4, label="held out: rows not seen")
        axes.plot([], [], ":", color=GREY, label="fitted rows, as are the marks")
    else:
        axes.plot([], [], color=GREY, label="lines: predicted")

    if names is not None:
        axes.set_xticks(range(len(names)), names, parse_math=False)
    elif min(places) > 0 and max(places) > _LOG_X_RATIO * min(places):
        axes.set_xscale("log")
    elif key == "degree":
        axes.locator_params("x", integer=True)
    errors = [total.predicted_error or 0 for total in totals]
    is_wide = max(errors) > _LOG_Y_RATIO * min(errors) > 0
    axes.set(ylabel="error per shot", yscale="log" if is_wide else "linear")
    axes.set_xlabel(f"{key} ({unit})" if unit else key, parse_math=False)
    if not labelled:
        axes.set_title(totals[0].label[:_LONGEST_LABEL], parse_math=False)
    legend_below(axes, 1 if max(map(len, series)) > _LONG_LABEL else 2)
    return axes
