"""A region of the plane, bounded by arcs and chords."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.zones.arcs import enclosed
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve

_ARC_STEP = 8e-4
"""The radians between the vertices that stand for an arc. Their polygon's area is out by 1e-7 of its sector's."""

Boundary = tuple[Piece, ...]


@dataclass(frozen=True)
class Region:
    """Either areas, each an outline and then its holes, or else curves."""

    areas: tuple[tuple[Boundary, ...], ...] = ()
    curves: tuple[Boundary, ...] = ()

    @property
    def lines(self) -> list[Boundary]:
        return [*self.curves, *(line for area in self.areas for line in area)]

    @property
    def arcs(self) -> list[Piece]:
        return [piece for line in self.lines for piece in line if piece.sweep]

    @cached_property
    def area(self) -> float:
        return float(sum(enclosed(line) for area in self.areas for line in area))

    @cached_property
    def geometry(self) -> BaseGeometry:
        def traced(line: Boundary) -> Array:
            return np.concatenate([*(piece.trace(_ARC_STEP)[:-1] for piece in line), [line[-1].end]])

        if self.curves:
            parts = [curve(traced(line)) for line in self.curves]
            return parts[0] if len(parts) == 1 else shapely.MultiLineString(parts)
        areas = [shapely.Polygon(outer, holes) for outer, *holes in ([curve(traced(k)) for k in a] for a in self.areas)]
        whole = areas[0] if len(areas) == 1 else shapely.MultiPolygon(areas)
        if whole.is_valid:
            return whole
        # Arcs that meet at a tangent may cross by a hair.
        mended = shapely.get_parts(shapely.make_valid(whole, method="structure", keep_collapsed=False))
        return shapely.union_all([part for part in mended if part.area > 1e-9 * self.area])
