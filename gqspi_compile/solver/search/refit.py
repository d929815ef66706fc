"""Descend on a model that is only as fine as the candidate needs.

An optimiser exploits any coarseness. So the model and its points are fitted afresh to each
candidate before a round of descent, and again to judge what the round returns.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from ...arrays import Reals, Values
from ...errors import InputError
from ...problem.objective import Objective, objective_at
from ..families.family import Candidate
from .bfgs import dense
from .descent import Model, descend
from .free_model import FreeModel

Fit = Callable[[Candidate], tuple[Objective, Model]]
_AnyModel = TypeVar("_AnyModel", bound=Model)

_STEPS_BACK_UNDER_CAP = 8
"""A finer model moves the false alarms a little, and so many steps restore the cap."""
_SQUARE_SHARE = 0.01
"""The cost of the squared response varies twice as fast as the cost, and so does not settle by
accident. It counts with this weight.
"""


def resolved_objective(
    candidate: Candidate, model_at: Callable[[Values], _AnyModel], tolerance: float
) -> tuple[Objective, _AnyModel]:
    """The coarsest points that two finer sets confirm, and the model on them."""
    problem, resolution = candidate.family.problem, candidate.resolution
    scale = objective_at(problem, 0).scale
    trail: list[tuple[Objective, _AnyModel, Reals]] = []
    while len(trail) < 3 or np.ptp([figures for *_, figures in trail[-3:]], 0).max() > tolerance:
        objective = objective_at(problem, resolution + len(trail))
        model = model_at(objective.nodes)
        p_zero = model(candidate.params)[0]
        figures = [
            objective.cost(p_zero) / scale,
            _SQUARE_SHARE * objective.cost(p_zero**2) / scale,
        ]
        if objective.alarm is not None:
            figures.append(objective.alarm(p_zero) * (problem.max_false_alarm or 0.0))
        trail.append((objective, model, np.array(figures)))
    return trail[-2][:2]


class Round(NamedTuple):
    """So many steps of descent, after which a candidate that costs more than `bar` drops out."""

    iterations: int
    bar: float = math.inf


def rounds_against(rival: Candidate | None, plan: Iterable[tuple[int, float]]) -> list[Round]:
    """`plan` has each round's steps, and its bar as a multiple of the rival's cost."""
    cost = math.inf if rival is None or rival.excess else rival.cost
    return [Round(steps, slack * cost) for steps, slack in plan]


class Fitted(NamedTuple):
    """A candidate, whose cost is from the model that was fitted to it."""

    candidate: Candidate
    model: Model
    objective: Objective


def judged(candidate: Candidate, fit: Fit, *, has_moved: bool = True) -> Fitted:
    objective, model = fit(candidate)
    candidate = replace(candidate, resolution=max(0, objective.resolution - 1))
    steps = _STEPS_BACK_UNDER_CAP if has_moved and objective.alarm is not None else 0
    return Fitted(descend(candidate, model, objective, steps, dense), model, objective)


def stepped(start: Candidate, model: Model, objective: Objective, iterations: int) -> Candidate:
    """Descend, in compiled code where that can be done. The result has yet to be `judged`."""
    if isinstance(model, FreeModel) and objective.alarm is None:
        return model.descend(start, objective, iterations)
    return descend(start, model, objective, iterations, dense)


def in_rounds(candidate: Candidate, rounds: Iterable[Round], fit: Fit) -> Candidate:
    """Descend round by round. The cost returned is from a model fitted to that very point."""
    current = judged(candidate, fit, has_moved=False)
    best = current.candidate
    for iterations, bar in rounds:
        moved = stepped(*current, iterations) if iterations else current.candidate
        if moved.cost > bar:
            break
        if not iterations:
            continue
        try:
            current = judged(moved, fit)
        except InputError:
            break  # It has grown too large to judge, so it cannot be trusted.
        latest = current.candidate
        best = replace(best, multiplier=latest.multiplier, resolution=latest.resolution)
        best = min(latest, best, key=lambda one: one.rank)
    return best


def improve(candidate: Candidate, iterations: int, fit: Fit) -> Candidate:
    """One round, or with no iterations only the judging."""
    return in_rounds(candidate, [Round(iterations)], fit)
