"""Simulated shots as an instrument saves them: I and Q in an HDF5 file, with references."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Complexes, Reals
from ..device import Device
from ..errors import InputError
from ..files.atomic import write_atomically
from ..files.formats.datasets import REFERENCES
from ..files.text import PathLike

REFERENCE_SHOTS = 5000
"""Of each state. They give a readout error of 1% to about a seventh of itself."""
MAX_READINGS = 10_000_000
"""A file of 80 MB."""
_CLOUDS = np.array([-3 - 4j, 3 + 4j])
"""In widths of a cloud. Ten apart, they add no error to the device's own readout errors."""


def check_size(rows: int, shots: int) -> None:
    """Refuse, before any simulation, a file that would be too large."""
    if rows * shots > MAX_READINGS:
        raise InputError(
            f"{rows:,} rows of {shots:,} shots are past the limit of {MAX_READINGS:,} shots in a "
            "simulated file; take fewer"
        )


def reference_chances(device: Device | None) -> Reals:
    """The chance of reading 1 at rest, and after a perfect flip."""
    if device is None:
        return np.array([0.0, 1.0])
    excited = np.array([device.initial_excited, 1 - device.initial_excited])
    return excited * (1 - device.readout_1_as_0) + (1 - excited) * device.readout_0_as_1


def write_readings(
    path: PathLike,
    reads_one: Reals,
    shots: int,
    device: Device | None,
    rng: np.random.Generator,
    *,
    axes: Mapping[str, np.ndarray] | None = None,
    attributes: Mapping[str, Any] | None = None,
    unit: str = "",
) -> None:
    """Write `I` and `Q` as [row, shot], and the same under `reference_0` and `reference_1`.

    `reads_one` is each row's chance of reading 1, with the readout errors. `axes` are further
    arrays with a value for each row, in `unit`.
    """
    import h5py

    def drawn(chances: Reals, count: int) -> Complexes:
        bits = rng.random((len(chances), count)) < chances[:, None]
        noise = rng.normal(size=bits.shape) + 1j * rng.normal(size=bits.shape)
        return _CLOUDS[bits.astype(int)] + noise

    check_size(len(reads_one), shots)
    zero, one = drawn(reference_chances(device), REFERENCE_SHOTS)
    groups = {"": drawn(reads_one, shots), f"{REFERENCES[0]}/": zero, f"{REFERENCES[1]}/": one}
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        for group, points in groups.items():
            file[f"{group}I"] = points.real.astype(np.float32)
            file[f"{group}Q"] = points.imag.astype(np.float32)
        for name, values in (axes or {}).items():
            file[name] = values
            if unit:
                file[name].attrs["units"] = unit
        file.attrs.update({"simulated": "by gqspi-compile", **(attributes or {})})
    write_atomically(path, content.getvalue())
