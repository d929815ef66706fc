"""Kept until the priors import their limit from `signal_files`."""

from .signal_files import MAX_ROWS

__all__ = ["MAX_ROWS"]
