"""Let the qubit and the oscillator turn a little faster than the drives assume."""

from dataclasses import replace

from ..circuit import Circuit, Op, PhaseZ, Timed, Turn
from ..device import Device
from .noise import duration


def detune(
    circuit: Circuit, device: Device, *, qubit: float = 0.0, oscillator: float = 0.0
) -> Circuit:
    """A circuit that runs on `device`, with qubit·Z/2 + oscillator·n added to its Hamiltonian.

    Both are in radians a second. At gate level they act as noise does, half before each gate and
    half after it, so an echoed gate cancels the qubit's.
    """
    if circuit.pulsed_on is not None:
        errors = replace(
            circuit.miscalibration, qubit_detuning=qubit, oscillator_detuning=oscillator
        )
        return replace(circuit, miscalibration=errors)
    ops: list[Op] = []
    for op in circuit.ops:
        half = duration(op.gate if isinstance(op, Timed) else op, device) / 2
        drift: list[Op] = [PhaseZ(qubit * half), Turn(oscillator * half)] if half else []
        ops += [*drift, op, *drift]
    return circuit.with_ops(ops)
