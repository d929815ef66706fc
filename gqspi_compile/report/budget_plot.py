"""The error's sources on a device."""

from matplotlib.axes import Axes

from ..design import Design
from ..errors import InputError
from .style import BAR_INCHES, BLUE, GREEN, LABEL_ROOM, RED, axes_for_bars

_TOTAL_INCHES = 0.22
_PLACES = 5
"""Decimal places of a bar's label, unless the device's uncertainty supports fewer."""


def _draw_total(axes: Axes, ideal: float, noise: float, bars: int, style: str) -> None:
    """One bar above the plot, on its own scale: the ideal error, and all of the noise."""
    height = _TOTAL_INCHES / (bars * BAR_INCHES)
    total = axes.inset_axes((0, 1 + height, 1, height))
    total.barh(0, [ideal], color=BLUE)
    total.barh(0, [noise], left=ideal, color=RED if noise >= 0 else GREEN)
    total.set(xlim=(0, max(ideal, ideal + noise, 1e-12)), xticks=[])
    total.set_yticks([0], ["whole error"])
    sign = "+" if noise >= 0 else "−"
    total.set_title(
        f"ideal {ideal:{style}} {sign} noise {abs(noise):{style}} = {ideal + noise:{style}}",
        fontsize=10,
        loc="left",
    )
    total.tick_params(length=0)
    total.spines[:].set_visible(False)


def plot_error_budget(design: Design, axes: Axes | None = None) -> Axes:
    """What each of the device's noise sources adds to the error, on a scale of their own.

    A bar above them shows the whole error: the ideal one, and all of the noise.

    Args:
        design: One with a device.
        axes: Where to draw. By default on a new figure.

    >>> from gqspi_compile import report
    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0], device="cavity")
    >>> report.plot_error_budget(design).get_xlabel()
    'added to the error per shot'
    """
    if design.error_budget is None:
        raise InputError("an error budget needs a design with a device")
    shares, interval = dict(design.error_budget), design.error_interval
    places = min(interval.decimals + 1, _PLACES) if interval else _PLACES
    ideal = shares.pop("ideal")
    names = sorted(shares, key=lambda name: (name == "interplay", -shares[name]))
    added = [shares[name] for name in names]
    axes = axes_for_bars(axes, len(names))
    axes.barh(names, added, color=[RED if share >= 0 else GREEN for share in added])
    for place, share in enumerate(added):
        text = f"{share:+.{places}f}".replace("-", "−")
        axes.annotate(text, (max(share, 0), place), (4, 0), textcoords="offset points", va="center")
    least, most = min(0, *added), max(*added, 1e-5)
    axes.set(
        xlabel="added to the error per shot", xlim=(least, least + LABEL_ROOM * (most - least))
    )
    axes.locator_params("x", nbins=4)
    axes.invert_yaxis()
    _draw_total(
        axes, ideal, sum(added), len(names), f".{interval.decimals}f" if interval else ".4g"
    )
    return axes
