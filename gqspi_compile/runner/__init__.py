"""Using a design: simulated shots, measured shots, and files for other tools."""

from .exporting import Export, ExportRequest, export
from .measured import decide
from .plugins import Sampler
from .simulated import run_shots, run_trials

__all__ = ["Export", "ExportRequest", "Sampler", "decide", "export", "run_shots", "run_trials"]
