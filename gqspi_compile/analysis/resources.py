"""What a circuit asks of the hardware."""

from dataclasses import dataclass

import numpy as np

from ..circuit import Circuit, Pulse, Rotate, Signal
from ..passes import merge_rotations, virtual_z
from ..passes.noise import duration
from ..problem import Problem
from ..simulation.grid import photon_numbers


@dataclass(frozen=True)
class Resources:
    """`duration` is in seconds, and None without a device.

    Photon numbers are means without noise: of the probe as the signal arrives, and the largest at
    any step for any β in the range.
    """

    entanglers: int
    pulses: int
    largest_kick: float
    duration: float | None
    probe_photons: float
    peak_photons: float


def resources_of(circuit: Circuit, problem: Problem) -> Resources:
    bare, device = circuit.noiseless(), problem.device
    native = bare if device is not None else virtual_z(merge_rotations(bare))
    photons = photon_numbers(bare, np.array(problem.support))
    return Resources(
        entanglers=len(bare.kicks),
        pulses=sum(isinstance(op, Pulse | Rotate) for op in native.ops),
        largest_kick=max(bare.kicks, default=0.0),
        duration=None if device is None else sum(duration(op, device) for op in native.ops),
        probe_photons=float(photons[bare.elementary.index(Signal(bare.signal)) - 1, 0]),
        peak_photons=float(photons.max()),
    )
