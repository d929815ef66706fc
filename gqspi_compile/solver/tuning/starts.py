"""Where a descent under a device's noise starts."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...arrays import Reals
from ...errors import InputError
from ...problem import Problem
from ...problem.objective import objective_at
from ..families.edits import mutant
from ..families.family import Candidate
from ..families.free import Free
from ..families.mirrored import Mirrored
from ..families.mirrored_starts import shaken
from ..search import ideal
from ..search.penalty import Penalty
from .driven import Driven

_SAME_COST, _SAME_GATES = 0.01, 0.1
"""Candidates this close, in their costs' ratio and in every kick and tilt, are in one basin."""
_NUDGE = 1e-3
"""Takes a start off the exact angles at which a pulse has no axis, and so no slope."""
_CHANCE_OF_IDEAL_DESCENT, _IDEAL_STEPS = 0.5, 40
"""An edit spoils a circuit, and steps on ideal gates mend that fifty times more cheaply. They also
undo some of what the noise had taught it, so not every edit gets them."""
_IDEAL_CAP_SHARE = 0.25
"""Noise adds false alarms. From far over their cap, a descent falls into never saying "inside"."""


def degree_of(candidate: Candidate) -> int:
    return len(candidate.family.layers(candidate.params).alphas) // 2


def is_free(candidate: Candidate) -> bool:
    family = candidate.family
    return isinstance(family.gates if isinstance(family, Driven) else family, Free)


def without_radii(candidate: Candidate) -> Candidate:
    family = candidate.family
    return family.unwrapped(candidate) if isinstance(family, Driven) else candidate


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
            and is_free(one) == is_free(other)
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
    start = _in_better_reading(replace(candidate, params=params, cost=math.inf, excess=math.inf))
    assert family.problem.device is not None
    return Driven.around(start) if family.problem.device.has_pulses else start


def ideal_accuracy(problem: Problem) -> ideal.Accuracy:
    """For free kicks on ideal gates, with a penalty for what the device's pulses would add."""
    device = problem.device
    penalty = Penalty.of(device) if device and device.has_pulses else None
    return replace(ideal.ROUGH, penalty=penalty, cap_share=_IDEAL_CAP_SHARE)


def edited(parent: Candidate, degrees: range, rng: np.random.Generator) -> Candidate:
    """A start in a basin beside the parent's. Each unchanged gate keeps its radius.

    Some come back without radii, for `prepared` to finish.
    """
    family = parent.family
    if not isinstance(family, Driven):
        return shaken(parent, rng) if isinstance(family, Mirrored) else mutant(parent, rng, degrees)
    old, child = family.layers(parent.params), edited(family.unwrapped(parent), degrees, rng)
    kept = np.asarray(old.radii)
    if not isinstance(child.family, Mirrored):
        if rng.random() < _CHANCE_OF_IDEAL_DESCENT:
            return child
        distances = np.abs(child.family.layers(child.params).alphas[:, None] - old.alphas)
        kept = np.where(distances.min(1) < _NUDGE, kept[distances.argmin(1)], np.nan)
    return Driven.around(child, kept)


def prepared(start: Candidate) -> Candidate:
    """On pulses, free kicks that have no radii yet first descend on ideal gates."""
    problem = start.family.problem
    if not (isinstance(start.family, Free) and problem.device and problem.device.has_pulses):
        return start
    with suppress(InputError):  # Too large for the grid.
        start = ideal_accuracy(problem).improve(start, _IDEAL_STEPS)
    return Driven.around(replace(start, cost=math.inf, excess=math.inf))


def _in_better_reading(candidate: Candidate) -> Candidate:
    """Free kicks, with the answer that is dearer to lose on the bit that is read more surely."""
    family, device = candidate.family, candidate.family.problem.device
    assert device is not None
    if not isinstance(family, Free) or device.readout_0_as_1 == device.readout_1_as_0:
        return candidate
    objective = objective_at(family.problem, 0)
    # How much worse it is always to say "inside" than always to say "outside".
    surplus = objective.cost.weights.sum()
    if objective.alarm is not None:
        surplus += candidate.multiplier * objective.alarm.weights.sum()
    surer = int(device.readout_1_as_0 < device.readout_0_as_1)
    if family.inside == (1 - surer if surplus > 0 else surer):
        return candidate
    # A quarter turn more in the last θ swaps the bits.
    turn, curvature = (
        np.pi / 2 * (np.arange(len(candidate.params)) == family.count),
        candidate.curvature,
    )
    return replace(
        candidate,
        family=replace(family, inside=1 - family.inside),
        params=candidate.params + turn,
        curvature=curvature and curvature._replace(point=curvature.point + turn),
    )
