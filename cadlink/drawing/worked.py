"""One configuration as the draughtsman worked it: each step's loci in place, and its other result."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations
from cadlink.construction.loci import Arc, Line
from cadlink.construction.plan import Choices, Plan
from cadlink.construction.state import State
from cadlink.construction.steps.group import Group
from cadlink.construction.steps.step import Fork, Step
from cadlink.drawing.snapshot import Snapshot
from cadlink.geometry.plane import Array
from cadlink.kinematics.assemblies import valid_assemblies
from cadlink.kinematics.choices import read_choices
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pose import GROUND, Pose

_MOST_COUNTED = 256
"""With more possible assemblies than this, a sheet does not count them."""


@dataclass(frozen=True)
class OtherResult:
    """What a step's other result would give, up to the next step that has a choice."""

    snapshot: Snapshot
    pose: Pose
    points: tuple[str, ...]
    links: tuple[str, ...]
    closes: bool
    """Whether the steps after it can be carried out too, so that it is part of a real assembly."""


class WorkedConstruction:
    def __init__(self, plan: Plan, values: Array, pose: Pose, choices: Choices, position: int | None = None) -> None:
        """`position` is its number, on a sheet whose words tell of several."""
        self.plan, self.linkage, self.values, self.choices = plan, plan.linkage, values, choices
        self.assembled, self.position = bool(pose.assembled()[0]), position
        run = self.plan.run(self.values[None], self.choices)
        self.pose = pose if self.assembled else run.ground
        self.snapshot = Snapshot.of(self.pose)
        self.seen = State.seen_in(self.linkage, pose, run.values) if self.assembled else run
        failure = None if self.assembled else self.plan.first_failure(run)
        self.failed = failure[0] if failure else None

    @classmethod
    def of(cls, problem: Problem, values: Array, pose: Pose) -> "WorkedConstruction":
        if problem.fit and pose.assembled()[0]:
            # A best fit is drawn with the values that it has, which do agree.
            values = problem.plan.measure(pose)
        return cls(problem.plan, values, pose, problem.choices_of(values, pose))

    @classmethod
    def leading_to(cls, plan: Plan, pose: Pose, position: int, values: Array | None = None) -> "WorkedConstruction":
        """The plan, with the values that give a pose which is known already."""
        values = plan.reported(pose) if values is None else values
        return cls(plan, values, pose, read_choices(plan, values, pose), position)

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps that can be shown: up to the one that fails, if any does."""
        steps = self.plan.steps
        return steps[: steps.index(self.failed) + 1] if self.failed else steps

    @property
    def magnification(self) -> float:
        """About how many times as large an error in a length may come out in a place."""
        if not self.assembled:
            return 1
        start = self.plan.start(self.values[None])
        equations = LoopEquations.whole(start, self.plan.givens)
        jacobian = equations.linearise(start, equations.locate(start, self.pose)).jacobian[0]
        return 1 / max(float(np.linalg.svd(jacobian, compute_uv=False)[-1]), tolerances.RANK)

    def after(self, count: int) -> "WorkedConstruction":
        """The same, with only what the first so many steps put in place."""
        found, early = self.plan.run(self.values[None], self.choices, count).ground, copy(self)
        early.snapshot = Snapshot(
            {name: z for name, z in self.snapshot.points.items() if name in found.points},
            {name: z for name, z in self.snapshot.turns.items() if name in found.turns},
        )
        return early

    def before(self, step: Step) -> State:
        return self.plan.run(self.values[None], self.choices, self.plan.steps.index(step))

    def in_place(self, step: Step) -> bool:
        """A step on another link's tracing has no place on the sheet until the whole pose is known."""
        return self.assembled or step.base == GROUND

    def circle(self, step: Step, arc: Arc) -> tuple[complex, float]:
        centre, radius = arc.at(self.seen, step.base)
        return complex(centre[0]), float(radius[0])

    def line(self, step: Step, line: Line) -> tuple[complex, complex]:
        anchor, along = line.at(self.seen, step.base)
        return complex(anchor[0]), complex(along[0])

    def distance(self, tracing: str, first: str, second: str) -> float:
        points = self.seen.tracings[tracing].points
        return float(abs(points[first][0] - points[second][0]))

    def is_clear(self, lean: float) -> bool:
        """Whether a fork that leans so far has two results, and not one at a tangency."""
        return abs(lean) > tolerances.SAME * self.linkage.size

    @cached_property
    def other_roots(self) -> dict[Step, Pose]:
        """Each group's other assemblies, the nearest first."""
        found: dict[Step, Pose] = {}
        for step in self.steps:
            if isinstance(step, Group) and not any(joint.one_sided for joint in step.joints):
                state = self.before(step)
                unknowns = step.results(state, 1).choice
                if not len(unknowns):
                    continue
                poses = step.equations.pose(state, unknowns).spread(len(unknowns))
                # Where the group failed there is no pose of its own, and every root is another.
                distance = np.nan_to_num(poses.distance(self.pose, self.linkage.size), nan=1)
                order = np.argsort(distance)
                order = order[distance[order] > tolerances.SAME_AFTER_SEARCH]
                if len(order):
                    found[step] = poses.rows(order)
        return found

    def _other_choice(self, step: Step) -> Array | None:
        if isinstance(step, Fork):
            return -self.choices[step] if self.is_clear(float(step.lean(self.seen)[0])) else None
        if isinstance(step, Group) and step in self.other_roots:
            return step.equations.locate(self.before(step), self.other_roots[step].row(0))
        return None

    @cached_property
    def assemblies(self) -> Pose | None:
        """All of them, this one first. None if there may be too many, or some would be on the far side of a cam."""
        has_cam = any(joint.one_sided for joint in self.linkage.declared_joints)
        if not self.assembled or has_cam or self.plan.most_assemblies > _MOST_COUNTED:
            return None
        return valid_assemblies(self.plan, self.values[None], self.choices, self.pose)[1]

    def _closes(self, part: Pose, choices: Choices) -> bool:
        """Whether some assembly has this part. Unless they are all known, the later steps must keep their sides."""
        values = self.values[None]
        if self.plan.valid(values, self.plan.run(values, choices).ground)[0]:
            return True
        if self.assemblies is None:
            return False
        apart = [np.abs(self.assemblies.points[name] - place) for name, place in part.points.items()]
        apart += [np.abs(self.assemblies.turns[name] - turn) * self.linkage.size for name, turn in part.turns.items()]
        return bool((np.max(apart, axis=0) < tolerances.SAME_AFTER_SEARCH * self.linkage.size).any())

    @cached_property
    def others(self) -> dict[Step, OtherResult]:
        if not self.assembled:
            return {}
        steps, values = self.plan.steps, self.values[None]
        others = {}
        for index, until in pairwise([*map(steps.index, self.plan.choosing), len(steps)]):
            step = steps[index]
            if (choice := self._other_choice(step)) is None:
                continue
            choices = {**self.choices, step: choice}
            pose = self.plan.run(values, choices, until).ground
            if until == len(steps) and not self.plan.valid(values, pose)[0]:
                continue
            new, old = Snapshot.of(pose), Snapshot.of(self.before(step).ground)
            points = tuple(point for point in self.linkage.points if new.has(point) and not old.has(point))
            links = tuple(link.name for link in self.linkage.moving if new.shows(link) and not old.shows(link))
            others[step] = OtherResult(new, pose, points, links, until == len(steps) or self._closes(pose, choices))
        return others
