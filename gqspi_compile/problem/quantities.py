"""Numbers with physical units, such as `"10 nm"`. Pint is loaded only when a unit is met."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

from ..errors import InputError, quote
from ..files.numbers import MAX_LENGTH, to_number
from ..files.quantity_text import split_quantity
from ..files.spellings import SUPERSCRIPTS

_NAME = r"(?:[^\W\d]|°)+"
_FACTOR = rf"{_NAME}(?:\s*(?:\^|\*\*)\s*-?\d(?:\.\d)?)?"
_UNIT = re.compile(rf"{_FACTOR}(?:\s*[*/·\s]\s*{_FACTOR}){{0,7}}")
"""Products and small powers of names. Nothing else reaches Pint's parser, which can compute."""

_IMAGINARY = re.compile(r"(?<![a-z])([ij])(?![a-z])", re.IGNORECASE)


def is_quantity(value: object) -> bool:
    """Whether `value` is a Pint quantity, from any registry."""
    return hasattr(value, "magnitude") and hasattr(value, "units")


def split_unit(value: Any) -> tuple[Any, str]:
    """A value's number, less any uncertainty, and its unit, which is empty if it has none."""
    if is_quantity(value):
        return value.magnitude, format(value.units, "~C")
    if isinstance(value, str) and len(value) <= MAX_LENGTH:
        return split_quantity(value)
    return value, ""


def is_complex_text(value: object) -> bool:
    """Whether `value` is a text with an imaginary unit, such as `0.3+0.2j`."""
    return isinstance(value, str) and bool(_IMAGINARY.search(value))


def to_complex(value: Any, kappa: float | None = None) -> complex:
    """A number, or a text such as `0.3+0.2j`, whose parts may be plain arithmetic."""
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, complex):
        return complex(to_number(value.real), to_number(value.imag))
    if not is_complex_text(value):
        return complex(to_number(value, kappa=kappa))
    text = value.strip().replace("−", "-")
    if re.fullmatch(r"\([^()]*[ij]\s*\)", text):
        text = text[1:-1].strip()
    if text[-1] not in "ij":
        raise InputError(f"must be written like 0.3+0.2j, but was {quote(value)}")
    start = _last_term(text)
    real, imaginary = text[:start].strip(), text[start:-1].strip().removesuffix("*")
    imaginary += "1" * (imaginary in ("", "+", "-"))
    if "/" in re.sub(r"\(.*\)", "", imaginary):
        raise InputError(f"{quote(value)} is ambiguous; put the fraction before j in brackets")
    return complex(to_number(real or 0, kappa=kappa), to_number(imaginary, kappa=kappa))


def _last_term(text: str) -> int:
    """Where the last term of a sum starts."""
    depth = start = 0
    for index, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        follows_operand = not re.search(r"(^|[-+*/^]|[\d.][eE])\s*$", text[:index])
        if character in "+-" and depth == 0 and follows_operand:
            start = index
    return start


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=64)
def _one(unit: str) -> Any:
    """The Pint quantity that is one of `unit`."""
    text = re.sub(SUPERSCRIPTS, lambda power: f"^{power[0]}", unit)
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if not _UNIT.fullmatch(text):
        raise InputError(f"{quote(unit)} is not a unit")
    registry = _registry()
    try:
        parsed = registry.parse_units(text, as_delta=False)
        has_offset = registry.Quantity(0.0, parsed).to_root_units().magnitude != 0
    except Exception:  # Pint's faults share no base with those of its tokenizer.
        raise InputError(f"{quote(unit)} is not a known unit") from None
    if has_offset:
        raise InputError(f"{quote(unit)} is not proportional to the signal, as its zero is shifted")
    return registry.Quantity(1.0, parsed)


def check_unit(unit: str) -> None:
    """Refuse a unit that is unknown, or that no factor converts, such as °C or dB."""
    _one(unit)


def conversion(unit: str, target: str) -> float:
    """How many of `target` make one `unit`."""
    if unit == target:
        return 1.0
    given, wanted = _one(unit), _one(target)
    # Root units tell Hz from rad/s, which have one dimension and differ by 2π.
    if given.to_root_units().units != wanted.to_root_units().units:
        raise InputError(
            f"{unit} ({given.to_root_units().units:~P}) cannot be converted to the "
            f"calibration's {target} ({wanted.to_root_units().units:~P})"
        )
    # Rounded, so that 1 µm is exactly 1000 nm and a value on a band's edge stays on it.
    return float(f"{given.to(wanted.units).magnitude:.15g}")
