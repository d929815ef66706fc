"""From a native circuit to the waveforms that a cavity with a dispersive shift plays."""

from .builder import build_waveforms
from .rates import Rates
from .timing import (
    GateTimes,
    default_displacements,
    displacement_bounds,
    echo_axes,
    gate_times,
    pulse_time,
)
from .waveforms import Waveforms

__all__ = [
    "GateTimes",
    "Rates",
    "Waveforms",
    "build_waveforms",
    "default_displacements",
    "displacement_bounds",
    "echo_axes",
    "gate_times",
    "pulse_time",
]
