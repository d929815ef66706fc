"""Starting points for the free protocol.

For a real signal, each start spends some gates on the probe and reads its position out with a
convex design. A signal with a lever moves the probe in proportion to its displacement, so there
the first gates drive it far out. Nothing here is stored or tuned to a band.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from ...arrays import Reals
from ...problem import Problem
from ...problem.objective import Objective
from ...problem.points import bulk
from ...simulation.engine import Layers
from ..convex import realise
from ..convex.programme import optimum
from .edits import mutant as mutant
from .family import Candidate
from .free import Free

_READER_KICKS = np.linspace(0.7, 1.6, 7)
"""The kicks tried for a reader, as multiples of that whose period fits the range."""
_READER_BLUR = 0.5
"""The width in x that a reader expects of the probe: somewhat squeezed."""
_SHAPING_TILTS = (0.15, 0.5, 1.0)
_SHAPING_PERIODS = (2, 2, 3, 4)
"""One shaping kick in so many is along x, to disentangle the qubit. The rest narrow x."""
_SHAPING_KICKS = (0.4, 1.3)
"""Near the vacuum's own width, where a kick reshapes it most."""
_NUDGE = 0.04
"""Enough to leave the saddle on which a circuit with all its kicks along the axes sits."""


class FreeStarts:
    """Starts with kicks up to `cap`. Each convex reader is solved once."""

    def __init__(self, problem: Problem, cap: float) -> None:
        self.problem, self.cap, self.family = problem, cap, Free.of(problem, cap, 1, 0)
        self._reader = cache(self._solve_reader)

    def _positions(self, values: Reals, driving: int) -> Reals:
        """Where each signal leaves the x of a probe that so many kicks drove out."""
        kind = self.problem.signal_kind
        driven = driving * self.cap * np.array([kind.lever.real, kind.lever.imag])
        return (kind.matrices(values) @ driven + kind.shifts(values))[:, 0]

    def _solve_reader(self, driving: int, degree: int) -> tuple[float, Reals]:
        """The best kick, and choices of angles, for `degree` gates that read the position out."""
        values = np.linspace(*bulk(self.problem), 50)
        positions = self._positions(values, driving)
        stretch = np.abs(np.diff(positions)).max() / (values[1] - values[0])
        fitting = np.pi / max(np.ptp(positions), 1e-12)
        kicks = np.unique(np.minimum(self.cap, _READER_KICKS * fitting))
        objective = Objective.of(self.problem, 2 * kicks[-1] * degree * stretch)
        at_nodes, optima = self._positions(objective.nodes, driving), {}
        for kick in kicks.tolist():
            folded = objective.folded(-2 * kick * at_nodes, degree).blurred(2 * kick * _READER_BLUR)
            optima[kick] = optimum(folded, degree, density=32, tolerance=1e-3)
        kick = min(optima, key=lambda kick: optima[kick].bound)
        factors = realise.Factors(realise.inside_bounds(optima[kick].spectrum, 1e-4))
        return kick, np.array(list(factors.angles(0.0)))

    def with_reader(self, count: int, split: int, rng: np.random.Generator) -> Candidate:
        """`split` gates on the probe, then a convex design. With none, it is that design alone."""
        lever = self.problem.signal_kind.lever
        driving = int(rng.integers((split + 1) // 2, split + 1)) if lever else 0
        shaping = split - driving
        kick, choices = self._reader(driving, count - split)
        angles = np.zeros((count + 1, 3))
        angles[split:, :2] = choices[rng.integers(len(choices))].T
        angles[:shaping, 0] = rng.normal(0, rng.choice(_SHAPING_TILTS), shaping)
        angles[:shaping, 1] = rng.uniform(-np.pi, np.pi, shaping)
        period = rng.choice(_SHAPING_PERIODS)
        in_x = (np.arange(shaping) + rng.integers(period)) % period == 0
        sizes = min(self.cap, rng.uniform(*_SHAPING_KICKS)) * rng.choice([-1, 1], shaping)
        kicks = [sizes * np.where(in_x, 1, 1j), [self.cap * lever] * driving]
        kicks.append([1j * kick] * (count - split))
        start = self.family.member(Layers(angles, np.concatenate(kicks) / math.sqrt(2), split))
        return nudged(start, rng) if split else start

    def like(self, other: Candidate) -> Candidate:
        """A circuit of another family, such as the paper's, as a free one."""
        family = replace(self.family, inside=other.family.inside)
        return family.member(other.family.layers(other.params))


def nudged(candidate: Candidate, rng: np.random.Generator) -> Candidate:
    params = candidate.params + rng.normal(0, _NUDGE, len(candidate.params))
    return Candidate(candidate.family, np.clip(params, *candidate.family.bounds))
