"""Designs of one problem at several degrees, each solved once."""

from collections.abc import Callable
from dataclasses import replace

from ..problem import Problem
from .assemble import design_at
from .design import Design
from .remarks import INTERRUPTED

_QUICK_EFFORT = 0.12


class Interrupted(Exception):
    """Ctrl-C cut the search short."""

    def __init__(self, best: Design) -> None:
        self.best = best


class Attempts:
    def __init__(self, problem: Problem, advance: Callable[[], object]) -> None:
        self.problem, self._advance = problem, advance
        self._designs: dict[tuple[int, bool], Design] = {}

    def quick(self, degree: int) -> Design:
        """With few starts and no slow tuning, for a degree that is only being considered."""
        return self._at(degree, full=False)

    def full(self, degree: int) -> Design:
        return self._at(degree, full=True)

    def _at(self, degree: int, *, full: bool) -> Design:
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
        cap = self.problem.max_false_alarm or 1.0
        allowed = [design for design in self._designs.values() if design.false_alarm_rate <= cap]
        if not allowed:
            return KeyboardInterrupt()
        best = min(allowed, key=lambda design: design.cost)
        return Interrupted(
            replace(best, method=best.method.removesuffix(INTERRUPTED) + INTERRUPTED)
        )


def too_shallow(design: Design) -> bool:
    """Whether the circuit cannot yet see the bands, as with a narrow one."""
    ideal_cost = design._ideal.errors.cost(design.problem)
    return design.degree < 12 and ideal_cost > 0.98 * design.baselines.guess
