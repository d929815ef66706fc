"""The probe and the signals as plain Gaussian gates: displacements, squeezes and turns."""

import math

import numpy as np

from gqspi_compile.arrays import Complexes, Reals, Values
from gqspi_compile.circuit import Probe
from gqspi_compile.signals import ModeGate, SignalKind
from gqspi_compile.signals.kind import euler

_RANGE_POINTS = 1025
"""Values at which to look for the largest squeeze and displacement that a range holds."""
_HEADROOM = 1 + 1e-4
"""Covers a largest size that falls between two of those values."""
_NO_SQUEEZE = 1e-12
"""A squeeze below this is rounding in a signal that only turns."""


def probe_gates(probe: Probe) -> list[ModeGate]:
    """What makes the probe from a thermal state."""
    gates = [ModeGate("squeeze", probe.squeeze), ModeGate("turn", probe.turn)]
    return [gate for gate in gates if probe.squeeze and gate.value]


def tunable_signal_gates(
    kind: SignalKind, values: Values, value_range: tuple[float, float]
) -> list[ModeGate]:
    """The signal for any value in a range, with only turns depending on the value.

    A turn between a fixed gate and its inverse sets how much of the gate survives, as in an
    interferometer. Turns are phase gates on qubits, which a simulator can bind as parameters.
    """
    across, gates = kind.spanning(*value_range, _RANGE_POINTS), []
    if not kind.translates:
        largest = float(euler(kind.matrices(across))[1].max())
        gates += _tunable_map(kind.matrices(values), _HEADROOM * largest)
    if largest := float(np.abs(kind.amplitudes(across)).max()):
        gates += _tunable_displacement(kind.amplitudes(values), _HEADROOM * largest)
    return gates


def _tunable_displacement(amplitudes: Complexes, largest: float) -> list[ModeGate]:
    half, phase = np.arcsin(np.minimum(np.abs(amplitudes) / largest, 1)), np.angle(amplitudes)
    return [
        ModeGate("turn", np.pi / 2 - half + phase),
        ModeGate("displace", largest / 2),
        ModeGate("turn", 2 * half),
        ModeGate("displace", -largest / 2),
        ModeGate("turn", -np.pi / 2 - half - phase),
    ]


def _tunable_map(matrices: Reals, largest_squeeze: float) -> list[ModeGate]:
    first, squeeze, last = euler(matrices)
    if largest_squeeze < _NO_SQUEEZE:
        return [ModeGate("turn", first + last)]
    sin = np.minimum(np.sinh(squeeze) / math.sinh(largest_squeeze), 1)
    cos, stretch = np.sqrt(1 - sin**2), math.exp(largest_squeeze)
    # The middle three gates squeeze by the right amount, along axes that the outer turns correct.
    middle = np.array([[cos, sin * stretch], [-sin / stretch, cos]]).transpose(2, 0, 1)
    middle_first, _, middle_last = euler(middle)
    return [
        ModeGate("turn", first - middle_first),
        ModeGate("squeeze", largest_squeeze / 2),
        ModeGate("turn", np.arcsin(sin)),
        ModeGate("squeeze", -largest_squeeze / 2),
        ModeGate("turn", last - middle_last),
    ]
