"""What the written formats share: gate arguments, numbers, comments and cautions."""

import math

from gqspi_compile.circuit import QubitGate, Rotate
from gqspi_compile.runner import ExportRequest


def u_angles(gate: QubitGate) -> tuple[float, float, float]:
    """The arguments of the U gate that equals `gate` up to a phase."""
    rotation = gate if isinstance(gate, Rotate) else Rotate.from_matrix(gate.matrix)
    return 2 * rotation.theta, -rotation.phi + 0.0, math.pi - rotation.lam


def literal(value: float) -> str:
    """A number at full precision, with a point in its mantissa, as strict parsers want."""
    mantissa, mark, exponent = repr(float(value) + 0.0).partition("e")
    return f"{mantissa}{'' if '.' in mantissa else '.0'}{mark}{exponent}"


def comment(text: str) -> str:
    """A user's text as one line of comment, in ASCII, that no parser can read as code."""
    plain = " ".join(text.split()).encode("ascii", "backslashreplace").decode()
    return f"// {plain.replace('*/', '* /').replace('/*', '/ *')}"


def heading(request: ExportRequest) -> list[str]:
    """The comments that say what a file is."""
    signal = "" if request.beta is None else f", beta = {request.beta!r}"
    return [
        *[comment(f"title: {request.title}")] * bool(request.title),
        f"// gqspi-compile: {request.circuit.signal} signal{signal}",
        f"// The measured bit {request.circuit.inside} means inside.",
    ]


def starts_cold(request: ExportRequest) -> tuple[str, ...]:
    """The caution for a format that has no way to state a thermal probe."""
    if not (photons := request.circuit.probe.thermal):
        return ()
    return (
        f"the design expects a thermal probe of {photons:g} photons, which this format cannot "
        "state; a simulator will start from the vacuum",
    )
