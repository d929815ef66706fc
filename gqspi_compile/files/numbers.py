"""Numbers as physicists type and paste them: plain arithmetic in pi and kappa."""

import math
import numbers
import re
import unicodedata

from ..errors import InputError, quote
from .quantity_text import central_value
from .spellings import FIRST_GROUP, SIGN, SUPERSCRIPTS

MAX_LENGTH = 200
MAX_NESTING = 20

_FRACTION = re.compile("[¼-¾⅐-⅞]")
_SYMBOLS = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("\u200b\ufeff", "")
    | {"∞": "inf"}
)
_TOKEN = re.compile(
    r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[a-z_]+|\*\*|[-+*/^()πκ√])\s*"
)
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+(e[-+]?[0-9]+)?")
_THOUSANDS = re.compile(rf"{SIGN}{FIRST_GROUP},[0-9]{{3}}")
_SUM_OR_UNCERTAINTY = re.compile(
    r"[0-9.]\s*\+-\s*[0-9.]|[0-9.]\s*\+\s*[0-9.]+\s*/\s*-[0-9.]|[0-9.] \+[0-9.]+ -[0-9.]"
)
"""40 +- 5, 40 +5/-3 and 40 +5 -3 are sound arithmetic, and are also how uncertainties are typed."""
_CONSTANTS = {"pi": math.pi, "π": math.pi, "inf": math.inf, "infinity": math.inf}


def to_number(value: object, *, kappa: float | None = None) -> float:
    """A real number, or a text of arithmetic, as a float. Infinity passes and NaN does not.

    As in print, juxtaposition binds tighter than division: `π/8κ` is π/(8κ). A number with an
    uncertainty, such as `0.25(3)` or `0.25 ± 0.03`, is its central value.
    """
    if getattr(value, "shape", None) == ():
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise InputError(f"must be a number, but was {quote(value)}")
    try:
        result = _Parser(value, kappa).result() if isinstance(value, str) else float(value)
    except OverflowError:
        shown = quote(value) if isinstance(value, str) else "the value"
        raise InputError(f"{shown} is too large to be a number") from None
    except ZeroDivisionError:
        raise InputError(f"{quote(value)} divides by zero") from None
    if math.isnan(result):
        raise InputError(f"must be a number, but {quote(value)} is NaN")
    return result


def _plain(text: str) -> str:
    if re.search(f"[0-9] ?{_FRACTION.pattern}", text):
        raise InputError(f"{quote(text)} could be a sum or a product; write it with + or *")
    typed = text
    text = re.sub(SUPERSCRIPTS, lambda power: f"^({power[0]})", text)
    text = _FRACTION.sub(lambda fraction: f"({fraction[0]})", text)
    text = unicodedata.normalize("NFKC", text).translate(_SYMBOLS).lower()
    text = central_value(text).strip()
    if _SUM_OR_UNCERTAINTY.search(text) or re.search("[₊₋]", typed):
        raise InputError(
            f"{quote(typed)} could be a sum or an uncertainty; give one number, or write the "
            "uncertainty with ±"
        )
    if _THOUSANDS.fullmatch(text):
        raise InputError(
            f"{quote(text)} is ambiguous; write {text.replace(',', '.')} or {text.replace(',', '')}"
        )
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def _unless_overflowed(result: float, *operands: float) -> float:
    if math.isinf(result) and all(map(math.isfinite, operands)):
        raise OverflowError
    return result


class _Parser:
    """Recursive descent over floats, so that no input can run code or build a huge integer."""

    def __init__(self, text: str, kappa: float | None) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"{quote(text)} is longer than the limit of {MAX_LENGTH} characters")
        self.text, self.kappa, self.depth = text, kappa, 0
        plain = _plain(text)
        if _TOKEN.sub("", plain):
            raise self.malformed()
        self.tokens = ["", *reversed(_TOKEN.findall(plain))]

    def malformed(self) -> InputError:
        return InputError(f"{quote(self.text)} is not a number or plain arithmetic in pi and kappa")

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in wanted else ""

    def result(self) -> float:
        value = self.sum()
        if self.tokens[-1]:
            raise self.malformed()
        return value

    def sum(self) -> float:
        value = self.product()
        while sign := self.take("+", "-"):
            term = self.product()
            value = _unless_overflowed(value + term if sign == "+" else value - term, value, term)
        return value

    def product(self) -> float:
        value = self.juxtaposition()
        while operator := self.take("*", "/"):
            other = self.juxtaposition()
            value = _unless_overflowed(
                value * other if operator == "*" else value / other, value, other
            )
        return value

    def juxtaposition(self) -> float:
        value = self.power()
        while self.tokens[-1] in ("pi", "π", "kappa", "κ", "(", "sqrt", "√"):
            other = self.power()
            value = _unless_overflowed(value * other, value, other)
        return value

    def power(self) -> float:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"{quote(self.text)} nests deeper than the limit of {MAX_NESTING}")
        if sign := self.take("+", "-"):
            value = self.power() if sign == "+" else -self.power()
        else:
            value = self.real_power(self.atom(), 0.5) if self.take("sqrt", "√") else self.atom()
            if self.take("**", "^"):
                value = self.real_power(value, self.power())
        self.depth -= 1
        return value

    def real_power(self, base: float, exponent: float) -> float:
        value = base**exponent
        if isinstance(value, complex):
            raise InputError(f"{quote(self.text)} is not a real number")
        return value

    def atom(self) -> float:
        if self.take("("):
            value = self.sum()
            if not self.take(")"):
                raise self.malformed()
            return value
        if self.take("kappa", "κ"):
            if self.kappa is None:
                raise InputError(f"{quote(self.text)} uses kappa, which has no value here")
            return self.kappa
        if self.take("nan"):
            return math.nan
        if name := self.take(*_CONSTANTS):
            return _CONSTANTS[name]
        if not re.match("[0-9.]", self.tokens[-1]):
            raise self.malformed()
        return _unless_overflowed(float(self.tokens.pop()))
