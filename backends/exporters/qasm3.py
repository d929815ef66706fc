"""OpenQASM 3 in hybridlane's strict dialect: polar arguments, and the mode declared as a qubit."""

import cmath
from collections.abc import Iterable, Iterator

from gqspi_compile import InputError
from gqspi_compile.circuit import CD, ECD, Op, PhaseZ, QubitGate, Signal, Turn
from gqspi_compile.runner import Export, ExportRequest
from gqspi_compile.signals import ModeGate, SignalKind

from ..gaussian import probe_gates
from .text import (
    cautions_for_gates,
    comment,
    heading,
    literal,
    open_inputs,
    starts_cold,
    u_angles,
    unscaled_kicks,
)

_DIALECT = "hybridlane's; Qiskit's importer and others made for qubits do not load it"


def _mode_line(gate: ModeGate) -> str:
    if gate.name == "turn":
        return f"cv_r({literal(gate.value)}) m[0];"
    size, phase = cmath.polar(gate.value + 0j)
    if gate.name == "squeeze":
        return f"cv_sq({literal(size)}, {literal(phase / 2)}) m[0];"
    return f"cv_d({literal(size)}, {literal(phase)}) m[0];"


def _signal_lines(kind: SignalKind, value: complex | None) -> Iterable[str]:
    if value is not None:
        return map(_mode_line, kind.gates(value))
    if not kind.open_qasm:
        raise InputError(f"give beta: qasm3 cannot leave the size of a {kind.name} signal open")
    return kind.open_qasm


def _cd_line(alpha: complex) -> str:
    return f"cv_cd({', '.join(map(literal, cmath.polar(alpha)))}) q[0], m[0];"


def _lines(op: Op, beta: complex | None) -> Iterator[str]:
    match op:
        case PhaseZ(angle):
            yield f"rz({literal(angle)}) q[0];"
        case _ if isinstance(op, QubitGate):
            yield f"u3({', '.join(map(literal, u_angles(op)))}) q[0];"
        case CD(alpha, axis):
            change = ["h q[0];"] * (axis == "x")
            yield from (*change, _cd_line(alpha), *change)
        case ECD(b):
            yield from (_cd_line(b / 2), "x q[0];")
        case Turn(angle):
            yield "// stray turn: on hardware, nature applies this"
            yield _mode_line(ModeGate("turn", angle))
        case Signal(kind):
            yield f"// signal begins ({kind}): on hardware, nature applies this"
            yield from _signal_lines(op.action, beta)
            yield "// signal ends"


def _inputs(request: ExportRequest) -> Iterator[str]:
    if request.beta is None:
        yield comment(f"inputs: {open_inputs(request)}")
        yield from (f"input float[64] {name};" for name in request.circuit.signal_kind.qasm_inputs)


def export(request: ExportRequest) -> Export:
    lines = [
        "OPENQASM 3.0;",
        'include "stdgates.inc";',
        'include "cvstdgates.inc";',
        *heading(request),
        f"// The dialect is {_DIALECT}.",
        *_inputs(request),
        "qubit[1] q;",
        "qubit[1] m;",
        "bit[1] c;",
        # The specification leaves the first state of every qubit undefined.
        "reset q[0];",
        "reset m[0];",
        *map(_mode_line, probe_gates(request.circuit.probe)),
        *(line for op in request.circuit.ops for line in _lines(op, request.beta)),
        "c[0] = measure q[0];",
    ]
    details = {"dialect": _DIALECT}
    if request.beta is None:
        details["inputs"] = open_inputs(request)
    cautions = cautions_for_gates(request) + unscaled_kicks(request) + starts_cold(request)
    return Export("\n".join(lines) + "\n", details, cautions)
