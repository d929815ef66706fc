"""Let the signal arrive at another phase than the gates expect."""

from ..circuit import Circuit, Op, Signal, Turn


def with_signal_phase(circuit: Circuit, angle: float) -> Circuit:
    """The circuit when its signal comes at another phase, as D(α·e^{i·angle})."""
    ops: list[Op] = []
    for op, gate in zip(circuit.ops, circuit.gates, strict=True):
        ops += [Turn(angle), op, Turn(-angle)] if isinstance(gate, Signal) else [op]
    return circuit.with_ops(ops)
