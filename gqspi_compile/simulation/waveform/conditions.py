"""What waveforms meet when they are played, which need not be what they were built for."""

from dataclasses import dataclass

from ...circuit import Miscalibration
from ...device import Device
from ...pulses import Rates
from ...pulses.hardware import hardware_of


@dataclass(frozen=True)
class Conditions:
    """H = (χ/2)·nZ − (K + χ′|1⟩⟨1|)·a†²a² + the drives, in radians a second, and the noise.

    Without `displaced_dephasing`, the oscillator dephases as if it stayed at the origin.
    """

    chi: float
    chi_prime: float = 0.0
    kerr: float = 0.0
    rates: Rates = Rates()  # noqa: RUF009 (it is frozen)
    miscalibration: Miscalibration = Miscalibration()  # noqa: RUF009
    displaced_dephasing: bool = True

    @classmethod
    def of(cls, device: Device) -> "Conditions":
        """The device as described, and perfectly calibrated."""
        hardware = hardware_of(device)
        return cls(hardware.chi, hardware.chi_prime, hardware.kerr, Rates.of(device))

    def branch(self, bit: int) -> tuple[float, float, float]:
        """With the qubit in this state, H is energy + frequency·n − kerr·a†²a². Gives the three."""
        z, offsets = 1 - 2 * bit, self.miscalibration
        return (
            z * offsets.qubit_detuning / 2,
            z * self.chi / 2 + offsets.oscillator_detuning,
            self.kerr + bit * self.chi_prime,
        )
