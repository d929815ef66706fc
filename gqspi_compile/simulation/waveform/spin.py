"""The qubit's pulses, which keep the oscillator's photon number.

A state is a stack of blocks ⟨row|ρ|column⟩, in the order of `BLOCKS`. Each is a matrix in the Fock
basis.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from ...arrays import Complexes, Reals
from ..compiled import compiled, subroutine

BLOCKS = ((0, 0), (1, 1), (0, 1), (2, 2), (0, 2), (1, 2))
"""A qubit of two levels has the first three. The blocks below the diagonal are their adjoints."""
_PLACES = np.array([[0, 2, 4], [2, 1, 5], [4, 5, 3]])
"""Where each block, or its adjoint, stands in `BLOCKS`."""
_LARGEST_EXPONENT = 3.0
"""A larger exponent is taken in equal parts, so that its Taylor series loses no digits."""
_SERIES_TOLERANCE = 1e-11
"""For one sample. Thousands of them then stay unitary to far better than 1e-6."""


def blocks_of(levels: int) -> tuple[tuple[int, int], ...]:
    """The blocks of a qubit with so many levels."""
    return BLOCKS[: levels * (levels + 1) // 2]


def rotations(drive: Complexes, dt: float, edges: Sequence[float], energies: Reals) -> Complexes:
    """The qubit's propagators as [part, row, column, Fock level], between edges given in samples.

    `energies` is H without the drive, as [qubit's level, Fock level].
    """
    middle = (energies.max(0) + energies.min(0)) / 2
    levels, centred = len(energies), energies - middle
    diagonal, largest = np.tile(centred, levels), np.abs(centred).max()
    totals = np.zeros((len(edges) - 1, 2, levels + 2, energies.size))
    term, spare = np.zeros((2, *totals.shape[1:]))
    totals[:, 0, 1:-1] = np.eye(levels).repeat(energies.shape[1], 1)
    for span, total in zip(pairwise(edges), totals, strict=True):
        _propagate(drive, dt, *span, diagonal, largest, total, term, spare)
    turns = (totals[:, 0, 1:-1] + 1j * totals[:, 1, 1:-1]).reshape(len(totals), levels, levels, -1)
    return turns * np.exp(-1j * dt * np.outer(np.diff(edges), middle))[:, None, None]


def without_leakage(parts: list[Complexes], levels: int) -> list[Complexes]:
    """The successive parts of one pulse, on so many levels, with the lowest two kept to themselves.

    After each part, their product so far is the unitary nearest to the true one. So what the pulse
    lends to the third level and takes back still shifts the other two.
    """
    totals = np.array(list(accumulate(parts, lambda so_far, part: _product(part, so_far))))
    (a, b), (c, d) = kept = totals[:, :2, :2].transpose(1, 2, 0, 3)
    # The polar factor of a 2 × 2 matrix M is along M + |det M|·M⁻†.
    nearest = kept + np.exp(1j * np.angle(a * d - b * c)) * np.conj([[d, -c], [-b, a]])
    nearest /= np.linalg.norm(nearest[0], axis=0)
    ends = np.zeros((len(parts) + 1, levels, levels, nearest.shape[-1]), complex)
    ends += np.eye(levels)[:, :, None]
    ends[1:, :2, :2] = nearest.transpose(2, 0, 1, 3)
    return [_product(end, adjoint(start)) for start, end in pairwise(ends)]


def adjoint(turns: Complexes) -> Complexes:
    return np.ascontiguousarray(turns.conj().swapaxes(0, 1))


def _product(left: Complexes, right: Complexes) -> Complexes:
    return np.einsum("ikn,kjn->ijn", left, right, order="C")


@compiled
def _propagate(
    drive: Complexes, dt: float, first: float, last: float, diagonal: Reals, largest: float,
    total: Reals, term: Reals, spare: Reals,
) -> None:  # fmt: skip
    """Multiplies `total` by each sample's exponential, a Taylor series, at all Fock levels.

    Arrays are [real or imaginary, row, column and Fock level], with a row of margin at each end.
    """
    levels, width = diagonal.shape
    for sample in range(int(first), min(math.ceil(last), len(drive))):
        time = (min(last, sample + 1) - max(first, sample)) * dt
        norm = (largest + levels * abs(drive[sample])) * time
        parts = max(1, math.ceil(norm / _LARGEST_EXPONENT))
        for _ in range(parts):
            source, order, bound = total, 1, 1.0
            while bound > _SERIES_TOLERANCE:
                _next_term(diagonal, drive[sample], time / (parts * order), source, term)
                for row in range(1, levels + 1):
                    for part in range(2):
                        for k in range(width):
                            total[part, row, k] += term[part, row, k]
                source, term, spare = term, spare, term
                order += 1
                bound *= norm / (parts * order)


@subroutine
def _next_term(diagonal: Reals, drive: complex, time: float, term: Reals, out: Reals) -> None:
    """Sets `out` to −i·time·H·term. The drive raises the level m with the weight √(m + 1)."""
    for row in range(len(diagonal)):
        up = time * math.sqrt(row) * drive
        down = time * math.sqrt(row + 1) * drive.conjugate()
        energies, real, imag = diagonal[row], out[0, row + 1], out[1, row + 1]
        x0, x1, x2 = term[0, row], term[0, row + 1], term[0, row + 2]
        y0, y1, y2 = term[1, row], term[1, row + 1], term[1, row + 2]
        for k in range(len(energies)):
            real[k] = (
                time * energies[k] * y1[k]
                + (up.real * y0[k] + up.imag * x0[k])
                + (down.real * y2[k] + down.imag * x2[k])
            )
        for k in range(len(energies)):
            imag[k] = -(
                time * energies[k] * x1[k]
                + (up.real * x0[k] - up.imag * y0[k])
                + (down.real * x2[k] - down.imag * y2[k])
            )


def rotate(blocks: Complexes, turns: Complexes) -> None:
    """Conjugates the state, in place, by a qubit gate at each Fock level."""
    _rotate(blocks, turns, turns.conj(), np.empty_like(turns), np.empty_like(turns))


@compiled
def _rotate(
    blocks: Complexes, turns: Complexes, adjoints: Complexes, rows: Complexes, half: Complexes
) -> None:
    """`rows` takes each Fock row of every block, up to the diagonal. The rest is its adjoint."""
    levels, _, cutoff = turns.shape
    for m in range(cutoff):
        for i in range(levels):
            for j in range(levels):
                block, row = blocks[_PLACES[i, j]], rows[i, j]
                for n in range(m + 1):
                    row[n] = block[m, n] if i <= j else block[n, m].conjugate()
        for i in range(levels):
            for j in range(levels):
                out = half[i, j]
                for n in range(m + 1):
                    out[n] = 0
                for k in range(levels):
                    weight, row = turns[i, k, m], rows[k, j]
                    for n in range(m + 1):
                        out[n] += weight * row[n]
        for i in range(levels):
            for j in range(levels):
                block, out = blocks[_PLACES[i, j]], rows[i, j]
                for n in range(m + 1):
                    out[n] = 0
                for k in range(levels):
                    row, weights = half[i, k], adjoints[j, k]
                    for n in range(m + 1):
                        out[n] += row[n] * weights[n]
                if i <= j:
                    for n in range(m + 1):
                        block[m, n] = out[n]
                if i >= j:
                    for n in range(m + 1):
                        block[n, m] = out[n].conjugate()
