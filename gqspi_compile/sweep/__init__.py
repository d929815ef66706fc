"""Compile and run a grid of problems, with results that resume and merge."""

from .collect import SweepResult, run_sweep
from .table import Total, merge_results, read_totals

__all__ = ["SweepResult", "Total", "merge_results", "read_totals", "run_sweep"]
