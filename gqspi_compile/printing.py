"""Results as a titled table, in a terminal and in a notebook."""

import html
import math
import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

Rows = list[tuple[str, str]]
Sections = list[tuple[str, Rows]]

_SHARED_LABEL_WIDTH = 20
"""Sections whose labels are no longer than this line their texts up."""

_NARROWEST_COLUMN = 24
"""With less room than this for a row's text, the terminal's own line breaks read better."""

_DIGITS = 3
"""Significant digits in a summary. The JSON has them all."""
_MOST_DECIMALS = 6
"""The simulators are checked no further, and a smaller figure reads better with an exponent."""

CONFIDENCE = 0.95
"""Of every interval that is reported."""


def _decimals_of(value: float) -> int:
    """Those that give three significant digits, and that tell a chance near 1 from 1."""
    if 0.99 < value < 1:
        return min(1 - math.floor(math.log10(1 - value)), _MOST_DECIMALS)
    return max(_DIGITS - 1 - int(f"{value:.{_DIGITS - 1}e}".partition("e")[2]), 0)


def figure(value: float, most_decimals: int | None = None) -> str:
    """A probability or a cost in three significant digits, or fewer if it is known less well."""
    if most_decimals is not None:
        return f"{value:.{min(_decimals_of(value), most_decimals) if value else most_decimals}f}"
    if abs(value) < 1e-12:
        return "0"
    decimals = _decimals_of(value)
    return f"{value:.{decimals}f}" if decimals <= _MOST_DECIMALS else f"{value:.{_DIGITS - 1}e}"


def decimals_for(low: float, high: float) -> int:
    """The decimal places that a 95% interval supports: to the first digit of its deviation."""
    return -math.floor(math.log10(max(high - low, 1e-12) / 4))


def with_interval(value: float, low: float, high: float) -> str:
    """A probability to the digits that its 95% interval supports, and that, rounded outwards."""
    places = min(decimals_for(low, high), _decimals_of(value or high))
    low, high = math.floor(low * 10**places) / 10**places, math.ceil(high * 10**places) / 10**places
    return f"{value:.{places}f} ({CONFIDENCE:.0%} interval {low:.{places}f} to {high:.{places}f})"


def _in_largest_unit(value: float, units: Mapping[str, float]) -> str:
    """In the first of `units` of which the value is at least one, or else in the last."""
    fitting = (unit for unit, size in units.items() if abs(float(f"{value:.3g}")) >= size)
    unit = next(fitting, [*units][-1])
    return f"{value / units[unit]:.3g} {unit}"


def seconds(value: float) -> str:
    return _in_largest_unit(value, {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9})


def hertz(value: float) -> str:
    return _in_largest_unit(value, {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0})


def as_table(headline: str, rows: Rows) -> str:
    return as_text([(headline, rows)])


def as_text(sections: Sections) -> str:
    """Each section under its heading. One with long labels does not widen the others."""
    widths = [max((len(label) for label, _ in rows), default=0) for _, rows in sections]
    shared, lines = min(max(widths), _SHARED_LABEL_WIDTH), []
    for (heading, rows), own in zip(sections, widths, strict=True):
        width = max(own, shared)
        lines += [heading, *(f"  {label:<{width}}  {text}" for label, text in rows)]
    return "\n".join(lines)


def as_html(sections: Sections) -> str:
    """One table. It sets no colour, so that it suits a light notebook and a dark one."""

    def cell(tag: str, text: str, style: str = "", span: int = 1) -> str:
        style = f"text-align:left;vertical-align:top;{style}"
        return f'<{tag} colspan="{span}" style="{style}">{html.escape(text)}</{tag}>'

    (headline, _), lines = sections[0], []
    for number, (heading, rows) in enumerate(sections):
        if number:
            lines.append(cell("th", heading, "padding-top:1em", span=2))
        lines += [
            cell("td", label, "white-space:nowrap;padding-left:1em;opacity:0.75")
            + cell("td", text, "max-width:45em;padding-left:1em")
            for label, text in rows
        ]
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<p><strong>{html.escape(headline)}</strong></p><table>{body}</table>"


def wrapped(text: str, width: int) -> str:
    """A table for a terminal of this width: a long row goes on under its own text."""
    lines = []
    for line in text.split("\n"):
        label = re.match(r"  .*?\S  +| +", line)
        indent = " " * (label.end() if label else 0)
        if len(line) <= width or width - len(indent) < _NARROWEST_COLUMN:
            lines.append(line)
        else:
            lines += textwrap.wrap(
                line,
                width,
                subsequent_indent=indent,
                break_long_words=False,
                break_on_hyphens=False,
            )
    return "\n".join(lines)


class Printable(ABC):
    @abstractmethod
    def _summary(self) -> tuple[str, Rows]:
        """A headline, and labelled rows."""

    def _details(self) -> Sections:
        """Further rows, under headings of their own."""
        return []

    def __str__(self) -> str:
        return as_text([self._summary(), *self._details()])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What IPython shows where it cannot show HTML."""
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return as_html([self._summary(), *self._details()])
