"""Numba's cache of compiled kernels, made safe against damaged files and against old code."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

PACKAGE = Path(__file__).parents[1]
_SIGNS_OF_COMPILED_CODE = (b".compiled import", b"from numba")


@cache
def _digest(package: Path) -> str:
    """Of every file that holds compiled code."""
    sources = (path.read_bytes() for path in sorted(package.rglob("*.py")) if path.is_file())
    held = (one for one in sources if any(sign in one for sign in _SIGNS_OF_COMPILED_CODE))
    return hashlib.sha256(b"".join(held)).hexdigest()


class KernelCache(FunctionCache):
    """Takes a damaged file, as a killed run or a full disk leaves, for a missing one.

    Numba notices a change only in the kernel's own file. After an upgrade it would go on running
    the old code of what the kernel calls, so here a change in any compiled code counts.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = self._cache_file._source_stamp, _digest(PACKAGE)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import all that it can compile, for a quarter of a second.
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):  # The kernel runs all the same, and is compiled again next time.
            try:
                super().save_overload(signature, result)
            except Exception:  # Saving reads the index first.
                self.flush()
                super().save_overload(signature, result)
