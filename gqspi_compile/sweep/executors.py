"""Where a sweep's jobs run: local processes, or a Dask cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass

from ..workers import dask_client, pool, shut_down


@dataclass(frozen=True)
class Workers:
    """`capacity` tells how many jobs to keep in flight, which a cluster may change."""

    submit: Callable[..., Future]
    capacity: Callable[[], int]


@contextmanager
def local_workers(count: int | None) -> Iterator[Workers]:
    from loky import cpu_count

    size = count or cpu_count()
    try:
        # Asking for the pool each time replaces one that a dying process broke.
        yield Workers(lambda *call: pool(size).submit(*call), lambda: size + 1)
    except BaseException:
        shut_down(size, kill=True)
        raise
    shut_down(size, kill=False)


@contextmanager
def dask_workers(address: str) -> Iterator[Workers]:
    with dask_client(address) as client:
        executor = client.get_executor(pure=False)
        yield Workers(executor.submit, lambda: 2 * sum(client.nthreads().values()) + 1)
