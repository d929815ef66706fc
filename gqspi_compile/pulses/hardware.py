"""A device with pulses, in the builder's units: radians a second, and whole samples."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Reals
from ..device import Device
from ..errors import InputError
from .rates import Rates

PLAIN_ECHO = (0.0,)
COMPOSITE_ECHO = (math.pi / 3, -math.pi / 3, math.pi / 3)
"""Three π pulses about these axes make a half turn, with no error of first order in amplitude."""
TYPICAL_PHOTONS = 3.0
"""What a good design holds on average, for weighing a longer echo against its photon loss."""


@dataclass(frozen=True)
class Hardware:
    """`ramp`, `pulse` and `signal_wait` count the samples of a displacement, a qubit pulse and the
    wait for the signal. `echo_axes` has the axis of each π pulse of an echo."""

    chi: float
    chi_prime: float
    kerr: float
    max_displacement: float
    dt: float
    ramp: int
    pulse: int
    signal_wait: int
    echo_axes: tuple[float, ...]

    @property
    def echo(self) -> int:
        """The samples of one echo."""
        return self.pulse * len(self.echo_axes)


@lru_cache(maxsize=64)
def hardware_of(device: Device) -> Hardware:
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
        echo_axes=_best_echo(device),
    )


def _best_echo(device: Device) -> tuple[float, ...]:
    """The composite echo, if the failed flips that it prevents outweigh the time that it takes."""
    rates = Rates.of(device)
    failed_flips = (math.pi * device.rotation_error / 2) ** 2
    extra_time = (len(COMPOSITE_ECHO) - 1) * float(device.rotation_time)
    decay = extra_time * (rates.qubit_errors + TYPICAL_PHOTONS * rates.loss)
    return COMPOSITE_ECHO if failed_flips > decay else PLAIN_ECHO


@lru_cache(maxsize=16)
def envelope(samples: int) -> Reals:
    """A raised cosine of unit sum. Its peak, at most 2/samples, just meets the drives' caps."""
    shape = np.sin(np.pi * (np.arange(samples) + 0.5) / samples) ** 2
    shape /= shape.sum()
    shape.flags.writeable = False
    return shape
