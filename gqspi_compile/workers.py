"""Where work runs: threads, local processes or a Dask cluster, each on one BLAS thread."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from .errors import InputError

Result = TypeVar("Result")

_CONNECT_SECONDS = 15
_FEEDER_SECONDS = 1.0
"""Ours ends at once. A thread of that name that does not is another library's."""
_LARGE_BLOCK = 31 * 2**20
"""In bytes. Glibc learns nothing from a block of 32 MiB or more."""
_cluster: ContextVar[Executor | None] = ContextVar("cluster", default=None)
_task = threading.local()


@cache
def _pools() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded for the controller to find it)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread: quicker on small matrices, and the same bits on any core count."""
    return _pools().limit(limits=1, user_api="blas")


def _keep_freed_memory() -> None:
    """Glibc hands each large temporary array back to the system, and faults it in anew, until it
    has seen a larger block freed. That took a tenth of a search's time.
    """
    bytes(_LARGE_BLOCK)


def _prepare_worker() -> None:
    """Leave Ctrl-C to the parent process, and exit when it is gone."""
    _keep_freed_memory()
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
    return loky.get_reusable_executor(
        workers or loky.cpu_count(), initializer=_prepare_worker, env=threads
    )


def shut_down(size: int | None = None, *, kill: bool) -> None:
    """Also wait for the thread that feeds loky's queue, which loky leaves running.

    It frees the last semaphores. If the program ended first, they would be reported as leaked.
    """
    pool(size).shutdown(wait=True, kill_workers=kill)
    for thread in threading.enumerate():
        if thread.name == "QueueFeederThread":
            thread.join(_FEEDER_SECONDS)


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install gqspi-compile[dask]") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Send what `in_parallel` is given to a Dask scheduler. With no address, it stays here."""
    if address is None:
        yield
        return
    with dask_client(address) as client:
        token = _cluster.set(client.get_executor(pure=False))
        try:
            yield
        finally:
            _cluster.reset(token)


def side_by_side(function: Callable[..., Result], calls: list[tuple]) -> list[Result]:
    """`in_parallel` on this machine's threads even beside a cluster, for short simulations."""
    token = _cluster.set(None)
    try:
        with one_thread():
            return list(in_parallel(function, calls))
    finally:
        _cluster.reset(token)


def stop_if_cancelled() -> None:
    """For long work to call often, since a thread cannot be interrupted from outside."""
    if (cancelled := getattr(_task, "cancelled", None)) is not None and cancelled.is_set():
        raise CancelledError


def _as_task(cancelled: threading.Event, function: Callable[..., Result], *call: Any) -> Result:
    _task.cancelled = cancelled
    return function(*call)


def _on_one_thread(function: Callable[..., Result], *call: Any) -> Result:
    with one_thread():
        return function(*call)


@cache
def _threads() -> ThreadPoolExecutor:
    from loky import cpu_count

    _keep_freed_memory()
    return ThreadPoolExecutor(cpu_count())


def is_in_task() -> bool:
    """Whether this is one of the calls that `in_parallel` makes."""
    return multiprocessing.parent_process() is not None or hasattr(_task, "cancelled")


def in_parallel(
    function: Callable[..., Result],
    calls: Iterable[tuple],
    *,
    ahead: int | None = None,
    holds_gil: bool = False,
) -> Iterator[Result]:
    """The results of the calls, in order. A worker makes them in turn.

    With `ahead`, a call is drawn only once all but so many of the earlier results have been taken.
    Threads start at once and share compiled code. Work that `holds_gil` gets processes instead.
    """
    cancelled, cluster, calls = threading.Event(), _cluster.get(), iter(calls)

    def submit(call: tuple) -> Future[Result]:
        if cluster is not None:
            return cluster.submit(_on_one_thread, function, *call)
        if holds_gil:
            return pool().submit(function, *call)
        return _threads().submit(_as_task, cancelled, function, *call)

    if cluster is None and is_in_task():
        waiting = deque(islice(calls, ahead))
        while waiting:
            yield function(*waiting.popleft())
            waiting.extend(islice(calls, 1))
        return
    futures: deque[Future[Result]] = deque()
    try:
        futures.extend(map(submit, islice(calls, ahead)))
        while futures:
            yield futures[0].result()
            futures.popleft()
            futures.extend(map(submit, islice(calls, 1)))
    finally:
        cancelled.set()
        if holds_gil and cluster is None and not all(future.done() for future in futures):
            shut_down(kill=True)
        else:
            for future in futures:
                future.cancel()
