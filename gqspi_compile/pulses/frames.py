"""The frames between a circuit's state and the hardware's. Later pulses take them up for free."""

import cmath
from dataclasses import dataclass


@dataclass(frozen=True)
class QubitFrame:
    """The hardware's qubit is the circuit's, flipped by X if `flipped`, then turned about Z."""

    phase: float = 0.0
    flipped: bool = False

    @property
    def sign(self) -> int:
        """What the circuit's Z is on the hardware."""
        return -1 if self.flipped else 1

    def axis(self, axis: float) -> float:
        """The drive's phase for a pulse about this axis of the circuit."""
        return self.phase + self.sign * axis

    def turned(self, angle: float) -> "QubitFrame":
        """After the hardware's |1⟩ alone has gained this phase."""
        return QubitFrame(self.phase + angle, self.flipped)

    def after_flip(self, drive_phase: float) -> "QubitFrame":
        """After a π pulse that is in the hardware or in the circuit, but not in both."""
        return QubitFrame(2 * drive_phase - self.phase, not self.flipped)


@dataclass(frozen=True)
class OscillatorFrame:
    """A turn and a squeeze, which take the amplitude α to u·α + v·α*, with |u|² − |v|² = 1."""

    u: complex = 1
    v: complex = 0

    @classmethod
    def of_turn(cls, angle: float) -> "OscillatorFrame":
        """e^{−i·angle·n}."""
        return cls(cmath.exp(-1j * angle))

    @property
    def turn(self) -> float:
        return -cmath.phase(self.u)

    @property
    def inverse(self) -> "OscillatorFrame":
        return OscillatorFrame(self.u.conjugate(), -self.v)

    def __call__(self, amplitude: complex) -> complex:
        return self.u * amplitude + self.v * amplitude.conjugate()

    def __matmul__(self, earlier: "OscillatorFrame") -> "OscillatorFrame":
        return OscillatorFrame(
            self.u * earlier.u + self.v * earlier.v.conjugate(),
            self.u * earlier.v + self.v * earlier.u.conjugate(),
        )
