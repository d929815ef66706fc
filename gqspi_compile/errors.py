"""The ways in which a request fails or is qualified."""

import difflib
import functools
import re
import sys
import warnings
from collections.abc import Callable, Collection, Iterable
from typing import Any, ParamSpec, TypeVar

from .progress import bar_cleared

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_NOT_THE_CALLER = ("gqspi_compile", "gqspi_backends", "contextlib", "functools")
"""A warning points past these, at the line that the user wrote."""

_MOST_UNKNOWN_KEYS = 20
"""A file with more unknown keys than this is some other kind of file."""


class InputError(ValueError):
    """The request is malformed, past a limit, or has no answer that could be trusted.

    Its message names the cause. The `gqspi` command prints it, and exits with the status 2.

    >>> try:
    ...     gq.Problem(band=(2, 1), kappa=0.3, degree=2)
    ... except gq.InputError as error:
    ...     print(error)
    bands: [2, 1] is reversed: the low end must be below the high end
    """


class FieldError(InputError):
    """Bad input that belongs to one key, so that a file's reader can name the line."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key

    def __reduce__(self) -> tuple[Any, ...]:
        """So that the error can cross from a worker process."""
        return type(self), (self.key, str(self))


class CapError(InputError):
    """No design of the degree tried keeps false alarms under the cap."""


class VerificationError(RuntimeError):
    """Two independent routes to one figure disagree, so neither is reported."""


class GqspiWarning(UserWarning):
    """The result stands, with a qualification that its reader should know.

    A script can choose to stop at one:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=gq.GqspiWarning):
    ...     gq.compile(band=(0, 1), range=(-2, 2), kappa=1e-4, degree=1)
    Traceback (most recent call last):
    gqspi_compile.errors.GqspiWarning: this design is no better than guessing ...
    """


def warn(message: str) -> None:
    """Qualify a result. The command line prints the message on standard error."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_CALLER:
        frame, level = frame.f_back, level + 1
    with bar_cleared():
        warnings.warn(message, GqspiWarning, stacklevel=level)


def one_line(text: str) -> str:
    """A user's text with no control character or line break, safe for a terminal or a row."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]", " ", text)


def quote(value: object) -> str:
    """A user's value, short enough for a one-line message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def listed(names: Iterable[str]) -> str:
    """One or more names as a sentence lists them: "a, b and c"."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def first_few(names: Iterable[str], most: int = 8, separator: str = ", ") -> str:
    """As many names as a line can bear, and the number of the others: "a, b and 5 more"."""
    names = list(names)
    others = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(names[:most]) + others


def _suggestion(name: object, known: list[str]) -> str | None:
    near = difflib.get_close_matches(str(name)[:100], known, n=1)
    return f"did you mean {near[0]!r}?" if near else None


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not one of `known`, with the nearest as a suggestion."""
    names = sorted(known)
    hint = _suggestion(name, names) or f"choose from {', '.join(names)}"
    return f"unknown {kind} {quote(name)}; {hint}"


def check_keys(keys: Iterable[str], known: Collection[str]) -> None:
    """Refuse all unknown keys at once. The known ones are listed once, if a key is near to none."""
    strange = [key for key in keys if key not in known][:_MOST_UNKNOWN_KEYS]
    if not strange:
        return
    far = [key for key in strange if not _suggestion(key, sorted(known))]
    faults = [unknown("key", key, known) for key in strange if key not in far]
    faults += [f"unknown key {quote(key)}" for key in far[:-1]]
    faults += [unknown("key", key, known) for key in far[-1:]]
    raise FieldError(strange[0], "; ".join(faults).replace("?; ", "? "))


def confirm(what: str, difference: float, tolerance: float) -> None:
    """Stop unless two routes to `what` differ by at most `tolerance`. NaN fails too."""
    if not abs(difference) <= tolerance:
        raise VerificationError(
            f"two independent routes to {what} differ by {abs(difference):.2g}, past the "
            f"tolerance of {tolerance:.2g}; no figure is reported"
        )


def suggests_keywords(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Refuse an unknown keyword as bad input, with the nearest known one."""
    code = function.__code__
    known = code.co_varnames[code.co_posonlyargcount : code.co_argcount + code.co_kwonlyargcount]

    @functools.wraps(function)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        check_keys(keywords, known)
        return function(*arguments, **keywords)

    return checked
