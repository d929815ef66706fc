"""The answer that a set of shots gives."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from ..analysis.inference import posterior
from ..design import Design
from ..errors import warn
from ..printing import Printable, Rows

Answer = Literal["inside", "outside"]

_IMPLAUSIBLE_SIGMAS = 4.0


def answer(inside: bool) -> Answer:
    return "inside" if inside else "outside"


@dataclass(frozen=True)
class Decision(Printable):
    """One shot decides by its bit, and several by Bayes' rule on the response and the prior."""

    decision: Answer
    shots: int
    inside_count: int
    posterior_inside: float

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `--json` prints them."""
        return asdict(self)

    def _summary(self) -> tuple[str, Rows]:
        return f"decision: {self.decision}", [
            ("shots", f'{self.shots:,}, of which {self.inside_count:,} said "inside"'),
            ("P(inside | shots)", f"{self.posterior_inside:.6g}"),
        ]


def decision_from(
    design: Design, inside_count: int, shots: int, shot_phase: str | None = None
) -> Decision:
    found = posterior(design.prediction, inside_count, shots)
    if found.surprise > _IMPLAUSIBLE_SIGMAS:
        warn(
            f'no β in the range could explain {inside_count:,} "inside" in {shots:,} shots: the '
            f"nearest is {found.surprise:.0f} standard deviations away. Check the meaning of the "
            "bits and the device's noise before trusting the decision"
        )
    return Decision(answer(found.says_inside), shots, inside_count, found.inside)
