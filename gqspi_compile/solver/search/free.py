"""Solve for the free protocol: every kick its own, and no mirror about the signal."""

from dataclasses import replace

import numpy as np

from ...problem import Problem
from ..families.free_starts import as_free, mutant, nudged, structured_start
from . import grid_model
from .descent import Candidate
from .tournament import Standings, ranked, tournament


def solve_free(problem: Problem, cap: float, paper: Candidate, effort: float) -> Standings:
    """`paper` is the best circuit of the paper's form under the cap. No result is worse.

    A tournament of fresh starts comes first. Then each generation mutates the leaders, since
    the landscape has many basins side by side.
    """
    rng, own = np.random.default_rng(problem.seed), as_free(paper, cap)
    count, entrants = len(paper.params) - 1, max(3, round(16 * effort))
    steps = int(np.clip(8 * count * min(1, effort) ** 0.5, 40, 160))
    field = [replace(own, cost=paper.cost, excess=paper.excess)]

    def play(starts: list[Candidate], rounds: list[tuple[int, int]]) -> None:
        standings = tournament(starts, grid_model.improve, rounds, parallel=True)
        field[:] = ranked([*standings.ranked, *field])
        if standings.interrupted:
            raise KeyboardInterrupt

    try:
        starts = [nudged(own, rng)]
        if problem.signal == "displacement":
            reader = structured_start(problem, cap, count, 0, rng)
            field.append(grid_model.improve(reader, 0))
            starts.append(nudged(reader, rng))
        for share in np.linspace(0.55, 0.2, entrants - len(starts) + 1)[:-1]:
            split = int(np.clip(round(share * count), 1, count - 1))
            starts.append(structured_start(problem, cap, count, split, rng))
        finalists = max(2, entrants // 8)
        play(
            starts, [(entrants, steps), (-(-entrants // 2), 2 * steps), (2 * finalists, 2 * steps)]
        )
        for _ in range(round(np.clip(count - 13, 1, 5) * min(effort, effort**0.5))):
            brood = [mutant(field[i % 3 // 2], rng) for i in range(4 * finalists)]
            play(brood, [(len(brood), steps), (finalists, 2 * steps)])
        play(field[:finalists], [(finalists, 3 * steps)] * 2)
    except KeyboardInterrupt:
        return Standings(ranked(field), interrupted=True)
    return Standings(field)
