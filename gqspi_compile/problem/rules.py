"""Which options go together. One that would be ignored is refused."""

import math

import numpy as np

from ..errors import FieldError
from ..options import MAX_DEGREE
from .priors import Gaussian, Uniform, UniformArea
from .quadrature import NOISE_SDS
from .regions import Traced
from .statement import Statement
from .visibility import check_both_answers, check_visible

MAX_REACH = 2000
"""Of the kicks on one side of the signal, added up. The position grid grows with it."""
MAX_OSCILLATIONS = 100_000
"""Of the response across the range, for the paper's circuit with ideal gates."""
MAX_SIMULATED_OSCILLATIONS = 1000
"""Where each value is simulated gate by gate."""
MAX_RADIAL_OSCILLATIONS = 250
"""From the origin to the rim of a complex signal's range. The points grow as its square."""
PLAIN_ERROR = {"miss_cost": 1, "false_alarm_cost": 1, "max_false_alarm": None}
"""The options with which a problem's cost is its error."""


def is_noiseless(problem: Statement) -> bool:
    """Whether the gates run as written, with no device and no dephasing."""
    return problem.device is None and problem.dephasing is None


def has_programme(problem: Statement) -> bool:
    """Whether the linear programme applies: the paper's circuit, under a displacement."""
    return problem.signal_kind.is_periodic and problem.protocol in ("gqspi", "qspi")


def degree_limit(problem: Statement) -> tuple[int, str]:
    """The largest degree, and the feature that sets it."""
    kind = problem.signal_kind
    has_free_kicks = problem.protocol in ("free", "best")
    is_slow = not (kind.is_periodic or (kind.translates and has_free_kicks))
    limits = [
        (40, f"a {problem.signal} signal", is_slow),
        (40, "a device", problem.device is not None),
        (50, "the free protocol", problem.protocol == "free"),
        (50, f"a {problem.signal} signal", not kind.is_periodic),
        (50, "Nelder-Mead", problem.method == "nelder-mead"),
        (200, "dephasing", problem.dephasing is not None),
        (MAX_DEGREE, "any design", True),
    ]
    return next((limit, reason) for limit, reason, applies in limits if applies)


def check(problem: Statement) -> None:
    """Raise a `FieldError` at the first fault. The slow checks come last."""
    for rule in (_question, _extent, _depth, _size, _ignored, _dephasing):
        rule(problem)
    check_both_answers(problem)
    check_visible(problem)


def _question(p: Statement) -> None:
    stated = [key for key in ("bands", "regions", "classes") if getattr(p, key)]
    if not stated:
        others = "regions or classes" if p.signal_kind.is_complex else "classes"
        raise FieldError("bands", f"bands is required, or {others} in its place")
    if len(stated) > 1:
        raise FieldError(stated[1], f"give {stated[0]} or {stated[1]}, not both")
    if p.signal_kind.is_complex:
        least = p.prior.mean if isinstance(p.prior, Gaussian) else p.prior.support[0]
        if -math.inf < least < 0:
            raise FieldError(
                "prior",
                f"the prior has a negative amplitude, {p.signal_units.format(least)}; for a "
                "complex signal it is of the size |α|",
            )
    elif isinstance(getattr(p.prior, "rest", p.prior), UniformArea):
        raise FieldError("prior", "uniform-area needs signal complex; use uniform")


def _extent(p: Statement) -> None:
    kind, units = p.signal_kind, p.signal_units
    if p.classes is not None:
        _rows_in_range(p)
    else:
        _prior_in_range(p)
    low, high = p.support
    largest = max(-low, high) + NOISE_SDS * p.signal_noise
    if p.classes is not None:
        largest = max(largest, float(np.abs(p.classes.values).max()))
    if largest > kind.limit and not kind.is_periodic:
        raise FieldError(
            "range",
            f"a {p.signal} signal must stay within the limit of ±{units.format_width(kind.limit)}, "
            f"but reaches {units.format_width(largest)}; narrow the range",
        )
    if isinstance(p.regions, Traced) and high > p.regions.sizes[-1] * (1 + 1e-12):
        raise FieldError("range", "the function was traced over less than the range; give it again")


def _rows_in_range(p: Statement) -> None:
    assert p.classes is not None
    low, high = p.support
    if not low < high:
        raise FieldError("classes", "the rows to fit all have one value; give more samples")
    if p.range and not low <= p.classes.sizes.min() <= p.classes.sizes.max() <= high:
        spread = p.signal_units.format_interval(p.classes.sizes.min(), p.classes.sizes.max())
        raise FieldError("range", f"the range must hold every row of the classes, {spread}")


def _prior_in_range(p: Statement) -> None:
    kind, units = p.signal_kind, p.signal_units
    if p.range is None and math.isinf(p.prior.support[1]):
        if not kind.is_periodic:
            raise FieldError("signal", f"a {p.signal} signal has no period, so it needs a range")
        if p.kappa is None:
            raise FieldError(
                "kappa", "give kappa, or a range from which the compiler can choose it"
            )
    low, high = p.support
    if low == high and p.prior.support == p.support:
        raise FieldError("prior", "the prior has one value only, so there is nothing to decide")
    below = p.prior.mass_below(np.nextafter([low, high], [-np.inf, np.inf]))
    if not (low < high and below[0] < below[1]):
        raise FieldError("range", "the prior has no mass in the range")
    for start, end in p.bands:
        holds_single_value = np.any((p.prior.atoms[0] >= start) & (p.prior.atoms[0] <= end))
        if end < low or start > high or ((end == low or start == high) and not holds_single_value):
            raise FieldError(
                "bands",
                f"the band {units.format_interval(start, end)} lies outside the range "
                f"{units.format_interval(low, high)}",
            )


def _depth(p: Statement) -> None:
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
    is_searched = p.protocol == "best" or (p.protocol == "free" and p.range and p.max_kick)
    if degree is None and p.target_error is None and p.device is None and not is_searched:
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
        if degree is None or p.protocol == "best":
            raise FieldError("dephasing", "a list of dephasing angles needs a fixed degree")
        wanted = degree if p.dephasing_mode == "mirrored" else 2 * degree
        if len(p.dephasing) != wanted:
            raise FieldError(
                "dephasing",
                f"{p.dephasing_mode} dephasing at degree {degree} needs {wanted} angles, "
                f"but had {len(p.dephasing)}",
            )


def _size(p: Statement) -> None:
    kind, degree = p.signal_kind, (p.degree or 1) if p.theta is None else len(p.theta) - 1
    has_free_kicks = p.protocol == "free"
    reach = degree * max(p.kappa or 0.0, p.max_kick or 0.0)
    if kind.is_complex and has_free_kicks:
        reach = degree * p.kick_limit
    if reach > MAX_REACH:
        raise FieldError(
            "kappa", f"kappa times the degree is {reach:g}, past the limit of {MAX_REACH}"
        )
    low, high = p.support
    if kind.is_complex:
        width, limit = math.sqrt(2) * high, MAX_RADIAL_OSCILLATIONS
    elif is_noiseless(p) and not has_free_kicks:
        width, limit = high - low, MAX_OSCILLATIONS
    else:
        width, limit = high - low, MAX_SIMULATED_OSCILLATIONS
    if (oscillations := reach * width / np.pi) > limit:
        raise FieldError(
            "range",
            f"the response could oscillate {oscillations:.3g} times across the range, past the "
            f"limit of {limit:,}; narrow the range or lower the kicks",
        )


def _ignored(p: Statement) -> None:
    own, free = p.theta is not None, p.protocol in ("free", "best")
    weighted = (p.miss_cost, p.false_alarm_cost) != (1, 1)
    capped, labelled = p.max_false_alarm is not None, p.classes is not None
    phased, by_protocol = not isinstance(p.phase, Uniform), f"by the {p.protocol} protocol"
    cases = [
        ("phase", phased and not p.signal_kind.is_complex, "unless the signal is complex"),
        ("phase", phased and labelled, "with classes, whose values have their own phases"),
        ("prior", p.prior != Uniform() and labelled, "with classes, which are their own prior"),
        ("guard", p.guard > 0 and labelled, "with classes, which have no edges"),
        (
            "guard",
            p.guard > 0 and isinstance(p.regions, Traced),
            "with a function, whose edges are not known exactly",
        ),
        ("max_kick", p.max_kick is not None and not free, by_protocol),
        ("offset", p.offset != "auto" and free, f"{by_protocol}, which finds its own"),
        ("method", p.method != "convex" and free, by_protocol),
        (
            "offset",
            p.offset not in ("auto", 0) and not p.signal_kind.is_periodic,
            f"for a {p.signal} signal, whose circuit has no offset",
        ),
        ("miss_cost", weighted and capped, "under max_false_alarm, as would false_alarm_cost"),
        ("max_false_alarm", capped and p.method == "nelder-mead", "by Nelder-Mead"),
        ("lambda0", p.lambda0 != 0 and not own, "without theta and phi"),
        ("inside", p.inside is not None and not own, "without theta and phi"),
        ("flip", p.flip and not own, "without theta and phi"),
        ("target_error", p.target_error is not None and own, "with your own angles"),
        ("max_false_alarm", capped and own, "with your own angles"),
        ("method", p.method != "convex" and own, "with your own angles"),
        ("effort", p.effort != 1 and own, "with your own angles"),
        ("protocol", p.protocol != "gqspi" and own, "with your own angles"),
    ]
    for key, ignored, when in cases:
        if ignored:
            raise FieldError(key, f"{key} would be ignored {when}; leave it out")


def _dephasing(p: Statement) -> None:
    mirrored, per_gate = p.dephasing_mode == "mirrored", p.dephasing_draw == "per-gate"
    if mirrored and p.dephasing is None:
        raise FieldError("dephasing_mode", "dephasing_mode would be ignored without dephasing")
    if per_gate and not isinstance(p.dephasing, Gaussian):
        raise FieldError(
            "dephasing_draw", "dephasing_draw would be ignored without dephasing gaussian:MEAN,SD"
        )
    if mirrored and (per_gate or p.protocol in ("free", "best") or p.device is not None):
        raise FieldError(
            "dephasing_mode",
            "mirrored dephasing undoes each turn in G⁻¹, which cannot be done on a device, with "
            "free kicks or with a fresh draw at each gate; use accumulating",
        )
