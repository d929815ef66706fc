"""How the keys of a file combine with those that override them."""

import os
import re
from collections.abc import Mapping
from typing import Any

from ..device.description import PRESETS
from ..files.text import PathLike
from .prior_text import names_a_file
from .statement import Statement


def with_files_beside(values: Mapping[str, Any], folder: PathLike) -> dict[str, Any]:
    """`values`, with the paths of files of a prior, classes and a device taken from `folder`."""
    values = dict(values)
    if isinstance(values.get("prior"), str) and names_a_file(values["prior"]):
        values["prior"] = os.path.join(folder, values["prior"].strip())
    if isinstance(values.get("classes"), str):
        values["classes"] = os.path.join(folder, values["classes"].strip())
    device = values.get("device")
    if isinstance(device, str) and re.sub("[ _]", "-", device.strip().lower()) not in PRESETS:
        values["device"] = os.path.join(folder, device.strip())
    return values


def without_rivals(values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """`values`, less those whose place an override takes.

    A degree, a target error and own angles take each other's place, as do bands, regions and
    classes. Classes also take that of the range, the prior and the phase.
    """
    stated = {Statement.aliases.get(k, k) for k, value in overrides.items() if value is not None}
    dropped = set()
    if stated & {"degree", "target_error", "theta"}:
        dropped |= {"degree", "target_error"}
    if stated & {"bands", "regions", "classes"}:
        dropped |= {"bands", "regions", "classes"}
    if "classes" in stated and "classes" not in values:
        dropped |= {"range", "prior", "phase"}
    if "calibration" in stated:
        dropped.add("units")
    return {k: value for k, value in values.items() if Statement.aliases.get(k, k) not in dropped}
