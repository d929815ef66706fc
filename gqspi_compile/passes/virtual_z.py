"""Turn each rotation into one pulse about an equatorial axis, with Z rotations made virtual."""

import math

from ..circuit import CD, ECD, Circuit, Measure, Op, PhaseZ, Pulse, QubitGate, Rotate
from ..circuit.ops import spares_qubit
from .merge_rotations import NEGLIGIBLE


def _commutes_with_z(op: Op) -> bool:
    return spares_qubit(op) or isinstance(op, Measure) or (isinstance(op, CD) and op.axis == "z")


def virtual_z(circuit: Circuit) -> Circuit:
    """Carry the Z rotations forward into the axes of later pulses, and drop them at the end.

    One appears as a `PhaseZ` only before an operation that it cannot pass, such as a CD along X.
    """
    ops: list[Op] = []
    carried = 0.0
    for op in circuit.ops:
        if isinstance(op, QubitGate):
            # R(θ, φ, λ) ∝ PhaseZ(π − φ − λ)·Pulse(2θ, λ − π/2).
            rotation = Rotate.from_matrix(op.matrix @ PhaseZ(carried).matrix)
            carried = math.remainder(math.pi - rotation.phi - rotation.lam, 2 * math.pi)
            if rotation.theta > NEGLIGIBLE:
                axis = math.remainder(rotation.lam - math.pi / 2, 2 * math.pi)
                ops.append(Pulse(2 * rotation.theta, axis))
            continue
        if isinstance(op, ECD):
            carried = -carried
        elif not _commutes_with_z(op):
            if abs(carried) > NEGLIGIBLE:
                ops.append(PhaseZ(carried))
            carried = 0.0
        ops.append(op)
    return circuit.with_ops(ops)
