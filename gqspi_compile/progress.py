"""One line that says what is under way: on a terminal or in a notebook, and never in a pipe.

Work only counts what it has done. A thread of its own draws the line, so that the clock also runs
through a slow import or one long call into a library, which cannot report.
"""

import contextvars
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

PATIENCE = 0.6
"""Seconds of silence before the line appears. Quick work shows nothing."""

_REDRAW = 0.1
"""Seconds between two looks at the work."""

_USUAL_WIDTH = 80
"""For a terminal that gives its width as zero, as a serial line or a container's does."""


class _Task:
    def __init__(self, label: str, total: float | None, unit: str) -> None:
        self.label, self.total, self.unit = label, total, unit
        self.done, self.started = 0.0, time.monotonic()

    def advance(self, amount: float = 1) -> None:
        self.done += amount

    def __str__(self) -> str:
        if not self.done:
            return self.label
        if not self.total:
            return f"{self.label}: {self.done:,.0f} {self.unit}".rstrip()
        return f"{self.label}: {min(self.done / self.total, 1):.0%}"


class _Terminal:
    """The line on standard error. While it is open, whatever is printed erases it first."""

    def __init__(self) -> None:
        self._stream, self._shown, self._mid_line = sys.stderr, "", False
        self.lock, self._quiet_since = threading.RLock(), time.monotonic()
        self._guards = {name: _Guard(getattr(sys, name), self) for name in ("stdout", "stderr")}
        for name, guard in self._guards.items():
            if guard.stream is not None:
                setattr(sys, name, guard)

    def draw(self, text: str) -> None:
        with self.lock:
            if self._mid_line or time.monotonic() - self._quiet_since < PATIENCE:
                return
            room = self._width() - 1
            text = text[max(0, len(text) - room) :]
            if text != self._shown:
                self._write(f"\r{text.ljust(min(len(self._shown), room))}")
                self._shown = text

    def make_way_for(self, text: str, *, seen: bool) -> None:
        """Text that goes to a file or a pipe is not `seen`, and so ends no silence."""
        self._erase()
        if seen:
            self._quiet_since, self._mid_line = time.monotonic(), not text.endswith("\n")

    def close(self) -> None:
        with self.lock:
            self._erase()
        for name, guard in self._guards.items():
            if getattr(sys, name) is guard:
                setattr(sys, name, guard.stream)

    def _erase(self) -> None:
        if self._shown:
            self._write(f"\r{' ' * len(self._shown)}\r")
            self._shown = ""

    def _width(self) -> int:
        try:
            return os.get_terminal_size(self._stream.fileno()).columns or _USUAL_WIDTH
        except (OSError, ValueError):
            return _USUAL_WIDTH

    def _write(self, text: str) -> None:
        # A terminal that has gone must not end the work.
        with suppress(OSError, ValueError):
            self._stream.write(text)
            self._stream.flush()


class _Guard:
    """A stream that takes turns with the terminal's line."""

    def __init__(self, stream: TextIO, terminal: _Terminal) -> None:
        self.stream, self._terminal = stream, terminal

    def write(self, text: str) -> int:
        with self._terminal.lock:
            if text and isinstance(text, str):
                self._terminal.make_way_for(text, seen=self.stream.isatty())
            return self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


class _Notebook:
    """The line as an output of the running cell. It needs no widgets."""

    def __init__(self) -> None:
        self._display = sys.modules["IPython.display"].display
        self._output: Any = None
        self._shown = ""

    def draw(self, text: str) -> None:
        if self._output is None:
            self._output = self._display({"text/plain": text}, raw=True, display_id=True)
        elif text != self._shown:
            self._output.update({"text/plain": text}, raw=True)
        self._shown = text

    def close(self) -> None:
        if self._output is not None:
            self.draw("")


class _Line:
    """The tasks under way, outermost first, and the thread that shows them."""

    def __init__(self, screen: _Terminal | _Notebook) -> None:
        self.tasks: list[_Task] = []
        self._screen, self._started, self._ended = screen, time.monotonic(), threading.Event()
        # A notebook knows from the context which cell an output belongs to.
        in_context = contextvars.copy_context().run
        self._thread = threading.Thread(target=in_context, args=(self._show,), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._ended.set()
        try:
            self._thread.join()
        finally:
            self._screen.close()

    def _show(self) -> None:
        wait = PATIENCE
        while not self._ended.wait(wait):
            self._screen.draw(self._text())
            wait = _REDRAW

    def _text(self) -> str:
        """A task that has only just begun is left out, as it would flicker."""
        now = time.monotonic()
        lasting = [str(task) for task in tuple(self.tasks) if now - task.started > 2 * _REDRAW]
        minutes, seconds = divmod(int(now - self._started), 60)
        return f"{' > '.join(lasting) or 'working'} [{minutes}:{seconds:02}]"


_line: _Line | None = None
_line_lock = threading.RLock()


def _screen() -> _Terminal | _Notebook | None:
    """Where the line can be shown. A worker process leaves that to its parent."""
    processes = sys.modules.get("multiprocessing")
    if processes is not None and processes.parent_process() is not None:
        return None
    if "ipykernel" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return _Notebook()
    return _Terminal() if sys.stderr is not None and sys.stderr.isatty() else None


@contextmanager
def progress(label: str, total: float | None = None, unit: str = "") -> Iterator[Callable]:
    """Yield a function to call with each amount of work done. Tasks may nest, in any thread."""
    global _line
    task = _Task(label, total, unit.strip())
    with _line_lock:
        if _line is None and (screen := _screen()) is not None:
            _line = _Line(screen)
        if (line := _line) is not None:
            line.tasks.append(task)
    try:
        yield task.advance
    finally:
        if line is not None:
            with _line_lock:
                line.tasks.remove(task)
                if not line.tasks:
                    _line = None
                    line.close()


@contextmanager
def doing(label: str) -> Iterator[None]:
    """Name work that cannot be counted."""
    with progress(label):
        yield


def announce(text: str) -> None:
    """One line on standard error that is neither a result nor a warning."""
    print(text, file=sys.stderr, flush=True)
