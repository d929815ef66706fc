"""The response against a real signal."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..arrays import Reals
from ..design import Design
from ..files.schema import named, to_whole
from ..options import MAX_SEED, MAX_SHOTS
from ..printing import CONFIDENCE
from ..problem import Problem
from ..problem.points import bulk, is_inside, is_scored, mass_below
from ..problem.units import Units
from ..runner.results import interval
from .response_map import draw_response_map
from .style import BLUE, GREY, ORANGE, RED, SKY, axes_or_new, legend_below

_SAMPLED_VALUES = 24
_UNSHOWN_PRIOR = 1e-4
_FEWEST_POINTS, _MOST_POINTS = 400, 4000
_RESOLVED_EDGES = 50
"""At this many band edges the curve gets further points, as it is steepest there."""
_STRIP_BOTTOM, _STRIP_HEIGHT = -0.2, 0.14
_HEADROOM = 0.04
_PRIOR_BINS, _CLASS_BINS = 120, 60
_ATOM_MARGIN = 0.04
"""A share of the range, added so that a single value at its end is not lost in the frame."""


def _shown_range(problem: Problem) -> tuple[float, float]:
    low, high = bulk(problem, _UNSHOWN_PRIOR)
    margin = _ATOM_MARGIN * (high - low) if len(problem.prior.atoms[0]) else 0.0
    return low - margin, high + margin


def _curve_values(design: Design, low: float, high: float) -> Reals:
    ends = np.ravel(design.problem.bands)
    ends = ends[(ends > low) & (ends < high)][:_RESOLVED_EDGES]
    wanted = 3 * design.prediction.bandwidth * (high - low)
    even = np.linspace(low, high, int(np.clip(wanted, _FEWEST_POINTS, _MOST_POINTS)))
    steps = np.append(np.linspace(-2, 2, 60), [-1e-6, 1e-6])
    beside = np.add.outer(ends, (high - low) / max(design.degree, 50) * steps)
    return np.unique(np.clip(np.append(even, beside), low, high))


def _draw_strip(axes: Axes, heights: Reals, edges: Reals, **style: Any) -> None:
    axes.stairs(_STRIP_BOTTOM + _STRIP_HEIGHT * heights, edges, baseline=_STRIP_BOTTOM, **style)


def shade_bands(axes: Axes, problem: Problem, values: Reals) -> None:
    """Over the axes' whole height, wherever the right answer is "inside"."""
    axes.fill_between(
        problem.signal_units.from_internal(values), 0, 1, where=list(is_inside(problem, values)),
        transform=axes.get_xaxis_transform(), color=SKY, alpha=0.22, lw=0, label="bands",
    )  # fmt: skip


def draw_counts(axes: Axes, places: Reals, said: ArrayLike, shots: ArrayLike, name: str) -> None:
    """The shares of the shots that said "inside", with their intervals."""
    shares = np.divide(said, shots)
    ends = np.transpose([interval(int(k), int(n)) for k, n in np.broadcast(said, shots)])
    axes.errorbar(
        places, shares, np.abs(ends - shares), fmt="o", ms=3, lw=1, color="black",
        label=f"{name}, {CONFIDENCE:.0%}",
    )  # fmt: skip


def label_response(axes: Axes, units: Units, label: str, bottom: float = -_HEADROOM) -> None:
    """The frame of a response against the signal, which `label` names in these units."""
    axes.set(ylim=(bottom, 1 + _HEADROOM), yticks=[0, 0.25, 0.5, 0.75, 1], ylabel='P("inside")')
    axes.set_xlabel(label if units.unit else f"signal {label}", parse_math=False)


def _draw_bands(axes: Axes, problem: Problem, values: Reals, said: Reals) -> None:
    """The bands, the wrong answers, and the prior in a strip below."""
    shown, truth = problem.signal_units.from_internal, is_inside(problem, values)
    scored = list(is_scored(problem, values))
    shade_bands(axes, problem, values)
    axes.fill_between(
        shown(values), said, truth, where=scored, color=ORANGE, lw=0, label="wrong answers"
    )
    edges = np.linspace(values[0], values[-1], _PRIOR_BINS + 1)
    mass = np.diff(mass_below(problem, edges))
    _draw_strip(
        axes,
        mass / mass.max(),
        shown(edges),
        fill=True,
        color="#999999",
        label="prior (strip below)",
    )


def _draw_classes(axes: Axes, problem: Problem, low: float, high: float) -> None:
    """Each class's histogram in a strip below, both to one scale."""
    classes, edges = problem.classes, np.linspace(low, high, _CLASS_BINS + 1)
    assert classes is not None
    inside, outside = (
        np.histogram(classes.values[members], edges, weights=classes.shares[members])[0]
        for members in (classes.inside, ~classes.inside)
    )
    top, shown = max(inside.max(), outside.max()), problem.signal_units.from_internal(edges)
    _draw_strip(axes, inside / top, shown, fill=True, color=SKY, label='class "inside" (strip)')
    _draw_strip(axes, outside / top, shown, color=RED, lw=1.3, label='class "outside" (strip)')


def _draw_shots(axes: Axes, design: Design, low: float, high: float, shots: int, seed: int) -> None:
    values = low + (high - low) * (np.arange(_SAMPLED_VALUES) + 0.5) / _SAMPLED_VALUES
    counts = np.random.default_rng(seed).binomial(shots, np.clip(design.prediction(values), 0, 1))
    places = design.problem.signal_units.from_internal(values)
    draw_counts(axes, places, counts, shots, f"{shots} simulated shots")


def plot_response(
    design: Design, axes: Axes | None = None, *, shots: int = 200, seed: int = 0
) -> Axes:
    """The chance of "inside" against the signal, in the problem's units.

    A real signal gives a curve over the bands and the prior, with the wrong answers shaded, or
    over the labelled classes. A complex one gives a map of the plane, with the bands, the regions
    or the samples over it.

    Args:
        design: From `compile` or `Design.load`.
        axes: Where to draw. By default on a new figure.
        shots: On a curve, simulate this many at each of 24 values, and show them with 95%
            intervals. Zero shows none.
        seed: Seeds those shots, or on a map the choice of samples to show.

    >>> from gqspi_compile import report
    >>> design = gq.compile(units="alpha", band=(-1, 1), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> report.plot_response(design).get_xlabel()
    'signal α'
    """
    shots = named("shots", to_whole, shots, 0, MAX_SHOTS)
    seed = named("seed", to_whole, seed, 0, MAX_SEED)
    problem, units = design.problem, design.problem.signal_units
    if problem.signal_kind.is_complex:
        return draw_response_map(design, axes, seed)
    axes, (low, high) = axes_or_new(axes), _shown_range(problem)
    values = _curve_values(design, low, high)
    said = design.prediction(values)
    if problem.classes is None:
        _draw_bands(axes, problem, values, said)
    else:
        _draw_classes(axes, problem, low, high)
    axes.plot(units.from_internal(values), said, color=BLUE, lw=1.6, label="predicted")
    if shots:
        _draw_shots(axes, design, low, high, shots, seed)
    axes.axhline(0, color=GREY, lw=0.5)
    axes.set_xlim(units.interval(low, high))
    label_response(axes, units, units.label, _STRIP_BOTTOM)
    legend_below(axes)
    return axes
