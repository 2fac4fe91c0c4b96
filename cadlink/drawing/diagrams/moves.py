"""What a sheet adds for a move from the sketch: the starting pose, the way from it, and how far links have turned."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.joints.joint import LIGHT
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, Mark, Name, Stroke, Sweep, Turn, of_link, of_point, path_strokes
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.worked import WorkedConstruction
from cadlink.kinematics.paths import straight_path
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.model import Link
from cadlink.mechanism.quantities import Coordinate

JUMP = 0.25
"""In the mechanism's size: a path is broken where it goes further than this in one step."""

_START = 0
"""The number of the starting position."""


@dataclass
class Move:
    solver: Solver
    problem: Problem
    work: WorkedConstruction
    bodies: Bodies
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, self.start, self.end = self.work.linkage, self.bodies.sketch, self.work.snapshot
        # Surplus givens do not agree on the way between two poses, but inputs do.
        problem = self.solver.forward if self.problem.fit else self.problem
        way = straight_path(problem, self.solver.sketch_pose, self.work.pose)
        arrives = way.take(np.array([-1])).distance(self.work.pose, self.linkage.size)[0] < tolerances.SAME
        self.way = way if arrives else None

    def _has_moved(self, point: str) -> bool:
        return abs(self.end.points[point] - self.start.points[point]) > tolerances.COINCIDENT * self.linkage.size

    def _rotation(self, link: Link) -> float:
        return cmath.phase(self.end.turns[link.name] / self.start.turns[link.name])

    def _pivot_of(self, link: Link) -> str | None:
        """A point of it that stays where it is, all the way."""
        for point in link.points:
            places = self.way.points[point] if self.way else None
            is_still = places is not None and np.ptp(np.abs(places - places[0])) < tolerances.SAME * self.linkage.size
            if self.linkage.ground.holds(point) or is_still:
                return point
        return None

    def _paths(self) -> Iterator[Mark]:
        """A point that swings about a pivot has a true arc."""
        if self.way is None:
            return
        for point in filter(self._has_moved, self.linkage.moving_points):
            places = self.way.points[point]
            pivots = (self._pivot_of(self.linkage.links[link]) for link in self.linkage.owners[point])
            if (pivot := next(filter(None, pivots), None)) and np.isfinite(places).all():
                centre = self.start.points[pivot]
                angles, radius = np.unwrap(np.angle(places - centre)), abs(places[0] - centre)
                yield Sweep("PATHS", centre, radius, angles.min(), np.ptp(angles), shows=of_point(point))
            else:
                yield from path_strokes("PATHS", places, JUMP * self.linkage.size, of_point(point))

    def _asked_for(self) -> list[Link]:
        """The links that carry a point that was given; or else the one that the construction places last."""
        linkage, plan = self.linkage, self.work.plan
        turned = [link for link in linkage.moving if link.extent and abs(self._rotation(link)) > tolerances.COINCIDENT]
        given = {each.point for each in plan.givens if isinstance(each, Coordinate)}
        carriers = [link for link in turned if not given.isdisjoint(link.points)] or turned
        # What does the work of a machine has a point that is no hinge, such as a bucket's lip.
        tools = [link for link in carriers if any(point not in linkage.hinges for point in link.points)]
        order = [name for step in plan.steps for name in step.finds.links]
        placed_last = sorted(tools or carriers, key=lambda link: order.index(link.name))
        return placed_last[-1:]

    def _rotation_marks(self, link: Link) -> tuple[list[Mark], str]:
        """Its turn is measured from a parallel to where one of its sides was; or, about a pivot, from that side."""
        pivot = self._pivot_of(link)
        corner = pivot or link.points[0]
        end = next(point for point in link.points if link.distance(corner, point))
        was, now = self.start.points[end] - self.start.points[corner], self.end.points[corner]
        subject, rotation = of_link(link.name), self._rotation(link)
        marks: list[Mark] = [Turn(now, cmath.phase(was), rotation, abs(was), both_drawn=True, shows=subject)]
        old_side = "-".join(typeset(p, position=_START if self._has_moved(p) else None) for p in (corner, end))
        turned = self.numbers.angle(math.degrees(rotation))
        measure = f"{typeset(corner)}-{typeset(end)}: {literal(link.name)} has turned {turned}."
        if pivot:
            return marks, f"Measure from {old_side} to {measure}"
        marks.append(Stroke(CONSTRUCTION, (now, now + was), past=(0, 14), shows=subject))
        return marks, f"Through {typeset(corner)} draw a parallel to {old_side}. Measure from it to {measure}"

    def add_to(self, diagram: Diagram) -> None:
        moved = list(filter(self._has_moved, self.linkage.moving_points))
        diagram.marks += [*self.bodies.moving(self.start, LIGHT), *self._paths()]
        diagram.marks += [Name.of(point, self.start.points[point], _START, small=True) for point in moved]
        for link in self._asked_for():
            marks, sentence = self._rotation_marks(link)
            diagram.marks += marks
            diagram.stages |= dict.fromkeys(marks, len(diagram.procedure))
            diagram.procedure.append(sentence)
        diagram.remarks.append(f"The light pose, numbered {_START}, is the sketch's. Changes are measured from it.")
