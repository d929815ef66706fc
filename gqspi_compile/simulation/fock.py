"""Operators in a truncated Fock basis, and how many levels a circuit needs."""

import cmath
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal

import numpy as np

from ..arrays import Complexes, Counts, Reals, Values
from ..circuit import CD, Circuit, Probe, QubitGate, Signal, Turn
from ..signals import SignalKind
from .grid import Z, photon_numbers, thermal_weights

FrameName = Literal["laboratory", "displaced"]
SIZES_KEPT = 32
"""Of the tables for one cutoff. A run through waveforms goes through about a dozen."""


def lowering(cutoff: int) -> Reals:
    return np.diag(np.sqrt(np.arange(1.0, cutoff)), 1)


@lru_cache(maxsize=SIZES_KEPT)
def position_basis(cutoff: int) -> tuple[Reals, Reals]:
    """Eigenvalues and eigenvectors of x."""
    return np.linalg.eigh(lowering(cutoff).T / math.sqrt(2))


@lru_cache(maxsize=16)
def signal_basis(kind: SignalKind, cutoff: int) -> tuple[Reals, Complexes]:
    """Eigenvalues and eigenvectors of the H for which a real value β acts as e^{iβH}."""
    return np.linalg.eigh(kind.generator(lowering(cutoff), lowering(cutoff).T).astype(complex))


def signal_matrix(kind: SignalKind, value: complex, cutoff: int) -> Complexes:
    """The signal at one value."""
    return _signalled(np.eye(cutoff, dtype=complex), kind, value).T


def displacement(alpha: complex, cutoff: int) -> Complexes:
    """D(α)."""
    values, vectors = position_basis(cutoff)
    angle = math.sqrt(2) * abs(alpha) * values
    along_x = (vectors * np.cos(angle)) @ vectors.T + 1j * ((vectors * np.sin(angle)) @ vectors.T)
    turn = np.exp(1j * (np.angle(alpha) - np.pi / 2) * np.arange(cutoff))
    return turn[:, None] * along_x * turn.conj()


def squeezing(r: float, cutoff: int) -> Complexes:
    """exp(r(a² − a†²)/2), which scales x by e^{−r}."""
    values, vectors = np.linalg.eigh(np.linalg.matrix_power(lowering(cutoff).T, 2) / 2)
    vectors = np.exp(0.25j * np.pi * np.arange(cutoff))[:, None] * vectors
    return (vectors * np.exp(1j * r * values)) @ vectors.conj().T


def probe_columns(probe: Probe, cutoff: int) -> Complexes:
    """Columns whose mixture is the probe."""
    weights = thermal_weights(probe.thermal)[:cutoff]
    basis = squeezing(probe.squeeze, cutoff) if probe.squeeze else np.eye(cutoff)
    turn = np.exp(-1j * probe.turn * np.arange(cutoff))[:, None]
    return turn * basis[:, : len(weights)] * np.sqrt(weights / weights.sum())


def kick_phase(alpha: complex, tracked: Complexes) -> Reals:
    """With the oscillator displaced by `tracked`, CD(α) gains the factor exp(i·phase·Z)."""
    return 2 * (alpha * np.conj(tracked)).imag


def ideal_states(
    circuit: Circuit, value: complex, frame: FrameName, cutoff: int
) -> Iterator[Complexes]:
    """At the start and after each step that acts on the oscillator, as [row, qubit, level].

    A mixed probe has several rows. Decay is ignored.
    """
    columns = probe_columns(circuit.probe, cutoff).T
    state = np.stack([columns, np.zeros_like(columns)], 1)
    levels, tracked = np.arange(cutoff), np.zeros(1, complex)
    x, to_x = position_basis(cutoff)
    for op in (Turn(0.0), *circuit.elementary):
        if isinstance(op, QubitGate):
            state = op.matrix @ state
            continue
        if isinstance(op, CD):
            turn = np.exp(1j * (np.angle(op.alpha) - np.pi / 2) * levels)
            phases = np.exp(1j * Z * (op.kick * x + kick_phase(op.alpha, tracked)))
            state = _times(_times(state / turn, to_x) * phases, to_x.T) * turn
        elif isinstance(op, Turn):
            state, tracked = (
                state * np.exp(-1j * op.angle * levels),
                tracked * np.exp(-1j * op.angle),
            )
        elif isinstance(op, Signal) and frame == "displaced":
            tracked = tracked + op.action.amplitudes(np.array([value]))
        elif isinstance(op, Signal):
            state = _signalled(state, op.action, value)
        yield state


def weights_above(state: Complexes) -> Reals:
    """For each n, the weight at or above the level n."""
    return np.cumsum((np.abs(state) ** 2).sum((0, 1))[::-1])[::-1]


def _signalled(state: Complexes, kind: SignalKind, value: complex) -> Complexes:
    """The signal at one value, on the last axis."""
    cutoff = state.shape[-1]
    rates, vectors = signal_basis(kind, cutoff)
    size, phase = cmath.polar(value) if kind.is_complex else (value.real, 0.0)
    turn = np.exp(1j * phase * np.arange(cutoff))
    parts = (state.reshape(-1, cutoff).conj() * turn @ vectors).conj() * np.exp(1j * size * rates)
    return (parts @ vectors.T * turn).reshape(state.shape)


def _times(state: Complexes, matrix: Reals) -> Complexes:
    flat = state.reshape(-1, len(matrix))
    return (flat.real @ matrix + 1j * (flat.imag @ matrix)).reshape(state.shape)


def levels_needed(
    circuit: Circuit, values: Values, frame: FrameName, *, tail: float, limit: int
) -> int | None:
    """The most of `levels_along` the circuit, or None."""
    along = levels_along(circuit, values, frame, tail=tail, limit=limit)
    return None if along is None else int(along.max())


def levels_along(
    circuit: Circuit, values: Values, frame: FrameName, *, tail: float, limit: int
) -> Counts | None:
    """For each of the `ideal_states`, the fewest levels above which it has at most `tail`.

    None if any is past `limit`. The exact photon number sets the first trial, because a basis
    that is far too small folds the state back to the vacuum and looks converged.
    """
    photons = photon_numbers(circuit, values, displaced=frame == "displaced").max()
    trial = max(
        1.5 * photons + 8 * math.sqrt(photons) + 8, len(thermal_weights(circuit.probe.thermal))
    )
    if photons >= limit:
        return None
    while True:
        cutoff = math.ceil(min(trial, 1.25 * limit + 8))
        runs = (ideal_states(circuit, value, frame, cutoff) for value in values)
        worst = np.max([[weights_above(state) for state in states] for states in runs], axis=0)
        needed = np.maximum(2, np.sum(worst > tail, axis=1))
        if needed.max() <= min(limit, 0.85 * cutoff - 2):
            return needed
        if trial >= 1.25 * limit + 8:
            return None
        trial *= 1.6
