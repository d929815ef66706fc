"""Designs of one problem at several degrees, each solved once."""

from collections.abc import Callable
from dataclasses import replace

from ..bisection import doublings, least
from ..errors import CapError
from ..problem import Problem
from ..problem.rules import degree_limit
from .assemble import design_at
from .design import Design
from .remarks import INTERRUPTED

_QUICK_EFFORT = 0.12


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

        # The programme rules a degree out at once. Other signals need a slow search at each.
        deepest = 256 if self.problem.signal == "displacement" else 12
        limit = min(degree_limit(self.problem)[0], deepest)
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
            if design.method.endswith(INTERRUPTED):
                raise self._interruption()
            self._advance()
        return self._designs[degree, full]

    def _interruption(self) -> BaseException:
        allowed = [design for design in self._designs.values() if not design.cap_excess]
        if not allowed:
            return KeyboardInterrupt()
        best = min(allowed, key=lambda design: design.cost)
        return Interrupted(
            replace(best, method=best.method.removesuffix(INTERRUPTED) + INTERRUPTED)
        )


def too_shallow(design: Design) -> bool:
    """Whether the circuit cannot yet see the bands, as with a narrow one."""
    ideal_cost = design.ideal_prediction.errors.cost(design.problem)
    return design.degree < 12 and ideal_cost > 0.98 * design.baselines.guess
