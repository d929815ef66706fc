"""Checks of the arguments that every use of a design shares."""

from typing import Any

import numpy as np

from ..arrays import Complexes, Values
from ..design import Design
from ..errors import InputError, quote
from ..files.schema import named, to_whole
from ..problem.priors import Interval
from ..problem.units import Units
from ..signals import SignalKind

MAX_TEST_SIGNALS = 2000
"""That an exported program steps through: enough for a grid of 44 by 44 complex signals."""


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


def checked_amplitudes(design: Design, values: Any) -> Complexes:
    """The coherent amplitudes of the test signals, which are given in the problem's units."""
    kind = design.problem.signal_kind
    if not kind.translates:
        raise InputError(
            f"test_signal: a drive only displaces the oscillator, and cannot make a {kind.name} "
            "signal; leave it out, and send your own at the marker"
        )
    parsed = named("test_signal", _test_signals, values, design.problem.signal_units)
    return kind.amplitudes(parsed) + 0.0


def _test_signals(values: Any, units: Units) -> Values:
    if isinstance(values, str) and ":" in values:
        if len(parts := values.split(":")) != 3:
            raise InputError(f"must be FIRST:LAST:COUNT, or a list, but was {quote(values)}")
        count = named("its COUNT", to_whole, parts[2], 2, MAX_TEST_SIGNALS)
        ends = _test_signals(parts[:2], units)
        return np.linspace(ends[0], ends[1], count)
    parsed = np.ravel(units.parse_array(values.split(",") if isinstance(values, str) else values))
    if not 0 < len(parsed) <= MAX_TEST_SIGNALS or not np.isfinite(parsed).all():
        raise InputError(
            f"must be 1 to {MAX_TEST_SIGNALS:,} finite values, but was {quote(values)}"
        )
    return parsed


def in_words(units: Units, value: Any, digits: int = 6) -> str:
    """A signal as its user would write it: "α = 0.5", or "10 nm", which needs no symbol."""
    text = units.format(value, digits)
    return text if units.unit else f"{units.symbol} = {text}"


def span_of(kind: SignalKind, value: Any) -> Interval:
    """The range that holds just this value. For a complex signal a range is of sizes."""
    end = abs(value) if kind.is_complex else value
    return end, end
