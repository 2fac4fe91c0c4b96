"""The region that a point reaches, or a link sweeps, as the inputs run through their ranges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations, compress, cycle, pairwise, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.zones.box_search import BoxMap, furthest_outside, scatter, solve_for
from cadlink.analysis.zones.input_box import InputBox
from cadlink.analysis.zones.inverse import Inverse, PointInverse
from cadlink.analysis.zones.patches import Patch, RoundStretches, across_seams, wound_area
from cadlink.analysis.zones.reach import Reach
from cadlink.analysis.zones.region import Boundary, Region
from cadlink.construction.planner import StillFreeError
from cadlink.errors import InputError
from cadlink.geometry.arc_fitting import EXACTLY, fit_circle, to_pieces
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, pairs, polygon, rings
from cadlink.geometry.search import runs, trace
from cadlink.kinematics.scan import varied
from cadlink.words import place_text

MOST_INPUTS = 4

_SAMPLES, _SAMPLES_WITH_A_GROUP = 1500, 300
_COARSE_CELLS, _USUAL_CELLS, _CELLS_WITH_A_LOCK = 20, 36, 60
_MOST_SLICES = 24
_SLICES_OF_A_BOX, _SLICES_OF_A_SQUARE = (1, 1, 0.03), (0.04, 0.005, 0.0005)
"""How far each way the further slices reach, in turn."""

_MOST_INVERSE_ASSEMBLIES = 64

_NEAREST_STARTS = 24


@dataclass
class ZoneTracer:
    """`corners` is one point, or the points round a link's outline."""

    box: InputBox
    corners: Sequence[str]
    tolerance: float

    def __post_init__(self) -> None:
        self.linkage, inputs = self.box.solver.linkage, len(self.box.columns)
        if inputs > MOST_INPUTS:
            raise InputError(f"{inputs} inputs move it, and at most {MOST_INPUTS} can run at once. Hold some.")
        if not inputs:
            raise InputError("No input that is left to run moves it, so it has no zone.")
        self.is_point = len(self.corners) == 1
        self._dimensions = inputs if self.is_point else inputs + 1
        """A link's edge has one more than the inputs: the way along it."""

        self._round = RoundStretches(self.linkage.size)
        self._intricate = False
        """Whether any face has a fold, a lock or a tear, near which its grid may have missed something."""
        self._left_out = False
        """Whether some stretch between locks cannot be reached from the sketch."""
        self._torn = False
        self._is_tested = False
        """Whether the inverse problem has confirmed a slice's boundary."""
        self._shortfalls: list[float] = []
        self._doubts: list[complex] = []

        # A group is followed from the sketch for every pose, so poses are dear.
        self._dear = bool(self.box.solver.forward.plan.followed) and len(self.box.low) > 1
        places = scatter(_SAMPLES_WITH_A_GROUP if self._dear else _SAMPLES, self._dimensions)
        works = np.isfinite(self.box.pose(places).points[self.corners[0]])
        self._locks, self._places = not works.all(), places[works]
        if not works.any():
            raise InputError("The mechanism assembles nowhere within these ranges. Widen them.")

    @property
    def notes(self) -> list[str]:
        notes = []
        if self._left_out:
            notes.append(
                "Some poses within the ranges cannot be reached without taking the mechanism apart. They are left out."
            )
        if self._torn:
            notes.append(
                "The ranges hold a pose that is indeterminate. "
                "Near it the boundary may be out by more than the tolerance."
            )
        if self._doubts:
            place = place_text(self._doubts[0] + self.linkage.origin)
            notes.append(f"The boundary is out by more than the tolerance near {place}.")
        for worst in self._shortfalls:
            notes.append(
                f"The tolerance was not met everywhere: poses lie up to {worst:.2g} {self.linkage.units} outside."
            )
        return notes

    def _point_of_edge(self, first: str, second: str, shares: Array) -> Array:
        points = self.box.pose(shares).points
        if first == second:
            return points[first]
        return np.asarray(points[first] + (points[second] - points[first]) * shares[:, -1])

    @cached_property
    def _paths(self) -> list[BoxMap]:
        """Of the point, or of each edge of the link."""
        edges = list(pairwise([*self.corners, self.corners[0]]))
        if len(edges) == 2:
            # A bar's way back is the same edge.
            edges.pop()
        return [partial(self._point_of_edge, *ends) for ends in edges]

    def _is_reached(self, shares: Array) -> bool:
        """Whether a stretch between two locks is one that the sketch can move to. A dozen of its places tell."""
        return not self._locks or bool(self.box.reached(shares[:: max(1, len(shares) // 12)]).any())

    def _seams(self, axes: tuple[int, ...], spans: Array) -> list[complex]:
        """The ways across a slice that are a whole turn of a crank."""
        # The way along a link's edge never comes round.
        turns = (*self.box.turns, 0)
        return [way * turns[axis] / span for way, axis, span in zip((1, 1j), axes, spans, strict=True) if turns[axis]]

    def _reached_among(self, places: Array) -> Array:
        return places[self.box.reached(places)] if self._left_out else places

    def _cells(self, reach: float) -> int:
        if self._dear or reach < 1:
            return _COARSE_CELLS
        return _CELLS_WITH_A_LOCK if self._locks else _USUAL_CELLS

    def _slice(self, path: BoxMap, through: Array, axes: tuple[int, ...], reach: float = 1) -> BaseGeometry:
        """The image of a square in which two shares run, within `reach` of their values, and the others keep theirs."""
        middle = through[list(axes)]
        low, high = np.clip(middle - reach, 0, 1), np.clip(middle + reach, 0, 1)

        def shares(places: Array) -> Array:
            table = np.tile(through, (len(places), 1))
            table[:, axes] = low + (high - low) * pairs(places)
            return table

        patch = Patch(lambda places: path(shares(places)), self.tolerance, self._cells(reach)).with_pinholes()
        broken = self._locks or bool(patch.pinholes)
        inverse = self._inverse(through, axes) if broken else None
        parts = patch.loops(senses=(0,) if inverse else (1, -1))
        are_reached = [self._is_reached(shares(loops[0].places)) for loops in parts]
        are_reached = across_seams([loops[0].places for loops in parts], are_reached, self._seams(axes, high - low))
        reached = list(compress(parts, are_reached))
        self._left_out |= not all(are_reached)
        self._intricate |= broken or len(reached) > 1
        if not inverse or not reached:
            self._round.note(loop for loops in reached for loop in loops)
            self._torn |= bool(patch.pinholes)
            return shapely.union_all([wound_area(loops) for loops in reached])

        if not all(are_reached):
            outlines = [shares(np.concatenate([loop.places for loop in loops])) for loops in parts]
            inverse = inverse.among(list(map(self.box.values, outlines)), are_reached)
        found = Reach(inverse, patch, self._round).area([loop.finite() for loops in reached for loop in loops])
        self._is_tested = True
        self._doubts += found.wrong[:1].tolist()
        return found.area

    def _inverse(self, through: Array, axes: tuple[int, ...]) -> PointInverse | None:
        """The inverse problem within a slice, if it has a closed form.

        Beside a lock, a fold can hide in a sliver of the inputs that is no sliver in the plane. So there it is
        safer to work in the plane.
        """
        box, solver = self.box, self.box.solver
        if not self.is_point or self.linkage.geared or solver.forward.plan.followed or box.ignored or box.is_free:
            return None
        ranges = {box.drivers[axis].name: box.ranges[axis] for axis in axes}
        values = zip(solver.forward.plan.givens, box.values(through[None])[0], strict=True)
        held = {driver.name: value for driver, value in values if driver.name not in ranges}
        try:
            problem = solver.problem([*held, f"{self.corners[0]}.x", f"{self.corners[0]}.y"])
        except StillFreeError:
            return None
        if problem.fit or problem.plan.followed or problem.plan.most_assemblies > _MOST_INVERSE_ASSEMBLIES:
            return None
        return PointInverse(Inverse(solver.forward, problem, ranges), tuple(held.values()))

    def _corners_of_box(self, running: tuple[int, ...]) -> Iterator[Array]:
        """The first corner of each face or edge along which these shares run."""
        others = [axis for axis in range(self._dimensions) if axis not in running]
        for ends in product((0.0, 1.0), repeat=len(others)):
            corner = np.zeros(self._dimensions)
            corner[others] = ends
            yield corner

    def _area(self, path: BoxMap) -> BaseGeometry:
        """The images of the box's faces, and of whatever else it takes to leave no pose outside."""
        planes = list(combinations(range(self._dimensions), 2))
        faces = [self._slice(path, corner, axes) for axes in planes for corner in self._corners_of_box(axes)]
        area = shapely.union_all(faces)
        if area.is_empty or (self._dimensions == 2 and (self._is_tested or not self._intricate)):
            return area
        return self._completed(path, area, planes)

    def _completed(self, path: BoxMap, area: BaseGeometry, planes: list[tuple[int, int]]) -> BaseGeometry:
        """Look for poses outside the area, and add slices through them: whole ones, or ever smaller ones."""
        places = self._reached_among(self._places)
        if not len(places):
            return area
        points, reaches = path(places), cycle(_SLICES_OF_A_BOX if self._dimensions > 2 else _SLICES_OF_A_SQUARE)
        for attempt in range(_MOST_SLICES + 1):
            missing, worst = furthest_outside(path, area, places, points, 1.5 * self.tolerance)
            if not missing or attempt == _MOST_SLICES:
                break
            reach = next(reaches)
            # A whole slice is dear, and may take in the other poses too.
            for through in missing[: 1 if reach == 1 else 6]:
                area = shapely.union_all([area, *(self._slice(path, through, axes, reach) for axes in planes)])
        if worst > 2 * self.tolerance:
            self._shortfalls.append(worst)
        return area

    def _along_edge(self, corner: Array, axis: int) -> Iterator[Boundary]:
        """The path of the point along one edge of the box, in a piece for each stretch between locks."""
        shares = partial(varied, corner, axis)
        along, points = trace(lambda x: self._paths[0](shares(x)), 0, 1, self.tolerance / 2)
        for first, last in runs(np.isfinite(points)):
            run = points[first : last + 1]
            if np.abs(run - run[0]).max() <= self.tolerance:
                continue
            if self._is_reached(shares(along[first : last + 1])):
                yield self._as_pieces(run)
            else:
                self._left_out = True

    def _curves(self) -> Region:
        """The paths along the box's edges. With one input, that is the whole motion."""
        edges = [(corner, axis) for axis in range(self._dimensions) for corner in self._corners_of_box((axis,))]
        return Region(curves=tuple(dict.fromkeys(line for edge in edges for line in self._along_edge(*edge) if line)))

    def _as_pieces(self, run: Array) -> Boundary:
        far = run[np.argmax(np.abs(run - run[0]))]
        along = (run - far) / (run[0] - far)
        if np.abs(along.imag).max() * abs(run[0] - far) < EXACTLY * self.tolerance:
            # A straight path, which the point may run to and fro.
            return (Piece(complex(run[np.argmin(along.real)]), complex(run[np.argmax(along.real)]), 0),)
        circle = fit_circle(run, self.linkage.size)
        return to_pieces(run, [circle] if circle else [], self.tolerance, closed=False)

    @cached_property
    def region(self) -> Region:
        areas = [self._area(path) for path in self._paths] if self._dimensions > 1 else []
        if len(self.corners) > 2:
            # A plate that moves little has a middle which no edge sweeps. A few of its poses cover that.
            areas += self._plates(self._reached_among(self._places[:60]))[:8]
        whole, seam = shapely.union_all(areas), self.tolerance / 2
        if self._dimensions > 2 or not self.is_point or self._intricate or len(rings(whole)) > 1:
            # Two tracings of one curve leave hairline cracks between them. Growing and shrinking closes those.
            whole = whole.union(whole.buffer(seam, join_style="mitre").buffer(-1.01 * seam, join_style="mitre"))

        circles, found = self._round.circles, []
        for part in shapely.get_parts(shapely.orient_polygons(whole)):
            wider_than_a_seam = [ring for ring in rings(part) if polygon(ring).area > seam * curve(ring).length]
            if wider_than_a_seam:
                found.append(tuple(to_pieces(ring, circles, self.tolerance, closed=True) for ring in wider_than_a_seam))
        region = Region(areas=tuple(found)) if found else self._curves()
        if not region.lines:
            raise InputError("Within these ranges it does not move from the sketch's assembly, so it has no zone.")
        return region

    def _plates(self, places: Array) -> list[shapely.Polygon]:
        points = self.box.pose(places).points
        return [polygon(corners) for corners in np.column_stack([points[name] for name in self.corners])]

    def locate(self, target: complex, within: float) -> Array | None:
        """Shares of the inputs that put the point, or some part of the link, on a target."""
        for path in self._paths:
            nearest = self._places[np.argsort(np.abs(path(self._places) - target))[:_NEAREST_STARTS]]
            for found in solve_for(path, target, nearest, within):
                if self._is_reached(found[None]):
                    return np.asarray(found)
        if len(self.corners) > 2:
            covers = shapely.contains_xy(self._plates(self._places), target.real, target.imag)
            return next((place for place in self._places[covers] if self._is_reached(place[None])), None)
        return None
