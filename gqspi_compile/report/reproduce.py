"""The commands that make a design again. Each is read back, and shown only if it is true."""

import math
import re
import shlex
from typing import Any

from ..design import Design
from ..device import Device
from ..device.description import PRESETS
from ..errors import InputError
from ..problem import Problem
from ..problem.statement import FIELDS_IN_UNITS
from ..problem.units import Units

_FROM_FILE = "gqspi compile DESIGN.json -o again.json"
"""For what no flag can hold, such as a table of values or a lab's own device."""
_LONGEST_COMMAND = 4000
_DIGITS = (15, 17)
"""Fifteen undo the rounding of a change of units, and so give back a number as it was typed."""
_SIGNAL_IN_PRIOR = re.compile(r"(?<=[:,])-?[\d.]+(?:e[-+]?\d+)?")
"""In `gaussian:MEAN,SD` and `values:A@WEIGHT,B@WEIGHT`, the numbers that are signals."""
_SEARCH_KEYS = (
    "degree", "target_error", "max_kick", "max_false_alarm", "protocol", "method", "effort",
)  # fmt: skip
"""What only steers a search, and so is refused beside given angles."""

Flags = dict[str, Any]
"""By option: its text, or for a range a pair of texts, or for bands a list of pairs."""


def _typed(number: float, units: Units, digits: int) -> str:
    text = repr(number) if units.is_plain else f"{number:.{digits}g}"
    return f"{text} {units.unit}" if units.unit and math.isfinite(number) else text


def _prior_text(plain: Any) -> str | None:
    """A prior as `--prior` spells it. A table of densities or samples has no such spelling."""
    if isinstance(plain, str):
        return plain
    if "values" not in plain or not isinstance(plain.get("rest", ""), str):
        return None
    pairs = zip(plain["values"], plain["weights"], strict=True)
    items = [repr(value) if weight == 1 else f"{value!r}@{weight!r}" for value, weight in pairs]
    return "values:" + ",".join([*items, f"rest={plain['rest']}"] if "rest" in plain else items)


def _signal_flag(problem: Problem, key: str, digits: int) -> Any:
    """A field that holds signals, in the user's units. None if it has no spelling as a flag."""
    units, value = problem.signal_units, getattr(problem, key)

    def pair(interval: tuple[float, float]) -> list[str]:
        return [_typed(end, units, digits) for end in units.interval(*interval)]

    if key == "bands":
        return list(map(pair, value))
    if key == "range":
        return pair(value)
    if key == "offset":
        return _typed(units.from_internal(value), units, digits)
    if isinstance(value, float):
        return _typed(units.width(value), units, digits)
    if key == "prior" and (text := _prior_text(value.scaled(1 / units.scale).to_plain())):
        return _SIGNAL_IN_PRIOR.sub(lambda found: _typed(float(found[0]), units, digits), text)
    return None


def _flags(problem: Problem, digits: int) -> Flags:
    flags: Flags = {}
    for key, value in problem.to_dict().items():
        if key in FIELDS_IN_UNITS:
            flags[key] = _signal_flag(problem, key, digits)
        elif key == "device":
            flags[key] = next(
                (name for name in PRESETS if Device.load(name) == problem.device), None
            )
        elif isinstance(value, list):
            flags[key] = ",".join(map(str, value))
        else:
            flags[key] = str(value).lower() if isinstance(value, bool) else str(value)
    return flags


def _states(flags: Flags, problem: Problem) -> bool:
    try:
        return None not in flags.values() and Problem(**flags) == problem
    except InputError:
        return False


def _command(problem: Problem) -> str | None:
    spellings = (_flags(problem, digits) for digits in _DIGITS)
    if (flags := next((each for each in spellings if _states(each, problem)), None)) is None:
        return None
    options = [["--band", *band] for band in flags.pop("bands", ())]
    for key, value in flags.items():
        options.append([f"--{key.replace('_', '-')}", *(value if key == "range" else [value])])
    command = " \\\n  ".join(["gqspi compile -o design.json", *map(shlex.join, options)])
    return command if len(command) <= _LONGEST_COMMAND else None


def command_for(problem: Problem) -> str:
    """The command that compiles the problem again."""
    return _command(problem) or _FROM_FILE


def command_from_angles(design: Design) -> str | None:
    """The command that builds the same circuit from its angles, with no search.

    None for free kicks, for a design that was given its angles anyway, where flags cannot hold the
    problem, and on a device with pulses, as angles do not say how far each gate displaces.
    """
    problem, angles = design.problem, design.own_angles
    if angles is None or problem.theta is not None or design.executed.pulsed_on is not None:
        return None
    stated = {key: value for key, value in problem.to_dict().items() if key not in _SEARCH_KEYS}
    try:
        return _command(Problem(**stated | angles))
    except InputError:
        # The page stands without this command, and must not fail for want of it.
        return None
