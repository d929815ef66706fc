"""Pictures of a design or a sweep, and the page that gathers them.

Each `plot_` function draws on the Matplotlib axes that it is given, or on new ones, and
returns them.
"""

from .circuit_plot import plot_circuit
from .error_plots import plot_error_against_degree, plot_error_budget
from .page import write_report
from .response_plot import plot_response
from .style import save_figure
from .sweep_plot import plot_sweep
from .wigner import plot_wigner

__all__ = [
    "plot_circuit",
    "plot_error_against_degree",
    "plot_error_budget",
    "plot_response",
    "plot_sweep",
    "plot_wigner",
    "save_figure",
    "write_report",
]
