"""Hardware, as a lab describes it."""

from .description import Device

__all__ = ["Device"]
