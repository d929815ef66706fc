"""The kinds of signal, one to a file. Every module here is loaded, which registers its kind."""

import pkgutil
from importlib import import_module

from .kind import KINDS, ModeGate, SignalKind, kind_of

__all__ = ["KINDS", "ModeGate", "SignalKind", "kind_of"]

for _module in pkgutil.iter_modules(__path__):
    import_module(f".{_module.name}", __name__)
