"""The diagram of a reachable region."""

import cmath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from cadlink import tolerances
from cadlink.analysis.zones.region import Region
from cadlink.analysis.zones.tracer import ZoneTracer
from cadlink.construction.steps.step import Step
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.data import data_table
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.joints.joint import HEAVY, LIGHT
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, PAST, Distance, Glyph, Mark, Name, Plate, Stroke, Sweep, line_marks
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.procedure import ground_sentence, step_sentences
from cadlink.drawing.snapshot import Snapshot
from cadlink.drawing.steps.kinds import step_drawing
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import listing
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import vertices
from cadlink.mechanism.model import Link
from cadlink.mechanism.pose import GROUND, is_hidden
from cadlink.words import plain

_MOST_CONSTRUCTED = 6
"""A boundary with more corners than this is drawn without the construction of each arc."""

_MOST_NUMBERED = 12
_FAR_AXES = 3
"""In the mechanism's size. Axes that are further away are not drawn, and the zone's own extent is dimensioned."""


def region_marks(region: Region) -> Iterator[Mark]:
    for line in region.lines:
        yield from line_marks("ZONE", line)
    for area in region.areas:
        yield Plate(tuple(tuple((piece.start, piece.sweep) for piece in line) for line in area), "ZONE")


def _middle(arc: Piece) -> complex:
    return arc.centre + (arc.start - arc.centre) * cmath.exp(0.5j * arc.sweep)


@dataclass
class ZoneSheet:
    tracer: ZoneTracer
    subject: str
    numbers: Numbers

    def __post_init__(self) -> None:
        self.box, self.region, self.linkage = self.tracer.box, self.tracer.region, self.tracer.linkage
        self.corners = self.region.corners(self.tracer.tolerance)
        self.constructed = self.tracer.is_point and len(self.corners) <= _MOST_CONSTRUCTED
        outline = vertices(self.region.geometry)
        picks = (np.argmin(outline.real), np.argmax(outline.real), np.argmin(outline.imag), np.argmax(outline.imag))
        self.left, self.right, self.bottom, self.top = (complex(outline[pick]) for pick in picks)

    def _shares(self, place: complex) -> Array | None:
        return self.tracer.locate(place, 3 * self.tracer.tolerance)

    def _work_at(self, place: complex) -> WorkedConstruction | None:
        if (shares := self._shares(place)) is None:
            return None
        at_an_end = np.minimum(shares, 1 - shares) < tolerances.COINCIDENT
        problem, values = self.box.solver.forward, self.box.values(np.where(at_an_end, shares.round(), shares)[None])
        return WorkedConstruction.of(problem, values[0], problem.primary(values))

    def _positions(self) -> dict[int, WorkedConstruction]:
        """By their numbers: at the corners, or else the extremes; and then any that an arc's centre needs."""
        places = self.corners if self.constructed and self.corners else [self.right, self.top, self.bottom]
        works = {number: work for number, place in enumerate(places, 1) if (work := self._work_at(place))}
        for arc in self.region.arcs if self.constructed else ():
            if not self._centre_of(arc, works) and (work := self._work_at(_middle(arc))):
                number = max(len(places), *works, 0) + 1
                if self._centre_of(arc, {number: work}):
                    works[number] = work
        return works

    def _pose_marks(self, works: Mapping[int, WorkedConstruction]) -> list[Mark]:
        """The sketch, and the positions lightly."""
        linkage, box = self.linkage, self.box
        bodies = Bodies.covering(linkage, box.solver.sketch_pose, *(work.pose for work in works.values()))
        marks = [*bodies.fixed([bodies.sketch]), *bodies.moving(bodies.sketch, HEAVY, hatch=True)]
        marks += bodies.link_names(bodies.sketch)
        # Links and cylinders that an ignored input moves would only hide the boundary.
        ignored = set(linkage.points) - set(box.matter)
        for work in works.values():
            points = {name: place for name, place in work.snapshot.points.items() if name not in ignored}
            marks += bodies.moving(replace(work.snapshot, points=points), LIGHT, [link.name for link in self._links])
        marks += bodies.ground_names()
        if self.tracer.is_point:
            marks.append(Name.of(self.subject, bodies.sketch.points[self.subject]))
        return marks

    @property
    def _links(self) -> list[Link]:
        """Those that no ignored input moves."""
        return [link for link in self.linkage.moving if set(link.points) <= set(self.box.matter)]

    def _steps_to_the_point(self) -> Iterator[Step]:
        links = {link.name for link in self._links}
        for step in self.box.solver.forward.plan.steps:
            points = [point for point in step.finds.points if not is_hidden(point)]
            if not set(points).isdisjoint(self.box.matter) or not links.isdisjoint(step.finds.links):
                yield step
            if self.subject in points and step.base == GROUND:
                return

    def _add_positions(self, works: Mapping[int, WorkedConstruction], diagram: Diagram) -> None:
        """Each is constructed from the inputs' values in a table."""
        numbers, steps, drivers = self.numbers, list(self._steps_to_the_point()), self.box.drivers
        held = [
            numbers.given(given, value)
            for given, value in zip(self.box.solver.forward.plan.givens, self.box.low, strict=True)
            if given not in drivers and given.name not in self.box.ignored
        ]
        table = [("Position", *(typeset(driver.name) for driver in drivers))]
        for number, work in works.items():
            table.append((str(number), *map(numbers.value, drivers, work.values[list(self.box.columns)])))
            for step in filter(work.in_place, steps):
                if work.snapshot.has(*step.finds.points):
                    diagram.marks += step_drawing(step, work, numbers, brief=True).marks()
            if number > len(self.corners):
                diagram.marks.append(Name.of(self.subject, work.snapshot.points[self.subject], number, small=True))
        # The steps speak of these hinges, so the heavy pose names them.
        sketch = Snapshot.of(self.box.solver.sketch_pose)
        hinges = (point for step in steps for point in step.finds.points if point in self.box.matter)
        diagram.marks += [Name.of(point, sketch.points[point]) for point in hinges if point != self.subject]
        sentences = step_sentences(steps, next(iter(works.values())), numbers, brief=True, general=True)
        names = listing(typeset(self.subject, position=number) for number in works)
        diagram.procedure += [ground_sentence(self.linkage, numbers), *(each.words for each in sentences)]
        holding = f", and {listing(held)}" if held else ""
        diagram.procedure.append(f"Do that with the values of each position in the table{holding}, to get {names}.")
        diagram.further_tables.append(table)
        diagram.data = data_table(self.linkage, numbers, self._links)

    def _runs(self) -> Iterator[str]:
        for driver, (low, high) in zip(self.box.drivers, self.box.ranges, strict=True):
            name = typeset(driver.name)
            if driver.is_angle and high - low >= 360:
                yield f"{name} all the way round"
            else:
                yield f"{name} from {self.numbers.value(driver, low)} to {self.numbers.value(driver, high)}"

    def diagram(self) -> Diagram:
        numbers, units, is_point = self.numbers, self.linkage.units, self.tracer.is_point
        works = self._positions()
        title = f"Zone of {typeset(self.subject)}" if is_point else f"Area swept by {literal(self.subject)}"
        diagram = Diagram(title, [*region_marks(self.region), *self._pose_marks(works)])
        diagram.table = [(f"Results ({units})", "value")]
        if self.region.areas:
            diagram.table.append((f"area, square {units}", plain(self.region.area, max(0, 2 * numbers.decimals - 2))))
        self._add_extent(diagram)
        if is_point and len(self.corners) <= _MOST_NUMBERED:
            for number, corner in enumerate(self.corners, 1):
                name = Name.of(self.subject, corner, number)
                diagram.marks += [Glyph("JOINTS", "POINT", corner, shows=name.shows), name]
                diagram.table.append((f"{name.text} x, y", numbers.cell(corner)))

        run = f"Run {listing(self._runs())}. The light poses are extreme ones."
        if self.constructed and self.region.arcs and works:
            self._add_positions(works, diagram)
            for arc in self.region.arcs:
                self._add_construction(arc, works, diagram)
            diagram.remarks.append(run)
        else:
            diagram.procedure.append(run)
        if any(not piece.sweep for line in self.region.lines for piece in line):
            diagram.remarks.append(f"Where it is not an arc, the boundary is true within {self.tracer.tolerance:.2g}.")
        diagram.remarks += map(literal, self.tracer.notes)
        return diagram

    def _add_extent(self, diagram: Diagram) -> None:
        """Reach, height and depth from the file's axes, as a maker's working-range diagram has them."""
        datum = -self.linkage.origin
        far = max(self.left, self.right, key=lambda point: abs((point - datum).real))
        height, depth = (self.top - datum).imag, (datum - self.bottom).imag
        lengths = {"reach": abs((far - datum).real), "height": height, "depth": depth}
        if_negative = {"height": "least depth", "depth": "lowest height"}
        diagram.table += [
            (if_negative[name] if value < 0 else name, self.numbers.length(abs(value)))
            for name, value in lengths.items()
        ]
        across = "reach"
        upright = {name: end for name, end in (("height", self.top), ("depth", self.bottom)) if lengths[name] > 0}
        if abs(datum) > _FAR_AXES * self.linkage.size:
            datum, far = complex(self.left.real, self.bottom.imag), self.right
            across, upright = "width", {"span": self.top}

        low, side = min(self.bottom.imag, datum.imag), far.real
        left, right = min(self.left.real, datum.real), max(self.right.real, datum.real)
        diagram.marks += [
            Stroke("CENTRES", (complex(left, datum.imag), complex(right, datum.imag)), past=(8, 4)),
            Stroke("CENTRES", (datum, complex(datum.real, low)), past=(8, 0)),
            Stroke("DIMENSIONS", (far, complex(side, low))),
            Distance(complex(datum.real, low), complex(side, low), f"{across} "),
        ]
        for name, end in upright.items():
            diagram.marks.append(Stroke("DIMENSIONS", (end, complex(side, end.imag))))
            diagram.marks.append(Distance(complex(side, datum.imag), complex(side, end.imag), f"{name} "))

    def _is_at(self, first: complex, second: complex) -> bool:
        return abs(first - second) < tolerances.SAME_AFTER_SEARCH * self.linkage.size

    def _held_along(self, arc: Piece) -> list[str]:
        """The inputs that stand at an end of their range while the point runs along an arc."""
        shares = self._shares(_middle(arc))
        if shares is None:
            return []
        inputs = zip(self.box.drivers, self.box.ranges, shares, strict=True)
        return [
            self.numbers.given(driver, ends[round(share)])
            for driver, ends, share in inputs
            if min(share, 1 - share) < tolerances.COINCIDENT
        ]

    def _centre_of(self, arc: Piece, works: Mapping[int, WorkedConstruction]) -> Name | None:
        ground = self.linkage.ground
        known = [Name.of(point, ground.shape[point]) for point in ground.points]
        for number, work in works.items():
            known += [Name.of(p, work.snapshot.points[p], number) for p in self.box.matter if work.snapshot.has(p)]
        return next((name for name in known if self._is_at(name.at, arc.centre)), None)

    def _add_construction(self, arc: Piece, works: Mapping[int, WorkedConstruction], diagram: Diagram) -> None:
        """An arc of the boundary is what the point does while all inputs but one stand still."""
        ground, centre = self.linkage.ground, self._centre_of(arc, works)
        captions = self.numbers.radius_captions(arc.radius, centre.text if centre else None)
        diagram.marks.append(replace(Sweep.of(CONSTRUCTION, arc), past=PAST, captions=captions))
        diagram.marks.append(Stroke(CONSTRUCTION, (arc.centre, arc.start)))
        if not any(self._is_at(place, arc.centre) for place in ground.shape.values()):
            diagram.marks.append(Glyph(CONSTRUCTION, "CROSSING", centre.at if centre else arc.centre))
            if centre:
                diagram.marks.append(replace(centre, hidden_with=CONSTRUCTION))

        held = self._held_along(arc)
        words = f"With {listing(held)}, swing" if held else "Swing"
        words += f" {self.numbers.length(arc.radius)} about {centre.text if centre else self.numbers.place(arc.centre)}"
        ends = [i for end in (arc.start, arc.end) for i, at in enumerate(self.corners, 1) if self._is_at(at, end)]
        if len(ends) == 2:
            words += f" from {typeset(self.subject, position=ends[0])} to {typeset(self.subject, position=ends[1])}"
        diagram.procedure.append(f"{words}.")
