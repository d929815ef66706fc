"""A circuit's response from QuTiP's master equation, one gate after another."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import qutip

from gqspi_compile.arrays import Complexes, Reals, Values
from gqspi_compile.circuit import CD, ECD, Circuit, Decay, Op, QubitGate, Signal, Timed, Turn
from gqspi_compile.circuit.ops import FLIP
from gqspi_compile.signals import SignalKind
from gqspi_compile.simulation.fock import FrameName

DECAY_RATES = ("loss", "heating", "dephasing", "relaxation", "excitation", "qubit_dephasing")
"""The fields of `Decay` that have a jump operator here."""
_SOLVER = {"atol": 1e-11, "rtol": 1e-9, "normalize_output": False, "nsteps": 10**6}
_AXES = {"z": qutip.sigmaz(), "x": qutip.sigmax()}

Stage = tuple[Op | None, Decay]
"""A gate and the decay that acts during it. Either may be absent."""


def _stages(circuit: Circuit, during: bool) -> Iterator[Stage]:
    waiting = Decay()
    for op in circuit.ops[:-1]:
        gate, decay = (op.gate, op.decay) if isinstance(op, Timed) else (op, Decay())
        if isinstance(gate, Decay):
            waiting += gate
            continue
        inside = decay if during and not isinstance(gate, Signal) else Decay()
        outside = Decay() if inside == decay else decay * 0.5
        if (waiting := waiting + outside) != Decay():
            yield None, waiting
        if isinstance(gate, ECD):
            # The echo's flip falls in the middle of the gate.
            yield from (
                (CD(gate.b / 4), inside * 0.5),
                (FLIP, Decay()),
                (CD(-gate.b / 4), inside * 0.5),
            )
        else:
            yield gate, inside
        waiting = outside
    if waiting != Decay():
        yield None, waiting


class _AcrossSignal:
    """Tr(observable·S·state·S†) for the signal S at many values, in its generator's eigenbasis.

    A complex displacement is one along the imaginary axis and then one along the real axis, up to
    a phase. Values with one imaginary part share the first.
    """

    def __init__(self, kind: SignalKind, state: qutip.Qobj, observable: qutip.Qobj) -> None:
        levels = state.dims[0][1]
        generator = kind.generator(qutip.destroy(levels), qutip.create(levels))
        self.rates, vectors = np.linalg.eigh(generator.full())
        quarter_turned = (1j ** (np.arange(levels) % 4))[:, None] * vectors
        first = quarter_turned if kind.is_complex else vectors
        self.change = vectors.conj().T @ first if kind.is_complex else None

        def blocks(operator: qutip.Qobj, basis: Complexes) -> Complexes:
            by_qubit = operator.full().reshape(2, levels, 2, levels).swapaxes(1, 2)
            return basis.conj().T @ by_qubit @ basis

        self.state, self.observable = blocks(state, first), blocks(observable, vectors)

    def __call__(self, values: Values) -> Reals:
        found = np.empty(len(values))
        heights, rows = np.unique(np.imag(values), return_inverse=True)
        for row, height in enumerate(heights):
            state = self.state
            if self.change is not None:
                moved = self.change * np.exp(1j * height * self.rates)
                state = moved @ state @ moved.conj().T
            overlap = (self.observable.conj() * state).sum((0, 1))
            waves = np.exp(1j * np.outer(np.real(values[rows == row]), self.rates))
            found[rows == row] = ((waves @ overlap) * waves.conj()).sum(1).real
        return found


class LindbladResponse:
    """In the laboratory frame the state runs forward to the signal and the measurement runs back
    to it. In the displaced frame each β runs on, with a replaced by a + (its displacement).
    """

    def __init__(self, circuit: Circuit, frame: FrameName, levels: int, *, during: bool) -> None:
        self.circuit, self.frame, self.levels = circuit, frame, levels
        self.a = qutip.tensor(qutip.qeye(2), qutip.destroy(levels))
        self.zero = self._on_qubit(qutip.fock_dm(2, 0))
        self._liouvillian = lru_cache(16)(self._liouvillian)  # type: ignore[method-assign]
        self._displacement = lru_cache(8)(lambda alpha: qutip.displace(levels, alpha))
        stages = list(_stages(circuit, during))
        arrival = [gate for gate, _ in stages].index(Signal(circuit.signal))
        probe = circuit.probe
        shape = (-1j * probe.turn * qutip.num(levels)).expm() @ qutip.squeeze(levels, probe.squeeze)
        start = shape @ qutip.thermal_dm(levels, probe.thermal) @ shape.dag()
        self.state = qutip.tensor(qutip.fock_dm(2, 0), start).to("dense")
        for stage in stages[:arrival]:
            self.state = self._evolved(self.state, stage)
        self.later = stages[arrival + 1 :]
        if frame == "laboratory":
            observable = self.zero.to("dense")
            for stage in reversed(self.later):
                observable = self._evolved(observable, stage, backward=True)
            self.across_signal = _AcrossSignal(circuit.signal_kind, self.state, observable)

    def __call__(self, values: Values) -> Reals:
        if self.frame == "laboratory":
            p_zero = self.across_signal(values)
        else:
            amplitudes = self.circuit.signal_kind.amplitudes(values)
            p_zero = np.array([self._displaced(complex(amplitude)) for amplitude in amplitudes])
        return self.circuit.p_inside(np.clip(p_zero, 0, 1))

    def _displaced(self, tracked: complex) -> float:
        state = self.state
        for gate, decay in self.later:
            state = self._evolved(state, (gate, decay), tracked * math.exp(-decay.loss / 4))
            tracked *= np.exp(-decay.loss / 2 - 1j * (gate.angle if isinstance(gate, Turn) else 0))
        return float(qutip.expect(self.zero, state).real)

    def _on_qubit(self, operator: qutip.Qobj) -> qutip.Qobj:
        return qutip.tensor(operator.to("csr"), qutip.qeye(self.levels))

    def _unitary(self, gate: Op | None, tracked: complex) -> qutip.Qobj:
        if isinstance(gate, QubitGate):
            return self._on_qubit(qutip.Qobj(gate.matrix))
        if isinstance(gate, Turn):
            return qutip.tensor(qutip.qeye(2), (-1j * gate.angle * qutip.num(self.levels)).expm())
        assert isinstance(gate, CD)
        phase = np.exp(gate.alpha * tracked.conjugate() - gate.alpha.conjugate() * tracked)
        forward, axis = phase * self._displacement(gate.alpha), _AXES[gate.axis]
        return qutip.tensor((1 + axis) / 2, forward) + qutip.tensor((1 - axis) / 2, forward.dag())

    def _hamiltonian(self, gate: Op | None, tracked: complex) -> qutip.Qobj:
        """The constant H that makes the gate in unit time."""
        if isinstance(gate, CD):
            push = gate.alpha * (self.a + tracked).dag()
            return 1j * self._on_qubit(_AXES[gate.axis]) @ (push - push.dag())
        if isinstance(gate, QubitGate):
            special = gate.matrix / np.sqrt(np.linalg.det(gate.matrix))
            special = special if np.trace(special).real >= -1e-12 else -special
            return self._on_qubit(1j * qutip.Qobj(special).logm())
        return 0 * self.a

    def _liouvillian(self, stage: Stage, tracked: complex, backward: bool) -> qutip.Qobj:
        gate, decay = stage
        jumps = (
            (decay.loss + decay.heating, self.a),
            (decay.heating, self.a.dag()),
            (
                2 * decay.dephasing,
                (self.a + tracked).dag() @ (self.a + tracked) - abs(tracked) ** 2,
            ),
            (decay.relaxation, self._on_qubit(qutip.destroy(2))),
            (decay.excitation, self._on_qubit(qutip.create(2))),
            (decay.qubit_dephasing / 2, self._on_qubit(qutip.sigmaz())),
        )
        collapse = [(math.sqrt(rate) * jump).to("csr") for rate, jump in jumps if rate]
        generator = qutip.liouvillian(self._hamiltonian(gate, tracked).to("csr"), collapse)
        return generator.dag() if backward else generator

    def _evolved(
        self, operator: qutip.Qobj, stage: Stage, tracked: complex = 0j, *, backward: bool = False
    ) -> qutip.Qobj:
        if stage[1] == Decay():
            unitary = self._unitary(stage[0], tracked)
            return (
                unitary.dag() @ operator @ unitary
                if backward
                else unitary @ operator @ unitary.dag()
            )
        generator = self._liouvillian(stage, tracked, backward)
        return qutip.mesolve(generator, operator, [0, 1], options=_SOLVER).final_state
