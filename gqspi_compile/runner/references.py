"""What shots of a qubit prepared in 0 and in 1 say of the readout."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Reals
from ..device import Device
from ..errors import InputError, warn
from ..printing import Rows
from .discriminator import Cloud, Line
from .readings import reference_chances

_UNLIKE_BY_CHANCE = 1e-4
"""References that follow the design are said to contradict it about this often."""
_LINE_ERROR = 0.002
"""A line learned from a few thousand shots may itself add this much error."""
_STRAY_WIDTHS = 5.0
"""A Gaussian cloud has four shots in a million beyond this."""
_FEWEST_FOR_A_WIDTH = 30
_MORE_STRAYS = 0.25
"""Leakage may put a tenth more of the shots outside the clouds than of the references, not this."""


@dataclass(frozen=True)
class References:
    """Each pair is of the qubit prepared in 0, and in 1: its `shots`, and the `ones` among them.

    Those include errors of preparation. `overlap` is the part due to noise alone: the share of each
    Gaussian cloud that lies across the `line`. Both are None if the references are bits.
    `points` are some of the two references' readings and of the shots', with a row for each.
    `more_strays` is how much larger a share of the shots than of the references is in no cloud.
    """

    shots: tuple[int, int]
    ones: tuple[int, int]
    overlap: tuple[float, float] | None = None
    line: Line | None = None
    more_strays: float = field(default=0.0, repr=False)
    points: tuple[Reals, ...] = field(default=(), repr=False, compare=False)

    @property
    def wrong(self) -> tuple[int, int]:
        return self.ones[0], self.shots[1] - self.ones[1]

    @property
    def errors(self) -> tuple[float, float]:
        """The shares of 0 that read as 1, and of 1 that read as 0."""
        return self.wrong[0] / self.shots[0], self.wrong[1] / self.shots[1]

    @property
    def assignment_error(self) -> float:
        return sum(self.errors) / 2

    def to_dict(self) -> dict[str, Any]:
        return {
            "shots": self.shots,
            "ones": self.ones,
            "zero_read_as_one": self.errors[0],
            "one_read_as_zero": self.errors[1],
            "assignment_error": self.assignment_error,
            "overlap": self.overlap,
            "angle": self.line and self.line.angle,
            "threshold": self.line and self.line.threshold,
        }

    def rows(self) -> Rows:
        text = (
            f"assignment error {self.assignment_error:.2%}: 0 reads as 1 in {self.wrong[0]:,} of "
            f"{self.shots[0]:,} shots, and 1 as 0 in {self.wrong[1]:,} of {self.shots[1]:,}"
        )
        overlap = f"; {sum(self.overlap) / 2:.2%} is the clouds' overlap" if self.overlap else ""
        return [("references", text + overlap)]

    def check_apart(self) -> None:
        """Refuse references that a line tells apart no better than it would two of one state."""
        contrast = 1 - 2 * self.assignment_error
        # Kolmogorov and Smirnov's bound, which chance passes once in 3,000 for one direction.
        chance = 2.1 * math.sqrt(sum(1 / count for count in self.shots))
        if contrast < min(chance, 1):
            raise InputError(
                f"the references are not told apart: {self.assignment_error:.0%} of their "
                f"{sum(self.shots):,} shots read as the other state. Check which shots they are, "
                "and their order: first 0, then 1"
            )

    def warn_if_unlike(self, device: Device | None) -> None:
        """The references start in 1 as often as any shot does, and then suffer the readout."""
        from scipy.special import bdtr

        reads_one, unlike = reference_chances(device), []
        for bit, expected in enumerate((reads_one[0], 1 - reads_one[1])):
            wrong, shots = self.wrong[bit], self.shots[bit]
            so_few = bdtr(wrong, shots, max(expected - _LINE_ERROR, 0))
            so_many = bdtr(shots - wrong, shots, max(1 - expected - _LINE_ERROR, 0))
            if min(so_few, so_many) < _UNLIKE_BY_CHANCE:
                unlike.append(
                    f"{bit} reads as {1 - bit} in {self.errors[bit]:.2%} of them, where the "
                    f"design expects {expected:.2%}"
                )
        if unlike:
            warn(
                f"the references contradict the design's readout errors: {', and '.join(unlike)}. "
                "Its posterior and its predicted error assume those; give --device with the "
                "measured readout_0_as_1, readout_1_as_0 and initial_excited"
            )

    def warn_of_strays(self) -> None:
        """Shots in neither cloud were read out in another way than the references were."""
        if self.more_strays > _MORE_STRAYS and min(self.shots) >= _FEWEST_FOR_A_WIDTH:
            warn(
                f"{self.more_strays:.0%} more of the shots than of the references lie in neither "
                "cloud, so the line may not suit them. Check that they share the readout's phase, "
                "gain and unit"
            )


def stray_share(clouds: tuple[Cloud, Cloud], points: Reals) -> float:
    """The share of these readings that lie in neither cloud."""
    nearest = np.minimum(*(cloud.squared_distances(points) for cloud in clouds))
    return np.count_nonzero(nearest > _STRAY_WIDTHS**2) / max(len(points), 1)
