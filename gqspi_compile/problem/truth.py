"""The right answer for each value, where the values lie, and random draws of them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Reals, Values
from ..errors import InputError
from .phases import draw_phases
from .priors import Interval
from .statement import Statement

_SIZE_ROUNDING = 4e-16
"""A size that rounding has moved this share away from a band's edge still lies on it."""
_BULK_STEPS, _RESOLVING_STEPS, _BULK_ROUNDS = 2000, 50, 6
"""The bulk is sought on a grid, and again within what is found while that spans few steps."""


class Segment(NamedTuple):
    """A closed interval of β or |α| with one right answer. Segments share no point."""

    low: float
    high: float
    inside: bool


class Draws(NamedTuple):
    """Random signals, whether each is inside, and whether each lies clear of the guard."""

    values: Values
    truth: NDArray[np.bool_]
    scored: NDArray[np.bool_]


def _in_bands(problem: Statement, sizes: Reals, slack: float = 0.0) -> NDArray[np.bool_]:
    lows, highs = np.array(problem.bands).T
    started = np.searchsorted(lows * (1 - slack), sizes, side="right")
    return started > np.searchsorted(highs * (1 + slack), sizes, side="left")


def is_inside(problem: Statement, values: Values) -> NDArray[np.bool_]:
    """Whether each value lies in a band or a region. Both hold their edges."""
    if problem.classes is not None:
        raise InputError("labelled classes may overlap, so a value alone has no right answer")
    if problem.regions is not None:
        return problem.regions.contains(values)
    if problem.signal_kind.is_complex:
        return _in_bands(problem, np.abs(values), _SIZE_ROUNDING)
    return _in_bands(problem, values)


def _edges(problem: Statement) -> Reals:
    """Where the answer changes. A band that only touches the support holds a single value."""
    low, high = problem.support
    ends = np.reshape(problem.bands, (-1, 2))
    return ends[((ends > low) & (ends < high)) | (ends == [high, low])]


def is_scored(problem: Statement, values: Values) -> NDArray[np.bool_]:
    """Whether each value lies clear of the guard."""
    if problem.guard == 0:
        return np.ones(np.shape(values), bool)
    if problem.regions is not None:
        return ~problem.regions.is_near_edge(values, problem.guard)
    edges, sizes = _edges(problem), np.abs(values) if problem.signal_kind.is_complex else values
    below = np.searchsorted(edges + problem.guard, sizes, side="right")
    return below >= np.searchsorted(edges - problem.guard, sizes, side="left")


def segments(problem: Statement, *, guarded: bool = True) -> list[Segment]:
    """The support cut at the bands' edges, less the guard if `guarded`."""
    guard = problem.guard if guarded else 0.0
    cuts = [problem.support[0], *_edges(problem).tolist(), problem.support[1]]
    found = []
    for index, (start, end) in enumerate(pairwise(cuts)):
        inside = bool(_in_bands(problem, np.array((start + end) / 2)))
        if index > 0 and (guard or not inside):
            start = start + guard if guard else np.nextafter(start, np.inf)
        if index < len(cuts) - 2 and (guard or not inside):
            end = end - guard if guard else np.nextafter(end, -np.inf)
        if start < end or (start == end and start in problem.prior.atoms[0]):
            found.append(Segment(float(start), float(end), inside))
    if not found:
        width = problem.signal_units.format_width(problem.guard)
        raise InputError(f"guard of {width} covers the whole range")
    return found


def mass(problem: Statement, interval: Interval | None = None) -> float:
    """The prior's unnormalised mass in a closed interval, by default the support."""
    return problem.prior.mass(*(interval or problem.support))


def mass_below(problem: Statement, betas: Reals) -> Reals:
    """The chance that β, or |α|, lies below each of these. Classes are pooled."""
    if problem.classes is not None:
        fitted = problem.classes.split(problem.seed)[0]
        order = fitted.ascending
        totals = np.concatenate([[0.0], np.cumsum(fitted.shares[order])])
        return totals[np.searchsorted(fitted.sizes[order], betas)]
    ends = np.nextafter(problem.support, [-np.inf, np.inf])
    ends[0] = problem.support[0]
    first, last = problem.prior.mass_below(ends)
    return (problem.prior.mass_below(np.clip(betas, *ends)) - first) / (last - first)


def bulk(problem: Statement, tail: float = 5e-4) -> Interval:
    """The interval of β, or of |α|, that holds all of the prior but about `tail`."""
    low, high = problem.support
    for _ in range(_BULK_ROUNDS):
        sizes = np.linspace(low, high, _BULK_STEPS + 1)
        below = mass_below(problem, sizes)
        first = max(int(np.searchsorted(below, tail / 2, side="right")) - 1, 0)
        last = min(int(np.searchsorted(below, 1 - tail / 2)), _BULK_STEPS)
        low, high = float(sizes[first]), float(sizes[last])
        if last - first >= _RESOLVING_STEPS and low < high:
            return low, high
        if high - low < _BULK_STEPS * np.spacing(max(abs(low), abs(high))):
            break
    # One single value holds the bulk, and has no width by which to scale a design.
    return problem.support


def draw(problem: Statement, count: int, rng: np.random.Generator) -> Draws:
    """Random signals, before any noise. Classes give one of the rows that were fitted."""
    if problem.classes is not None:
        fitted = problem.classes.split(problem.seed)[0]
        rows = rng.choice(len(fitted.values), count, p=fitted.shares)
        return Draws(fitted.values[rows], fitted.inside[rows], np.ones(count, bool))
    values = sizes = problem.prior.sample(*problem.support, count, rng)
    if problem.signal_kind.is_complex:
        values = sizes * np.exp(1j * draw_phases(problem.phase, count, rng))
    judged = sizes if problem.regions is None else values
    return Draws(values, is_inside(problem, judged), is_scored(problem, judged))


def with_noise(problem: Statement, values: Values, rng: np.random.Generator) -> Values:
    """What the oscillator receives. A complex signal has noise in each of its two parts."""
    if not problem.signal_noise:
        return values
    received = values + rng.normal(0, problem.signal_noise, np.shape(values))
    if problem.signal_kind.is_complex:
        return received + 1j * rng.normal(0, problem.signal_noise, np.shape(values))
    return received
