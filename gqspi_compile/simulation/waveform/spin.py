"""The qubit's pulses, during which the oscillator rests at the origin and keeps its photon number.

A state is three blocks [level, level]: ⟨0|ρ|0⟩, ⟨1|ρ|1⟩ and ⟨0|ρ|1⟩.
"""

import cmath
import math

import numpy as np

from ...arrays import Complexes, Reals
from ..compiled import compiled


@compiled
def rotations(drive: Complexes, dt: float, first: float, last: float, energies: Reals) -> Complexes:
    """The qubit's propagator at each level, as [level, row, column], over a span of samples.

    `energies` is H without the drive, as [qubit's state, level].
    """
    result = np.empty((energies.shape[1], 2, 2), np.complex128)
    for level in range(len(result)):
        half_gap = (energies[0, level] - energies[1, level]) / 2
        upper, lower = 1 + 0j, 0j
        for sample in range(int(first), min(math.ceil(last), len(drive))):
            time = (min(last, sample + 1) - max(first, sample)) * dt
            rate = math.sqrt(half_gap**2 + drive[sample].real ** 2 + drive[sample].imag ** 2)
            sine = math.sin(rate * time) / rate if rate else time
            stay, flip = (
                complex(math.cos(rate * time), -half_gap * sine),
                -1j * sine * drive[sample],
            )
            upper, lower = (
                stay * upper - flip.conjugate() * lower,
                flip * upper + stay.conjugate() * lower,
            )
        phase = cmath.exp(-1j * (energies[1, level] + half_gap) * (last - first) * dt)
        result[level, 0, 0], result[level, 0, 1] = phase * upper, -phase * lower.conjugate()
        result[level, 1, 0], result[level, 1, 1] = phase * lower, phase * upper.conjugate()
    return result


@compiled
def rotate(blocks: Complexes, turns: Complexes) -> None:
    """Conjugates the state, in place, by a qubit gate at each level."""
    for m in range(len(turns)):
        a, b, c, d = turns[m, 0, 0], turns[m, 0, 1], turns[m, 1, 0], turns[m, 1, 1]
        for n in range(m + 1):
            zero, one = blocks[0, m, n], blocks[1, m, n]
            above, below = blocks[2, m, n], blocks[2, n, m].conjugate()
            w, x = a * zero + b * below, a * above + b * one
            y, z = c * zero + d * below, c * above + d * one
            e, f = turns[n, 0, 0].conjugate(), turns[n, 0, 1].conjugate()
            g, h = turns[n, 1, 0].conjugate(), turns[n, 1, 1].conjugate()
            zero, one = w * e + x * f, y * g + z * h
            blocks[0, m, n], blocks[0, n, m] = zero, zero.conjugate()
            blocks[1, m, n], blocks[1, n, m] = one, one.conjugate()
            blocks[2, m, n], blocks[2, n, m] = w * g + x * h, (y * e + z * f).conjugate()
