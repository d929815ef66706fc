"""OpenQASM 2 on qubits alone. The oscillator is a register that holds a position grid.

x is linear in the register's bits, so a kick is one ZZ rotation for each qubit. A kick along the
other quadrature is the same after a Fourier transform. The signal moves the grid itself, which
shows only in the angles after it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gqspi_compile import InputError
from gqspi_compile.arrays import Reals, Values
from gqspi_compile.circuit import Circuit, QubitGate, Signal
from gqspi_compile.runner import Export, ExportRequest
from gqspi_compile.simulation import grid

from .text import cautions_for_gates, heading, literal, u_angles

MAX_QUBITS = 12
"""Preparing the probe takes a gate for each of the register's states."""
_TOLERANCE = 3e-5
"""How far the grid may move the response: far below what any run on qubits resolves."""
_SPAN_SHARES = (0.08, 0.118, 0.16, 0.22, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0)
"""Widths to try for the grid, as shares of the one that holds every branch in full."""
_RANGE_CHECKS = 12


@dataclass(frozen=True)
class _Encoding:
    """Bit k of the register adds `step`·2^k to x, about a centre of zero."""

    qubits: int
    step: float
    error: float

    @property
    def x(self) -> Reals:
        return self.step * (np.arange(2**self.qubits) - (2**self.qubits - 1) / 2)


def _encoding(circuit: Circuit, betas: Values) -> _Encoding:
    """The fewest qubits on which the response is right at the given β and across the range."""
    exact, run = grid.p_zero(circuit, betas), grid.GridRun(circuit, betas, density_only=True)
    if len(run.rows) > 1:
        raise InputError("qasm2 cannot hold a thermal probe when kicks act along both quadratures")
    widest = run.x[-1]
    for qubits in range(1, MAX_QUBITS + 1):
        trials = []
        for share in _SPAN_SHARES:
            step = 2 * share * widest / (2**qubits - 1)
            run.regrid(2**qubits, step)
            trials.append(_Encoding(qubits, step, float(np.abs(run.p_zero() - exact).max())))
        if (best := min(trials, key=lambda trial: trial.error)).error < _TOLERANCE:
            return best
    raise InputError(f"this oscillator needs more than the limit of {MAX_QUBITS} qubits in qasm2")


def _prepare(amplitudes: Reals) -> Iterator[str]:
    """Real amplitudes from |0…0⟩: each bit is rotated under the control of those above it."""
    from scipy.linalg import hadamard

    top = len(amplitudes).bit_length() - 2
    for controls in range(top + 1):
        halves = np.sqrt((amplitudes**2).reshape(2**controls, 2, -1).sum(2))
        angles = 2 * np.arctan2(halves[:, 1], halves[:, 0])
        # In Gray-code order one CX separates neighbouring terms of the Walsh series.
        terms, gray = (
            hadamard(2**controls) @ angles / 2**controls,
            [i ^ (i >> 1) for i in range(2**controls)],
        )
        for code, following in zip(gray, [*gray[1:], 0], strict=True):
            yield f"ry({literal(terms[code])}) m[{top - controls}];"
            if controls:
                control = top - controls + (code ^ following).bit_length()
                yield f"cx m[{control}], m[{top - controls}];"


def _fourier(qubits: int, inverse: bool) -> list[str]:
    """To the momentum basis or back, with the register left in reversed bit order."""
    lines = []
    for target in reversed(range(qubits)):
        lines.append(f"h m[{target}];")
        for control in reversed(range(target)):
            angle = (1 if inverse else -1) * math.pi / 2 ** (target - control)
            lines.append(f"cu1({literal(angle)}) m[{control}], m[{target}];")
    return lines[::-1] if inverse else lines


def _couple(weights: Reals) -> Iterator[str]:
    """exp(iZ·Σ weight_k·(bit_k − ½))."""
    for k, weight in enumerate(weights):
        yield from (f"cx m[{k}], q[0];", f"rz({literal(weight)}) q[0];", f"cx m[{k}], q[0];")


def _gates(circuit: Circuit, beta: complex, encoding: _Encoding) -> Iterator[str]:
    n, run = encoding.qubits, grid.GridRun(circuit, np.array([beta]))
    x_bits = encoding.step * 2.0 ** np.arange(n)
    p_bits = (
        2 * np.pi / (2**n * encoding.step) * np.append(2.0 ** np.arange(n - 1), -(2.0 ** (n - 1)))
    )
    yield from _prepare(grid.probe_states(circuit.probe, encoding.x, density_only=True)[0])
    in_p = False
    for op, (step, _) in zip(circuit.elementary, run.plan, strict=True):
        if isinstance(op, QubitGate):
            yield f"u3({', '.join(map(literal, u_angles(op)))}) q[0];"
        elif isinstance(op, Signal):
            yield "// signal: it is written into the angles from here on"
        elif isinstance(step, tuple):
            (rates,), phase = step[0], float(step[1][0]) + step[0][0, 1] * p_bits.sum() / 2
            # The two parts of a kick commute up to a global phase, so the nearer basis goes first.
            for wants_p in (in_p, not in_p):
                if rates[int(wants_p)]:
                    if wants_p != in_p:
                        yield from _fourier(n, inverse=in_p)
                        in_p = wants_p
                    yield from _couple(rates[int(in_p)] * (p_bits[::-1] if in_p else x_bits))
            if phase:
                yield f"rz({literal(math.remainder(-2 * phase, 4 * math.pi))}) q[0];"


def export(request: ExportRequest) -> Export:
    if request.beta is None:
        raise InputError("qasm2 has no inputs, so it needs a value of beta")
    across = request.circuit.signal_kind.spanning(*request.beta_range, _RANGE_CHECKS)
    checks = np.append(across, request.beta)
    encoding = _encoding(request.circuit, checks)
    gates = list(_gates(request.circuit, request.beta, encoding))
    lines = [
        "OPENQASM 2.0;",
        'include "qelib1.inc";',
        *heading(request),
        "qreg q[1];",
        f"qreg m[{encoding.qubits}];",
        "creg c[1];",
        *gates,
        "measure q[0] -> c[0];",
    ]
    details = {
        "qubits": encoding.qubits + 1,
        "two_qubit_gates": sum(gate.startswith(("cx ", "cu1(")) for gate in gates),
        "encoding_error": encoding.error,
    }
    return Export("\n".join(lines) + "\n", details, cautions_for_gates(request))
