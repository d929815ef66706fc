"""What simpler measurements would achieve, each with its own best decision rule."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Reals
from ..problem import Problem
from ..problem.points import Points, mass_below, regions

_STEPS_PER_SD = 32
_REACH = 8 * _STEPS_PER_SD


@dataclass(frozen=True)
class Baselines:
    """The design's cost, which by default is its error, as other strategies would score it.

    The homodyne measurements are ideal. The squeezed probe has the design's mean photon number.
    """

    guess: float
    vacuum_homodyne: float
    squeezed_homodyne: float


def baselines_of(problem: Problem, probe_photons: float) -> Baselines:
    points, squeeze = Points.of(problem, 0.0), math.asinh(math.sqrt(probe_photons))
    homodyne = _shift_homodyne if problem.signal == "displacement" else _width_homodyne
    guess = _best_cost(problem, points.inside.sum(keepdims=True), points.outside.sum(keepdims=True))
    vacuum = min(guess, homodyne(problem, 0.0))
    return Baselines(guess, vacuum, min(guess, homodyne(problem, squeeze)))


def _best_cost(problem: Problem, inside: Reals, outside: Reals) -> float:
    """Given each outcome's joint probabilities: Bayes' rule or, under a cap, Neyman–Pearson's."""
    if problem.max_false_alarm is None:
        return float(
            np.minimum(problem.miss_cost * inside, problem.false_alarm_cost * outside).sum()
        )
    if not inside.sum() or not outside.sum():
        return 0.0
    order = np.argsort(np.arctan2(outside, inside))
    alarms, hits = (np.append(0, np.cumsum(part[order])) / part.sum() for part in (outside, inside))
    return max(0.0, float(1 - np.interp(problem.max_false_alarm, alarms, hits)))


def _shift_homodyne(problem: Problem, squeeze: float) -> float:
    """x reads −β plus Gaussian noise. Only outcomes near an edge can mislead."""
    step = math.sqrt(math.exp(-2 * squeeze) / 2 + problem.signal_noise**2) / _STEPS_PER_SD
    parts = regions(problem)
    ends = np.ravel([(part.low, part.high) for part in parts])
    knots = mass_below(problem, np.nextafter(ends, np.tile([-np.inf, np.inf], len(parts))))
    groups = np.split(ends, np.flatnonzero(np.diff(ends) > 2 * _REACH * step) + 1)
    windows = [g[0] + step * np.arange(-_REACH, (g[-1] - g[0]) / step + _REACH + 1) for g in groups]
    # The 1/12 corrects for taking the outcomes in whole steps.
    kernel = np.exp(-(np.arange(-_REACH, _REACH + 1) ** 2) / (2 * (_STEPS_PER_SD**2 + 1 / 12)))
    outcomes = []
    for truth in (True, False):
        own = np.array([part.inside == truth for part in parts])
        gained = np.ravel([np.zeros(len(parts)), own * np.diff(knots)[::2]], order="F").cumsum()
        cells = [np.diff(np.interp(mass_below(problem, w), knots, gained)) for w in windows]
        near = np.concatenate([np.convolve(cell, kernel / kernel.sum()) for cell in cells])
        far = max(0.0, gained[-1] - near.sum())
        outcomes.append(np.append(near, [far * truth, far * (not truth)]))
    return _best_cost(problem, *outcomes)


def _width_homodyne(problem: Problem, squeeze: float) -> float:
    """A quadratic or squeeze signal changes only the width of a quadrature.

    The measured quadrature and the probe's orientation are searched on ever finer grids.
    """
    points = Points.of(problem, 120 / (problem.support[1] - problem.support[0]))
    maps = problem.signal_kind.matrices(points.values)

    def cost(angles: tuple[float, float]) -> float:
        measured, probe = (np.array([math.cos(a), math.sin(a)]) for a in angles)
        seen = measured @ maps
        narrow, wide = seen @ probe, seen @ (probe[::-1] * [-1, 1])
        log_sd = np.log(np.hypot(narrow * math.exp(-squeeze), wide * math.exp(squeeze)))
        scaled = np.arange(log_sd.min() - 7, log_sd.max() + 2, 0.04)[:, None] - log_sd
        density = np.exp(scaled - np.exp(2 * scaled) / 2)
        density /= density.sum(0)
        return _best_cost(problem, density @ points.inside, density @ points.outside)

    step = np.pi / 12
    coarse = step * np.arange(12)
    best = min(itertools.product(coarse, coarse if squeeze else [0.0]), key=cost)
    for _ in range(7):
        step /= 2
        around = [angle + step * np.arange(-1, 2) for angle in best]
        best = min(itertools.product(around[0], around[1] if squeeze else [0.0]), key=cost)
    return cost(best)
