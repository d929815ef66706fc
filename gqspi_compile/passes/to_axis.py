"""Change the qubit axis on which every entangler is conditioned."""

from dataclasses import replace
from typing import Literal

from ..circuit import CD, ECD, Circuit, Op
from ..circuit.ops import FLIP, HADAMARD


def to_axis(circuit: Circuit, axis: Literal["z", "x"]) -> Circuit:
    """Every entangler becomes a CD along `axis`, between Hadamard gates where needed."""
    ops: list[Op] = []
    for op in circuit.ops:
        for part in (CD(op.b / 2, "z", op.displacement), FLIP) if isinstance(op, ECD) else (op,):
            if isinstance(part, CD) and part.axis != axis:
                ops += [HADAMARD, replace(part, axis=axis), HADAMARD]
            else:
                ops.append(part)
    return circuit.with_ops(ops)
