"""Judge a drawing: each hinge, each link's length, each given, and the first step that went wrong."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from cadlink.checking.finding import Finder, Match
from cadlink.checking.line_index import LineIndex
from cadlink.checking.placing import Placement, Placer
from cadlink.checking.verdict import Accuracy, ExactAssemblies, Finding, Verdict, flat_crossings
from cadlink.construction.groups import Group
from cadlink.construction.plan import Plan
from cadlink.construction.steps import CrossArcLine, CrossArcs, CrossLines, Overlay, Step
from cadlink.geometry.linework import LineWork
from cadlink.geometry.plane import wrap
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Direction, Length


@dataclass
class DrawingVerdict(Verdict):
    placement: Placement | None = None
    drawn: Mapping[str, complex] = field(default_factory=dict)
    """The hinges as the drawing has them, in the mechanism's coordinates."""
    wrong_step: Step | None = None
    """None for the marking of the fixed pivots, or if nothing is wrong."""
    wrong_points: list[str] = field(default_factory=list)
    reason: str | None = None


def finding_steps(plan: Plan) -> dict[str, Step | None]:
    """The step that puts each point in its place, in the order of the steps."""
    steps: dict[str, Step | None] = dict.fromkeys(plan.linkage.links[GROUND].points)
    for step in plan.steps:
        found = step.points if isinstance(step, Overlay | Group) else (getattr(step, "point", ""),)
        for point in found if step.base == GROUND else ():
            if point in plan.linkage.points:
                steps.setdefault(point, step)
    return steps


class DrawingChecker:
    def __init__(self, candidates: ExactAssemblies, accuracy: Accuracy, figure: LineWork) -> None:
        self.candidates, self.accuracy, self.plan = candidates, accuracy, candidates.plan
        self.linkage, self.work = self.plan.linkage, LineIndex(figure)
        self.steps = finding_steps(self.plan)
        self.finder = Finder(self.linkage, self.work, list(self.steps))

    def _exact(self, index: int) -> dict[str, complex]:
        return {p: complex(self.candidates.poses.points[p][index]) for p in self.linkage.points}

    def judge(self, assembly: str) -> DrawingVerdict:
        allowed = np.flatnonzero(self.candidates.allowed(assembly)).tolist()[:64]
        match = self.finder.best({index: self._exact(index) for index in allowed})
        verdict = self._verdict(match, allowed[0])
        if not verdict.passed:
            score = match.score + 0.2 if match else 0
            others = {i: self._exact(i) for i in range(min(64, len(self.candidates.primary))) if i not in allowed}
            mirrored = {i: {p: z.conjugate() for p, z in self._exact(i).items()} for i in allowed}
            for poses, hint in (
                (others, "another assembly than the one asked for"),
                (mirrored, "a mirror image, as if angles ran clockwise"),
            ):
                if (rival := self.finder.best(poses)) and rival.score > score:
                    verdict.warnings.append(f"The drawing looks like {hint}.")
                    # Measured against the wrong picture, the errors say nothing of where it began.
                    steps = list(self.plan.forks) if poses is others else [s for s in self.steps.values() if s]
                    if match and steps and (points := [p for p, step in self.steps.items() if step is steps[0]]):
                        verdict.wrong_step, verdict.wrong_points, verdict.reason = (
                            steps[0],
                            points,
                            f"it looks like {hint}",
                        )
                    break
        return verdict

    def _verdict(self, match: Match | None, default: int) -> DrawingVerdict:
        index = match.assembly if match else default
        exact = self._exact(index)
        placement = Placer(self.linkage, self.work, match, exact, self.accuracy).placement() if match else None
        drawn: dict[str, complex] = {}
        sides: dict[tuple[str, str], tuple[complex, complex]] = {}
        if match and placement:
            drawn = {p: placement.to_mechanism(z) for p, z in match.places.items()}
            for side, edge in match.edges.items():
                start, end = (placement.to_mechanism(z) for z in self.work.edges[edge].tolist())
                sides[side] = start, end
                # Where lines fail to meet, a hinge is as far out as the worst of them.
                for point, place in zip(side, sides[side], strict=True):
                    drawn[point] = max(drawn[point], place, key=lambda z: abs(z - exact[point]))
        found = [*self._lengths(exact, drawn, sides), *self._givens(exact, drawn), *self._hinges(exact, drawn)]
        verdict = DrawingVerdict(
            index, [f for f, _ in found], flat_crossings(self.candidates, index, self.accuracy), placement, drawn
        )
        if placement and not placement.is_round and self.accuracy.drawing_scale is None:
            verdict.warnings.append(
                "The drawing is at no usual scale. If every length is out by one factor, that is why."
            )
        order = list(self.steps)
        wrong = [(max(points, key=order.index), finding) for finding, points in found if not finding.passed]
        if not match:
            verdict.reason = "the mechanism was not found in the drawing"
        elif wrong:
            point, finding = min(wrong, key=lambda each: order.index(each[0]))
            verdict.wrong_step, verdict.wrong_points, verdict.reason = self.steps[point], [point], finding.cause
        return verdict

    def _hinges(
        self, exact: Mapping[str, complex], drawn: Mapping[str, complex]
    ) -> Iterator[tuple[Finding, tuple[str, ...]]]:
        def pair(place: complex) -> list[float]:
            return [(place + self.linkage.origin).real, (place + self.linkage.origin).imag]

        used = self.finder.joined | {p for cylinder in self.linkage.cylinders for p in cylinder.ends}
        for point in self.steps:
            if point in drawn and (point in used or self.steps[point]):
                error = abs(drawn[point] - exact[point])
                good = error <= self.accuracy.length
                cause = None if good else f"{point} is {self.linkage.length_text(error)} from its true place"
                yield Finding("hinge", point, pair(drawn[point]), pair(exact[point]), error, good, cause), (point,)
            elif point in used or self.steps[point]:
                yield Finding("hinge", point, None, pair(exact[point]), None, False, f"{point} was not found"), (point,)

    def _lengths(
        self,
        exact: Mapping[str, complex],
        drawn: Mapping[str, complex],
        sides: Mapping[tuple[str, str], tuple[complex, complex]],
    ) -> Iterator[tuple[Finding, tuple[str, ...]]]:
        text, pivots = (
            self.linkage.length_text,
            [p for p in self.linkage.links[GROUND].points if p in self.finder.joined],
        )
        own = {link.name: [s for s in self.finder.sides if set(s) <= set(link.points)] for link in self.linkage.moving}
        own = {GROUND: [(pivots[0], p) for p in pivots[1:]], **own}
        own |= {given.name: [given.ends] for given in self.plan.givens if isinstance(given, Length)}
        swung = {
            frozenset((step.point, locus.centre))
            for step in self.plan.steps
            if isinstance(step, CrossArcs | CrossArcLine | CrossLines)
            for locus in (step.first, step.second)
            if hasattr(locus, "centre")
        }
        for name, pairs in own.items():
            is_link = name in self.linkage.links and name != GROUND
            shown = [
                side
                for side in pairs
                if side in sides or ((not is_link or frozenset(side) in swung) and set(side) <= drawn.keys())
            ]
            if is_link and pairs and not any(side in sides for side in pairs):
                a, b = pairs[0]
                yield (
                    Finding(
                        "length",
                        f"{name} {a}-{b}",
                        None,
                        abs(exact[a] - exact[b]),
                        None,
                        False,
                        f"{name} was not found",
                    ),
                    (a, b),
                )
                continue
            for a, b in shown:
                start, end = sides.get((a, b)) or (drawn[a], drawn[b])
                length, true = abs(end - start), abs(exact[a] - exact[b])
                good = abs(length - true) <= self.accuracy.length
                cause = None if good else f"{name} is drawn with {a} to {b} {text(length)} long, not {text(true)}"
                yield Finding("length", f"{name} {a}-{b}", length, true, length - true, good, cause), (a, b)

    def _givens(
        self, exact: Mapping[str, complex], drawn: Mapping[str, complex]
    ) -> Iterator[tuple[Finding, tuple[str, ...]]]:
        for given in self.plan.givens:
            if isinstance(given, Direction) or (isinstance(given, Angle) and given.base == GROUND):
                ends = given.ends or self.linkage.links[getattr(given, "link", GROUND)].points[:2]
                if len(ends) == 2 and set(ends) <= drawn.keys():
                    true = exact[ends[1]] - exact[ends[0]]
                    error = math.degrees(cmath.phase((drawn[ends[1]] - drawn[ends[0]]) / true))
                    value = math.degrees(cmath.phase(true))
                    # A short link cannot show its angle better than its ends are placed.
                    good = abs(error) <= max(self.accuracy.angle, math.degrees(self.accuracy.length / abs(true)))
                    cause = None if good else f"{given.name} is drawn at {wrap(value + error):.1f}°, not {value:.1f}°"
                    yield (
                        Finding("angle", given.name, float(wrap(value + error)), value, error, good, cause),
                        tuple(ends),
                    )
