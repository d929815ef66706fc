"""Many starts, of which only the promising get more work."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ...progress import progress
from ...workers import in_parallel
from ..families.family import Candidate

Improve = Callable[[Candidate, int], Candidate]
"""Runs up to so many iterations from a candidate."""


@dataclass(frozen=True)
class Standings:
    """Candidates, best first."""

    ranked: list[Candidate]
    interrupted: bool = False


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: candidate.rank)


def distinct(field: Sequence[Candidate], gap: float) -> list[Candidate]:
    """A ranked field, less those whose cost only repeats that of the one before."""
    return [field[0], *(b for a, b in pairwise(field) if abs(b.cost - a.cost) > gap * a.cost)]


def tournament(
    starts: Sequence[Candidate],
    improve: Improve,
    rounds: Sequence[tuple[int, int]],
    *,
    parallel: bool = False,
    holds_gil: bool = False,
) -> Standings:
    """Each round keeps so many of the field and runs so many iterations on each.

    The result does not depend on the number of workers. Ctrl-C ends with the best so far.
    """
    field, retired = list(starts), list[Candidate]()
    total = sum(min(size, len(field)) * iterations for size, iterations in rounds)
    try:
        with progress("optimising", total, " steps") as advance:
            for number, (size, iterations) in enumerate(rounds):
                field = ranked(field) if number else field
                field, retired = field[:size], retired + field[size:]
                for i, result in enumerate(_each(improve, field, iterations, parallel, holds_gil)):
                    field[i] = result
                    advance(iterations)
    except KeyboardInterrupt:
        return Standings(ranked(field + retired), interrupted=True)
    return Standings(ranked(field + retired))


def _each(
    improve: Improve, field: list[Candidate], iterations: int, parallel: bool, holds_gil: bool
) -> Iterable[Candidate]:
    if not parallel:
        return (improve(candidate, iterations) for candidate in list(field))
    return in_parallel(
        improve, [(candidate, iterations) for candidate in field], holds_gil=holds_gil
    )
