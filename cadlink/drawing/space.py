"""The room that is left on a sheet: what a new label or dimension would touch."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.drawing.marks import Bounds
from cadlink.drawing.shapes import Arc, Dimension, Fill, Polyline, Ring, Shape, Symbol, Text
from cadlink.drawing.symbols import FOOTPRINTS
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, pairs, polygon

CLEAR = 0.55
"""The mm that text keeps from the middle of any line: more than half the heaviest one."""


def ring_points(ring: Ring, step: float = 0.05) -> Array:
    corners = zip(ring, ring[1:] + ring[:1], strict=True)
    return np.concatenate([Piece(start, end, sweep).trace(step)[:-1] for (start, sweep), (end, _) in corners])


def ring_area(rings: Iterable[Ring]) -> BaseGeometry:
    """What is inside an odd number of the rings."""
    area: BaseGeometry = shapely.Polygon()
    for points in map(ring_points, rings):
        area = area.symmetric_difference(polygon(points).buffer(0)) if len(points) > 2 else area
    return area


def text_boxes(centres: Array, directions: Array, text: Text, margin: float = CLEAR) -> Array:
    """The corners of a text's box, with a margin, at each of many places."""
    box = (text.corners() - text.at) / text.direction + margin * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
    return np.asarray(centres[:, None] + directions[:, None] * box)


class Obstacles:
    def __init__(self) -> None:
        self.items: list[shapely.Geometry] = []
        self._tree: shapely.STRtree | None = None

    def add(self, geometry: shapely.Geometry) -> None:
        self.items.append(geometry)
        self._tree = None

    def clear(self) -> None:
        self.items, self._tree = [], None

    def hits(self, geometries: Array, within: float = 0) -> Array:
        """How many obstacles each geometry touches."""
        if not self.items:
            return np.zeros(geometries.shape, int)
        if self._tree is None:
            self._tree = shapely.STRtree(self.items)
        flat = geometries.ravel()
        found = self._tree.query(flat, "dwithin", within) if within else self._tree.query(flat, "intersects")
        return np.bincount(found[0], minlength=len(flat)).reshape(geometries.shape)


class Space:
    def __init__(self, area: Bounds) -> None:
        self.area = area
        self.lines = Obstacles()
        self.texts = Obstacles()
        self.plates = Obstacles()
        self.wanted = Obstacles()
        """Where the names of points would like to go. Dimensions avoid these if they can."""

    def take(self, shapes: Iterable[Shape]) -> None:
        for shape in shapes:
            if isinstance(shape, Polyline | Arc):
                self.lines.add(curve(shape.trace()))
            elif isinstance(shape, Symbol):
                self.lines.add(polygon(shape.at + shape.direction * np.array(FOOTPRINTS[shape.name])))
            elif isinstance(shape, Fill):
                self.lines.add(polygon(ring_points(shape.rings[0])))
            elif isinstance(shape, Dimension):
                self.take(shape.parts)
            else:
                box = text_boxes(np.array([shape.at]), np.array([shape.direction]), shape, 0.3)
                self.texts.add(polygon(box[0]))

    def text_cost(self, boxes: Array) -> Array:
        """Infinite where text would touch anything; otherwise a little for hatching or a wanted spot."""
        cost = np.full(len(boxes), np.inf)
        rows = np.flatnonzero(self.area.holds(boxes).all(axis=1))
        polygons = np.asarray(shapely.polygons(pairs(boxes[rows])))
        free = self.lines.hits(polygons) + self.texts.hits(polygons) == 0
        cost[rows[free]] = 2.0 * (self.plates.hits(polygons[free]) > 0) + 6 * self.wanted.hits(polygons[free])
        cost[rows[free]] += 1.5 * self.texts.hits(polygons[free], 1.5)
        return cost

    def line_cost(self, strokes: Array, crossing: float) -> Array:
        """For strokes (options, points): infinite if one touches text, and otherwise `crossing` a line."""
        lines = np.asarray(shapely.linestrings(pairs(strokes)))
        cost = crossing * self.lines.hits(lines) + 5.0 * self.wanted.hits(lines)
        return np.where((self.texts.hits(lines) > 0) | ~self.area.holds(strokes).all(axis=1), np.inf, cost)

    def crowding(self, points: Array, within: float) -> Array:
        """The share of each row's points that lie near a line."""
        return np.asarray((self.lines.hits(np.asarray(shapely.points(pairs(points))), within) > 0).mean(axis=1))

    def on_plate(self, points: Array) -> Array:
        return np.asarray(self.plates.hits(np.asarray(shapely.points(pairs(points)))) > 0)
