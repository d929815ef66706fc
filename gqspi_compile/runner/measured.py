"""Decide from shots that were measured."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from ..analysis.inference import posterior
from ..design import Design
from ..errors import warn
from ..files.outcomes import Outcomes
from ..files.shots import count_shots
from ..files.text import PathLike
from .arguments import checked_design
from .results import Decision, answer

_IMPLAUSIBLE_SIGMAS = 4.0


def decision_from(design: Design, inside_count: int, shots: int) -> Decision:
    found = posterior(design.prediction, inside_count, shots)
    if found.surprise > _IMPLAUSIBLE_SIGMAS:
        warn(
            f'no β in the range could explain {inside_count:,} "inside" in {shots:,} shots: the '
            f"nearest is {found.surprise:.0f} standard deviations away. Check the meaning of the "
            "bits and the device's noise before trusting the decision"
        )
    return Decision(answer(found.says_inside), shots, inside_count, found.inside)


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
