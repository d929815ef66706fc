"""Cancel known turns of the oscillator by turning the kicks with it."""

import cmath
from dataclasses import replace

from ..circuit import CD, ECD, Circuit, Op, Signal, Turn


def compensate_turns(circuit: Circuit) -> Circuit:
    """A circuit that, turns included, responds as `circuit` would without their known parts.

    Phases are set back so that the probe and the kicks are aligned when the signal arrives.
    """
    before = circuit.ops[: circuit.ops.index(Signal(circuit.signal))]
    turned = -sum(op.angle for op in before if isinstance(op, Turn))
    probe = circuit.probe
    if probe.squeeze:
        probe = replace(probe, turn=probe.turn + turned)
    ops: list[Op] = []
    for op in circuit.ops:
        if isinstance(op, Turn):
            turned += op.angle
        elif isinstance(op, CD):
            op = replace(op, alpha=op.alpha * cmath.exp(-1j * turned))
        elif isinstance(op, ECD):
            op = replace(op, b=op.b * cmath.exp(-1j * turned))
        ops.append(op)
    return replace(circuit, ops=tuple(ops), probe=probe)
