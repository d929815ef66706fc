"""Carry the state forward to the signal, and the measurement back to it."""

import math
import operator
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...arrays import Complexes, Response
from ...circuit import Circuit, Probe, Turn
from ...pulses import schedule_of
from ...workers import side_by_side, stop_if_cancelled
from ..fock import probe_columns
from ..noisy.overlap import overlaps
from . import branches, spin
from .conditions import Conditions
from .resolution import Resolution
from .steps import OscillatorStep, QubitStep, Step, Steps

_PANEL = 24
"""Rows of a banded matrix to one product: narrower wastes less, and wider runs faster."""


def p_zero(circuit: Circuit, conditions: Conditions, *resolutions: Resolution) -> list[Response]:
    """At each resolution, a map from the signal's values to the chance that the qubit ends in |0⟩.

    The two sides of the signal do not depend on each other, so all of them run side by side.
    """
    sides: list[tuple] = []
    for before, after, refinement, savings in resolutions:
        steps = Steps(circuit, conditions, refinement, savings)
        # The effect takes longer, so it is begun first.
        sides += [(_effect, steps, after), (_state, steps, _probe(circuit, conditions), before)]
    ends = side_by_side(operator.call, sides)
    return [
        overlaps(circuit.signal_kind, *pair) for pair in zip(ends[1::2], ends[::2], strict=True)
    ]


def _state(steps: Steps, probe: Probe, cutoff: int) -> Complexes:
    """As the signal arrives."""
    columns = probe_columns(probe, cutoff)
    state = _in_zero(columns @ columns.conj().T, steps.qubit_levels)
    for saving, part in steps.before:
        _evolve(state := _resized(state, cutoff - saving), part, steps, adjoint=False)
    return _resized(state, cutoff)


def _effect(steps: Steps, cutoff: int) -> Complexes:
    """Of finding the qubit in |0⟩, carried back to the signal."""
    effect = _in_zero(np.eye(cutoff), steps.qubit_levels)
    for saving, part in reversed(steps.after):
        _evolve(effect := _resized(effect, cutoff - saving), reversed(part), steps, adjoint=True)
    # A block off the diagonal stands for its adjoint too, and so counts twice in a trace.
    counts = np.array([1 + (row != column) for row, column in spin.blocks_of(steps.qubit_levels)])
    return counts[:, None, None] * _resized(effect, cutoff)


def _resized(blocks: Complexes, cutoff: int) -> Complexes:
    """Without the levels past the cutoff, or with empty ones up to it."""
    kept, resized = blocks[:, :cutoff, :cutoff], np.zeros((len(blocks), cutoff, cutoff), complex)
    resized[:, : kept.shape[1], : kept.shape[2]] = kept
    return resized


def _probe(circuit: Circuit, conditions: Conditions) -> Probe:
    """A lab prepares it in the frame of its drive, which meets the oscillator's at the signal."""
    schedule = schedule_of(circuit)
    offset = math.tau * schedule.frequency_offsets.get("oscillator", 0.0)
    lag = (conditions.oscillator_detuning - offset) * schedule.signal_sample * schedule.dt
    return replace(circuit.probe, turn=circuit.probe.turn + schedule.probe_turn + lag)


def _in_zero(matrix: np.ndarray, qubit_levels: int) -> Complexes:
    blocks = np.zeros((len(spin.blocks_of(qubit_levels)), *matrix.shape), complex)
    blocks[0] = matrix
    return blocks


def _evolve(blocks: Complexes, order: Iterable[Step], steps: Steps, *, adjoint: bool) -> None:
    """In place. With `adjoint`, each step acts as it does on an effect."""
    cutoff, dt, conditions = blocks.shape[-1], steps.dt, steps.conditions
    levels, terms = np.arange(cutoff), np.array(conditions.branches)
    energies = np.array([e + levels * (f - kerr * (levels - 1)) for e, f, kerr in terms])
    spare, held = np.empty_like(blocks[0]), steps.qubit_levels

    @lru_cache(maxsize=1)
    def parts_of(edges: tuple[float, ...]) -> list[Complexes]:
        parts = list(spin.rotations(steps.qubit, dt, edges, energies))
        return parts if conditions.leakage else spin.without_leakage(parts, held)

    for step in order:
        stop_if_cancelled()
        if isinstance(step, OscillatorStep):
            own = terms if step.stark is None else terms - np.outer(step.stark, [1, 0, 0])
            gates = [
                branches.propagator(steps.oscillator, dt, step.span, step.frames, term, cutoff)
                for term in own[:held].tolist()
            ]
            _conjugate(blocks, gates, spare, adjoint=adjoint)
        elif isinstance(step, QubitStep):
            if step.stark is None:
                turns = parts_of(step.edges)[step.part]
            else:
                felt = np.outer(step.stark, np.ones(cutoff))
                (turns,) = spin.rotations(steps.qubit, dt, step.edges, felt)
            spin.rotate(blocks, spin.adjoint(turns) if adjoint else turns)
        elif isinstance(step, Turn):
            phases = np.exp((1j if adjoint else -1j) * step.angle * levels)
            blocks *= np.outer(phases, phases.conj())
        else:
            step.apply(blocks, adjoint=adjoint)


def _conjugate(
    blocks: Complexes, gates: list[tuple[Complexes, int]], spare: Complexes, *, adjoint: bool
) -> None:
    """Multiplies each block by its two branches' banded propagators, a panel at a time."""
    cutoff = len(spare)
    lefts, rights = [gate for gate, _ in gates], [gate.conj().T for gate, _ in gates]
    if adjoint:
        lefts, rights = rights, lefts
    panels = [_panels(cutoff, width) for _, width in gates]
    for block, (row, column) in zip(blocks, spin.blocks_of(len(gates)), strict=True):
        # Of a Hermitian block, only the panels on and below the diagonal are computed.
        is_hermitian = row == column
        for panel, band in panels[row]:
            needed = slice(band.stop if is_hermitian else None)
            np.matmul(lefts[row][panel, band], block[band, needed], out=spare[panel, needed])
        for panel, band in panels[column]:
            needed = slice(panel.start if is_hermitian else 0, None)
            np.matmul(spare[needed, band], rights[column][band, panel], out=block[needed, panel])
            if is_hermitian:
                np.conj(block[panel.stop :, panel].T, out=block[panel, panel.stop :])


def _panels(cutoff: int, width: int) -> list[tuple[slice, slice]]:
    """Runs of rows, each with the columns in which a band of this width has its elements."""
    return [
        (slice(start, start + _PANEL), slice(max(0, start - width), start + _PANEL + width))
        for start in range(0, cutoff, _PANEL)
    ]
