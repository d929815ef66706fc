"""What a device's keys must satisfy together. Each rule takes the values, by key."""

import math
from collections.abc import Mapping
from typing import Any

from ..errors import FieldError

Keys = Mapping[str, Any]

NEEDED_WITH_CHI = ("max_displacement", "displacement_time", "sample_time")
ONLY_WITH_CHI = (
    *NEEDED_WITH_CHI,
    "chi_prime",
    "kerr",
    "echo",
    "qubit_thermal",
    "oscillator_full_scale",
    "qubit_full_scale",
    "anharmonicity",
    "oscillator_gain",
    "qubit_gain",
    "oscillator_detuning",
    "qubit_detuning",
    "timing_grid",
    "shortest_instruction",
)
_LEFT_OUT = {"echo": "auto", "oscillator_gain": 1, "qubit_gain": 1}
"""The values of those keys that are neither None nor zero when they are not given."""
LARGEST_NONLINEARITY = 0.02
"""Of χ′ or K, as a share of χ. Past it, the few photons of the smallest useful radius
already shear the oscillator by more than the paths can close under. Cavities have 0.005 or less."""
MAX_SAMPLES = 1_000_000
"""Of a waveform: a millisecond at a nanosecond a sample, as long as the best cavities live."""
LEAST_ECHO_SAMPLES = 8
"""Of a qubit pulse. With fewer, the shapes of the longer echoes are lost."""
LARGEST_PULSE_TURN = 1.0
"""χ times a pulse's length, in radians. The gate needs pulses that are quick beside 1/χ."""
LARGEST_DETUNING = 0.05
"""In cycles a sample. A drive that is held for each sample then loses 0.4%, which is made up."""
LEAST_ANHARMONICITY = 1e6
"""In hertz. Transmons have a hundred times this, so a smaller one has the wrong unit."""
_ROUNDING = 1e-9
"""A value that a change of unit has moved this share past its limit is at that limit."""


def check(keys: Keys) -> None:
    _check_lifetimes(keys)
    if keys["chi"] is None:
        _check_gate_level(keys)
    else:
        _check_pulse_keys(keys)
        _check_pulse_sizes(keys)
        _check_lines(keys)
        _check_grid(keys)


def refused_with_chi(keys: Keys) -> dict[str, str]:
    """Those of the given keys that a device with pulses would ignore, each with the reason."""
    cases = (
        ("entangler_time", keys["entangler_time"] is not None, "gate times follow from the pulses"),
        ("turn_per_gate", keys["turn_per_gate"], "the pulse builder works out each gate's turn"),
        ("kick_scale", keys["kick_scale"] != 1, "oscillator_full_scale sets the drive's scale"),
    )
    return {key: reason for key, is_given, reason in cases if is_given}


def _check_lifetimes(keys: Keys) -> None:
    if keys["oscillator_t2"] is not None and keys["oscillator_dephasing"] is not None:
        raise FieldError(
            "oscillator_dephasing",
            "oscillator_t2 and oscillator_dephasing both set the oscillator's dephasing; give one",
        )
    for part in ("oscillator", "qubit"):
        t1, t2 = keys[f"{part}_t1"], keys[f"{part}_t2"]
        if t1 is not None and t2 is not None and t2 > 2 * t1 * (1 + _ROUNDING):
            raise FieldError(
                f"{part}_t2",
                f"{part}_t2 must be at most twice {part}_t1, {2 * t1:g} s, but was {t2:g} s",
            )


def _check_gate_level(keys: Keys) -> None:
    if ignored := [key for key in ONLY_WITH_CHI if keys[key] and keys[key] != _LEFT_OUT.get(key)]:
        raise FieldError(
            ignored[0],
            f"{', '.join(ignored)} would be ignored without chi; give chi, the dispersive shift, "
            "to describe a device with pulses",
        )
    if (table := keys["entangler_time"]) is None:
        raise FieldError("entangler_time", "entangler_time is required, unless chi is given")
    largest = table[-1][0]
    if len(table) > 1 and (keys["max_kick"] is None or keys["max_kick"] > largest):
        raise FieldError(
            "max_kick",
            f"max_kick must be given and at most {largest:g}, the last kick in entangler_time",
        )


def _check_pulse_keys(keys: Keys) -> None:
    if missing := [key for key in NEEDED_WITH_CHI if keys[key] is None]:
        verb = "is" if len(missing) == 1 else "are"
        raise FieldError("chi", f"{', '.join(missing)} {verb} required with chi")
    if keys["entangler"] != "ecd":
        raise FieldError(
            "entangler", f"entangler must be 'ecd' with chi, but was {keys['entangler']!r}"
        )
    for key, reason in refused_with_chi(keys).items():
        raise FieldError(key, f"{key} would be ignored with chi, as {reason}; leave it out")
    if keys["qubit_thermal"] and keys["qubit_t1"] is None:
        raise FieldError(
            "qubit_thermal", "qubit_thermal would be ignored without qubit_t1, which sets its rate"
        )


def _check_pulse_sizes(keys: Keys) -> None:
    chi, step = abs(keys["chi"]), keys["sample_time"]
    if chi == 0:
        raise FieldError("chi", "chi must not be zero, as no pulse could then make a kick")
    for key in ("chi_prime", "kerr"):
        if abs(keys[key]) > LARGEST_NONLINEARITY * chi:
            raise FieldError(
                key,
                f"{key} is so large that a gate's paths cannot close: it must be at most "
                f"{LARGEST_NONLINEARITY:.0%} of chi, {LARGEST_NONLINEARITY * chi:g} Hz, in size, "
                f"but was {keys[key]:g} Hz",
            )
    for key in ("signal_time", "displacement_time", "rotation_time"):
        if keys[key] > MAX_SAMPLES * step:
            raise FieldError(
                key,
                f"{key} would pass a waveform's limit of {MAX_SAMPLES:,} samples, which is "
                f"{MAX_SAMPLES * step:.3g} s at this sample_time",
            )
    is_coarse = keys["rotation_time"] < LEAST_ECHO_SAMPLES * step * (1 - _ROUNDING)
    if keys["echo"] not in ("auto", "plain") and is_coarse:
        raise FieldError(
            "echo",
            f"a {keys['echo']} echo needs a rotation_time of at least {LEAST_ECHO_SAMPLES} times "
            "sample_time",
        )
    longest = LARGEST_PULSE_TURN / (2 * math.pi * chi)
    for key in ("displacement_time", "rotation_time"):
        if keys[key] < step * (1 - _ROUNDING):
            raise FieldError(
                key, f"{key} must be at least sample_time, {step:g} s, but was {keys[key]:g} s"
            )
    for key in ("displacement_time", "rotation_time", "timing_grid", "shortest_instruction"):
        if (keys[key] or 0) > longest:
            raise FieldError(
                key,
                f"{key} must be at most {longest:.3g} s, for the pulse to be quick beside a chi of "
                f"{chi:g} Hz, but was {keys[key]:g} s",
            )


def _check_lines(keys: Keys) -> None:
    anharmonicity = keys["anharmonicity"]
    if anharmonicity is not None and abs(anharmonicity) < LEAST_ANHARMONICITY:
        raise FieldError(
            "anharmonicity",
            f"anharmonicity must be at least {LEAST_ANHARMONICITY / 1e6:g} MHz in size, but was "
            f"{anharmonicity:g} Hz; for a qubit of two levels, leave it out",
        )
    largest = LARGEST_DETUNING / keys["sample_time"]
    for key in ("oscillator_detuning", "qubit_detuning"):
        if abs(keys[key]) > largest * (1 + _ROUNDING):
            raise FieldError(
                key,
                f"{key} must be at most {largest:g} Hz in size at this sample_time, but was "
                f"{keys[key]:g} Hz; it is the true frequency less the carrier, so move the carrier",
            )


def _check_grid(keys: Keys) -> None:
    grid, step = keys["timing_grid"], keys["sample_time"]
    if grid is not None and abs(grid / step - max(1, round(grid / step))) > 1e-6:
        raise FieldError(
            "timing_grid",
            f"timing_grid must be a whole number of times sample_time, {step:g} s, but was "
            f"{grid:g} s",
        )
