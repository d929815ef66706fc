"""The circuit diagram. A long circuit shows its ends and the gates beside the signal."""

from matplotlib.axes import Axes

from ..circuit import CD, ECD, Measure, Op, Pulse, Rotate, Signal
from ..design import Design
from ..passes import merge_rotations
from .style import BLUE, GREY, RED, axes_or_new

_SHOWN = 3


def _shortened(ops: list[Op]) -> list[Op | str]:
    if len(ops) <= _SHOWN + 2:
        return list(ops)
    hidden = sum(isinstance(op, CD | ECD) for op in ops[_SHOWN:-1])
    return [*ops[:_SHOWN], f"{hidden:,} more\nkick{'s' * (hidden > 1)}", ops[-1]]


def plot_circuit(design: Design, axes: Axes | None = None) -> Axes:
    """The gates in time order, native to the design's device if it has one."""
    axes, circuit = axes_or_new(axes, height=1.9), design.executed.noiseless()
    circuit = circuit if design.problem.device else merge_rotations(circuit)
    ops: list[Op] = [op for op in circuit.ops if isinstance(op, Rotate | Pulse | CD | ECD | Signal)]
    arrival = ops.index(Signal(circuit.signal))
    items = [*_shortened(ops[:arrival]), ops[arrival], *_shortened(ops[arrival + 1 :]), Measure()]

    def box(x: float, y: float, text: str, color: str, fill: str = "white") -> None:
        style = {"boxstyle": "round,pad=0.25", "fc": fill, "ec": color, "lw": 1.3}
        axes.text(x, y, text, ha="center", va="center", bbox=style, fontsize=9)

    x = 0.0
    for item in items:
        x += (
            width := 1.5
            if isinstance(item, str | Signal)
            else 1.15
            if isinstance(item, ECD)
            else 0.9
        ) / 2
        if isinstance(item, str):
            for y in (0, 1):
                axes.text(
                    x,
                    y,
                    "⋯",
                    ha="center",
                    va="center",
                    bbox={"fc": "white", "ec": "none", "pad": 3},
                )
            axes.text(x, 0.5, item, ha="center", va="center", fontsize=8, color=GREY)
        elif isinstance(item, CD | ECD):
            axes.plot([x, x], [0, 1], color=BLUE, marker="o", ms=5, lw=1.3)
            box(x, 0, "ECD" if isinstance(item, ECD) else "CD" + "ₓ" * (item.axis == "x"), BLUE)
        elif isinstance(item, Signal):
            box(x, 0, "S(β)", RED, "#fbe3d3")
        else:
            box(x, 1, *(("Z", "black", "#dddddd") if isinstance(item, Measure) else ("R", "black")))
        x += width / 2
    axes.hlines([0, 1], -0.2, x - 0.4, color=GREY, lw=1, zorder=0)
    axes.set(xlim=(-0.2, x + 0.1), ylim=(-0.5, 1.5), xticks=[])
    axes.set_yticks([0, 1], ["mode", "qubit"])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return axes
