"""Decide from shots that were measured."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from ..design import Design
from ..files.outcomes import Outcomes
from ..files.shots import count_shots
from ..files.text import PathLike
from .arguments import checked_design
from .decision import Decision, decision_from


def decide(
    design: Design,
    shots: PathLike | Mapping[str, int] | ArrayLike,
    *,
    column: str | int | None = None,
    zero: str | None = None,
    one: str | None = None,
) -> Decision:
    """Decide from a file of shots, a mapping of counts, or an array of measured bits.

    `column` picks among several columns, by name or from 1. `zero` and `one` list the labels that
    mean each bit, separated by commas. The design's readout error is allowed for.
    """
    counts = count_shots(shots, column=column, outcomes=Outcomes(zero, one))
    return decision_from(design, counts[checked_design(design).circuit.inside], sum(counts))
