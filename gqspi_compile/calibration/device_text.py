"""A fitted device as a TOML file: the user's own file, with its parameters replaced."""

import json
import math
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..device import Device
from ..device.quantities import Quantity, Seconds
from ..device.uncertainty import typed
from ..files.toml import key_name

_MARK = "# gqspi fit: "
"""Starts each comment that a later fit replaces."""
_SPARE_DIGITS, _LEAST_DIGITS = 2, 5
"""Past the first digit of a standard deviation, and in all. Parameters are correlated, so some of
their products are known far better than any one of them."""
_ALL_DIGITS = 12


def as_written(device: Device, sds: Mapping[str, float]) -> Device:
    """With the parameters that have `sds` rounded as its file will have them."""
    changes = {}
    for key, sd in sds.items():
        if value := getattr(device, key):
            known = math.floor(math.log10(abs(value))) - math.floor(math.log10(sd)) + 1
            changes[key] = _plain(value, max(known + _SPARE_DIGITS, _LEAST_DIGITS))
    t1, t2 = (Seconds.read(changes[key]) for key in ("qubit_t1", "qubit_t2"))
    if t2 > 2 * t1:
        changes["qubit_t2"] = _plain(2 * t1)
    return device.replace(**changes)


def device_text(device: Device, fitted: Mapping[str, Any], stated_text: str, note: str) -> str:
    """`stated_text` with the `fitted` keys set from `device`, and its uncertainty at the end.

    The text of a file that is not strict TOML, as a word processor leaves it, is not kept.
    """
    import tomlkit

    values = {key: _plain(getattr(device, key)) for key in device.to_dict() if key != "uncertainty"}
    document = tomlkit.document()
    document.update(values)
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(stated_text):
            lines = (line for line in stated_text.splitlines() if not line.startswith(_MARK))
            document = tomlkit.parse("\n".join(lines) + "\n")
    spelling = {key_name(key): key for key in document}
    document.pop(spelling.get("uncertainty", ""), None)
    for key in fitted:
        if (value := getattr(device, key)) is not None:
            document[spelling.get(key, key)] = _plain(value)
    body = tomlkit.dumps(document).strip()
    return f"{_MARK}{note}\n{body}\n\n{_uncertainty_text(device)}\n"


def _uncertainty_text(device: Device) -> str:
    """With dotted keys, so that a key which a user adds at the end is still the device's."""
    assert device.uncertainty is not None
    table = device.uncertainty.to_dict()
    sds = zip(device.uncertainty.keys, device.uncertainty.sds, strict=True)
    lines = [
        f"{_MARK}standard deviations, and their correlations. An edited parameter keeps its own.",
        f"uncertainty.undetermined = {json.dumps(table['undetermined'])}",
        *(f"uncertainty.sd.{key} = {json.dumps(_plain(typed(key, sd)))}" for key, sd in sds),
    ]
    for key, others in table["correlation"].items():
        pairs = ", ".join(f"{other} = {value}" for other, value in others.items())
        lines.append(f"uncertainty.correlation.{key} = {{ {pairs} }}")
    return "\n".join(lines)


def _plain(value: Any, digits: int = _ALL_DIGITS) -> Any:
    """As TOML holds it."""
    if isinstance(value, Quantity):
        unit, size = value.handy_unit
        return f"{float(value) / size:.{digits}g} {unit}"
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value
