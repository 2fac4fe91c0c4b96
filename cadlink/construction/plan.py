"""The plan: the list of steps that takes some givens to a pose."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations
from cadlink.construction.failures import Failure
from cadlink.construction.state import State
from cadlink.construction.steps.step import CrossLoci, Direct, Followed, Fork, Intersection, Step
from cadlink.geometry.crossings import is_above
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose, pick
from cadlink.mechanism.quantities import Quantity

Choices: TypeAlias = Mapping[Step, Array]
"""The side of each fork, and the seed of each followed step."""

NO_CHOICE = np.ones(1)

_PAST_THE_ENDS = 2.03
"""A travel can change by twice the length of all the links in line. A little more puts its end inside the search."""


def take_choices(choices: Choices, rows: Array | slice) -> dict[Step, Array]:
    return {step: pick(choice, rows) for step, choice in choices.items()}


@dataclass(frozen=True, eq=False)
class Plan:
    """Values are passed as a table: one row per configuration, and one column per given."""

    linkage: Linkage
    givens: tuple[Quantity, ...]
    steps: tuple[Step, ...]
    checked: bool
    """Whether the steps leave equations unused, which a pose must then be tested against."""

    @cached_property
    def intersections(self) -> tuple[Intersection, ...]:
        return tuple(step for step in self.steps if isinstance(step, Intersection))

    @cached_property
    def choosing(self) -> tuple[Step, ...]:
        """The steps that may have more than one result."""
        return tuple(step for step in self.steps if step.most_results > 1)

    @cached_property
    def most_assemblies(self) -> int:
        return math.prod(step.most_results for step in self.steps)

    @cached_property
    def forks(self) -> tuple[Fork, ...]:
        return tuple(step for step in self.steps if isinstance(step, Fork))

    @cached_property
    def followed(self) -> tuple[Followed, ...]:
        return tuple(step for step in self.steps if isinstance(step, Followed))

    @cached_property
    def scales(self) -> Array:
        """For each given, the change that moves the mechanism by about its own size."""
        return np.array([np.degrees(1) if given.is_angle else self.linkage.size for given in self.givens])

    @cached_property
    def reaches(self) -> Array:
        """For each given, a change that takes it all the way round, or further than any chain of links can go."""
        furthest = _PAST_THE_ENDS * self.linkage.size * len(self.linkage.links)
        return np.array([360.0 if given.is_angle else furthest for given in self.givens])

    def named(self, values: Array) -> dict[str, Array]:
        return {given.name: values[:, column] for column, given in enumerate(self.givens)}

    def measure(self, pose: Pose) -> Array:
        """The givens' values in a single pose."""
        return np.array([given.measure(pose)[0] for given in self.givens], float)

    def reported(self, pose: Pose) -> Array:
        """The same, with angles in the turn that the user wants."""
        values = self.measure(pose)
        return np.where([given.is_angle for given in self.givens], self.linkage.reported(values), values)

    @cached_property
    def _blank(self) -> State:
        return State.start(self.linkage, {})

    @cached_property
    def _bases(self) -> frozenset[str]:
        return frozenset({GROUND, *(step.base for step in self.steps)})

    def start(self, values: Array) -> State:
        """The tracings that no step adds to are shared between runs."""
        tracings = {name: each.copy() if name in self._bases else each for name, each in self._blank.tracings.items()}
        return State(self.linkage, tracings, self.named(values), {}, {}, {}, self._blank.spans)

    def run(self, values: Array, choices: Choices, until: int | None = None) -> State:
        state = self.start(values)
        for step in self.steps[:until]:
            step.run(state, choices.get(step, NO_CHOICE))
        return state

    def seen_in(self, pose: Pose, values: Array) -> State:
        """The state in which each step's loci lie where they are in finished poses."""
        return State.seen_in(self.linkage, pose, self.named(values))

    def first_failure(self, state: State) -> tuple[Step, Failure] | None:
        """The first step that found nothing in a single configuration, and why."""
        for step in self.steps:
            if failure := step.failure(state):
                return step, failure
        return None

    def closes(self, values: Array, pose: Pose, start: State | None = None) -> Array:
        """Whether poses meet every equation of the mechanism and every given. `start` may have other link shapes."""
        state = start or self.start(values)
        equations = LoopEquations.whole(state, self.givens)
        unknowns = equations.locate(state, pose)
        worst = np.abs(equations.errors(state, unknowns)).max(axis=1, initial=0)
        # The equations see only where each link starts and points, so its other points are compared too.
        worst = np.maximum(worst, equations.pose(state, unknowns).distance(pose, self.linkage.size))
        return np.broadcast_to(worst <= tolerances.CONSISTENT, len(values))

    def valid(self, values: Array, pose: Pose) -> Array:
        """Whether the poses that the steps made are assemblies."""
        return self.closes(values, pose) if self.checked else np.broadcast_to(pose.assembled(), len(values))

    def is_plain(self, state: State) -> bool:
        """Whether every pose is an assembly, and clear of any tangency. It is much quicker to ask than which are."""
        clear, parts = tolerances.SINGULAR * self.linkage.size, state.ground.parts()
        if self.checked or not all(is_above(gap, clear) for gap in state.gaps.values()):
            return False
        # A sum is NaN if anything in it is.
        return not any(cmath.isnan(np.add.reduce(parts[part][name])) for part, name in self._may_be_lost)

    @cached_property
    def _may_be_lost(self) -> list[tuple[int, str]]:
        """What could be NaN although all loci cross, each with its part of a pose."""
        is_sure = all(isinstance(step, Direct | CrossLoci) and not step.unmet_arc for step in self.steps)
        points, links = self.linkage.moving_points, [link.name for link in self.linkage.moving]
        if is_sure and all(step.base == GROUND for step in self.steps):
            links = [link.name for link in self.linkage.moving if len(link.points) == 1]
            points = tuple(set(points) - {step.point for step in self.intersections})
        return [*((0, point) for point in points), *((1, link) for link in links)]

    def singular(self, state: State) -> Array:
        """Whether some step's loci are as good as tangent."""
        near = np.zeros(1, bool)
        for gap in state.gaps.values():
            near = near | (np.abs(gap) < tolerances.SINGULAR * self.linkage.size)
        return near
