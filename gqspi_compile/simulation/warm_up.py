"""Call the groups of kernels named on the command line, so that they are compiled and cached."""

import sys

import numpy as np

from ..circuit import Decay, Probe

_LEVELS = 16


def staged() -> None:
    from .staged.laboratory import Side
    from .staged.stages import Stages

    maps, zeros = np.tile(np.eye(4), (2, 1, 1)), np.zeros(2)
    stages = Stages(
        entries=maps, exits=maps, shifts=zeros, bends=np.zeros((2, _LEVELS)), seconds=zeros,
        dephasings=zeros, kicked=np.array([True, False]), alphas=np.array([0.1j]),
        spreads=np.zeros(1), split=2, rates=Decay(), kerr=0.0,
    )  # fmt: skip
    operator, pullback = Side(Probe(), _LEVELS)(stages)
    pullback(operator)


def waveform() -> None:
    from .waveform import branches, spin
    from .waveform.dissipation import Dissipation

    drive, span, origin = np.zeros(1, complex), (0.0, 1.0), (0j, 0.0)
    blocks = np.zeros((3, _LEVELS, _LEVELS), complex)
    # Against the order in which a simulation meets them, in case one is compiling them as well.
    branches.propagator(drive, 1.0, span, (origin, origin), (0.0, 0.0, 0.0), _LEVELS)
    Dissipation(Decay(loss=1.0, relaxation=1.0)).apply(blocks, adjoint=False)
    spin.rotate(blocks, spin.rotations(drive, 1.0, span, np.zeros((2, _LEVELS)))[0])


if __name__ == "__main__":
    for group in sys.argv[1:]:
        {"staged": staged, "waveform": waveform}[group]()
