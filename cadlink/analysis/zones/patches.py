"""The exact image of a square under a smooth map that may fold, and may be undefined in places.

Cut along its folds, the square falls into parts on which the map keeps its orientation. The image of such a
part is just what the image of its outline winds around. So only outlines are traced, each to a tolerance,
and the grid serves only to find them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import contourpy
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.plane import Array, cross
from cadlink.geometry.regions import faces, vertices

Map: TypeAlias = Callable[[Array], Array]
"""From complex places in the unit square to points of the plane, or NaN."""

_STEP = 1e-8
_FLAT = 1e-5
"""A sine this near zero is on a fold, and belongs to both sides."""
_PINHOLE = 3e-7
_MOST_PINHOLES = 12


@dataclass(frozen=True)
class MappedOutline:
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


def _image_sizes(points: Array) -> Array:
    """For each cell of a grid, the longer diagonal of its image."""
    rising, falling = points[..., 1:, 1:] - points[..., :-1, :-1], points[..., 1:, :-1] - points[..., :-1, 1:]
    return np.asarray(np.maximum(np.abs(rising), np.abs(falling)))


@dataclass(frozen=True)
class Patch:
    map: Map
    tolerance: float
    cells: int
    pinholes: tuple[complex, ...] = ()
    """Places at which the map is torn, so that outlines must go round them."""
    finest: float = 1e-11
    """The shortest step along an outline."""

    def with_pinholes(self) -> "Patch":
        """Find the tears. Where two arcs have one centre, a hinge swings all round it as the inputs hardly move.

        Such a place, or a tiny lock round it, is where a cell's image stays large however small the cell.
        """
        steps = np.linspace(0, 1, self.cells + 1)
        grid = steps + 1j * steps[:, None]
        sizes = _image_sizes(self.map(grid.ravel()).reshape(grid.shape))
        around = np.lib.stride_tricks.sliding_window_view(np.pad(sizes, 1, mode="edge"), (3, 3))
        peaks = (sizes >= np.fmax.reduce(around, axis=(2, 3))) & np.isfinite(around).all(axis=(2, 3))
        if not peaks.any():
            return self
        peaks &= sizes > 2.5 * np.nanmedian(sizes)
        centres = (grid[:-1, :-1][peaks] + (0.5 + 0.5j) / self.cells)[np.argsort(-sizes[peaks])[:_MOST_PINHOLES]]
        found, reach, offsets = [], 1.5 / self.cells, np.linspace(-1, 1, 9)
        while len(centres) and reach > _PINHOLE / 4:
            places = _in_square(centres[:, None, None] + reach * (offsets + 1j * offsets[:, None]))
            points = self.map(places.ravel()).reshape(places.shape)
            locked = np.isnan(points).any(axis=(1, 2))
            found += [each[np.isnan(images)][0] for each, images in zip(places[locked], points[locked], strict=True)]
            sizes = _image_sizes(points).reshape(len(centres), -1)
            middles = ((places[:, :-1, :-1] + places[:, 1:, 1:]) / 2).reshape(len(centres), -1)
            go_on = ~locked & (sizes.max(axis=1) > 100 * self.tolerance)
            centres, reach = middles[np.arange(len(centres)), np.argmax(sizes, axis=1)][go_on], reach * 0.375
        return replace(self, pinholes=(*found, *centres.tolist()))

    def _points(self, places: Array) -> Array:
        points = self.map(places)
        for pinhole in self.pinholes:
            points = np.where(np.abs(places - pinhole) < _PINHOLE, np.nan, points)
        return points

    def _lines(self, through: Array) -> Array:
        """The grid's lines on one axis. They crowd in on each pinhole."""
        near = 4.0 ** -np.arange(1, 9) / self.cells
        extra = through[:, None] + np.concatenate([[0], near, -near])
        return np.unique(np.clip(np.append(np.linspace(0, 1, self.cells + 1), extra), 0, 1))

    def _sample(self, places: Array, folds: bool = True) -> tuple[Array, Array]:
        """The points, and the sine of the angle between the map's two derivatives, if folds matter."""
        if not folds:
            points = self._points(places)
            return points, 0 * points.real
        across, up = (np.where(part > 0.5, -_STEP, _STEP) for part in (places.real, places.imag))
        points, right, above = self._points(np.concatenate([places, places + across, places + 1j * up])).reshape(3, -1)
        first, second = (right - points) / across, (above - points) / up
        sine = cross(first, second) / (np.abs(first) * np.abs(second) + 1e-300)
        # Right beside a lock there is no derivative, and the place goes with whichever part reaches it.
        return points, np.where(np.isnan(points), np.nan, np.nan_to_num(sine))

    def _boundary(self, sense: int, good: Array, bad: Array) -> Array:
        """The last places that keep the sense, on the way from good ones to bad ones."""
        back = np.exp(1j * np.angle(good - bad)).round(6)
        good, bad, rows = good.copy(), bad.copy(), np.arange(len(good))
        for _ in range(14):
            if not len(rows):
                break
            places = np.linspace(good[rows], bad[rows], 7, axis=1)
            points, sine = (each.reshape(-1, 7) for each in self._sample(places.ravel(), bool(sense)))
            inside = sense * sine > -_FLAT
            inside[:, 0], inside[:, -1] = True, False
            each, first = np.arange(len(rows)), np.argmin(inside, axis=1)
            good[rows], bad[rows] = places[each, first - 1], places[each, first]
            # Across a fold the image hardly moves, so it is soon found. A lock takes every round.
            settled = np.abs(points[each, first] - points[each, first - 1]) < 0.05 * self.tolerance
            rows = rows[~(settled & (np.abs(good[rows] - bad[rows]) < 1e-5))]
        # Right on a lock, rounding decides whether it assembles.
        good[rows] = _in_square(good[rows] + 3e-14 * back[rows])
        return good

    def loops(self, senses: tuple[int, ...] = (1, -1)) -> list[list[MappedOutline]]:
        """For each part that keeps its orientation, its outline and those of its holes. A sense of 0 ignores folds."""
        pinholes = np.array(self.pinholes, complex)
        grid = self._lines(pinholes.real) + 1j * self._lines(pinholes.imag)[:, None]
        sine = self._sample(grid.ravel(), any(senses))[1].reshape(grid.shape)
        parts = []
        for sense in senses:
            if sense and not (sense * sine > 10 * _FLAT).any():
                continue
            inside = np.pad(sense * sine > -_FLAT, 1)
            contours = contourpy.contour_generator(z=inside.astype(float), fill_type="OuterOffset").filled(0.5, 2)
            for corners, offsets in zip(*contours, strict=True):
                rings = np.split(np.asarray(corners), np.asarray(offsets)[1:-1].astype(int))
                parts.append(
                    [
                        self._refine(sense, self._snap(sense, ring, inside, np.pad(grid, 1, mode="edge")))
                        for ring in rings
                    ]
                )
        return parts

    def _snap(self, sense: int, ring: Array, inside: Array, grid: Array) -> Array:
        """Move a contour from halfway between the grid's nodes on to the true boundary."""
        below, above = np.floor(ring + 1e-9).astype(int), np.ceil(ring - 1e-9).astype(int)
        swap = inside[below[:, 1], below[:, 0]]
        ends = [grid[each[:, 1], each[:, 0]] for each in (below, above)]
        good, bad = np.where(swap, ends[0], ends[1]), np.where(swap, ends[1], ends[0])
        open_ = good != bad
        good[open_] = self._boundary(sense, good[open_], bad[open_])
        return np.asarray(good[np.append(True, np.diff(good) != 0)])

    def _refine(self, sense: int, places: Array) -> MappedOutline:
        points, fresh = self._points(places), np.ones(len(places) - 1, bool)
        for _ in range(30):
            cells = np.flatnonzero(fresh)
            if not len(cells) or len(places) > 200_000:
                break
            middles = self._middles(sense, places[cells], places[cells + 1], sides_of(places)[cells] > 0)
            found, start, end = self._points(middles), points[cells], points[cells + 1]
            share = np.clip(np.nan_to_num(((found - start) / (end - start)).real), 0.25, 0.75)
            split = np.abs(found - start - share * (end - start)) > self.tolerance / 2
            split &= np.minimum(np.abs(middles - places[cells]), np.abs(middles - places[cells + 1])) > self.finest
            cells = cells[split]
            places, points = np.insert(places, cells + 1, middles[split]), np.insert(points, cells + 1, found[split])
            fresh = np.insert(np.isin(np.arange(len(fresh)), cells), cells + 1, True)
        return MappedOutline(places, points)

    def _middles(self, sense: int, start: Array, end: Array, straight: Array) -> Array:
        """The boundary between two of its places. The inside is on the left."""
        middles, rows = (start + end) / 2, np.flatnonzero(~straight)
        if len(rows):
            offsets = np.array([1, 0.3, 0.05, 0, -0.05, -0.3, -1])
            places = _in_square(middles[rows, None] + 1j * (end - start)[rows, None] * offsets)
            inside = (sense * self._sample(places.ravel(), bool(sense))[1] > -_FLAT).reshape(places.shape)
            leaving = np.where(inside[:, :-1] & ~inside[:, 1:], np.abs(offsets[:-1] + offsets[1:]), np.inf)
            column, each = np.argmin(leaving, axis=1), np.arange(len(rows))
            found = np.isfinite(leaving[each, column])
            middles[rows[found]] = self._boundary(sense, places[each, column][found], places[each, column + 1][found])
        return np.asarray(middles)


def wound_area(loops: list[MappedOutline]) -> BaseGeometry:
    """What the images of a part's outlines wind around."""
    paths = [loop.points[np.isfinite(loop.points)] for loop in loops]
    paths = [np.append(path, path[0]) for path in paths if len(path) > 2]
    if not len(cells := faces(paths)):
        return shapely.Polygon()
    starts, ends = np.concatenate([path[:-1] for path in paths]), np.concatenate([path[1:] for path in paths])
    inner = [vertices(face.point_on_surface())[0] for face in cells]
    winding = [np.angle((ends - point) * (starts - point).conj()).sum() for point in inner]
    return shapely.union_all(cells[np.abs(winding) > np.pi])
