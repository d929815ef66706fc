"""Jaqal for Sandia's QSCOUT ion trap, with the qubit-boson gates that hybridlane writes."""

import textwrap
from collections.abc import Iterator

import numpy as np

from gqspi_compile import InputError
from gqspi_compile.circuit import CD, ECD, Op, PhaseZ, Pulse, Signal, Turn
from gqspi_compile.passes import merge_rotations, virtual_z
from gqspi_compile.runner import Export, ExportRequest

from .text import comment, heading, literal, starts_cold

_MODE = "1 1"
"""Manifold and index: the tilt mode of the lower radial manifold, which two ions share."""
_ANSWER = "ion q[0], the leftmost bit of a result (in Qiskit it would be the rightmost)"
_DECIDE = "gqspi decide DESIGN.json RESULTS --bit-order jaqal"
_COMMENT_WIDTH = 88


def _cd_line(axis: str, ion: int, alpha: complex) -> str:
    return f"{axis}CD q[{ion}] {_MODE} {literal(alpha.real)} {literal(alpha.imag)}"


def _lines(op: Op, value: complex | None, kick_scale: float) -> Iterator[str]:
    match op:
        case Pulse(angle, axis):
            yield f"R q[0] {literal(axis)} {literal(angle)}"
        case PhaseZ(angle):
            yield f"Rz q[0] {literal(angle)}"
        case CD(alpha, axis):
            yield _cd_line(axis, 0, alpha / kick_scale)
        case Turn(angle):
            yield f"// the mode turns by {literal(angle)} here, and the kicks allow for it"
        case Signal():
            yield "// signal begins: on hardware, nature applies this"
            if value is not None:
                # The target has no plain displacement, so a spare ion in |0> conditions one.
                amplitude = complex(op.action.amplitudes(np.array([value]))[0])
                yield _cd_line("z", 1, amplitude / kick_scale)
            yield "// signal ends"


def _check_expressible(request: ExportRequest) -> None:
    circuit, kind = request.circuit, request.circuit.signal_kind
    uncompensated = request.device is None and any(isinstance(op, Turn) for op in circuit.ops)
    for needed, what, gate in (
        (not kind.translates, f"a {kind.name} signal", "squeeze or oscillator rotation"),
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


def _scale_warning(kick_scale: float) -> str:
    assumed = "a CD displaces by RE + i IM"
    if kick_scale != 1:
        return (
            f"the size and sign of QSCOUT's kicks are unconfirmed, so this file relies on the "
            f"device's kick_scale: it assumes that {assumed} times {kick_scale:g}, and divides "
            "each kick by that"
        )
    return (
        f"the size and sign of QSCOUT's kicks are unconfirmed. This file assumes that {assumed}, "
        "but two public traces suggest half of that, and halved kicks leave a design near "
        "guessing. Measure the scale (docs/exports.md says how) and give it as the device's "
        "kick_scale"
    )


def export(request: ExportRequest) -> Export:
    _check_expressible(request)
    circuit = virtual_z(merge_rotations(request.circuit))
    kick_scale = 1.0 if request.device is None else request.device.kick_scale
    warning = _scale_warning(kick_scale)
    cautions = [warning, *starts_cold(request)]
    if request.beta is not None and request.device is not None and request.device.turn_per_gate:
        cautions.append(
            "the spare ion's gate stands in for the signal and is taken to leave the mode "
            "unturned; if it too turns the mode by turn_per_gate, the later kicks are off by that"
        )
    lines = [
        *heading(request),
        f"// The answer is {_ANSWER}.",
        f"// Read results with: {_DECIDE}",
        *map(comment, textwrap.wrap(f"Warning: {warning}.", _COMMENT_WIDTH)),
        "from Calibration_PulseDefinitions.QubitBosonPulses usepulses *",
        "register q[2]",
        "prepare_all",
        *(line for op in circuit.ops for line in _lines(op, request.beta, kick_scale)),
        "measure_all",
    ]
    details = {"answer": _ANSWER, "decide_with": _DECIDE, "kick_scale": kick_scale}
    return Export("\n".join(lines) + "\n", details, tuple(cautions))
