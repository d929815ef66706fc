"""STOPGAP until pulse_plots.py lands."""

try:
    from .pulse_plots import plot_drives, plot_paths
except ModuleNotFoundError:
    from .wigner import plot_wigner as plot_drives
    from .wigner import plot_wigner as plot_paths
__all__ = ["plot_drives", "plot_paths"]
