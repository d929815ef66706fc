"""The parameters of a design's device that could be wrong, and how wrong each typically is."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..analysis.evaluation import Evaluation
from ..circuit import Circuit
from ..device import Device
from ..device.quantities import Seconds
from ..passes import detune
from ..printing import hertz, seconds
from ..pulses.parameters import LARGEST_SHARE, LIFETIMES, RATES, moved, parameter_of

_DRIFT = 0.05
"""The share by which χ, a gain or the anharmonicity is typically off in a lab's file."""
_DETUNING_PHASE = 0.2
"""Radians from a typical detuning: the oscillator's in a shot, the qubit's in ten pulses."""
_LEAST_EVENTS = 0.002
"""In a shot. A rate may be off by its own size, or by this much where it is stated to be less."""
_TYPICAL_SHARE = 0.02
_ENDLESS = 1e3
"""Seconds: a lifetime that the device leaves out."""
_DRIVES = ("qubit", "oscillator")
"""In the order in which `Circuit.miscalibrated` takes their errors."""
_OF_DRIVES = {f"{line}_{part}" for line in _DRIVES for part in ("gain", "detuning")}
"""A device without pulses has no such keys, so they act on its gates."""


class Parameter(NamedTuple):
    """A parameter is `stated`, and may be off by a step between `least` and `most`, of about
    `typical`. A lifetime's step is one of its rate. `is_noise` says that it only adds noise."""

    key: str
    stated: float
    typical: float
    least: float = -math.inf
    most: float = math.inf
    is_noise: bool = False

    def value(self, step: float) -> float:
        """In seconds and hertz."""
        if self.key in LIFETIMES:
            return 1 / max(1 / self.stated + step, 1 / _ENDLESS)
        return self.stated + step

    def text(self, value: float) -> str:
        if self.key in LIFETIMES:
            return seconds(value) if value < _ENDLESS else "endless"
        if self.key in RATES:
            return f"{value:,.0f} /s" if value >= 100 else f"{value:.2g} /s"
        if self.is_noise or self.key.endswith("gain"):
            return f"{value:.3f}"
        return hertz(value)


SIGNAL_GAIN = Parameter("signal_gain", 1.0, 0.1, -0.5, 0.5)
SIGNAL_PHASE = Parameter("signal_phase", 0.0, 0.3, -math.pi, math.pi)
"""A test signal is usually known less well than the drives are."""


class DeviceModel:
    """The `parameters` that a design's kind of device has, and its circuit when some are off."""

    def __init__(self, design: Evaluation) -> None:
        self._design, self._device = design, _with_every_lifetime(design.problem.device)
        self.parameters = list(self._parameters())
        self.readout = [self._share(key) for key in ("readout_0_as_1", "readout_1_as_0")]

    def circuit(self, steps: Mapping[str, float]) -> Circuit:
        """As it runs, with no gate or sample changed."""
        design, device, steps = self._design, self._device, dict(steps)
        if device is None:
            circuit = design.executed
        else:
            for key in steps.keys() & LIFETIMES:
                steps[key] *= -(getattr(device, key) ** 2)
            own = steps if device.has_pulses else {k: steps[k] for k in steps.keys() - _OF_DRIVES}
            circuit = design.executed_on(moved(device, own)).nominal()
            if device.has_pulses:
                return circuit
            qubit, mode = (math.tau * steps.get(f"{x}_detuning", 0.0) for x in _DRIVES)
            if qubit or mode:  # The device's δ lowers the energy of |0⟩, where Z is 1.
                circuit = detune(circuit, device, qubit=-qubit, oscillator=mode)
        return circuit.miscalibrated(*(steps.get(f"{line}_gain", 0.0) for line in _DRIVES))

    def _parameters(self) -> Iterator[Parameter]:
        device = self._device
        for line in _DRIVES:
            gain = 1.0 if device is None else getattr(device, f"{line}_gain")
            yield Parameter(f"{line}_gain", gain, _DRIFT * gain, -gain / 2, gain / 2)
        duration = self._design.resources.duration
        if device is None or not duration:
            return
        for line, time in zip(_DRIVES, (10 * device.rotation_time, duration), strict=True):
            if time:
                key = f"{line}_detuning"
                yield Parameter(key, getattr(device, key), _DETUNING_PHASE / (math.tau * time))
        if device.chi is not None:
            yield from _of_pulses(device, device.chi, self._design.resources.largest_displacement)
        for key in RATES:
            stated = parameter_of(device, key) or 0.0
            rate = 1 / stated if key in LIFETIMES else stated
            yield Parameter(key, stated, max(rate, _LEAST_EVENTS / duration), -rate, is_noise=True)
        for key in ("initial_excited", "qubit_thermal")[: 1 + device.has_pulses]:
            yield self._share(key)

    def _share(self, key: str) -> Parameter:
        share = getattr(self._device, key, 0.0)
        return Parameter(key, share, _TYPICAL_SHARE, -share, LARGEST_SHARE - share, is_noise=True)


def _of_pulses(device: Device, chi: float, radius: float | None) -> Iterator[Parameter]:
    for key, value in (("chi", chi), ("anharmonicity", device.anharmonicity)):
        if value is not None:
            yield Parameter(key, value, _DRIFT * abs(value), -abs(value) / 2, abs(value) / 2)
    # At the largest radius, so much shifts the frequency as a typical error in χ does.
    typical = _DRIFT * abs(chi) / (2 * max(radius or 0.0, 3.0) ** 2)
    for key in ("chi_prime", "kerr"):
        yield Parameter(key, getattr(device, key), typical)


def _with_every_lifetime(device: Device | None) -> Device | None:
    """The same device with no lifetime left out, so that each can be shortened."""
    if device is None:
        return None
    device = moved(device, {})
    missing: dict[str, Any] = {
        key: Seconds(_ENDLESS) for key in LIFETIMES if getattr(device, key) is None
    }
    if "qubit_t2" in missing:
        missing["qubit_t2"] = Seconds(2 * (device.qubit_t1 or _ENDLESS))
    return device.replace(**missing)
