"""Run a block of states through segments, forwards and backwards.

A kick's x part and p part commute up to a global phase. So a circuit is a chain of segments with
one Fourier transform between neighbours: the end of one kick, a rotation and the start of the
next, all in one basis. At grid point k a segment is the matrix

    [[cos θ·u, −sin θ·v], [sin θ·v*, cos θ·u*]],

where u and v are waves, linear in k in their phases. Each lane has its own waves.

Places are counted in elements of `memory`. A state is the qubit's |0⟩ part and then its |1⟩ part.
`turns` holds cos θ + i·sin θ for each segment.
"""

import math

from ...arrays import Complexes, Counts, Reals
from ..compiled import subroutine
from .fft import transform
from .lanes import conj, load, renormalised, store, zero_like

WAVE_PARTS = 4
"""For each segment: u and v at the first grid point, then their ratios from point to point."""
_RENORMALISE_EVERY = 4
"""Rounding would let the waves' size drift, and so add noise to the cost."""


@subroutine
def run_forward(
    memory: Reals,
    tape: int,
    scratch: int,
    turns: Complexes,
    waves: Reals,
    first: int,
    last: int,
    radices: Counts,
    roots: Complexes,
) -> None:
    """From the state at `tape`, write after it the state that follows each of the segments.

    The circuit's final segment has no transform after it.
    """
    size = len(roots)
    for segment in range(first, last):
        final, at = segment == len(turns) - 1, WAVE_PARTS * segment
        scale = 1.0 if final else 1 / math.sqrt(size)
        cos, sin = scale * turns[segment].real, scale * turns[segment].imag
        u, v = load(waves, at), load(waves, at + 1)
        u_ratio, v_ratio = load(waves, at + 2), load(waves, at + 3)
        following = tape + 2 * size
        into = following if final else scratch
        for k in range(size):
            up, down = load(memory, tape + k), load(memory, tape + size + k)
            stay, swap = u * cos, v * sin
            store(memory, into + k, stay * up - swap * down)
            store(memory, into + size + k, conj(swap) * up + conj(stay) * down)
            u, v = u * u_ratio, v * v_ratio
            if k % _RENORMALISE_EVERY == 0:
                u, v = renormalised(u), renormalised(v)
        if not final:
            for part in (0, size):
                transform(
                    memory, scratch + part, scratch + 2 * size, following + part, radices, roots
                )
        tape = following


@subroutine
def run_backward(
    memory: Reals,
    tape: int,
    scratch: int,
    adjoint: int,
    turns: Complexes,
    waves: Reals,
    sums: Reals,
    first: int,
    last: int,
    radices: Counts,
    roots: Complexes,
) -> None:
    """Carry the row vector at `adjoint`, with d(value) = Re(adjoint·d(state)), back to `first`.

    `sums` receives for each segment the coefficients of cos θ and of sin θ in adjoint·state, and
    the same with each term weighted by its distance from the grid's centre.
    """
    size = len(roots)
    for segment in range(last - 1, first - 1, -1):
        final, at = segment == len(turns) - 1, WAVE_PARTS * segment
        scale = 1.0 if final else 1 / math.sqrt(size)
        if not final:  # The transform is its own transpose.
            for part in (0, size):
                transform(
                    memory, adjoint + part, scratch + 2 * size, scratch + part, radices, roots
                )
        source, state = adjoint if final else scratch, tape + 2 * size * (segment - first)
        cos, sin = scale * turns[segment].real, scale * turns[segment].imag
        u, v = load(waves, at), load(waves, at + 1)
        u_ratio, v_ratio = load(waves, at + 2), load(waves, at + 3)
        by_cos = by_sin = cos_moment = sin_moment = zero_like(u)
        for k in range(size):
            row_up, row_down = load(memory, source + k), conj(load(memory, source + size + k))
            up, down = load(memory, state + k), load(memory, state + size + k)
            up_stays, up_swaps = row_up * u, row_up * v
            down_stays, down_swaps = row_down * u, row_down * v
            store(memory, adjoint + k, up_stays * cos + conj(down_swaps) * sin)
            store(memory, adjoint + size + k, conj(down_stays) * cos - up_swaps * sin)
            stays = up_stays * up + down_stays * conj(down)
            swaps = down_swaps * conj(up) - up_swaps * down
            distance = k - size // 2
            by_cos, by_sin = by_cos + stays, by_sin + swaps
            cos_moment, sin_moment = cos_moment + stays * distance, sin_moment + swaps * distance
            u, v = u * u_ratio, v * v_ratio
            if k % _RENORMALISE_EVERY == 0:
                u, v = renormalised(u), renormalised(v)
        store(sums, at, by_cos * scale)
        store(sums, at + 1, by_sin * scale)
        store(sums, at + 2, cos_moment * scale)
        store(sums, at + 3, sin_moment * scale)
