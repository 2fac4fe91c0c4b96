"""The exact image of a square under a smooth map that may fold, and may be undefined in places.

Cut along its folds, the square falls into parts on which the map keeps its orientation. The image of such a
part is just what the image of its outline winds around. So only outlines are traced, each to a tolerance,
and the grid serves only to find them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import contourpy
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.plane import Array, cross
from cadlink.geometry.regions import curve, vertices

Map: TypeAlias = Callable[[Array], Array]
"""From complex places in the unit square to points of the plane, or NaN."""

_STEP = 1e-7


@dataclass(frozen=True)
class Loop:
    """A closed outline in the square, and its image."""

    places: Array
    points: Array


def sides_of(places: Array) -> Array:
    """For each segment of a closed outline, which side of the square it runs along: 1 to 4, or 0 for none."""
    a, b = places[:-1], places[1:]
    on = [(getattr(a, part) == end) & (getattr(b, part) == end) for part in ("real", "imag") for end in (0, 1)]
    return np.select(on, [1, 2, 3, 4], 0)


def _in_square(places: Array) -> Array:
    return np.asarray(np.clip(places.real, 0, 1) + 1j * np.clip(places.imag, 0, 1))


@dataclass(frozen=True)
class Patch:
    map: Map
    tolerance: float
    cells: int

    def _sample(self, places: Array) -> tuple[Array, Array]:
        """The points, and the sine of the angle between the map's two derivatives."""
        across, up = (np.where(part > 0.5, -_STEP, _STEP) for part in (places.real, places.imag))
        points, right, above = self.map(np.concatenate([places, places + across, places + 1j * up])).reshape(3, -1)
        first, second = (right - points) / across, (above - points) / up
        return points, cross(first, second) / (np.abs(first) * np.abs(second) + 1e-300)

    def _boundary(self, sense: int, good: Array, bad: Array) -> Array:
        """The last places that keep the sense, on the way from good ones to bad ones."""
        good, bad, rows = good.copy(), bad.copy(), np.arange(len(good))
        for _ in range(12):
            if not len(rows):
                break
            places = np.linspace(good[rows], bad[rows], 7, axis=1)
            points, sine = (each.reshape(-1, 7) for each in self._sample(places.ravel()))
            inside = sense * sine > -1e-6
            inside[:, 0], inside[:, -1] = True, False
            each, first = np.arange(len(rows)), np.argmin(inside, axis=1)
            good[rows], bad[rows] = places[each, first - 1], places[each, first]
            # Across a fold the image hardly moves, so it is soon found. A lock takes every round.
            settled = np.abs(points[each, first] - points[each, first - 1]) < 0.05 * self.tolerance
            rows = rows[~(settled & (np.abs(good[rows] - bad[rows]) < 1e-5))]
        return good

    def loops(self) -> list[list[Loop]]:
        """For each part that keeps its orientation, its outline and those of its holes."""
        steps = np.linspace(0, 1, self.cells + 1)
        grid = steps + 1j * steps[:, None]
        sine = self._sample(grid.ravel())[1].reshape(grid.shape)
        parts = []
        for sense in (1, -1):
            if not (sense * sine > 1e-5).any():
                continue
            inside = np.pad(sense * sine > -1e-6, 1)
            contours = contourpy.contour_generator(z=inside.astype(float), fill_type="OuterOffset").filled(0.5, 2)
            for corners, offsets in zip(*contours, strict=True):
                rings = np.split(np.asarray(corners), np.asarray(offsets)[1:-1].astype(int))
                parts.append([self._refine(sense, self._snap(sense, ring, inside)) for ring in rings])
        return parts

    def _snap(self, sense: int, ring: Array, inside: Array) -> Array:
        """Move a contour from halfway between the grid's nodes on to the true boundary."""
        below, above = np.floor(ring + 1e-9).astype(int), np.ceil(ring - 1e-9).astype(int)
        swap = inside[below[:, 1], below[:, 0]]
        ends = [_in_square((each - 1) @ np.array([1, 1j]) / self.cells) for each in (below, above)]
        good, bad = np.where(swap, ends[0], ends[1]), np.where(swap, ends[1], ends[0])
        open_ = good != bad
        good[open_] = self._boundary(sense, good[open_], bad[open_])
        return np.asarray(good[np.append(True, np.diff(good) != 0)])

    def _refine(self, sense: int, places: Array) -> Loop:
        points, fresh = self.map(places), np.ones(len(places) - 1, bool)
        for _ in range(30):
            cells = np.flatnonzero(fresh)
            if not len(cells) or len(places) > 200_000:
                break
            middles = self._middles(sense, places[cells], places[cells + 1], sides_of(places)[cells] > 0)
            found, start, end = self.map(middles), points[cells], points[cells + 1]
            share = np.clip(np.nan_to_num(((found - start) / (end - start)).real), 0.25, 0.75)
            split = np.abs(found - start - share * (end - start)) > self.tolerance / 2
            split &= np.minimum(np.abs(middles - places[cells]), np.abs(middles - places[cells + 1])) > 1e-11
            cells = cells[split]
            places, points = np.insert(places, cells + 1, middles[split]), np.insert(points, cells + 1, found[split])
            fresh = np.insert(np.isin(np.arange(len(fresh)), cells), cells + 1, True)
        return Loop(places, points)

    def _middles(self, sense: int, start: Array, end: Array, straight: Array) -> Array:
        """The boundary between two of its places. The inside is on the left."""
        middles, rows = (start + end) / 2, np.flatnonzero(~straight)
        if len(rows):
            offsets = np.array([1, 0.3, 0.05, 0, -0.05, -0.3, -1])
            places = _in_square(middles[rows, None] + 1j * (end - start)[rows, None] * offsets)
            inside = (sense * self._sample(places.ravel())[1] > -1e-6).reshape(places.shape)
            leaving = np.where(inside[:, :-1] & ~inside[:, 1:], np.abs(np.arange(6) - 2.5), np.inf)
            column, each = np.argmin(leaving, axis=1), np.arange(len(rows))
            found = np.isfinite(leaving[each, column])
            middles[rows[found]] = self._boundary(sense, places[each, column][found], places[each, column + 1][found])
        return np.asarray(middles)


def wound_area(loops: list[Loop]) -> BaseGeometry:
    """What the images of a part's outlines wind around."""
    paths = [loop.points[np.isfinite(loop.points)] for loop in loops]
    paths = [np.append(path, path[0]) for path in paths if len(path) > 2]
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([curve(path) for path in paths])]))
    if not len(faces):
        return shapely.Polygon()
    starts, ends = np.concatenate([path[:-1] for path in paths]), np.concatenate([path[1:] for path in paths])
    inner = [vertices(face.point_on_surface())[0] for face in faces]
    winding = [np.angle((ends - point) * (starts - point).conj()).sum() for point in inner]
    return shapely.union_all(faces[np.abs(winding) > np.pi])
