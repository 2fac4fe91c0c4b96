"""How near two parts are. It is worked out in the first one's axes, so that only the second has to be moved."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.plane import Array
from cadlink.geometry.regions import placed, vertices
from cadlink.mechanism.parts import Part
from cadlink.mechanism.pose import Pose

_ROUGHLY = 1e-3
"""In the mechanism's size: how closely the rough outlines follow the true ones."""

_TOUCHING = 1.5
"""In the sag of its polygon. Each part is shrunk by so much, since parts that only touch do not clash."""


class Placement(NamedTuple):
    """Of the second part, in the first one's axes."""

    shift: Array
    turn: Array

    def rows(self, rows: Array | slice | tuple[Array, ...]) -> "Placement":
        return Placement(self.shift[rows], self.turn[rows])

    @property
    def inverse(self) -> "Placement":
        return Placement(-self.shift / self.turn, 1 / self.turn)


class _Solid(NamedTuple):
    area: BaseGeometry
    edge: BaseGeometry
    short: float
    """By how much it is smaller than its part."""

    @classmethod
    def of(cls, area: BaseGeometry, short: float) -> "_Solid":
        edge = area.boundary
        shapely.prepare([area, edge])
        return cls(area, edge, short)


def _shrunk(part: Part) -> _Solid:
    shape, by = part.shape, _TOUCHING * part.shape.sag
    area = shape.polygon.buffer(-by, join_style="mitre")
    return _Solid.of(shape.polygon, 0) if area.is_empty else _Solid.of(area, by)


@dataclass(frozen=True, eq=False)
class Body:
    """A part, ready to be met."""

    part: Part
    size: float

    @cached_property
    def exact(self) -> _Solid:
        return _shrunk(self.part)

    @cached_property
    def rough(self) -> _Solid:
        return _Solid.of(self.exact.area.simplify(_ROUGHLY * self.size), 0)

    @cached_property
    def corners(self) -> Array:
        """Of a box round it."""
        return vertices(self.exact.area.envelope)[:4]


@dataclass(frozen=True, eq=False)
class Pair:
    first: Body
    second: Body

    has_clearance = True

    @property
    def names(self) -> list[str]:
        return [self.first.part.name, self.second.part.name]

    def placement(self, pose: Pose) -> Placement:
        (origin, axis), (other, turn) = self.first.part.frame(pose), self.second.part.frame(pose)
        return Placement((other - origin) / axis, turn / axis)

    def motion(self, start: Placement, end: Placement) -> Array:
        """The most by which the gap can change between placements that are close together."""

        def furthest(start: Placement, end: Placement, corners: Array) -> Array:
            moves = (end.shift - start.shift)[..., None] + (end.turn - start.turn)[..., None] * corners
            return np.asarray(np.abs(moves).max(axis=-1))

        ours, theirs = (
            furthest(start, end, self.second.corners),
            furthest(start.inverse, end.inverse, self.first.corners),
        )
        return np.asarray(np.minimum(ours, theirs))

    def clashes(self, where: Placement) -> Array:
        (low, _, high, _), moved = self.first.corners, where.shift[:, None] + where.turn[:, None] * self.second.corners
        found = (moved.real.max(axis=1) >= low.real) & (moved.real.min(axis=1) <= high.real)
        found &= (moved.imag.max(axis=1) >= low.imag) & (moved.imag.min(axis=1) <= high.imag)
        found[found] = shapely.intersects(self.first.exact.area, placed(self.second.exact.area, *where.rows(found)))
        return np.asarray(found)

    @staticmethod
    def _distances(first: _Solid, second: _Solid, where: Placement) -> Array:
        areas, distances = placed(second.area, *where), np.zeros(len(where.shift))
        apart = ~shapely.intersects(first.area, areas)
        # Of Shapely's distances, only this one uses the index of a prepared line.
        distances[apart] = shapely.length(shapely.shortest_line(first.edge, areas[apart]))
        return distances

    def gaps(self, where: Placement, within: Array, least: float) -> tuple[Array, Array]:
        """The least and the most that each gap can be: to about `within`, and exactly if it rivals the `least` so far.

        The most is zero at a clash.
        """
        error, gaps = 2 * _ROUGHLY * self.first.size, np.zeros(len(within))
        is_rough = within > error
        gaps[is_rough] = self._distances(self.first.rough, self.second.rough, where.rows(is_rough))
        is_rough &= gaps > error + min(least, gaps[is_rough].min(initial=np.inf) + error)
        gaps[~is_rough] = self._distances(self.first.exact, self.second.exact, where.rows(~is_rough))
        return gaps - error * is_rough, gaps + error * is_rough

    def clearance(self, where: Placement) -> float:
        gap = self._distances(self.first.exact, self.second.exact, where)[0]
        return max(float(gap) - self.first.exact.short - self.second.exact.short, 0)

    def overlaps(self, where: Placement) -> Array:
        return np.asarray(shapely.intersection(self.first.exact.area, placed(self.second.exact.area, *where)))
