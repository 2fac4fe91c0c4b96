"""A flat shape with holes, bounded by true arcs and lines."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.outline import Piece, enclosed, ring_through
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import pairs, polygon, vertices

Run: TypeAlias = tuple[Piece, ...]
"""Pieces end to end. A ring is one that closes."""

_SAG = 2e-6
"""As a share of a shape's extent: how near its polygon keeps to its arcs."""

_GAUSS_NODES = 16


def moved(run: Iterable[Piece], shift: complex, factor: complex = 1) -> Run:
    return tuple(Piece(shift + factor * each.start, shift + factor * each.end, each.sweep) for each in run)


def backwards(run: Sequence[Piece]) -> Run:
    return tuple(Piece(each.end, each.start, -each.sweep) for each in reversed(run))


def anticlockwise(ring: Run) -> Run:
    return ring if enclosed(ring) > 0 else backwards(ring)


def circle(centre: complex, radius: float) -> Run:
    return Piece(centre + radius, centre - radius, math.pi), Piece(centre - radius, centre + radius, math.pi)


def as_circle(ring: Run) -> tuple[complex, float] | None:
    """The centre and the radius, if it is a circle."""
    if not all(each.sweep for each in ring):
        return None
    centre, radius = ring[0].centre, ring[0].radius
    return (centre, radius) if all(abs(each.centre - centre) < _SAG * radius for each in ring) else None


def traced(run: Sequence[Piece], sag: float) -> Array:
    """Points along it, with both ends."""
    points: list[complex] = []
    for each in run:
        # A chord over the angle φ sags by r φ² / 8.
        step = math.sqrt(8 * sag / each.radius) if each.sweep else math.inf
        points += [each.start] if abs(each.sweep) < step else each.trace(step)[:-1].tolist()
    return np.array([*points, run[-1].end])


def rounded_hull(points: Array, radius: float) -> Run:
    """What is within some distance of the convex hull of some points."""
    hull = shapely.MultiPoint(pairs(points)).convex_hull.simplify(_SAG * radius)
    corners = list(dict.fromkeys(vertices(shapely.orient_polygons(hull)).tolist()))
    if len(corners) == 1:
        return circle(corners[0], radius)
    sides = ring_through([(each, 0) for each in corners])
    asides = [-1j * radius * each.leaving for each in sides]
    ring = []
    for side, (aside, onward) in zip(sides, pairwise([*asides, asides[0]]), strict=True):
        ring += [(side.start + aside, 0.0), (side.end + aside, abs(cmath.phase(onward / aside)))]
    return ring_through(ring)


class Moments(NamedTuple):
    area: float
    centre: complex
    polar: float
    """The second moment of area, about the centre."""


@dataclass(frozen=True, eq=False)
class Shape:
    outlines: tuple[Run, ...]
    holes: tuple[Run, ...] = ()
    """All run anticlockwise, and none crosses another."""

    @property
    def rings(self) -> tuple[Run, ...]:
        return self.outlines + self.holes

    def moved(self, shift: complex, factor: complex = 1) -> "Shape":
        return Shape(*(tuple(moved(ring, shift, factor) for ring in each) for each in (self.outlines, self.holes)))

    @cached_property
    def sag(self) -> float:
        starts = np.array([piece.start for ring in self.outlines for piece in ring])
        return _SAG * float(np.abs(starts - starts[0]).max())

    def _union(self, rings: Iterable[Run]) -> BaseGeometry:
        return shapely.union_all([polygon(traced(ring, self.sag)).buffer(0) for ring in rings])

    @cached_property
    def filled(self) -> BaseGeometry:
        """Without its holes."""
        return self._union(self.outlines)

    @cached_property
    def polygon(self) -> BaseGeometry:
        return self.filled.difference(self._union(self.holes)) if self.holes else self.filled

    def covers(self, point: complex) -> bool:
        """A hole counts as covered."""
        return bool(shapely.intersects_xy(self.filled, point.real, point.imag))

    @property
    def moments(self) -> Moments:
        """By Green's theorem: each bit of the boundary makes a thin triangle with the origin."""
        area, first, second = 0.0, 0j, 0.0
        nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_NODES)
        shares, origin = (nodes + 1) / 2, self.outlines[0][0].start
        for ring in (*self.outlines, *map(backwards, self.holes)):
            for piece in moved(ring, -origin):
                places, ways = piece.at(shares)
                triangles = (places.conj() * ways).imag * weights / 4
                area += triangles.sum()
                first += triangles @ places * 2 / 3
                second += triangles @ np.abs(places) ** 2 / 2
        return Moments(float(area), complex(origin + first / area), float(second - abs(first) ** 2 / area))
