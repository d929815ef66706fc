"""The race that every search runs: many candidates, of which only the promising get more work.

Work is counted in steps and never in seconds, and results are admitted in the order in which their
descents were asked for. So a seed gives one design, however many cores there are.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from ...progress import progress
from ...workers import in_parallel, is_in_task
from ..families.family import Candidate


class Outcome(NamedTuple):
    """What one entry of a race found, and the work that it took."""

    found: Sequence[Candidate]
    work: float


@dataclass(frozen=True)
class Standings:
    """Candidates, best first."""

    ranked: list[Candidate]
    interrupted: bool = False


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: candidate.rank)


def distinct(field: Sequence[Candidate], gap: float) -> list[Candidate]:
    """A ranked field, less those whose cost only repeats that of the last one kept."""
    kept = [field[0]]
    for one in field[1:]:
        if abs(one.cost - kept[-1].cost) > gap * kept[-1].cost:
            kept.append(one)
    return kept


class Race:
    """`field` holds the candidates so far, best first. `spent` is the work done, of `budget`.

    Args:
        seed: For `rng`, from which the entries are drawn.
        budget: The work to expect. A search may correct it as it learns the circuit's size.
        prune: Thins the ranked field after each result.
    """

    def __init__(
        self, seed: int, budget: float, prune: Callable[[list[Candidate]], list[Candidate]] = list
    ) -> None:
        self.rng, self.budget, self.spent = np.random.default_rng(seed), budget, 0.0
        self.field: list[Candidate] = []
        self.interrupted, self._prune, self._shown = False, prune, 0.0
        self._advance: Callable[[float], object] | None = None

    @property
    def standings(self) -> Standings:
        return Standings(self.field, self.interrupted)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Shows the progress. Ctrl-C ends the race with the field so far, if there is one."""
        with nullcontext() if is_in_task() else progress("searching", 1.0) as self._advance:
            try:
                yield
            except KeyboardInterrupt:
                if not self.field:
                    raise
                self.interrupted = True

    def run(
        self,
        attempt: Callable[..., Outcome],
        entries: Iterable[tuple[Any, ...]],
        *,
        until: float = math.inf,
        ahead: int | None = None,
        holds_gil: bool = False,
        replacing: Iterable[Candidate | None] = (),
    ) -> list[Candidate]:
        """Make the attempt for each entry, until so much work is spent. Returns what they found.

        With `ahead`, an entry is drawn only once all but so many before it are in the field. It can
        then build on them, while no core waits for the slowest of a batch. Each result takes
        the place of the next of `replacing` in the field.
        """
        found: list[Candidate] = []
        affordable = takewhile(lambda _: self.spent < until, entries)
        leaving = iter(replacing)
        for outcome in in_parallel(attempt, affordable, ahead=ahead, holds_gil=holds_gil):
            found, replaced = [*found, *outcome.found], next(leaving, None)
            self.field = [one for one in self.field if one is not replaced]
            self.admit(outcome.found)
            self.spent += outcome.work
            if self._advance is not None and (share := self.spent / self.budget) > self._shown:
                self._advance(share - self._shown)
                self._shown = share
        return found

    def admit(self, candidates: Iterable[Candidate]) -> None:
        self.field = self._prune(ranked([*self.field, *candidates]))


def knockout(
    starts: Sequence[Candidate],
    improve: Callable[[Candidate, int], Candidate],
    rounds: Sequence[tuple[int, int]],
    **how: Any,
) -> Standings:
    """A race in which each round takes so many leaders, and runs so many iterations on each.

    `how` is for `Race.run`.
    """
    race = Race(0, sum(min(size, len(starts)) * iterations for size, iterations in rounds))
    race.field = list(starts)
    with race.running():
        for size, iterations in rounds:
            leaders = race.field[:size]
            entries = [(improve, leader, iterations) for leader in leaders]
            race.run(_improved, entries, replacing=leaders, **how)
    return race.standings


def _improved(
    improve: Callable[[Candidate, int], Candidate], start: Candidate, iterations: int
) -> Outcome:
    return Outcome([improve(start, iterations)], iterations)
