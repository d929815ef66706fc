"""A device's parameters as numbers that a fit, or a check of its uncertainty, can move."""

from collections.abc import Mapping
from typing import Any

from ..circuit import decay_per_second
from ..device import Device
from ..device.fields import LARGEST_SHARE
from ..device.uncertainty import FIGURES, typed

LIFETIMES = ("oscillator_t1", "qubit_t1", "qubit_t2")
RATES = (*LIFETIMES, "oscillator_dephasing", "heating_rate")
"""What sets a rate of noise. A lifetime is one over its rate."""
SHARES = ("qubit_thermal", "initial_excited", "readout_0_as_1", "readout_1_as_0")
LEAST_RATE = 1e-9
"""One over the longest lifetime that a device file allows."""


def parameter_of(device: Device, key: str) -> float | None:
    """In seconds and hertz. The white dephasing is given even where it comes from a T₂."""
    if key == "oscillator_dephasing":
        return decay_per_second(device).dephasing
    value = getattr(device, key)
    return None if value is None else float(value)


def moved(device: Device, steps: Mapping[str, float]) -> Device:
    """The device with parameters moved by these steps, as far as they can go, and no uncertainty.

    A lifetime T moves as its rate does, by −step/T², since errors are linear in rates. The white
    dephasing moves only by a step of its own.
    """
    values: dict[str, float] = {}
    for key in FIGURES:
        if (value := parameter_of(device, key)) is None:
            continue
        step = steps.get(key, 0.0)
        if key in LIFETIMES:
            values[key] = 1 / max((1 - step / value) / value, LEAST_RATE) if step else value
        elif key in SHARES:
            values[key] = min(max(value + step, 0.0), LARGEST_SHARE)
        elif key in RATES:
            values[key] = max(value + step, 0.0)
        else:
            values[key] = value + step
    if {"qubit_t1", "qubit_t2"} <= values.keys():
        values["qubit_t2"] = min(values["qubit_t2"], 2 * values["qubit_t1"])
    changes: dict[str, Any] = {key: typed(key, value) for key, value in values.items()}
    return device.replace(**changes, oscillator_t2=None, uncertainty=None)
