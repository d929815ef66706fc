"""A circuit as the steps that Bosonic Qiskit will take, in one frame, for given signals."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Parameter

from gqspi_compile.arrays import Values
from gqspi_compile.circuit import CD, Circuit, Decay, QubitGate, Turn
from gqspi_compile.signals import SignalKind
from gqspi_compile.simulation.fock import FrameName
from gqspi_compile.simulation.noisy.channels import with_merged_decay

from ...gaussian import probe_gates, tunable_signal_gates

Step = tuple[str, Any]
"""A name and a value. An array stands for a value that differs from shot to shot."""

DECAY_RATES = ("loss", "heating", "dephasing", "relaxation", "excitation", "qubit_dephasing")
"""The fields of `Decay` that the steps carry out."""


class Tracked(NamedTuple):
    """A signal that the displaced frame carries in place of a gate: its coherent amplitude.

    Each part is a number, an array with one number for each shot, or an expression in parameters.
    """

    real: Any
    imag: Any


Arrival = Tracked | Iterable[Step]
"""What happens where the signal stands: the frame takes it up, or gates apply it."""


def one_signal(kind: SignalKind, value: complex, frame: FrameName) -> Arrival:
    if frame == "laboratory":
        return kind.gates(value)
    amplitude = complex(kind.amplitudes(np.array([value]))[0])
    return Tracked(amplitude.real, amplitude.imag)


def many_signals(
    kind: SignalKind, values: Values, value_range: tuple[float, float], frame: FrameName
) -> Arrival:
    """One value for each shot, in steps whose shape depends on the range alone."""
    if frame == "laboratory":
        return tunable_signal_gates(kind, values, value_range)
    amplitudes = kind.amplitudes(values)
    return Tracked(amplitudes.real, amplitudes.imag)


def open_signal(kind: SignalKind) -> Tracked:
    """A displacement in Qiskit parameters, which are named as the inputs of OpenQASM 3 are."""
    unit = complex(kind.amplitudes(np.ones(1))[0])
    if not kind.is_complex:
        value = Parameter(*kind.qasm_inputs)
        return Tracked(value * unit.real, value * unit.imag)
    size, phase = map(Parameter, kind.qasm_inputs)
    real, imag = size * phase.cos(), size * phase.sin()
    return Tracked(real * unit.real - imag * unit.imag, real * unit.imag + imag * unit.real)


def is_random(circuit: Circuit) -> bool:
    """Whether each shot needs its own draws of the oscillator's turns."""
    return circuit.drifts or any(
        isinstance(op, Decay) and op.dephasing for op in with_merged_decay(circuit)
    )


def steps_of(
    circuit: Circuit, arrival: Arrival, draw: Callable[[], Any] = lambda: 0.0
) -> Iterator[Step]:
    """`draw` gives standard normal numbers.

    Dephasing is a drawn turn, which is exact and lets the displaced frame follow it: the frame's
    displacement is the signal's amplitude times `carried`, which turns and loss change.
    """
    carried: Any = None
    shared = draw()
    if circuit.probe.thermal:
        yield "thermal", circuit.probe.thermal
    yield from probe_gates(circuit.probe)
    for op in with_merged_decay(circuit):
        turn = None
        if isinstance(op, QubitGate):
            yield "rotate", op
        elif isinstance(op, CD):
            yield "cd", op.alpha
            if isinstance(arrival, Tracked) and carried is not None:
                yield "rz", _frame_angle(op.alpha * np.conj(carried), arrival)
        elif isinstance(op, Turn):
            turn = op.angle + op.spread * shared if op.spread else op.angle
        elif isinstance(op, Decay) and op.on_qubit:
            yield "relaxation", op
        elif isinstance(op, Decay):
            if op.loss or op.heating:
                yield "damping", Decay(op.loss, op.heating)
                carried = None if carried is None else carried * math.exp(-op.loss / 2)
            turn = math.sqrt(2 * op.dephasing) * draw() if op.dephasing else None
        elif isinstance(arrival, Tracked):
            carried = 1.0
        else:
            yield from arrival
        if turn is not None:
            yield "turn", turn
            carried = None if carried is None else carried * np.exp(-1j * turn)


def _frame_angle(alpha: Any, signal: Tracked) -> Any:
    """D(−γ)·CD(α)·D(γ) is CD(α) and a rotation about Z by −4·Im(α·γ*)."""
    alpha = alpha if np.ndim(alpha) else complex(alpha)
    return signal.imag * (4 * alpha.real) - signal.real * (4 * alpha.imag)
