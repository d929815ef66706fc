"""A sweep's error rates."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..device import Device
from ..errors import InputError, unknown
from ..files.numbers import to_number
from ..files.toml import key_name
from ..sweep import Total
from .style import GREY, SERIES, axes_or_new, legend_below


def _position(key: str, value: Any) -> float | None:
    """A grid value as a number, with a device's quantity in seconds, or None if it is a name."""
    try:
        if key.startswith("device."):
            name = key.removeprefix("device.")
            times = {"entangler_time": "0 s", "rotation_time": "0 s"}
            value = getattr(Device(**{**times, name: value}), name)
        return to_number(value)
    except InputError:
        return None


def plot_sweep(totals: Sequence[Total], axes: Axes | None = None, *, x: str | None = None) -> Axes:
    """Measured and predicted error against the grid key `x`, one series for each other setting."""
    totals = [total for total in totals if total.predicted_error is not None]
    if not totals:
        raise InputError("the results hold no finished task to plot")
    axes = axes_or_new(axes, 6.4, 4.6)
    points = [{"degree": t.degree, "kappa": t.kappa, **t.settings} for t in totals]
    keys = [key for key in points[0] if all(key in point for point in points)]
    varied = [key for key in keys if any(key in t.settings for t in totals)] or keys
    key = max(varied, key=lambda k: len({str(p[k]) for p in points})) if x is None else key_name(x)
    if key not in keys:
        raise InputError(unknown("grid key", x, keys))
    numbers = [_position(key, point[key]) for point in points]
    names = list(dict.fromkeys(str(point[key]) for point in points))
    places = [
        names.index(str(p[key])) if None in numbers else n or 0.0
        for p, n in zip(points, numbers, strict=True)
    ]

    series: dict[str, list[tuple[float, Total]]] = {}
    labelled = len({total.label for total in totals}) > 1
    for place, total in sorted(zip(places, totals, strict=True), key=lambda pair: pair[0]):
        others = [f"{name} = {value}" for name, value in total.settings.items() if name != key]
        series.setdefault(", ".join([total.label] * labelled + others), []).append((place, total))
    for (name, members), (color, marker) in zip(series.items(), cycle(SERIES)):
        axes.plot(
            [p for p, _ in members],
            [t.predicted_error or 0 for _, t in members],
            ".-",
            ms=2,
            color=color,
            lw=1.2,
        )
        for place, total in members:
            if total.error_rate is not None and total.error_interval is not None:
                bars = np.abs(np.array(total.error_interval)[:, None] - total.error_rate)
                axes.errorbar(
                    place, total.error_rate, bars, fmt=marker, ms=5, color=color, capsize=2
                )
        axes.plot([], [], marker, color=color, label=f" {name[:70] or 'measured, 95%'}")
    axes.plot([], [], color=GREY, label="lines: predicted")
    if None in numbers:
        axes.set_xticks(range(len(names)), names, parse_math=False)
    elif min(places) > 0 and max(places) > 20 * min(places):
        axes.set_xscale("log")
    elif key == "degree":
        axes.locator_params("x", integer=True)
    errors = [total.predicted_error or 0 for total in totals]
    axes.set(
        ylabel="error per shot", yscale="log" if max(errors) > 10 * min(errors) > 0 else "linear"
    )
    seconds = key.endswith(("_t1", "_t2", "_time")) and None not in numbers
    axes.set_xlabel(key + " (s)" * seconds, parse_math=False)
    if not labelled:
        axes.set_title(totals[0].label[:70], parse_math=False)
    legend_below(axes, 1 if max(map(len, series)) > 30 else 2)
    return axes
