"""One configuration as the draughtsman worked it: each step's loci in place, and its other intersection."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.construction.groups import Group
from cadlink.construction.loci import Arc, Line
from cadlink.construction.plan import Plan
from cadlink.construction.state import State
from cadlink.construction.steps import Fork, Step, Tangent
from cadlink.drawing.bodies import Snapshot
from cadlink.geometry.plane import Array
from cadlink.kinematics.diagnosis import failing_step
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pairs import Cam
from cadlink.mechanism.pose import GROUND, Pose


@dataclass(frozen=True)
class OtherResult:
    """What a step's other result would give, up to the next step that has a choice."""

    snapshot: Snapshot
    pose: Pose
    points: tuple[str, ...]
    links: tuple[str, ...]


class WorkedConstruction:
    def __init__(self, problem: Problem, values: Array, pose: Pose) -> None:
        self.plan: Plan = problem.plan
        self.linkage = problem.linkage
        self.assembled = bool(pose.assembled()[0])
        self.values = self.plan.measure(pose) if problem.fit and self.assembled else values
        self.choices = problem.choices_of(self.values, pose)
        run = self.plan.run(self.values[None], self.choices)
        self.pose = pose if self.assembled else run.ground
        self.snapshot = Snapshot.of(self.pose)
        self.seen = State.seen_in(self.linkage, pose, run.values) if self.assembled else run
        self.failed = None if self.assembled else failing_step(self.plan, run)

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps that can be shown: up to the one that fails, if any does."""
        steps = self.plan.steps
        return steps[: steps.index(self.failed) + 1] if self.failed else steps

    def after(self, count: int) -> "WorkedConstruction":
        """The same, with only what the first so many steps put in place."""
        found, early = self.plan.run(self.values[None], self.choices, count).ground, copy(self)
        early.snapshot = Snapshot(
            {name: z for name, z in self.snapshot.points.items() if name in found.points},
            {name: z for name, z in self.snapshot.turns.items() if name in found.turns},
        )
        return early

    def in_place(self, step: Step) -> bool:
        """A step in another link's frame has no place on the sheet until the whole pose is known."""
        return self.assembled or step.base == GROUND

    def circle(self, step: Step, arc: Arc) -> tuple[complex, float]:
        centre, radius = arc.at(self.seen, step.base)
        return complex(centre[0]), float(radius[0])

    def line(self, step: Step, line: Line) -> tuple[complex, complex]:
        anchor, along = line.at(self.seen, step.base)
        return complex(anchor[0]), complex(along[0])

    def distance(self, frame: str, first: str, second: str) -> float:
        points = self.seen.frames[frame].points
        return float(abs(points[first][0] - points[second][0]))

    def offset(self, step: Tangent) -> float:
        offset = float(step.offset(self.seen)[0])
        return offset if abs(offset) > tolerances.CONSISTENT * self.linkage.size else 0.0

    def before(self, step: Step) -> State:
        return self.plan.run(self.values[None], self.choices, self.plan.steps.index(step))

    def other_crossing(self, step: Fork) -> complex | None:
        """The other intersection, or the other direction of a tangent. None where the two are one."""
        if not self.in_place(step) or step is self.failed:
            return None
        points = self.snapshot.points
        if isinstance(step, Tangent):
            between = points[step.point] - points[step.pivot]
            lean, other = (
                (between / self.tangent(step)).real,
                -self.tangent(step).conjugate() * between / between.conjugate() if between else 0j,
            )
        else:
            trial = (
                State.seen_in(self.linkage, self.pose.copy(), self.seen.values) if self.assembled else self.seen.copy()
            )
            lean = float(step.lean(self.seen)[0])
            step.run(trial, np.array([-np.sign(lean)]))
            other = complex(trial.ground.points[step.point][0])
        return other if abs(lean) > tolerances.SAME * self.linkage.size else None

    def tangent(self, step: Tangent) -> complex:
        """The direction that a tangent step found."""
        along = step.guide.at(self.seen, step.frame)[1] / self.seen.frames[step.frame].turns[step.frame]
        return complex(along[0]) * self.snapshot.turns[step.frame]

    @cached_property
    def roots(self) -> dict[Group, Pose]:
        """Each group's other assemblies, the nearest first."""
        found = {}
        for step in self.steps:
            # A follower could touch the far side of its cam, but nobody draws that.
            if isinstance(step, Group) and not any(isinstance(each, Cam) for each in step.equations.conditions):
                state = self.before(step)
                unknowns = step.solutions(state, 1)[1]
                if len(unknowns):
                    poses = step.equations.place(state, unknowns)[0].spread(len(unknowns))
                    distance = np.nan_to_num(poses.distance(self.pose, self.linkage.size), nan=1)
                    order = np.argsort(distance)
                    order = order[distance[order] > 10 * tolerances.SAME]
                    if len(order):
                        found[step] = poses.rows(order)
        return found

    @cached_property
    def others(self) -> dict[Step, OtherResult]:
        if not self.assembled:
            return {}
        steps = self.plan.steps
        choosing = [index for index, step in enumerate(steps) if isinstance(step, Fork | Group)]
        others: dict[Step, OtherResult] = {}
        for index, until in zip(choosing, [*choosing[1:], len(steps)], strict=False):
            step = steps[index]
            known = self.before(step)
            if isinstance(step, Group):
                if step not in self.roots:
                    continue
                choice = step.equations.locate(known, self.roots[step].take(np.zeros(1, int)))
            elif isinstance(step, Fork) and self.other_crossing(step) is not None:
                choice = -self.choices[step]
            else:
                continue
            pose = self.plan.run(self.values[None], {**self.choices, step: choice}, until).ground
            if until == len(steps) and not self.plan.valid(self.values[None], pose)[0]:
                continue
            snapshot, old = Snapshot.of(pose), Snapshot.of(known.ground)
            points = tuple(p for p in self.linkage.points if p in snapshot.points and p not in old.points)
            links = tuple(link.name for link in self.linkage.moving if snapshot.shows(link) and not old.shows(link))
            others[step] = OtherResult(snapshot, pose, points, links)
        return others
