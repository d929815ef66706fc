"""Where a descent under a device's noise starts."""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Reals
from ...workers import in_parallel
from ..families.edits import mutant
from ..families.family import Candidate
from ..families.free import Free
from ..families.free_starts import FreeStarts
from ..search import ideal
from .driven import Driven

_SAME_COST, _SAME_GATES = 0.01, 0.1
"""Candidates this close, in their costs' ratio and in every kick and tilt, are in one basin."""
_NUDGE = 1e-3
"""Takes a start off the exact angles at which a pulse has no axis, and so no slope."""
_SMALLER_CAPS = (0.5, 0.8, 1.2)
"""Kicks near the vacuum's own width reshape it without making a fragile cat of it."""
_PROBE_SHARES = (0.25, 0.55)
"""Of the gates, the least and the most that a fresh start spends before the signal."""
_IDEAL_STEPS = 100
"""With ideal gates first, where a step is some fifteen times cheaper."""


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


def with_smaller_kicks(leader: Candidate, count: int, rng: np.random.Generator) -> list[Candidate]:
    """Fresh circuits of the leader's family, each first optimised under a lower cap."""
    family = leader.family
    assert isinstance(family, Free)
    if family.problem.signal_kind.is_complex:
        return [mutant(leader, rng) for _ in range(count)]
    caps = sorted({min(cap, family.cap) for cap in _SMALLER_CAPS})
    makers = [FreeStarts(family.problem, cap) for cap in caps]
    splits = np.clip(
        np.rint(rng.uniform(*_PROBE_SHARES, count) * family.count), 1, family.count - 1
    )
    fresh = [
        (makers[i % len(makers)].with_reader(family.count, int(split), rng), _IDEAL_STEPS)
        for i, split in enumerate(splits)
    ]
    return [
        replace(one, family=replace(one.family, cap=family.cap), curvature=None)  # type: ignore[type-var]
        for one in in_parallel(ideal.ROUGH.improve, fresh)
    ]


def mutant_on_device(parent: Candidate, rng: np.random.Generator) -> Candidate:
    """The parent with one gate moved. Each gate that is as it was keeps its displacement."""
    family = parent.family
    if not isinstance(family, Driven):
        return mutant(parent, rng)
    old, child = family.layers(parent.params), mutant(family.unwrapped(parent), rng)
    distances = np.abs(child.family.layers(child.params).alphas[:, None] - old.alphas)
    kept = np.asarray(old.displacements)[distances.argmin(1)]
    return Driven.around(child, np.where(distances.min(1) < _NUDGE, kept, np.nan))
