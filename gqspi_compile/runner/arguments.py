"""Checks of the arguments that every use of a design shares."""

from typing import Any

from ..design import Design
from ..errors import InputError, quote
from ..files.schema import named
from ..problem.priors import Interval
from ..problem.units import Units
from ..signals import SignalKind


def checked_design(design: object) -> Design:
    if not isinstance(design, Design):
        raise InputError(f"design must come from compile or Design.load, but was {quote(design)}")
    return design


def checked_beta(design: Design, beta: object) -> Any:
    """The value, a real β or a complex α, of one signal that is given in the problem's units."""
    units, limit = design.problem.signal_units, design.problem.signal_kind.limit

    def parsed() -> Any:
        value = units.parse(beta, design.kappa)
        if not abs(value) <= limit:
            raise InputError(
                f"must be at most {units.format_width(limit)} in size, but was {quote(beta)}"
            )
        return value

    return named("beta", parsed)


def in_words(units: Units, value: Any, digits: int = 6) -> str:
    """A signal as its user would write it: "α = 0.5", or "10 nm", which needs no symbol."""
    text = units.format(value, digits)
    return text if units.unit else f"{units.symbol} = {text}"


def span_of(kind: SignalKind, value: Any) -> Interval:
    """The range that holds just this value. For a complex signal a range is of sizes."""
    end = abs(value) if kind.is_complex else value
    return end, end
