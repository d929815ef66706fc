"""From a native circuit to the waveforms that a cavity with a dispersive shift plays."""

from .rates import Rates
from .timing import (
    GateTimes,
    default_displacements,
    displacement_bounds,
    echo_axes,
    gate_times,
    pulse_time,
)

__all__ = [
    "GateTimes",
    "Rates",
    "default_displacements",
    "displacement_bounds",
    "echo_axes",
    "gate_times",
    "pulse_time",
]
