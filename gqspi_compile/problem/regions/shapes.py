"""Discs, rings, boxes and polygons, and their union."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Complexes, Counts, Reals
from ...errors import first_few
from ..phases import Phase, phase_window
from ..priors import Gaussian, Interval
from ..quadrature import Rule, gauss_order, joined, legendre
from ..units import Units
from .base import Regions
from .edges import Edges

FAR = 1000.0
"""Stands for infinity: ten times the largest signal, and small enough to keep twelve digits."""
_ON_EDGE = 1e-12
"""A value this near an edge lies on it, so that rounding cannot put a single value outside."""
_COINCIDENT = 1e-8
"""Rings closer than this share of the range count as one, which moves less than 1e-11 of mass."""
_CLEARANCE = 1 / 3
"""A panel is halved until a tangent ring beyond it lies at least this share of its width away."""
_LEAST_ORDER = 12
"""With that clearance, this order integrates the square root of a tangency to 1e-10."""
_SDS_PER_RAY = 1.5
"""Panels also end where edges cross rays this far apart, to resolve a narrow phase."""
_MOST_SHAPES = 3
"""A description lists no more than fit on a line."""


def _pair(value: complex) -> list[float]:
    return [value.real, value.imag]


def _plain_end(end: float) -> float | str:
    return end if np.isfinite(end) else str(end)


@dataclass(frozen=True)
class Annulus:
    """All that lies from `inner` to `outer` away from `centre`: a user's ring, or disc."""

    centre: complex
    inner: float
    outer: float

    @property
    def edges(self) -> Edges:
        return Edges.circles(self.centre, [r for r in (self.inner, self.outer) if 0 < r < np.inf])

    def encloses(self, values: Complexes) -> NDArray[np.bool_]:
        distances = np.abs(values - self.centre)
        return (distances >= self.inner) & (distances <= self.outer)

    def outlines(self) -> list[Complexes]:
        circle = np.exp(2j * np.pi * np.linspace(0, 1, 361))
        return [self.centre + radius * circle for radius in self.edges.radii]

    def scaled(self, factor: float) -> "Annulus":
        return Annulus(self.centre * factor, self.inner * factor, self.outer * factor)

    def to_plain(self) -> dict[str, Any]:
        centre, outer = _pair(self.centre), _plain_end(self.outer)
        if self.inner == 0:
            return {"shape": "disc", "centre": centre, "radius": outer}
        return {"shape": "ring", "centre": centre, "inner": self.inner, "outer": outer}

    def describe(self, units: Units) -> str:
        centre = units.format(self.centre if self.centre.imag else self.centre.real)
        if self.inner == 0:
            return f"a disc of radius {units.format_width(self.outer)} about {centre}"
        return f"a ring of radii {units.format_interval(self.inner, self.outer)} about {centre}"


@dataclass(frozen=True)
class Polygon:
    """The inside of a closed path that does not cross itself."""

    vertices: tuple[complex, ...]

    @property
    def edges(self) -> Edges:
        vertices = np.array(self.vertices)
        return Edges.lines(vertices, np.roll(vertices, -1))

    def encloses(self, values: Complexes) -> NDArray[np.bool_]:
        """Whether a ray to the right of each value crosses the path an odd number of times."""
        order = np.argsort(np.imag(values), axis=None)
        x, y = np.ravel(np.real(values))[order], np.ravel(np.imag(values))[order]
        odd = np.zeros(len(order), bool)
        for start, end in pairwise([*self.vertices, self.vertices[0]]):
            if start.imag != end.imag:
                slope = (end.real - start.real) / (end.imag - start.imag)
                level = slice(*np.searchsorted(y, sorted((start.imag, end.imag))))
                odd[order[level]] ^= x[level] < start.real + (y[level] - start.imag) * slope
        return odd.reshape(np.shape(values))

    def outlines(self) -> list[Complexes]:
        return [np.array([*self.vertices, self.vertices[0]])]

    def scaled(self, factor: float) -> "Polygon":
        return Polygon(tuple(vertex * factor for vertex in self.vertices))

    def to_plain(self) -> dict[str, Any]:
        return {"shape": "polygon", "vertices": [_pair(vertex) for vertex in self.vertices]}

    def describe(self, units: Units) -> str:
        return f"a polygon of {len(self.vertices)} vertices"


@dataclass(frozen=True)
class Box(Polygon):
    """An interval of each of the real and imaginary parts. An end may be infinite."""

    re: Interval
    im: Interval

    @classmethod
    def of(cls, re: Interval, im: Interval) -> "Box":
        (left, right), (bottom, top) = np.clip([re, im], -FAR, FAR)
        corners = (left, bottom), (right, bottom), (right, top), (left, top)
        return cls(tuple(complex(*corner) for corner in corners), re, im)

    def scaled(self, factor: float) -> "Box":
        (left, right), (bottom, top) = self.re, self.im
        return Box.of((left * factor, right * factor), (bottom * factor, top * factor))

    def to_plain(self) -> dict[str, Any]:
        re, im = ([_plain_end(end) for end in ends] for ends in (self.re, self.im))
        return {"shape": "box", "re": re, "im": im}

    def describe(self, units: Units) -> str:
        re, im = units.format_interval(*self.re), units.format_interval(*self.im)
        return f"a box with Re in {re} and Im in {im}"


Shape = Annulus | Polygon


@dataclass(frozen=True)
class Shapes(Regions):
    """The union of shapes, which may overlap. A guard runs along every edge of every shape."""

    shapes: tuple[Shape, ...]

    @cached_property
    def edges(self) -> Edges:
        """Those of all the shapes."""
        return Edges.joined([shape.edges for shape in self.shapes])

    def contains(self, values: Complexes) -> NDArray[np.bool_]:
        enclosed = np.any([shape.encloses(values) for shape in self.shapes], axis=0)
        return enclosed | self.is_near_edge(values, _ON_EDGE)

    def is_near_edge(self, values: Complexes, guard: float) -> NDArray[np.bool_]:
        return self.edges.are_near(values, guard)

    def crossings(self, sizes: Reals, guard: float) -> tuple[Counts, Reals]:
        return self.edges.widened(guard).crossings(sizes)

    def radial_rule(self, knots: Reals, bandwidth: float, phase: Phase, guard: float) -> Rule:
        edges = self.edges.widened(guard)
        tangents = edges.tangent_sizes
        corners = Edges.joined([edges, _rays(phase)]).corners
        if guard:  # Corners deep within the guard bound nothing.
            corners = corners[~self.is_near_edge(corners, guard - _ON_EDGE)]
        ends = _panel_ends(knots, np.concatenate([tangents, np.abs(corners)]), tangents)
        widths = np.diff(ends)
        # Sizes go as a cosine across a panel, which makes a square root at either end smooth, and
        # makes the middle move π/2 times as fast.
        phases = np.pi / 2 * bandwidth * np.maximum(widths, edges.travel(ends)) / 2
        rules = []
        for start, width, turned in zip(ends, widths, phases, strict=False):
            nodes, weights = legendre(_LEAST_ORDER + gauss_order(turned) - 1)
            angles = np.pi / 2 * (nodes + 1)
            stretch = np.pi / 4 * width * np.sin(angles)
            rules.append((start + width * np.sin(angles / 2) ** 2, weights * stretch))
        return joined(rules)

    def scaled(self, factor: float) -> "Shapes":
        return Shapes(tuple(shape.scaled(factor) for shape in self.shapes))

    def to_plain(self) -> Any:
        return [shape.to_plain() for shape in self.shapes]

    def describe(self, units: Units) -> str:
        return first_few((shape.describe(units) for shape in self.shapes), _MOST_SHAPES, "; ")

    def outlines(self) -> list[Complexes]:
        return [outline for shape in self.shapes for outline in shape.outlines()]


def _rays(phase: Phase) -> Edges:
    angles = np.empty(0)
    if isinstance(phase, Gaussian):
        angles = np.arange(*phase_window(phase), _SDS_PER_RAY * phase.sd)
    return Edges.lines(np.zeros(len(angles), complex), FAR * np.exp(1j * angles))


def _panel_ends(knots: Reals, breaks: Reals, tangents: Reals) -> Reals:
    """The knots and the breaks among them, with panels that shrink towards each tangent ring."""
    tolerance = _COINCIDENT * knots[-1]
    breaks = np.unique(breaks[(breaks > knots[0]) & (breaks < knots[-1])])
    # The same corner, reached along two edges, differs by rounding.
    ends = np.union1d(knots, breaks[np.diff(breaks, prepend=-1) > _ON_EDGE])
    tangents = np.concatenate([[-np.inf], tangents, [np.inf]])
    while True:
        lows, highs = ends[:-1], ends[1:]
        below = lows - tangents[np.searchsorted(tangents, lows - tolerance) - 1]
        above = tangents[np.searchsorted(tangents, highs + tolerance)] - highs
        crowded = np.minimum(below, above) < _CLEARANCE * (highs - lows)
        if not crowded.any():
            return ends
        ends = np.union1d(ends, (lows + highs)[crowded] / 2)
