"""A design in words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..printing import Rows, figure, seconds
from ..problem import Problem
from ..problem.priors import Samples, Uniform
from ..problem.risk import is_inside, is_scored, mass_below

if TYPE_CHECKING:
    from .design import Design

BASELINE_NAMES = {
    "guess": "guessing",
    "vacuum_homodyne": "homodyne, vacuum",
    "squeezed_homodyne": "homodyne, squeezed",
}


def cost_name(problem: Problem) -> str:
    if problem.max_false_alarm is not None:
        return "miss rate"
    return "error" if (problem.miss_cost, problem.false_alarm_cost) == (1, 1) else "cost"


def headline(design: Design) -> str:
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


def rows(design: Design) -> Rows:
    p, used, name = design.problem, design.resources, cost_name(design.problem)
    table = [("error per shot", figure(design.p_err))]

    def add_bound(what: str, value: float, bound: float | None) -> None:
        if bound is not None:
            table.append(
                (
                    "lower bound",
                    f"{figure(bound)} (proven; the {what} is {gap_text(value, bound)} above it)",
                )
            )

    add_bound("error", design.p_err, design.lower_bound)
    if name != "error":
        table.append((f"{name}, minimised", figure(design.cost)))
        add_bound(name, design.cost, design.cost_bound)
    if p.device is None and p.dephasing is not None:
        table.append(("without dephasing", figure(design.ideal_p_err)))
    if design.noise_blind_error is not None:
        table.append(("noise-blind design", figure(design.noise_blind_error)))
    for source, share in (design.error_budget or {}).items():
        table.append((f"  {source}", f"{share:{' ' if source == 'ideal' else '+'}.6f}".strip()))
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


def notes(design: Design) -> Iterator[str]:
    p, bound = design.problem, design.cost_bound
    if (
        bound is not None
        and design.cost > 1.01 * bound + 1e-7
        and design.kappa * design.degree > 0.02
    ):
        yield (
            "At this kappa the bound is true but not tight: it ignores the probe's width. "
            "The design is not proven best."
        )
    if p.signal != "displacement" and design.angles and design.kappa > 1 / (2 * design.degree):
        yield (
            "kappa is past the paper's frame condition, kappa <= 1/2d = "
            f"{1 / (2 * design.degree):.3g}. "
            "The response is exact regardless."
        )
    winners = [
        label
        for key, label in (
            ("guess", "guessing"),
            ("vacuum_homodyne", "the vacuum"),
            ("squeezed_homodyne", "a squeezed probe with as many photons"),
        )
        if getattr(design.baselines, key) < design.cost * (1 - 1e-4) - 1e-9
    ]
    if winners[:1] == ["guessing"]:
        yield "Guessing beats this design."
    elif winners:
        yield f"Ideal homodyne detection on {winners[0]} beats this design."


def cautions(design: Design) -> Iterator[str]:
    """Signs that the problem may not be the one that was meant."""
    p = design.problem
    low, high = p.support
    for start, end in p.bands if p.range is not None or isinstance(p.prior, Uniform) else ():
        slack = 1e-9 * (high - low)
        if -np.inf < start < low - slack or high + slack < end < np.inf:
            yield (
                f"the band [{start:g}, {end:g}] reaches past the range [{low:g}, {high:g}]; "
                "only the part within it counts"
            )
            break
    if isinstance(p.prior, Samples) and len(p.prior.values) < 100 * design.degree:
        yield (
            f"the design is fitted to only {len(p.prior.values):,} samples, and the error and its "
            "bound hold for those; expect more error on fresh signals"
        )
    period = np.pi / design.kappa
    if (
        p.signal == "displacement"
        and design.angles
        and p.kappa
        and high - low > period * (1 + 1e-9)
    ):
        edges = np.linspace(low, high, 20_001)
        betas, weights = (edges[1:] + edges[:-1]) / 2, np.diff(mass_below(p, edges))
        start = edges[np.argmax(mass_below(p, edges + period) - mass_below(p, edges))]
        beyond = weights * ((betas < start) | (betas > start + period))
        wrong = is_scored(p, betas) * np.abs(is_inside(p, betas) - design._ideal.received(betas))
        if beyond @ wrong > 0.05 * design.ideal_p_err + 1e-6:
            yield (
                f"aliasing matters: {beyond.sum():.1%} of the prior lies beyond one period "
                f"(pi/kappa = {period:.6g}) and causes about {beyond @ wrong:.2g} of the error, "
                "which counts it; leave kappa out to have it chosen"
            )
