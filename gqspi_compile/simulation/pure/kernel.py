"""From a circuit's arrays to its probabilities and their gradient, each in one compiled call.

Points are taken a block at a time, one to a lane. The probe is run once, as block −1.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Complexes, Counts, Reals
from ..compiled import compiled, subroutine
from .lanes import conj, load, store, zero_like
from .segments import WAVE_PARTS, run_backward, run_forward

SCRATCH_STATES = 4
"""At the start of memory: two states of working room, the adjoint, and its sum over blocks."""
NO_DENSITIES = np.empty((0, 0))


class Setting(NamedTuple):
    """What stays fixed between runs. A map takes a kick's (Re α, Im α) to a phase on the qubit."""

    maps: Reals
    """[block + 1, (per step in x, per step in p, constant), (Re α, Im α), lane]."""
    rows: Reals
    """Wavefunctions whose mixture is the probe."""
    radices: Counts
    roots: Complexes
    keeps_tapes: bool
    """Whether every block's states fit in memory. If not, the way back runs each block again."""


class Workspace(NamedTuple):
    """The first arguments of both kernels."""

    memory: Reals
    waves: Reals
    """A row for each block that keeps its tape. The probe's segments are in the first."""
    sums: Reals
    setting: Setting


@subroutine
def _kick_rate(segment: int) -> tuple[int, float]:
    """A segment's quadrature and its sign. Repeated transforms lead through x, p, −x and −p."""
    return segment % 2, 1.0 if segment % 4 < 2 else -1.0


@subroutine
def _fill_waves(
    waves: Reals, maps: Reals, block: int, size: int, angles: Reals, alphas: Complexes, split: int
) -> None:
    width, count = maps.shape[3], len(alphas)
    first, last = (0, split) if block < 0 else (split, count + 1)
    phases = np.empty((WAVE_PARTS, width))
    for segment in range(first, last):
        quadrature, sign = _kick_rate(segment)
        ending = alphas[segment - 1] if segment else 0j
        starting = alphas[segment] if segment < count else 0j
        before, own = block + 1 if segment > split else 0, block + 1
        for lane in range(width):
            rate_in = sign * _mapped(maps, before, quadrature, lane, ending)
            rate_out = sign * _mapped(maps, own, quadrature, lane, starting)
            phase_in = (angles[segment, 2] + math.pi) / 2 - rate_in * (size // 2)
            phase_out = angles[segment, 1] / 2 - rate_out * (size // 2)
            phase_out += _mapped(maps, own, 2, lane, starting)
            phases[0, lane], phases[1, lane] = phase_out + phase_in, phase_out - phase_in
            phases[2, lane], phases[3, lane] = rate_out + rate_in, rate_out - rate_in
        for part in range(WAVE_PARTS):
            at = np.uint64(2 * width * (WAVE_PARTS * segment + part))
            for lane in range(width):
                cos, sin = _cos_sin(phases[part, lane])
                waves[at + np.uint64(lane)], waves[at + np.uint64(width + lane)] = cos, sin


@subroutine
def _mapped(maps: Reals, block: int, output: int, lane: int, alpha: complex) -> float:
    return maps[block, output, 0, lane] * alpha.real + maps[block, output, 1, lane] * alpha.imag


@subroutine
def _cos_sin(angle: float) -> tuple[float, float]:
    """Taylor's series at a quarter of the angle, doubled twice. Unlike libm's, it vectorises."""
    quarter = (angle - 2 * math.pi * np.rint(angle / (2 * math.pi))) / 4
    square, cos, sin = quarter * quarter, 1.0, 1.0
    for order in range(14, 0, -2):
        cos = 1 - square * cos * (1 / (order * (order - 1)))
        sin = 1 - square * sin * (1 / (order * (order + 1)))
    sin *= quarter
    cos, sin = cos * cos - sin * sin, 2 * sin * cos
    return cos * cos - sin * sin, 2 * sin * cos


@subroutine
def _turns(angles: Reals) -> Complexes:
    turns = np.empty(len(angles), np.complex128)
    for segment in range(len(angles)):
        turns[segment] = complex(*_cos_sin(angles[segment, 0]))
    return turns


@subroutine
def _places(setting: Setting, block: int, segments: int, split: int) -> tuple[int, int]:
    """Where a block's tape starts in memory, and the row that its waves have."""
    state, row = 2 * len(setting.roots), block if block > 0 and setting.keeps_tapes else 0
    if block < 0:
        return state * SCRATCH_STATES, row
    return state * (SCRATCH_STATES + split + 1 + row * (segments - split + 1)), row


@subroutine
def _run_block(
    memory: Reals, waves: Reals, setting: Setting, row: int, block: int,
    angles: Reals, turns: Complexes, alphas: Complexes, split: int,
) -> None:  # fmt: skip
    """Fill a block's waves and its tape."""
    maps, rows, radices, roots, _ = setting
    size, segments = len(roots), len(angles)
    tape, own = _places(setting, block, segments, split)
    _fill_waves(waves[own], maps, block, size, angles, alphas, split)
    if block < 0:
        empty = zero_like(load(memory, 0))
        for k in range(size):
            store(memory, tape + k, empty + rows[row, k])
            store(memory, tape + size + k, empty)
    else:
        for k in range(2 * size):
            store(memory, tape + k, load(memory, 2 * size * (SCRATCH_STATES + split) + k))
    first, last = (0, split) if block < 0 else (split, segments)
    run_forward(memory, tape, 0, turns, waves[own], first, last, radices, roots)


@compiled
def probabilities(
    memory: Reals, waves: Reals, sums: Reals, setting: Setting, angles: Reals, alphas: Complexes,
    split: int, p_zero: Reals, densities: Reals,
) -> None:  # fmt: skip
    """Add the chance of |0⟩ to `p_zero`, as [block, lane].

    Unless it is empty, `densities` gains the largest weight met at each x and at each p.
    """
    size, width, segments = len(setting.roots), setting.maps.shape[3], len(angles)
    turns = _turns(angles)
    for row in range(len(setting.rows)):
        for block in range(-1, len(p_zero)):
            _run_block(memory, waves, setting, row, block, angles, turns, alphas, split)
            tape, _ = _places(setting, block, segments, split)
            first, last = (0, split) if block < 0 else (split, segments)
            for segment in range(first, last if len(densities) else first):
                state = tape + 2 * size * (segment - first)
                for k in range(size):
                    up, down = load(memory, state + k), load(memory, state + size + k)
                    store(memory, 0, up * conj(up) + down * conj(down))
                    for lane in range(width):
                        densities[segment % 2, k] = max(densities[segment % 2, k], memory[lane])
            if block >= 0:
                final, total = tape + 2 * size * (segments - split), zero_like(load(memory, 0))
                for k in range(size):
                    total = total + load(memory, final + k) * conj(load(memory, final + k))
                store(memory, 0, total)
                for lane in range(width):
                    p_zero[block, lane] += memory[lane]


@compiled
def gradient(
    memory: Reals, waves: Reals, sums: Reals, setting: Setting, angles: Reals, alphas: Complexes,
    split: int, weights: Reals, is_latest: bool, by_angles: Reals, by_alphas: Complexes,
) -> None:  # fmt: skip
    """Add the gradient of Σ weights·p_zero. `is_latest` says that this circuit was the last run."""
    maps, rows, radices, roots, keeps_tapes = setting
    on_tape = is_latest and keeps_tapes
    size, width, segments = len(roots), maps.shape[3], len(angles)
    adjoint, arriving, turns = 4 * size, 6 * size, _turns(angles)
    for row in range(len(rows)):
        if not on_tape:
            _run_block(memory, waves, setting, row, -1, angles, turns, alphas, split)
        for k in range(2 * size):
            store(memory, arriving + k, zero_like(load(memory, 0)))
        for block in range(len(weights) - 1, -2, -1):
            if block >= 0 and not on_tape:
                _run_block(memory, waves, setting, row, block, angles, turns, alphas, split)
            tape, own = _places(setting, block, segments, split)
            first, last = (0, split) if block < 0 else (split, segments)
            if block >= 0:
                for lane in range(width):
                    memory[lane], memory[width + lane] = 2 * weights[block, lane], 0
                weight, final = load(memory, 0), tape + 2 * size * (segments - split)
                for k in range(size):
                    store(memory, adjoint + k, conj(load(memory, final + k)) * weight)
                    store(memory, adjoint + size + k, zero_like(weight))
            pulled = adjoint if block >= 0 else arriving
            run_backward(
                memory, tape, 0, pulled, turns, waves[own], sums, first, last, radices, roots
            )
            _collect(sums, maps, block, turns, split, by_angles, by_alphas)
            for k in range(2 * size if block >= 0 else 0):
                store(memory, arriving + k, load(memory, arriving + k) + load(memory, adjoint + k))


@subroutine
def _collect(
    sums: Reals, maps: Reals, block: int, turns: Complexes, split: int,
    by_angles: Reals, by_alphas: Complexes,
) -> None:  # fmt: skip
    """The transpose of `_fill_waves`: from each lane's sums to the angles and the kicks."""
    width, count = maps.shape[3], len(by_alphas)
    first, last = (0, split) if block < 0 else (split, count + 1)
    for segment in range(first, last):
        quadrature, sign = _kick_rate(segment)
        cos, sin = turns[segment].real, turns[segment].imag
        before, own = block + 1 if segment > split else 0, block + 1
        by_theta = by_phi = by_lam = 0.0
        by_ending = by_starting = 0j
        for lane in range(width):
            real = 2 * width * WAVE_PARTS * segment + lane
            by_theta += cos * sums[real + 2 * width] - sin * sums[real]
            by_u, by_v = -cos * sums[real + width], -sin * sums[real + 3 * width]
            by_u_rate, by_v_rate = -cos * sums[real + 5 * width], -sin * sums[real + 7 * width]
            by_phi, by_lam = by_phi + (by_u + by_v) / 2, by_lam + (by_u - by_v) / 2
            by_ending += _pulled(maps, before, quadrature, lane, sign * (by_u_rate - by_v_rate))
            by_starting += _pulled(maps, own, quadrature, lane, sign * (by_u_rate + by_v_rate))
            by_starting += _pulled(maps, own, 2, lane, by_u + by_v)
        by_angles[segment, 0] += by_theta
        by_angles[segment, 1] += by_phi
        by_angles[segment, 2] += by_lam
        if segment:
            by_alphas[segment - 1] += by_ending
        if segment < count:
            by_alphas[segment] += by_starting


@subroutine
def _pulled(maps: Reals, block: int, output: int, lane: int, slope: float) -> complex:
    return complex(slope * maps[block, output, 0, lane], slope * maps[block, output, 1, lane])
