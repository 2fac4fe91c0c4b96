"""Judge a drawing: each hinge, each link's length, each given, and the first step that went wrong."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from cadlink.checking.exact_copy import exact_copies
from cadlink.checking.finding import Finder, Match, Places, Side
from cadlink.checking.line_index import LineIndex
from cadlink.checking.placing import Placement, Placer
from cadlink.checking.verdict import Accuracy, ExactAssemblies, Finding, Verdict, flat_crossings
from cadlink.construction.plan import Plan
from cadlink.construction.steps.step import Step
from cadlink.geometry.linework import LineWork
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Direction, Length, Quantity

_MOST_ASSEMBLIES = 64

_CLEARLY_BETTER = 0.2
"""By how much of a match's score another reading of the drawing must beat it, to be named."""

_Findings: TypeAlias = Iterator[tuple[Finding, tuple[str, ...]]]
"""Each finding, with the points that it rests on."""


class WrongStep(NamedTuple):
    step: Step | None
    """None for the marking of the fixed pivots."""
    point: str
    cause: str | None


@dataclass
class DrawingVerdict(Verdict):
    placement: Placement | None = None
    """None if the mechanism was not found."""
    drawn: Places = field(default_factory=dict)
    """The hinges as the drawing has them, in the mechanism's coordinates."""
    first_wrong: WrongStep | None = None


def finding_steps(plan: Plan) -> dict[str, Step | None]:
    """The step that puts each point in its place, in the order of the steps."""
    steps: dict[str, Step | None] = dict.fromkeys(plan.linkage.ground.points)
    for step in plan.steps:
        if step.base == GROUND:
            steps |= {point: step for point in step.finds.points if point in plan.linkage.points}
    return steps


class _Comparison(NamedTuple):
    """One assembly, and the drawing in the same coordinates."""

    exact: Places
    drawn: Places
    lines: Mapping[Side, tuple[complex, complex]]
    """The ends of each side of a link that was found."""


class DrawingChecker:
    def __init__(self, exact: ExactAssemblies, accuracy: Accuracy, line_work: LineWork) -> None:
        self.exact, self.accuracy, self.plan = exact, accuracy, exact.plan
        self.linkage, self.index = self.plan.linkage, LineIndex(line_work)
        self.steps = finding_steps(self.plan)
        self.finder = Finder(self.linkage, self.index, list(self.steps))

    def _places(self, assembly: int) -> dict[str, complex]:
        return {point: complex(self.exact.poses.points[point][assembly]) for point in self.linkage.points}

    def judge(self, assembly: str) -> DrawingVerdict:
        allowed = np.flatnonzero(self.exact.allowed(assembly)).tolist()[:_MOST_ASSEMBLIES]
        match = self.finder.best({number: self._places(number) for number in allowed})
        verdict = self._verdict(match, match.assembly if match else allowed[0])
        # A symmetric mechanism has assemblies that look alike. The primary is then the one that was meant.
        better = [number for number in allowed if not verdict.passed or number < verdict.assembly]
        if exact := self._exact_copy(better[:1] if verdict.passed else better):
            return exact
        if not verdict.passed:
            self._look_again(verdict, match, allowed)
        return verdict

    @property
    def _needed(self) -> list[str]:
        """A point of the ground to which nothing is hinged need not be drawn."""
        in_use = self.finder.joined | {point for cylinder in self.linkage.cylinders for point in cylinder.ends}
        return [point for point, step in self.steps.items() if step or point in in_use]

    def _exact_copy(self, assemblies: list[int]) -> DrawingVerdict | None:
        for number in assemblies:
            pose, tolerance = self._places(number), self.accuracy.length / 2
            for match in exact_copies(self.linkage, self.index, number, pose, self._needed, tolerance):
                if (verdict := self._verdict(match, number)).passed:
                    return verdict
        return None

    def _look_again(self, verdict: DrawingVerdict, match: Match | None, allowed: list[int]) -> None:
        """See whether it is a good drawing of something else."""
        count = min(_MOST_ASSEMBLIES, len(self.exact.primary))
        others = {number: self._places(number) for number in range(count) if number not in allowed}
        mirrored = {number: {p: z.conjugate() for p, z in self._places(number).items()} for number in allowed}
        first_choice = next(iter(self.plan.forks), None)
        first_step = next(filter(None, self.steps.values()), None)
        for poses, reading, step in (
            (others, "another assembly than the one asked for", first_choice),
            (mirrored, "a mirror image, as if angles ran clockwise", first_step),
        ):
            rival = self.finder.best(poses)
            if rival and rival.score > (match.score + _CLEARLY_BETTER if match else 0):
                verdict.doubts.append(f"The drawing looks like {reading}.")
                # Measured against the wrong picture, the errors say nothing of where it began.
                points = [point for point, each in self.steps.items() if step and each is step]
                if match and points:
                    verdict.first_wrong = WrongStep(step, points[0], f"it looks like {reading}")
                return

    def _compare(self, exact: Places, match: Match, placement: Placement) -> _Comparison:
        drawn = {point: placement.to_mechanism(place) for point, place in match.places.items()}
        lines = {}
        for side, edge in match.edges.items():
            start, end = map(placement.to_mechanism, self.index.edges[edge].tolist())
            lines[side] = start, end
            # Where lines fail to meet, a hinge is as far out as the worst of them.
            for point, place in zip(side, lines[side], strict=True):
                if abs(place - exact[point]) > abs(drawn[point] - exact[point]):
                    drawn[point] = place
        return _Comparison(exact, drawn, lines)

    def _verdict(self, match: Match | None, assembly: int) -> DrawingVerdict:
        exact, placement = self._places(assembly), None
        seen = _Comparison(exact, {}, {})
        if match:
            placement = Placer(self.linkage, self.index, match, exact, self.accuracy).placement()
            seen = self._compare(exact, match, placement)
        found = [*self._lengths(seen), *self._angles(seen), *self._hinges(seen)]
        verdict = DrawingVerdict(
            assembly,
            [finding for finding, _ in found],
            flat_crossings(self.exact, assembly, self.accuracy),
            placement=placement,
            drawn=seen.drawn,
        )
        if placement and not placement.is_round and self.accuracy.drawing_scale is None:
            verdict.doubts.append(
                "The drawing is at no usual scale. If every length is out by one factor, that is why."
            )

        # A fault belongs to the step that finds the last of its points.
        order = list(self.steps)
        wrong = [(max(points, key=order.index), finding) for finding, points in found if not finding.passed]
        if match and wrong:
            point, finding = min(wrong, key=lambda each: order.index(each[0]))
            verdict.first_wrong = WrongStep(self.steps[point], point, finding.cause)
        return verdict

    def _coordinates(self, place: complex) -> list[float]:
        return [(place + self.linkage.origin).real, (place + self.linkage.origin).imag]

    def _hinges(self, seen: _Comparison) -> _Findings:
        for point in self._needed:
            exact = self._coordinates(seen.exact[point])
            if point not in seen.drawn:
                yield Finding("hinge", point, None, exact, None, False, f"{point} was not found"), (point,)
                continue
            error = abs(seen.drawn[point] - seen.exact[point])
            good = error <= self.accuracy.length
            cause = None if good else f"{point} is {self.linkage.length_text(error)} from its true place"
            yield Finding("hinge", point, self._coordinates(seen.drawn[point]), exact, error, good, cause), (point,)

    def _length(self, seen: _Comparison, name: str, side: Side) -> tuple[Finding, Side]:
        (a, b), text = side, self.linkage.length_text
        start, end = seen.lines.get(side) or (seen.drawn[a], seen.drawn[b])
        length, true = abs(end - start), abs(seen.exact[a] - seen.exact[b])
        good = abs(length - true) <= self.accuracy.length
        cause = None if good else f"{name} is drawn with {a} to {b} {text(length)} long, not {text(true)}"
        return Finding("length", f"{name} {a}-{b}", length, true, length - true, good, cause), side

    def _lengths(self, seen: _Comparison) -> _Findings:
        """Of the frame, each link and each given cylinder. Only a link must have a line."""

        def has_ends(side: Side) -> bool:
            return all(point in seen.drawn for point in side)

        pivots = [point for point in self.linkage.ground.points if point in self.finder.joined]
        frame = [(pivots[0], other) for other in pivots[1:]]
        yield from (self._length(seen, GROUND, side) for side in frame if has_ends(side))

        swung = {frozenset((step.point, arc.centre)) for step in self.plan.intersections for arc in step.arcs}
        for link in self.linkage.moving:
            sides = [side for side in self.finder.sides if link.holds(*side)]
            if sides and not any(side in seen.lines for side in sides):
                a, b = sides[0]
                true, cause = abs(seen.exact[a] - seen.exact[b]), f"{link.name} was not found"
                yield Finding("length", f"{link.name} {a}-{b}", None, true, None, False, cause), (a, b)
                continue
            for side in sides:
                if side in seen.lines or (frozenset(side) in swung and has_ends(side)):
                    yield self._length(seen, link.name, side)

        for given in self.plan.givens:
            if isinstance(given, Length) and has_ends(given.ends):
                yield self._length(seen, given.name, given.ends)

    def _line_of(self, given: Quantity) -> tuple[str, ...]:
        """The points between which a given angle shows against the drawing's axes, if it does."""
        if isinstance(given, Direction):
            return given.ends
        if isinstance(given, Angle) and given.base == GROUND:
            return given.ends or self.linkage.links[given.link].points[:2]
        return ()

    def _angles(self, seen: _Comparison) -> _Findings:
        for given in self.plan.givens:
            ends = self._line_of(given)
            if len(ends) != 2 or not all(point in seen.drawn for point in ends):
                continue
            true, drawn = (places[ends[1]] - places[ends[0]] for places in (seen.exact, seen.drawn))
            value, error = math.degrees(cmath.phase(true)), math.degrees(cmath.phase(drawn / true))
            # A short link cannot show its angle better than its ends are placed.
            by_its_ends = 0 if self.accuracy.insists_on_angle else math.degrees(self.accuracy.length / abs(true))
            good = abs(error) <= max(self.accuracy.angle, by_its_ends)
            value, found = self.plan.linkage.reported([value, value + error]).tolist()
            cause = None if good else f"{given.name} is drawn at {found:.1f}°, not {value:.1f}°"
            yield Finding("angle", given.name, found, value, error, good, cause), ends
