"""Search for another filter behind a circuit's probe.

The best filters' kicks are small multiples of one unit, and which multiples they are decides most
of the cost. Good patterns are rare and lie far apart, so only a very cheap model can try enough.
"""

import math

import numpy as np

from ...arrays import Reals
from ..families.edits import relative
from ..families.family import Candidate
from .filter_model import FilterModel

_LEAST_KICKS = 3
"""A shorter filter has too few patterns to need a search of its own."""
_HOPS = 120
"""For the same work, searches of 80 to 2,000 hops end about as low."""
_BARS = np.repeat([math.inf, 2.5, 1.4, 1.15, 1.05], [20, 15, 20, 25, 70])
"""For each step of a hop, the multiple of the best cost past which it is dropped. The best filters
are slow to show, so tighter bars lose more than they save.
"""
_TILTS = 0.25
"""In radians on the Bloch sphere: the spread of fresh rotations."""
_REDRAWN = (2, 3, 4)
"""The gates that are drawn afresh at a filter's end."""
_LEAST_SUM, _MOST_SUM = 0.1, 1.03
"""A sum of kicks is tried between these shares of the kick that it replaces and of the limit.
Descent leaves kicks a little off their multiples, so neither zero nor the limit is met exactly.
"""


def has_filter(candidate: Candidate) -> bool:
    """Whether `refiltered` applies: the signal only shifts x, and the cost is a plain sum.

    On a device, such filters lose more in their longer gates than they gain.
    """
    problem = candidate.family.problem
    if problem.max_false_alarm is not None or problem.device is not None:
        return False
    kind, layers = problem.signal_kind, candidate.family.layers(candidate.params)
    shifts_x = kind.translates and not kind.is_complex and not kind.shifts(np.ones(1))[0, 1]
    return shifts_x and len(layers.alphas) - layers.split >= _LEAST_KICKS


def refiltered(parent: Candidate, rng: np.random.Generator) -> Candidate:
    """The parent's probe, with a filter that began as its own kicks between random rotations.

    The kicks are shuffled, but for the first, which the probe has been shaped to meet.
    """
    model = FilterModel.behind(parent)
    first, *later = model.own_rates
    start = _with_fresh_angles(np.array([first, *rng.permutation(later)]), rng)
    cost, best = model.descend(start, np.full(len(_BARS), math.inf))
    for edit in rng.integers(len(_EDITS), size=_HOPS):
        gates = best.copy()
        _EDITS[edit](gates, model.largest_rate, rng)
        found = model.descend(gates, cost * _BARS)
        if found[0] < cost:
            cost, best = found
    return relative(parent, model.layers(best))


def _with_fresh_angles(rates: Reals, rng: np.random.Generator) -> Reals:
    count = len(rates)
    return np.array([rng.normal(0, _TILTS, count), rng.uniform(0, 2 * np.pi, count), rates])


def _swap_any(gates: Reals, _: float, rng: np.random.Generator) -> None:
    places = rng.integers(gates.shape[1], size=2)
    gates[2, places] = gates[2, places[::-1]]


def _swap_neighbours(gates: Reals, _: float, rng: np.random.Generator) -> None:
    place = rng.integers(gates.shape[1] - 1)
    gates[2, [place, place + 1]] = gates[2, [place + 1, place]]


def _reverse_a_kick(gates: Reals, _: float, rng: np.random.Generator) -> None:
    gates[2, rng.integers(gates.shape[1])] *= -1


def _copy_a_kick(gates: Reals, _: float, rng: np.random.Generator) -> None:
    place, source = rng.integers(1, gates.shape[1], size=2)
    gates[2, place] = gates[2, source] * (1 if rng.random() < 0.5 else -1)


def _add_to_a_kick(gates: Reals, largest: float, rng: np.random.Generator, count: int = 1) -> None:
    """So many neighbours each grow or shrink by another kick of the filter."""
    rates = gates[2]
    first, step = rng.integers(len(rates) + 1 - count), rates[rng.integers(len(rates))]
    for place in range(first, first + count):
        old = rates[place]
        sums = [
            new
            for new in (old + step, old - step)
            if _LEAST_SUM * abs(old) < abs(new) < _MOST_SUM * largest
        ]
        rates[place] = sums[rng.integers(len(sums))] if sums else -old


def _add_to_two_kicks(gates: Reals, largest: float, rng: np.random.Generator) -> None:
    _add_to_a_kick(gates, largest, rng, 2)


def _redraw_the_end(gates: Reals, _: float, rng: np.random.Generator) -> None:
    count = min(rng.choice(_REDRAWN), gates.shape[1] - 1)
    rates = rng.choice(gates[2, 1:], count) * rng.choice([-1, 1], count)
    gates[:, -count:] = _with_fresh_angles(rates, rng)


_EDITS = (
    _swap_any, _swap_neighbours, _reverse_a_kick, _copy_a_kick, _add_to_a_kick, _add_to_two_kicks,
    _redraw_the_end,
)  # fmt: skip
"""Each changes a filter in place, and gains about as much for its time as the others."""
