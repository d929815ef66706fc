"""Designs of one problem at several degrees, each solved once, on the way to a target error."""

from collections.abc import Callable

from ..bisection import doublings, least
from ..errors import CapError
from ..problem import Problem
from ..problem.rules import degree_limit
from ..solver.depth import deepest_for_cap, is_too_shallow
from .assemble import design_at
from .design import Design

_QUICK_EFFORT = 0.12
"""The share of the effort for a degree that is only being considered."""


class Interrupted(Exception):
    """Ctrl-C cut the search short."""

    def __init__(self, best: Design) -> None:
        self.best = best


class Attempts:
    """A request for a degree below `lowest` is answered with the design at `lowest`."""

    def __init__(self, problem: Problem, advance: Callable[[], object]) -> None:
        self.problem, self._advance = problem, advance
        self._designs: dict[tuple[int, bool], Design] = {}
        self.lowest = 1

    def quick(self, degree: int) -> Design:
        """With few starts and no slow tuning, for a degree that is only being considered."""
        return self._at(degree, full=False)

    def full(self, degree: int) -> Design:
        return self._at(degree, full=True)

    def is_too_shallow(self, degree: int) -> bool:
        """Whether the circuit cannot yet see the question, as with a narrow band."""
        cost = self.quick(degree).ideal_prediction.errors.cost(self.problem)
        return is_too_shallow(self.problem, degree, cost)

    def skip_those_over_cap(self) -> None:
        """A fixed offset always says "inside", which a shallow circuit cannot keep under a cap."""
        cap = self.problem.max_false_alarm
        if cap is None or self.problem.offset == "auto":
            return

        def holds(degree: int) -> bool:
            try:
                self.quick(degree)
            except CapError:
                return False
            return True

        limit = min(degree_limit(self.problem)[0], deepest_for_cap(self.problem))
        for too_low, degree in doublings(limit):
            if holds(degree):
                self.lowest = least(holds, too_low, degree)
                return
        raise CapError(
            f"found no design up to degree {limit} that keeps false alarms at or below "
            f"{cap:g} with this offset; use offset auto, raise the cap or give a degree"
        )

    def _at(self, degree: int, *, full: bool) -> Design:
        degree = max(degree, self.lowest)
        if (degree, full) not in self._designs:
            effort = self.problem.effort * (1 if full else _QUICK_EFFORT)
            try:
                design = design_at(self.problem, degree, effort=effort, tune=full)
            except KeyboardInterrupt:
                if not self._designs:
                    raise
                raise self._interruption() from None
            self._designs[degree, full] = design
            if design.status == "interrupted":
                raise self._interruption()
            self._advance()
        return self._designs[degree, full]

    def _interruption(self) -> BaseException:
        allowed = [design for design in self._designs.values() if not design.cap_excess]
        if not allowed:
            return KeyboardInterrupt()
        best = min(allowed, key=lambda design: design.cost)
        return Interrupted(best.restated(status="interrupted"))
