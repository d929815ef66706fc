"""Measurements that read a displacement with Gaussian noise: homodyne and heterodyne detection.

The prior's points are shared out among the nearest nodes of a fine grid, with the weights of cubic
interpolation. Unlike binning, this keeps their first three moments, and so adds no noise.
"""

import math

import numpy as np

from ...arrays import Reals
from ...problem import Problem
from ...problem.points import Points
from ...problem.quadrature import Rule
from ..windows import Windows
from .decision import Outcomes, best_cost, shares_of

_REACH = 8
"""In standard deviations: noise goes further once in 1e15 shots."""
_PLANE_REACH = 6
_PLANE_SPECTRUM = 5.5
"""Over the standard deviation: the noise damps higher frequencies to under 3e-7."""
_LINE_STEPS = 128
"""Outcomes to a standard deviation. Rounding a threshold to one adds under 1e-5 of its cost."""
_FEWEST_STEPS = 6
_LINE_OUTCOMES = 2_000_000
"""Past this the outcomes are coarser. There are then many thresholds, whose roundings cancel."""
_PLANE_STEPS, _PLANE_SIDE = 24, 900
"""The same in the plane, where the roundings cancel along a threshold's length."""
_SHARPEST = 0.02
"""The finest reading of the plane, as a share of the largest |α|."""
_SEARCH_STEPS = 16
_QUADRATURES, _HALVINGS = 12, 7
"""The measured quadrature is found to 0.1°, from one in every 15°."""


def _cubic(places: Reals) -> list[tuple[np.ndarray, Reals]]:
    """The four nodes around each place on a grid of unit step, and their shares."""
    node = np.floor(places).astype(np.int64)
    t = places - node
    return [
        (node - 1, -t * (t - 1) * (t - 2) / 6),
        (node, (t + 1) * (t - 1) * (t - 2) / 2),
        (node + 1, -(t + 1) * t * (t - 2) / 2),
        (node + 2, (t + 1) * t * (t - 1) / 6),
    ]


def _line_outcomes(rules: tuple[Rule, Rule], sd: float, most_steps: int = _LINE_STEPS) -> Outcomes:
    """Reading each rule's values with noise. Gaps that no noise could cross are closed up."""
    values = np.concatenate([nodes for nodes, _ in rules])
    if not len(values):
        return Outcomes(np.empty(0), np.empty(0))
    order = np.argsort(values, kind="stable")
    places = np.empty(len(values))
    places[order] = np.append(0, np.minimum(np.diff(values[order]) / sd, 2 * _REACH).cumsum())
    length = places.max() + 2 * _REACH + 2
    steps = int(np.clip(_LINE_OUTCOMES / length, _FEWEST_STEPS, most_steps))
    size = 1 << math.ceil(math.log2(length * steps))
    damping = np.exp(-((2 * np.pi * steps * np.fft.rfftfreq(size)) ** 2) / 2)
    by_truth = np.split((places + _REACH + 1) * steps, [len(rules[0][0])])

    def blurred(places: Reals, weights: Reals) -> Reals:
        spread = sum(np.bincount(node, weights * share, size) for node, share in _cubic(places))
        return np.fft.irfft(np.fft.rfft(spread) * damping, size)

    return Outcomes(*(blurred(own, rule[1]) for own, rule in zip(by_truth, rules, strict=True)))


def homodyne_on_line(problem: Problem, shares: Outcomes, variance: float) -> float:
    """The cost of reading the quadrature that a real signal moves, with noise of this variance."""
    gain = float(np.linalg.norm(problem.signal_kind.shifts(np.ones(1))))
    return _reading_on_line(
        problem, shares, math.sqrt(variance / gain**2 + problem.signal_noise**2)
    )


def _reading_on_line(problem: Problem, shares: Outcomes, sd: float) -> float:
    near = _line_outcomes(Windows.of(problem, 2 * _REACH * sd).all_rules(_REACH / sd), sd)
    # The rest of the prior is never mistaken: it counts as one sure outcome for each truth.
    sure = [max(0.0, total[0] - part.sum()) for total, part in zip(shares, near, strict=True)]
    return best_cost(
        problem,
        Outcomes(np.append(near.inside, [sure[0], 0]), np.append(near.outside, [0, sure[1]])),
    )


def plane_bandwidth_for(problem: Problem, variance: float) -> float:
    """The bandwidth in α of reading a quadrature with noise of this variance."""
    return _PLANE_SPECTRUM / _plane_sd(problem, variance)


def _plane_sd(problem: Problem, variance: float) -> float:
    return math.sqrt(variance / 2 + problem.signal_noise**2)


def homodyne_in_plane(problem: Problem, variance: float) -> float:
    """The cost of reading the best single quadrature of a complex signal."""
    sd = _plane_sd(problem, variance)
    points = Points.of(problem, _PLANE_SPECTRUM / sd, received=False)
    truths = [
        (points.values[part != 0], part[part != 0]) for part in (points.inside, points.outside)
    ]

    def cost(angle: float, steps: int = _SEARCH_STEPS) -> float:
        inside, outside = (((v * np.exp(-1j * angle)).real, w) for v, w in truths)
        return best_cost(problem, _line_outcomes((inside, outside), sd, steps))

    step = np.pi / _QUADRATURES
    # Off the axes: a question's own symmetry can hide it from every multiple of 15°.
    costs = {angle: cost(angle) for angle in step * (np.arange(_QUADRATURES) + 1 / np.pi)}
    for _ in range(_HALVINGS if np.ptp(list(costs.values())) > 1e-6 else 0):
        best, step = min(costs, key=costs.__getitem__), step / 2
        costs |= {angle: cost(angle) for angle in (best - step, best + step)}
    return cost(min(costs, key=costs.__getitem__), _LINE_STEPS)


def heterodyne(problem: Problem, efficiency: float) -> float:
    """The cost of reading both quadratures of a displaced vacuum."""
    return _reading_both_parts(problem, _plane_sd(problem, 1 / efficiency))


def overlap_cost(problem: Problem) -> float:
    """Roughly the cost of knowing the received signal exactly, where the two answers share values.

    Rows stand for a distribution, so they are read with noise of about their spacing.
    """
    if problem.classes is None and not problem.signal_noise:
        return 0.0
    sd = problem.signal_noise
    if problem.classes is not None:
        rows = problem.classes.values
        spacing = len(rows) ** (-1 / 3) if problem.classes.weights is None else 0.0
        sd = max(sd, spacing * float(rows.std()))
    if problem.signal_kind.is_complex:
        return _reading_both_parts(problem, max(sd, _SHARPEST * problem.support[1]))
    return _reading_on_line(problem, shares_of(problem), max(sd, 1e-6 * np.ptp(problem.support)))


def _reading_both_parts(problem: Problem, sd: float) -> float:
    points = Points.of(problem, _PLANE_SPECTRUM / sd, received=False)
    parts = np.array([points.values.real, points.values.imag]) / sd
    parts -= parts.min(1, keepdims=True) - _PLANE_REACH
    lengths = parts.max(1) + _PLANE_REACH
    steps = min(_PLANE_STEPS, _PLANE_SIDE / lengths.max())
    rows, columns = (math.ceil(length * steps) for length in lengths)
    frequencies = np.add.outer(np.fft.fftfreq(rows) ** 2, np.fft.rfftfreq(columns) ** 2)
    damping = np.exp(-((2 * np.pi * steps) ** 2) * frequencies / 2)
    down, across = (_cubic(part * steps) for part in parts)

    def blurred(weights: Reals) -> Reals:
        spread = np.zeros(rows * columns)
        for row, row_share in down:
            for column, share in across:
                spread += np.bincount(
                    row * columns + column, weights * row_share * share, spread.size
                )
        return np.fft.irfft2(np.fft.rfft2(spread.reshape(rows, -1)) * damping, (rows, columns))

    return best_cost(problem, Outcomes(blurred(points.inside), blurred(points.outside)))
