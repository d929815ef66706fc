"""Compile single-shot quantum decisions for qubit-oscillator hardware.

Names load on first use, so that the command line starts without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .design import Design, compile
    from .errors import GqspiWarning, InputError
    from .problem import Device, Problem
    from .runner import decide, export, run_shots, run_trials

__all__ = [
    "Design",
    "Device",
    "GqspiWarning",
    "InputError",
    "Problem",
    "compile",
    "decide",
    "export",
    "run_shots",
    "run_trials",
]

_HOMES = {
    "design": ("Design", "compile"),
    "errors": ("GqspiWarning", "InputError"),
    "problem": ("Device", "Problem"),
    "runner": ("decide", "export", "run_shots", "run_trials"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
