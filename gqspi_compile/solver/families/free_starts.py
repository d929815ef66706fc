"""Starting points for the free protocol.

For a real signal, a start is a squeezing circuit and then a *filter*, which reads the probe's
position out. A signal with a lever moves the probe in proportion to its displacement, so there some
gates drive it far out in between. Other signals start from mirrored circuits.
Nothing here is stored or tuned to a band.
"""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Reals
from ...problem import Problem
from ...problem.objective import Objective
from ...problem.points import bulk
from ...simulation.engine import Layers
from ..convex import realise
from ..convex.programme import Optimum, optimum
from .family import Candidate
from .free import Free

_FILTER_KICKS = np.linspace(0.7, 1.6, 7)
"""The kicks tried for a filter, as multiples of that whose period fits the range."""
_FILTER_MARGIN = 1e-5
"""The filter stays this far within 0 and 1, so that it can be factored. It adds as much error."""
_FILTER_BLUR = 0.5
"""The width in x that a filter expects of the probe: somewhat squeezed."""
_CHANCE_OF_UNEQUAL_KICKS = 0.7
"""The best filters have kicks of one, two or three units. That keeps the period of the response,
and sharpens its edges more than equal kicks can. Their rotations start at random.
"""
_MULTIPLES = ((1,), (1,), (1, 2), (1, 2, 3), (1, 1, 1, 2, 2, 3))
"""A filter draws its kicks from one of these."""
_CHANCE_OF_ODD_HARMONICS = 0.6
"""One kick of one unit, and the rest doubled, suits bands that fill half of the period."""
_UNITS, _FILTER_TILTS = (0.95, 1.25), 0.25
"""The unit as a multiple of the convex design's kick, and the rotations' spread in radians."""
_FIRST_SQUEEZING_KICK, _LAST_SQUEEZING_KICKS = 0.5, (1.0, 1.8)
"""Good squeezing circuits begin near the vacuum's own width, and kick harder as x narrows."""
_SQUEEZING_SLANTS, _SQUEEZING_TILTS = (0.4, 0.05), 0.3
"""In radians: how far their first and last kicks stray from reading x, and their rotations from
quarter turns.
"""
_PROBE_SHARES = (0.25, 0.55)
"""Good designs spend between these shares of their gates before the signal."""
_LEAST_MIRRORED_KICK = 0.2
"""As a share of the largest kick, unless large signals call for smaller kicks still."""
_MOST_MIRRORED_PHASE = 30.0
"""In radians, over half of a start's kicks at the largest signal. More needs very many points."""
_IDENTITY = (0.0, np.pi, 0.0)
_NUDGE = 0.04
"""Enough to leave the saddle on which a circuit with all its kicks along the axes sits."""

_Filter = tuple[Reals, Reals]
"""Its kicks, and the θ and φ of its rotations."""


class FreeStarts:
    """Starts with kicks up to `largest_kick`. Each convex filter is solved once."""

    def __init__(self, problem: Problem, largest_kick: float) -> None:
        self.problem, self.largest_kick, kind = problem, largest_kick, problem.signal_kind
        self.family = Free.of(problem, largest_kick, 1, 0)
        self._kicks: dict[tuple[int, int], float] = {}
        self._angles: dict[tuple[int, int], Reals] = {}
        moves_x = kind.lever or kind.shifts(np.ones(1))[0, 0]
        self._has_filter = bool(moves_x) and not kind.is_complex

    def _positions(self, values: Reals, driving: int) -> Reals:
        """Where each signal leaves the x of a probe that so many kicks drove out."""
        kind = self.problem.signal_kind
        driven = driving * self.largest_kick * np.array([kind.lever.real, kind.lever.imag])
        return (kind.matrices(values) @ driven + kind.shifts(values))[:, 0]

    def _optimum(self, driving: int, degree: int, kick: float) -> Optimum:
        """The best response of `degree` equal kicks that read the position out."""
        values = np.linspace(*bulk(self.problem), 50)
        stretch = np.abs(np.diff(self._positions(values, driving))).max() / (values[1] - values[0])
        objective = Objective.of(self.problem, 2 * kick * degree * stretch)
        folded = objective.folded(-2 * kick * self._positions(objective.nodes, driving), degree)
        return optimum(folded.blurred(2 * kick * _FILTER_BLUR), degree, density=32, tolerance=1e-3)

    def _kick(self, driving: int, degree: int) -> float:
        """The best of equal kicks. It moves little with the degree, so few degrees are scanned."""
        degree = 2 ** int(math.log2(degree))
        if (driving, degree) not in self._kicks:
            positions = self._positions(np.linspace(*bulk(self.problem), 50), driving)
            fitting = np.pi / max(float(np.ptp(positions)), 1e-12)
            kicks = np.unique(np.minimum(self.largest_kick, _FILTER_KICKS * fitting)).tolist()
            best = min(kicks, key=lambda kick: self._optimum(driving, degree, kick).bound)
            self._kicks[driving, degree] = best
        return self._kicks[driving, degree]

    def _convex_filter(self, driving: int, degree: int, rng: np.random.Generator) -> _Filter:
        kick = self._kick(driving, degree)
        if (driving, degree) not in self._angles:
            spectrum = self._optimum(driving, degree, kick).spectrum
            factors = realise.Factors(realise.inside_bounds(spectrum, _FILTER_MARGIN))
            self._angles[driving, degree] = np.array(list(factors.angles(0.0)))
        return np.full(degree, kick), rng.choice(self._angles[driving, degree]).T

    def _unequal_filter(self, driving: int, degree: int, rng: np.random.Generator) -> _Filter:
        multiples = rng.choice(_MULTIPLES[rng.integers(len(_MULTIPLES))], degree)
        if rng.random() < _CHANCE_OF_ODD_HARMONICS:
            multiples *= 2
            multiples[0 if rng.random() < 0.5 else rng.integers(degree)] = 1
        thetas = rng.normal(0, _FILTER_TILTS, degree + 1)
        thetas[0] += np.pi / 4
        angles = np.column_stack([thetas, rng.uniform(-np.pi, np.pi, degree + 1)])
        return multiples * self._kick(driving, degree) * rng.uniform(*_UNITS), angles

    def with_filter(
        self, count: int, split: int, rng: np.random.Generator, *, equal_kicks: bool = True
    ) -> Candidate:
        """`split` gates on the probe, then a filter. With equal kicks, that is a convex design."""
        lever = self.problem.signal_kind.lever
        driving = int(rng.integers((split + 1) // 2, split + 1)) if lever else 0
        squeezing = split - driving
        draw_filter = self._convex_filter if equal_kicks else self._unequal_filter
        angles = np.zeros((count + 1, 3))
        filter_kicks, angles[split:, :2] = draw_filter(driving, count - split, rng)
        angles[:squeezing, 0] = rng.normal(np.pi / 4, _SQUEEZING_TILTS, squeezing)
        angles[:squeezing, 1] = rng.uniform(-np.pi, np.pi, squeezing)
        sizes = np.geomspace(_FIRST_SQUEEZING_KICK, rng.uniform(*_LAST_SQUEEZING_KICKS), squeezing)
        slants = rng.normal(0, np.linspace(*_SQUEEZING_SLANTS, squeezing))
        kicks = [1j * sizes * np.exp(1j * slants), [self.largest_kick * lever] * driving]
        kicks.append(1j * filter_kicks)
        start = self.family.member(Layers(angles, np.concatenate(kicks) / math.sqrt(2), split))
        return self.nudged(start, rng) if split else start

    def mirrored(self, count: int, rng: np.random.Generator) -> Candidate:
        """Random gates, the signal, and their inverses, which measure how far the probe has moved.

        Half of these have the pattern that builds a grid state: kicks along x and p in turn.
        """
        half, largest = count // 2, max(map(abs, bulk(self.problem)))
        least = min(_LEAST_MIRRORED_KICK * self.largest_kick, 1 / largest)
        most = float(np.clip(_MOST_MIRRORED_PHASE / half / largest, least, self.largest_kick))
        size = least * (most / least) ** rng.random()
        sizes = np.minimum(self.largest_kick, size * rng.uniform(0.5, 1.5, half))
        angles = np.zeros((half, 3))
        angles[:, 1] = rng.uniform(-np.pi, np.pi, half)
        if rng.random() < 0.5:
            angles[:, 0], turns = rng.uniform(0, np.pi / 2, half), rng.random(half)
        else:
            angles[:, 0], turns = np.pi / 4, np.arange(half) / 4 + rng.random()
        kicks = sizes * np.exp(2j * np.pi * turns) / math.sqrt(2)
        undoing = -angles[::-1, [0, 2, 1]] * [-1, 1, 1]
        layers = Layers(
            np.vstack([angles, _IDENTITY, undoing]), np.append(kicks, -kicks[::-1]), half
        )
        return self.nudged(replace(self.family, inside=int(rng.integers(2))).member(layers), rng)

    def spread(
        self, count: int, number: int, rng: np.random.Generator, *, equal_kicks: bool = False
    ) -> list[Candidate]:
        """So many starts, with the signal at places spread through their circuits."""
        if not self._has_filter:
            return [self.mirrored(count, rng) for _ in range(number)]
        shares = np.interp((np.arange(number) + rng.random(number)) / number, (0, 1), _PROBE_SHARES)
        splits = np.clip(np.rint(shares * count), 1, count - 1).astype(int).tolist()
        are_equal = equal_kicks | (rng.random(number) > _CHANCE_OF_UNEQUAL_KICKS)
        starts = [
            self.with_filter(count, split, rng, equal_kicks=is_equal)
            for split, is_equal in zip(splits, are_equal, strict=True)
        ]
        if number > 1 and self.problem.signal_kind.is_periodic:
            starts[0] = self.nudged(self.with_filter(count, 0, rng), rng)
        return starts

    def plain(self, count: int) -> list[Candidate]:
        """Circuits that no design may lose to: each constant answer, and a filter with no probe."""
        idle = Layers(
            np.tile(_IDENTITY, (count + 1, 1)), np.full(count, 1j * self.largest_kick / 2), 0
        )
        idle.alphas[::2] *= -1
        circuits = [replace(self.family, inside=inside).member(idle) for inside in (0, 1)]
        if self.problem.signal_kind.is_periodic:
            circuits.append(self.with_filter(count, 0, np.random.default_rng(0)))
        return circuits

    def like(self, other: Candidate) -> Candidate:
        """A circuit of another family, such as the paper's, as a free one."""
        family = replace(self.family, inside=other.family.inside)
        return family.member(other.family.layers(other.params))

    @staticmethod
    def nudged(candidate: Candidate, rng: np.random.Generator) -> Candidate:
        params = candidate.params + rng.normal(0, _NUDGE, len(candidate.params))
        return Candidate(candidate.family, np.clip(params, *candidate.family.bounds))
