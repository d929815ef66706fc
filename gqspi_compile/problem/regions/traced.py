"""A region that was given as a function, kept as data: its arcs on each of many rings.

Between rings, a value takes the answer of the nearest one. Rings are added where neighbours
disagree most, so a circle about the origin and a single size of the prior are both found closely.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Complexes, Counts, Reals
from ...errors import InputError, quote, warn
from ..phases import Phase, draw_phases, phase_density, phase_window
from ..priors import Interval, Prior, Uniform
from ..quadrature import Rule, gauss_order, panels
from ..units import Units
from .base import Regions

Answers = Callable[[Complexes], NDArray[np.bool_]]

MAX_TRACED_RINGS = 1024
"""With this many, a smooth edge misplaces about one signal in ten thousand."""
MAX_CHANGES = 100_000
"""Of the answer, on all the rings together. A design file holds each."""
_FIRST_RINGS = 128
_SCANNED_PHASES = 360
"""With the first rings, this sets the finest feature that is sure to be seen."""
_HALVINGS = 22
"""Of the step between scanned phases, which places a crossing to 4e-9 radians."""
_RINGS_PER_ROUND = 64
_LEAST_DOUBT = 1e-10
"""No ring is added between two that disagree on less than this share of the prior."""
_CHECKED_SIGNALS = 100_000
_WORRYING_MISMATCH = 1e-3


class _Ring(NamedTuple):
    """Where the answer changes, going round from −π. It starts as "outside"."""

    size: float
    changes: Reals


@dataclass(frozen=True)
class Traced(Regions):
    """For each ring, ascending: its size, and the angles at which the answer changes.

    The angles ascend from −π, where the answer starts as "outside".
    """

    sizes: tuple[float, ...] = field(repr=False)
    changes: tuple[tuple[float, ...], ...] = field(repr=False)
    mismatch: float = 0.0

    @cached_property
    def _borders(self) -> Reals:
        return (np.array(self.sizes[1:]) + self.sizes[:-1]) / 2

    @cached_property
    def _table(self) -> tuple[Counts, Reals]:
        """Where each ring's changes start, in one list of them all."""
        starts = np.cumsum([0, *map(len, self.changes)])
        return starts, np.fromiter(chain.from_iterable(self.changes), float)

    def contains(self, values: Complexes) -> NDArray[np.bool_]:
        starts, angles = self._table
        rings = np.searchsorted(self._borders, np.abs(values))
        # Complex numbers sort by their real part first, so one search serves every ring.
        keys = np.repeat(np.arange(len(self.sizes)), np.diff(starts)) + 1j * angles
        passed = np.searchsorted(keys, rings + 1j * np.angle(values), "right") - starts[rings]
        return passed % 2 == 1

    def crossings(self, sizes: Reals, guard: float) -> tuple[Counts, Reals]:
        nearest = [self.changes[ring] for ring in np.searchsorted(self._borders, sizes)]
        rings = np.repeat(np.arange(len(sizes)), [len(changes) for changes in nearest])
        return rings, np.fromiter(chain.from_iterable(nearest), float)

    def radial_rule(self, knots: Reals, bandwidth: float, phase: Phase, guard: float) -> Rule:
        ends = np.union1d(knots, np.clip(self._borders, knots[0], knots[-1]))
        # One more node than the response needs, for the prior's density.
        return panels(ends, bandwidth, order=gauss_order(bandwidth * np.diff(ends).max() / 2) + 1)

    def scaled(self, factor: float) -> "Traced":
        return replace(self, sizes=tuple(size * factor for size in self.sizes))

    def to_plain(self) -> Any:
        changes = [list(ring) for ring in self.changes]
        return {"sizes": list(self.sizes), "changes": changes, "mismatch": self.mismatch}

    def describe(self, units: Units) -> str:
        return (
            f"a function, traced on {len(self.sizes):,} rings; the trace disagreed with it on "
            f"{round(self.mismatch * _CHECKED_SIGNALS):,} of {_CHECKED_SIGNALS:,} random signals"
        )


def trace(answers: Answers, prior: Prior, support: Interval, phase: Phase) -> Traced:
    """The region where `answers` is true, found most closely where signals are likely."""
    low, high = support
    atoms = prior.atoms[0][(prior.atoms[0] >= low) & (prior.atoms[0] <= high)]
    sizes = np.union1d(np.linspace(low, high, _FIRST_RINGS), atoms[: _FIRST_RINGS * 2])
    rings = _scanned(answers, sizes, phase)
    total = prior.mass(low, high)
    while len(rings) < MAX_TRACED_RINGS:
        sizes = np.array([ring.size for ring in rings])
        between = prior.mass_below(sizes[1:]) - prior.mass_below(np.nextafter(sizes[:-1], np.inf))
        doubts = between / total * [_disagreement(*pair, phase) for pair in pairwise(rings)]
        doubts[np.diff(sizes) < _LEAST_DOUBT * high] = 0
        worst = np.argsort(-doubts, kind="stable")[
            : min(_RINGS_PER_ROUND, MAX_TRACED_RINGS - len(rings))
        ]
        worst = worst[doubts[worst] > _LEAST_DOUBT]
        if not len(worst):
            break
        rings += _scanned(answers, (sizes[worst] + sizes[worst + 1]) / 2, phase)
        rings.sort(key=lambda ring: ring.size)
        if sum(len(ring.changes) for ring in rings) > MAX_CHANGES:
            raise InputError(
                f"the function changes its answer past the limit of {MAX_CHANGES:,} times on the "
                "rings that trace it; if it is random or this detailed, give classes"
            )
    traced = Traced(
        tuple(ring.size for ring in rings), tuple(tuple(ring.changes.tolist()) for ring in rings)
    )
    rng = np.random.default_rng(0)
    checks = prior.sample(low, high, _CHECKED_SIGNALS, rng).astype(complex)
    checks *= np.exp(1j * draw_phases(phase, _CHECKED_SIGNALS, rng))
    mismatch = float(np.mean(traced.contains(checks) != answers(checks)))
    if mismatch > _WORRYING_MISMATCH:
        warn(
            f"the function's region has detail finer than its trace, which answers otherwise for "
            f"{mismatch:.2%} of signals; every error may be off by as much"
        )
    return replace(traced, mismatch=mismatch)


def _scanned(answers: Answers, sizes: Reals, phase: Phase) -> list[_Ring]:
    angles = np.linspace(-np.pi, np.pi, _SCANNED_PHASES + 1)
    if not isinstance(phase, Uniform):
        likely = np.linspace(*phase_window(phase), _SCANNED_PHASES // 2)
        angles = np.union1d(angles, (likely + np.pi) % (2 * np.pi) - np.pi)
    said = answers(np.outer(sizes, np.exp(1j * angles)).ravel()).reshape(len(sizes), -1)
    ring, step = np.nonzero(said[:, 1:] != said[:, :-1])
    before, after = angles[step], angles[step + 1]
    for _ in range(_HALVINGS if len(ring) else 0):
        middle = (before + after) / 2
        unchanged = answers(sizes[ring] * np.exp(1j * middle)) == said[ring, step]
        before, after = np.where(unchanged, middle, before), np.where(unchanged, after, middle)
    changes = np.split((before + after) / 2, np.searchsorted(ring, np.arange(1, len(sizes))))
    return [
        _Ring(float(size), np.append([-np.pi] if starts_inside else [], found))
        for size, starts_inside, found in zip(sizes, said[:, 0], changes, strict=True)
    ]


def _disagreement(first: _Ring, second: _Ring, phase: Phase) -> float:
    """About the share of phases at which two rings answer differently."""
    changes = np.sort(np.concatenate([first.changes, second.changes, [np.pi]]))
    starts, ends = changes[:-1:2], changes[1::2]
    # Never less than a uniform phase gives, as a narrow one may peak far from an arc's middle.
    density = np.maximum(phase_density(phase, (starts + ends) / 2), 1 / (2 * np.pi))
    return min(float((ends - starts) @ density), 1.0)


def answers_of(function: Callable[[Any], Any], units: Units) -> Answers:
    """A user's function of one value in their units, as a function of arrays of values."""

    def answers(values: Complexes) -> NDArray[np.bool_]:
        said = []
        for value in units.from_internal(values).tolist():
            try:
                answer = function(value)
            except Exception as error:
                raise InputError(f"the function failed at {value:.6g}: {error!r}") from error
            if answer is not True and answer is not False:
                answer = _as_bool(answer, value)
            said.append(answer)
        return np.array(said, bool)

    return answers


def _as_bool(answer: Any, value: complex) -> bool:
    if isinstance(answer, np.bool_):
        return bool(answer)
    if isinstance(answer, str):
        if answer in ("inside", "outside"):
            return answer == "inside"
    elif np.shape(answer) == () and answer in (0, 1):
        return bool(answer)
    raise InputError(
        f"the function must return True or False, but at {value:.6g} returned {quote(answer)}"
    )
