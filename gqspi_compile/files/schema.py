"""The base of every validated record, and the one grammar of its error messages."""

import unicodedata
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from ..errors import FieldError, InputError, check_keys, quote
from .numbers import to_number
from .toml import TomlFile

_YES_OR_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Record(BaseModel):
    """Immutable, keyword-only, and strict about unknown keys. Raises `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    aliases: ClassVar[Mapping[str, str]] = {}

    def __init__(self, /, **values: Any) -> None:
        check_keys(values, [*type(self).model_fields, *self.aliases])
        named: dict[str, Any] = {}
        for key, value in values.items():
            name = self.aliases.get(key, key)
            if name in named:
                raise FieldError(key, f"{name} is given twice, once as {key}")
            named[name] = value
        try:
            super().__init__(**named)
        except ValidationError as error:
            raise _explained(error) from None

    @classmethod
    def _from_file(cls, file: TomlFile, values: Mapping[str, Any], **overrides: Any) -> Self:
        """Build from a file's `values`, and name the file and line of a fault among them."""
        kept = {k: v for k, v in values.items() if cls.aliases.get(k, k) not in overrides}
        try:
            return cls(**kept, **overrides)
        except FieldError as error:
            written = [key for key in kept if error.key in (key, cls.aliases.get(key))]
            if error.key and not written and error.key in overrides:
                raise
            raise InputError(f"{file.where(written[0] if written else '?')}: {error}") from None


def _after_name(name: str, complaint: Exception) -> str:
    return f"{name}{' ' if str(complaint).startswith('must') else ': '}{complaint}"


def _explained(error: ValidationError) -> FieldError:
    fault = error.errors()[0]
    key = str(fault["loc"][0]) if fault["loc"] else ""
    place = ".".join(map(str, fault["loc"]))
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, FieldError) and not key:
        return cause
    if cause is not None:
        return FieldError(key, _after_name(place, cause) if place else str(cause))
    if fault["type"] == "missing":
        return FieldError(key, f"{place} is required")
    rule = fault["msg"].replace("Input should", "must").replace("String should", "must")
    return FieldError(key, f"{place} {rule}, but was {quote(fault['input'])}")


def within(value: float, low: float, high: float, *, above: bool = False) -> float:
    """`value` if it lies in [low, high], or in (low, high] when `above`."""
    if not (low < value if above else low <= value):
        word = "above" if above else "at least"
        raise InputError(f"must be {word} {low:,.10g}, but was {value:.10g}")
    if value > high:
        raise InputError(f"must be at most the limit of {high:,.12g}, but was {value:.10g}")
    return value


def to_whole(value: object, low: int, high: int) -> int:
    """A whole number in [low, high], which may be written `13`, `13.0` or `1e6`."""
    number = within(to_number(value), low, high)
    if number != int(number):
        raise InputError(f"must be a whole number, but was {quote(value)}")
    return int(number)


def to_yes_or_no(value: object) -> bool:
    """True or false, also as a word, or as 1 or 0."""
    if (word := str(value).strip().lower()) not in _YES_OR_NO:
        raise InputError(f"must be true or false (or yes or no), but was {quote(value)}")
    return _YES_OR_NO[word]


def named(name: str, convert: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Call `convert`, and put the argument's name before its complaint."""
    try:
        return convert(*arguments, **keywords)
    except InputError as error:
        raise FieldError(name, _after_name(name, error)) from None


def real(low: float, high: float, *, above: bool = False) -> BeforeValidator:
    return BeforeValidator(lambda value: within(to_number(value), low, high, above=above))


def whole(low: int, high: int) -> BeforeValidator:
    return BeforeValidator(lambda value: to_whole(value, low, high))


def _as_keyword(text: object) -> object:
    """One spelling for `ecd`, `ECD`, `ecd.` and the same in full-width letters."""
    if not isinstance(text, str):
        return text
    return unicodedata.normalize("NFKC", text).strip().lower().removesuffix(".")


any_case = BeforeValidator(_as_keyword)
