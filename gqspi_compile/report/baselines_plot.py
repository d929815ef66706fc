"""The design beside what a lab could do instead, and beside what marks the limit."""

from typing import NamedTuple

from matplotlib.axes import Axes

from ..analysis.verdict import cost_name, fair_cost
from ..design import Design
from .style import BLUE, GREY, LABEL_ROOM, axes_for_bars, legend_below

_STYLES: dict[str, dict] = {
    "design": {"color": BLUE},
    "rival": {"color": "#aaaaaa", "label": "a lab could do this instead"},
    "limit": {"color": "white", "ec": GREY, "hatch": "///", "label": "marks the limit"},
}


class _Bar(NamedTuple):
    label: str
    role: str
    cost: float


def _bars(design: Design) -> list[_Bar]:
    """The rivals, the design and the limits, the worst of each first."""
    own = fair_cost(design)
    name = "this design" if design.held_out is None else "this design, fitted rows"
    bars = [_Bar(name if own == design.cost else "this design, unseen rows", "design", own)]
    bars += [_Bar(each.label, each.role, each.cost) for each in design.baselines.listed]
    for label, cost in (
        ("this probe, best measurement", design.limits.own_probe.cost),
        ("quantum limit", design.limits.quantum.cost),
    ):
        if cost is not None:
            bars.append(_Bar(label, "limit", cost))
    return sorted(bars, key=lambda bar: (("rival", "design", "limit").index(bar.role), -bar.cost))


def plot_baselines(design: Design, axes: Axes | None = None) -> Axes:
    """The design's error beside that of each baseline and each limit, as bars.

    Args:
        design: From `compile` or `Design.load`.
        axes: Where to draw. By default on a new figure.

    >>> from gqspi_compile import report
    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> report.plot_baselines(design).get_yticklabels()[0].get_text()
    'guessing'
    """
    bars = _bars(design)
    axes = axes_for_bars(axes, len(bars))
    for role, style in _STYLES.items():
        if own := {place: bar.cost for place, bar in enumerate(bars) if bar.role == role}:
            drawn = axes.barh(list(own), list(own.values()), **style)
            weight = "bold" if role == "design" else "normal"
            axes.bar_label(drawn, fmt="{:.3g}", padding=4, weight=weight)
    axes.set_yticks(range(len(bars)), [bar.label for bar in bars])
    longest = max(*(bar.cost for bar in bars), 1e-9)
    axes.set(xlabel=f"{cost_name(design.problem)} per shot", xlim=(0, LABEL_ROOM * longest))
    axes.invert_yaxis()
    legend_below(axes, 1)
    return axes
