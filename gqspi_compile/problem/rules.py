"""Which options go together. One that would be ignored is refused."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..files.schema import FieldError
from ..options import MAX_DEGREE
from .priors import Gaussian, Uniform

if TYPE_CHECKING:
    from .problem import Problem

MAX_REACH = 2000
MAX_SWINGS = 100_000
MAX_NONLINEAR_BETA = {"quadratic": 20.0, "squeeze": 4.0}


def is_noiseless(problem: Problem) -> bool:
    """Whether the gates run as written, with no device and no dephasing."""
    return problem.device is None and problem.dephasing is None


def has_programme(problem: Problem) -> bool:
    """Whether the linear programme applies: the paper's circuit, under a displacement."""
    return problem.signal == "displacement" and problem.protocol != "free"


def degree_limit(problem: Problem) -> tuple[int, str]:
    """The largest degree, and the feature that sets it."""
    limits = [
        (30, "the free protocol", problem.protocol == "free"),
        (40, f"a {problem.signal} signal", problem.signal != "displacement"),
        (40, "a device", problem.device is not None),
        (50, "Nelder-Mead", problem.method == "nelder-mead"),
        (200, "dephasing", problem.dephasing is not None),
        (MAX_DEGREE, "any design", True),
    ]
    return next((limit, reason) for limit, reason, applies in limits if applies)


def check(problem: Problem) -> None:
    for rule in (_extent, _depth, _size, _ignored, _dephasing):
        rule(problem)


def _extent(p: Problem) -> None:
    if p.range is None and isinstance(p.prior, Uniform):
        if p.signal != "displacement":
            raise FieldError("signal", f"a {p.signal} signal has no period, so it needs a range")
        if p.kappa is None:
            raise FieldError(
                "kappa", "give kappa, or a range from which the compiler can choose it"
            )
    low, high = p.support
    below = p.prior.mass_below(np.nextafter([low, high], [-np.inf, np.inf]))
    if not (low < high and below[0] < below[1]):
        raise FieldError("range", "the prior has no mass in the range")
    for start, end in p.bands:
        if end <= low or start >= high:
            raise FieldError(
                "bands", f"the band [{start:g}, {end:g}] lies outside the range [{low:g}, {high:g}]"
            )
    largest = max(-low, high) + 7 * p.signal_noise
    if largest > MAX_NONLINEAR_BETA.get(p.signal, np.inf):
        raise FieldError(
            "range",
            f"a {p.signal} signal must stay within the limit of "
            f"±{MAX_NONLINEAR_BETA[p.signal]:g}, "
            f"but reaches {largest:g}; narrow the range",
        )


def _depth(p: Problem) -> None:
    degree = p.degree
    if (p.theta is None) != (p.phi is None):
        raise FieldError("theta", "give theta and phi together")
    if p.theta is not None and p.phi is not None:
        degree = len(p.theta) - 1
        if len(p.phi) != len(p.theta):
            raise FieldError("phi", f"theta has {len(p.theta)} angles and phi has {len(p.phi)}")
        if p.degree not in (None, degree):
            raise FieldError(
                "degree", f"degree {p.degree} does not match the {degree + 1} angles in theta"
            )
        if p.kappa is None:
            raise FieldError("theta", "your own angles need the kappa that they were found for")
    if p.degree is not None and p.target_error is not None:
        raise FieldError("target_error", "give degree or target_error, not both")
    if degree is None and p.target_error is None and p.device is None:
        raise FieldError(
            "degree", "give degree or target_error, or a device to choose the degree for"
        )
    limit, reason = degree_limit(p)
    if degree is not None and degree > limit:
        raise FieldError(
            "degree",
            f"degree must be at most the limit of {limit} for {reason}, but was {degree}",
        )
    if isinstance(p.dephasing, tuple):
        if degree is None:
            raise FieldError("dephasing", "a list of dephasing angles needs a fixed degree")
        wanted = degree if p.dephasing_mode == "mirrored" else 2 * degree
        if len(p.dephasing) != wanted:
            raise FieldError(
                "dephasing",
                f"{p.dephasing_mode} dephasing at degree {degree} needs {wanted} angles, "
                f"but had {len(p.dephasing)}",
            )


def _size(p: Problem) -> None:
    degree = (p.degree or 1) if p.theta is None else len(p.theta) - 1
    reach = degree * max(p.kappa or 0.0, p.max_kick or 0.0)
    if reach > MAX_REACH:
        raise FieldError(
            "kappa", f"kappa times the degree is {reach:g}, past the limit of {MAX_REACH}"
        )
    simple = p.protocol != "free" and is_noiseless(p)
    swings, limit = reach * np.ptp(p.support) / np.pi, MAX_SWINGS if simple else MAX_SWINGS // 100
    if swings > limit:
        raise FieldError(
            "range",
            f"the response could swing {swings:.3g} times across the range, past the limit of "
            f"{limit:,}; narrow the range or lower the kicks",
        )


def _ignored(p: Problem) -> None:
    own, free = p.theta is not None, p.protocol == "free"
    weighted = (p.miss_cost, p.false_alarm_cost) != (1, 1)
    capped = p.max_false_alarm is not None
    cases = [
        ("max_kick", p.max_kick is not None and not free, f"by the {p.protocol} protocol"),
        ("offset", p.offset != "auto" and free, "by the free protocol, which finds its own"),
        ("method", p.method != "convex" and free, "by the free protocol"),
        (
            "offset",
            p.offset not in ("auto", 0) and p.signal != "displacement",
            f"for a {p.signal} signal, where it would change the size of the kicks",
        ),
        ("miss_cost", weighted and capped, "under max_false_alarm, as would false_alarm_cost"),
        ("max_false_alarm", capped and p.method == "nelder-mead", "by Nelder-Mead"),
        ("lambda0", p.lambda0 != 0 and not own, "without theta and phi"),
        ("target_error", p.target_error is not None and own, "with your own angles"),
        ("max_false_alarm", capped and own, "with your own angles"),
        ("method", p.method != "convex" and own, "with your own angles"),
        ("effort", p.effort != 1 and own, "with your own angles"),
        ("protocol", p.protocol != "gqspi" and own, "with your own angles"),
    ]
    for key, ignored, when in cases:
        if ignored:
            raise FieldError(key, f"{key} would be ignored {when}; leave it out")


def _dephasing(p: Problem) -> None:
    mirrored, per_gate = p.dephasing_mode == "mirrored", p.dephasing_draw == "per-gate"
    if mirrored and p.dephasing is None:
        raise FieldError("dephasing_mode", "dephasing_mode would be ignored without dephasing")
    if per_gate and not isinstance(p.dephasing, Gaussian):
        raise FieldError(
            "dephasing_draw", "dephasing_draw would be ignored without dephasing gaussian:MEAN,SD"
        )
    if mirrored and (per_gate or p.protocol == "free" or p.device is not None):
        raise FieldError(
            "dephasing_mode",
            "mirrored dephasing undoes each turn in G⁻¹, which cannot be "
            "done on a device, in the "
            "free protocol or with a fresh draw at each gate; use accumulating",
        )
