"""The response against β."""

import numpy as np
from matplotlib.axes import Axes

from ..design import Design
from ..problem.points import bulk, is_inside, is_scored, mass_below
from ..runner.results import interval
from .style import BLUE, GREY, ORANGE, SKY, axes_or_new, legend_below

_POINTS = 24


def plot_response(
    design: Design, axes: Axes | None = None, *, shots: int = 200, seed: int = 0
) -> Axes:
    """The chance of "inside", over the bands and the prior, with the wrong answers shaded.

    `shots` are simulated at each of 24 values of β, and shown with 95% intervals. Zero shows none.
    """
    axes, problem = axes_or_new(axes), design.problem
    low, high = bulk(problem, 1e-4)
    ends = np.ravel(problem.bands)
    ends = ends[(ends > low) & (ends < high)]
    count = int(np.clip(3 * design.prediction.bandwidth * (high - low), 400, 4000))
    beside = np.add.outer(
        ends,
        (high - low) / max(design.degree, 50) * np.append(np.linspace(-2, 2, 60), [-1e-6, 1e-6]),
    )
    betas = np.unique(np.clip(np.append(np.linspace(low, high, count), beside[:50]), low, high))
    said, truth = design.response(betas), is_inside(problem, betas)

    full = axes.get_xaxis_transform()
    axes.fill_between(
        betas, 0, 1, where=list(truth), transform=full, color=SKY, alpha=0.22, lw=0, label="bands"
    )
    axes.fill_between(
        betas,
        said,
        truth,
        where=list(is_scored(problem, betas)),
        color=ORANGE,
        lw=0,
        label="wrong answers",
    )
    edges = np.linspace(low, high, 121)
    density = np.diff(mass_below(problem, edges))
    axes.stairs(
        -0.2 + 0.14 * density / density.max(),
        edges,
        baseline=-0.2,
        fill=True,
        color="#bbbbbb",
        label="prior (strip below)",
    )
    axes.plot(betas, said, color=BLUE, lw=1.6, label="predicted")
    if shots:
        at = low + (high - low) * (np.arange(_POINTS) + 0.5) / _POINTS
        counts = np.random.default_rng(seed).binomial(shots, design.response(at))
        bars = np.abs(np.array([interval(count, shots) for count in counts]).T - counts / shots)
        axes.errorbar(
            at,
            counts / shots,
            bars,
            fmt="o",
            ms=3,
            lw=1,
            color="black",
            label=f"{shots} simulated shots, 95%",
        )
    axes.axhline(0, color=GREY, lw=0.5)
    axes.set(
        xlim=(low, high),
        ylim=(-0.2, 1.04),
        yticks=[0, 0.25, 0.5, 0.75, 1],
        xlabel="signal β",
        ylabel='P("inside")',
    )
    legend_below(axes)
    return axes
