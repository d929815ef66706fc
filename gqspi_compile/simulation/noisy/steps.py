"""Operations as linear maps on density matrices in a Fock basis, each with its adjoint.

Arrays are [value, qubit row, qubit column, level, level]. In the displaced frame, `tracked` is the
amplitude at which each value's basis is centred.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...arrays import Complexes, Reals
from ...circuit import CD, Decay, Probe, QubitGate, Turn
from .. import fock
from .channels import ladder_kraus, qubit_kraus, superoperator


def _dagger(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(-1, -2)


@dataclass
class QubitMap:
    """A 4×4 matrix on the qubit's flattened density matrix."""

    matrix: Complexes

    def apply(self, rho: Complexes, adjoint: bool = False) -> Complexes:
        flat = rho.reshape(len(rho), 4, -1)
        return ((_dagger(self.matrix) if adjoint else self.matrix) @ flat).reshape(rho.shape)


@dataclass
class Kick:
    alpha: complex
    matrix: Complexes
    tracked: Complexes

    def apply(self, rho: Complexes, adjoint: bool = False) -> Complexes:
        up, down = self.matrix, _dagger(self.matrix)
        phase = np.exp(2j * fock.kick_phase(self.alpha, self.tracked))[:, None, None]
        if adjoint:
            up, down, phase = down, up, phase.conj()
        result = np.empty((max(len(rho), len(phase)), *rho.shape[1:]), complex)
        result[:, 0, 0] = up @ rho[:, 0, 0] @ down
        result[:, 1, 1] = down @ rho[:, 1, 1] @ up
        result[:, 0, 1] = phase * (up @ rho[:, 0, 1] @ up)
        result[:, 1, 0] = _dagger(result[:, 0, 1])
        return result


@lru_cache(maxsize=64)
def _ladder_weights(decay: Decay, cutoff: int) -> list[list[Reals]]:
    return [[np.outer(term, term) for term in terms] for terms in ladder_kraus(decay, cutoff)]


@dataclass
class Damping:
    """Loss and heating."""

    decay: Decay

    def apply(self, rho: Complexes, adjoint: bool = False) -> Complexes:
        loss, gain = _ladder_weights(self.decay, rho.shape[-1])
        for weights, lowers in (
            ((gain, True), (loss, False)) if adjoint else ((loss, True), (gain, False))
        ):
            result = rho * weights[0]
            for k, weight in enumerate(weights[1:], 1):
                if lowers:
                    result[..., :-k, :-k] += weight * rho[..., k:, k:]
                else:
                    result[..., k:, k:] += weight * rho[..., :-k, :-k]
            rho = result
        return rho


@dataclass
class Factors:
    """Multiply each element by a factor, in the Fock basis or in `basis`."""

    factors: Complexes
    basis: Complexes | None = None

    def apply(self, rho: Complexes, adjoint: bool = False) -> Complexes:
        factors = self.factors.conj() if adjoint else self.factors
        if self.basis is None:
            return rho * factors
        return (
            self.basis @ (factors * (_dagger(self.basis) @ rho @ self.basis)) @ _dagger(self.basis)
        )


def _dephasing(exponent: float, tracked: Complexes, cutoff: int) -> Factors:
    """Dephasing in the eigenbasis of the laboratory's photon number, (a + α)†(a + α)."""
    numbers, basis = np.arange(cutoff, dtype=float), None
    if tracked.any():
        coupling = tracked[:, None, None] * fock.lowering(cutoff).T
        numbers, basis = np.linalg.eigh((np.diag(numbers) + coupling)[:, None, None])
    gaps = numbers[..., :, None] - numbers[..., None, :]
    return Factors(np.exp(-exponent * gaps**2).astype(complex), basis)


Step = QubitMap | Kick | Damping | Factors
Operation = QubitGate | QubitMap | CD | Turn | Decay


def steps_of(ops: Iterable[Operation], tracked: Complexes, cutoff: int) -> list[Step]:
    """Each decay must be on the qubit alone or the oscillator alone.

    All that acts on the qubit between two kicks becomes one step.
    """
    steps: list[Step] = []
    levels, matrices = np.arange(cutoff), dict[complex, Complexes]()
    open_map: QubitMap | None = None
    for op in ops:
        if isinstance(op, CD):
            if op.alpha not in matrices:
                matrices[op.alpha] = fock.displacement(op.alpha, cutoff)
            steps.append(Kick(op.alpha, matrices[op.alpha], tracked))
            open_map = None
        elif isinstance(op, Turn):
            steps.append(Factors(np.exp(-1j * op.angle * (levels[:, None] - levels))))
            tracked = tracked * np.exp(-1j * op.angle)
        elif isinstance(op, Decay) and not op.on_qubit:
            if op.loss or op.heating:
                steps.append(Damping(Decay(op.loss, op.heating)))
                tracked = tracked * math.exp(-op.loss / 2)
            if op.dephasing:
                steps.append(_dephasing(op.dephasing, tracked, cutoff))
        else:
            if open_map is None:
                steps.append(open_map := QubitMap(np.eye(4, dtype=complex)))
            open_map.matrix = _matrix_of(op) @ open_map.matrix
    return steps


def _matrix_of(op: QubitGate | QubitMap | Decay) -> Complexes:
    if isinstance(op, QubitMap):
        return op.matrix
    return superoperator(qubit_kraus(op) if isinstance(op, Decay) else [op.matrix])


def starting_state(probe: Probe, cutoff: int) -> Complexes:
    columns, state = fock.probe_columns(probe, cutoff), np.zeros((1, 2, 2, cutoff, cutoff), complex)
    state[0, 0, 0] = columns @ _dagger(columns)
    return state


def qubit_effect(on_zero: float, on_one: float, cutoff: int) -> Complexes:
    """The effect with these values on |0⟩ and on |1⟩."""
    return np.multiply.outer(np.diag([on_zero, on_one]), np.eye(cutoff, dtype=complex))[None]
