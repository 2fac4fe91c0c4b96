"""A region of the plane, bounded by arcs and chords."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.outline import Piece, enclosed
from cadlink.geometry.regions import curve

_ARC_STEP = 8e-4
"""The radians between the vertices that stand for an arc. Their polygon's area is out by 1e-7 of its sector's."""

_SLIVER = 1e-9
"""The share of an area below which a part of it is only where two arcs crossed."""

_SHARP_TURN = 0.35
"""In radians. Chords of a smooth curve turn by less."""

_ONE_CORNER = 5
"""In tolerances. Two tracings that meet at a corner may each end a little way from it."""

Boundary = tuple[Piece, ...]


def _traced(line: Boundary) -> shapely.LineString:
    return curve(np.concatenate([*(piece.trace(_ARC_STEP)[:-1] for piece in line), [line[-1].end]]))


def _is_corner(before: Piece, after: Piece, tolerance: float) -> bool:
    if before.sweep and after.sweep:
        return abs(before.centre - after.centre) > tolerance
    if before.sweep or after.sweep:
        return True
    return bool(abs(np.angle((after.end - after.start) / (before.end - before.start))) > _SHARP_TURN)


def _corners(line: Boundary, tolerance: float) -> list[complex]:
    if line[0].start != line[-1].end:
        inner = [after.start for before, after in pairwise(line) if _is_corner(before, after, tolerance)]
        return [line[0].start, *inner, line[-1].end]
    # A step no longer than the tolerance, where two tracings of one curve meet, is no corner.
    pieces = [piece for piece in line if piece.sweep or abs(piece.end - piece.start) > 2 * tolerance] or list(line)
    return [after.start for before, after in pairwise([pieces[-1], *pieces]) if _is_corner(before, after, tolerance)]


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

    def corners(self, tolerance: float) -> list[complex]:
        """The ends of arcs, the sharp turns between chords, and the ends of curves."""
        found: list[complex] = []
        for corner in (corner for line in self.lines for corner in _corners(line, tolerance)):
            if all(abs(corner - other) > _ONE_CORNER * tolerance for other in found):
                found.append(corner)
        return found

    @cached_property
    def geometry(self) -> BaseGeometry:
        if self.curves:
            parts = list(map(_traced, self.curves))
            return parts[0] if len(parts) == 1 else shapely.MultiLineString(parts)
        areas = [shapely.Polygon(_traced(outer), list(map(_traced, holes))) for outer, *holes in self.areas]
        whole = areas[0] if len(areas) == 1 else shapely.MultiPolygon(areas)
        if whole.is_valid:
            return whole
        # Arcs that meet at a tangent may cross by a hair.
        mended = shapely.get_parts(shapely.make_valid(whole, method="structure", keep_collapsed=False))
        return shapely.union_all([part for part in mended if part.area > _SLIVER * self.area])
