"""Moved."""

from .refit import improve, resolved_objective

__all__ = ["improve", "resolved_objective"]
