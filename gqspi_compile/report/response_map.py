"""The response to a complex signal as a map of the plane, with the question drawn over it."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Rectangle

from ..arrays import Complexes, Reals, Response
from ..design import Design
from ..problem import Problem
from ..problem.points import bulk, is_inside
from ..problem.priors import Gaussian
from ..simulation.surface import Surface, nodes_per_side
from .style import BLUE, ORANGE, RED, SKY, axes_or_new, legend_below

_COLOURS = LinearSegmentedColormap.from_list("response", ["white", SKY, BLUE])
"""Light enough throughout for black outlines and red marks to show on it."""
_UNSHOWN_PRIOR = 1e-3
_MARGIN = 1.2
"""The map reaches this far past the prior, so that a ring of signals lies clear of the frame."""
_CHEAP_SIDE = 70
"""A margin needs a simulation of its own, which is quick only up to this many nodes a side."""
_PIXELS = 401
_SAMPLES_SHOWN = 400
"""Of both classes together. More would hide the map."""
_ATOMS_SHOWN = 12
_WEDGE_REACH = 0.95
_HATCH = "//"
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 241))


def _radius_and_response(design: Design) -> tuple[float, Response]:
    problem, prediction = design.problem, design.prediction
    radius, reach = _MARGIN * bulk(problem, _UNSHOWN_PRIOR)[1], problem.support[1]
    if radius > reach and nodes_per_side(radius, prediction.bandwidth) > _CHEAP_SIDE:
        radius = reach
    if radius == reach:
        return radius, prediction
    return radius, Surface.fit(prediction, radius, prediction.bandwidth)


def _draw_truth(axes: Axes, problem: Problem, parts: Reals, values: Complexes) -> None:
    """Hatch where the right answer is "inside", and outline it."""
    truth = is_inside(problem, values.ravel()).reshape(values.shape).astype(float)
    shown = problem.signal_units.from_internal
    if problem.regions is not None:
        outlines = problem.regions.outlines()
    else:
        outlines = [end * _CIRCLE for end in np.ravel(problem.bands) if 0 < end < np.inf]
    with matplotlib.rc_context({"hatch.linewidth": 0.4, "hatch.color": "#333333"}):
        if truth.any():
            axes.contourf(parts, parts, truth, [0.5, 1.5], colors="none", hatches=[_HATCH])
        key = Rectangle(
            (0, 0), 0, 0, fc="white", ec="black", hatch=2 * _HATCH, label="truly inside"
        )
        axes.add_patch(key)
    for outline in outlines:
        axes.plot(shown(outline).real, shown(outline).imag, color="black", lw=1.3)
    if not outlines and 0 < truth.mean() < 1:
        axes.contour(parts, parts, truth, [0.5], colors="black", linewidths=1.3)


def _draw_prior(axes: Axes, problem: Problem, radius: float) -> None:
    """Where the signals lie: the range's ends or the single sizes, and the phase's spread."""
    shown, sizes = problem.signal_units.from_internal, problem.prior.atoms[0]
    label = "sizes of the signal"
    if not 0 < len(sizes) <= _ATOMS_SHOWN:
        sizes = np.array([end for end in problem.support if 0 < end <= radius])
        label = "end of the range"
    for number, size in enumerate(sizes):
        ring, name = shown(size * _CIRCLE), None if number else label
        axes.plot(ring.real, ring.imag, "--", color=RED, lw=1.4, label=name)
        if size == 0:
            axes.plot(0, 0, "o", color=RED, ms=5)
    if isinstance(problem.phase, Gaussian) and 2 * problem.phase.sd < np.pi:
        arc = np.exp(1j * (problem.phase.mean + problem.phase.sd * np.linspace(-2, 2, 60)))
        wedge = shown(radius * np.concatenate([[0], _WEDGE_REACH * arc, [0]]))
        axes.plot(wedge.real, wedge.imag, ":", color=ORANGE, lw=2, label="phase, ±2 SD")


def _draw_samples(axes: Axes, problem: Problem, seed: int) -> None:
    """A distribution's rows are drawn by their weights, so that the marks show its density."""
    classes, rng = problem.classes, np.random.default_rng(seed)
    assert classes is not None
    rows = np.arange(len(classes.values))
    if classes.weights is None:
        rows = rng.permutation(rows)[:_SAMPLES_SHOWN]
    else:
        rows = rng.choice(rows, _SAMPLES_SHOWN, p=classes.shares / classes.shares.sum())
    rows, repeats = np.unique(rows, return_counts=True)
    places, areas = problem.signal_units.from_internal(classes.values[rows]), 9 * np.sqrt(repeats)
    for truth, marker, color, name in (
        (True, "o", "black", "inside"),
        (False, "x", RED, "outside"),
    ):
        own = classes.inside[rows] == truth
        axes.scatter(
            places[own].real, places[own].imag, areas[own] * (0.7 if truth else 1.5), color,
            marker=marker, linewidths=0 if truth else 0.9, label=f'class "{name}"',
        )  # fmt: skip


def draw_response_map(design: Design, axes: Axes | None, seed: int) -> Axes:
    axes, problem, units = (
        axes_or_new(axes, 5.8, 4.7),
        design.problem,
        design.problem.signal_units,
    )
    radius, response = _radius_and_response(design)
    edge = units.width(radius)
    parts = np.linspace(-edge, edge, _PIXELS)
    values = units.to_internal(np.add.outer(1j * parts, parts))
    image = axes.imshow(
        response(values.ravel()).reshape(values.shape), _COLOURS, vmin=0, vmax=1, origin="lower",
        extent=(-edge, edge, -edge, edge), interpolation="bilinear",
    )  # fmt: skip
    if problem.classes is None:
        _draw_truth(axes, problem, parts, values)
        _draw_prior(axes, problem, radius)
    else:
        _draw_samples(axes, problem, seed)
    scale = axes.inset_axes((1.04, 0, 0.045, 1))
    axes.figure.colorbar(image, cax=scale, label='P("inside")')
    axes.set(xlim=(-edge, edge), ylim=(-edge, edge))
    axes.set_xlabel(f"Re {units.label}", parse_math=False)
    axes.set_ylabel(f"Im {units.label}", parse_math=False)
    axes.spines[:].set_visible(True)
    legend_below(axes)
    return axes
