"""Okabe and Ito's colours, which survive colour blindness. Series also differ in line or mark."""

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


def axes_or_new(axes: Axes | None, width: float = 5.4, height: float = 4.0) -> Axes:
    if axes is None:
        axes = Figure(figsize=(width, height), layout="constrained").add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def legend_below(axes: Axes, columns: int = 2) -> None:
    """Under the axis label, where it hides no data."""
    legend = axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.6, ncols=columns,
        frameon=False, columnspacing=1.2,
    )  # fmt: skip
    for text in legend.get_texts():
        text.set_parse_math(False)


def rendered(axes: Axes, image_format: str) -> bytes:
    figure, out = axes.get_figure(root=True), io.BytesIO()
    assert figure is not None
    undated = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}.get(
        image_format
    )
    with matplotlib.rc_context({"svg.hashsalt": "gqspi"}):
        figure.savefig(out, format=image_format, dpi=150, metadata=undated)
    return out.getvalue()


def format_of(path: PathLike) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    return suffix


def save_figure(axes: Axes, path: PathLike) -> None:
    """Save the figure that holds `axes` as PNG, SVG or PDF, by the file's name."""
    write_atomically(path, rendered(axes, format_of(path)))
