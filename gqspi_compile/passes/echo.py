"""Turn conditional displacements into the echoed ones of circuit QED."""

from ..circuit import CD, ECD, Circuit, Op
from ..circuit.ops import FLIP
from .to_axis import to_axis


def to_echoed(circuit: Circuit) -> Circuit:
    """CD(α) is ECD(2α) and then a flip, which `merge_rotations` folds into the next rotation."""
    ops: list[Op] = []
    for op in to_axis(circuit, "z").ops:
        ops += [ECD(2 * op.alpha, op.displacement), FLIP] if isinstance(op, CD) else [op]
    return circuit.with_ops(ops)
