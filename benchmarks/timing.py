"""What the benchmarks share. Import it first: it holds BLAS to one thread for every contender."""

import os
import time
from collections.abc import Callable, Iterable
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

BAND = ("-pi/(8*kappa)", "pi/(4*kappa)")
FREE_CASES = [
    ("displacement", 0.5, 7, 0.5),
    ("displacement", 0.5, 9, 0.5),
    ("displacement", 0.5, 9, 1.5),
    ("displacement", 0.15, 13, 0.15),
    ("displacement", 0.15, 13, 1.2),
    ("displacement", 1 / 2048, 13, 1 / 2048),
    ("quadratic", 0.25, 9, 1),
    ("squeeze", 1, 9, 1),
]
"""The signal, κ, the degree and the largest kick."""


def timed(
    function: Callable[..., Any], *arguments: Any, repeats: int = 1, **keywords: Any
) -> tuple[Any, float]:
    """The result, and the median time in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function(*arguments, **keywords)
        times.append(time.perf_counter() - start)
    return result, sorted(times)[len(times) // 2]


def table(header: str, rows: Iterable[Iterable[Any]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n| {header} |\n|{'---|' * (header.count('|') + 1)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
