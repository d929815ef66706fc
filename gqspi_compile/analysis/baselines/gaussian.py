"""Homodyne detection of a signal that does more than displace, on the best Gaussian probe.

Each value of the signal gives a normal outcome, whose mean and width follow from the kind's
matrices and shifts. The probe and the measured quadrature are searched for, so every cost here is
one that a measurement attains, but not a proven optimum.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...arrays import Reals
from ...problem import Problem
from ...problem.points import Points
from ..prediction import received_range
from .decision import Outcomes, best_cost

_ANGLES = np.pi / 12 * np.arange(12)
_DEVIATIONS = np.array([-6, -4.5, -3.2, -2.2, -1.4, -0.7, 0, 0.7, 1.4, 2.2, 3.2, 4.5, 6])
"""Where each normal outcome asks for the edges of cells."""
_SEARCH_CELLS, _FINAL_CELLS = 128, 4096
"""Rounding a threshold to a cell's edge costs the square of the cell's share."""
_SEARCH_PHASE = 80.0
"""Radians across the range that the search resolves. The last figure is refined until it holds."""
_REFINEMENTS = 7
_TOLERANCE = 1e-5
_STARTS = 3
"""A probe's best settings lie in a few separate basins."""
_FIRST_STEP, _STEPS_PER_ANGLE = 0.15, 50


class Setting(NamedTuple):
    """Angles in phase space, and the one whose squared sine is the share of photons displaced."""

    measured: float
    narrow: float = 0.0
    displaced: float = 0.0
    split: float = 0.0


def _direction(angle: float) -> Reals:
    return np.array([math.cos(angle), math.sin(angle)])


class GaussianProbes:
    """The least cost on each family of probes, with a detector of the given efficiency."""

    def __init__(self, problem: Problem, efficiency: float = 1.0) -> None:
        self.problem, self.added_variance = problem, (1 / efficiency - 1) / 2
        self._resolved: dict[int, tuple[Points, Reals, Reals]] = {}

    def vacuum(self) -> float:
        return self._best(0.0, map(Setting, _ANGLES), ["measured"])[0]

    def squeezed(self, photons: float) -> tuple[float, Setting]:
        starts = itertools.starmap(Setting, itertools.product(_ANGLES, _ANGLES))
        return self._best(photons, starts, ["measured", "narrow"])

    def coherent(self, photons: float) -> tuple[float, Setting]:
        pairs = itertools.product(_ANGLES, self._displacements())
        starts = (Setting(measured, 0.0, along, np.pi / 2) for measured, along in pairs)
        return self._best(photons, starts, ["measured", "displaced"])

    def displaced_and_squeezed(self, photons: float, coherent: Setting) -> float:
        """From the best coherent probe with some photons moved into squeezing, and from afar."""
        near = [
            coherent._replace(narrow=narrow, split=split)
            for narrow, split in itertools.product(_ANGLES, (0.6, 0.9, 1.2))
        ]
        turn = len(self._displacements()) * _ANGLES[1]
        scattered = np.random.default_rng(0).random((200, 4)) * [np.pi, np.pi, turn, np.pi / 2]
        return self._best(photons, [*near, *map(Setting._make, scattered)], Setting._fields)[0]

    def _displacements(self) -> Reals:
        """Opposite displacements do equally well, unless the signal also shifts."""
        return np.append(_ANGLES, _ANGLES + np.pi) if self._points(0)[2].any() else _ANGLES

    def _points(self, level: int) -> tuple[Points, Reals, Reals]:
        if level not in self._resolved:
            low, high = received_range(self.problem, *self.problem.support)
            bandwidth = _SEARCH_PHASE * 2**level / (high - low)
            points, kind = Points.of(self.problem, bandwidth), self.problem.signal_kind
            self._resolved[level] = points, kind.matrices(points.values), kind.shifts(points.values)
        return self._resolved[level]

    def _cost(self, setting: Setting, photons: float, level: int, cells: int) -> float:
        from scipy.special import ndtr

        points, matrices, shifts = self._points(level)
        measured = _direction(setting.measured)
        seen = measured @ matrices
        stretch = math.exp(2 * math.asinh(math.sqrt(photons) * abs(math.cos(setting.split))))
        centre = math.sqrt(2 * photons) * math.sin(setting.split) * _direction(setting.displaced)
        narrow, wide = (seen @ _direction(setting.narrow + turn) for turn in (0, np.pi / 2))
        means = seen @ centre + shifts @ measured
        sds = np.sqrt((narrow**2 / stretch + wide**2 * stretch) / 2 + self.added_variance)
        wanted = np.sort((means + np.outer(_DEVIATIONS, sds)).ravel())
        edges = np.interp(np.linspace(0, len(wanted) - 1, cells), np.arange(len(wanted)), wanted)
        weights = np.stack([points.inside, points.outside], 1)
        below = ndtr((edges[:, None] - means) / sds) @ weights
        cumulative = np.vstack([[0, 0], below, weights.sum(0)])
        return best_cost(self.problem, Outcomes(*np.diff(cumulative, axis=0).T))

    def _confirmed(self, setting: Setting, photons: float) -> float:
        costs = [self._cost(setting, photons, 1, _FINAL_CELLS)]
        for level in range(2, _REFINEMENTS):
            costs.append(self._cost(setting, photons, level, _FINAL_CELLS))
            if abs(costs[-1] - costs[-2]) < _TOLERANCE * max(costs[-1], 0.1):
                break
        return costs[-1]

    def _best(
        self, photons: float, starts: Iterable[Setting], free: Iterable[str]
    ) -> tuple[float, Setting]:
        # More photons tell more values apart, which then need more points.
        level, names = min(2, int(math.log2(1 + math.sqrt(photons) / 2))), list(free)

        def cost(setting: Setting) -> float:
            return self._cost(setting, photons, level, _SEARCH_CELLS)

        leaders = sorted(starts, key=cost)[: min(_STARTS, len(names))]
        ends = [_descended(cost, start, names) for start in leaders]
        return min((self._confirmed(end, photons), end) for end in ends)


def _descended(cost: Callable[[Setting], float], start: Setting, names: list[str]) -> Setting:
    from scipy.optimize import minimize

    def moved(angles: Reals) -> Setting:
        return start._replace(**dict(zip(names, angles, strict=True)))

    first = np.array([getattr(start, name) for name in names])
    options = {
        "initial_simplex": np.vstack([first, first + _FIRST_STEP * np.eye(len(names))]),
        "maxfev": _STEPS_PER_ANGLE * len(names),
        "xatol": 1e-3,
        "fatol": 1e-6,
    }
    found = minimize(
        lambda angles: cost(moved(angles)), first, method="Nelder-Mead", options=options
    )
    return moved(found.x)
