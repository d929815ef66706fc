"""The circles and straight lines that bound shapes, and where rings about the origin meet them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...arrays import Complexes, Counts, Reals
from ...errors import InputError
from ..plane import chunks

MAX_CROSSINGS = 2_000_000
"""Of edges by the rings that integrate them. This many take about ten seconds and 300 MB."""
_END_SLACK = 1e-12
"""A crossing this far past a line's end is kept, so that rounding loses none at a corner."""


def cross(first: Complexes, second: Complexes) -> Reals:
    """The cross product of vectors in the plane."""
    return np.imag(np.conj(first) * second)


@dataclass(frozen=True, eq=False)
class Edges:
    """Circles, by centre and radius, and lines, from start to end."""

    centres: Complexes
    radii: Reals
    starts: Complexes
    ends: Complexes

    @classmethod
    def circles(cls, centre: complex, radii: list[float]) -> "Edges":
        """Circles about one centre."""
        none = np.empty(0, complex)
        return cls(np.full(len(radii), centre, complex), np.array(radii, float), none, none)

    @classmethod
    def lines(cls, starts: Complexes, ends: Complexes) -> "Edges":
        """Straight lines."""
        return cls(np.empty(0, complex), np.empty(0), starts, ends)

    @classmethod
    def joined(cls, parts: list["Edges"]) -> "Edges":
        """All the edges of the parts."""
        columns = zip(*((p.centres, p.radii, p.starts, p.ends) for p in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.radii) + len(self.starts)

    @cached_property
    def _lengths(self) -> Reals:
        return np.abs(self.ends - self.starts)

    @cached_property
    def _directions(self) -> Complexes:
        return (self.ends - self.starts) / self._lengths

    @cached_property
    def _turned_starts(self) -> Complexes:
        """Each line's start, with the plane turned so that the line runs along the real axis."""
        return self.starts * np.conj(self._directions)

    def widened(self, guard: float) -> "Edges":
        """The curves that bound all that lies within `guard` of these edges."""
        if guard == 0:
            return self
        normals, corners = 1j * guard * self._directions, np.union1d(self.starts, self.ends)
        return Edges(
            np.concatenate([self.centres, self.centres, corners]),
            np.concatenate([self.radii + guard, abs(self.radii - guard), [guard] * len(corners)]),
            np.concatenate([self.starts + normals, self.starts - normals]),
            np.concatenate([self.ends + normals, self.ends - normals]),
        )

    def are_near(self, values: Complexes, distance: float) -> NDArray[np.bool_]:
        """Whether each value is less than `distance` from some edge."""
        order = np.argsort(np.real(values), axis=None)
        ranked, near = np.ravel(values)[order], np.zeros(len(order), bool)
        across = np.ascontiguousarray(np.real(ranked))

        def beside(left: float, right: float) -> slice:
            return slice(*np.searchsorted(across, [left - 2 * distance, right + 2 * distance]))

        for centre, radius in zip(self.centres, self.radii, strict=True):
            part = beside(centre.real - radius, centre.real + radius)
            near[order[part]] |= np.abs(np.abs(ranked[part] - centre) - radius) < distance
        for start, end, length in zip(self.starts, self.ends, self._lengths, strict=True):
            part = beside(*sorted((start.real, end.real)))
            turned = (ranked[part] - start) * np.conj(end - start) / length
            near[order[part]] |= np.abs(turned - np.clip(np.real(turned), 0, length)) < distance
        return near.reshape(np.shape(values))

    def crossings(self, sizes: Reals) -> tuple[Counts, Reals]:
        """Where rings of these sizes cross the edges: the index of the ring, and the angle."""
        rings: list[Counts] = [np.empty(0, np.int64)]
        angles: list[Reals] = [np.empty(0)]
        for part in chunks(len(sizes), len(self) + 1):
            origins = np.zeros(len(sizes[part]), complex)
            for ring, points in (
                _circles_meet(origins, sizes[part], self.centres, self.radii),
                self._lines_meet_circles(origins, sizes[part]),
            ):
                rings.append(ring + part.start)
                angles.append(np.angle(points))
            if sum(map(len, rings)) > MAX_CROSSINGS:
                raise InputError(
                    f"the rings that integrate these regions cross their edges more than the limit "
                    f"of {MAX_CROSSINGS:,} times; give the shapes fewer corners, or no guard"
                )
        return np.concatenate(rings), np.concatenate(angles)

    @property
    def tangent_sizes(self) -> Reals:
        """The rings that touch a circle or an extended line. Arcs grow as a square root there."""
        far = np.abs(self.centres)
        lines = np.abs(np.imag(self._turned_starts))
        return np.unique(np.concatenate([[0], far + self.radii, np.abs(far - self.radii), lines]))

    @property
    def corners(self) -> Complexes:
        """The ends of lines, and the points where two edges meet."""
        points = [
            self.starts,
            self.ends,
            _circles_meet(self.centres, self.radii, self.centres, self.radii)[1],
            self._lines_meet_circles(self.centres, self.radii)[1],
            self.lines_meet()[2],
        ]
        return np.concatenate(points)

    def travel(self, sizes: Reals) -> Reals:
        """The farthest that a crossing moves along its edge, from each ring to the next."""
        longest = np.zeros(len(sizes) - 1)
        for far, radius in zip(np.abs(self.centres), self.radii, strict=True):
            if far * radius > 0:
                cosine = np.clip((sizes**2 - far**2 - radius**2) / (2 * far * radius), -1, 1)
                longest = np.maximum(longest, -radius * np.diff(np.arccos(cosine)))
        for start, length in zip(self._turned_starts, self._lengths, strict=True):
            along = np.sqrt(np.maximum(sizes**2 - start.imag**2, 0))
            for side in (along, -along):
                moved = np.diff(np.clip(side, start.real, start.real + length))
                longest = np.maximum(longest, np.abs(moved))
        return longest

    def lines_meet(self) -> tuple[Counts, Counts, Complexes]:
        """Each pair of lines that are not parallel and that meet, and the point where they do."""
        spans, gaps = self.ends - self.starts, self.starts - self.starts[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            along = cross(gaps, spans) / cross(spans[:, None], spans)
        within = (along >= -_END_SLACK) & (along <= 1 + _END_SLACK)
        first, second = np.nonzero(np.triu(within & within.T, 1))
        return first, second, self.starts[first] + along[first, second] * spans[first]

    def _lines_meet_circles(self, centres: Complexes, radii: Reals) -> tuple[Counts, Complexes]:
        """The index of the circle, and the point, for each crossing of these circles by a line."""
        turned = (centres[:, None] - self.starts) * np.conj(self._directions)
        circle, line = np.nonzero(np.abs(turned.imag) <= radii[:, None])
        turned = turned[circle, line]
        half_chord = np.sqrt(radii[circle] ** 2 - turned.imag**2)
        circle, line = np.tile(circle, 2), np.tile(line, 2)
        along = np.concatenate([turned.real - half_chord, turned.real + half_chord])
        kept = np.abs(along / self._lengths[line] - 0.5) <= 0.5 + _END_SLACK
        return circle[kept], (self.starts[line] + along * self._directions[line])[kept]


def _circles_meet(
    centres: Complexes, radii: Reals, other_centres: Complexes, other_radii: Reals
) -> tuple[Counts, Complexes]:
    """The index of the first circle, and the point, for each crossing of two circles."""
    gaps = other_centres - centres[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        cosines = (radii[:, None] ** 2 + np.abs(gaps) ** 2 - other_radii**2) / (
            2 * radii[:, None] * np.abs(gaps)
        )
    first, second = np.nonzero(np.abs(cosines) <= 1)
    towards, aside = np.angle(gaps[first, second]), np.arccos(cosines[first, second])
    first, angles = np.tile(first, 2), np.concatenate([towards - aside, towards + aside])
    return first, centres[first] + radii[first] * np.exp(1j * angles)
