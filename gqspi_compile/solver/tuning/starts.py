"""Where a descent under a device's noise starts."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ...arrays import Reals
from ...workers import in_parallel
from ..families.edits import mutant
from ..families.family import Candidate
from ..families.free import Free
from ..families.free_starts import FreeStarts
from ..families.mirrored import Mirrored
from ..families.mirrored_starts import shaken
from ..search import ideal
from ..search.tournament import ranked
from .driven import Driven

_SAME_COST, _SAME_GATES = 0.01, 0.1
"""Candidates this close, in their costs' ratio and in every kick and tilt, are in one basin."""
_NUDGE = 1e-3
"""Takes a start off the exact angles at which a pulse has no axis, and so no slope."""
_SMALLER_CAPS = (0.5, 0.8, 1.2)
"""Kicks near the vacuum's own width reshape it without making a fragile cat of it."""
_DRAWS, _IDEAL_STEPS = 3, 100
"""Each fresh start is the best of so many on ideal gates, where a step is twenty times cheaper."""
_FRESH_PER_LEADER = {False: 0, True: 3}
"""By whether the device has pulses. Without them the ideal leaders are the better starts."""


def distinct(candidates: list[Candidate]) -> list[Candidate]:
    """Without those that only repeat one ranked before them.

    Circuits that tie in a simpler model may differ under noise, so the gates must match too.
    """
    kept: list[tuple[Candidate, Reals]] = []
    for one in candidates:
        layers = one.family.layers(one.params)
        shape = np.append(np.abs(layers.alphas), np.cos(2 * layers.angles[:, 0]) ** 2)
        if not any(
            math.isclose(one.cost, other.cost, rel_tol=_SAME_COST)
            and (one.family.inside, len(shape)) == (other.family.inside, len(known))
            and np.abs(shape - known).max() < _SAME_GATES
            for other, known in kept
        ):
            kept.append((one, shape))
    return [one for one, _ in kept]


def on_device(candidate: Candidate, rng: np.random.Generator) -> Candidate:
    """A candidate of a simpler model, ready for descent on its problem's device."""
    family, params = candidate.family, candidate.params
    if candidate.curvature is None:
        params = np.clip(params + rng.normal(0, _NUDGE, len(params)), *family.bounds)
    start = replace(candidate, params=params, cost=math.inf, excess=math.inf)
    assert family.problem.device is not None
    return Driven.around(start) if family.problem.device.has_pulses else start


def in_turn(leaders: list[Candidate], rng: np.random.Generator) -> Iterator[Candidate]:
    """The leaders of a simpler model and, for free kicks, endless fresh starts among them."""
    family = leaders[0].family
    if isinstance(family, Mirrored):
        yield from (on_device(leader, rng) for leader in leaders)
        return
    assert family.problem.device is not None
    fresh = _with_smaller_kicks(leaders[0], rng)
    for leader in leaders:
        yield on_device(leader, rng)
        for start in islice(fresh, _FRESH_PER_LEADER[family.problem.device.has_pulses]):
            yield on_device(start, rng)
    yield from (on_device(start, rng) for start in fresh)


def _with_smaller_kicks(leader: Candidate, rng: np.random.Generator) -> Iterator[Candidate]:
    """Circuits of the leader's family, each the best of a few under a lower cap on ideal gates."""
    family = leader.family
    assert isinstance(family, Free)
    caps = sorted({min(cap, family.cap) for cap in _SMALLER_CAPS}, reverse=True)
    for maker in cycle([FreeStarts(family.problem, cap) for cap in caps]):
        drawn = [(maker.draw(family.count, rng), _IDEAL_STEPS) for _ in range(_DRAWS)]
        best = ranked(in_parallel(ideal.ROUGH.suited_to(leader).improve, drawn))[0]
        yield replace(best, family=replace(best.family, cap=family.cap), curvature=None)  # type: ignore[type-var]


def edited(parent: Candidate, rng: np.random.Generator) -> Candidate:
    """A start in a basin beside the parent's. Each unchanged gate keeps its displacement."""
    family = parent.family
    if not isinstance(family, Driven):
        return shaken(parent, rng) if isinstance(family, Mirrored) else mutant(parent, rng)
    old, child = family.layers(parent.params), edited(family.unwrapped(parent), rng)
    kept = np.asarray(old.displacements)
    if not isinstance(child.family, Mirrored):
        distances = np.abs(child.family.layers(child.params).alphas[:, None] - old.alphas)
        kept = np.where(distances.min(1) < _NUDGE, kept[distances.argmin(1)], np.nan)
    return Driven.around(child, kept)
