"""Moved."""

from ...simulation.engine import Layers
from .family import Bounds, Family
from .free import Free
from .mirrored import Mirrored

__all__ = ["Bounds", "Family", "Free", "Layers", "Mirrored"]
