"""What the benchmarks share. Import it first: it holds BLAS to one thread for every contender."""

import os
import time
from collections.abc import Callable, Iterable
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

BAND = ("-pi/(8*kappa)", "pi/(4*kappa)")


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
