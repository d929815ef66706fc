"""Insert the oscillator's stray turn at each entangler."""

from ..circuit import Circuit, Decay, Op, Signal, Turn
from ..circuit.ops import Entangler
from ..problem.dephasing import Dephasing
from ..problem.priors import Gaussian


def add_dephasing(
    circuit: Circuit, gamma: Dephasing, *, mirrored: bool = False, per_gate: bool = False
) -> Circuit:
    """Turn by γ before each entangler that precedes the signal, and after each that follows it.

    `mirrored` makes the later turns undo the earlier ones. A Gaussian γ is drawn once for the
    shot, or `per_gate`, which is Markovian dephasing.
    """
    count = len(circuit.kicks) // (2 if mirrored else 1)
    jitter: list[Op] = []
    if isinstance(gamma, Gaussian):
        turns = [Turn(gamma.mean, 0.0 if per_gate else gamma.sd)] * count
        jitter += [Decay(dephasing=gamma.sd**2 / 2)] * per_gate
    else:
        turns = list(map(Turn, gamma)) if isinstance(gamma, tuple) else [Turn(gamma)] * count
    if mirrored:
        turns += [Turn(-turn.angle, -turn.spread) for turn in reversed(turns)]
    ops: list[Op] = []
    upcoming, signalled = iter(turns), False
    for op in circuit.ops:
        signalled = signalled or isinstance(op, Signal)
        stray = [next(upcoming), *jitter] if isinstance(op, Entangler) else []
        ops += [op, *stray] if signalled else [*stray, op]
    return circuit.with_ops(ops)


def add_gate_turns(circuit: Circuit, angle: float) -> Circuit:
    """Turn by half of `angle` on each side of every entangler, as a device that turns during it."""
    half = Turn(angle / 2)
    return circuit.with_ops(
        part
        for op in circuit.ops
        for part in ((half, op, half) if isinstance(op, Entangler) else (op,))
    )
