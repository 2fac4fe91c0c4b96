"""The diagram of a reachable region."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cadlink import tolerances
from cadlink.analysis.zones.region import Region
from cadlink.analysis.zones.tracer import ZoneTracer
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.joints.joint import HEAVY, LIGHT
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, PAST, Distance, Glyph, Mark, Name, Plate, Stroke, Sweep, line_marks
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.errors import listing
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import vertices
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

    def _poses(self) -> tuple[list[Mark], dict[int, Snapshot]]:
        """The sketch, and light poses at the corners or else the extremes. Those are returned by their numbers."""
        linkage, box = self.linkage, self.box
        places = self.corners if self.constructed and self.corners else [self.right, self.top, self.bottom]
        found = enumerate(map(self._shares, places), 1)
        poses = {number: box.pose(shares[None]) for number, shares in found if shares is not None}
        bodies = Bodies.covering(linkage, box.solver.sketch_pose, *poses.values())
        marks = [*bodies.fixed([bodies.sketch]), *bodies.moving(bodies.sketch, HEAVY, hatch=True)]
        marks += bodies.link_names(bodies.sketch)

        # Links and cylinders that an ignored input moves would only hide the boundary.
        ignored = set(linkage.points) - set(box.matter)
        links = [link.name for link in linkage.moving if ignored.isdisjoint(link.points)]
        snapshots = {number: Snapshot.of(pose) for number, pose in poses.items()}
        for snapshot in snapshots.values():
            points = {name: place for name, place in snapshot.points.items() if name not in ignored}
            marks += bodies.moving(replace(snapshot, points=points), LIGHT, links)
        marks += bodies.ground_names()
        if self.tracer.is_point:
            marks.append(Name.of(self.subject, bodies.sketch.points[self.subject]))
        return marks, snapshots

    def _runs(self) -> Iterator[str]:
        for driver, (low, high) in zip(self.box.drivers, self.box.ranges, strict=True):
            name = typeset(driver.name)
            if driver.is_angle and high - low >= 360:
                yield f"{name} all the way round"
            else:
                yield f"{name} from {self.numbers.value(driver, low)} to {self.numbers.value(driver, high)}"

    def diagram(self) -> Diagram:
        numbers, units, is_point = self.numbers, self.linkage.units, self.tracer.is_point
        marks, snapshots = self._poses()
        title = f"Zone of {typeset(self.subject)}" if is_point else f"Area swept by {literal(self.subject)}"
        diagram = Diagram(title, [*region_marks(self.region), *marks])
        diagram.table = [(f"Results ({units})", "value")]
        if self.region.areas:
            diagram.table.append((f"area, square {units}", plain(self.region.area, max(0, 2 * numbers.decimals - 2))))
        self._add_extent(diagram)
        if is_point and len(self.corners) <= _MOST_NUMBERED:
            for number, corner in enumerate(self.corners, 1):
                name = Name.of(self.subject, corner, number)
                diagram.marks += [Glyph("JOINTS", "POINT", corner, shows=name.shows), name]
                diagram.table.append((f"{name.text} x, y", numbers.cell(corner)))

        diagram.procedure.append(f"Run {listing(self._runs())}. The light poses are extreme ones.")
        for arc in self.region.arcs if self.constructed else ():
            self._add_construction(arc, snapshots if self.corners else {}, diagram)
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
        diagram.table += [(name, self.numbers.length(value)) for name, value in lengths.items()]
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
        shares = self._shares(arc.centre + (arc.start - arc.centre) * cmath.exp(0.5j * arc.sweep))
        if shares is None:
            return []
        inputs = zip(self.box.drivers, self.box.ranges, shares, strict=True)
        return [
            self.numbers.given(driver, ends[round(share)])
            for driver, ends, share in inputs
            if min(share, 1 - share) < tolerances.COINCIDENT
        ]

    def _add_construction(self, arc: Piece, snapshots: dict[int, Snapshot], diagram: Diagram) -> None:
        """An arc of the boundary is what the point does while all inputs but one stand still."""
        ground = self.linkage.ground
        known = [Name.of(point, ground.shape[point]) for point in ground.points]
        for number, snapshot in snapshots.items():
            known += [Name.of(p, snapshot.points[p], number) for p in self.linkage.points if snapshot.has(p)]
        centre = next((name for name in known if self._is_at(name.at, arc.centre)), None)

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
