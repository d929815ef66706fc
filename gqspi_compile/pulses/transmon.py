"""Qubit pulses that are shaped for a transmon's third level.

To first order in 1/A, the drive Ω + (i/2A)·dΩ/dt acts on a transmon as Ω does on two levels, at any
amplitude (DRAG: Motzoi et al., arXiv:0901.0534). Terms of higher order are then fitted, so that a
half turn is complete and leaves nothing in |2⟩. What remains is a turn about Z, which later pulses
take up as a frame.

Drives are angles of turn for each sample, with the axis as their phase, as in `echoes`.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Reals
from ..circuit.ops import product_in_time, pulse_form
from ..errors import InputError
from .echoes import PLAIN, Echo
from .hardware import Hardware

LEAST_CYCLES = 2.0
"""Of the anharmonicity, within one qubit pulse. With fewer, the second transition lies within the
main lobe of a raised cosine's spectrum, and the correction is as large as the pulse."""
LARGEST_FAULT = 1e-3
"""The chance that a shaped half turn fails or leaks. Twenty such echoes would spoil a design."""
_LARGEST_CHANGE = 0.75
"""Of a sample by the fit, as a share of the peak. Past it χ·n acts on another pulse than the one
that the gates allow for. That happens where the samples' own rate is near the anharmonicity."""
_GOOD_ENOUGH = 1e-5
"""The chance of a fault below which the smooth terms need no help."""
_MOST_FREE_SAMPLES = 64
"""Of a pulse whose samples are each fitted. Only coarse samples need that, and those are few."""
_DRAG = np.array([1, 0.5, 0, 0, 0, 0])
"""The weights of `_smooth_terms` at first order."""
_RESTRAINT = 2e-3
"""What a fit pays for a weight's change of 1, beside the amplitude of a fault. It keeps the terms
that do little from growing large."""
_FREE_RESTRAINT = 2e-2
"""The same for a single sample's change of one radian."""
_SCALING_ROUNDS = 5
"""The angle is linear in the amplitude to a few percent, so each round gains over a digit."""
RAISING = np.diag([1, math.sqrt(2)], -1)


class Shaped(NamedTuple):
    """`angles` turn the qubit about an axis that is `tilt` past X, and then give |1⟩ a `phase`."""

    angles: Complexes
    tilt: float = 0.0
    phase: float = 0.0


@lru_cache(maxsize=32)
def shaped_echo(hardware: Hardware, echo: Echo) -> Shaped:
    """A half turn. On a qubit of two levels it is the echo itself."""
    if hardware.anharmonicity is None:
        return Shaped(hardware.angles_of(echo))
    _, shaped = _described(_fitted(hardware, echo), hardware.anharmonicity * hardware.dt)
    # A half turn about a tilted axis is one about X, and then a turn about Z by twice the tilt.
    return Shaped(shaped.angles, phase=shaped.phase + 2 * shaped.tilt)


def shaped_rotation(hardware: Hardware, angle: float) -> tuple[float, Shaped]:
    """The share of the plain echo's amplitude that turns the qubit by `angle`, and that pulse."""
    whole, share = shaped_echo(hardware, PLAIN).angles, abs(angle) / math.pi
    shaped = Shaped(share * whole)
    if hardware.anharmonicity is not None:
        reached, gap = abs(angle), hardware.anharmonicity * hardware.dt
        for _ in range(_SCALING_ROUNDS):
            share = min(1.0, share + (abs(angle) - reached) / math.pi)
            reached, shaped = _described(share * whole, gap)
    return math.copysign(share, angle), shaped


def _described(angles: Complexes, gap: float) -> tuple[float, Shaped]:
    angle, tilt, phase = map(float, pulse_form(_propagator(angles, gap)[:2, :2]))
    return angle, Shaped(angles, tilt, phase)


def _propagator(angles: Complexes, gap: float) -> Complexes:
    """On three levels, where `gap` is the anharmonicity in radians a sample."""
    raising = angles[:, None, None] / 2 * RAISING
    energies, states = np.linalg.eigh(raising + raising.conj().mT + np.diag([0, 0, -gap]))
    return product_in_time((states * np.exp(-1j * energies)[:, None]) @ states.conj().mT)


def _fitted(hardware: Hardware, echo: Echo) -> Complexes:
    assert hardware.anharmonicity is not None
    gap, peak = hardware.anharmonicity * hardware.dt, math.tau / hardware.pulse
    if gap * hardware.pulse < math.tau * LEAST_CYCLES * (1 - 1e-9):
        raise _too_short(hardware)
    # Rotations are the plain echo at a lower amplitude, most often a half or less.
    shares = (1.0, 0.5) if echo == PLAIN else (1.0,)
    terms = _smooth_terms(hardware.angles_of(echo), gap)
    angles, fault = _least_faulty(_DRAG @ terms, terms, _RESTRAINT, gap, peak, shares)
    if fault > _GOOD_ENOUGH and len(angles) <= _MOST_FREE_SAMPLES:
        each = np.concatenate([np.eye(len(angles)), 1j * np.eye(len(angles))])
        angles, fault = _least_faulty(angles, each, _FREE_RESTRAINT, gap, peak, shares)
    change = np.abs(angles - _DRAG @ terms).max() / np.abs(angles).max()
    if fault > LARGEST_FAULT or change > _LARGEST_CHANGE:
        raise _too_coarse(hardware, echo)
    angles.flags.writeable = False
    return angles


def _smooth_terms(angles: Complexes, gap: float) -> Complexes:
    """The pulse, and its corrections of rising order in 1/A."""

    def slope(values: Complexes) -> Complexes:
        return 1j * np.gradient(np.pad(values, 1, "edge"))[1:-1] / gap

    bend = np.diff(np.pad(angles, 1, "edge"), 2) / gap**2
    cube = angles * np.abs(angles / (2 * gap)) ** 2
    return np.array([angles, slope(angles), bend, cube, slope(cube), slope(bend)])


def _least_faulty(
    start: Complexes,
    terms: Complexes,
    restraint: float,
    gap: float,
    peak: float,
    shares: tuple[float, ...],
) -> tuple[Complexes, float]:
    """`start` plus the best sum of `terms`, within the peak drive, and its chance of a fault."""
    from scipy.optimize import least_squares

    def pulse(weights: Reals) -> Complexes:
        angles = start + weights @ terms
        return angles / np.maximum(1, np.abs(angles) / peak)

    def faults(weights: Reals) -> Reals:
        turns = [_propagator(share * pulse(weights), gap) for share in shares]
        return np.concatenate([turns[0][0, :1], *(turn[2, :2] for turn in turns)]).view(float)

    best = least_squares(
        lambda weights: np.append(faults(weights), restraint * weights),
        np.zeros(len(terms)),
        method="lm",
        ftol=1e-4,
    ).x
    return pulse(best), float(np.sum(faults(best) ** 2))


def _too_short(hardware: Hardware) -> InputError:
    assert hardware.anharmonicity is not None
    hertz = hardware.anharmonicity / math.tau
    return InputError(
        f"a qubit pulse of {hardware.pulse * hardware.dt * 1e9:.4g} ns is too short for an "
        f"anharmonicity of {hertz / 1e6:.4g} MHz, and would drive the third level; set "
        f"rotation_time to {math.ceil(LEAST_CYCLES / hertz * 1e9)} ns or more"
    )


def _too_coarse(hardware: Hardware, echo: Echo) -> InputError:
    remedy = "" if echo == PLAIN else ', or set echo to "plain"'
    return InputError(
        f"the {echo.name} echo cannot be shaped for this anharmonicity in steps of "
        f"{hardware.dt * 1e9:.4g} ns, which would drive the third level; use a "
        f"shorter sample_time or a longer rotation_time{remedy}"
    )
