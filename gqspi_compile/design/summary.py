"""Moved to `analysis.summary`."""

from ..analysis.summary import BASELINE_NAMES, cost_name, gap_text, headline, rows

__all__ = ["BASELINE_NAMES", "cost_name", "gap_text", "headline", "rows"]
