"""A device with pulses, in the builder's units: radians a second, and whole samples."""

import math
from dataclasses import dataclass
from functools import lru_cache

from ..device import Device
from ..errors import InputError
from .echoes import Echo, best_echo


@dataclass(frozen=True)
class Hardware:
    """`ramp`, `pulse` and `signal_wait` count the samples of a displacement, a qubit pulse and the
    wait for the signal."""

    chi: float
    chi_prime: float
    kerr: float
    max_displacement: float
    dt: float
    ramp: int
    pulse: int
    signal_wait: int
    echo: Echo

    @property
    def echo_samples(self) -> int:
        return self.echo.samples(self.pulse)


@lru_cache(maxsize=64)
def hardware_of(device: Device, signal_photons: float = 0.0) -> Hardware:
    """With the echo that suits an oscillator to which the signal has added so many photons."""
    if device.chi is None:
        raise InputError(
            f"the device {device.name!r} has no pulses; describe it with chi, max_displacement, "
            "displacement_time and sample_time, or use the preset cavity-33khz"
        )
    assert device.sample_time and device.displacement_time and device.max_displacement  # noqa: PT018
    dt = float(device.sample_time)

    def samples(time: float) -> int:
        return math.ceil(time / dt - 1e-9)

    return Hardware(
        chi=math.tau * float(device.chi),
        chi_prime=math.tau * float(device.chi_prime),
        kerr=math.tau * float(device.kerr),
        max_displacement=device.max_displacement,
        dt=dt,
        ramp=samples(device.displacement_time),
        pulse=samples(device.rotation_time),
        signal_wait=samples(device.signal_time),
        echo=best_echo(device, samples(device.rotation_time), signal_photons),
    )
