"""The master equation through a circuit's waveforms. Importing this loads Numba."""

from .conditions import Conditions
from .confirmed import WaveformResponse, confirmed_response, response
from .evolution import Resolution

__all__ = ["Conditions", "Resolution", "WaveformResponse", "confirmed_response", "response"]
