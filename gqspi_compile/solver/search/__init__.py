"""Descent from many starts, where the problem is not convex."""
