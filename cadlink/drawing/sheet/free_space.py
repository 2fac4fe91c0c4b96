"""The room that is left on a sheet: what a new label or dimension would touch."""

from collections.abc import Iterable

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from cadlink.drawing.shapes import CircleArc, Dimension, Fill, Polyline, Ring, Shape, Stamp, Symbol, Text
from cadlink.drawing.symbols import FOOTPRINTS
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, pairs, polygon

CLEAR = 0.55
"""The mm that text keeps from the middle of any line: more than half the heaviest one."""

_MARGINS = (0.65, 1.8)
"""Round a text: where nothing may come, and its halo."""

_ON_A_PLATE, _IN_A_HALO, _TEXT_ON_A_WANTED_SPOT, _LINE_ON_A_WANTED_SPOT = 2.0, 1.5, 14, 12
"""Costs, in lines crossed."""

_OUTWARDS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])


def ring_points(ring: Ring, step: float = 0.05) -> Array:
    if not any(sweep for _, sweep in ring):
        return np.array([corner for corner, _ in ring], complex)
    corners = zip(ring, ring[1:] + ring[:1], strict=True)
    return np.concatenate([Piece(start, end, sweep).trace(step)[:-1] for (start, sweep), (end, _) in corners])


def ring_area(rings: Iterable[Ring]) -> BaseGeometry:
    """What is inside an odd number of the rings."""
    area: BaseGeometry = shapely.Polygon()
    for points in map(ring_points, rings):
        if len(points) > 2:
            inside = polygon(points).buffer(0)
            area = inside if area.is_empty else area.symmetric_difference(inside)
    return area


def text_boxes(centres: Array, directions: Array, text: Text, margin: float = CLEAR) -> Array:
    """The corners of a text's box, with a margin, at each of many places."""
    box = (text.corners() - text.at) / text.direction + margin * _OUTWARDS
    return np.asarray(centres[:, None] + directions[:, None] * box)


_KINDS = 5
LINE, TEXT, HALO, PLATE, WANTED = range(_KINDS)
"""The kinds of thing on a sheet. A halo is the space round a text, and a wanted spot is where a name would go."""


class FreeSpace:
    def __init__(self, area: Bounds) -> None:
        self.area = area
        self._items: list[BaseGeometry] = []
        self._kinds: list[int] = []
        self._index: tuple[shapely.STRtree, Array] | None = None

    def add(self, kind: int, geometry: BaseGeometry) -> None:
        self._items.append(geometry)
        self._kinds.append(kind)
        self._index = None

    def all_of(self, kind: int) -> list[BaseGeometry]:
        return [item for item, each in zip(self._items, self._kinds, strict=True) if each == kind]

    def forget(self, kind: int) -> None:
        self._items = [item for item, each in zip(self._items, self._kinds, strict=True) if each != kind]
        self._kinds, self._index = [each for each in self._kinds if each != kind], None

    def _hits(self, geometries: BaseGeometry | Array, within: float = 0) -> Array:
        """For each geometry, how many things of each kind it touches."""
        if self._index is None:
            self._index = shapely.STRtree(self._items), np.array(self._kinds, int)
        tree, kinds = self._index
        geometries = np.asarray(geometries)
        flat = geometries.ravel()
        rows, items = tree.query(flat, "dwithin", within) if within else tree.query(flat, "intersects")
        counts = np.bincount(_KINDS * rows + kinds[items], minlength=_KINDS * len(flat))
        return counts.reshape(*geometries.shape, _KINDS)

    def take(self, shapes: Iterable[Shape]) -> None:
        for shape in shapes:
            if isinstance(shape, Polyline | CircleArc):
                self.add(LINE, curve(shape.trace()))
            elif isinstance(shape, Symbol):
                self.add(LINE, polygon(shape.at + shape.direction * np.array(FOOTPRINTS[shape.name])))
            elif isinstance(shape, Fill):
                self.add(LINE, polygon(ring_points(shape.rings[0])))
            elif isinstance(shape, Stamp):
                self.take(shape.exploded())
            elif isinstance(shape, Dimension):
                self.take(shape.parts)
            else:
                corners = shape.corners()
                for kind, margin in zip((TEXT, HALO), _MARGINS, strict=True):
                    self.add(kind, polygon(corners + margin * shape.direction * _OUTWARDS))

    def text_cost(self, boxes: Array) -> Array:
        """Infinite where text would touch anything; otherwise a little for what it comes near, or covers."""
        hits = self._hits(shapely.polygons(pairs(boxes)))
        cost = (
            _ON_A_PLATE * (hits[:, PLATE] > 0) + _TEXT_ON_A_WANTED_SPOT * hits[:, WANTED] + _IN_A_HALO * hits[:, HALO]
        )
        return np.where((hits[:, LINE] + hits[:, TEXT] > 0) | ~self.area.holds(boxes).all(axis=1), np.inf, cost)

    def has_room_for(self, text: Text) -> bool:
        return bool(np.isfinite(self.text_cost(text_boxes(np.array([text.at]), np.array([text.direction]), text))[0]))

    def line_cost(self, strokes: Array, crossing: ArrayLike) -> Array:
        """For strokes (..., points): infinite if one touches text, and otherwise `crossing` for each line."""
        hits = self._hits(shapely.linestrings(pairs(strokes)))
        cost = hits[..., LINE] * crossing + _LINE_ON_A_WANTED_SPOT * hits[..., WANTED]
        return np.where((hits[..., TEXT] > 0) | ~self.area.holds(strokes).all(axis=-1), np.inf, cost)

    def crowding(self, points: Array, within: float, plates: float = 0) -> Array:
        """The share of each row's points that lie near a line; and near hatching, times `plates`."""
        near = self._hits(shapely.points(pairs(points)), within) > 0
        return np.asarray((near[..., LINE] + plates * near[..., PLATE]).sum(axis=1) / points.shape[1])
