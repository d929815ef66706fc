"""What the simulators in a truncated basis share: a frame, its levels, and their refusals."""

from collections.abc import Collection

from gqspi_compile import InputError
from gqspi_compile.circuit import Circuit, Decay
from gqspi_compile.errors import unknown
from gqspi_compile.simulation.fock import FrameName, levels_needed

_FRAMES: tuple[FrameName, ...] = ("laboratory", "displaced")
_TAIL = 1e-8
"""The weight that may lie above the cutoff: well under the 1e-5 to which backends are checked."""


def frame_and_levels(
    circuit: Circuit, beta_range: tuple[float, float], frame: str | None, quick: int, limit: int
) -> tuple[FrameName, int]:
    """Unless `frame` is given, the laboratory is taken if `quick` levels hold it or it must be."""
    if frame is not None and frame not in _FRAMES:
        raise InputError(unknown("frame", frame, _FRAMES))
    kind = circuit.signal_kind
    options: list[tuple[FrameName, int]] = [(name, limit) for name in _FRAMES if name == frame]
    if not kind.translates:
        if frame == "displaced":
            raise InputError(f"a {kind.name} signal has no displaced frame")
        options = [("laboratory", limit)]
    extremes = kind.spanning(*beta_range, 2)
    for name, most in options or [("laboratory", quick), ("displaced", limit)]:
        if levels := levels_needed(circuit, extremes, name, tail=_TAIL, limit=most):
            return name, levels
    other = "the displaced frame or " if kind.translates and frame == "laboratory" else ""
    raise InputError(
        f"no cutoff up to the limit of {limit} Fock levels holds this circuit in the {name} "
        f"frame; use {other}the exact backend"
    )


def too_low(cutoff: int, frame: FrameName, enough: int) -> InputError:
    return InputError(
        f"cutoff {cutoff} is too low for this circuit in the {frame} frame, and the result could "
        f"be silently wrong; cutoff {enough} would do"
    )


def check_modelled(circuit: Circuit, backend: str, rates: Collection[str]) -> None:
    """Refuse all that a simulator of gates, which knows these `rates` of `Decay`, would ignore."""
    ignored = {
        name
        for op in circuit.elementary
        if isinstance(op, Decay)
        for name, rate in vars(op).items()
        if rate and name not in rates
    }
    if circuit.pulsed_on is not None:
        ignored.add("waveforms")
    if circuit.is_miscalibrated:
        ignored.add("average over miscalibrations")
    if ignored:
        raise InputError(
            f"the {backend} sampler would ignore this circuit's {', '.join(sorted(ignored))}; "
            "use the exact backend"
        )
