"""A displacement whose phase is not known."""

import math
from typing import Any

import numpy as np

from ..arrays import Reals, Values
from .kind import SignalKind

_RIM_PHASES = 0.3 + np.pi / 4 * np.arange(8)
"""Eight directions, clear of the axes, on which a fault of sign could hide."""


class ComplexDisplacement(SignalKind):
    """D(α), for any complex coherent amplitude α."""

    name = "complex"
    limit = 100.0  # The points that resolve a response grow as the square of the amplitude.
    symbol = "α"
    is_complex = True
    translates = True
    default_protocol = "free"  # The paper's circuit sees one quadrature only.
    open_qasm = ("cv_d(amplitude, phase) m[0];",)
    qasm_inputs = ("amplitude", "phase")

    def shifts(self, values: Values) -> Reals:
        return math.sqrt(2) * np.stack([np.real(values), np.imag(values)], -1)

    def spanning(self, low: float, high: float, count: int) -> Values:
        """A spiral from the least size outwards, and the whole rim."""
        sizes = super().spanning(low, high, count)[:-1]
        spiral = sizes * np.exp(2.4j * np.arange(1, len(sizes) + 1))
        return np.append(spiral, high * np.exp(1j * _RIM_PHASES))

    def generator(self, lowering: Any, raising: Any) -> Any:
        return (lowering - raising) * 1j
