"""Drives whose amplitudes are not quite those asked for."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .ops import CD, ECD, Op, PhaseZ, Pulse, Rotate, Timed, pulse_form


@dataclass(frozen=True)
class Miscalibration:
    """The shares by which qubit pulses and kicks are too strong: 0.02 is 2%.

    The detunings, in radians a second, add qubit_detuning·Z/2 + oscillator_detuning·n to H.
    """

    rotation: float = 0.0
    kick: float = 0.0
    qubit_detuning: float = 0.0
    oscillator_detuning: float = 0.0


def gauss_rule(sd: float, nodes: int) -> list[tuple[float, float]]:
    """Values and weights that average over a normal error of standard deviation `sd`."""
    values, weights = np.polynomial.hermite_e.hermegauss(nodes if sd else 1)
    return list(zip((sd * values).tolist(), (weights / weights.sum()).tolist(), strict=True))


def with_drive_errors(ops: Iterable[Op], rotation: float, kick: float) -> Iterator[Op]:
    """The gates that result. An echoed gate's own π pulse errs as every other pulse does."""
    for op in ops:
        if isinstance(op, Timed):
            parts = list(with_drive_errors([op.gate], rotation, kick))
            if len(parts) == 1:
                yield replace(op, gate=parts[0])  # type: ignore[arg-type]
            else:
                yield from (op.decay * 0.5, *parts, op.decay * 0.5)
        elif isinstance(op, Rotate) and rotation:
            angle, axis, z = map(float, pulse_form(op.matrix))
            yield from (Pulse(angle * (1 + rotation), axis), PhaseZ(z))
        elif isinstance(op, Pulse):
            yield replace(op, angle=op.angle * (1 + rotation))
        elif isinstance(op, CD):
            yield replace(op, alpha=op.alpha * (1 + kick))
        elif isinstance(op, ECD) and rotation:
            half = op.b / 4 * (1 + kick)
            yield from (CD(half), Pulse(math.pi * (1 + rotation), 0.0), CD(-half))
        elif isinstance(op, ECD):
            yield replace(op, b=op.b * (1 + kick))
        else:
            yield op
