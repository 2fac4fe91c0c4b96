"""How a draughtsman finds one extreme position: a first stroke that uses what is special there, and then the plan."""

import cmath
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.plan import Plan
from cadlink.construction.planner import make_plan
from cadlink.construction.steps.lay_off_angle import LayOffAngle
from cadlink.construction.steps.overlay import Overlay
from cadlink.construction.steps.step import CrossLoci, Step
from cadlink.drawing.data import LEAST_CROSSING
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, PAST, Mark, Stroke, Sweep
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.procedure import step_sentences
from cadlink.drawing.snapshot import Snapshot
from cadlink.drawing.steps.kinds import step_drawing
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import InputError
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.quantities import Quantity

_IN_LINE = tolerances.SAME_AFTER_SEARCH

_SPREAD = 0.15
"""In radians, each way from a point that an arc fixes."""

_GRAZING = 0.05
"""A first stroke whose loci cross at a smaller sine fixes nothing."""


class Arm(NamedTuple):
    """A link that is pivoted on the frame, with its pivot and a hinge that it carries."""

    link: Link
    pivot: str
    hinge: str

    @property
    def radius(self) -> float:
        return self.link.distance(self.pivot, self.hinge)


def arms_of(linkage: Linkage) -> list[Arm]:
    return [
        Arm(link, pivot, hinge)
        for link in linkage.moving
        for pivot in filter(linkage.ground.holds, link.points)
        for hinge in link.points
        if hinge in linkage.hinges and link.distance(pivot, hinge)
    ]


class Construction(NamedTuple):
    marks: list[Mark]
    words: str


class _FirstStroke(NamedTuple):
    """It finds an arm's hinge, and perhaps another point."""

    arm: Arm
    points: tuple[str, ...]
    marks: list[Mark]
    words: str
    sine: float = 1


class _Path(NamedTuple):
    """What a point keeps to, whatever the input."""

    words: str
    normal: complex


def _sine(first: complex, second: complex) -> float:
    return abs((first * second.conjugate()).imag) / abs(first * second)


def _what_is_left(steps: Sequence[Step], first: _FirstStroke) -> Iterator[Step]:
    """Of the plan for which the arm's angle is given."""
    for step in steps:
        if isinstance(step, Overlay) and step.base == GROUND:
            step = replace(step, points=tuple(point for point in step.points if point not in first.points))
            is_the_arm = step.tracing == first.arm.link.name
            yield replace(step, towards=first.arm.hinge, via=None) if is_the_arm else step
        elif not (isinstance(step, LayOffAngle) or (isinstance(step, CrossLoci) and step.point in first.points)):
            yield step


@dataclass
class LimitSteps:
    generic: GenericPose
    pose: Pose
    number: int
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, self.snapshot = self.generic.linkage, Snapshot.of(self.pose)
        self.arms, self.tiny = arms_of(self.linkage), _IN_LINE * self.linkage.size

    def _named(self, point: str) -> str:
        return typeset(point, position=self.number)

    def _arc_words(self, arm: Arm) -> str:
        return f"the arc of {self.numbers.length(arm.radius)} about {typeset(arm.pivot)}"

    def _along_words(self, arm: Arm, through: str, place: complex) -> str:
        pivot, hinge = self.snapshot.points[arm.pivot], self.snapshot.points[arm.hinge]
        way = "towards" if ((hinge - pivot) / (place - pivot)).real > 0 else "away from"
        length = self.numbers.length(arm.radius)
        return f"Lay off {length} from {typeset(arm.pivot)}, straight {way} {through}, to get {self._named(arm.hinge)}."

    def _paths(self, point: str) -> Iterator[_Path]:
        points = self.snapshot.points
        for arm in self.arms:
            if arm.hinge == point:
                yield _Path(self._arc_words(arm), points[point] - points[arm.pivot])
        for slider in self.linkage.sliders.values():
            if slider.on == GROUND and slider.point == point:
                yield _Path(f"guide {typeset(slider.name)}", 1j * slider.direction)

    def _neighbours(self, arm: Arm) -> Iterator[tuple[Link, str]]:
        """The other links at its hinge, each with each of its other points."""
        for name in self.linkage.owners[arm.hinge]:
            other = self.linkage.links[name]
            if other != arm.link:
                yield from ((other, far) for far in other.points if other.distance(arm.hinge, far))

    def _links_in_line(self, arm: Arm) -> Iterator[_FirstStroke]:
        """Two links in line act as one, whose length is their sum or their difference."""
        points, length = self.snapshot.points, self.numbers.length
        pivot, hinge = points[arm.pivot], points[arm.hinge]
        for other, far in self._neighbours(arm):
            radius, angle = cmath.polar(points[far] - pivot)
            if (
                _sine(points[far] - hinge, hinge - pivot) > _IN_LINE
                or radius < tolerances.COINCIDENT * self.linkage.size
            ):
                continue
            shorter, longer = sorted((arm.radius, other.distance(arm.hinge, far)))
            total = f"{length(longer)} {'+' if radius > longer else '-'} {length(shorter)}"
            arc = Sweep(
                CONSTRUCTION, pivot, radius, angle - _SPREAD, 2 * _SPREAD, PAST, (f"R {total}", f"R {length(radius)}")
            )
            for path in self._paths(far):
                words = (
                    f"put {literal(arm.link.name)} and {literal(other.name)} in line. Swing {total} about "
                    f"{typeset(arm.pivot)}. It cuts {path.words} at {self._named(far)}. "
                    f"{self._along_words(arm, self._named(far), points[far])}"
                )
                yield _FirstStroke(arm, (arm.hinge, far), [arc], words, _sine(path.normal, points[far] - pivot))

    def _cylinder_in_line(self, arm: Arm) -> Iterator[_FirstStroke]:
        points = self.snapshot.points
        for cylinder in self.linkage.cylinders:
            for foot in filter(self.linkage.ground.holds, cylinder.ends if arm.hinge in cylinder.ends else ()):
                apart = points[foot] - points[arm.pivot]
                if apart and _sine(apart, points[arm.hinge] - points[arm.pivot]) < _IN_LINE:
                    words = f"put {literal(arm.link.name)} and {typeset(cylinder.name)} in line. "
                    yield _FirstStroke(
                        arm, (arm.hinge,), [], words + self._along_words(arm, typeset(foot), points[foot])
                    )

    def _rod_square_to_its_guide(self, arm: Arm) -> Iterator[_FirstStroke]:
        points, hinge = self.snapshot.points, self.snapshot.points[arm.hinge]
        for rod, pin in self._neighbours(arm):
            for slider in self.linkage.sliders.values():
                along = slider.direction
                if slider.on == GROUND and slider.point == pin and _sine(points[pin] - hinge, 1j * along) < _IN_LINE:
                    guide, apart = f"guide {typeset(slider.name)}", self.numbers.length(rod.distance(arm.hinge, pin))
                    words = (
                        f"put {literal(rod.name)} square to {guide}. Draw a parallel to {guide}, {apart} from it. "
                        f"It cuts {self._arc_words(arm)} at {self._named(arm.hinge)}. "
                        f"Drop a perpendicular from {self._named(arm.hinge)} to {guide}, to get {self._named(pin)}."
                    )
                    line = Stroke(CONSTRUCTION, (hinge, hinge + along * self.tiny), past=(20, 20))
                    yield _FirstStroke(
                        arm, (arm.hinge, pin), [line], words, _sine(1j * along, hinge - points[arm.pivot])
                    )

    def _pin_in_a_turning_guide(self, arm: Arm) -> Iterator[_FirstStroke]:
        """The guide stops where it touches its pin's circle, and the pin where it meets the circle of the offset."""
        points, pin, name = self.snapshot.points, self.snapshot.points[arm.hinge], self._named(arm.hinge)
        for slider in self.linkage.sliders.values():
            pivot = next(filter(self.linkage.ground.holds, self.linkage.links[slider.on].points), None)
            if slider.on == GROUND or slider.point != arm.hinge or pivot is None:
                continue
            along = self.snapshot.along(slider)
            local = (pin - points[pivot]) / along
            # Rounded, so that every position gives the very same circle, which is then drawn once.
            offset = round(abs(local.imag), 9)
            marks: list[Mark] = []
            if offset > self.tiny:
                marks.append(Sweep(CONSTRUCTION, points[pivot], offset, captions=self.numbers.radius_captions(offset)))
            circle = f"the arc of {self.numbers.length(offset)} about {typeset(pivot)}"
            if _sine(pin - points[arm.pivot], 1j * along) < _IN_LINE:
                line = f"a common tangent of {circle} and" if marks else f"a tangent from {typeset(pivot)} to"
                marks.append(Stroke(CONSTRUCTION, (pin - along * local.real, pin + along * self.tiny), past=(14, 14)))
                yield _FirstStroke(
                    arm, (arm.hinge,), marks, f"draw {line} {self._arc_words(arm)}. It touches at {name}."
                )
            elif marks and abs(local.real) < self.tiny:
                swing = f"swing {self.numbers.length(offset)} about {typeset(pivot)}."
                words = f"{swing} It cuts {self._arc_words(arm)} at {name}."
                yield _FirstStroke(arm, (arm.hinge,), marks, words, _sine(pin - points[pivot], pin - points[arm.pivot]))

    @cached_property
    def _first_strokes(self) -> list[_FirstStroke]:
        kinds = self._links_in_line, self._cylinder_in_line, self._rod_square_to_its_guide, self._pin_in_a_turning_guide
        return [each for kind in kinds for arm in self.arms for each in kind(arm) if each.sine > _GRAZING]

    def _worked(self, given: Quantity) -> WorkedConstruction | None:
        with suppress(InputError):
            plan = make_plan(self.generic, (given,))
            if not any(np.isnan(plan.measure(self.pose))):
                return WorkedConstruction.leading_to(plan, self.pose, self.number)
        return None

    def _told(self, start: str, marks: list[Mark], steps: Sequence[Step], work: WorkedConstruction) -> Construction:
        sentences = step_sentences(steps, work, self.numbers, brief=True)
        arcs = [mark for step in steps for mark in step_drawing(step, work, self.numbers, brief=True).marks()]
        return Construction(marks + arcs, " ".join([start, *(each.words for each in sentences)]))

    @staticmethod
    def _soundness(steps: Sequence[Step], work: WorkedConstruction, sine: float = 1) -> tuple[bool, float]:
        """No trials; and then no loci that barely cross."""
        crossings = [each for each in work.plan.intersections if each in steps]
        sines = [abs(float(np.sin(each.crossing_angle(work.seen)[0]))) for each in crossings]
        return not work.plan.followed, min(sine, LEAST_CROSSING, *sines)

    def at_a_value(self, plan: Plan, value: float) -> Construction:
        """At an end of the input's range."""
        work = WorkedConstruction.leading_to(plan, self.pose, self.number, np.array([value]))
        given = self.numbers.given(plan.givens[0], value)
        return self._told(f"For position {self.number}, {given}: an end of its range.", [], plan.steps, work)

    def at_a_standstill(self, driver: Quantity) -> Construction:
        """Where an output or the input turns back."""
        options = []
        for first in self._first_strokes:
            if work := self._worked(self.linkage.quantities[f"{first.arm.link.name}.angle"]):
                steps = list(_what_is_left(work.plan.steps, first))
                options.append((self._soundness(steps, work, first.sine), first, steps, work))
        if options:
            _, first, steps, work = max(options, key=lambda option: option[0])
            return self._told(f"For position {self.number}, {first.words}", first.marks, steps, work)

        angles = (self.linkage.quantities[f"{arm.link.name}.angle"] for arm in self.arms)
        travels = (self.linkage.quantities[name] for name in self.linkage.sliders)
        works = filter(None, map(self._worked, dict.fromkeys((driver, *angles, *travels))))
        work = max(works, key=lambda each: self._soundness(each.plan.steps, each))
        return self._told(f"Position {self.number} is found by trial.", [], work.plan.steps, work)
