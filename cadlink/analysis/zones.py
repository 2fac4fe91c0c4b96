"""The region that a point reaches, or a link sweeps, as the inputs run through their ranges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, groupby, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.arcs import Circle, distinct_circles, enclosed, fit_circle, to_pieces
from cadlink.analysis.drive import Drive
from cadlink.analysis.patches import Loop, Patch, sides_of, wound_area
from cadlink.analysis.reach import BoxMap, furthest_outside, scatter, solve_for
from cadlink.errors import InputError
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, polygon, rings
from cadlink.geometry.search import runs, trace

MOST_INPUTS = 4
_MOST_SLICES = 40
_ARC_STEP = 8e-4
"""The radians between the vertices that stand for an arc. Their polygon's area is out by 1e-7 of its sector's."""

Line = tuple[Piece, ...]


@dataclass(frozen=True)
class Region:
    """Either areas, each an outline and then its holes, or else curves."""

    areas: tuple[tuple[Line, ...], ...] = ()
    curves: tuple[Line, ...] = ()

    @property
    def lines(self) -> list[Line]:
        return [*self.curves, *(line for area in self.areas for line in area)]

    @cached_property
    def area(self) -> float:
        return float(sum(enclosed(line) for area in self.areas for line in area))

    @cached_property
    def geometry(self) -> BaseGeometry:
        def traced(line: Line) -> Array:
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


@dataclass
class Sweeper:
    """`corners` is one point, or the points round a link's outline."""

    drive: Drive
    corners: Sequence[str]
    tolerance: float
    notes: list[str] = field(default_factory=list)
    _circles: list[Circle | None] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.size = self.drive.solver.linkage.size
        self.inputs = len(self.drive.columns)
        self.dimensions = self.inputs + (len(self.corners) > 1)
        if self.inputs > MOST_INPUTS:
            raise InputError(f"{self.inputs} inputs move it, and at most {MOST_INPUTS} can run at once. Hold some.")
        if not self.inputs:
            raise InputError("No input that is left to run moves it, so it has no zone.")
        # A group is followed from the sketch for every pose, so poses are dear.
        self.dear = bool(self.drive.solver.driven.plan.followed) and len(self.drive.low) > 1
        self.places = scatter(300 if self.dear else 1500, self.dimensions)
        works = self.drive.pose(self.places).points[self.corners[0]]
        self.locks = bool(np.isnan(works).any())
        self.places = self.places[np.isfinite(works)]
        if not len(self.places):
            raise InputError("The mechanism assembles nowhere within these ranges. Widen them.")

    @cached_property
    def paths(self) -> list[BoxMap]:
        """A link's edge has one more dimension than the inputs: the way along it."""

        def edge(first: str, second: str) -> BoxMap:
            def path(shares: Array) -> Array:
                points = self.drive.pose(shares).points
                return (
                    points[first]
                    if first == second
                    else points[first] + (points[second] - points[first]) * shares[:, -1]
                )

            return path

        ends = list(zip(self.corners, [*self.corners[1:], self.corners[0]], strict=True))
        return [edge(*pair) for pair in (ends if len(ends) > 2 else ends[:1])]

    def _keeps(self, shares: Array) -> bool:
        """Whether a stretch between two locks is one that the sketch can move to."""
        if not self.locks or self.drive.reached(shares[:: max(1, len(shares) // 12)]).any():
            return True
        note = "Some poses within the ranges cannot be reached without taking the mechanism apart. They are left out."
        self.notes += [note] * (note not in self.notes)
        return False

    def _slice(self, path: BoxMap, through: Array, axes: tuple[int, ...]) -> BaseGeometry:
        """The image of the square in which two shares run and the others keep their values."""

        def shares(places: Array) -> Array:
            table = np.tile(through, (len(places), 1))
            table[:, axes[0]], table[:, axes[1]] = places.real, places.imag
            return table

        patch = Patch(
            lambda places: path(shares(places)), self.tolerance, 20 if self.dear else 60 if self.locks else 36
        )
        parts = [loops for loops in patch.loops() if self._keeps(shares(loops[0].places))]
        self._circles += [circle for loops in parts for loop in loops for circle in self._round_stretches(loop)]
        return shapely.union_all([wound_area(loops) for loops in parts])

    def _round_stretches(self, loop: Loop) -> Iterator[Circle | None]:
        """Try each stretch whole; if that fails, try it in parts, since a fold may run on into a lock."""
        start = 0
        for _, stretch in groupby(sides_of(loop.places)):
            end = start + len(list(stretch))
            points, start = loop.points[start : end + 1], end
            circle = fit_circle(points, self.size)
            yield from [circle] if circle else (fit_circle(part, self.size) for part in np.array_split(points, 6))

    def _area(self, path: BoxMap) -> BaseGeometry:
        """The images of the box's faces. With three or more dimensions, slices are added until nothing is outside."""
        axes = list(combinations(range(self.dimensions), 2))
        images = []
        for running in axes:
            for ends in product((0.0, 1.0), repeat=self.dimensions - 2):
                through = np.zeros(self.dimensions)
                through[[axis for axis in range(self.dimensions) if axis not in running]] = ends
                images.append(self._slice(path, through, running))
        area = shapely.union_all(images)
        places = self.places[self.drive.reached(self.places)] if self.notes else self.places
        for _ in range(_MOST_SLICES if self.dimensions > 2 and len(places) else 0):
            missing = furthest_outside(path, area, places, path(places), 1.5 * self.tolerance)
            if not missing:
                break
            before = area.area
            for through in missing[:1]:
                area = shapely.union_all([area, *(self._slice(path, through, running) for running in axes)])
            if area.is_empty:
                break
            if area.area <= before:
                self._fall_short(area, path(np.array(missing)))
                break
        else:
            if self.dimensions > 2 and len(places):
                self._fall_short(area, path(np.array(missing)))
        return area

    def _fall_short(self, area: BaseGeometry, points: Array) -> None:
        miss = max(area.distance(shapely.Point(point.real, point.imag)) for point in points)
        if miss > 2 * self.tolerance:
            length = self.drive.solver.linkage.length_text(miss)
            self.notes.append(f"The tolerance was not met everywhere: poses lie up to {length} outside the boundary.")

    def _curves(self) -> Region:
        """The paths along the box's edges. With one input, that is the whole motion."""
        lines = []
        for axis in range(self.dimensions):
            for ends in product((0.0, 1.0), repeat=self.dimensions - 1):

                def shares(t: Array, axis: int = axis, ends: tuple[float, ...] = ends) -> Array:
                    return np.insert(np.tile(ends, (len(t), 1)), axis, t, axis=1)

                t, points = trace(lambda t: self.paths[0](shares(t)), 0, 1, self.tolerance / 2)
                for first, last in runs(np.isfinite(points)):
                    run = points[first : last + 1]
                    if np.abs(run - run[0]).max() > self.tolerance and self._keeps(shares(t[first : last + 1])):
                        lines.append(self._line(run))
        return Region(curves=tuple(dict.fromkeys(line for line in lines if line)))

    def _line(self, run: Array) -> Line:
        far = run[np.argmax(np.abs(run - run[0]))]
        along = (run - far) / (run[0] - far)
        if np.abs(along.imag).max() * abs(run[0] - far) < 1e-3 * self.tolerance:
            return (Piece(complex(run[np.argmin(along.real)]), complex(run[np.argmax(along.real)]), 0),)
        return to_pieces(run, list(filter(None, [fit_circle(run, self.size)])), self.tolerance, closed=False)

    @cached_property
    def region(self) -> Region:
        areas = [self._area(path) for path in self.paths] if self.dimensions > 1 else []
        if len(self.corners) > 2:
            places = self.places[:60]
            areas += self._plates(places[self.drive.reached(places)] if self.notes else places)[:8]
        # Two tracings of one curve leave hairline cracks between them.
        seam = self.tolerance / 2
        whole = shapely.union_all(areas)
        if self.dimensions > 2 or len(self.corners) > 1 or len(rings(whole)) > 1:
            whole = whole.union(whole.buffer(seam, join_style="mitre").buffer(-1.01 * seam, join_style="mitre"))
        circles = distinct_circles(self._circles, self.size)
        found = []
        for part in shapely.get_parts(shapely.orient_polygons(whole)):
            outlines = [ring for ring in rings(part) if polygon(ring).area > seam * curve(ring).length]
            if outlines:
                found.append(tuple(to_pieces(ring, circles, self.tolerance, closed=True) for ring in outlines))
        region = Region(areas=tuple(found)) if found else self._curves()
        if not region.lines:
            raise InputError("Within these ranges it does not move from the sketch's assembly, so it has no zone.")
        return region

    def _plates(self, places: Array) -> list[shapely.Polygon]:
        points = self.drive.pose(places).points
        return [polygon(corners) for corners in np.column_stack([points[name] for name in self.corners])]

    def locate(self, target: complex, within: float) -> Array | None:
        """Shares of the inputs that put the point, or some part of the link, on a target."""
        for path in self.paths:
            nearest = self.places[np.argsort(np.abs(path(self.places) - target))[:24]]
            for found in solve_for(path, target, nearest, within):
                if self._keeps(found[None]):
                    return np.asarray(found)
        if len(self.corners) > 2:
            covers = shapely.contains_xy(self._plates(self.places), target.real, target.imag)
            return next((place for place in self.places[covers] if self._keeps(place[None])), None)
        return None
