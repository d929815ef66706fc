"""How kernels are compiled. Importing this loads Numba, which the convex route must never do."""

import multiprocessing
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ..progress import announce

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,  # Starts run side by side in threads.
    "error_model": "numpy",  # Python's checks for division by zero would stop vectorisation.
    "fastmath": {
        "contract",
        "reassoc",
        "nsz",
        "arcp",
    },  # Comparisons with NaN and infinity still hold.
}


def compiled(function: Function) -> Function:
    """Compile on the first call, and keep the result on disk.

    Numba caches beside the source or, in a read-only install, in the user's cache folder. With
    neither, each process compiles afresh. The cache notices changes to the kernel's own file
    only: after editing a function that it calls, delete `__pycache__`.
    """
    return _cached(function, _OPTIONS)


def compiled_briefly(function: Function) -> Function:
    """The same for a call of microseconds, which keeps the GIL: handing it over takes longer."""
    return _cached(function, _OPTIONS | {"nogil": False})


def _cached(function: Function, options: dict[str, Any]) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Numba found no folder to write to.
        return cast(Function, numba.njit(**options)(function))


def subroutine(function: Function) -> Function:
    """A part of a kernel, which only compiled code calls. It is quicker to compile."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


class _Announcer(event.Listener):
    """Explains the pause of a first run, once."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("gqspi_")
        if ours and not self.announced and multiprocessing.parent_process() is None:
            self.announced = True
            announce("note: compiling the simulator for this machine; later runs reuse it")

    def on_end(self, ended: event.Event) -> None:
        pass


ANNOUNCER = _Announcer()
event.register("numba:compile", ANNOUNCER)
