"""Search over whole numbers."""

from collections.abc import Callable, Iterator


def doublings(limit: int) -> Iterator[tuple[int, int]]:
    """Each of 1, 2, 4, … and last `limit`, after the number before it, which at first is 0."""
    before = 0
    while before < limit:
        number = min(max(1, 2 * before), limit)
        yield before, number
        before = number


def least(reaches: Callable[[int], bool], too_low: int, enough: int) -> int:
    """By bisection, the first number above `too_low` that `reaches`, given that `enough` does."""
    while enough - too_low > 1:
        middle = (too_low + enough) // 2
        too_low, enough = (too_low, middle) if reaches(middle) else (middle, enough)
    return enough
