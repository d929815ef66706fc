"""The protocol "best": free kicks as large as are allowed, in one race with the paper's circuit."""

from collections.abc import Iterator
from contextlib import suppress

from ..analysis.evaluation import Alternative
from ..errors import InputError
from ..problem import Problem
from ..problem.rules import degree_limit
from ..problem.units import internal
from ..solver.depth import IDEAL_DEGREE, USUAL_DEGREE
from ..solver.protocols.papers import PapersCircuit
from ..workers import one_thread
from .assemble import designs_at
from .design import Design
from .target import least_for_target

_LARGEST_KICK = 10.0
"""The most that `max_kick` may be."""


def best_design(request: Problem) -> Design:
    """The lowest cost or, with a target error, the fewest gates that reach it."""

    def rank(design: Design) -> tuple[float, ...]:
        return design.cap_excess, design.degree if request.target_error else 0, design.cost

    found = sorted(_finalists(request), key=rank)
    tried = tuple(
        Alternative(one.problem.protocol, one.degree, _largest_kick(one), one.p_err)
        for one in found
    )
    status = "interrupted" if any(one.status == "interrupted" for one in found) else "complete"
    return found[0].restated(alternatives=tried, request=request, status=status)


def _finalists(request: Problem) -> list[Design]:
    """Free kicks include the paper's circuit, so that is searched apart only past their limits."""
    usual = USUAL_DEGREE if request.device or request.target_error else IDEAL_DEGREE
    with one_thread():
        kappa = request.kappa or PapersCircuit(request).quick_kappa(
            min(request.degree or usual, usual)
        )
    found, refusals = list[Design](), list[InputError]()
    for largest in _largest_kicks(request, kappa):
        try:
            found = _searched(_resolved(request, "free", max_kick=largest), request, kappa)
            break
        except InputError as refusal:
            refusals.append(refusal)
    if any(one.status == "interrupted" for one in found):
        return found
    is_deeper = found and not request.device and (request.degree or 0) > found[0].degree
    if not found or is_deeper or request.target_error:
        try:
            is_held = request.max_kick is not None
            papers = _papers(request, kappa) if is_held else _resolved(request, "gqspi")
            found = [*found[:1], *_searched(papers, request)]
        except InputError as refusal:
            refusals.append(refusal)
        except KeyboardInterrupt:
            if not found:
                raise
            return [found[0].restated(status="interrupted")]
    if not found:
        raise refusals[0]
    return found


def _largest_kicks(request: Problem, kappa: float) -> Iterator[float | None]:
    """The widest limit, and then the default one, for a range too wide to simulate large kicks."""
    if request.max_kick is not None:
        yield request.max_kick
        return
    device = request.device
    widest = device.max_kick if device and device.max_kick else request.kick_limit
    if kappa < widest:
        yield min(widest, _LARGEST_KICK)
    yield None


def _resolved(request: Problem, protocol: str, **changes: object) -> Problem:
    if request.target_error is not None or request.device is not None:
        return request.replace(protocol=protocol, degree=None, **changes)
    shallow = request.replace(protocol=protocol, degree=1, **changes)
    return shallow.replace(degree=min(request.degree or IDEAL_DEGREE, degree_limit(shallow)[0]))


def _papers(request: Problem, kappa: float) -> Problem:
    """The question for the paper's circuit, at κ or at the stated limit on kicks."""
    kappa = min(kappa, request.max_kick or kappa)
    fixed = {} if kappa == request.kappa else {"kappa": kappa, "range": internal(request.support)}
    return _resolved(request, "gqspi", max_kick=None, **fixed)


def _searched(problem: Problem, request: Problem, rival_kappa: float | None = None) -> list[Design]:
    if problem.target_error is not None:
        return [least_for_target(problem)]
    rival = None
    with suppress(InputError):  # The paper's circuit cannot be asked this question.
        rival = rival_kappa and _papers(request, rival_kappa)
    limit = degree_limit(problem)[0]
    degree = problem.degree or min(request.degree or limit, limit)
    return designs_at(problem, degree, or_less=problem.device is not None, rival=rival or None)


def _largest_kick(design: Design) -> float:
    return design.kappa if design.angles else max(design.circuit.kicks)
