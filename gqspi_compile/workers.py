"""Local processes, each on one BLAS thread."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

Result = TypeVar("Result")


@cache
def _pools() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded for the controller to find it)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread: quicker on small matrices, and the same bits on any core count."""
    return _pools().limit(limits=1, user_api="blas")


def _prepare_worker() -> None:
    """Leave Ctrl-C to the parent process, and exit when it is gone."""

    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def pool(workers: int | None = None) -> Any:
    """A reusable `concurrent.futures` executor, which needs no `__main__` guard in scripts."""
    import loky

    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    # Otherwise glibc hands each large temporary array back to the system, and faults it in anew.
    heap = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}
    return loky.get_reusable_executor(
        workers or loky.cpu_count(),
        initializer=_prepare_worker,
        env=threads | heap,
    )


def in_parallel(function: Callable[..., Result], calls: Sequence[tuple]) -> Iterator[Result]:
    """The results of the calls, in order. A process that is itself a worker makes them in turn."""
    if multiprocessing.parent_process() is not None:
        yield from (function(*call) for call in calls)
        return
    executor = pool()
    futures = [executor.submit(function, *call) for call in calls]
    try:
        yield from (future.result() for future in futures)
    finally:
        if not all(future.done() for future in futures):
            executor.shutdown(wait=True, kill_workers=True)
