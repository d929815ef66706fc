"""Moved."""

from .bfgs import dense
from .descent import limited_memory

__all__ = ["dense", "limited_memory"]
