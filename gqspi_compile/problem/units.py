"""The units in which a user types and reads the signal.

Inside the product a value is always β, or α for a complex signal. Only the edges convert.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ..arrays import Values
from ..errors import InputError, one_line, quote
from ..files.numbers import to_number
from ..signals import SignalKind
from .quantities import check_unit, conversion, is_complex_text, is_quantity, split_unit, to_complex

LETTERS = {"alpha": "α", "beta": "β"}
"""The symbols of the signal, by their names."""
_INTERNAL = "internal"


def spelled_out(text: str) -> str:
    """`text` with alpha for α and beta for β."""
    for name, letter in LETTERS.items():
        text = text.replace(letter, name)
    return text


def internal(value: Any) -> dict[str, Any]:
    """Mark a `Problem`'s argument as being in β or α already, whatever the problem's units."""
    return {_INTERNAL: value}


@dataclass(frozen=True)
class Units:
    """Converts between the numbers that a user sees and the values that the product holds.

    A value is `scale` times the number shown. The scale is negative for α = −β/√2, which reverses
    intervals. `unit` is empty unless there is a calibration.

    >>> units = gq.Problem(calibration="2 nm", band=("1 nm", "3 nm"), kappa=0.3, degree=2).signal_units
    >>> round(units.parse("0.002 um"), 4)
    -1.4142
    >>> units.format(-(2**0.5))
    '2 nm'
    """  # noqa: E501

    symbol: str = "β"
    scale: float = 1.0
    unit: str = ""
    is_complex: bool = False

    @classmethod
    def of(cls, kind: SignalKind, units: str | None, calibration: str | None) -> "Units":
        """The units that a problem's `units` and `calibration` state."""
        if not kind.translates or (units != "alpha" and calibration is None):
            return cls(kind.symbol, is_complex=kind.is_complex)
        per_alpha = 1.0 if kind.is_complex else kind.value_per_amplitude
        if calibration is None:
            return cls("α", per_alpha, "", kind.is_complex)
        number, unit = split_unit(calibration)
        return cls("signal", per_alpha / to_number(number), unit, kind.is_complex)

    @property
    def is_plain(self) -> bool:
        """Whether the numbers shown are the values themselves."""
        return self.scale == 1 and not self.unit

    @property
    def label(self) -> str:
        """For an axis of values."""
        return self.symbol + f" ({self.unit})" * bool(self.unit)

    @property
    def size_label(self) -> str:
        """For an axis of what bands and range describe: the size, if the signal is complex."""
        if not self.is_complex:
            return self.label
        return f"|{self.symbol}|" + f" ({self.unit})" * bool(self.unit)

    def to_internal(self, numbers: Any) -> Any:
        """The values of numbers that are in the unit shown."""
        return numbers if self.scale == 1 else numbers * self.scale + 0.0  # No negative zero.

    def from_internal(self, values: Any) -> Any:
        """The numbers to show for values."""
        return values if self.scale == 1 else values / self.scale + 0.0

    def interval(self, low: float, high: float) -> tuple[float, float]:
        """The numbers to show for an interval of values, the lower first."""
        first, second = sorted((self.from_internal(low), self.from_internal(high)))
        return first, second

    def width(self, width: float) -> float:
        """The number to show for a distance between values, such as a guard."""
        return width / abs(self.scale)

    def format(self, value: complex, digits: int = 6) -> str:
        """A value as text, with its unit."""
        return self._with_unit(f"{self.from_internal(value):.{digits}g}")

    def format_interval(self, low: float, high: float, digits: int = 6) -> str:
        """An interval of values as text, with its unit."""
        first, second = self.interval(low, high)
        return self._with_unit(f"[{first:.{digits}g}, {second:.{digits}g}]")

    def format_width(self, width: float, digits: int = 6) -> str:
        """A distance between values as text, with its unit."""
        return self._with_unit(f"{self.width(width):.{digits}g}")

    def _with_unit(self, text: str) -> str:
        return f"{text} {self.unit}" if self.unit else text

    def parse(self, value: Any, kappa: float | None = None) -> Any:
        """The value of a signal as it was typed: a float, or a complex for a complex signal."""
        return (
            self.parse_complex(value, kappa) if self.is_complex else self.parse_real(value, kappa)
        )

    def parse_real(self, value: Any, kappa: float | None = None) -> float:
        """The value of a real number as it was typed, such as a band's end."""
        number, unit = self._split(value)
        if isinstance(number, complex | np.complexfloating) or is_complex_text(number):
            raise InputError(f"must be a real number, but was the complex {quote(number)}")
        return float(self._converted(to_number(number, kappa=kappa), unit, value))

    def parse_width(self, value: Any, kappa: float | None = None) -> float:
        """A distance as it was typed. It is negative only if it was typed so."""
        return self.parse_real(value, kappa) * math.copysign(1, self.scale) + 0.0

    def parse_complex(self, value: Any, kappa: float | None = None) -> complex:
        """The value of a complex number as it was typed."""
        number, unit = self._split(value)
        number = to_complex(number, kappa)
        return complex(*(self._converted(part, unit, value) for part in (number.real, number.imag)))

    def parse_array(self, values: Any, unit: str | None = None) -> Values:
        """The values of a number or an array as it was given. `unit` is that of bare numbers."""
        if not isinstance(unit, str | None):
            raise InputError(f'unit must be a text such as "nm", but was {quote(unit)}')
        if is_quantity(values):
            values, unit = split_unit(values)
        elif isinstance(values, list | tuple) and any(map(is_quantity, values)):
            return np.array([self.parse_array(value) for value in values])
        try:
            numbers = np.asarray(values)
        except (TypeError, ValueError):
            raise InputError(f"must be numbers, but was {quote(values)}") from None
        if numbers.dtype.kind not in "iufc":
            items = np.asarray(values, dtype=object).ravel().tolist()
            parsed = np.array([self.parse(_in_unit(item, unit)) for item in items])
            return (parsed if parsed.imag.any() else parsed.real).reshape(numbers.shape)
        if numbers.dtype.kind == "c" and not self.is_complex:
            raise InputError("must be real, but held complex numbers, which need signal complex")
        numbers = numbers.astype(complex if numbers.dtype.kind == "c" else float)
        return np.asarray(self._converted(numbers, unit or "", values))

    def unwrapped(self, value: Any) -> tuple[Any, "Units"]:
        """An argument without the mark of `internal`, and the units in which to read it."""
        if isinstance(value, Mapping) and set(value) == {_INTERNAL}:
            return value[_INTERNAL], Units(
                "α" if self.is_complex else "β", 1.0, "", self.is_complex
            )
        return value, self

    def _split(self, value: Any) -> tuple[Any, str]:
        number, unit = split_unit(value)
        if not unit or is_quantity(value):
            return number, unit
        # Without a calibration, only a number and then a word is taken for a quantity.
        return (number, unit) if number and (self.unit or f" {unit}" in value) else (value, "")

    def _converted(self, numbers: Any, unit: str, typed: Any) -> Any:
        if unit and not self.unit:
            raise InputError(
                f"{quote(typed)} is not a number; the unit {quote(unit)} needs a calibration, "
                "the signal that displaces by α = 1"
            )
        # Zero and infinity are the same in every unit.
        if self.unit and not unit and not np.all((numbers == 0) | np.isinf(numbers)):
            raise InputError(
                f"{quote(typed)} needs a unit, such as {self.unit}, as there is a calibration"
            )
        if unit and (factor := conversion(unit, self.unit)) != 1:
            numbers = _decimal_product(numbers, factor)
        return self.to_internal(numbers)


PLAIN = Units()
"""Real values, shown as they are held."""


def _in_unit(item: Any, unit: str | None) -> Any:
    return f"{item} {unit}" if unit and not split_unit(item)[1] else item


def _decimal_product(numbers: Any, factor: float) -> Any:
    """So that 0.007 µm is the same double as 7 nm. Arrays are multiplied plainly."""
    if isinstance(numbers, float):
        return float(Decimal(repr(numbers)) * Decimal(repr(factor)))
    return numbers * factor


def to_calibration(value: Any) -> str | None:
    """A calibration in one spelling: its number, a space and its unit."""
    if value is None:
        return None
    number, unit = split_unit(value)
    if not unit or (isinstance(number, str) and not number):
        raise InputError(f'must be a number and a unit, such as "13.8 nm", but was {quote(value)}')
    size = to_number(number)
    if not 1e-100 < abs(size) < 1e100:
        raise InputError(f"must be finite and not zero, but was {quote(value)}")
    check_unit(unit)
    return f"{repr(size).removesuffix('.0')} {one_line(unit)}"
