"""What integration needs to know of a region."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Complexes, Counts, Reals
from ..phases import Phase
from ..quadrature import Rule
from ..units import PLAIN, Units


class Regions(ABC):
    """A part of the plane, which holds its edges. It is integrated on rings about the origin."""

    mismatch: float | None = None
    """For the trace of a function: the share of signals on which the two were seen to disagree."""

    @abstractmethod
    def contains(self, values: Complexes) -> NDArray[np.bool_]:
        """Whether each value is inside."""

    def is_near_edge(self, values: Complexes, guard: float) -> NDArray[np.bool_]:
        """Whether each value lies within `guard` of an edge."""
        return np.zeros(np.shape(values), bool)

    @abstractmethod
    def crossings(self, sizes: Reals, guard: float) -> tuple[Counts, Reals]:
        """Where rings may cross an edge or a guard's limit: the ring's index, and the angle."""

    @abstractmethod
    def radial_rule(self, knots: Reals, bandwidth: float, phase: Phase, guard: float) -> Rule:
        """Sizes from the first knot to the last, and their widths, that follow the edges.

        No panel of the rule straddles a knot.
        """

    @abstractmethod
    def scaled(self, factor: float) -> "Regions":
        """The same regions, larger by a positive `factor`."""

    @abstractmethod
    def to_plain(self) -> Any:
        """What JSON can hold, and `to_regions` reads back."""

    @abstractmethod
    def describe(self, units: Units) -> str:
        """A few words, in the user's units."""

    def outlines(self) -> list[Complexes]:
        """Closed curves to draw, where the edges are known as curves."""
        return []

    def __str__(self) -> str:
        return self.describe(PLAIN)
