"""A wheel on its track."""

from collections.abc import Collection, Iterator
from functools import cached_property

from cadlink.drawing.joints.joint import JointDrawing, Shown
from cadlink.drawing.joints.slider import travel_used
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Bed, Mark, Stroke, Sweep, of_link
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.mechanism.joints.wheel import Wheel
from cadlink.mechanism.pose import GROUND


class WheelDrawing(JointDrawing[Wheel]):
    def statement(self, numbers: Numbers) -> str:
        (wheel,), rack = self.joint.rolling.gears, self.joint.rack
        return (
            f"{literal(wheel.link)} rolls with a radius of {numbers.length(wheel.radius)} on "
            f"{literal(rack.slider.on)}, to the {'left' if rack.side > 0 else 'right'} of guide "
            f"{typeset(self.joint.name)}. It starts at {numbers.length(rack.start)}."
        )

    @cached_property
    def _used(self) -> tuple[float, float]:
        return travel_used(self.joint.rack.slider, self.poses)

    def _track(self, foot: complex, along: complex, travels: Collection[float]) -> tuple[complex, complex]:
        rack, radius = self.joint.rack, self.joint.extent
        start = foot + 1j * along * rack.side * radius
        return start + along * (min(travels) - radius), start + along * (max(travels) + radius)

    def fixed(self, snapshots: Collection[Snapshot]) -> Iterator[Mark]:
        rack, guide = self.joint.rack, self.joint.rack.slider
        if guide.on == GROUND:
            ends = self._track(self.linkage.ground.shape[guide.foot], guide.direction, self._used)
            start, end = ends[:: -rack.side]
            yield Bed(start, end, -rack.side * guide.direction, under_a_block=False)

    def moving(self, shown: Shown) -> Iterator[Mark]:
        (wheel,), guide, snapshot = self.joint.rolling.gears, self.joint.rack.slider, shown.snapshot
        if wheel.link in shown.links:
            centre = snapshot.points[wheel.centre]
            yield Sweep(shown.style.links, centre, wheel.radius, shows=of_link(wheel.link))
            if len(self.linkage.links[wheel.link].points) == 1:
                yield Stroke(shown.style.links, (centre, centre + snapshot.turns[wheel.link] * wheel.radius))
        if guide.on in shown.links:
            first, along = snapshot.points[self.linkage.links[guide.on].points[0]], snapshot.along(guide)
            start, end = self._track(snapshot.points[guide.foot], along, (0, *self._used))
            yield Stroke(shown.style.links, (start, end))
            yield Stroke(shown.style.links, (first, start + along * ((first - start) / along).real))
