"""Solve for the free protocol: every kick its own, and no mirror about the signal."""

from dataclasses import replace

import numpy as np

from ..problem import Problem
from . import grid_model
from .descent import Candidate
from .free_starts import as_free, structured_start
from .tournament import Outcome, ranked, tournament


def solve_free(problem: Problem, cap: float, paper: Candidate, effort: float) -> Outcome:
    """`paper` is the best circuit of the paper's form under the cap. No result is worse."""
    rng, own = np.random.default_rng(problem.seed), as_free(paper, cap)
    count = len(paper.params) - 1
    field = [replace(own, cost=paper.cost, excess=paper.excess)]
    try:
        starts = [replace(own, params=_nudged(own, rng))]
        if problem.signal == "displacement":
            starts.append(structured_start(problem, cap, count, 0, rng))
            field.append(grid_model.improve(starts[-1], 0))
        entrants = max(3, round(16 * effort))
        for share in rng.permutation(np.linspace(0.2, 0.55, entrants - len(starts))):
            split = int(np.clip(round(share * count), 1, count - 1))
            starts.append(structured_start(problem, cap, count, split, rng))
    except KeyboardInterrupt:
        return Outcome(ranked(field), interrupted=True)
    steps = int(np.clip(8 * count * min(1, effort) ** 0.5, 40, 220))
    finalists = max(2, entrants // 8)
    rounds = [
        (entrants, steps),
        (entrants // 2 + entrants // 2 % 2, 2 * steps),
        (2 * finalists, 3 * steps),
    ]
    outcome = tournament(
        starts, grid_model.improve, [*rounds, *[(finalists, 4 * steps)] * 2], parallel=True
    )
    return replace(outcome, ranked=ranked([*outcome.ranked, *field]))


def _nudged(candidate: Candidate, rng: np.random.Generator) -> np.ndarray:
    """Off the saddle on which a circuit with all its kicks along one axis sits."""
    params = candidate.params + rng.normal(0, 0.05, len(candidate.params))
    return np.clip(params, *candidate.family.bounds)
