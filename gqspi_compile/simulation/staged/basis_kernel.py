"""Compiled steps on the oscillator alone: its two bases, and loss and heating.

An operator on qubit and oscillator is Hermitian, so two complex matrices hold it:
P = (ρ₀₀ + iρ₁₁)/√2 and Q = ρ₀₁. Each is stored as strips of `WIDTH` columns, and a strip as one
element of `Lanes` for each row. Operators are named by where they start in one block of memory.
"""

from typing import NamedTuple

from ...arrays import Reals
from ..compiled import subroutine
from ..pure.lanes import Lanes, conj, load, store, zero_like
from .tiles import WIDTH, dagger_tile, one_down, one_up, scaled


class Basis(NamedTuple):
    """The tables for one cutoff. The eigenvalues of x are ordered as x_k, and then −x_k."""

    levels: int
    halves: Reals
    """[to x or from it, parity, row, column]: the eigenvectors' even levels, and their odd ones."""
    gaps: Reals
    """[Fock basis or x, element]: the squared difference of the row's and column's eigenvalues."""
    roots: Reals
    """[n or n + 1, level]: square roots, with zero for the step past the cutoff."""
    outflow: Reals
    """[level]: half the rate at which loss and heating empty it."""
    down: float
    up: float
    """The rates of the jumps a and a†."""


@subroutine
def dagger(memory: Reals, source: int, target: int, levels: int) -> None:
    strips = levels // WIDTH
    for matrix in (0, strips * levels):
        for i in range(strips):
            for j in range(strips):
                tile, mirror = matrix + j * levels + i * WIDTH, matrix + i * levels + j * WIDTH
                dagger_tile(memory, source + tile, target + mirror)


@subroutine
def _product(
    memory: Reals, matrix: Reals, read: int, read_step: int, write: int, write_step: int, apart: int
) -> None:
    """`matrix` times some rows of one strip of P, and of Q, which lies `apart` from it."""
    for row in range(0, len(matrix), 4):
        p0 = p1 = p2 = p3 = q0 = q1 = q2 = q3 = zero_like(load(memory, read))
        for k in range(len(matrix)):
            p, q = load(memory, read + k * read_step), load(memory, read + k * read_step + apart)
            a, b, c, d = matrix[row, k], matrix[row + 1, k], matrix[row + 2, k], matrix[row + 3, k]
            p0, p1, p2, p3 = p0 + p * a, p1 + p * b, p2 + p * c, p3 + p * d
            q0, q1, q2, q3 = q0 + q * a, q1 + q * b, q2 + q * c, q3 + q * d
        at = write + row * write_step
        _store_pair(memory, at, apart, p0, q0)
        _store_pair(memory, at + write_step, apart, p1, q1)
        _store_pair(memory, at + 2 * write_step, apart, p2, q2)
        _store_pair(memory, at + 3 * write_step, apart, p3, q3)


@subroutine
def _store_pair(memory: Reals, at: int, apart: int, first: Lanes, second: Lanes) -> None:
    store(memory, at, first)
    store(memory, at + apart, second)


@subroutine
def _sums_and_differences(memory: Reals, strip: int, half: int, apart: int) -> None:
    for start in (strip, strip + apart):
        for at in range(start, start + half):
            even, odd = load(memory, at), load(memory, at + half)
            _store_pair(memory, at, half, even + odd, even - odd)


@subroutine
def change_basis(memory: Reals, operator: int, spare: int, basis: Basis, to_x: bool) -> None:
    """In place, one side at a time. Parity halves the work, as ±x share an eigenvector's sizes."""
    levels = basis.levels
    half, apart = levels // 2, levels * levels // WIDTH
    for _ in range(2):
        for strip in range(0, apart, levels):
            read, write = operator + strip, spare + strip
            if not to_x:
                _sums_and_differences(memory, read, half, apart)
            for parity in range(2):
                matrix = basis.halves[0 if to_x else 1, parity]
                fock, position = (read, write) if to_x else (write, read)
                fock, position = fock + parity, position + parity * half
                steps = (fock, 2, position, 1) if to_x else (position, 1, fock, 2)
                _product(memory, matrix, steps[0], steps[1], steps[2], steps[3], apart)
            if to_x:
                _sums_and_differences(memory, write, half, apart)
        dagger(memory, spare, operator, levels)


@subroutine
def ladder_step(
    memory: Reals, base: int, source: int, target: int, probe: int,
    basis: Basis, time: float, adjoint: bool,
) -> Lanes:  # fmt: skip
    """Write base + time·L(source), for the generator L of loss and heating or its adjoint.

    Returns lanes whose real parts sum to the product of L(source) with `probe`.
    """
    levels, roots, outflow = basis.levels, basis.roots, basis.outflow
    below, above = roots[0], roots[1]
    from_above, from_below = (basis.up, basis.down) if adjoint else (basis.down, basis.up)
    strips = levels // WIDTH
    total = zero_like(load(memory, source))
    for column in range(2 * strips):
        strip, start = column % strips, column * levels
        # At an edge the root is zero, so any neighbour will do.
        right, left = levels * (strip < strips - 1), levels * (strip > 0)
        for row in range(levels):
            at = source + start + row
            higher, lower = at + (row < levels - 1), at - (row > 0)
            own = load(memory, at)
            falling = one_up(load(memory, higher), load(memory, higher + right))
            rising = one_down(load(memory, lower - left), load(memory, lower))
            change = (
                scaled(falling, above, strip) * (from_above * above[row])
                + scaled(rising, below, strip) * (from_below * below[row])
                - scaled(own, outflow, strip)
                - own * outflow[row]
            )
            total = total + change * conj(load(memory, probe + start + row))
            store(memory, target + start + row, load(memory, base + start + row) + change * time)
    return total
