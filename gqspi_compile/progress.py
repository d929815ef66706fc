"""Progress bars: on standard error, on a terminal only, and only once work has taken a while."""

import multiprocessing
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(label: str, total: float | None = None, unit: str = "it") -> Iterator[Callable]:
    """Yield a function to call with each amount of work done."""
    if sys.stderr is None or not sys.stderr.isatty() or multiprocessing.parent_process():
        yield lambda amount=1: None
        return
    from tqdm import tqdm

    large = total is not None and total >= 10_000
    with tqdm(desc=label, total=total, unit=unit, unit_scale=large, delay=0.7, leave=False) as bar:
        yield bar.update


@contextmanager
def doing(label: str) -> Iterator[None]:
    """Name the work under way, for the line that a command shows while it is otherwise silent."""
    yield


def announce(text: str) -> None:
    """One line on standard error that is neither a result nor a warning."""
    print(text, file=sys.stderr, flush=True)
