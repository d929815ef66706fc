"""OpenQASM 3 in hybridlane's strict dialect: polar arguments, and the mode declared as a qubit."""

import cmath
import math
from collections.abc import Iterator

from gqspi_compile.circuit import CD, ECD, Op, PhaseZ, QubitGate, Signal, Turn
from gqspi_compile.runner import Export, ExportRequest

from ..gaussian import ModeGate, probe_gates, signal_gates
from .text import heading, literal, starts_cold, u_angles

_OPEN_SIGNALS = {
    "displacement": ["cv_d(beta / sqrt(2.0), pi) m[0];"],
    "squeeze": ["cv_sq(beta, 0.0) m[0];"],
    "quadratic": [
        "cv_r(pi / 4.0 - arctan(beta) / 2.0) m[0];",
        "cv_sq(log(beta + sqrt(beta * beta + 1.0)), 0.0) m[0];",
        "cv_r(-pi / 4.0 - arctan(beta) / 2.0) m[0];",
    ],
}


def _mode_line(gate: ModeGate) -> str:
    if gate.name == "turn":
        return f"cv_r({literal(gate.value)}) m[0];"
    name, if_negative = {"displace": ("cv_d", math.pi), "squeeze": ("cv_sq", math.pi / 2)}[
        gate.name
    ]
    return f"{name}({literal(abs(gate.value))}, {literal(if_negative * (gate.value < 0))}) m[0];"


def _cd_line(alpha: complex) -> str:
    return f"cv_cd({', '.join(map(literal, cmath.polar(alpha)))}) q[0], m[0];"


def _lines(op: Op, beta: float | None) -> Iterator[str]:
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
            yield from (
                _OPEN_SIGNALS[kind] if beta is None else map(_mode_line, signal_gates(kind, beta))
            )
            yield "// signal ends"


def export(request: ExportRequest) -> Export:
    lines = [
        "OPENQASM 3.0;",
        'include "stdgates.inc";',
        'include "cvstdgates.inc";',
        *heading(request),
        *["input float[64] beta;"] * (request.beta is None),
        "qubit[1] q;",
        "qubit[1] m;",
        "bit[1] c;",
        *map(_mode_line, probe_gates(request.circuit.probe)),
        *(line for op in request.circuit.ops for line in _lines(op, request.beta)),
        "c[0] = measure q[0];",
    ]
    return Export("\n".join(lines) + "\n", cautions=starts_cold(request))
