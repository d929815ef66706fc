"""Carry the state forward to the signal, and the measurement back to it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...arrays import Complexes, Response
from ...circuit import Turn
from ...pulses import Waveforms
from ...signals import SignalKind
from ..fock import probe_columns
from ..noisy.overlap import overlaps
from . import branches, spin
from .conditions import Conditions
from .schedule import Drift, Schedule, Spin, Step

_BLOCK_BITS = ((0, 0), (1, 1), (0, 1))
_BLOCK_COUNTS = np.array([1, 1, 2])[:, None, None]
"""The block ⟨1|ρ|0⟩ is the adjoint of ⟨0|ρ|1⟩, which so counts twice in a trace."""
_PANEL = 24
"""Rows of a banded matrix to one product: narrower wastes less, and wider runs faster."""


class Resolution(NamedTuple):
    """The Fock levels before and after the signal, and how finely the noise is dosed, from 0."""

    levels_before: int
    levels_after: int
    fineness: int = 0


def p_zero(
    waveforms: Waveforms, kind: SignalKind, conditions: Conditions, resolution: Resolution
) -> Response:
    """Maps the signal's values to the chance that the qubit ends in |0⟩, at one resolution."""
    schedule = Schedule(waveforms, conditions, resolution.fineness)
    columns = probe_columns(waveforms.probe, resolution.levels_before)
    state = _in_zero(columns @ columns.conj().T)
    _evolve(state, schedule.before, schedule, conditions, adjoint=False)
    effect = _in_zero(np.eye(resolution.levels_after))
    _evolve(effect, reversed(schedule.after), schedule, conditions, adjoint=True)
    return overlaps(kind, state, _BLOCK_COUNTS * effect)


def _in_zero(matrix: np.ndarray) -> Complexes:
    blocks = np.zeros((len(_BLOCK_BITS), *matrix.shape), complex)
    blocks[0] = matrix
    return blocks


def _evolve(
    blocks: Complexes,
    steps: Iterable[Step],
    schedule: Schedule,
    conditions: Conditions,
    *,
    adjoint: bool,
) -> None:
    """In place. With `adjoint`, each step acts as it does on an effect."""
    cutoff, dt = blocks.shape[-1], schedule.dt
    levels, terms = np.arange(cutoff), [conditions.branch(bit) for bit in (0, 1)]
    energies = np.array([e + levels * (f - kerr * (levels - 1)) for e, f, kerr in terms])
    spare = np.empty_like(blocks[0])
    for step in steps:
        if isinstance(step, Drift):
            gates = [
                branches.propagator(schedule.oscillator, dt, step.span, step.frames, term, cutoff)
                for term in terms
            ]
            _conjugate(blocks, gates, spare, adjoint=adjoint)
        elif isinstance(step, Spin):
            turns = spin.rotations(schedule.qubit, dt, *step.span, energies)
            spin.rotate(blocks, np.ascontiguousarray(turns.conj().mT) if adjoint else turns)
        elif isinstance(step, Turn):
            phases = np.exp((1j if adjoint else -1j) * step.angle * levels)
            blocks *= np.outer(phases, phases.conj())
        else:
            step.apply(blocks, adjoint=adjoint)


def _conjugate(
    blocks: Complexes, gates: list[tuple[Complexes, int]], spare: Complexes, *, adjoint: bool
) -> None:
    """Multiplies each block by its two branches' banded propagators, a panel at a time."""
    cutoff, width = len(spare), max(width for _, width in gates)
    lefts, rights = [gate for gate, _ in gates], [gate.conj().T for gate, _ in gates]
    if adjoint:
        lefts, rights = rights, lefts
    size = _PANEL if 2 * (width + _PANEL) < cutoff else cutoff
    panels = [
        (slice(start, start + size), slice(max(0, start - width), start + size + width))
        for start in range(0, cutoff, size)
    ]
    for block, (row, column) in zip(blocks, _BLOCK_BITS, strict=True):
        for panel, band in panels:
            np.matmul(lefts[row][panel, band], block[band], out=spare[panel])
        for panel, band in panels:
            np.matmul(spare[:, band], rights[column][band, panel], out=block[:, panel])
