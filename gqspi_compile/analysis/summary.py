"""A design in words."""

from ..printing import Rows, figure, seconds
from ..problem import Problem
from .evaluation import Evaluation

BASELINE_NAMES = {
    "guess": "guessing",
    "vacuum_homodyne": "homodyne, vacuum",
    "squeezed_homodyne": "homodyne, squeezed",
}


def cost_name(problem: Problem) -> str:
    if problem.max_false_alarm is not None:
        return "miss rate"
    return "error" if (problem.miss_cost, problem.false_alarm_cost) == (1, 1) else "cost"


def headline(design: Evaluation) -> str:
    p = design.problem
    title = f"{p.title}: " if p.title else ""
    return (
        f"{title}{p.protocol} circuit for a {p.signal} signal, degree {design.degree}, "
        f"kappa {design.kappa:.6g}"
    )


def gap_text(value: float, bound: float) -> str:
    """How far a figure is above its bound, relatively unless the bound is all but zero."""
    if bound < 1e-7:
        return f"{max(value - bound, 0):.1g}"
    gap = 100 * max(value / bound - 1, 0)
    return f"{gap:.2g}%" if gap < 10 else f"{gap:.0f}%"


def rows(design: Evaluation) -> Rows:
    p, used, name = design.problem, design.resources, cost_name(design.problem)
    table = [("error per shot", figure(design.p_err))]

    def add_bound(what: str, value: float, bound: float | None) -> None:
        if bound is not None:
            gap = f"the {what} is {gap_text(value, bound)} above it"
            table.append(("lower bound", f"{figure(bound)} (proven; {gap})"))

    add_bound("error", design.p_err, design.lower_bound)
    if name != "error":
        table.append((f"{name}, minimised", figure(design.cost)))
        add_bound(name, design.cost, design.cost_bound)
    if p.device is None and p.dephasing is not None:
        table.append(("without dephasing", figure(design.ideal_p_err)))
    for source, share in (design.error_budget or {}).items():
        table.append((f"  {source}", f"{share:.6f}" if source == "ideal" else f"{share:+.6f}"))
    if design.noise_blind_error is not None:
        table.append(("noise-blind design", f"{figure(design.noise_blind_error)} at this degree"))
    table += [
        ("misses", f"{figure(design.miss_rate)} of β inside"),
        ("false alarms", f"{figure(design.false_alarm_rate)} of β outside"),
    ]
    suffix = "" if name == "error" else f" ({name})"
    table += [
        (label, figure(getattr(design.baselines, key)) + suffix)
        for key, label in BASELINE_NAMES.items()
    ]
    gates = (
        f"{used.entanglers} entanglers of kick up to {used.largest_kick:.4g}, {used.pulses} pulses"
    )
    if p.device is not None and used.duration is not None:
        gates += f", {seconds(used.duration)} on {p.device.name} ({p.device.entangler})"
    table += [
        ("gates", gates),
        ("photons", f"{used.probe_photons:.3g} in the probe, {used.peak_photons:.3g} at the peak"),
    ]
    reading = f'bit {design.circuit.inside} means "inside"'
    offset = "" if design.angles is None else f", offset {design.angles.offset:.6g}"
    return [*table, ("outcome", reading + offset), *(("note", note) for note in design.notes)]
