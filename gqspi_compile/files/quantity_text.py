"""A quantity as a paper prints it: a central value, perhaps an uncertainty, and perhaps a unit.

The `uncertainties` package reads a lone number only. Here one may stand within arithmetic, before
a unit or in a complex value, and a form with two readings must be refused.
"""

import re

from ..errors import InputError, quote
from .spellings import EXPONENT, MINUS, SIGN

_WORD = re.compile(r"(?:[^\W\d⁰¹²³⁴-⁹¼-¾⅐-⅞]|°)+")
_ARITHMETIC_WORD = re.compile(r"pi|π|kappa|κ|inf|infinity|nan|sqrt|e|i|j", re.IGNORECASE)

_DIGITS = r"(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)"
_SIZE = rf"{_DIGITS}(?:{EXPONENT})?"
_PLUS_OR_MINUS = rf"(?:±|\+\s*/\s*{MINUS}|\\pm)"
_LOPSIDED = rf"\+\s*{_SIZE}\s*(?:[/,]|\)\()?\s*{MINUS}\s*{_SIZE}"

_IN_BRACKETS = re.compile(
    rf"(?<=[0-9.])(?:\s*\(\s*(?:(?:{_PLUS_OR_MINUS}\s*)?{_SIZE}\s*%?|{_LOPSIDED})\s*\))+"
)
"""40(5), 40(5)(2), 40 (±5), 40(10%) or 40(+5/−3). After a digit, such a bracket is no factor."""
_PLUS_MINUS = re.compile(
    rf"\s*{_PLUS_OR_MINUS}\s*(?P<digits>{_DIGITS})(?P<exponent>{EXPONENT})?(?:\s*\((?:stat|syst?)\.?\))?"
)
_LAST_NUMBER = re.compile(rf"(?P<digits>{_DIGITS})(?P<exponent>{EXPONENT})?$")
_IN_A_POWER = re.compile(
    rf"(?:\^|\*\*|√|sqrt)\s*{SIGN}{_SIZE}$|(?:\^|\*\*)\s*\([^()]*\)$", re.IGNORECASE
)
_PER = re.compile(r"\s*(?:(?<=\s)1\s*)?/\s*")
"""What may stand before the first word of a rate's unit, as in 120 1/s."""


def split_quantity(text: str) -> tuple[str, str]:
    """The central value's text and the unit, which is empty if there is none."""
    text = central_value(text)
    start = _unit_start(text)
    return text[:start].strip(), text[start:].strip()


def _unit_start(text: str) -> int:
    for word in _WORD.finditer(text):
        # A lone J is the joule, where j is the imaginary unit.
        if word[0] == "J" or not _ARITHMETIC_WORD.fullmatch(word[0]):
            return word.start()
    return len(text)


def central_value(text: str) -> str:
    """`text` without its uncertainties: "40(5) us" and "40 ± 5 us" give "40 us"."""
    for bracket in re.finditer(rf"\s*\({_SIZE}\)", text):
        if _IN_A_POWER.search(text[: bracket.start()]):
            raise InputError(
                f"{quote(text)} could hold an uncertainty or a factor; leave it out, or write *"
            )
    central = _IN_BRACKETS.sub("", text)
    while found := _PLUS_MINUS.search(central):
        central = _without(found, text)
    if re.search(f"{_PLUS_OR_MINUS}|∓", central):
        raise InputError(f"{quote(text)} must have a plain number after ±, its uncertainty")
    return central


def _without(uncertainty: re.Match[str], typed: str) -> str:
    """The text less one ± term. What follows the term may belong to the value too."""
    before = uncertainty.string[: uncertainty.start()]
    after = uncertainty.string[uncertainty.end() :]
    if not re.search(r"[\w.)%°]$", before):
        raise InputError(f"{quote(typed)} has no value before its ±; give one number")
    if "%" in before or _unit_start(before) < len(before):
        if after.strip() in ("", "%") or _is_unit(after):
            return before  # As in 40 us ± 500 ns.
    elif _stands_apart(uncertainty, _LAST_NUMBER.search(before), after):
        # Only a bracket that holds a lone number can take an exponent, as in (1.2 ± 0.3)e-3.
        lone = re.search(rf"\(\s*({SIGN}{_SIZE})$", before)
        closing = re.match(r"\s*\)", after)
        if not (lone and closing):
            return before + after
        head, tail = before[: lone.start()], after[closing.end() :]
        if re.match(EXPONENT, tail) and not re.search(r"[\w.)]\s*$", head):
            return head + lone[1] + tail
        return f"{head}(({lone[1]})){tail}"  # Doubled, so that it is not taken for an uncertainty.
    raise InputError(
        f"{quote(typed)} is ambiguous, as its end may belong to the value or to the uncertainty; "
        "bracket the two, as in (1.2 ± 0.3)e-3, or leave the uncertainty out"
    )


def _stands_apart(uncertainty: re.Match[str], value: re.Match[str] | None, after: str) -> bool:
    """Whether the value is the same, however far the uncertainty is taken to reach.

    An exponent or a percent sign may be shared, as in 1.2 ± 0.3e-3 and 2 ± 0.3%. One that is
    shared leaves the uncertainty below the value.
    """
    could_share = value is not None and _size(uncertainty) <= _size(value)
    if uncertainty["exponent"] and could_share and value is not None and not value["exponent"]:
        return False
    if after.strip() == "%":
        return could_share
    return bool(re.match(rf"\s*(?:$|\)|{_PLUS_OR_MINUS})", after)) or _is_unit(after)


def _size(number: re.Match[str]) -> float:
    return float(number["digits"].replace(",", "."))


def _is_unit(text: str) -> bool:
    start = _unit_start(text)
    lead = text[:start]
    is_times_sign = re.match(r"x\s*[0-9]", text[start:])
    return (
        start < len(text) and not is_times_sign and bool(not lead.strip() or _PER.fullmatch(lead))
    )
