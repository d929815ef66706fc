"""Refuse what cannot be played, before any search spends time on it."""

import math

import numpy as np

from ..circuit.schedule import Line
from ..device import Device
from ..device.rules import MAX_SAMPLES
from ..errors import InputError
from ..problem import Problem
from .echoes import PLAIN, envelope
from .hardware import Hardware, hardware_of
from .lines import sent_over_wanted
from .photons import signal_photons
from .timing import gate_times, radius_bounds
from .transmon import shaped_echo

_KICKS_TRIED = 65
"""Up to the largest. Under Kerr terms it is a middling kick that may be driven farthest."""
_WEAKER_DRIVE = {
    "qubit": "a longer rotation_time",
    "oscillator": "a longer displacement_time or a lower max_displacement",
}
_ROUNDING = 1e-9
"""A drive that just meets full output may pass it by this share."""


def check_playable(problem: Problem) -> None:
    """Refuse kicks that the drives cannot make, drives that would clip, too long a waveform, and
    qubit pulses that are too short for a transmon."""
    if (device := problem.device) is None or not device.has_pulses:
        return
    _check_kicks(problem, device)
    for photons in (0.0, signal_photons(problem)):
        hardware = hardware_of(device, photons)
        for echo in (PLAIN, hardware.echo):
            shaped_echo(hardware, echo)  # It refuses a pulse that cannot be shaped.


def _check_kicks(problem: Problem, device: Device) -> None:
    is_free = problem.protocol in ("free", "best")
    if (kick := problem.kick_limit if is_free else problem.kappa) is None:
        _check_full_scales(device, hardware_of(device).max_displacement)
        return
    parts = 1 if device.max_kick is None else max(1, math.ceil(kick / device.max_kick - 1e-12))
    # Free kicks take every size up to max_kick, so their parts take every size up to the device's.
    largest = min(kick, device.max_kick or kick) if is_free else kick / parts
    radius_bounds(device, largest)  # First, so that a refusal names the kick that was asked.
    kicks = largest * np.linspace(0, 1, _KICKS_TRIED)[1:] if is_free else largest
    _check_full_scales(device, float(np.max(radius_bounds(device, kicks)[1])))
    if not is_free:
        hardware, gates = hardware_of(device), 2 * parts * (problem.degree or 1)
        shortest = float(gate_times(device, kick / parts, math.inf).duration)
        check_length(round(gates * shortest / hardware.dt) + hardware.signal_wait, hardware)


def _check_full_scales(device: Device, radius: float) -> None:
    """The search knows nothing of full output, so a drive that it may use must not clip."""
    hardware = hardware_of(device)
    refuse_clipping(device, "qubit", peak_drive(device, "qubit", math.pi / 2, hardware.pulse))
    refuse_clipping(device, "oscillator", peak_drive(device, "oscillator", radius, hardware.ramp))


def peak_drive(device: Device, line: Line, area: float, samples: int) -> float:
    """In hertz: the most that a line must send, for a pulse of this ∫drive·dt to arrive."""
    dt = hardware_of(device).dt
    return float(sent_over_wanted(device)[line] * area * envelope(samples).max() / dt / math.tau)


def refuse_clipping(
    device: Device, line: Line, peak: float, assumed_scale: float = math.inf
) -> None:
    """In hertz. `assumed_scale` is the line's full output if the device states none."""
    full_scale = getattr(device, f"{line}_full_scale") or assumed_scale
    if peak > full_scale * (1 + _ROUNDING):
        raise InputError(
            f"the {line}'s drive would clip: it reaches {peak / 1e6:.4g} MHz, past the "
            f"{line}_full_scale of {full_scale / 1e6:.4g} MHz; raise that, or give the device "
            f"{_WEAKER_DRIVE[line]}"
        )


def check_length(samples: int, hardware: Hardware) -> None:
    if samples > MAX_SAMPLES:
        raise InputError(
            f"the waveforms would pass the limit of {MAX_SAMPLES:,} samples, which is "
            f"{MAX_SAMPLES * hardware.dt:.3g} s at this sample_time; use a longer sample_time, a "
            "shorter signal_time, a larger max_displacement, or fewer or smaller kicks"
        )
