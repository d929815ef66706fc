"""From the programme's optimal response to angles that give it as κ → 0."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Complexes, Reals
from ...problem.objective import moments, period_size
from .factor import complement, outer_factor, values
from .strip import strip_layers


def extremes(spectrum: Complexes) -> tuple[Reals, Reals]:
    """Where F has a local maximum or minimum, and its value there, by parabolas on a fine grid."""
    size = 128 * period_size(len(spectrum))
    at = values(spectrum, size)
    rise = np.diff(at, prepend=at[-1], append=at[0])
    found = np.flatnonzero(rise[:-1] * rise[1:] <= 0)
    slope, bend = (rise[found] + rise[found + 1]) / 2, rise[found + 1] - rise[found]
    shift = -np.divide(slope, bend, out=np.zeros_like(slope), where=bend != 0)
    return 2 * np.pi * (found + shift) / size, at[found] + slope * shift / 2


def inside_bounds(spectrum: Complexes, margin: float) -> Complexes:
    """F brought into [margin, 1 − margin], where it overshot between the programme's points.

    Overshoots are few and local, so each is pressed down by a Fejér kernel, at far less cost
    than shrinking all of F. Only what remains is shrunk.
    """
    degree = len(spectrum) - 1
    fejer = (1 - np.arange(degree + 1) / (degree + 1)) / (degree + 1)
    for remaining in reversed(range(5)):
        where, heights = extremes(spectrum)
        excess = heights - np.clip(heights, 0, 1)
        if not remaining or np.abs(excess).max() < margin:
            break
        over = np.abs(excess) > margin / 4
        spectrum = spectrum - fejer * moments(where[over], excess[over], degree).conj()
    low, high = min(heights.min(), 0) - margin, max(heights.max(), 1) + margin
    return (spectrum - low * (np.arange(degree + 1) == 0)) / (high - low)


def peaks(spectrum: Complexes) -> Reals:
    """The places where F comes within 1e-3 of its largest value, highest first."""
    where, heights = extremes(spectrum)
    order = np.argsort(-heights, kind="stable")
    return np.angle(np.exp(1j * where[order[heights[order] > heights.max() - 1e-3]]))


class Factors:
    """Polynomials with |A|² = F and |B|² = 1 − F."""

    def __init__(self, spectrum: Complexes) -> None:
        self.a, self.b = (outer_factor(part, 1e-12) for part in (spectrum, complement(spectrum)))

    def angles(self, peak: float, inside: int = 0) -> Iterator[tuple[Reals, Reals]]:
        """θ and φ with |P(e^{it})|² = F(peak − t), or with 1 − F if `inside` is 1.

        The mirror is there because the signal moves x by −β. A factor and its conjugate reverse
        have the same size and differ only at finite κ, so both choices for Q are given.
        """
        turn = np.exp(-1j * peak * np.arange(len(self.a)))
        p, q = (
            factor.conj() * turn for factor in ((self.b, self.a) if inside else (self.a, self.b))
        )
        yield strip_layers(p, q)
        yield strip_layers(p, q[::-1].conj())
