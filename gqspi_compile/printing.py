"""Results as a titled table, in a terminal and in a notebook."""

import html
from abc import ABC, abstractmethod

Rows = list[tuple[str, str]]


def figure(value: float) -> str:
    """A probability or a cost, to the digits that its checks support."""
    if abs(value) < 1e-12:
        return "0"
    return f"{value:.6f}" if 1e-3 <= abs(value) < 1e3 else f"{value:.4g}"


def seconds(value: float) -> str:
    size, unit = next(u for u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns")) if value >= u[0])
    return f"{value / (size or 1e-9):.3g} {unit}"


def as_table(headline: str, rows: Rows) -> str:
    width = max((len(label) for label, _ in rows), default=0)
    return "\n".join([headline, *(f"  {label:<{width}}  {text}" for label, text in rows)])


class Printable(ABC):
    @abstractmethod
    def _summary(self) -> tuple[str, Rows]:
        """A headline, and labelled rows."""

    def __str__(self) -> str:
        return as_table(*self._summary())

    def _repr_html_(self) -> str:
        headline, rows = self._summary()
        cell = '<{0} style="text-align:left">{1}</{0}>'.format
        body = "".join(
            f"<tr>{cell('th', html.escape(label))}{cell('td', html.escape(text))}</tr>"
            for label, text in rows
        )
        return f"<p><strong>{html.escape(headline)}</strong></p><table>{body}</table>"
