"""The error against the degree, and the error's sources on a device."""

from collections.abc import Iterable
from itertools import takewhile

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from ..design import Design
from ..design.assemble import design_at
from ..design.summary import BASELINE_NAMES, cost_name
from ..errors import CapError, InputError
from ..problem import Problem
from ..problem.rules import is_noiseless
from ..solver.search.mirrored import nonlinear_work
from .style import BLUE, GREEN, GREY, PURPLE, RED, axes_or_new, legend_below

_QUICK = 0.03
_MOST_WORK = 60_000
_QUESTION = (
    "bands", "offset", "signal", "prior", "signal_noise", "miss_cost", "false_alarm_cost",
    "max_false_alarm", "guard", "probe_thermal", "probe_squeeze", "seed",
)  # fmt: skip


def _default_degrees(design: Design, plain: Problem, kappa: float) -> list[int]:
    """Those that can be searched in a second or so."""
    if plain.signal != "displacement":
        return list(takewhile(lambda d: nonlinear_work(plain, kappa, d) < _MOST_WORK, (1, 2, 4, 8)))
    largest = min(2 * design.degree + 4, 128 if design.kappa * 128 < 0.5 else 32)
    return sorted({round(degree) for degree in np.geomspace(1, largest, 8)})


def plot_error_against_degree(
    design: Design, axes: Axes | None = None, *, degrees: Iterable[int] | None = None
) -> Axes:
    """The design beside the baselines, the bound, and the paper's circuit at other degrees.

    Those come from a quick search without noise, so at large kicks `compile` may beat them.
    A degree at which the search cannot meet the false-alarm cap is left out.
    """
    axes, p = axes_or_new(axes), design.problem
    kappa = min(design.kappa, p.max_kick or np.inf)
    plain = Problem(
        **{key: getattr(p, key) for key in _QUESTION},
        kappa=kappa,
        range=p.support,
        degree=1,
        protocol="gqspi" if p.protocol == "free" else p.protocol,
    )
    found, bounds = {}, {}
    for degree in _default_degrees(design, plain, kappa) if degrees is None else degrees:
        try:
            rival = design_at(plain, degree, effort=_QUICK)
        except CapError:
            continue
        found[degree] = rival.cost
        if rival.cost_bound is not None:
            bounds[degree] = rival.cost_bound
    if design.cost_bound is not None and bounds:
        bounds[design.degree] = design.cost_bound
    values = [design.cost, design.baselines.guess, *found.values(), *bounds.values()]
    floor = max(min(value or 0 for value in values), 1e-9)

    def line(points: dict, style: str, label: str, color: str) -> None:
        if points:
            x = sorted(points)
            axes.plot(
                x, np.maximum([points[d] for d in x], floor), style, ms=4, color=color, label=label
            )

    line(found, "o-", f"{plain.protocol}, quick search", BLUE)
    line(bounds, "--", f"{plain.protocol} lower bound", "black")
    noisy = not is_noiseless(p)
    label = "this design, with noise" if noisy else "this design"
    axes.plot(design.degree, max(design.cost, floor), "*", ms=13, color=RED, label=label, zorder=5)
    styles = zip(
        BASELINE_NAMES.items(), (GREY, GREEN, PURPLE), (":", "-.", (0, (5, 5))), strict=True
    )
    for (key, name), color, dashes in styles:
        value = getattr(design.baselines, key)
        if value > floor / 1000:
            axes.axhline(value, color=color, ls=dashes, lw=1.3, label=name)
        else:
            axes.plot([], [], color=color, ls=dashes, label=f"{name} (far below)")
    axes.set(xscale="log", yscale="log", xlabel="degree d", ylabel=cost_name(p))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
        if np.ptp(np.log10(axis.get_view_interval())) < 2.2:
            axis.get_major_locator().set_params(subs=(1, 2, 5))  # type: ignore[call-arg]
    legend_below(axes)
    return axes


def plot_error_budget(design: Design, axes: Axes | None = None) -> Axes:
    """The ideal error, and what each of the device's noise sources adds to it."""
    if design.error_budget is None:
        raise InputError("an error budget needs a design with a device")
    axes, shares = axes_or_new(axes, height=3.2), list(design.error_budget.values())
    bars = axes.barh(list(design.error_budget), shares, color=[BLUE] + [RED] * (len(shares) - 1))
    labels = [f"{shares[0]:.5f}", *(f"{share:+.5f}" for share in shares[1:])]
    for bar, share, label in zip(bars, shares, labels, strict=True):
        axes.annotate(
            label,
            (max(share, 0), bar.get_y() + 0.4),
            (4, 0),
            textcoords="offset points",
            va="center",
        )
    axes.set(xlabel="share of the error per shot", xlim=(min(0, *shares), 1.3 * max(*shares, 1e-9)))
    axes.invert_yaxis()
    return axes
