"""Every picture of a design, by name."""

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes

from ..design import Design
from ..errors import InputError, unknown
from ..runner.arguments import checked_design
from .baselines_plot import plot_baselines
from .budget_plot import plot_error_budget
from .circuit_plot import plot_circuit
from .degree_plot import plot_error_against_degree
from .pulse_plots import plot_drives, plot_paths
from .response_plot import plot_response
from .wigner import plot_wigner

FIGURES: dict[str, Callable[..., Axes]] = {
    "response": plot_response,
    "baselines": plot_baselines,
    "error-against-degree": plot_error_against_degree,
    "circuit": plot_circuit,
    "wigner": plot_wigner,
    "error-budget": plot_error_budget,
    "drives": plot_drives,
    "paths": plot_paths,
}


def plot(
    design: Design, figure: str = "response", axes: Axes | None = None, **options: Any
) -> Axes:
    """Draw one picture of a design, chosen by name.

    Args:
        design: From `compile` or `Design.load`.
        figure: response, baselines, error-against-degree, circuit or wigner; with a device also
            error-budget; and on a device with pulses also drives or paths.
        axes: Where to draw. By default on a new figure, which shows itself in Jupyter.
        options: The keywords of that picture's `plot_` function.

    >>> from gqspi_compile import report
    >>> design = gq.compile(band=(-2, 2), kappa=0.4, theta=[0.8, 0.8], phi=[0, 0])
    >>> report.plot(design, "response", shots=0).get_ylabel()
    'P("inside")'
    """
    name = str(figure).strip().lower().replace("_", "-")
    if name not in FIGURES:
        raise InputError(unknown("figure", figure, FIGURES))
    return FIGURES[name](checked_design(design), axes, **options)
