"""The plan in words: the numbered procedure on a sheet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cadlink.construction.groups import Group
from cadlink.construction.loci import Arc, Line
from cadlink.construction.steps import (
    CrossArcLine,
    CrossArcs,
    CrossLines,
    LayOffAngle,
    LayOffTravel,
    Overlay,
    Roll,
    Step,
    Tangent,
)
from cadlink.drawing.compass import pricked, projects
from cadlink.drawing.lettering import literal, typeset, unmarked
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import listing
from cadlink.geometry.plane import Array
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pairs import Cam, Mesh, NoTurning, Slider
from cadlink.mechanism.pose import GROUND, Pose, is_hidden
from cadlink.mechanism.quantities import Coordinate, Length, Quantity


def _point(name: str) -> str:
    return f"the foot of guide {typeset(name[1:])}" if is_hidden(name) else typeset(name)


@dataclass
class Narrator:
    work: WorkedConstruction
    numbers: Numbers
    general: bool = False
    """Name the givens without their values, for a sheet with many positions."""

    def sentences(self) -> Iterator[tuple[Step | None, str]]:
        """Each sentence, with the step that it starts at."""
        ground = self.work.linkage.links[GROUND]
        places = listing(f"{typeset(p)}\xa0{self.numbers.place(ground.shape[p])}" for p in ground.points)
        guides = [typeset(s.name) for s in self.work.linkage.sliders.values() if s.on == GROUND]
        yield (
            None,
            f"Mark {places}" + (f", and draw guide{'s' * (len(guides) > 1)} {listing(guides)}." if guides else "."),
        )
        steps = list(self.work.steps)
        while steps:
            step = steps.pop(0)
            words = self._tell(step)
            laid = steps[0] if steps and isinstance(steps[0], Overlay) and steps[0].via else None
            if laid and isinstance(step, LayOffAngle) and step.link in laid.links and (both := self._crank(step, laid)):
                words = both
                steps.pop(0)
            if words and step.base != GROUND:
                words = f"On a tracing of {literal(step.base)}: {words[0].lower()}{words[1:]}"
            if words:
                yield step, words

    def _given(self, quantity: Quantity) -> str:
        if self.general or is_hidden(quantity.name):
            return typeset(quantity.name) if not is_hidden(quantity.name) else "that travel"
        return self.numbers.given(quantity, float(self.work.seen.values[quantity.name][0]))

    def _arc(self, step: Step, arc: Arc) -> str:
        if isinstance(arc.source, Length):
            radius = self._given(arc.source)
        elif self._varies(arc):
            radius = f"the length {_point(arc.centre)}{_point(arc.point)}"
        else:
            radius = self.numbers.length(self.work.circle(step, arc)[1])
        return f"{radius} about {_point(arc.centre)}{self._shift(arc)}"

    def _varies(self, arc: Arc) -> bool:
        links = self.work.linkage.links.values()
        return self.general and not any({arc.centre, arc.point} <= link.shape.keys() for link in links)

    def _shift(self, locus: Arc | Line) -> str:
        return f" (shifted as from {_point(locus.point)} to {_point(locus.hops[-1].end)})" if locus.hops else ""

    def _line(self, line: Line) -> str:
        if not isinstance(line.source, Slider):
            start = f" from {_point(line.through)}" if line.through else ""
            return f"the line {self._given(line.source)}{start}{self._shift(line)}"
        if line.through == line.source.foot:
            return f"guide {typeset(line.source.name)}{self._shift(line)}"
        return f"the line of guide {typeset(line.source.name)} through {_point(line.source.point)}{self._shift(line)}"

    def _crossings(self, step: CrossArcs | CrossArcLine, cross: str, touch: str, miss: str) -> str:
        if step is self.work.failed:
            return f"{miss}, so there is no {_point(step.point)}."
        if self.general or is_hidden(step.point) or not self.work.in_place(step):
            return f"{cross} at {_point(step.point)}."
        if self.work.other_crossing(step) is None:
            return f"{touch} at {_point(step.point)}."
        return f"{cross} at {typeset(step.point)} and {typeset(step.point, prime=True)}."

    def _crank(self, angle: LayOffAngle, overlay: Overlay) -> str | None:
        """An angle and the overlay that follows it are one stroke of the pencil."""
        tie = angle.tie
        if isinstance(tie, NoTurning) or tie.base != GROUND or len(overlay.points) != 1 or is_hidden(overlay.points[0]):
            return None
        length = self.numbers.length(self.work.distance(overlay.frame, overlay.pivot, overlay.points[0]))
        ends = tie.ends or self.work.linkage.links[tie.link].points[:2]
        if ends != (overlay.pivot, overlay.points[0]):
            return None
        return f"Lay off {length} from {_point(ends[0])} at {self._given(tie)} to get {_point(ends[1])}."

    def _tell(self, step: Step) -> str | None:
        match step:
            case LayOffAngle(tie=NoTurning()):
                return None
            case LayOffAngle(tie=tie) if not isinstance(tie, NoTurning):
                line = f"{typeset(tie.ends[0])} to {typeset(tie.ends[1])}" if tie.ends else literal(tie.link)
                value = self._given(tie)
                value = value if self.general or tie.name in self.work.linkage.inputs else value.rpartition("\xa0")[2]
                return f"Set {line} at {value}" + ("." if tie.base == GROUND else f" to {literal(tie.base)}.")
            case LayOffTravel():
                guide = typeset(step.travel.slider.name)
                way = (
                    "along"
                    if step.point == step.travel.slider.point
                    else f"back from {_point(step.travel.slider.point)} along"
                )
                return f"Lay off {self._given(step.travel)} {way} guide {guide} to get {_point(step.point)}."
            case CrossArcs():
                result = self._crossings(step, "They cross", "They touch", "They do not cross")
                return f"Swing {self._arc(step, step.first)} and {self._arc(step, step.second)}. {result}"
            case CrossArcLine():
                line = self._line(step.second)
                result = self._crossings(step, f"It cuts {line}", f"It touches {line}", f"It misses {line}")
                return f"Swing {self._arc(step, step.first)}. {result}"
            case CrossLines():
                return self._lines(step)
            case Tangent():
                return self._tangent(step)
            case Overlay():
                return self._overlay(step)
            case Roll():
                return self._roll(step)
            case Group():
                return self._group(step)
        return None

    def _lines(self, step: CrossLines) -> str:
        first, second = step.first, step.second
        if step is self.work.failed:
            return f"Draw {self._line(first)} and {self._line(second)}. They are parallel."
        if (
            isinstance(first.source, Coordinate)
            and isinstance(second.source, Coordinate)
            and not first.hops + second.hops
        ):
            return (
                f"Mark {_point(step.point)} at "
                + ", ".join(
                    self._given(q).removeprefix(f"{typeset(step.point)}\xa0") for q in (first.source, second.source)
                )
                + "."
            )
        for slot, guide in ((first, second), (second, first)):
            if projects(slot) and slot.hops and not projects(guide) and not guide.hops:
                return (
                    f"Project {_point(slot.through or '')} along guide {typeset(slot.source.name)} "
                    f"on to {self._line(guide)}. "
                    f"Slide {literal(slot.hops[-1].frame)} there to get {_point(step.point)}."
                )
        return f"Draw {self._line(first)} and {self._line(second)}. They cross at {_point(step.point)}."

    def _tangent(self, step: Tangent) -> str:
        pin, pivot, link = _point(step.point), _point(step.pivot), literal(step.frame)
        if not (offset := abs(self.work.offset(step))):
            return f"Draw the line from {pivot} through {pin}: it is the guide in {link}."
        circle = f"Draw a circle of {self.numbers.length(offset)} about {pivot}."
        if step is self.work.failed:
            return f"{circle} {pin} lies inside it, so there is no tangent."
        return f"{circle} Either tangent to it from {pin} is the guide in {link}."

    def _overlay(self, step: Overlay) -> str | None:
        new = [p for p in step.points if not is_hidden(p)]
        if not new:
            return None
        if step.towards and len(new) == 1 and pricked(self.work, step):
            first, second = (
                f"{self.numbers.length(self.work.distance(step.frame, centre, new[0]))} about {_point(centre)}"
                for centre in (step.pivot, step.towards)
            )
            return f"Swing {first} and {second} to get {typeset(new[0])}."
        if len(new) == 1 and (along := self._in_line(step, new[0])):
            return along
        held = f"and {_point(step.towards)}" if step.towards else "in that direction"
        if step.via and any(isinstance(c, NoTurning) and c.link == step.via for c in self.work.linkage.conditions):
            held = "without turning it"
        links = listing(map(literal, step.links))
        found = listing(map(typeset, new))
        return f"Overlay a tracing of {links} on {_point(step.pivot)} {held}, and prick through {found}."

    def _in_line(self, step: Overlay, point: str) -> str | None:
        """A point on a line that is drawn already needs no tracing paper."""
        snapshot = self.work.snapshot
        if step.base != GROUND or not {point, step.pivot} <= snapshot.points.keys():
            return None
        tangents = [s for s in self.work.steps if isinstance(s, Tangent) and s.frame == step.frame]
        through = step.towards or next((s.point for s in tangents), None)
        way = snapshot.points[point] - snapshot.points[step.pivot]
        if through is None or is_hidden(through) or not way:
            return None
        ratio = (snapshot.points[through] - snapshot.points[step.pivot]) / way
        if abs(ratio.imag) > 1e-7:
            return None
        sense = "towards" if ratio.real > 0 else "away from"
        length = self.numbers.length(abs(way))
        line = f"straight {sense} {_point(through)}"
        return f"Lay off {length} from {_point(step.pivot)}, {line}, to get {typeset(point)}."

    def _roll(self, step: Roll) -> str:
        radii = " and ".join(self.numbers.length(wheel.radius) for wheel in step.mesh.wheels)
        circles = f"Roll the pitch circle{'s' * (len(step.mesh.wheels) > 1)} of {radii}"
        if step.link is None:
            return f"{circles} along its rack, to find the travel."
        spin = self.work.seen.ground.spins[step.link][0]
        if self.general or math.isnan(spin):
            return f"{circles} to turn {literal(step.link)}."
        return f"{circles}: {literal(step.link)} has turned {self.numbers.angle(math.degrees(spin))} from the sketch."

    def _group(self, step: Group) -> str:
        failed = " No crossing can be reached from the sketch." if step is self.work.failed else ""
        for cam in step.equations.conditions:
            if isinstance(cam, Cam):
                if cam.link:
                    return f"Bring the face of {literal(cam.link)} up to {literal(cam.on)} until it touches.{failed}"
                if not cam.roller:
                    return f"Move {_point(cam.point)} along its path until it meets {literal(cam.on)}.{failed}"
                return (
                    f"Draw the pitch curve, {self.numbers.length(cam.roller)} outside {literal(cam.on)}. "
                    f"The roller's centre {_point(cam.point)} lies where its path meets that curve.{failed}"
                )
        if meshes := [each for each in step.equations.conditions if isinstance(each, Mesh)]:
            radii = listing(
                dict.fromkeys(self.numbers.length(wheel.radius) for mesh in meshes for wheel in mesh.wheels)
            )
            links = listing(map(literal, step.links))
            return f"Turn {links} until the pitch circles of {radii} have rolled without slip.{failed}"
        tries = listing(
            f"{_point(each.target)} all along its {'arc' if isinstance(each.locus, Arc) else 'line'}"
            if each.locus
            else f"{literal(each.target)} at every angle"
            for each in step.releases
        )
        start = f"No two arcs fix {listing(typeset(p) for p in step.points if not is_hidden(p))}."
        count = len(self.work.roots[step].assembled()) if not self.general and step in self.work.roots else 0
        count += step is not self.work.failed
        places = "" if self.general else f" in {count} place{'s' * (count != 1)}"
        if step.closure is None or len(step.releases) > 1:
            return f"{start} Try {tries}: the last loop closes{places}.{failed}"
        closure = step.closure
        if isinstance(closure, Line):
            target = self._line(closure)
        else:
            radius = (
                self._given(closure.source)
                if isinstance(closure.source, Length)
                else self.numbers.length(self.work.distance(closure.source, closure.centre, closure.point))
            )
            target = f"the arc of {radius} about {_point(closure.centre)}"
        locus = f"trace the locus of {_point(closure.point)}"
        return f"{start} Try {tries}, and {locus}. It crosses {target}{places}.{failed}"


def general_procedure(problem: Problem, values: Array, pose: Pose) -> list[str]:
    """The plan in plain text, for any values of the givens."""
    numbers = Numbers.usual(problem.linkage)
    return [
        unmarked(words)
        for _, words in Narrator(WorkedConstruction(problem, values, pose), numbers, general=True).sentences()
    ]
