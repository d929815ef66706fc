"""The unit of the values in a file of priors or classes."""

from collections.abc import Callable
from typing import Any

from ..errors import InputError
from ..files.schema import named
from ..files.source import split_source
from ..files.text import PathLike
from .quantities import conversion
from .units import Units


def read_in_units(
    read: Callable[[PathLike], Any], source: PathLike, units: Units
) -> tuple[Any, float]:
    """What `read` finds in a file, and the value of the number one in it.

    Under a calibration the file's unit must be stated, in its header or as `FILE:unit=nm`.
    """
    path, options = split_source(source)
    stated = options.pop("unit", None)
    others = ",".join(f"{key}={value}" for key, value in options.items())
    found = read(f"{path}:{others}" if others else path)
    if not units.unit:
        if stated:
            raise InputError(
                f"{path}: unit={stated} needs a calibration, the signal that displaces by α = 1"
            )
        return found, units.scale
    unit = stated or getattr(found.reading, "unit", None)
    if not unit:
        raise InputError(
            f"{path}: its values need a unit, as there is a calibration; put one in the header, "
            f'as in "signal ({units.unit})", or after the name, as in "{path}:unit={units.unit}"'
        )
    return found, units.scale * named(path, conversion, unit, units.unit)
