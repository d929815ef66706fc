"""Pick the route that a problem calls for."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ..circuit import Angles
from ..problem import Problem
from ..problem.units import internal
from ..workers import one_thread
from .families.family import probe_of
from .protocols.finding import Finding
from .protocols.papers import PapersCircuit, proven_bound
from .search.race import Standings
from .solution import Solution

if TYPE_CHECKING:
    from .protocols.free import FreeKicks

_EFFORT_BEFORE_PULSES = 0.05
"""On pulses the best ideal design is a poor start, so that search gets only this share."""


def solve(
    problem: Problem,
    degree: int,
    *,
    effort: float | None = None,
    tune: bool = True,
    or_less: bool = False,
    rival_kappa: float | None = None,
) -> Solution:
    """The best circuit found at `degree` or, on a device, `or_less`.

    With a device, `tune` also fits it to the full model of the noise, which is slow. With a
    `rival_kappa`, the paper's circuit at that κ runs in the same race as free kicks.
    """
    effort = problem.effort if effort is None else effort
    degrees = range(1 if or_less else degree, degree + 1)
    with one_thread():
        if problem.theta is not None:
            return _given(problem)
        protocol: PapersCircuit | FreeKicks = PapersCircuit(problem)
        if problem.protocol == "free":
            from .protocols import free  # It loads the compiler of kernels.

            protocol = free.FreeKicks.of(problem, degrees, effort, rival_kappa)
        if problem.device is None or problem.method != "convex":
            return protocol.ideal(degree, effort).solution()
        if tune:
            return _on_device(protocol, degrees, effort)
        return replace(protocol.untuned(degree, effort).solution(), cost=None)


def _on_device(protocol: "PapersCircuit | FreeKicks", degrees: range, effort: float) -> Solution:
    from .tuning.estimate import estimated_error  # These load the compiler of kernels.
    from .tuning.search import DeviceSearch

    assert protocol.problem.device is not None
    has_pulses, blind = protocol.problem.device.has_pulses, list[Finding]()

    def entrants(degree: int) -> Standings:
        blind.append(protocol.ideal(degree, (_EFFORT_BEFORE_PULSES if has_pulses else 1) * effort))
        return protocol.entrants(blind[0], degree, effort)

    def tuned(standings: Standings, method: str) -> Solution:
        finding = Finding(standings, protocol.nominal_kappa, f"{method} under noise")
        return replace(finding.solution(), cost=None)

    own, rivals = DeviceSearch(protocol, degrees, effort).run(entrants)
    if not blind:  # Ctrl-C came among the scouts.
        return tuned(own, "descent")
    untuned, rival = blind[0]._replace(rival=None), blind[0].rival
    estimate = estimated_error(untuned.best) if has_pulses else None
    return replace(
        tuned(own, f"{untuned.method}, then"),
        blind=replace(untuned.solution(), estimate=estimate),
        rival=tuned(rivals, f"{rival.method}, then") if rival and rivals.ranked else None,
    )


def _given(p: Problem) -> Solution:
    assert p.kappa is not None and p.theta is not None and p.phi is not None  # noqa: PT018
    offset, inside = 0.0 if p.offset == "auto" else p.offset, p.inside or 0
    angles = Angles(p.kappa, p.theta, p.phi, p.lambda0, offset, p.flip)
    # The bound for a fixed offset is of circuits that say "inside" there.
    says_inside = bool(inside) == p.flip
    rivals = p.replace(offset=internal(offset) if says_inside else "auto")
    bound = proven_bound(rivals, p.kappa, angles.degree)
    return Solution(angles.circuit(p.signal, inside, probe_of(p)), p.kappa, "given", angles, bound)
