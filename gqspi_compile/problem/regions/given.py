"""Turn what a user gives as regions, in their own units, into regions of values."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...errors import InputError, quote, unknown
from ...files.numbers import to_number
from ...files.schema import named, within
from ..phases import Phase
from ..prior_text import Context, support_of
from ..priors import Interval, Prior
from ..quantities import is_quantity
from ..typed import items, to_interval
from .base import Regions
from .edges import Edges, cross
from .shapes import FAR, Annulus, Box, Polygon, Shape, Shapes
from .traced import MAX_CHANGES, MAX_TRACED_RINGS, Traced, answers_of, trace

MAX_EDGES = 500
"""Every pair of edges is tested for a crossing, and each corner adds rings to the rule."""

_SPELLINGS = {"center": "centre", "type": "shape", "kind": "shape", "points": "vertices"}
_SHAPE_SPELLINGS = {"disk": "disc", "circle": "disc", "annulus": "ring", "rectangle": "box"}
_FORMS = "a list of shapes, or a function of α"


def to_regions(value: Any, context: Context, prior: Prior, phase: Phase) -> Regions | None:
    """The regions that shapes or a function state. A `Regions` holds values already."""
    if value is None:
        return None
    if not context.units.is_complex:
        raise InputError("regions of the plane need signal complex; for a real signal, give bands")
    if isinstance(value, Regions):
        return value
    if callable(value):
        low, high = support_of(prior, context)
        if not (low <= high < FAR and prior.mass(low, high) > 0):
            raise InputError("a function needs a range of |α|, in which the prior has mass")
        return trace(answers_of(value, context.units), prior, (low, high), phase)
    if isinstance(value, Mapping) and set(value) == {"sizes", "changes", "mismatch"}:
        return _stored_trace(value)
    tables = [value] if isinstance(value, Mapping) else items(value, _FORMS)
    if not 1 <= len(tables) <= MAX_EDGES:
        raise InputError(f"must number from 1 to the limit of {MAX_EDGES}, but were {len(tables)}")
    shapes = Shapes(tuple(named(f"shape {i}", _shape, t, context) for i, t in enumerate(tables, 1)))
    if len(shapes.edges) > MAX_EDGES:
        raise InputError(
            f"the shapes have {len(shapes.edges)} edges, past the limit of {MAX_EDGES}"
        )
    return shapes


def _shape(given: Any, context: Context) -> Shape:
    if not isinstance(given, Mapping):
        raise InputError(f'must be a table such as {{shape = "disc", ...}}, but was {quote(given)}')
    table = {_SPELLINGS.get(key, key): value for key, value in given.items()}
    if len(table) < len(given):
        raise InputError("a key is given twice, in two spellings")
    if "shape" not in table:
        raise InputError(f"must have the key shape, which is one of {', '.join(_BUILDERS)}")
    name = str(table.pop("shape")).strip().lower()
    name = _SHAPE_SPELLINGS.get(name, name)
    if name not in _BUILDERS:
        raise InputError(unknown("shape", name, _BUILDERS))
    build, keys = _BUILDERS[name]
    for key in table:
        if key not in keys:
            raise InputError(unknown(f"key of a {name}", key, keys))
    parts = {}
    for key, (read, default) in keys.items():
        if key not in table and default is None:
            raise InputError(f"a {name} needs the key {key}")
        parts[key] = named(key, read, table[key], context) if key in table else default
    return build(**parts)


def _point(value: Any, context: Context) -> complex:
    units, kappa = context.units, context.kappa
    is_pair = np.ndim(value.magnitude) if is_quantity(value) else isinstance(value, list | tuple)
    if is_pair or (isinstance(value, np.ndarray) and value.ndim):
        if len(value) != 2:
            raise InputError(f"must be a pair [re, im], but was {quote(value)}")
        point = complex(*(units.parse_real(part, kappa) for part in value))
    else:
        point = units.parse_complex(value, kappa)
    if not max(abs(point.real), abs(point.imag)) < FAR:
        raise InputError(f"must lie within {units.format(FAR)} of zero, but was {quote(value)}")
    return point


def _radius(value: Any, context: Context) -> float:
    radius = context.units.parse_width(value, context.kappa)
    if radius != math.inf:
        within(context.units.width(radius), 0, context.units.width(FAR))
    return radius


def _side(value: Any, context: Context) -> Interval:
    low, high = to_interval(value, context)
    if low >= FAR or high <= -FAR:
        raise InputError(f"must come within {context.units.format(FAR)} of zero")
    return low, high


def _vertices(value: Any, context: Context) -> tuple[complex, ...]:
    listed = items(value, "a list of points")
    if len(listed) > MAX_EDGES + 1:
        raise InputError(f"must number at most the limit of {MAX_EDGES}, but were {len(listed)}")
    points = [_point(point, context) for point in listed]
    # A path may be closed by repeating its first point.
    return tuple(p for p, after in zip(points, points[1:] + points[:1], strict=True) if p != after)


def _ring(centre: complex, inner: float, outer: float) -> Annulus:
    if not inner < outer:
        raise InputError("is empty: its outer radius must be above its inner one, and above 0")
    return Annulus(centre, inner, outer)


def _polygon(vertices: tuple[complex, ...]) -> Polygon:
    count = len(vertices)
    if count < 3:
        raise InputError(f"a polygon needs at least 3 distinct vertices, but had {count}")
    polygon = Polygon(vertices)
    edges: Edges = polygon.edges
    for first, second in zip(*edges.lines_meet()[:2], strict=True):
        if second - first not in (1, count - 1):
            raise InputError(
                f"the polygon crosses itself: the edges from vertices {first + 1} and "
                f"{second + 1} meet; list the vertices in order round it"
            )
    spans = edges.ends - edges.starts
    before = np.roll(spans, 1)
    reversals = np.real(np.conj(before) * spans) < 0
    reversals &= np.abs(cross(before, spans)) <= 1e-12 * np.abs(before * spans)
    if reversals.any():
        raise InputError(
            f"the polygon crosses itself: it doubles back at vertex {reversals.argmax() + 1}"
        )
    return polygon


_WHOLE_LINE = -math.inf, math.inf
_BUILDERS: dict[str, tuple[Callable[..., Shape], dict[str, tuple[Callable[..., Any], Any]]]] = {
    "disc": (
        lambda centre, radius: _ring(centre, 0.0, radius),
        {"centre": (_point, 0j), "radius": (_radius, None)},
    ),
    "ring": (_ring, {"centre": (_point, 0j), "inner": (_radius, None), "outer": (_radius, None)}),
    "box": (Box.of, {"re": (_side, _WHOLE_LINE), "im": (_side, _WHOLE_LINE)}),
    "polygon": (_polygon, {"vertices": (_vertices, None)}),
}
"""For each shape, what builds it, and for each key its reader and its default, if it has one."""


def _stored_trace(table: Mapping[str, Any]) -> Traced:
    sizes = [to_number(size) for size in items(table["sizes"], "a list of sizes")]
    changes = [
        tuple(to_number(angle) for angle in items(ring, "a list of angles"))
        for ring in items(table["changes"], "a list for each ring")
    ]
    is_sound = (
        1 <= len(sizes) == len(changes) <= MAX_TRACED_RINGS
        and sum(map(len, changes)) <= 2 * MAX_CHANGES
        and np.all(np.diff([0, *sizes, FAR]) >= 0)
        and all(np.all(np.diff([-np.pi, *ring, np.pi]) >= 0) for ring in changes)
    )
    if not is_sound:
        raise InputError("the trace of a function is damaged: its sizes and angles must ascend")
    return Traced(tuple(sizes), tuple(changes), within(to_number(table["mismatch"]), 0, 1))
