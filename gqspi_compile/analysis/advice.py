"""How to do better: from the limits for ideal gates, and from the error budget on a device."""

from collections import Counter

from ..problem import Problem
from .evaluation import Evaluation
from .guessing import guessing_caution
from .limits import Limits

_NEGLIGIBLE = 1e-6
_SLIGHT = 0.03
"""A gain below this share of the cost is within the roughness of the overlap."""

_QUIET_GATES = 0.07
"""More gates paid wherever their noise made less than this share of the error.

It was measured in 50 cases: the presets and a noisier device, on ten questions.
"""
_DEEPEST_DOUBLED = 6
"""Doubling the degree was measured to pay up to here."""
_MOSTLY_OVERLAP = 0.5
"""Where the signals' overlap is above this share of the cost, more gates gain too little."""

_ROOM_TO_GAIN = 1.25
"""A cost this many times the limit for its photons leaves room for a better circuit."""

_DEEPEST_COMPARED = 13
"""Free kicks were compared with the paper's circuit up to this degree. In twenty such problems they
lowered the error by 14% to 63%, and in eighteen by over a fifth.
"""

_MOSTLY_IDEAL = 0.7
"""Where ideal gates make less than this share of the cost, it is the noise that matters."""

_REMEDIES = {
    "oscillator loss": "a longer oscillator_t1, with any oscillator_t2 that follows from it",
    "oscillator heating": "a lower heating_rate",
    "oscillator dephasing": "a longer oscillator_t2",
    "qubit relaxation": "a longer qubit_t1, with any qubit_t2 that follows from it",
    "qubit dephasing": "a longer qubit_t2",
    "readout": "a lower readout_0_as_1 and readout_1_as_0",
    "preparation": "a lower initial_excited",
    "miscalibration": "a lower rotation_error and kick_error",
}
"""The lines of the error budget that a device's key removes."""
_PART_OF = {"dephasing during displacements": "oscillator dephasing"}
_ONCE_A_SHOT = ("readout", "preparation")
"""The lines that do not grow with the number of gates."""


def advice(design: Evaluation) -> str | None:
    """A sentence on what would lower the cost, or None if the figures do not say."""
    ideal_cost = design.ideal_prediction.errors.cost(design.problem)
    if design.problem.device is None:
        return largest_step(design.limits, design.cost, ideal_cost)
    if design.cost < _NEGLIGIBLE:
        return None
    # The search has weighed the probe and its photons against the noise, and the limits have not.
    if design.cost - design.limits.overlap < _SLIGHT * design.cost:
        return _little_would_help(design.limits)
    return _other_gates(design) or _better_device(design)


def best_would_gain(design: Evaluation) -> bool:
    """Whether the design is like those that free kicks were measured to beat clearly."""
    problem = design.problem
    if (
        design.angles is None
        or design.alternatives
        or _wants_this_form(problem)
        or problem.dephasing_mode == "mirrored"
        or not 1 < design.degree <= _DEEPEST_COMPARED
        or guessing_caution(design) is not None
        or design.ideal_prediction.errors.cost(problem) < _MOSTLY_IDEAL * design.cost
    ):
        return False
    limits = (design.limits.quantum.cost, design.limits.own_probe.cost)
    limit = next((cost for cost in limits if cost is not None), None)
    return limit is not None and design.cost > _ROOM_TO_GAIN * limit + 1e-3


def _wants_this_form(problem: Problem) -> bool:
    """Whether the user stated something that only the paper's circuit has."""
    return problem.theta is not None or problem.offset != "auto" or problem.method != "convex"


def _other_gates(design: Evaluation) -> str | None:
    """The options to compile with, where the stated degree holds the design back."""
    problem, budget = design.problem, design.error_budget or {}
    asked = design.request or problem
    fixed = sum(budget.get(line, 0.0) for line in _ONCE_A_SHOT)
    from_gates = max(design.p_err - design.ideal_p_err - fixed, 0.0)
    if (
        _wants_this_form(problem)
        or design.status != "complete"
        or asked.degree != design.degree
        or design.degree > _DEEPEST_DOUBLED
        or from_gates > _QUIET_GATES * design.p_err
        or design.limits.overlap > _MOSTLY_OVERLAP * design.cost
        or design.held_out is not None  # More gates may only fit the samples more closely.
        or guessing_caution(design) is not None  # It names the cause itself.
    ):
        return None
    is_free = asked.protocol in ("free", "best")
    options = "--protocol best " * (not is_free) + f"--degree {2 * design.degree}"
    return (
        f"Compile with {options}: noise in the gates makes only {from_gates:.2g} of the error, so "
        "the device can afford more of them."
    )


def _better_device(design: Evaluation) -> str | None:
    added = Counter[str]()
    for line, share in (design.error_budget or {}).items():
        added.update({_PART_OF.get(line, line): share})
    worst = max(sorted(added.keys() - {"ideal", "interplay"}), key=added.__getitem__, default="")
    if worst not in _REMEDIES or added[worst] < _SLIGHT * design.p_err:
        return None
    remedy, device = _REMEDIES[worst], design.problem.device
    if worst == "oscillator dephasing" and device is not None and device.oscillator_dephasing:
        remedy = "a lower oscillator_dephasing"
    if worst == "oscillator dephasing" and design.problem.dephasing is not None:
        remedy += ", or less --dephasing"
    return (
        f"Of the device's faults, {worst} adds most to the error, {added[worst]:.2g} on its own. "
        f"The remedy is {remedy}."
    )


def _little_would_help(limits: Limits) -> str:
    return (
        "Little would help: the signals of the two answers overlap, and knowing the signal "
        f"exactly would still leave about {limits.overlap:.2g}."
    )


def largest_step(limits: Limits, cost: float, ideal_cost: float) -> str | None:
    """What would lower the cost the most, where a gate brings no noise of its own.

    The cost is a ladder. Dephasing lies between `cost` and `ideal_cost`, the readout between that
    and the probe's limit, the probe between the two limits, and only more photons remove the rest,
    down to the overlap of the two answers' signals, which nothing removes.
    """
    own, quantum = limits.own_probe.cost, limits.quantum.cost
    if own is None or cost < _NEGLIGIBLE:
        return None
    ideal_cost = min(max(ideal_cost, own), cost)
    noise = f"Less noise would help most: with ideal gates this design reaches {ideal_cost:.3g}."
    readout = (
        "A better readout (more or larger gates after the signal) would help most: the best "
        f"measurement of this probe reaches {own:.3g}."
    )
    gains = {noise: cost - ideal_cost, readout: ideal_cost - own}
    if quantum is None:
        either = (
            "A better probe, or more photons, would help most: no measurement of this probe gets "
            f"below {own:.3g}."
        )
        gains[either] = own - limits.overlap
    else:
        probe = (
            f"A better probe would help most: no measurement of this one gets below {own:.3g}, "
            f"where the limit for as many photons is {quantum:.3g}."
        )
        photons = f"More photons would help most: no probe with this many gets below {quantum:.3g}."
        gains |= {probe: own - quantum, photons: quantum - limits.overlap}
    if max(gains.values()) < _SLIGHT * cost:
        return _little_would_help(limits)
    return max(gains, key=gains.__getitem__)
