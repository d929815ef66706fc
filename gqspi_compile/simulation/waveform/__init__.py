"""The master equation through a circuit's waveforms. Importing this loads Numba."""

from .conditions import Conditions
from .confirmed import WaveformResponse, confirmed_response, response
from .resolution import TAIL, Resolution, first_resolution, ideal_resolution
from .stretches import gates_like

__all__ = [
    "TAIL",
    "Conditions",
    "Resolution",
    "WaveformResponse",
    "confirmed_response",
    "first_resolution",
    "gates_like",
    "ideal_resolution",
    "response",
]
