"""Where a sweep's jobs run: local processes, or a Dask cluster."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass

from ..workers import dask_client, pool

_FEEDER_SECONDS = 1.0
"""Ours ends at once. A thread of that name that does not is another library's."""


@dataclass(frozen=True)
class Workers:
    """`capacity` tells how many jobs to keep in flight, which a cluster may change."""

    submit: Callable[..., Future]
    capacity: Callable[[], int]


def _shut_down(size: int, *, kill: bool) -> None:
    """Also wait for the thread that feeds loky's queue, which loky leaves running.

    It frees the last semaphores. If the program ended first, they would be reported as leaked.
    """
    pool(size).shutdown(wait=True, kill_workers=kill)
    for thread in threading.enumerate():
        if thread.name == "QueueFeederThread":
            thread.join(_FEEDER_SECONDS)


@contextmanager
def local_workers(count: int | None) -> Iterator[Workers]:
    from loky import cpu_count

    size = count or cpu_count()
    try:
        # Asking for the pool each time replaces one that a dying process broke.
        yield Workers(lambda *call: pool(size).submit(*call), lambda: size + 1)
    except BaseException:
        _shut_down(size, kill=True)
        raise
    _shut_down(size, kill=False)


@contextmanager
def dask_workers(address: str) -> Iterator[Workers]:
    with dask_client(address) as client:
        executor = client.get_executor(pure=False)
        yield Workers(executor.submit, lambda: 2 * sum(client.nthreads().values()) + 1)
