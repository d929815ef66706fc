"""Parts of the plane where the answer is "inside": shapes, or the trace of a function."""

from .base import Regions
from .given import to_regions
from .shapes import Shapes
from .traced import Traced

__all__ = ["Regions", "Shapes", "Traced", "to_regions"]
