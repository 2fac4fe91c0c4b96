"""Two lines that cross."""

from collections.abc import Iterator

from cadlink.construction.steps.cross_lines import CrossLines
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Mark
from cadlink.drawing.steps.step import StepDrawing, is_projection
from cadlink.mechanism.quantities import Coordinate


class CrossLinesDrawing(StepDrawing[CrossLines]):
    def marks(self) -> Iterator[Mark]:
        for line in (self.step.first, self.step.second):
            if self.failed:
                anchor, along = self.work.line(self.step, line)
                half = along * self.work.linkage.size / 2
                yield from self.line_marks(line, [anchor - half, anchor + half])
            else:
                yield from self.line_marks(line, [self.work.snapshot.points[self.step.point]])

    def _coordinate_words(self, coordinate: Coordinate) -> str:
        axis = "x" if coordinate.axis == 1 else "y"
        if self.general:
            return typeset(coordinate.name)
        return f"{axis}\xa0=\xa0{self.numbers.as_given(coordinate, self.value_of(coordinate))}"

    def sentence(self) -> str:
        first, second, point = self.step.first, self.step.second, self.named(self.step.point)
        draw = f"Draw {self.line_words(first)} and {self.line_words(second)}."
        if self.failed:
            return f"{draw} They are parallel."
        shifted = first.hops or second.hops
        if isinstance(first.source, Coordinate) and isinstance(second.source, Coordinate) and not shifted:
            return f"Mark {point} at {self._coordinate_words(first.source)}, {self._coordinate_words(second.source)}."
        for slot, guide in ((first, second), (second, first)):
            # A Scotch yoke: the slot's link slides on the guide.
            if slot.through and is_projection(slot) and slot.hops and not is_projection(guide) and not guide.hops:
                return (
                    f"Project {self.named(slot.through)} along guide {typeset(slot.source.name)} "
                    f"on to {self.line_words(guide)}. Slide {literal(slot.hops[-1].tracing)} there to get {point}."
                )
        return f"{draw} They cross at {point}."
