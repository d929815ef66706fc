"""The frame and the number of Fock levels in which a truncated simulator can run a circuit."""

import numpy as np

from gqspi_compile import InputError
from gqspi_compile.circuit import Circuit
from gqspi_compile.errors import unknown
from gqspi_compile.simulation.fock import FrameName, levels_needed

_FRAMES: tuple[FrameName, ...] = ("laboratory", "displaced")
_TAIL = 1e-8


def frame_and_levels(
    circuit: Circuit, beta_range: tuple[float, float], frame: str | None, quick: int, limit: int
) -> tuple[FrameName, int]:
    """Unless `frame` is given, the laboratory is taken if `quick` levels hold it or it must be."""
    if frame is not None and frame not in _FRAMES:
        raise InputError(unknown("frame", frame, _FRAMES))
    options: list[tuple[FrameName, int]] = [(name, limit) for name in _FRAMES if name == frame]
    if circuit.signal != "displacement":
        if frame == "displaced":
            raise InputError(f"a {circuit.signal} signal has no displaced frame")
        options = [("laboratory", limit)]
    for name, most in options or [("laboratory", quick), ("displaced", limit)]:
        if levels := levels_needed(circuit, np.unique(beta_range), name, tail=_TAIL, limit=most):
            return name, levels
    other = "the displaced frame or " * (circuit.signal == "displacement" and frame == "laboratory")
    raise InputError(
        f"no cutoff up to the limit of {limit} Fock levels holds this circuit in the {name} "
        f"frame; use {other}the exact backend"
    )


def too_low(cutoff: int, frame: FrameName, enough: int) -> InputError:
    return InputError(
        f"cutoff {cutoff} is too low for this circuit in the {frame} frame, and the result could "
        f"be silently wrong; cutoff {enough} would do"
    )
