"""The exact image of a square under a smooth map that may fold, and may be undefined in places.

Cut along its folds, the square falls into parts on which the map keeps its orientation. The image of such a
part is just what the image of its outline winds around. So only outlines are traced, each to a tolerance,
and the grid serves only to find them.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, groupby
from typing import TypeAlias

import contourpy
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.arc_fitting import Circle, distinct_circles, fit_circle
from cadlink.geometry.plane import Array, cross
from cadlink.geometry.regions import faces, pairs, polygon, vertices
from cadlink.geometry.search import Look, Middles, narrow, refine_chords

Map: TypeAlias = Callable[[Array], Array]
"""From complex places in the unit square to points of the plane, or NaN."""

_STEP = 1e-8
"""For the map's derivatives, by differences."""
_FLAT = 1e-5
"""A sine this near zero is on a fold, and belongs to both sides."""
_PINHOLE = 3e-7
"""The radius of the hole that is cut round a tear."""

_MOST_PINHOLES = 12
_TORN_CELL = 2.5
"""A cell whose image is this many times the usual size may hold a tear."""

_FINEST = 1e-11
"""The shortest step along an outline."""

_FEW = 24
_NEAR_THE_FOLD = 1e-5
_OFF_THE_LOCK = 3e-14
"""Right on a lock, rounding decides whether it assembles. So the boundary is kept this far inside."""

_ACROSS_A_CHORD = np.array([1, 0.3, 0.05, 0, -0.05, -0.3, -1])
"""In the chord's length, from left to right: where to look for the boundary."""


@dataclass(frozen=True)
class MappedOutline:
    """A closed outline in the square, and its image."""

    places: Array
    points: Array

    def finite(self) -> "MappedOutline":
        kept = np.isfinite(self.points)
        return MappedOutline(self.places[kept], self.points[kept])


def sides_of(places: Array) -> Array:
    """For each segment of a closed outline, which side of the square it runs along: 1 to 4, or 0 for none."""
    on_side = [part == end for part in (places.real, places.imag) for end in (0, 1)]
    return np.select([on[:-1] & on[1:] for on in on_side], [1, 2, 3, 4], 0)


@dataclass
class RoundStretches:
    """The circles that outlines have been seen to follow."""

    size: float
    circles: list[Circle] = field(default_factory=list)

    def note(self, outlines: Iterable[MappedOutline]) -> None:
        fitted = (circle for each in outlines for circle in self._fitted(each))
        self.circles = distinct_circles([*self.circles, *fitted], self.size)

    def _fitted(self, outline: MappedOutline) -> Iterator[Circle | None]:
        """Try each stretch whole; if that fails, try it in sixths, since a fold may run on into a lock."""
        start = 0
        for _, stretch in groupby(sides_of(outline.places)):
            end = start + len(list(stretch))
            points, start = outline.points[start : end + 1], end
            if circle := fit_circle(points, self.size):
                yield circle
            else:
                yield from (fit_circle(part, self.size) for part in np.array_split(points, 6))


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
    fine_enough: float = 0
    """How nearly an outline need be found in the square, if the map does not run away beside it."""

    def with_pinholes(self) -> "Patch":
        """Find the tears. Where two arcs have one centre, a hinge swings all round it as the inputs hardly move.

        Such a place, or a tiny lock round it, is where a cell's image stays large however small the cell.
        """
        steps = np.linspace(0, 1, self.cells + 1)
        grid = steps + 1j * steps[:, None]
        images = self.map(grid.ravel()).reshape(grid.shape)
        # A node may fall right on one.
        nodes = np.lib.stride_tricks.sliding_window_view(np.pad(np.isnan(images), 1), (3, 3))
        found, sizes = grid[np.isnan(images) & (nodes.sum(axis=(2, 3)) == 1)].tolist(), _image_sizes(images)
        found = found[:_MOST_PINHOLES]
        around = np.lib.stride_tricks.sliding_window_view(np.pad(sizes, 1, mode="edge"), (3, 3))
        peaks = (sizes >= np.fmax.reduce(around, axis=(2, 3))) & np.isfinite(around).all(axis=(2, 3))
        if not peaks.any():
            return replace(self, pinholes=tuple(found))
        peaks &= sizes > _TORN_CELL * np.nanmedian(sizes)
        centres = grid[:-1, :-1][peaks] + (0.5 + 0.5j) / self.cells
        centres = centres[np.argsort(-sizes[peaks])[:_MOST_PINHOLES]]

        # Cut the three cells each way round a centre into eight, and go on with the three round the largest.
        reach, offsets = 1.5 / self.cells, np.linspace(-1, 1, 9)
        while len(centres) and reach > _PINHOLE / 4:
            places = _in_square(centres[:, None, None] + reach * (offsets + 1j * offsets[:, None]))
            points = self.map(places.ravel()).reshape(places.shape)
            locked = np.isnan(points).any(axis=(1, 2))
            found += [each[np.isnan(images)][0] for each, images in zip(places[locked], points[locked], strict=True)]
            sizes = _image_sizes(points).reshape(len(centres), -1)
            middles = ((places[:, :-1, :-1] + places[:, 1:, 1:]) / 2).reshape(len(centres), -1)
            go_on = ~locked & (sizes.max(axis=1) > 100 * self.tolerance)
            centres, reach = middles[np.arange(len(centres)), np.argmax(sizes, axis=1)][go_on], reach * 3 / 8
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
        sine = cross(first, second) / (np.abs(first) * np.abs(second) + np.finfo(float).tiny)
        # Right beside a lock there is no derivative, and the place goes with whichever part reaches it.
        return points, np.where(np.isnan(points), np.nan, np.nan_to_num(sine))

    def _boundary(self, sense: int, good: Array, bad: Array) -> Array:
        """The last places that keep the sense, on the way from good ones to bad ones."""

        def look(_: Array, places: Array) -> Look:
            points, sine = (each.reshape(places.shape) for each in self._sample(places.ravel(), bool(sense)))
            # Across a fold the image hardly moves, so it is soon found. A lock takes every round.
            steps = np.abs(np.diff(places))
            at_fold = (np.abs(np.diff(points)) < self.tolerance / 20) & (steps < _NEAR_THE_FOLD) if sense else False
            return Look(sense * sine > -_FLAT, at_fold | (steps < self.fine_enough))

        # Both narrow as far. For a few places, a round costs the same however many parts it has.
        parts, rounds = (6, 14) if len(good) > _FEW else (35, 7)
        found, at_locks = narrow(look, good, bad, parts, rounds)
        # Rounded, so that a way back along a side of the square stays on it.
        back = np.exp(1j * np.angle(good - bad)).round(6)
        found[at_locks] = _in_square(found[at_locks] + _OFF_THE_LOCK * back[at_locks])
        return found

    def _grid(self) -> Array:
        pinholes = np.array(self.pinholes, complex)
        return np.asarray(self._lines(pinholes.real) + 1j * self._lines(pinholes.imag)[:, None])

    def samples(self) -> Array:
        """The images of the grid's nodes."""
        points = self._points(self._grid().ravel())
        return np.asarray(points[np.isfinite(points)])

    def points_on_folds(self) -> Array:
        """Where the sense changes along the grid's lines: mostly on folds, but also beside thin locks."""
        grid = self._grid()
        sine = self._sample(grid.ravel())[1].reshape(grid.shape)
        ends = []
        for places, sines in ((grid, sine), (grid.T, sine.T), (grid[::-1], sine[::-1]), (grid.T[::-1], sine.T[::-1])):
            crosses = (sines[:-1] > _FLAT) & (sines[1:] < -_FLAT)
            ends.append([places[:-1][crosses], places[1:][crosses]])
        good, bad = np.concatenate(ends, axis=1)
        points = self._points(self._boundary(1, good, bad))
        return np.asarray(points[np.isfinite(points)])

    def loops(self, senses: tuple[int, ...] = (1, -1)) -> list[list[MappedOutline]]:
        """For each part that keeps its orientation, its outline and those of its holes. A sense of 0 ignores folds."""
        grid = self._grid()
        sine = self._sample(grid.ravel(), any(senses))[1].reshape(grid.shape)
        parts = []
        for sense in senses:
            if sense and not (sense * sine > 10 * _FLAT).any():
                continue
            inside = np.pad(sense * sine > -_FLAT, 1)
            contours = contourpy.contour_generator(z=inside.astype(float), fill_type="OuterOffset").filled(0.5, 2)
            for corners, offsets in zip(*contours, strict=True):
                rings = np.split(np.asarray(corners), np.asarray(offsets)[1:-1].astype(int))
                snapped = (self._snap(sense, ring, inside, np.pad(grid, 1, mode="edge")) for ring in rings)
                parts.append([self._refine(sense, places) for places in snapped])
        return parts

    def _snap(self, sense: int, ring: Array, inside: Array, grid: Array) -> Array:
        """Move a contour from halfway between the grid's nodes on to the true boundary."""
        # Each corner has one whole coordinate, and one that ends in a half. These are the nodes either side of it.
        first, second = (tuple(np.rint(ring + way).astype(int).T[::-1]) for way in (-0.25, 0.25))
        good = np.where(inside[first], grid[first], grid[second])
        bad = np.where(inside[first], grid[second], grid[first])
        # On a side of the square, the two are one.
        within = good != bad
        good[within] = self._boundary(sense, good[within], bad[within])
        return np.asarray(good[np.append(True, np.diff(good) != 0)])

    def _refine(self, sense: int, places: Array) -> MappedOutline:
        def middles_of(places: Array, points: Array, chords: Array) -> Middles:
            before, after = places[chords], places[chords + 1]
            middles = self._middles(sense, before, after, sides_of(places)[chords] > 0)
            start, found, end = points[chords], self._points(middles), points[chords + 1]
            # The map is uneven, so the image may lie anywhere along the middle half of its chord.
            share = np.clip(np.nan_to_num(((found - start) / (end - start)).real), 0.25, 0.75)
            strays = np.abs(found - start - share * (end - start)) > self.tolerance / 2
            has_room = np.minimum(np.abs(middles - before), np.abs(middles - after)) > _FINEST
            return Middles(middles, found, strays & has_room)

        return MappedOutline(*refine_chords(places, self._points(places), middles_of, rounds=30))

    def _middles(self, sense: int, start: Array, end: Array, straight: Array) -> Array:
        """The boundary between two of its places. The inside is on the left."""
        middles, rows = (start + end) / 2, np.flatnonzero(~straight)
        if len(rows):
            offsets = _ACROSS_A_CHORD
            places = _in_square(middles[rows, None] + 1j * (end - start)[rows, None] * offsets)
            inside = (sense * self._sample(places.ravel(), bool(sense))[1] > -_FLAT).reshape(places.shape)
            # Of the steps that leave the part, take the one nearest the chord.
            leaving = np.where(inside[:, :-1] & ~inside[:, 1:], np.abs(offsets[:-1] + offsets[1:]), np.inf)
            column, each = np.argmin(leaving, axis=1), np.arange(len(rows))
            found = np.isfinite(leaving[each, column])
            middles[rows[found]] = self._boundary(sense, places[each, column][found], places[each, column + 1][found])
        return np.asarray(middles)


def across_seams(outlines: Sequence[Array], are_reached: Sequence[bool], seams: Sequence[complex]) -> list[bool]:
    """Whether each part is reached, or joins one that is. `seams` lead from a place to another with its pose."""
    shifts = [*seams, *(-seam for seam in seams)]

    def lies_partly_in(outline: Array, other: Array) -> bool:
        same = pairs((outline[:, None] + shifts).ravel()).T
        return len(other) > 3 and bool(shapely.contains_xy(polygon(other), *same).any())

    found, waiting = list(are_reached), list(compress(outlines, are_reached))
    while waiting and shifts and not all(found):
        known = waiting.pop()
        for index, outline in enumerate(outlines):
            if not found[index] and (lies_partly_in(outline, known) or lies_partly_in(known, outline)):
                found[index] = True
                waiting.append(outline)
    return found


def wound_area(loops: list[MappedOutline]) -> BaseGeometry:
    """What the images of a part's outlines wind around."""
    paths = [loop.finite().points for loop in loops]
    paths = [np.append(path, path[0]) for path in paths if len(path) > 2]
    if not len(cells := faces(paths)):
        return shapely.Polygon()
    starts, ends = np.concatenate([path[:-1] for path in paths]), np.concatenate([path[1:] for path in paths])
    inner = [vertices(face.point_on_surface())[0] for face in cells]
    winding = [np.angle((ends - point) * (starts - point).conj()).sum() for point in inner]
    return shapely.union_all(cells[np.abs(winding) > np.pi])
