"""Search over whole numbers."""

from collections.abc import Callable


def least(reaches: Callable[[int], bool], too_low: int, enough: int) -> int:
    """By bisection, the first number above `too_low` that `reaches`, given that `enough` does."""
    while enough - too_low > 1:
        middle = (too_low + enough) // 2
        too_low, enough = (too_low, middle) if reaches(middle) else (middle, enough)
    return enough
