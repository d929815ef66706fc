"""What each miscalibration would cost, so that a lab knows what to calibrate first."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..circuit import ECD, Circuit
from ..device import Device
from ..passes import detune
from ..passes.noise import decay_per_second, duration
from ..printing import hertz
from .variants import Variant, Variants

DRIVE_OFFSET = 0.02
"""About what one round of calibration leaves in a drive's amplitude."""
DETUNING_PHASE = 0.1
"""Radians. A detuning is tried at a round frequency that winds up about this much in one shot."""
T2_OFFSET = 0.1
"""About how well a T₂ is known, and how far it drifts within a day."""
_SMALL_DIFFERENCE = 0.5
"""Of 1/T₂. Where less is left for the dephasing, it is known at least twice as badly as T₂ is."""
_ROUND_NUMBERS = (1, 2, 5, 10)


@dataclass(frozen=True)
class CalibrationCost:
    """What one miscalibration adds to the error at perfect calibration, with its worse sign.

    `key` is rotation, kick, qubit_detuning or oscillator_detuning, and `label` names it for a
    reader. `offset` is a share of the amplitude or a frequency in hertz, and `text` states it.
    """

    key: str
    label: str
    offset: float
    text: str
    added_error: float


_Trial = tuple[str, str, float, str, Callable[[float], Circuit]]
"""The first four fields of a `CalibrationCost`, and the circuit at a signed offset."""


def calibration_costs(variants: Variants, device: Device) -> tuple[CalibrationCost, ...]:
    """The cost of each drive's amplitude and frequency being off, under all of the device's noise.

    A small offset's cost grows as its square where the design was tuned to the device.
    """
    trials = list(_trials(variants.circuit, device))
    runs = {
        (key, sign): Variant(circuit_at(sign * offset))
        for key, _, offset, _, circuit_at in trials
        for sign in (1, -1)
    }
    errors = variants.errors("miscalibrations", runs)
    return tuple(
        CalibrationCost(
            key, label, offset, text, max(errors[key, 1], errors[key, -1]) - variants.reference
        )
        for key, label, offset, text, _ in trials
    )


def t2_cost(variants: Variants, device: Device) -> float | None:
    """What a shorter `oscillator_t2` would add to the error of waveforms.

    None unless the dephasing is the small difference between 1/T₂ and what else explains it,
    and was not fitted itself.
    """
    if not device.has_pulses or device.oscillator_t2 is None:
        return None
    if device.uncertainty is not None and "oscillator_dephasing" in device.uncertainty.keys:
        return None
    if decay_per_second(device).dephasing * device.oscillator_t2 > _SMALL_DIFFERENCE:
        return None
    shorter = device.replace(oscillator_t2=device.oscillator_t2 * (1 - T2_OFFSET))
    return variants.error(Variant(variants.circuit, decay_per_second(shorter))) - variants.reference


def _seconds(circuit: Circuit, device: Device) -> tuple[float, float]:
    """Of a shot outside the echoed gates, and in all."""
    if (schedule := circuit.schedule) is not None:
        echoed = sum(last - first for first, last in schedule.gates) * schedule.dt
        return schedule.duration - echoed, schedule.duration
    times = [(duration(op, device), isinstance(op, ECD)) for op in circuit.gates]
    return sum(time for time, echoed in times if not echoed), sum(time for time, _ in times)


def _trials(circuit: Circuit, device: Device) -> Iterator[_Trial]:
    share = f"±{DRIVE_OFFSET:.0%}"
    yield "rotation", "qubit pulses", DRIVE_OFFSET, share, lambda by: circuit.miscalibrated(by, 0)
    yield "kick", "kicks", DRIVE_OFFSET, share, lambda by: circuit.miscalibrated(0, by)
    unechoed, whole = _seconds(circuit, device)
    if unechoed:
        yield (
            "qubit_detuning", "qubit frequency", *_detuning_for(unechoed),
            lambda by: detune(circuit, device, qubit=math.tau * by),
        )  # fmt: skip
    if whole:
        yield (
            "oscillator_detuning", "oscillator frequency", *_detuning_for(whole),
            lambda by: detune(circuit, device, oscillator=math.tau * by),
        )  # fmt: skip


def _detuning_for(seconds: float) -> tuple[float, str]:
    """In hertz, and as text."""
    exact = DETUNING_PHASE / (math.tau * seconds)
    decade = 10.0 ** math.floor(math.log10(exact))
    rounded = decade * min(
        _ROUND_NUMBERS, key=lambda number: abs(math.log(number * decade / exact))
    )
    return rounded, f"±{hertz(rounded)}"
