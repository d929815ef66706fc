"""The measured response beside the predicted one."""

import numpy as np
from matplotlib.axes import Axes

from ..analysis.summary import error_text
from ..checking import CheckResult
from ..checking.result import Curves
from ..errors import InputError, quote
from ..printing import with_interval
from .response_map import draw_response_map
from .response_plot import draw_counts, label_response, shade_bands
from .style import BLUE, RED, axes_or_new, legend_below

_FEWEST_POINTS, _MOST_POINTS = 200, 4000
_MAP_AREA = 14_000
"""In square points: the marks of all pools together cover about a fifth of the map."""


def plot_check(result: CheckResult, axes: Axes | None = None) -> Axes:
    """The share of shots that said "inside" at each swept signal, over the predicted response.

    If they disagree, a dashed line shows the likeliest cause. A complex signal gives a map of the
    prediction, on which a measured mark stands out only where it differs.

    Args:
        result: From `check`.
        axes: Where to draw. By default on a new figure.

    >>> from gqspi_compile import report
    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> _ = gq.run_signals(design, "sweep.h5", sweep=(-4, 4, 17))
    >>> report.plot_check(gq.check(design, "sweep.h5")).get_xlabel()
    'signal β'
    """
    if not isinstance(result, CheckResult):
        raise InputError(f"result must come from check, but was {quote(result)}")
    curves = result.curves
    axes = _map(curves, axes) if curves.source.is_plane else _line(result, axes_or_new(axes))
    error = with_interval(result.measured_error, *result.error_interval)
    predicted = error_text(curves.design)
    axes.set_title(f"measured error {error}\npredicted {predicted}", size="medium")
    legend_below(axes)
    return axes


def _line(result: CheckResult, axes: Axes) -> Axes:
    design, source, pools, fitted = result.curves
    problem, units = design.problem, design.problem.signal_units
    low, high = pools.centres.real.min(), pools.centres.real.max()
    count = int(np.clip(2 * pools.bandwidth * (high - low), _FEWEST_POINTS, _MOST_POINTS))
    values = np.linspace(low, high, count)
    said = source.chances(design.prediction.received, values, pools.bandwidth)
    if problem.classes is None:
        shade_bands(axes, problem, values)
    axes.plot(units.from_internal(values), said, color=BLUE, lw=1.6, label="predicted")
    places = units.from_internal(pools.centres)
    if fitted is not None:
        name = result.causes[0].key.replace("_", " ")
        axes.plot(places, fitted, "--", color=RED, lw=1.3, label=f"best fit: {name}")
    draw_counts(axes, places, pools.said, pools.shots, "measured")
    label_response(axes, units, units.size_label)
    return axes


def _map(curves: Curves, axes: Axes | None) -> Axes:
    axes, pools = draw_response_map(curves.design, axes, 0), curves.pools
    places, image = curves.design.problem.signal_units.from_internal(pools.centres), axes.images[-1]
    axes.scatter(
        places.real, places.imag, min(_MAP_AREA / len(places), 120), pools.said / pools.shots,
        cmap=image.cmap, vmin=0, vmax=1, edgecolors="black", linewidths=0.4, zorder=3,
        label="measured, on the predicted map",
    )  # fmt: skip
    return axes
