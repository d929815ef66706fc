"""Hardware, as a lab describes it."""

from .description import Device, value_of

__all__ = ["Device", "value_of"]
