"""Jaqal for Sandia's QSCOUT ion trap, with the qubit-boson gates that hybridlane writes."""

import math
from collections.abc import Iterator

from gqspi_compile import InputError
from gqspi_compile.circuit import CD, ECD, Op, PhaseZ, Pulse, Signal, Turn
from gqspi_compile.passes import merge_rotations, virtual_z
from gqspi_compile.runner import Export, ExportRequest

from .text import heading, literal, starts_cold

_MODE = "1 1"
"""Manifold and index: the tilt mode of the lower radial manifold, which two ions share."""


def _cd_line(axis: str, qubit: int, alpha: complex) -> str:
    return f"{axis}CD q[{qubit}] {_MODE} {literal(alpha.real)} {literal(alpha.imag)}"


def _lines(op: Op, beta: float | None) -> Iterator[str]:
    match op:
        case Pulse(angle, axis):
            yield f"R q[0] {literal(axis)} {literal(angle)}"
        case PhaseZ(angle):
            yield f"Rz q[0] {literal(angle)}"
        case CD(alpha, axis):
            yield _cd_line(axis, 0, alpha)
        case Turn(angle):
            yield f"// the mode turns by {literal(angle)} here, and the kicks allow for it"
        case Signal():
            yield "// signal begins: on hardware, nature applies this"
            if beta is not None:
                # The target has no plain displacement, so a spare qubit in |0> conditions one.
                yield _cd_line("z", 1, complex(-beta / math.sqrt(2)))
            yield "// signal ends"


def export(request: ExportRequest) -> Export:
    circuit = request.circuit
    uncompensated = request.device is None and any(isinstance(op, Turn) for op in circuit.ops)
    for needed, what, gate in (
        (circuit.signal == "squeeze", "a squeeze signal", "squeeze gate"),
        (circuit.signal == "quadratic", "a quadratic signal", "squeeze or oscillator rotation"),
        (circuit.probe.squeeze != 0, "a squeezed probe", "squeeze gate"),
        (uncompensated, "dephasing", "oscillator rotation"),
    ):
        if needed:
            raise InputError(f"jaqal cannot hold {what}: the QSCOUT target has no {gate}")
    if any(isinstance(op, ECD) for op in circuit.ops):
        raise InputError(
            "jaqal cannot hold echoed gates (ECD): the QSCOUT target has none; "
            "use an ion-trap device"
        )
    circuit = virtual_z(merge_rotations(circuit))
    lines = [
        *heading(request),
        "from Calibration_PulseDefinitions.QubitBosonPulses usepulses *",
        "register q[2]",
        "prepare_all",
        *(line for op in circuit.ops for line in _lines(op, request.beta)),
        "measure_all",
    ]
    return Export("\n".join(lines) + "\n", cautions=starts_cold(request))
