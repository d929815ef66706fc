"""Solve for the free protocol: every kick its own, and no mirror about the signal."""

import numpy as np

from ...problem import Problem
from ..families.edits import mutant
from ..families.family import Candidate
from ..families.free_starts import FreeStarts, nudged
from .ideal import FINE, ROUGH
from .tournament import Standings, ranked, tournament


def solve_free(problem: Problem, cap: float, paper: Candidate, effort: float) -> Standings:
    rng, fresh = np.random.default_rng(problem.seed), FreeStarts(problem, cap)
    own = fresh.like(paper)
    count, entrants = len(paper.params) - 1, max(3, round(16 * effort))
    steps = int(np.clip(8 * count * min(1, effort) ** 0.5, 40, 160))
    field = [FINE.improve(own, 0)]

    def play(starts: list[Candidate], rounds: list[tuple[int, int]], accuracy=ROUGH) -> None:
        standings = tournament(starts, accuracy.improve, rounds, parallel=True)
        field[:] = ranked([*standings.ranked, *field])
        if standings.interrupted:
            raise KeyboardInterrupt

    try:
        starts = [nudged(own, rng)]
        if problem.signal_kind.is_periodic:
            reader = fresh.with_reader(count, 0, rng)
            field.append(FINE.improve(reader, 0))
            starts.append(nudged(reader, rng))
        for share in np.linspace(0.55, 0.2, entrants - len(starts) + 1)[:-1]:
            split = int(np.clip(round(share * count), 1, count - 1))
            starts.append(fresh.with_reader(count, split, rng))
        finalists = max(2, entrants // 8)
        play(starts, [(entrants, steps), (-(-entrants // 2), steps)])
        for _ in range(round(np.clip(count - 13, 1, 5) * min(effort, effort**0.5))):
            brood = [mutant(field[i % 3 // 2], rng) for i in range(4 * finalists)]
            play(brood, [(len(brood), steps), (finalists, steps)])
        leaders, field[:] = field[:8], field[:0]
        play(leaders, [(8, 0), (finalists, 3 * steps)], FINE)
    except KeyboardInterrupt:
        return Standings(ranked(field), interrupted=True)
    return Standings(field)
