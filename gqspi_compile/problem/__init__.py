"""What is to be decided, and on which device."""

from ..device.description import Device
from .problem import Problem

__all__ = ["Device", "Problem"]
