"""What a response costs: any question, as values of the signal with a weight for each truth."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Reals, Values
from .classes import Classes
from .line_rules import blurred, size_rules, stacked
from .plane_rules import plane_rule, positive_plane_rule
from .priors import Interval
from .statement import Statement
from .truth import bulk, draw, is_inside, is_scored, mass, mass_below, segments, with_noise

__all__ = [
    "Errors", "Points", "bulk", "draw", "is_inside", "is_scored", "mass", "mass_below", "segments",
    "size_rules", "with_noise",
]  # fmt: skip


@dataclass(frozen=True)
class Errors:
    """Joint probabilities, over the prior, of the two wrong answers and the two truths."""

    miss: float
    false_alarm: float
    inside: float
    outside: float

    @property
    def total(self) -> float:
        return self.miss + self.false_alarm

    @property
    def miss_rate(self) -> float:
        return self.miss / self.inside if self.inside else 0.0

    @property
    def false_alarm_rate(self) -> float:
        return self.false_alarm / self.outside if self.outside else 0.0

    def cost(self, problem: Statement) -> float:
        """What the solver minimises: the miss rate under a cap, else the expected cost."""
        if problem.max_false_alarm is not None:
            return self.miss_rate
        return problem.miss_cost * self.miss + problem.false_alarm_cost * self.false_alarm


@dataclass(frozen=True)
class Points:
    """The weight at each value, where the truth is "inside" and where it is "outside"."""

    values: Values
    inside: Reals
    outside: Reals

    @classmethod
    def of(
        cls, problem: Statement, bandwidth: float, *, received: bool = True, guarded: bool = True
    ) -> "Points":
        """Few points that are exact for what is linear in a response of up to `bandwidth`.

        `received` adds the signal's noise. For a complex signal, weights may be negative, and
        values may lie beyond the range: see `span`.
        """
        noise = problem.signal_noise if received else 0.0
        if problem.signal_kind.is_complex:
            values, weights = plane_rule(problem, bandwidth, noise, guarded)
        else:
            rules = size_rules(problem, bandwidth, guarded=guarded)
            values, weights = stacked([blurred(rule, noise, bandwidth) for rule in rules])
        return cls(values, *weights)

    @classmethod
    def positive(
        cls, problem: Statement, bandwidth: float, *, guarded: bool = True, limit: int = 400_000
    ) -> "Points":
        """Positive weights at values of one truth each, before any noise.

        These also serve for what is not linear in the response. In the plane, `bandwidth` is
        lowered if it would take more than about `limit` points.
        """
        if problem.classes is not None:
            return cls._of_rows(problem.classes.split(problem.seed)[0])
        if not problem.signal_kind.is_complex:
            return cls.of(problem, bandwidth, received=False, guarded=guarded)
        values, weights = positive_plane_rule(problem, bandwidth, guarded, limit)
        return cls(values, *weights)

    @classmethod
    def held_out(cls, problem: Statement) -> "Points | None":
        """The labelled samples that no fit sees, before any noise. None if there are none."""
        rows = None if problem.classes is None else problem.classes.split(problem.seed)[1]
        return None if rows is None else cls._of_rows(rows)

    @classmethod
    def _of_rows(cls, rows: Classes) -> "Points":
        return cls(rows.values, *rows.truth_shares)

    @property
    def span(self) -> Interval:
        """The least and the greatest of the values, or of their sizes if they are complex."""
        sizes = np.abs(self.values) if np.iscomplexobj(self.values) else self.values
        return float(sizes.min()), float(sizes.max())

    def errors(self, p_inside: Reals) -> Errors:
        """The errors of a response, given at the values."""
        p_inside = np.clip(p_inside, 0, 1)
        # Signed weights can leave an error of zero a rounding below it.
        return Errors(
            max(float(self.inside @ (1 - p_inside)), 0.0),
            max(float(self.outside @ p_inside), 0.0),
            float(self.inside.sum()),
            float(self.outside.sum()),
        )
