"""Cut a schedule where the qubit's drive starts and stops, and follow the oscillator through it.

The basis is displaced to a *centre*, which follows the middle of the two branches' paths. Any
centre would give the same result in a large enough basis. A good one keeps the basis small.
"""

import cmath
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Complexes
from ...circuit import CD, Decay, Op, Pulse, Schedule
from ...device import Device
from ...pulses.paths import classical_paths
from .conditions import Conditions

_NEGLIGIBLE_AREA = 1e-7
"""A drive is taken as off where, over the whole schedule, it would turn the qubit by less than this
many radians or displace the oscillator by less than this. So a filter's tail has an end."""
_NEAR_ORIGIN = 2.0
"""An amplitude that the basis can hold at little cost. From so near, the centre returns to the
origin, where the qubit's pulses are quickest to simulate."""
_SHARE_OF_SEPARATION = 0.3
"""Branches that were apart at the start of a stretch end up this much of their separation away from
where paths from a common start do, at most."""
_OFF_LINE = 1e-3
"""The share of a stretch's dephasing that may be across another direction than its own."""


class Stretch(NamedTuple):
    """The samples from `first` up to `last`. `centre` is given at their edges.

    `separation` is how far they move the branch of |0⟩ from that of |1⟩.
    """

    first: int
    last: int
    drives_qubit: bool
    centre: Complexes
    separation: complex

    @property
    def is_at_origin(self) -> bool:
        return not self.centre.any()


def stretches_of(schedule: Schedule, conditions: Conditions) -> list[Stretch]:
    """In time order. One also starts at the signal, and at each end of a gate."""
    quiet = replace(conditions, rates=Decay(), displaced_dephasing=True, leakage=True)
    return _stretches(schedule, quiet)


@lru_cache(maxsize=4)
def _stretches(schedule: Schedule, conditions: Conditions) -> list[Stretch]:
    """Kept, as the runs of an error budget differ only in their noise, which moves no path."""
    oscillator, qubit = conditions.drives(schedule)
    is_moved, is_driven = (
        np.abs(drive) * schedule.duration > _NEGLIGIBLE_AREA for drive in (oscillator, qubit)
    )
    edges = {0, schedule.length, schedule.signal_sample, *np.ravel(schedule.gates).tolist()}
    edges.update((np.flatnonzero(np.diff(is_driven)) + 1).tolist())
    _, frequencies, kerrs = np.array(conditions.branches[:2]).T[:, :, None]
    stretches: list[Stretch] = []
    start = 0j
    for first, last in pairwise(sorted(edges)):
        paths = np.zeros((2, last - first + 1), complex)
        if start or is_moved[first:last].any():
            paths = classical_paths(oscillator[first:last], schedule.dt, frequencies, kerrs, start)
        centre, separation = paths.mean(0), complex(paths[0, -1] - paths[1, -1])
        if abs(centre[-1]) <= _NEAR_ORIGIN + _SHARE_OF_SEPARATION * abs(separation):
            centre -= centre[-1] * np.linspace(0, 1, len(centre))
        stretches += _straight(Stretch(first, last, bool(is_driven[first]), centre, separation))
        start = complex(centre[-1])
    return stretches


def _straight(stretch: Stretch) -> list[Stretch]:
    """In parts within which the centre keeps near one line through the origin.

    Dephasing acts across the centre's direction, and its steps cannot follow a sharp turn of that.
    """
    first, last, centre = stretch.first, stretch.last, stretch.centre
    size = np.vdot(centre, centre).real
    off_line = (size - abs(centre @ centre)) / 2
    if stretch.drives_qubit or last - first == 1 or off_line <= _OFF_LINE * (size + len(centre)):
        return [stretch]
    half = (last - first) // 2
    earlier = stretch._replace(last=first + half, centre=centre[: half + 1], separation=0j)
    return _straight(earlier) + _straight(
        stretch._replace(first=first + half, centre=centre[half:])
    )


def gates_like(schedule: Schedule, device: Device) -> tuple[list[Op], list[Op]]:
    """Roughly the gates that waveforms make on a device, before the signal and after it.

    Their kicks bound how fast the response varies, and suggest the size of the first basis.
    """
    conditions = Conditions.of(device)
    sides: tuple[list[Op], list[Op]] = ([], [])
    qubit = conditions.drives(schedule)[1]
    for stretch in stretches_of(schedule, conditions):
        ops = sides[stretch.first >= schedule.signal_sample]
        if stretch.drives_qubit:
            area, axis = cmath.polar(schedule.dt * qubit[stretch.first : stretch.last].sum())
            ops.append(Pulse(2 * area, axis))
        if stretch.separation:
            ops.append(CD(stretch.separation / 2))
    return sides
