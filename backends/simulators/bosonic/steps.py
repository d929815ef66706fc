"""A circuit as the steps that Bosonic Qiskit will take, in one frame, for given signals."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gqspi_compile.circuit import CD, Circuit, Decay, QubitGate, Turn
from gqspi_compile.simulation.fock import FrameName, kick_phase
from gqspi_compile.simulation.noisy.channels import with_merged_decay

from ...gaussian import probe_gates, signal_gates, tunable_signal_gates

Step = tuple[str, Any]
"""A name and a value. An array stands for a value that differs from shot to shot."""


def is_random(circuit: Circuit) -> bool:
    """Whether each shot needs its own draws of the oscillator's turns."""
    return circuit.drifts or any(
        isinstance(op, Decay) and op.dephasing for op in with_merged_decay(circuit)
    )


def steps_of(
    circuit: Circuit,
    frame: FrameName,
    beta: Any,
    largest: float = 0.0,
    draw: Callable[[], Any] = lambda: 0.0,
) -> Iterator[Step]:
    """`beta` is a number, a Qiskit parameter, or an array no larger in size than `largest`.

    `draw` gives standard normal numbers. Dephasing is a drawn turn, which is exact and lets the
    displaced frame follow it: there the tracked displacement is `beta * per_beta`.
    """
    per_beta: Any = None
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
            if per_beta is not None:
                rate = -2 * kick_phase(op.alpha, per_beta)
                yield "rz", beta * (rate if np.ndim(rate) else float(rate))
        elif isinstance(op, Turn):
            turn = op.angle + op.spread * shared if op.spread else op.angle
        elif isinstance(op, Decay) and op.on_qubit:
            yield "relaxation", op
        elif isinstance(op, Decay):
            if op.loss or op.heating:
                yield "damping", Decay(op.loss, op.heating)
                per_beta = None if per_beta is None else per_beta * math.exp(-op.loss / 2)
            turn = math.sqrt(2 * op.dephasing) * draw() if op.dephasing else None
        elif frame == "displaced":
            per_beta = -1 / math.sqrt(2)
        elif isinstance(beta, np.ndarray):
            yield from tunable_signal_gates(op.kind, beta, largest)
        else:
            yield from signal_gates(op.kind, beta)
        if turn is not None:
            yield "turn", turn
            per_beta = None if per_beta is None else per_beta * np.exp(-1j * turn)
