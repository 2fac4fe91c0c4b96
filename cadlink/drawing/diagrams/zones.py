"""The diagrams of a reachable region, and of a link's tilt about a held point."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadlink.analysis.zones.region import Region
from cadlink.analysis.zones.tilt import TiltSearch
from cadlink.analysis.zones.tracer import ZoneTracer
from cadlink.drawing.bodies import HEAVY, LIGHT, Bodies, Snapshot
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Diagram, Distance, Glyph, Mark, Name, Plate, Stroke, Sweep, Turn, line_marks
from cadlink.drawing.numbers import Numbers
from cadlink.errors import listing
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import vertices
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.words import plain

_MOST_CONSTRUCTED = 6
"""A boundary with more arcs than this is drawn without the construction of each."""


def region_marks(region: Region) -> Iterator[Mark]:
    for line in region.lines:
        yield from line_marks("ZONE", line)
    for area in region.areas:
        yield Plate(tuple(tuple((piece.start, piece.sweep) for piece in line) for line in area), "ZONE")


@dataclass
class ZoneSheet:
    tracer: ZoneTracer
    subject: str
    corners: Sequence[complex]
    numbers: Numbers

    def __post_init__(self) -> None:
        self.box, self.region = self.tracer.box, self.tracer.region
        self.linkage = self.box.solver.linkage
        self.is_point = len(self.tracer.corners) == 1
        self.simple = self.is_point and len(self.corners) <= _MOST_CONSTRUCTED
        outline = vertices(self.region.geometry)
        picks = (np.argmin(outline.real), np.argmax(outline.real), np.argmin(outline.imag), np.argmax(outline.imag))
        self.left, self.right, self.bottom, self.top = (complex(outline[pick]) for pick in picks)

    def _shares(self, place: complex) -> Array | None:
        return self.tracer.locate(place, 3 * self.tracer.tolerance)

    def diagram(self) -> Diagram:
        sketch, numbers = self.box.solver.sketch_pose, self.numbers
        places = self.corners if self.simple and self.corners else [self.right, self.top, self.bottom]
        found = [self._shares(place) for place in places]
        poses = [None if shares is None else self.box.pose(shares[None]) for shares in found]
        bodies = Bodies.covering(self.linkage, sketch, *filter(None, poses))
        snapshots = [None if pose is None else Snapshot.of(pose) for pose in poses]
        # Links and cylinders that an ignored input moves would only hide the boundary.
        links = [link.name for link in self.linkage.moving if set(link.points) <= set(self.box.matter)]

        what = f"Zone of {typeset(self.subject)}" if self.is_point else f"Area swept by {literal(self.subject)}"
        diagram = Diagram(what, [*region_marks(self.region), *bodies.fixed([bodies.sketch])])
        diagram.marks += bodies.moving(bodies.sketch, HEAVY)
        for snapshot in filter(None, snapshots):
            points = {p: z for p, z in snapshot.points.items() if p in self.box.matter or p not in self.linkage.points}
            diagram.marks += bodies.moving(replace(snapshot, points=points), LIGHT, links)
        named = [*self.linkage.links[GROUND].points, *(self.tracer.corners if self.is_point else ())]
        diagram.marks += [Name(typeset(point), bodies.sketch.points[point]) for point in named]

        area = plain(self.region.area, max(0, 2 * numbers.decimals - 2))
        diagram.table = [(f"Results ({self.linkage.units})", "value")]
        diagram.table += [(f"area, square {self.linkage.units}", area)] * bool(self.region.areas)
        diagram.marks += self._extent(diagram)
        for number, corner in enumerate(self.corners if self.is_point and len(self.corners) <= 12 else (), 1):
            name = typeset(self.subject, position=number)
            diagram.marks += [Glyph("JOINTS", "POINT", corner), Name(name, corner)]
            diagram.table.append((f"{name} x, y", numbers.cell(corner)))
        runs = (
            f"{typeset(driver.name)} from {numbers.value(driver, low)} to {numbers.value(driver, low + span)}"
            if not driver.is_angle or span < 360
            else f"{typeset(driver.name)} all the way round"
            for driver, low, span in zip(
                self.box.drivers, self.box.low[list(self.box.columns)], self.box.span, strict=True
            )
        )
        diagram.procedure.append(f"Run {listing(runs)}. The light poses are extreme ones.")
        for arc in self.region.arcs if self.simple else ():
            self._construct(arc, snapshots, diagram)
        if any(not piece.sweep for line in self.region.lines for piece in line):
            diagram.remarks.append(f"Where it is not an arc, the boundary is true within {self.tracer.tolerance:.2g}.")
        diagram.remarks += map(literal, self.tracer.notes)
        return diagram

    def _extent(self, diagram: Diagram) -> Iterator[Mark]:
        """Reach, height and depth from the file's axes, as a maker's working-range diagram has them."""
        datum, size = -self.linkage.origin, self.linkage.size
        far = max(self.left, self.right, key=lambda point: abs((point - datum).real))
        lengths = {
            "reach": abs((far - datum).real),
            "height": (self.top - datum).imag,
            "depth": (datum - self.bottom).imag,
        }
        diagram.table += [(name, self.numbers.length(value)) for name, value in lengths.items()]
        if abs(datum) > 3 * size:
            datum, far, lengths = complex(self.left.real, self.bottom.imag), self.right, {"width": 1, "span": 1}
        names = [*lengths, ""]
        low, side = min(self.bottom.imag, datum.imag), far.real
        yield Stroke(
            "CENTRES",
            (
                complex(min(self.left.real, datum.real), datum.imag),
                complex(max(self.right.real, datum.real), datum.imag),
            ),
            past=(8, 4),
        )
        yield Stroke("CENTRES", (datum, complex(datum.real, low)), past=(8, 0))
        yield Stroke("DIMENSIONS", (far, complex(side, low)))
        yield Distance(complex(datum.real, low), complex(side, low), f"{names[0]} ")
        for name, end in zip(names[1:], (self.top, self.bottom), strict=False):
            if lengths.get(name, 0) > 0:
                yield Stroke("DIMENSIONS", (end, complex(side, end.imag)))
                yield Distance(complex(side, datum.imag), complex(side, end.imag), f"{name} ")

    def _construct(self, arc: Piece, snapshots: Sequence[Snapshot | None], diagram: Diagram) -> None:
        """An arc of the boundary is what the point does while all inputs but one stand still."""
        shares = self._shares(arc.centre + (arc.start - arc.centre) * cmath.exp(0.5j * arc.sweep))
        near = 1e-5 * self.linkage.size
        known = [(typeset(p), z) for p, z in self.linkage.links[GROUND].shape.items() if p in self.linkage.points]
        for number, snapshot in enumerate(snapshots if self.corners else (), 1):
            known += [
                (typeset(p, position=number), snapshot.points[p])
                for p in self.linkage.points
                if snapshot and p in snapshot.points
            ]
        centre = next((name for name, place in known if abs(place - arc.centre) < near), None)
        radius = self.numbers.length(arc.radius)
        captions = (f"R {radius} about {centre}", f"R {radius}") if centre else (f"R {radius}",)
        diagram.marks.append(replace(Sweep.of("CONSTRUCTION", arc), past=9, captions=captions))
        diagram.marks.append(Stroke("CONSTRUCTION", (arc.centre, arc.start)))
        if not any(abs(place - arc.centre) < near for place in self.linkage.links[GROUND].shape.values()):
            spot = next((place for _, place in known if abs(place - arc.centre) < near), arc.centre)
            diagram.marks += [
                Glyph("CONSTRUCTION", "CROSSING", spot),
                *([Name(centre, spot, of="CONSTRUCTION")] if centre else []),
            ]
        held = []
        if shares is not None:
            values = self.box.values(shares[None].round())[0, list(self.box.columns)]
            held = [
                self.numbers.given(d, v)
                for d, v, s in zip(self.box.drivers, values, shares, strict=True)
                if min(s, 1 - s) < 1e-4
            ]
        ends = [
            typeset(self.subject, position=i)
            for end in (arc.start, arc.end)
            for i, c in enumerate(self.corners, 1)
            if abs(c - end) < near
        ]
        start = f"With {listing(held)}, swing" if held else "Swing"
        way = f" from {ends[0]} to {ends[1]}" if len(ends) == 2 else ""
        diagram.procedure.append(f"{start} {radius} about {centre or self.numbers.place(arc.centre)}{way}.")


def tilt_diagram(search: TiltSearch, hinge: str | None, region: Region | None, numbers: Numbers) -> Diagram:
    """`hinge` swings about the held point, and `region` is its zone."""
    linkage, held = search.solver.linkage, search.place - search.solver.linkage.origin
    ends = [end for span in search.spans for end in span]
    bodies = Bodies.covering(linkage, search.solver.sketch_pose, Pose.join([end.pose for end in ends]))
    snapshots = [Snapshot.of(end.pose) for end in ends]
    link, point = linkage.links[search.link], typeset(search.point)
    diagram = Diagram(f"Tilt of {literal(link.name)} about {point} {numbers.place(held)}".replace("\xa0", " "))
    marks = diagram.marks
    marks += [*(region_marks(region) if region else ()), *bodies.fixed(snapshots), Name(point, held)]
    pivots = {p: linkage.links[GROUND].shape[p] for p in linkage.links[GROUND].points}
    marks += [Name(typeset(p), place) for p, place in pivots.items()]
    marks += [Glyph("JOINTS", "HINGE", place) for p, place in pivots.items() if p in bodies.hinges]
    diagram.table = [("End", "angle", "stopped by")]
    for number, (end, snapshot) in enumerate(zip(ends, snapshots, strict=True), 1):
        marks += [*bodies.moving(snapshot, LIGHT), *bodies.moving(snapshot, HEAVY, [link.name], hatch=True, alone=True)]
        marks += [Name(typeset(hinge, position=number), snapshot.points[hinge])] if hinge else []
        stop = (
            numbers.given(linkage.quantities[end.stop[0]], end.stop[1]).replace("\xa0", " ") if end.stop else "a toggle"
        )
        whole = search.spans[0][1].angle - search.spans[0][0].angle >= 360
        diagram.table.append((str(number), numbers.angle(end.angle), "nothing" if whole else stop))
    for (low, high), snapshot in zip(search.spans, snapshots[::2], strict=True):
        sweep, arm = (
            math.radians(high.angle - low.angle),
            snapshot.points[hinge] - held if hinge else snapshot.turns[link.name],
        )
        diagram.table.append(("tilt", numbers.angle(high.angle - low.angle), ""))
        marks += [Turn(held, cmath.phase(arm), sweep, abs(arm) * bool(hinge), "tilt ", both_drawn=bool(hinge))] * (
            sweep < math.tau
        )
        if hinge and search.point in link.points:
            caption = f"R {numbers.length(abs(arm))}"
            marks.append(
                Sweep(
                    "CONSTRUCTION", held, abs(arm), cmath.phase(arm), sweep, 12, (f"{caption} about {point}", caption)
                )
            )
    diagram.procedure.append(f"Mark {point} at {numbers.place(held)}.")
    if hinge and search.point in link.points:
        radius, name = numbers.length(abs(link.shape[hinge] - link.shape[search.point])), typeset(hinge)
        diagram.procedure += [f"Draw the zone of {name}."] * bool(region)
        diagram.procedure.append(
            f"Swing {radius} about {point}. {name} can go along this arc until it leaves its zone, "
            "or another input stops it."
        )
    diagram.procedure.append(f"Draw {literal(link.name)} at both ends, and measure the angle between them.")
    return diagram
