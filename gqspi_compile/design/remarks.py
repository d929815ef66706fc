"""Moved to `analysis.remarks`."""

from ..analysis.remarks import cautions

__all__ = ["INTERRUPTED", "MOVED", "cautions"]

INTERRUPTED = " (interrupted)"
MOVED = " (compiled for other conditions)"
