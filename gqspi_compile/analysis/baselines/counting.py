"""Counting photons after a displacement. The counts depend on |α| alone."""

import math

import numpy as np

from ...arrays import Reals
from ...problem import Problem
from ..prediction import received_sizes
from .decision import Outcomes, best_cost

_WIDTH = 5.0
"""In √photons: a displaced Fock state has under 1e-15 of its weight this far past its ring."""
_MAX_WORK = 1e8
"""Terms of the Laguerre recurrence, which is about a second."""
_MAX_LEVEL = 500
"""Past this the recurrence could start from numbers too small for a double."""


def count_chances(level: int, sizes: Reals, counts: int) -> Reals:
    """|⟨m|D(α)|level⟩|² as [m, |α|], for m below `counts`.

    The recurrence is that of the Laguerre functions ⟨n + k|D|n⟩ in n, for every k at once. Counts
    below the level are met on the way, as ⟨n|D|level⟩ has the size of ⟨level|D|n⟩.
    """
    x, k = np.maximum(sizes**2, 1e-300), np.arange(counts, dtype=float)[:, None]
    log_factorials = np.append(0, np.log(k[1:]).cumsum())[:, None]
    previous, current = np.zeros(1), np.exp((k * np.log(x) - x - log_factorials) / 2)
    amplitudes = np.empty_like(current)
    for n in range(level):
        amplitudes[n] = current[level - n]
        following = (2 * n + k + 1 - x) * current - np.sqrt(n * (n + k)) * previous
        previous, current = current, following / np.sqrt((n + 1) * (n + k + 1))
    amplitudes[level:] = current[: counts - level]
    return amplitudes**2


def _outcomes(problem: Problem, level: int, efficiency: float) -> Outcomes | None:
    root = math.sqrt(level + 0.5)
    rules = received_sizes(problem, 4 * root + 2 * _WIDTH)
    largest = math.sqrt(efficiency) * max(sizes.max(initial=0.0) for sizes, _ in rules)
    counts = math.ceil((root + largest + _WIDTH) ** 2)
    if level > _MAX_LEVEL or level * counts * sum(len(sizes) for sizes, _ in rules) > _MAX_WORK:
        return None
    return Outcomes(
        *(count_chances(level, math.sqrt(efficiency) * sizes, counts) @ w for sizes, w in rules)
    )


def vacuum_counting(problem: Problem, efficiency: float) -> float:
    """The cost of counting the photons that the signal puts in the vacuum."""
    outcomes = _outcomes(problem, 0, efficiency)
    assert outcomes is not None
    return best_cost(problem, outcomes)


def fock_counting(problem: Problem, photons: float) -> float | None:
    """The cost of counting a displaced Fock state perfectly, or None if it is too large to find.

    A mean that is no whole number is met by using the two nearest levels in a known mix of shots.
    """
    below, above = math.floor(photons), photons % 1
    lower, upper = (_outcomes(problem, level, 1.0) for level in (below, below + 1))
    if lower is None or upper is None:
        return None
    mixed = (np.append((1 - above) * a, above * b) for a, b in zip(lower, upper, strict=True))
    return best_cost(problem, Outcomes(*mixed))
