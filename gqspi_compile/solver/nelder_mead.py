"""The paper's method, for comparison: Nelder–Mead from a random start, to a tolerance of 1e-5."""

import numpy as np

from ..arrays import Reals
from ..problem import Problem
from ..progress import progress
from . import grid_model
from .descent import Candidate, Model
from .fourier import FourierModel
from .goal import Goal
from .layers import Mirrored
from .solution import probe_of
from .tournament import Outcome, ranked

TOLERANCE = 1e-5
_EVALUATIONS_PER_PARAMETER = 5000


def solve_nelder_mead(problem: Problem, kappa: float, degree: int, effort: float) -> Outcome:
    rng, family = np.random.default_rng(problem.seed), Mirrored(problem, kappa, degree)
    draws = rng.uniform(-np.pi, np.pi, (max(1, round(effort)), 2 * degree + 1))
    starts = [Candidate(family, np.clip(draw, *family.bounds)) for draw in draws]
    return Outcome(ranked(_simplex(start, *_objective(start, family)) for start in starts))


def _objective(start: Candidate, family: Mirrored) -> tuple[Model, Goal]:
    problem, kappa, degree = family.problem, family.kappa, family.degree
    if problem.signal != "displacement":
        return grid_model.fitted(start)[::-1]
    return FourierModel(kappa, degree, probe_of(problem)), Goal.periodic(problem, kappa, degree)


def _simplex(start: Candidate, model: Model, goal: Goal) -> Candidate:
    from scipy.optimize import minimize

    movable, params = np.less(*start.family.bounds), start.params.copy()
    limit = _EVALUATIONS_PER_PARAMETER * int(movable.sum())
    with progress("Nelder-Mead", unit=" evaluations") as advance:

        def cost(values: Reals) -> float:
            params[movable] = values
            advance()
            return goal.cost(model(params)[0])

        options = {"maxfev": limit, "maxiter": limit}
        found = minimize(
            cost, params[movable], method="Nelder-Mead", tol=TOLERANCE, options=options
        )
    params[movable] = found.x
    return Candidate(start.family, params, float(found.fun))
