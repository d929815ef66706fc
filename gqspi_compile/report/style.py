"""Okabe and Ito's colours, which survive colour blindness. Series also differ in line or mark."""

import base64
import io
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError
from ..files.atomic import write_atomically
from ..files.text import PathLike

BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#555555",
)  # fmt: skip
SERIES = list(zip((BLUE, RED, GREEN, PURPLE, ORANGE, SKY, "black"), "osD^vP*", strict=True))
FORMATS = ("png", "svg", "pdf")
BAR_INCHES, _BESIDE_BARS_INCHES = 0.3, 1.5
LABEL_ROOM = 1.3
"""An axis runs this far past the longest bar, for that bar's figure."""
_FILE_DPI = 150
_NOTEBOOK_DPI = 110


class _NotebookFigure(Figure):
    """Shows itself in Jupyter, with no need for pyplot."""

    def _repr_png_(self) -> bytes:
        return rendered(self.axes[0], "png", _NOTEBOOK_DPI)


class _NotebookAxes(Axes):
    """Shows its whole figure in Jupyter, as the last value of a cell."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", _NOTEBOOK_DPI)


def axes_or_new(axes: Axes | None, width: float = 5.4, height: float = 4.0) -> Axes:
    """The caller's axes, or new ones on a figure of this size in inches."""
    if axes is None:
        figure = _NotebookFigure(figsize=(width, height), layout="constrained")
        axes = figure.add_subplot(axes_class=_NotebookAxes)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def axes_for_bars(axes: Axes | None, bars: int) -> Axes:
    """`axes_or_new`, with the height for so many horizontal bars."""
    return axes_or_new(axes, height=_BESIDE_BARS_INCHES + BAR_INCHES * bars)


def legend_below(axes: Axes, columns: int = 2) -> None:
    """Under the axis label, where it hides no data."""
    legend = axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.6, ncols=columns,
        frameon=False, columnspacing=1.2,
    )  # fmt: skip
    for text in legend.get_texts():
        text.set_parse_math(False)


def rendered(axes: Axes, image_format: str, dpi: int = _FILE_DPI) -> bytes:
    """The figure that holds `axes`. It has no date, so the same picture gives the same bytes."""
    figure, out = axes.get_figure(root=True), io.BytesIO()
    assert figure is not None
    undated = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
    with matplotlib.rc_context({"svg.hashsalt": "gqspi"}):
        figure.savefig(out, format=image_format, dpi=dpi, metadata=undated.get(image_format))
    return out.getvalue()


def picture_uri(axes: Axes) -> str:
    """The figure that holds `axes`, as the source of an HTML image that needs no file."""
    return "data:image/svg+xml;base64," + base64.b64encode(rendered(axes, "svg")).decode()


def format_of(path: PathLike) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    return suffix


def save_figure(axes: Axes, path: PathLike) -> None:
    """Save the figure that holds `axes` as PNG, SVG or PDF, by the file's name.

    Args:
        axes: What a `plot_` function returned.
        path: Ends in .png, .svg or .pdf. The file is written whole or not at all.

    >>> from gqspi_compile import report
    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> report.save_figure(report.plot_circuit(design), "circuit.png")
    """
    write_atomically(path, rendered(axes, format_of(path)))
