"""Pitch circles, and the pitch line of a rack."""

import cmath
import math
from collections.abc import Iterator

from cadlink.construction.steps.group import Group
from cadlink.drawing.joints.joint import HEAVY, JointDrawing, Shown
from cadlink.drawing.joints.slider import travel_used
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Mark, Stroke, Sweep, of_link
from cadlink.drawing.numbers import Numbers
from cadlink.errors import listing
from cadlink.mechanism.joints.gears import Mesh, Rack
from cadlink.mechanism.pose import GROUND
from cadlink.words import plural


class MeshDrawing(JointDrawing[Mesh]):
    circles = "GEARS"
    """The layer of its circles."""

    def rolling_words(self, numbers: Numbers) -> str:
        radii = " and ".join(numbers.length(gear.radius) for gear in self.joint.gears)
        return f"Roll the pitch {plural('circle', len(self.joint.gears))} of {radii}"

    def statement(self, numbers: Numbers) -> str:
        circles, rack = [], self.joint.rack
        for gear in self.joint.gears:
            link = self.linkage.links[gear.link]
            start = numbers.direction(math.degrees(cmath.phase(link.start)))
            circle = f"a pitch circle of {numbers.length(gear.radius)} about {typeset(gear.centre)}"
            circles.append(f"{circle} on {literal(link.name)}, which starts at {start}")
        if rack:
            side, start = "left" if rack.side > 0 else "right", numbers.length(rack.start)
            circles.append(f"a rack on its {side} along guide {typeset(rack.slider.name)}, which starts at {start}")
        return f"These roll without slip: {'; and '.join(circles)}."

    def moving(self, shown: Shown) -> Iterator[Mark]:
        if not shown.whole:
            return
        snapshot, style = shown.snapshot, shown.style
        for gear in self.joint.gears:
            if not snapshot.has(gear.centre):
                continue
            centre, link = snapshot.points[gear.centre], self.linkage.links[gear.link]
            yield Sweep(self.circles if style == HEAVY else style.links, centre, gear.radius, shows=of_link(link.name))
            if len(link.points) == 1 and link.name != GROUND and link.name in snapshot.turns:
                # A bare wheel has nothing else to show its angle.
                spoke = centre, centre + snapshot.turns[link.name] * gear.radius
                yield Stroke(style.links, spoke, shows=of_link(link.name))
        if self.joint.rack:
            yield from self._rack(self.joint.rack, shown)

    def _rack(self, rack: Rack, shown: Shown) -> Iterator[Mark]:
        """Long enough for the pinion's whole travel."""
        snapshot, slider, pinion = shown.snapshot, rack.slider, self.joint.gears[0]
        travel = snapshot.travel(slider)
        if travel is None or not snapshot.has(pinion.centre):
            return
        along = snapshot.along(slider)
        pitch_point = snapshot.points[pinion.centre] + 1j * along * rack.side * pinion.radius
        rack_slides = self.linkage.links[slider.on].holds(pinion.centre)
        rolled = [0.0, *((travel - each) * (1 if rack_slides else -1) for each in travel_used(slider, self.poses))]
        ends = [min(rolled) - pinion.radius, max(rolled) + pinion.radius]
        if rack_slides:
            pin = snapshot.points[slider.point]
            ends.append(((pin - pitch_point) / along).real)
            yield Stroke(shown.style.links, (pin, pitch_point + along * ends[-1]))
        yield Stroke(shown.style.links, (pitch_point + along * min(ends), pitch_point + along * max(ends)))

    def group_sentence(self, group: Group, numbers: Numbers, path: str | None) -> str:
        gears = [gear for joint in group.joints if isinstance(joint, Mesh) for gear in joint.gears]
        radii = listing(dict.fromkeys(numbers.length(gear.radius) for gear in gears))
        return f"Turn {listing(map(literal, group.links))} until the pitch circles of {radii} have rolled without slip."
