"""From a problem to a circuit: the convex route, and descent where the problem is not convex."""

from .solution import Solution
from .solve import solve

__all__ = ["Solution", "solve"]
