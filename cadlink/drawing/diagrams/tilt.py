"""The diagram of a link's tilt about a held point."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

from cadlink import tolerances
from cadlink.analysis.zones.input_box import InputBox
from cadlink.analysis.zones.region import Region
from cadlink.analysis.zones.tilt import TiltEnd, TiltSearch
from cadlink.analysis.zones.tracer import ZoneTracer
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.diagrams.zones import region_marks
from cadlink.drawing.joints.joint import HEAVY, LIGHT
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, Glyph, Mark, Name, Sweep, Turn, of_link, of_point
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.errors import InputError


@dataclass
class TiltSheet:
    search: TiltSearch
    numbers: Numbers

    def __post_init__(self) -> None:
        linkage = self.linkage = self.search.solver.linkage
        self.link, self.held = linkage.links[self.search.link], self.search.place - linkage.origin
        hinges = [point for point in self.link.points if point != self.search.point and len(linkage.owners[point]) > 1]
        self.hinge = hinges[0] if hinges else None
        """It swings about the held point, as far as its zone lets it."""
        self.swings = self.hinge is not None and self.link.holds(self.search.point)

    def _zone(self) -> Region | None:
        """A hinge that never moves, or has no bounds, has none to show."""
        if self.hinge is None:
            return None
        try:
            box = InputBox.of(self.search.solver, [self.hinge], self.search.working)
            return ZoneTracer(box, [self.hinge], tolerances.BOUNDARY * self.linkage.size).region
        except InputError:
            return None

    def _stop(self, end: TiltEnd) -> str:
        low, high = self.search.spans[0]
        if high.angle - low.angle >= 360:
            return "nothing"
        if end.stop is None:
            return "a toggle"
        name, value = end.stop
        return self.numbers.given(self.linkage.quantities[name], value).replace("\xa0", " ")

    def _swing(self, low: TiltEnd, high: TiltEnd) -> Iterator[Mark]:
        first, sweep = Snapshot.of(low.pose), math.radians(high.angle - low.angle)
        radius, start = 0.0, cmath.phase(first.turns[self.link.name])
        if self.hinge:
            radius, start = cmath.polar(first.points[self.hinge] - self.held)
        if sweep < math.tau:
            both = self.hinge is not None
            yield Turn(self.held, start, sweep, radius, "tilt ", both_drawn=both, shows=of_link(self.link.name))
        if self.swings:
            captions = self.numbers.radius_captions(radius, typeset(self.search.point))
            yield Sweep(CONSTRUCTION, self.held, radius, start, sweep, 12, captions)

    def _procedure(self, has_zone: bool) -> Iterator[str]:
        point = typeset(self.search.point)
        yield f"Mark {point} at {self.numbers.place(self.held)}."
        if self.hinge and self.swings:
            hinge, radius = typeset(self.hinge), self.numbers.length(self.link.distance(self.hinge, self.search.point))
            if has_zone:
                yield f"Draw the zone of {hinge}."
            yield (
                f"Swing {radius} about {point}. {hinge} can go along this arc until it leaves its zone, "
                "or another input stops it."
            )
        yield f"Draw {literal(self.link.name)} at both ends, and measure the angle between them."

    def diagram(self) -> Diagram:
        search, ground, numbers = self.search, self.linkage.ground, self.numbers
        ends = [end for span in search.spans for end in span]
        bodies = Bodies.covering(self.linkage, search.solver.sketch_pose, *(end.pose for end in ends))
        snapshots, zone = [Snapshot.of(end.pose) for end in ends], self._zone()
        diagram = Diagram(
            f"Tilt of {literal(self.link.name)} about {typeset(search.point)} ({numbers.cell(self.held)})"
        )
        marks = diagram.marks
        if zone:
            marks += region_marks(zone)
        marks += [*bodies.fixed(snapshots), Name.of(search.point, self.held), *bodies.ground_names()]
        # Light poses leave the pivots' rings to a heavy one, and here there is none.
        marks += [
            Glyph("JOINTS", "HINGE", ground.shape[p], shows=of_point(p)) for p in ground.points if p in bodies.ringed
        ]

        diagram.table = [("End", "angle", "stopped by")]
        for number, (end, snapshot) in enumerate(zip(ends, snapshots, strict=True), 1):
            marks += bodies.moving(snapshot, LIGHT)
            marks += bodies.moving(snapshot, HEAVY, [self.link.name], hatch=True, cylinders=False)
            if number == 1:
                # The light links are only a background, and their names would crowd the angle.
                marks += (name for name in bodies.link_names(snapshot) if name.shows == of_link(self.link.name))
            if self.hinge:
                marks.append(Name.of(self.hinge, snapshot.points[self.hinge], number))
            diagram.table.append((str(number), numbers.direction(end.angle), self._stop(end)))
        for low, high in search.spans:
            diagram.table.append(("tilt", numbers.angle(high.angle - low.angle), ""))
            marks += self._swing(low, high)
        diagram.procedure += self._procedure(zone is not None)
        diagram.focus = [self.held, *(each.points[point] for each in snapshots for point in self.link.points)]
        return diagram
