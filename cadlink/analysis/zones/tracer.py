"""The region that a point reaches, or a link sweeps, as the inputs run through their ranges."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, cycle, groupby, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.zones.arcs import Circle, distinct_circles, fit_circle, to_pieces
from cadlink.analysis.zones.box_search import BoxMap, furthest_outside, scatter, solve_for
from cadlink.analysis.zones.faces import reached_faces
from cadlink.analysis.zones.input_box import InputBox
from cadlink.analysis.zones.inverse import Inverse
from cadlink.analysis.zones.patches import MappedOutline, Patch, sides_of, wound_area
from cadlink.analysis.zones.region import Boundary, Region
from cadlink.construction.planner import StillFreeError
from cadlink.errors import InputError
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, pairs, polygon, rings
from cadlink.geometry.search import runs, trace
from cadlink.kinematics.assemblies import most_assemblies

MOST_INPUTS = 4
_MOST_SLICES = 24
_LEFT_OUT = "Some poses within the ranges cannot be reached without taking the mechanism apart. They are left out."
_TORN = "The ranges hold a pose that is indeterminate. Near it the boundary may be out by more than the tolerance."


@dataclass
class ZoneTracer:
    """`corners` is one point, or the points round a link's outline."""

    box: InputBox
    corners: Sequence[str]
    tolerance: float
    notes: list[str] = field(default_factory=list)
    _circles: list[Circle | None] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.size = self.box.solver.linkage.size
        self._intricate = False
        """Whether any face has a fold, a lock or a tear, near which its grid may have missed something."""
        self.inputs = len(self.box.columns)
        self.dimensions = self.inputs + (len(self.corners) > 1)
        if self.inputs > MOST_INPUTS:
            raise InputError(f"{self.inputs} inputs move it, and at most {MOST_INPUTS} can run at once. Hold some.")
        if not self.inputs:
            raise InputError("No input that is left to run moves it, so it has no zone.")
        # A group is followed from the sketch for every pose, so poses are dear.
        self.dear = bool(self.box.solver.driven.plan.followed) and len(self.box.low) > 1
        self.places = scatter(300 if self.dear else 1500, self.dimensions)
        works = self.box.pose(self.places).points[self.corners[0]]
        self.locks = bool(np.isnan(works).any())
        self.places = self.places[np.isfinite(works)]
        if not len(self.places):
            raise InputError("The mechanism assembles nowhere within these ranges. Widen them.")

    @cached_property
    def paths(self) -> list[BoxMap]:
        """A link's edge has one more dimension than the inputs: the way along it."""

        def edge(first: str, second: str) -> BoxMap:
            def path(shares: Array) -> Array:
                points = self.box.pose(shares).points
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
        if not self.locks or self.box.reached(shares[:: max(1, len(shares) // 12)]).any():
            return True
        self.notes += [_LEFT_OUT] * (_LEFT_OUT not in self.notes)
        return False

    def _slice(self, path: BoxMap, through: Array, axes: tuple[int, ...], reach: float = 1) -> BaseGeometry:
        """The image of a square in which two shares run, within `reach` of their values, and the others keep theirs."""
        low, high = (np.clip(through[list(axes)] + way * reach, 0, 1) for way in (-1, 1))

        def shares(places: Array) -> Array:
            table = np.tile(through, (len(places), 1))
            table[:, axes] = low + (high - low) * pairs(places)
            return table

        cells = 20 if self.dear or reach < 1 else 60 if self.locks else 36
        patch = Patch(lambda places: path(shares(places)), self.tolerance, cells).with_pinholes()
        torn = self.locks or bool(patch.pinholes)
        reaches = self._reaches(through, axes) if torn else None
        parts = replace(patch, finest=1e-4).loops() if reaches else patch.loops()
        parts = [loops for loops in parts if self._keeps(shares(loops[0].places))]
        if reaches and _LEFT_OUT in self.notes:
            return self._slice(path, through, axes, reach)
        self._intricate |= torn or len(parts) > 1
        outlines = [loop for loops in parts for loop in loops]
        self._circles += [circle for loop in outlines for circle in self._round_stretches(loop)]
        if reaches and parts:
            outlines += [loop for loops in patch.loops(senses=(0,)) for loop in loops]
            circles = distinct_circles(self._circles, self.size)
            return reached_faces(reaches, [loop.points for loop in outlines], circles, self.tolerance)
        if patch.pinholes and _TORN not in self.notes:
            self.notes.append(_TORN)
        return shapely.union_all([wound_area(loops) for loops in parts])

    def _reaches(self, through: Array, axes: tuple[int, ...]) -> Callable[[Array], Array] | None:
        """Whether the point reaches places of the plane within a slice, if the inverse problem says so in closed form.

        Beside a lock, a fold can hide in a sliver of the inputs that is no sliver in the plane. So there it is
        safer to ask about each face that the outlines enclose.
        """
        box, solver = self.box, self.box.solver
        if len(self.corners) > 1 or solver.linkage.meshes or solver.driven.plan.followed or _LEFT_OUT in self.notes:
            return None
        ranges = {box.drivers[i].name: (low := box.low[box.columns[i]], low + box.span[i]) for i in axes}
        values = zip(solver.driven.plan.givens, box.values(through[None])[0], strict=True)
        held = {driver.name: value for driver, value in values if driver.name not in ranges}
        try:
            problem = solver.problem([*held, f"{self.corners[0]}.x", f"{self.corners[0]}.y"])
        except StillFreeError:
            return None
        if problem.fit or problem.plan.followed or box.ignored or most_assemblies(problem.plan) > 64:
            return None
        inverse, origin = Inverse(solver.driven, problem, ranges), solver.linkage.origin
        return lambda z: inverse.holds(np.column_stack([np.tile(list(held.values()), (len(z), 1)), pairs(z + origin)]))

    def _round_stretches(self, loop: MappedOutline) -> Iterator[Circle | None]:
        """Try each stretch whole; if that fails, try it in parts, since a fold may run on into a lock."""
        start = 0
        for _, stretch in groupby(sides_of(loop.places)):
            end = start + len(list(stretch))
            points, start = loop.points[start : end + 1], end
            circle = fit_circle(points, self.size)
            yield from [circle] if circle else (fit_circle(part, self.size) for part in np.array_split(points, 6))

    def _area(self, path: BoxMap) -> BaseGeometry:
        """The images of the box's faces, and of whatever else it takes to leave no pose outside."""
        axes = list(combinations(range(self.dimensions), 2))
        images = []
        for running in axes:
            for ends in product((0.0, 1.0), repeat=self.dimensions - 2):
                through = np.zeros(self.dimensions)
                through[[axis for axis in range(self.dimensions) if axis not in running]] = ends
                images.append(self._slice(path, through, running))
        area = shapely.union_all(images)
        return (
            self._completed(path, area, axes)
            if (self.dimensions > 2 or self._intricate) and not area.is_empty
            else area
        )

    def _completed(self, path: BoxMap, area: BaseGeometry, axes: list[tuple[int, int]]) -> BaseGeometry:
        """Look for poses outside the area, and add slices through them: whole ones, or ever smaller ones."""
        places = self.places[self.box.reached(self.places)] if _LEFT_OUT in self.notes else self.places
        points, worst = path(places), 0.0
        reaches = cycle([1, 1, 0.03] if self.dimensions > 2 else [0.04, 0.005, 0.0005])
        for attempt in range(_MOST_SLICES + 1 if len(places) else 0):
            missing, worst = furthest_outside(path, area, places, points, 1.5 * self.tolerance)
            if not missing or attempt == _MOST_SLICES:
                break
            reach = next(reaches)
            for through in missing[: 1 if reach == 1 else 6]:
                area = shapely.union_all([area, *(self._slice(path, through, running, reach) for running in axes)])
        if worst > 2 * self.tolerance:
            units = self.box.solver.linkage.units
            self.notes.append(f"The tolerance was not met everywhere: poses lie up to {worst:.2g} {units} outside.")
        return area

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

    def _line(self, run: Array) -> Boundary:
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
            areas += self._plates(places[self.box.reached(places)] if _LEFT_OUT in self.notes else places)[:8]
        # Two tracings of one curve leave hairline cracks between them.
        seam = self.tolerance / 2
        whole = shapely.union_all(areas)
        if self.dimensions > 2 or len(self.corners) > 1 or self._intricate or len(rings(whole)) > 1:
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
        points = self.box.pose(places).points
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
