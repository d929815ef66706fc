"""Density matrices in a Fock basis, as a chain of linear maps with an adjoint gradient.

Arrays are [β, qubit row, qubit column, level, level]. In the laboratory frame the state runs
forward to the signal and the measurement runs back to it, so the cost does not grow with the
number of β. In the displaced frame each β has its own small state.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...arrays import Complexes, Reals, Values
from ...circuit import CD, Decay, Probe, QubitGate, Signal, Turn
from ...circuit.circuit import Elementary
from .. import fock
from .channels import ladder_kraus, qubit_kraus, superoperator
from .overlap import overlaps


def _dagger(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(-1, -2)


@dataclass
class QubitMap:
    """Qubit gates and decays in a row: their 4×4 factors, by place among the operations."""

    factors: dict[int, Complexes]

    def apply(self, rho: Complexes, adjoint: bool = False) -> Complexes:
        matrix = np.eye(4, dtype=complex)
        for factor in self.factors.values():
            matrix = factor @ matrix
        flat = rho.reshape(len(rho), 4, -1)
        return ((_dagger(matrix) if adjoint else matrix) @ flat).reshape(rho.shape)

    def gradients(self, before: Complexes, observable: Complexes) -> dict[int, Complexes]:
        """For each factor S, the G with d⟨observable⟩ = Re Σ conj(G)·dS."""
        flat = observable.reshape(len(observable), 4, -1)
        gradient = (flat @ _dagger(before.reshape(len(before), 4, -1))).sum(0)
        earlier = [np.eye(4, dtype=complex)]
        for factor in self.factors.values():
            earlier.append(factor @ earlier[-1])
        found = {}
        for i, (place, factor) in reversed(list(enumerate(self.factors.items()))):
            found[place] = gradient @ _dagger(earlier[i])
            gradient = _dagger(factor) @ gradient
        return found


@dataclass
class Kick:
    place: int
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

    def gradient(self, after: Complexes, observable: Complexes) -> complex:
        """The G with d⟨observable⟩ = Re conj(G)·dα."""
        signed = observable.conj() * np.array([1, -1])[:, None, None, None]
        root = np.sqrt(np.arange(1, after.shape[-1]))
        plain = np.einsum("bijmn,bijmn->b", signed, after)
        lowered = np.einsum("bijmn,bijmn->m", signed[..., :-1, :], after[..., 1:, :]) @ root
        raised = np.einsum("bijmn,bijmn->m", signed[..., 1:, :], after[..., :-1, :]) @ root
        lowered += (plain * self.tracked).sum()
        raised += (plain * self.tracked.conj()).sum()
        return complex(2 * (raised.conjugate() - lowered))


@lru_cache(maxsize=64)
def _ladder_weights(decay: Decay, cutoff: int) -> list[list[Reals]]:
    return [[np.outer(term, term) for term in terms] for terms in ladder_kraus(decay, cutoff)]


@dataclass
class Damping:
    """Loss and heating, which in the displaced frame also shrink the tracked displacement."""

    decay: Decay

    def apply(self, rho: Complexes, adjoint: bool = False) -> Complexes:
        cutoff = rho.shape[-1]
        loss, gain = _ladder_weights(self.decay, cutoff)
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
class Phases:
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


def _dephasing(exponent: float, tracked: Complexes, cutoff: int) -> Phases:
    """Dephasing in the eigenbasis of the laboratory's photon number, (a + α)†(a + α)."""
    numbers, basis = np.arange(cutoff, dtype=float), None
    if tracked.any():
        coupling = tracked[:, None, None] * fock.lowering(cutoff).T
        numbers, basis = np.linalg.eigh((np.diag(numbers) + coupling)[:, None, None])
    gaps = numbers[..., :, None] - numbers[..., None, :]
    return Phases(np.exp(-exponent * gaps**2).astype(complex), basis)


Step = QubitMap | Kick | Damping | Phases
Gradients = dict[int, Complexes | complex]
"""By place among the operations: a qubit gate's `QubitMap.gradients`, a CD's `Kick.gradient`."""


def _steps(
    ops: Iterable[Elementary], betas: Reals, frame: fock.FrameName, cutoff: int
) -> tuple[list[Step], list[Step], Signal]:
    halves: tuple[list[Step], list[Step]] = ([], [])
    steps, tracked, levels = halves[0], np.zeros(1, complex), np.arange(cutoff)
    matrices: dict[complex, Complexes] = {}
    open_map: QubitMap | None = None
    for place, op in enumerate(ops):
        if isinstance(op, QubitGate) or (isinstance(op, Decay) and op.on_qubit):
            if open_map is None:
                steps.append(open_map := QubitMap({}))
            kraus = qubit_kraus(op) if isinstance(op, Decay) else [op.matrix]
            open_map.factors[place] = superoperator(kraus)
        elif isinstance(op, CD):
            if op.alpha not in matrices:
                matrices[op.alpha] = fock.displacement(op.alpha, cutoff)
            steps.append(Kick(place, op.alpha, matrices[op.alpha], tracked))
            open_map = None
        elif isinstance(op, Turn):
            steps.append(Phases(np.exp(-1j * op.angle * (levels[:, None] - levels))))
            tracked = tracked * np.exp(-1j * op.angle)
        elif isinstance(op, Decay):
            if op.loss or op.heating:
                steps.append(Damping(Decay(op.loss, op.heating)))
                tracked = tracked * math.exp(-op.loss / 2)
            if op.dephasing:
                steps.append(_dephasing(op.dephasing, tracked, cutoff))
        else:
            steps, signal, open_map = halves[1], op, None
            if frame == "displaced":
                tracked = op.action.amplitudes(betas)
    return *halves, signal


def _run(steps: Iterable[Step], start: Complexes, adjoint: bool, keep: bool) -> list[Complexes]:
    trail = [start]
    for step in steps:
        trail = [*(trail if keep else []), step.apply(trail[-1], adjoint)]
    return trail


def _gradients(
    steps: list[Step], states: list[Complexes], observables: list[Complexes]
) -> Gradients:
    """`states` and `observables` stand before each step and after the last."""
    found: Gradients = {}
    for i, step in enumerate(steps):
        if isinstance(step, QubitMap):
            found |= step.gradients(states[i], observables[i + 1])
        elif isinstance(step, Kick):
            found[step.place] = step.gradient(states[i + 1], observables[i + 1])
    return found


class Evolution:
    """Operations from `with_merged_decay`, run at a cutoff. `keep` allows for a gradient."""

    def __init__(
        self,
        ops: Iterable[Elementary],
        probe: Probe,
        frame: fock.FrameName,
        cutoff: int,
        *,
        keep: bool = False,
    ) -> None:
        self.ops, self.frame, self.cutoff, self.keep = list(ops), frame, cutoff, keep
        self.before, after, signal = _steps(self.ops, np.zeros(1), "laboratory", cutoff)
        columns = fock.probe_columns(probe, cutoff)
        start, self.zero = np.zeros((2, 1, 2, 2, cutoff, cutoff), complex)
        start[0, 0, 0], self.zero[0, 0, 0] = columns @ _dagger(columns), np.eye(cutoff)
        self.states = _run(self.before, start, False, keep)
        if frame == "laboratory":
            self.after, self.kind = after, signal.action
            self.observables = _run(reversed(after), self.zero, True, keep)[::-1]
            self.values, self.basis = fock.signal_basis(signal.action, cutoff)
            self.state = _dagger(self.basis) @ self.states[-1] @ self.basis
            self.observable = _dagger(self.basis) @ self.observables[0] @ self.basis

    def __call__(self, values: Values) -> Reals:
        """The chance of |0⟩ at each value."""
        if self.frame == "laboratory":
            return overlaps(self.kind, self.states[-1], self.observables[0])(values)
        size = max(1, 2**17 // self.cutoff**2)
        chunks = np.split(values, range(size, len(values), size))
        return np.concatenate([self._displaced(chunk)[0] for chunk in chunks])

    def p_zero(self, betas: Reals) -> tuple[Reals, Callable[[Reals], Gradients]]:
        """The chance of |0⟩ at each β, and a map from weights on those to their sum's gradient."""
        return (self._laboratory if self.frame == "laboratory" else self._displaced)(betas)

    def _back_to_start(self, observable: Complexes) -> Gradients:
        observables = _run(reversed(self.before), observable, True, True)[::-1]
        return _gradients(self.before, self.states, observables)

    def _laboratory(self, betas: Reals) -> tuple[Reals, Callable[[Reals], Gradients]]:
        waves = np.exp(1j * np.outer(betas, self.values))
        overlap = (self.observable.conj() * self.state).sum((0, 1, 2))

        def pullback(weights: Reals) -> Gradients:
            kernel = (waves.T * weights) @ waves.conj()
            state = self.basis @ (kernel * self.state) @ _dagger(self.basis)
            observable = self.basis @ (kernel.conj() * self.observable) @ _dagger(self.basis)
            states = _run(self.after, state, False, True)
            return self._back_to_start(observable) | _gradients(
                self.after, states, self.observables
            )

        return ((waves @ overlap) * waves.conj()).sum(1).real, pullback

    def _displaced(self, betas: Reals) -> tuple[Reals, Callable[[Reals], Gradients]]:
        after = _steps(self.ops, betas, "displaced", self.cutoff)[1]
        states = _run(after, np.repeat(self.states[-1], len(betas), 0), False, self.keep)

        def pullback(weights: Reals) -> Gradients:
            final = weights[:, None, None, None, None] * self.zero
            observables = _run(reversed(after), final, True, True)[::-1]
            arriving = observables[0].sum(0, keepdims=True)
            return self._back_to_start(arriving) | _gradients(after, states, observables)

        return np.einsum("bnn->b", states[-1][:, 0, 0]).real, pullback
