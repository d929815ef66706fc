"""Where a descent under a device's noise starts."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ...arrays import Reals
from ..families.edits import mutant
from ..families.family import Candidate
from ..families.free import Free
from ..families.mirrored import Mirrored
from ..families.mirrored_starts import shaken
from ..search import ideal
from ..search.free import solve_free
from .driven import Driven
from .toll import Toll, Tolled

_SAME_COST, _SAME_GATES = 0.01, 0.1
"""Candidates this close, in their costs' ratio and in every kick and tilt, are in one basin."""
_NUDGE = 1e-3
"""Takes a start off the exact angles at which a pulse has no axis, and so no slope."""
_TOLLED_EFFORT = 0.7
"""Its steps are twenty times cheaper than those under noise, so this is a third of the time."""
_TOLLED_FIRST = 4
"""After so many, the plain leaders take turns with them, in case the toll misjudges the device."""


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


def in_turn(
    leaders: list[Candidate], effort: float, rng: np.random.Generator
) -> Iterator[Candidate]:
    """The leaders of a simpler model. Free kicks on pulses first get those of a better one."""
    family = leaders[0].family
    device = family.problem.device
    assert device is not None
    if device.has_pulses and isinstance(family, Free):
        accuracies = (Tolled.like(one, Toll.of(device)) for one in (ideal.ROUGH, ideal.FINE))
        degree = family.count // 2
        tolled = solve_free(
            family.problem, family.cap, degree, _TOLLED_EFFORT * effort, *accuracies
        )
        if tolled.interrupted:
            raise KeyboardInterrupt
        first, rest = tolled.ranked[:_TOLLED_FIRST], tolled.ranked[_TOLLED_FIRST:]
        leaders = first + [one for pair in zip_longest(leaders, rest) for one in pair if one]
    return (on_device(leader, rng) for leader in leaders)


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
