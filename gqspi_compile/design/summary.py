"""Moved to `analysis.summary`."""

from ..analysis.summary import cost_name, gap_text, headline, rows

__all__ = ["BASELINE_NAMES", "cost_name", "gap_text", "headline", "rows"]

BASELINE_NAMES = {
    "guess": "guessing",
    "vacuum_homodyne": "homodyne, vacuum",
    "squeezed_homodyne": "homodyne, squeezed",
}
