"""The further points of a link: by two short arcs, along a line and square to it, or by tracing paper."""

import cmath
from collections.abc import Iterator

from cadlink import tolerances
from cadlink.construction.steps.overlay import Overlay
from cadlink.drawing.data import LEAST_CROSSING, crossing_sine
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, Mark, Stroke, Sweep, of_point
from cadlink.drawing.steps.step import BRIEF_PAST, StepDrawing
from cadlink.errors import listing
from cadlink.mechanism.pose import GROUND, is_hidden


class OverlayDrawing(StepDrawing[Overlay]):
    @property
    def _new(self) -> list[str]:
        return [point for point in self.step.points if not is_hidden(point)]

    @property
    def _centres(self) -> tuple[str, ...]:
        """Its two known points, if both are on the sheet."""
        step = self.step
        if step.towards is None or is_hidden(step.towards) or is_hidden(step.pivot):
            return ()
        return step.pivot, step.towards

    def _fixed_by_arcs(self) -> list[str]:
        if not self._centres:
            return []
        points = self.work.seen.tracings[self.step.tracing].points
        first, second = (points[centre][0] for centre in self._centres)
        return [point for point in self._new if crossing_sine(points[point][0], first, second) > LEAST_CROSSING]

    def _offset_point(self) -> tuple[str, complex] | None:
        """The one new point, if it is just off the line of the known two; and how far along, and to the left."""
        if not self._centres or len(self._new) != 1 or self._fixed_by_arcs():
            return None
        (point,), points = self._new, self.work.seen.tracings[self.step.tracing].points
        first, second, own = (complex(points[name][0]) for name in (*self._centres, point))
        local = (own - first) * abs(second - first) / (second - first)
        return (point, local) if abs(local.imag) > tolerances.CONSISTENT * abs(local) else None

    def _offset_marks(self, point: str, local: complex) -> Iterator[Mark]:
        first, second = (self.work.snapshot.points[name] for name in self._centres)
        foot = first + local.real * (second - first) / abs(second - first)
        ends = sorted((first, second, foot), key=lambda place: ((place - first) / (second - first)).real)
        yield Stroke(CONSTRUCTION, (ends[0], ends[-1]), shows=of_point(point))
        square = foot, self.work.snapshot.points[point]
        yield Stroke(CONSTRUCTION, square, past=(0, BRIEF_PAST), shows=of_point(point))

    def _by_offset(self) -> str | None:
        if not (found := self._offset_point()):
            return None
        (point, local), (first, second) = found, map(self.named, self._centres)
        along, aside = self.numbers.length(abs(local.real)), self.numbers.length(abs(local.imag))
        way = "towards" if local.real > 0 else "away from"
        side = "left" if (local.imag > 0) == (local.real > 0) else "right"
        return (
            f"Lay off {along} from {first}, straight {way} {second}, and then {aside} square to the {side}, "
            f"to get {self.named(point)}."
        )

    def marks(self) -> Iterator[Mark]:
        snapshot = self.work.snapshot
        if snapshot.has(*self.step.points, *self._centres) and (off_the_line := self._offset_point()):
            yield from self._offset_marks(*off_the_line)
        if not snapshot.has(*self.step.points) or len(points := self._fixed_by_arcs()) != 1:
            return
        for centre in (snapshot.points[name] for name in self._centres):
            radius, angle = cmath.polar(snapshot.points[points[0]] - centre)
            yield Sweep(CONSTRUCTION, centre, radius, angle, 0, BRIEF_PAST, shows=of_point(points[0]))

    def _without_a_tracing(self) -> str | None:
        if len(self._new) != 1:
            return None
        return self._by_arcs(self._new[0]) or self._by_offset() or self._along_a_line(self._new[0])

    @property
    def uses_data(self) -> bool:
        return bool(self._new) and not self._without_a_tracing()

    def sentence(self) -> str | None:
        step, new = self.step, self._new
        if not self.uses_data:
            return self._without_a_tracing()
        if step.towards:
            held = f"and {self.named(step.towards)}"
        elif slider := next((each for each in self.work.linkage.sliders.values() if each.link == step.via), None):
            held = "without turning it" if slider.on == GROUND else f"at its angle to guide {typeset(slider.name)}"
        else:
            held = "in that direction"
        links, found = listing(map(literal, step.links)), listing(map(self.named, new))
        return f"Overlay a tracing of {links} on {self.named(step.pivot)} {held}, and prick through {found}."

    def _by_arcs(self, point: str) -> str | None:
        if point not in self._fixed_by_arcs():
            return None
        first, second = (
            f"{self.numbers.length(self.work.distance(self.step.tracing, centre, point))} about {self.named(centre)}"
            for centre in self._centres
        )
        return f"Swing {first} and {second} to get {self.named(point)}."

    def _along_a_line(self, point: str) -> str | None:
        step, snapshot = self.step, self.work.snapshot
        if step.base != GROUND or not snapshot.has(point, step.pivot):
            return None
        # The line runs to the second known point, or to the pin by which an earlier step turned the link.
        pins = [each.point for each in self.work.plan.intersections if step.tracing in each.finds.links]
        through = step.towards or next(iter(pins), None)
        way = snapshot.points[point] - snapshot.points[step.pivot]
        if through is None or is_hidden(through) or not way:
            return None
        ratio = (snapshot.points[through] - snapshot.points[step.pivot]) / way
        if abs(ratio.imag) > tolerances.CONSISTENT:
            return None
        line = f"straight {'towards' if ratio.real > 0 else 'away from'} {self.named(through)}"
        length = self.numbers.length(abs(way))
        return f"Lay off {length} from {self.named(step.pivot)}, {line}, to get {self.named(point)}."
