"""A design in words: the answer first, then what it rests on."""

import shlex

from ..printing import Rows, Sections, figure, seconds, with_interval
from ..problem.describe import question_rows
from .advice import advice
from .evaluation import Alternative, Evaluation
from .remarks import qualifications
from .verdict import cost_name, verdict

__all__ = ["cost_name", "details", "error_text", "gap_text", "headline", "leading_rows"]

_SHARE_PLACES = 6
"""The most decimal places of a line of the budget. One that would print as zero is left out."""


def headline(design: Evaluation) -> str:
    """κ is named only where every gate has that kick. Elsewhere it may be merely nominal."""
    problem, kicks = design.problem, design.circuit.kicks
    title = f"{problem.title}: " if problem.title else ""
    size = f"kappa {design.kappa:.3g}" if design.angles else f"kicks up to {max(kicks):.3g}"
    device = "" if problem.device is None else f", on {problem.device.name}"
    return (
        f"{title}{len(kicks)} gates for a {problem.signal} signal{device} "
        f"({problem.protocol} protocol, degree {design.degree}, {size})"
    )


def _predicted(design: Evaluation, value: float) -> str:
    """An error on the design's device, to no more places than the device's uncertainty supports."""
    interval = design.error_interval
    return figure(value, None if interval is None else interval.decimals)


def _share_places(design: Evaluation) -> int:
    """A part of the error is better known than the whole, and gets one more place."""
    interval = design.error_interval
    return _SHARE_PLACES if interval is None else min(interval.decimals + 1, _SHARE_PLACES)


def _added(share: float, places: int) -> str:
    return ("-" if share < 0 else "+") + figure(abs(share), places)


def error_text(design: Evaluation) -> str:
    """`p_err`, with its interval if it has one."""
    interval = design.p_err_interval
    return figure(design.p_err) if interval is None else with_interval(design.p_err, *interval)


def _uncertainty(design: Evaluation) -> Rows:
    interval, device = design.error_interval, design.problem.device
    if interval is None or device is None or device.uncertainty is None:
        return []
    text = f"from the device's parameters, most of all {interval.leading}"
    if interval.leading in device.uncertainty.undetermined:
        text += ", which the calibration did not determine"
    return [("uncertainty", text)]


def leading_rows(design: Evaluation) -> Rows:
    """How often it is wrong, and whether anything simpler does better."""
    problem, name, held_out = design.problem, cost_name(design.problem), design.held_out
    if held_out is None:
        table = [
            ("error per shot", error_text(design)),
            *_uncertainty(design),
            ("verdict", verdict(design)),
        ]
    else:
        error = with_interval(held_out.error, *held_out.interval)
        table = [
            ("held-out error", f"{error} on {held_out.rows:,} rows that it did not see"),
            ("verdict", verdict(design)),
            *_held_out_rates(design),
            (
                "error on fitted rows",
                f"{error_text(design)}; the figures below are for these rows",
            ),
            *_uncertainty(design),
        ]
    if (claim := design.earlier_claim) is not None:
        table.insert(1, ("error as stored", f"{figure(claim.p_err)} (model: {claim.model})"))
    misses = f"{_predicted(design, design.miss_rate)} of the signals inside"
    alarms = f"{_predicted(design, design.false_alarm_rate)} of the signals outside"
    if problem.max_false_alarm is not None:
        misses += ", which is what was minimised"
        alarms += f", against a cap of {problem.max_false_alarm:g}"
    elif name != "error":
        costs = (
            f"{problem.miss_cost:g} for a miss and {problem.false_alarm_cost:g} for a false alarm"
        )
        table.append(("cost, minimised", f"{_predicted(design, design.cost)}, at {costs}"))
    table += [("misses", misses), ("false alarms", alarms)]
    if problem.device is None and problem.dephasing is not None:
        table.append(("without dephasing", figure(design.ideal_p_err)))
    return table + [("note", note) for note in qualifications(design)]


def _held_out_rates(design: Evaluation) -> Rows:
    """Under a cap or costs the two rates are what counts, and the fitted rows flatter them too."""
    errors = design.held_out_errors
    if errors is None or cost_name(design.problem) == "error":
        return []
    rates = f"misses {figure(errors.miss_rate)}, false alarms {figure(errors.false_alarm_rate)}"
    return [("held-out rates", rates)]


def details(design: Evaluation) -> Sections:
    """The sections that follow the leading rows. One with nothing to say is left out."""
    name = cost_name(design.problem)
    sections = [
        ("Question", _question(design)),
        (f"What a lab could do instead, and its {name}", _baselines(design, "rival")),
        (f"Limits on the {name}", _limits(design)),
        ("Where the error comes from", _budget(design)),
        ("What a miscalibration would add", _calibration(design)),
        ("Circuit", _circuit(design)),
    ]
    return [(heading, table) for heading, table in sections if table]


def gap_text(value: float, bound: float) -> str:
    """How far a figure is above its bound, relatively unless the bound is all but zero."""
    if bound < 1e-7:
        return f"{max(value - bound, 0):.1g}"
    gap = 100 * max(value / bound - 1, 0)
    return f"{gap:.2g}%" if gap < 10 else f"{gap:.0f}%"


def _question(design: Evaluation) -> Rows:
    problem = design.problem
    table = list(question_rows(problem))
    table += [(f"{key} read as", str(reading)) for key, reading in design.readings.items()]
    if (costs := design.phase_errors) is not None:
        about = "about " * costs.is_estimate
        errors = ", ".join(
            f"{about}{figure(error)} at {off}° off" for off, error in costs.errors.items()
        )
        table.append(
            ("phase", f"assumed known; the error is {errors}. For any phase, use --signal complex")
        )
    return table


def _baselines(design: Evaluation, role: str) -> Rows:
    return [
        (each.label, figure(each.cost)) for each in design.baselines.listed if each.role == role
    ]


def _limits(design: Evaluation) -> Rows:
    name, table = cost_name(design.problem), []
    bounds = [("lower bound", name, design.cost, design.cost_bound)]
    if name != "error":
        bounds.append(("bound on the error", "error", design.p_err, design.lower_bound))
    for label, what, value, bound in bounds:
        if bound is not None:
            gap = f"the {what} is {gap_text(value, bound)} above it"
            table.append((label, f"{figure(bound)} (proven for this protocol; {gap})"))
    photons = f"{design.resources.probe_photons:.3g} photons"
    for label, limit, meaning in (
        ("this probe", design.limits.own_probe, "under the best measurement there is (Helstrom)"),
        ("quantum limit", design.limits.quantum, f"for any probe of {photons} (proven)"),
    ):
        text = (
            f"left out: {limit.reason}" if limit.cost is None else f"{figure(limit.cost)} {meaning}"
        )
        table.append((label, text + (f" ({limit.caveat})" if limit.caveat else "")))
    table += _baselines(design, "limit")
    if (sentence := advice(design)) is not None:
        table.append(("to do better", sentence))
    return table


def _budget(design: Evaluation) -> Rows:
    places = _share_places(design)
    table = [
        (source, f" {figure(share, places)}" if source == "ideal" else _added(share, places))
        for source, share in (design.error_budget or {}).items()
        if source in ("ideal", "leakage") or round(share, places)
    ]
    if design.executed.is_miscalibrated:
        table.append(
            ("perfectly calibrated", f" {_predicted(design, design.nominal_p_err)} in all")
        )
    if design.noise_blind_error is not None:
        blind = _predicted(design, design.noise_blind_error)
        text = f" about {blind} in all, had the compiler ignored the noise"
        if design.problem.max_false_alarm is not None:
            text += "; that design need not keep the cap"
        table.append(("noise-blind design", text))
    return table


def _calibration(design: Evaluation) -> Rows:
    worst_first = sorted(design.calibration_costs, key=lambda cost: -cost.added_error)
    places = _share_places(design)
    return [
        (cost.label, f"{_added(cost.added_error, places)} at {cost.text}") for cost in worst_first
    ]


def _circuit(design: Evaluation) -> Rows:
    used, device = design.resources, design.problem.device
    gates = (
        f"{used.entanglers} entanglers of kick up to {used.largest_kick:.3g}, {used.pulses} pulses"
    )
    if device is not None and used.duration is not None:
        gates += f", {seconds(used.duration)} on {device.name} ({device.entangler})"
    photons = f"{used.probe_photons:.3g} in the probe, {used.peak_photons:.3g} at the peak"
    if used.largest_displacement is not None:
        photons += f"; the pulses reach a radius of {used.largest_displacement:.3g}"
    table = [
        ("gates", gates),
        ("photons", photons),
        ("outcome", f'bit {design.circuit.inside} means "inside"'),
    ]
    if device is not None and device.anharmonicity is not None:
        below = f"{abs(device.anharmonicity) / 1e6:g} MHz below its first"
        table.append(("qubit", f"read as a transmon, whose second transition lies {below}"))
    if device is not None:
        table.append(("model", design.model))
    if design.angles is not None:
        offset = design.problem.signal_units.format(design.angles.offset, digits=10)
        flags = (
            f"--kappa {design.kappa:.12g} --offset {shlex.quote(offset)} "
            f"--inside {design.circuit.inside}" + " --flip true" * design.angles.flip
        )
        table.append(("to reuse the angles", f"add {flags}"))
    return table + _choice(design)


def _choice(design: Evaluation) -> Rows:
    """The figure shown is the error, so any other that decided the order is named."""

    def described(each: Alternative) -> str:
        gates = f"{2 * each.degree} gates, kicks up to {each.kappa:.3g}"
        return f"{each.protocol} protocol, {gates}: error {_predicted(design, each.p_err)}"

    tried, name = design.alternatives, cost_name(design.problem)
    labels = (f"best of {len(tried)} tried", "came second")
    table = list(zip(labels, map(described, tried), strict=False))
    if table and design.request is not None and design.request.target_error is not None:
        table.append(("ranked by", "the fewest gates that reach the target error"))
    elif table and name != "error":
        table.append(("ranked by", f"the {name}"))
    return table
