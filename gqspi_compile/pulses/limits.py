"""Refuse what cannot be played, before any search spends time on it."""

import math

from ..device.rules import MAX_SAMPLES
from ..errors import InputError
from ..problem import Problem
from .hardware import Hardware, hardware_of
from .timing import displacement_bounds, gate_times


def check_playable(problem: Problem) -> None:
    """Refuse a problem whose kicks the drives cannot make, or whose waveforms must be too long."""
    if (device := problem.device) is None or not device.has_pulses:
        return
    is_free = problem.protocol in ("free", "best")
    if (kick := problem.kick_cap if is_free else problem.kappa) is None:
        return
    parts = 1 if device.max_kick is None else max(1, math.ceil(kick / device.max_kick - 1e-12))
    # Free kicks take every size up to their cap, so their parts take every size up to the device's.
    displacement_bounds(device, min(kick, device.max_kick or kick) if is_free else kick / parts)
    if not is_free:
        hardware, gates = hardware_of(device), 2 * parts * (problem.degree or 1)
        shortest = float(gate_times(device, kick / parts, math.inf).duration)
        check_length(round(gates * shortest / hardware.dt) + hardware.signal_wait, hardware)


def check_length(samples: int, hardware: Hardware) -> None:
    if samples > MAX_SAMPLES:
        raise InputError(
            f"the waveforms would pass the limit of {MAX_SAMPLES:,} samples, which is "
            f"{MAX_SAMPLES * hardware.dt:.3g} s at this sample_time; use a longer sample_time, a "
            "shorter signal_time, a larger max_displacement, or fewer or smaller kicks"
        )
