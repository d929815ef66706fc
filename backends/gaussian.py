"""The probe and the signals as plain Gaussian gates: displacements, squeezes and turns."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from gqspi_compile.arrays import Reals
from gqspi_compile.circuit import Probe
from gqspi_compile.signals import kind_of


class ModeGate(NamedTuple):
    """D(value) for a real value, exp(value·(a² − a†²)/2), or e^{−i·value·n}."""

    name: Literal["displace", "squeeze", "turn"]
    value: Any


def probe_gates(probe: Probe) -> list[ModeGate]:
    """What makes the probe from a thermal state."""
    gates = [ModeGate("squeeze", probe.squeeze), ModeGate("turn", probe.turn)]
    return [gate for gate in gates if probe.squeeze and gate.value]


def _euler(matrices: Reals) -> tuple[Reals, Reals, Reals]:
    """The turn, squeeze and turn, in time order, that map (x, p) as each matrix does."""
    (a, b), (c, d) = matrices.transpose(1, 2, 0)
    total, difference = np.arctan2(b - c, a + d), np.arctan2(-b - c, d - a)
    return (
        (total + difference) / 2,
        np.arcsinh(np.hypot(a - d, b + c) / 2),
        (total - difference) / 2,
    )


def signal_gates(kind: str, beta: float) -> list[ModeGate]:
    if kind == "displacement":
        return [ModeGate("displace", -beta / math.sqrt(2))]
    if kind == "squeeze":
        return [ModeGate("squeeze", beta)]
    # The shear's Euler angles in closed form, which is smooth through β = 0.
    half = math.atan(beta) / 2
    return [
        ModeGate("turn", math.pi / 4 - half),
        ModeGate("squeeze", math.asinh(beta)),
        ModeGate("turn", -math.pi / 4 - half),
    ]


def tunable_signal_gates(kind: str, betas: Reals, largest: float) -> list[ModeGate]:
    """The signal for any |β| up to `largest`, with only turns depending on β.

    A turn between a fixed gate and its inverse sets how much of the gate survives, as in an
    interferometer. Turns are phase gates on qubits, which a simulator can bind as parameters.
    """
    if kind == "displacement":
        fixed, half = largest / math.sqrt(8), np.arcsin(np.clip(-betas / largest, -1, 1))
        name, turns = "displace", (np.pi / 2 - half, 2 * half, -np.pi / 2 - half)
    else:
        fixed = float(_euler(kind_of(kind).matrices(np.array([largest])))[1][0]) / 2
        first, size, last = _euler(kind_of(kind).matrices(betas))
        sin = np.minimum(np.sinh(size) / math.sinh(2 * fixed), 1)
        cos, stretch = np.sqrt(1 - sin**2), math.exp(2 * fixed)
        own = _euler(np.array([[cos, sin * stretch], [-sin / stretch, cos]]).transpose(2, 0, 1))
        name, turns = "squeeze", (first - own[0], np.arcsin(sin), last - own[2])
    gates = [
        ("turn", turns[0]),
        (name, fixed),
        ("turn", turns[1]),
        (name, -fixed),
        ("turn", turns[2]),
    ]
    return [ModeGate(*gate) for gate in gates]  # type: ignore[arg-type]
