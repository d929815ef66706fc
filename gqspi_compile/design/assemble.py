"""Solve at one degree, and confirm what the solver claims by routes that it did not use."""

import math
from dataclasses import replace

from ..analysis.evaluation import Status
from ..analysis.resources import resources_of
from ..analysis.summary import cost_name
from ..circuit import Circuit, Rotate
from ..errors import CapError, InputError, confirm
from ..problem import Problem
from ..problem.rules import PLAIN_ERROR, has_programme, is_noiseless
from ..solver import Solution, solve
from ..solver.protocols.papers import proven_bound
from .design import Design

_TRIES_AT_CAP = 4
_LEAST_CAP = 1e-6
"""The least that a problem may state."""
_FAR_BEHIND = 1.15
"""A blind design whose estimate is so many times the tuned one's error cannot win, as estimates
are within 5%. Its waveforms, which hold many photons, are then not simulated.
"""
_MOST_BLIND_PHOTONS = 30
"""At its peak. More take longer to simulate than a search does, and do not survive the pulses."""


def design_at(
    problem: Problem, degree: int, *, effort: float | None = None, tune: bool = True
) -> Design:
    return designs_at(problem, degree, effort=effort, tune=tune)[0]


def designs_at(
    problem: Problem,
    degree: int,
    *,
    effort: float | None = None,
    tune: bool = True,
    or_less: bool = False,
    rival: Problem | None = None,
) -> list[Design]:
    """The design, and then any for the `rival`: the same question, put to the paper's circuit.

    The other arguments are those of `solve`.
    """
    cap, aim, rival_kappa = problem.max_false_alarm, problem, rival.kappa if rival else None
    for _ in range(_TRIES_AT_CAP):
        solution = solve(
            aim, degree, effort=effort, tune=tune, or_less=or_less, rival_kappa=rival_kappa
        )
        design = confirmed(problem, solution, same_cap=aim is problem)
        if cap is None or not design.cap_excess or (problem.device is not None and not tune):
            if rival is None or solution.rival is None:
                return [design]
            second = confirmed(rival, solution.rival, same_cap=aim is problem)
            return [design, second] if _can_be_simulated(second) else [design]
        degree, or_less = design.degree, False
        # The solver's model left something out, such as dephasing: aim lower by what it added.
        lowered = (aim.max_false_alarm or cap) - 1.1 * design.cap_excess - 1e-4 * cap
        if solution.interrupted:
            raise KeyboardInterrupt  # What it had reached breaks the cap, so nothing can be kept.
        if lowered < _LEAST_CAP:
            break
        aim = problem.replace(max_false_alarm=lowered)
    remedy = "lower the noise" if problem.offset == "auto" else "the degree, or use offset auto"
    raise CapError(
        f"found no design of degree {degree} that keeps false alarms at or below {cap:g}; the best "
        f"has {design.false_alarm_rate:.3g}. Raise the cap or {remedy}"
    )


def confirmed(problem: Problem, solution: Solution, *, same_cap: bool = True) -> Design:
    method = solution.method
    status: Status = "interrupted" if solution.interrupted else "complete"
    design = Design(
        problem, solution.circuit, solution.kappa, method, solution.angles, status=status
    )
    if solution.blind is not None:
        return _best_on_device(design, confirmed(problem, solution.blind), solution.blind.estimate)
    cost, scale = (
        design.ideal_prediction.errors.cost(problem),
        max(problem.miss_cost, problem.false_alarm_cost),
    )
    if solution.cost is not None:
        confirm(
            "the error", cost - solution.cost, scale * (1e-8 if has_programme(problem) else 1e-4)
        )
    if not is_noiseless(problem) or solution.cost_bound is None:
        return design
    bound: float | None = solution.cost_bound
    if cost_name(problem) != "error":
        plain = problem.replace(**PLAIN_ERROR)
        bound = proven_bound(plain, design.kappa, design.degree)
    confirm("the error and its bound", max(0.0, (bound or 0.0) - design.p_err), 1e-9)
    cost_bound = min(solution.cost_bound, cost) if same_cap else None
    return design.restated(lower_bound=min(bound or 0.0, design.p_err), cost_bound=cost_bound)


def _best_on_device(tuned: Design, blind: Design, estimate: float | None) -> Design:
    """The better of the two, with the better choice of bits.

    A design that ignores the noise may hold too many photons to simulate. It is then left out.
    """

    def rank(design: Design) -> tuple[float, float]:
        return design.cap_excess, design.cost

    def with_each_reading(design: Design) -> list[Design]:
        device = design.problem.device
        is_uneven = device is not None and device.readout_0_as_1 != device.readout_1_as_0
        return (
            [design, _flipped(design)]
            if is_uneven and design.problem.offset == "auto"
            else [design]
        )

    # The search has tried both readings of free kicks.
    readings = with_each_reading(tuned) if tuned.angles else [tuned]
    best = min(readings, key=rank)
    if estimate is not None and estimate > _FAR_BEHIND * best.p_err and not best.cap_excess:
        return best.restated(noise_blind_error=estimate)
    if _is_too_bright(blind, tuned) or not _can_be_simulated(blind):
        return best
    if rank(blind) < rank(tuned):
        best = min([best, *with_each_reading(blind)], key=rank)
    return best.restated(method=tuned.method, status=tuned.status, noise_blind_error=blind.p_err)


def _can_be_simulated(design: Design) -> bool:
    try:
        return math.isfinite(design.p_err)
    except InputError:
        return False


def _is_too_bright(blind: Design, tuned: Design) -> bool:
    """Whether waveforms would take far longer to simulate for the blind design than for its own."""
    if blind.problem.device is None or not blind.problem.device.has_pulses:
        return False
    most = max(_MOST_BLIND_PHOTONS, 2 * tuned.resources.peak_photons)
    return (
        resources_of(
            blind.circuit, blind.problem.replace(device=None, degree=blind.degree)
        ).peak_photons
        > most
    )


def _flipped(design: Design) -> Design:
    """The same decision with the bits swapped, which costs no gate. Readout is seldom even, and
    the commoner answer should be the bit that is read more surely.
    """
    *ops, last, measure = design.circuit.ops
    assert isinstance(last, Rotate)
    circuit = Circuit(
        (*ops, last.flipped, measure), 1 - design.circuit.inside, design.circuit.probe
    )
    return replace(
        design,
        circuit=circuit,
        angles=design.angles and replace(design.angles, flip=not design.angles.flip),
    )
