"""One self-contained HTML page about a design."""

import base64
import shlex
from collections.abc import Callable
from importlib.resources import files

import jinja2
from matplotlib.axes import Axes

from ..circuit import CD, Rotate, Signal
from ..design import Design, remarks, summary
from ..device import Device
from ..device.description import PRESETS
from ..files.atomic import check_writable, write_atomically
from ..files.text import PathLike
from ..problem import Problem
from ..runner.arguments import checked_design
from .circuit_plot import plot_circuit
from .error_plots import plot_error_against_degree, plot_error_budget
from .response_plot import plot_response
from .style import rendered
from .wigner import plot_wigner


def verdict(design: Design) -> str:
    name, base = summary.cost_name(design.problem), design.baselines
    text = f"One shot is wrong with probability {design.p_err:.5g}"
    if name != "error":
        text += f"; its {name} is {design.cost:.5g}"
    if design.cost_bound is None:
        text += ", with no lower bound proven for this kind of design"
    else:
        gap = summary.gap_text(design.cost, design.cost_bound)
        text += f", {gap} above the proven lower bound of {design.cost_bound:.5g}"
    return (
        f"{text}; guessing scores {base.guess:.3g}, ideal homodyne detection "
        f"{base.vacuum_homodyne:.3g} "
        f"on the vacuum and {base.squeezed_homodyne:.3g} on a squeezed probe with as many photons."
    )


def command_for(problem: Problem) -> str:
    """The command that compiles the problem again."""
    values = problem.to_dict()
    for name in PRESETS if problem.device is not None else ():
        if Device.load(name) == problem.device:
            values["device"] = name
    if any(isinstance(value, dict) for value in values.values()) or len(str(values)) > 2000:
        return "gqspi compile DESIGN.json -o again.json"
    options = [["--band", *map(str, band)] for band in values.pop("bands")]
    for key, value in values.items():
        items = [str(item) for item in value] if isinstance(value, list) else [str(value)]
        flag = f"--{key.replace('_', '-')}"
        options.append([flag, *items] if key == "range" else [flag, ",".join(items)])
    return " \\\n  ".join(["gqspi compile -o design.json", *map(shlex.join, options)])


def _question(problem: Problem) -> list[tuple[str, str]]:
    bands = ", ".join(f"[{low:.6g}, {high:.6g}]" for low, high in problem.bands[:12])
    shown = {"bands", "range", "prior", "title", "theta", "phi", "degree", "kappa", "device"}
    return [
        ("bands", bands + f" and {len(problem.bands) - 12} more" * (len(problem.bands) > 12)),
        ("range", "[{:.6g}, {:.6g}]".format(*problem.support)),
        ("prior", str(problem.prior)),
        *(
            (key.replace("_", " "), str(value))
            for key, value in problem.to_dict().items()
            if key not in shown
        ),
    ]


def _angles(design: Design) -> tuple[list[str], list[list[str]]]:
    if design.angles is not None:
        pairs = enumerate(zip(design.angles.theta, design.angles.phi, strict=True))
        return ["layer", "θ", "φ"], [[str(i), f"{t:.10f}", f"{p:.10f}"] for i, (t, p) in pairs]
    rows = []
    for op in design.circuit.ops:
        if isinstance(op, Rotate):
            rows.append(["R", f"{op.theta:.6f}", f"{op.phi:.6f}", f"{op.lam:.6f}"])
        elif isinstance(op, CD):
            rows.append(["CD", f"{op.alpha.real:.6g}", f"{op.alpha.imag:.6g}", ""])
        elif isinstance(op, Signal):
            rows.append(["signal", "", "", ""])
    return ["gate", "θ or Re α", "φ or Im α", "λ"], rows


def write_report(design: Design, path: PathLike) -> None:
    """Write a page with the verdict, the pictures and the angles. It uses no network."""
    problem = checked_design(design).problem
    check_writable(path)

    def picture(plot: Callable[[Design], Axes]) -> str:
        return (
            "data:image/svg+xml;base64," + base64.b64encode(rendered(plot(design), "svg")).decode()
        )

    rows = [row for row in summary.rows(design) if row[0] != "note" and not row[0].startswith(" ")]
    hardware = ("gates", "photons", "outcome")
    template = jinja2.Template(
        files(__package__).joinpath("page.html").read_text("utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = template.render(
        design=design,
        title=problem.title or "Single-shot decision",
        subtitle=summary.headline(design).removeprefix(f"{problem.title}: "),
        verdict=verdict(design),
        notes=[
            *design.notes,
            *(f"{text[0].upper()}{text[1:]}." for text in remarks.cautions(design)),
        ],
        question=_question(problem),
        figures=[row for row in rows if row[0] not in hardware],
        resources=[row for row in rows if row[0] in hardware],
        response=picture(plot_response),
        degrees=picture(plot_error_against_degree),
        circuit=picture(plot_circuit),
        wigner=picture(plot_wigner),
        budget=None if problem.device is None else picture(plot_error_budget),
        angles=_angles(design),
        command=command_for(problem),
        repeatable=not design.method.endswith((remarks.INTERRUPTED, remarks.MOVED)),
    )
    write_atomically(path, page)
