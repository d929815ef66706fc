"""Merge neighbouring qubit gates into one rotation, and drop those that cancel."""

import numpy as np

from ..circuit import Circuit, Op, QubitGate, Rotate
from ..circuit.ops import NEGLIGIBLE, spares_qubit


def merge_rotations(circuit: Circuit) -> Circuit:
    """Qubit gates merge across the signal and turns too, as those leave the qubit alone."""
    ops: list[Op] = []
    pending = np.eye(2, dtype=complex)
    for op in circuit.ops:
        if isinstance(op, QubitGate):
            pending = op.matrix @ pending
            continue
        if not spares_qubit(op):
            if np.abs(pending - pending[0, 0] * np.eye(2)).max() > NEGLIGIBLE:
                ops.append(Rotate.from_matrix(pending))
            pending = np.eye(2, dtype=complex)
        ops.append(op)
    return circuit.with_ops(ops)
