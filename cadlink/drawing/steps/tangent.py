"""The circle of a guide's offset, and the tangents to it from a pin."""

import cmath
from collections.abc import Iterator
from functools import cached_property

from cadlink import tolerances
from cadlink.construction.steps.tangent import Tangent
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, PAST, Distance, Mark, Stroke, Sweep
from cadlink.drawing.steps.step import Side, StepDrawing, is_projection


class TangentDrawing(StepDrawing[Tangent]):
    @cached_property
    def _offset(self) -> float:
        offset = float(self.step.offset(self.work.seen)[0])
        return offset if abs(offset) > tolerances.CONSISTENT * self.work.linkage.size else 0.0

    @property
    def radii_shown(self) -> list[Side]:
        return [(self.step.pivot, self.step.guide.through)] if self.step.guide.through else []

    def _directions(self, to_pin: complex) -> list[complex]:
        """Of the tangent that was taken, and of the other if that is another line."""
        step, work = self.step, self.work
        in_link = step.guide.at(work.seen, step.tracing)[1] / work.seen.tracings[step.tracing].turns[step.tracing]
        along = complex(in_link[0]) * work.snapshot.turns[step.tracing]
        if self.brief or not self._offset or not work.is_clear((to_pin / along).real):
            return [along]
        # Its mirror image in the line from the pivot to the pin, reversed to keep the offset on the same side.
        return [along, -along.conjugate() * to_pin / to_pin.conjugate()]

    def marks(self) -> Iterator[Mark]:
        points, radius = self.work.snapshot.points, abs(self._offset)
        pin, pivot = points[self.step.point], points[self.step.pivot]
        if radius:
            yield Sweep(CONSTRUCTION, pivot, radius, captions=self.radius_captions(radius, self.step.pivot))
        if self.failed:
            yield Distance(pin, pivot + cmath.rect(radius, cmath.phase(pin - pivot)), "gap ")
            return
        for along in self._directions(pin - pivot):
            touch = pivot + 1j * along * self._offset
            yield Stroke(CONSTRUCTION, (touch, pin + along * self.hair), past=(PAST, PAST))

    def other_marks(self, bodies: Bodies) -> Iterator[Mark]:
        # Without an offset, its other assembly is the same line, with the link end for end.
        if self._offset:
            yield from super().other_marks(bodies)

    def sentence(self) -> str:
        step, name = self.step, typeset(self.step.guide.source.name)
        pin, pivot = self.named(step.point), self.named(step.pivot)
        # Where it is a sliding link that turns, the line is only parallel to the guide.
        is_the_guide = not step.guide.hops and not is_projection(step.guide)
        outcome = f"is guide {name}, in {literal(step.tracing)}" if is_the_guide else f"is parallel to guide {name}"
        if not self._offset:
            return f"Draw the line from {pivot} through {pin}: it {outcome}."
        circle = f"Draw a circle of {self.numbers.length(abs(self._offset))} about {pivot}."
        if self.failed:
            return f"{circle} {pin} lies inside it, so there is no tangent."
        if self.work.position and not self.general and not self.work.is_clear(float(step.lean(self.work.seen)[0])):
            return f"{circle} The tangent to it at {pin} {outcome}."
        return f"{circle} Either tangent to it from {pin} {outcome}."
