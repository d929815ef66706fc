"""Basin hopping for free kicks: edit a circuit, descend, and keep the result if it is better."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..families.edits import crossed, mutant
from ..families.family import Candidate, Curvature
from ..families.free import Free
from . import bfgs, refit
from .filters import has_filter, refiltered
from .free_model import FreeModel
from .ideal import Accuracy
from .race import Outcome

_ROUNDS = ((10, 2.2), (20, 1.25), (30, 1.06), (30, 1.01), (60, 1.0))
"""A hop's steps, each with the multiple of its parent's cost past which it is then dropped."""
_CHANCE_OF_CROSSING, _CHANCE_OF_NEW_FILTER = 0.15, 0.2
_HOPS_PER_FILTER = 8
"""A new filter counts as so many hops, for its search and its longer descent."""
_FILTER_SLACK = 1.05
"""A new filter within this factor of the best is edited further, as the best has already been."""
_STIFFENING = 0.03
"""Added to an inherited Hessian, as the directions that were flat are the least to be trusted."""
_SAME_KICK = 1e-9


def hops(
    start: Candidate, partners: Sequence[Candidate], count: int, seed: int, accuracy: Accuracy
) -> Outcome:
    """The best of so many hops. Each starts from the last one kept, and some take half of a
    partner's circuit.
    """
    rng, best = np.random.default_rng(seed), refit.judged(start, accuracy.fit, has_moved=False)
    spent, current = 0, best
    while spent < count:
        parent, rival = current.candidate, current.candidate
        can_refilter = 2 * (count - spent) >= _HOPS_PER_FILTER and has_filter(parent)
        if can_refilter and rng.random() < _CHANCE_OF_NEW_FILTER:
            child, spent = refiltered(parent, rng), spent + _HOPS_PER_FILTER
            rival = replace(parent, cost=_FILTER_SLACK * best.candidate.cost)
        else:
            child, spent = _edited(parent, partners, rng), spent + 1
        found = _descended(with_curvature(child, parent), current, rival, accuracy)
        if found and found.candidate.rank < rival.rank:
            current, best = found, min(best, found, key=lambda one: one.candidate.rank)
    return Outcome([best.candidate], count)


def _edited(
    parent: Candidate, partners: Sequence[Candidate], rng: np.random.Generator
) -> Candidate:
    if not partners or rng.random() > _CHANCE_OF_CROSSING:
        return mutant(parent, rng)
    assert isinstance(parent.family, Free)
    partner = partners[int(rng.integers(len(partners)))]
    early, late = (parent, partner) if rng.random() < 0.5 else (partner, parent)
    return crossed(early, late, parent.family.count, rng)


def _descended(
    child: Candidate, parent: refit.Fitted, rival: Candidate, accuracy: Accuracy
) -> refit.Fitted | None:
    """Most hops fail, so they run on the parent's grid. Only one that seems to gain is judged."""
    assert isinstance(parent.model, FreeModel)
    assert isinstance(child.family, Free)
    model = parent.model.of(child.family)
    for iterations, bar in refit.rounds_against(rival, _ROUNDS):
        child = refit.stepped(child, model, parent.objective, iterations)
        if child.cost > bar:
            return None
    try:
        return refit.judged(child, accuracy.fit)
    except InputError:  # It has grown too large to judge, so it cannot be trusted.
        return None


def with_curvature(child: Candidate, parent: Candidate) -> Candidate:
    """What descent has learned about the gates that the edit kept. It halves the child's steps."""
    if parent.curvature is None:
        return child
    assert isinstance(child.family, Free)
    assert isinstance(parent.family, Free)
    new, old = (one.family.layers(one.params).alphas for one in (child, parent))
    distances = np.abs(new[:, None] - old)
    kept = np.flatnonzero(distances.min(1) < _SAME_KICK)
    sources, first = np.unique(distances.argmin(1)[kept], return_index=True)
    rows, known = child.family.places(kept[first]), parent.family.places(sources)
    # A size is the sine of its coordinate, which the child takes on the first rising quarter.
    angles = parent.curvature.point[known] / parent.family.bounds[1][known]
    signs = np.where(np.sin(2 * angles) < 0, -1, 1)
    learned = parent.curvature.inverse_hessian[np.ix_(known, known)] * np.outer(signs, signs)
    learned = np.linalg.solve(np.eye(len(known)) + _STIFFENING * learned, learned)
    inverse = bfgs.FIRST_INVERSE * np.eye(len(child.params))
    inverse[np.ix_(rows, rows)] = (learned + learned.T) / 2
    point = bfgs.point_of(child.params, *child.family.bounds)
    return replace(child, curvature=Curvature(point, inverse))
