"""The circuit diagram, with each gate's size, wrapped over as many rows as it takes."""

import cmath
import math
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from matplotlib.axes import Axes

from ..circuit import CD, ECD, Measure, Op, Pulse, Signal
from ..circuit.ops import Entangler
from ..design import Design
from ..passes import merge_rotations, virtual_z
from .style import BLUE, GREY, RED, axes_or_new

MAX_ENTANGLERS = 40
"""A circuit of up to this many is drawn whole."""
_KEPT = 3
"""A longer one keeps this many at each end of each half."""
_ITEMS_PER_ROW = 14
"""As many boxes as stay legible across a column of the page, or on a phone."""
_ITEM_INCHES, _ROW_INCHES = 0.43, 1.12
_ROW_PITCH = 3.1
"""In units of the distance between the two wires, which leaves room for the sizes."""
_FONT = 7.5


@dataclass(frozen=True)
class _Gap:
    """Stands for gates that are not drawn."""

    entanglers: int


def _shortened(half: list[Op]) -> list[Op | _Gap]:
    places = [i for i, op in enumerate(half) if isinstance(op, Entangler)]
    if len(places) <= 2 * _KEPT + 1:
        return list(half)
    first, last = places[_KEPT - 1], places[-_KEPT]
    return [*half[: first + 1], _Gap(len(places) - 2 * _KEPT), *half[last:]]


def _items(design: Design) -> list[Op | _Gap]:
    circuit = design.executed.noiseless()
    if design.problem.device is None:
        circuit = virtual_z(merge_rotations(circuit))
    ops: list[Op] = [
        op for op in circuit.ops if isinstance(op, Pulse | Entangler | Signal | Measure)
    ]
    if len(circuit.kicks) <= MAX_ENTANGLERS:
        return list(ops)
    parts = (list(part) for _, part in groupby(ops, lambda op: isinstance(op, Signal)))
    return [item for part in parts for item in _shortened(part)]


def _degrees(angle: float) -> str:
    return f"{round(math.degrees(angle))}°".replace("-", "−")


def _box(axes: Axes, x: float, y: float, text: str, color: str, fill: str = "white") -> None:
    style = {"boxstyle": "round,pad=0.25", "fc": fill, "ec": color, "lw": 1.1}
    axes.text(x, y, text, ha="center", va="center", bbox=style, fontsize=_FONT)


def _draw(axes: Axes, item: Op | _Gap, x: float, mode: float) -> None:
    """`mode` is the height of the oscillator's wire. The qubit's is one above it."""
    qubit = mode + 1
    centred: dict[str, Any] = {"ha": "center", "fontsize": _FONT}
    if isinstance(item, Pulse):
        _box(axes, x, qubit, "R", "black")
        axes.text(x, qubit + 0.33, _degrees(item.angle), va="bottom", color=GREY, **centred)
    elif isinstance(item, CD | ECD):
        name, alpha = ("ECD", item.b) if isinstance(item, ECD) else ("CD", item.alpha)
        along_x = isinstance(item, CD) and item.axis == "x"
        axes.plot([x, x], [mode, qubit], color=BLUE, marker="o", ms=4, lw=1.2)
        _box(axes, x, mode, name + "ₓ" * along_x, BLUE)
        size = f"{item.kick:.3g}\nat {_degrees(cmath.phase(alpha))}"
        axes.text(x, mode - 0.36, size, va="top", color=BLUE, linespacing=1.1, **centred)
    elif isinstance(item, Signal):
        _box(axes, x, mode, "signal", RED, "#fbe3d3")
    elif isinstance(item, _Gap):
        for y in (mode, qubit):
            axes.text(x, y, "⋯", ha="center", va="center", bbox={"fc": "white", "ec": "none"})
        axes.text(x, mode + 0.5, f"{item.entanglers:,}\nmore", va="center", color=GREY, **centred)
    else:
        _box(axes, x, qubit, "read", "black", "#dddddd")


def plot_circuit(design: Design, axes: Axes | None = None) -> Axes:
    """The gates in time order, native to the design's device if it has one.

    Each entangler shows its kick and its direction in phase space, and each qubit pulse its angle.
    Up to 40 entanglers are all drawn. A longer circuit shows its ends and the signal's neighbours.

    Args:
        design: From `compile` or `Design.load`.
        axes: Where to draw. By default on a new figure.

    >>> from gqspi_compile import report
    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> [text.get_text() for text in report.plot_circuit(design).texts].count("CD")
    2
    """
    items = _items(design)
    rows = math.ceil(len(items) / _ITEMS_PER_ROW)
    per_row = math.ceil(len(items) / rows)
    axes = axes_or_new(axes, (_ITEMS_PER_ROW + 1) * _ITEM_INCHES, rows * _ROW_INCHES + 0.15)
    # Boxes grow crowded before a row grows too long, so a short row is spread, within reason.
    spacing = min(_ITEMS_PER_ROW / per_row, 1.6)
    for row in range(rows):
        mode, members = -row * _ROW_PITCH, items[row * per_row : (row + 1) * per_row]
        for place, item in enumerate(members):
            _draw(axes, item, (place + 0.5) * spacing, mode)
        end = (len(members) - 0.5 * (row == rows - 1)) * spacing
        axes.hlines([mode, mode + 1], 0, end, color=GREY, lw=0.9, zorder=0)
    wires = [wire - row * _ROW_PITCH for row in range(rows) for wire in (0, 1)]
    axes.set(xlim=(0, _ITEMS_PER_ROW), ylim=(1.8 - rows * _ROW_PITCH, 1.8), xticks=[])
    axes.set_yticks(wires, ["mode", "qubit"] * rows, fontsize=_FONT + 1)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return axes
