"""What the generator plays: two complex drives on one sample grid."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Reals
from ..circuit import Decay, Probe, Turn
from .gate import EchoedGate


@dataclass(frozen=True, eq=False)
class Waveforms:
    """`oscillator` is ε and `qubit` is Ω, in radians a second, each constant for `dt` seconds.

    The two never play at once. The signal acts just before `signal_sample`. `probe` is the state
    to prepare, in the drives' frame. `gates` and `events` pair a sample with the gate that starts
    there, or with what the problem's own dephasing does just before it.
    """

    dt: float
    oscillator: Complexes
    qubit: Complexes
    signal_sample: int
    inside: int
    probe: Probe
    gates: tuple[tuple[int, EchoedGate], ...]
    events: tuple[tuple[int, Turn | Decay], ...]
    events_before_signal: int

    def __post_init__(self) -> None:
        # Waveforms are cached, and so shared.
        self.oscillator.flags.writeable = self.qubit.flags.writeable = False

    @property
    def samples(self) -> int:
        return len(self.qubit)

    @property
    def duration(self) -> float:
        """In seconds."""
        return self.samples * self.dt

    @property
    def displacements(self) -> Reals:
        """The amplitude to which each gate drives the oscillator."""
        return np.array([gate.displacement for _, gate in self.gates])

    @property
    def centre(self) -> Complexes:
        """Where the drive holds the oscillator at each sample's edge: between the two branches."""
        centre = np.zeros(self.samples + 1, complex)
        for start, gate in self.gates:
            centre[start + 1 : start + len(gate.drive)] = gate.paths[:, 1:-1].mean(0)
        driven = np.flatnonzero(self.qubit)
        centre[driven] = centre[driven + 1] = 0
        return centre
