"""An arc that crosses another arc, or a line."""

import cmath
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import TypeVar

import numpy as np

from cadlink.construction.state import State
from cadlink.construction.steps.cross_arc_line import CrossArcLine
from cadlink.construction.steps.cross_arcs import CrossArcs
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.joints.joint import DASHED
from cadlink.drawing.lettering import typeset
from cadlink.drawing.marks import CONSTRUCTION, Distance, Glyph, Mark, Stroke, of_point
from cadlink.drawing.steps.step import StepDrawing, primed_name
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.pose import is_hidden

A = TypeVar("A", bound=CrossArcs | CrossArcLine)

_SPREAD_OF_A_MISS = 0.5
"""In radians, each way from where an arc comes nearest to what it misses."""


class _ArcCrossingDrawing(StepDrawing[A]):
    @cached_property
    def _other_crossing(self) -> complex | None:
        """None where the two are one."""
        step, work = self.step, self.work
        if self.failed or not work.in_place(step):
            return None
        lean = float(step.lean(work.seen)[0])
        if not work.is_clear(lean):
            return None
        trial = State.seen_in(work.linkage, work.pose.copy(), work.seen.values) if work.assembled else work.seen.copy()
        step.run(trial, np.array([-np.sign(lean)]))
        return complex(trial.ground.points[step.point][0])

    @abstractmethod
    def _miss_marks(self) -> Iterator[Mark]:
        """The loci where they come nearest, with the gap between them."""

    def _first_arc_missing(self, near: complex, far: complex) -> Iterator[Mark]:
        centre, radius = self.work.circle(self.step, self.step.first)
        if radius > 0:
            yield from self.arc_marks(self.step.first, [near], _SPREAD_OF_A_MISS)
        yield Stroke(CONSTRUCTION, (centre, near))
        yield Distance(near, far, "gap ")

    def marks(self) -> Iterator[Mark]:
        if self.failed:
            yield from self._miss_marks()
            return
        through = [self.work.snapshot.points[self.step.point]]
        if not self.brief and self._other_crossing is not None:
            through.append(self._other_crossing)
        yield from self.locus_marks(self.step.first, through)
        yield from self.locus_marks(self.step.second, through)

    def other_marks(self, bodies: Bodies) -> Iterator[Mark]:
        """With one choice in the plan, the whole other assembly. With several, only what leads to this crossing."""
        step, work, crossing = self.step, self.work, self._other_crossing
        if len(work.plan.choosing) == 1 and step in work.others and work.others[step].links:
            yield from super().other_marks(bodies)
            return
        if crossing is None:
            return
        for arc in step.arcs:
            centre = work.snapshot.points[arc.centre]
            if arc.hops:
                shift = work.circle(step, arc)[0] - centre
                yield Stroke(DASHED.links, (centre, crossing - shift, crossing))
            else:
                yield Stroke(DASHED.links, (centre, crossing))
        guide = step.second.constraint
        if isinstance(guide, Slider) and guide.point == step.point:
            yield Glyph(DASHED.joints, "BLOCK", crossing, work.snapshot.along(guide))
        yield Glyph(DASHED.joints, "HINGE", crossing, shows=of_point(step.point))
        if not is_hidden(step.point):
            yield primed_name(step.point, crossing)

    def _outcome(self, cross: str, touch: str, miss: str) -> str:
        point = self.step.point
        if self.failed:
            return f"{miss}, so there is no {self.named(point)}."
        if self.work.position and not self.general and self._other_crossing is None:
            return f"{touch} at {self.named(point)}."
        if self.brief or is_hidden(point) or not self.work.in_place(self.step):
            return f"{cross} at {self.named(point)}."
        if self._other_crossing is None:
            return f"{touch} at {self.named(point)}."
        return f"{cross} at {typeset(point)} and {typeset(point, prime=True)}."


class CrossArcsDrawing(_ArcCrossingDrawing[CrossArcs]):
    def _miss_marks(self) -> Iterator[Mark]:
        (first, first_radius), (second, second_radius) = (self.work.circle(self.step, arc) for arc in self.step.arcs)
        way = cmath.rect(1, cmath.phase(second - first))
        ends = [(first + i * first_radius * way, second + j * second_radius * way) for i in (1, -1) for j in (1, -1)]
        near, far = min(ends, key=lambda pair: abs(pair[0] - pair[1]))
        yield from self.arc_marks(self.step.second, [far], _SPREAD_OF_A_MISS)
        yield Stroke(CONSTRUCTION, (second, far))
        yield from self._first_arc_missing(near, far)

    def sentence(self) -> str:
        outcome = self._outcome("They cross", "They touch", "They do not cross")
        return f"Swing {self.arc_words(self.step.first)} and {self.arc_words(self.step.second)}. {outcome}"


class CrossArcLineDrawing(_ArcCrossingDrawing[CrossArcLine]):
    def _miss_marks(self) -> Iterator[Mark]:
        centre, radius = self.work.circle(self.step, self.step.first)
        anchor, along = self.work.line(self.step, self.step.second)
        foot = anchor + along * ((centre - anchor) / along).real
        yield from self.line_marks(self.step.second, [foot - along * radius / 2, foot + along * radius / 2])
        yield from self._first_arc_missing(centre + cmath.rect(radius, cmath.phase(foot - centre)), foot)

    def sentence(self) -> str:
        line = self.line_words(self.step.second)
        outcome = self._outcome(f"It cuts {line}", f"It touches {line}", f"It misses {line}")
        return f"Swing {self.arc_words(self.step.first)}. {outcome}"
