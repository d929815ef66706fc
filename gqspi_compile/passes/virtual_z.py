"""Turn each rotation into one pulse about an equatorial axis, with Z rotations made virtual."""

import math

from ..circuit import CD, ECD, Circuit, Measure, Op, PhaseZ, Pulse, QubitGate
from ..circuit.ops import NEGLIGIBLE, pulse_form, spares_qubit


def carried_past(op: Op) -> int:
    """What a Z rotation is multiplied by as it passes an operation. Zero if it cannot pass."""
    if isinstance(op, ECD):
        return -1
    along_z = isinstance(op, Measure) or (isinstance(op, CD) and op.axis == "z")
    return int(along_z or spares_qubit(op))


def virtual_z(circuit: Circuit) -> Circuit:
    """Carry the Z rotations forward into the axes of later pulses, and drop them at the end.

    One appears as a `PhaseZ` only before an operation that it cannot pass, such as a CD along X.
    """
    ops: list[Op] = []
    carried = 0.0
    for op in circuit.ops:
        if isinstance(op, QubitGate):
            angle, axis, z = map(float, pulse_form(op.matrix))
            if angle > 2 * NEGLIGIBLE:
                ops.append(Pulse(angle, math.remainder(axis - carried, 2 * math.pi)))
            carried = math.remainder(carried + z, 2 * math.pi)
            continue
        if not carried_past(op) and abs(carried) > NEGLIGIBLE:
            ops.append(PhaseZ(carried))
        carried *= carried_past(op)
        ops.append(op)
    return circuit.with_ops(ops)
