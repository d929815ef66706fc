"""A family of circuits maps a vector of parameters to gates. A candidate is one member."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from ...arrays import Reals
from ...circuit import Angles, Circuit, Probe
from ...problem import Problem
from ...simulation.engine import Gradient, Layers

Bounds = tuple[Reals, Reals]
"""The least and the greatest value of each parameter: both finite, or both infinite."""


class Family(Protocol):
    @property
    def problem(self) -> Problem: ...

    @property
    def inside(self) -> int:
        """The bit that means "inside"."""

    @property
    def bounds(self) -> Bounds: ...

    def layers(self, params: Reals) -> Layers: ...

    def gradient(self, params: Reals, slope: Gradient) -> Reals:
        """From a slope in the layers to that in the parameters."""

    def circuit(self, params: Reals) -> Circuit: ...

    def angles(self, params: Reals) -> Angles | None:
        """The paper's angles, if the circuit has the paper's form."""


class Curvature(NamedTuple):
    """Where a descent stopped, in its own coordinates, and the inverse Hessian that it learned."""

    point: Reals
    inverse_hessian: Reals


@dataclass(frozen=True)
class Candidate:
    """`excess` is the logarithm by which it breaks the false-alarm cap, or zero.

    The later fields let a further descent go on where the last one stopped: the cap's Lagrange
    multiplier, the curvature, and the resolution of the points that was found to be enough.
    """

    family: Family
    params: Reals
    cost: float = math.inf
    excess: float = 0.0
    multiplier: float = 0.1
    curvature: Curvature | None = field(default=None, repr=False)
    resolution: int = 0

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.cost


def probe_of(problem: Problem) -> Probe:
    return Probe(problem.probe_thermal, problem.probe_squeeze)
