"""What the drawing of every kind of step can be asked, and how any locus is drawn and told."""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from cadlink import tolerances
from cadlink.construction.loci import Arc, Line, Locus
from cadlink.construction.steps.step import Step
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.joints.joint import DASHED
from cadlink.drawing.lettering import typeset
from cadlink.drawing.marks import CONSTRUCTION, PAST, Glyph, Mark, Name, Stroke, Sweep, of_point
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.worked import WorkedConstruction
from cadlink.mechanism.constraints import Constraint
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.pose import GROUND, is_hidden, unhidden

S = TypeVar("S", bound=Step)

Side: TypeAlias = tuple[str, str]

BRIEF_PAST = 6.0


def primed_name(point: str, at: complex) -> Name:
    return Name(typeset(point, prime=True), at, hidden_with=DASHED.joints, shows=of_point(point))


def is_projection(line: Line) -> bool:
    """Whether this is a slot of known direction, drawn through the known pin that works in it."""
    return isinstance(line.source, Slider) and line.through == line.source.point


def _is_guide(line: Line) -> bool:
    """Whether this is a guide where it lies."""
    return isinstance(line.source, Slider) and line.through == line.source.foot


def _is_moving_guide(locus: Locus) -> bool:
    return isinstance(locus.constraint, Slider) and locus.constraint.on != GROUND


def _shortest_arc(angles: list[float]) -> tuple[float, float]:
    """The start and the sweep of the shortest arc through some directions: all but the widest gap between them."""
    angles = sorted(angles)
    gaps = [(angle - angles[i - 1]) % math.tau or math.tau for i, angle in enumerate(angles)]
    widest = gaps.index(max(gaps))
    return angles[widest], math.tau - gaps[widest]


@dataclass
class StepDrawing(ABC, Generic[S]):
    step: S
    work: WorkedConstruction
    numbers: Numbers
    brief: bool = False
    """For a sheet with many positions: short arcs without captions, and nothing of the other intersection."""
    general: bool = False
    """Whether its words are to serve any values of the givens, and so name them without their values."""

    @abstractmethod
    def marks(self) -> Iterator[Mark]:
        """The arcs and lines that it leaves on the sheet."""

    @abstractmethod
    def sentence(self) -> str | None:
        """None if the draughtsman has nothing to do."""

    def sentence_with(self, following: Step) -> str | None:
        """One sentence for it and the next step, where the two are one stroke of the pencil."""
        return None

    @property
    def radii_shown(self) -> list[Side]:
        """The lengths that its marks state, and which need no dimension."""
        return [(arc.centre, arc.point) for arc in self.step.arcs]

    @property
    def uses_data(self) -> bool:
        """Whether it needs the shape of a link, which its sentence does not give."""
        on_a_moving_guide = any(_is_moving_guide(locus) for locus in self.step.loci)
        return self.step.base != GROUND or on_a_moving_guide or any(locus.hops for locus in self.step.loci)

    def named(self, point: str) -> str:
        """With the number of the position, if the sheet has several and the point moves."""
        if is_hidden(point):
            return f"the foot of guide {typeset(unhidden(point))}"
        return typeset(point, position=None if self.work.linkage.ground.holds(point) else self.work.position)

    def other_marks(self, bodies: Bodies) -> Iterator[Mark]:
        """Its other result, dashed: the links that it would place."""
        other = self.work.others.get(self.step)
        if other is None or not other.links:
            return
        unmoved = {of_point(point) for point in self.work.linkage.points if point not in other.points}
        yield from (mark for mark in bodies.moving(other.snapshot, DASHED, other.links) if mark.shows not in unmoved)
        yield from (primed_name(point, other.snapshot.points[point]) for point in other.points)

    @property
    def failed(self) -> bool:
        return self.step is self.work.failed

    @property
    def hair(self) -> float:
        """A length too short to see, which gives a line through one point its direction."""
        return tolerances.SAME * self.work.linkage.size

    def radius_captions(self, radius: float | str, centre: str | None) -> tuple[str, ...]:
        return () if self.brief else self.numbers.radius_captions(radius, centre and self.named(centre))

    def arc_marks(self, arc: Arc, through: Sequence[complex], spread: float = 0) -> Iterator[Mark]:
        """The shortest arc through some points, and `spread` radians more each way."""
        snapshot, (centre, radius) = self.work.snapshot, self.work.circle(self.step, arc)
        start, sweep = _shortest_arc([cmath.phase(point - centre) for point in through])
        # A cylinder's length has a dimension, so its arc only names it.
        stated = typeset(arc.constraint.name) if arc.constraint else radius
        captions = self.radius_captions(stated, None if arc.hops or is_hidden(arc.centre) else arc.centre)
        past = BRIEF_PAST if self.brief else PAST
        yield Sweep(CONSTRUCTION, centre, radius, start - spread, sweep + 2 * spread, past, captions)
        if arc.hops and snapshot.has(arc.centre):
            yield Stroke(CONSTRUCTION, (snapshot.points[arc.centre], centre))
            yield Glyph(CONSTRUCTION, "CROSSING", centre)

    def line_marks(self, line: Line, through: Sequence[complex]) -> Iterator[Mark]:
        snapshot, (anchor, along) = self.work.snapshot, self.work.line(self.step, line)
        if line.through and is_projection(line) and snapshot.has(line.point):
            anchor, through = snapshot.points[line.through], [snapshot.points[line.point]]
        ends = [((point - anchor) / along).real for point in through]
        if line.through and not _is_guide(line):
            ends.append(0)
        start, end = anchor + along * (min(ends) - self.hair), anchor + along * (max(ends) + self.hair)
        yield Stroke(CONSTRUCTION, (start, end), past=(PAST, PAST))

    def locus_marks(self, locus: Arc | Line, through: Sequence[complex], spread: float = 0) -> Iterator[Mark]:
        if isinstance(locus, Arc):
            return self.arc_marks(locus, through, spread)
        return self.line_marks(locus, through)

    def value_of(self, given: Constraint) -> float:
        return float(self.work.seen.values[given.name][0])

    def given_words(self, given: Constraint) -> str:
        if is_hidden(given.name):
            return "that travel"
        if self.general:
            return typeset(given.name)
        return self.numbers.given(self.work.linkage.quantities[given.name], self.value_of(given))

    def _shift_words(self, locus: Locus) -> str:
        if not locus.hops:
            return ""
        return f" (shifted as from {self.named(locus.point)} to {self.named(locus.hops[-1].end)})"

    def arc_words(self, arc: Arc) -> str:
        links = self.work.linkage.links.values()
        if arc.constraint:
            radius = self.given_words(arc.constraint)
        elif self.general and not any({arc.centre, arc.point} <= link.shape.keys() for link in links):
            # No one link holds both points, so the radius differs from position to position.
            radius = f"the length {self.named(arc.centre)}{self.named(arc.point)}"
        else:
            radius = self.numbers.length(self.work.distance(str(arc.source), arc.centre, arc.point))
        return f"{radius} about {self.named(arc.centre)}{self._shift_words(arc)}"

    def line_words(self, line: Line) -> str:
        name = typeset(line.source.name)
        if _is_guide(line):
            words = f"guide {name}"
        elif line.through is None:
            words = f"the line {self.given_words(line.source)}"
        elif is_projection(line):
            words = f"the line of guide {name} through {self.named(line.through)}"
        else:
            words = f"the line {self.given_words(line.source)} from {self.named(line.through)}"
        return words + self._shift_words(line)
