"""Split a kick that is too large into equal parts."""

import math
from dataclasses import replace

from ..circuit import CD, ECD, Circuit, Op
from ..circuit.ops import FLIP
from ..errors import InputError

MAX_PARTS = 100


def parts_of(kick: float, max_kick: float | None) -> int:
    """The fewest equal parts that stay within `max_kick`."""
    parts = 1 if max_kick is None else max(1, math.ceil(kick / max_kick - 1e-12))
    if parts > MAX_PARTS:
        raise InputError(
            f"a kick of {kick:g} would take {parts} gates of at most {max_kick:g}, past the "
            f"limit of {MAX_PARTS}"
        )
    return parts


def split_kicks(circuit: Circuit, max_kick: float | None) -> Circuit:
    ops: list[Op] = []
    for op in circuit.ops:
        if isinstance(op, CD):
            parts = parts_of(op.kick, max_kick)
            ops += [replace(op, alpha=op.alpha / parts)] * parts
        elif isinstance(op, ECD):
            parts = parts_of(op.kick, max_kick)
            step: list[Op] = [replace(op, b=op.b / parts), FLIP]
            ops += (step * parts)[:-1]
        else:
            ops.append(op)
    return circuit.with_ops(ops)
