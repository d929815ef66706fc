"""The `qutip` backend: the Lindblad master equation, from QuTiP's operators and solver.

It shares no gate matrix and no noise channel with the other backends.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import qutip

from gqspi_compile import InputError
from gqspi_compile.arrays import Reals, Response
from gqspi_compile.circuit import CD, ECD, Circuit, Decay, Op, QubitGate, Signal, Timed, Turn
from gqspi_compile.circuit.ops import FLIP
from gqspi_compile.errors import unknown
from gqspi_compile.files.schema import named, to_whole
from gqspi_compile.simulation.fock import FrameName
from gqspi_compile.simulation.noisy.response import NoisyResponse
from gqspi_compile.simulation.response import averaged_over_draws

from .basis import frame_and_levels, too_low
from .exact import ResponseSampler

MAX_CUTOFF = 800
_QUICK_LABORATORY = 100
_TIMINGS = ("between", "during")
_SOLVER = {"atol": 1e-11, "rtol": 1e-9, "normalize_output": False, "nsteps": 10**6}

Stage = tuple[Op | None, Decay]
"""A gate and the decay that acts during it. Either may be absent."""


class QutipSampler(ResponseSampler):
    """`noise_timing` is `between` gates, as the design predicts, or `during` them."""

    def __init__(
        self,
        circuit: Circuit,
        beta_range: tuple[float, float],
        *,
        cutoff: int | None = None,
        noise_timing: str | None = None,
    ) -> None:
        if noise_timing not in (None, *_TIMINGS):
            raise InputError(unknown("noise_timing", noise_timing, _TIMINGS))
        if noise_timing is not None and not any(isinstance(op, Timed) for op in circuit.ops):
            raise InputError("noise_timing would be ignored without a noisy device; leave it out")
        if circuit.decays:
            converged = NoisyResponse(circuit.drawn(2.0), *beta_range)
            frame, levels = converged.frame, converged.cutoff
        else:
            frame, levels = frame_and_levels(circuit, beta_range, None, _QUICK_LABORATORY, 720)
            levels = int(1.1 * levels) + 6
        if cutoff is not None:
            if (cutoff := named("cutoff", to_whole, cutoff, 2, MAX_CUTOFF)) < levels:
                raise too_low(cutoff, frame, levels)
            levels = cutoff
        self.follows_model = noise_timing != "during"
        self.details = {"frame": frame, "cutoff": levels}

        def engine(fixed: Circuit, low: float, high: float) -> Response:
            return _Solver(fixed, frame, levels, during=noise_timing == "during")

        if circuit.drifts:
            super().__init__(circuit, beta_range, averaged_over_draws(circuit, *beta_range, engine))
        else:
            super().__init__(circuit, beta_range, engine(circuit, *beta_range))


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


class _Solver:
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
            a, p = qutip.destroy(levels), qutip.momentum(levels)
            generators = {
                "displacement": p,
                "quadratic": p * p,
                "squeeze": -0.5j * (a * a - a.dag() ** 2),
            }
            self.rates, vectors = np.linalg.eigh(generators[circuit.signal].full())
            basis = np.kron(np.eye(2), vectors)
            state, observable = (
                basis.conj().T @ m.full() @ basis for m in (self.state, observable)
            )
            self.overlap = (observable.T * state).reshape(2, levels, 2, levels).sum((0, 2))

    def __call__(self, betas: Reals) -> Reals:
        if self.frame == "laboratory":
            waves = np.exp(1j * np.outer(betas, self.rates))
            p_zero = ((waves @ self.overlap) * waves.conj()).sum(1).real
        else:
            p_zero = np.array([self._displaced(beta) for beta in betas])
        return self.circuit.p_inside(np.clip(p_zero, 0, 1))

    def _displaced(self, beta: float) -> float:
        state, tracked = self.state, complex(-beta / math.sqrt(2))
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


_AXES = {"z": qutip.sigmaz(), "x": qutip.sigmax()}
