"""Where a descent under a device's noise starts."""

import math
from dataclasses import replace

import numpy as np

from ...workers import in_parallel
from ..families.edits import mutant
from ..families.family import Candidate
from ..families.free import Free
from ..families.free_starts import FreeStarts
from ..search import ideal
from .driven import Driven

_SAME_COST = 1e-3
"""Candidates whose costs differ by less than this share are taken to be in one basin."""
_NUDGE = 1e-3
"""Takes a start off the exact angles at which a pulse has no axis, and so no slope."""
_SMALLER_CAPS = (0.5, 0.8, 1.2)
"""Kicks near the vacuum's own width reshape it without making a fragile cat of it."""
_PROBE_SHARES = (0.25, 0.55)
"""Of the gates, the least and the most that a fresh start spends before the signal."""
_IDEAL_STEPS = 100
"""With ideal gates first, where a step is some fifteen times cheaper."""


def distinct(candidates: list[Candidate]) -> list[Candidate]:
    """Without those that only repeat one ranked before them."""
    kept = candidates[:1]
    for one in candidates[1:]:
        same = math.isclose(one.cost, kept[-1].cost, rel_tol=_SAME_COST)
        if not (same and math.isfinite(one.cost) and one.family.inside == kept[-1].family.inside):
            kept.append(one)
    return kept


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
    old = family.layers(parent.params)
    child = Driven.around(mutant(family.unwrapped(parent.params), rng))
    new = child.family.layers(child.params)
    assert old.displacements is not None and new.displacements is not None  # noqa: PT018
    distances = np.abs(new.alphas[:, None] - old.alphas)
    kept = old.displacements[distances.argmin(1)]
    chosen = np.where(distances.min(1) < _NUDGE, kept, new.displacements)
    assert isinstance(child.family, Driven)
    return replace(
        Driven.around(child.family.unwrapped(child.params), chosen), resolution=parent.resolution
    )
