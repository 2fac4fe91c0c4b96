"""The plan: the list of steps that takes some givens to a pose."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations
from cadlink.construction.state import State
from cadlink.construction.steps import Followed, Fork, Overlay, Step
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose, pick
from cadlink.mechanism.quantities import Quantity

Choices: TypeAlias = Mapping[Step, Array]
"""The side of each fork, and the seed of each followed step."""

_NO_CHOICE = np.ones(1)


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
        furthest = 2.03 * self.linkage.size * len(self.linkage.links)
        return np.array([360.0 if given.is_angle else furthest for given in self.givens])

    @cached_property
    def for_points(self) -> "Plan":
        """The same, less the overlays that find nothing but a direction which nothing else needs."""
        needed = {link for each in (*self.linkage.conditions, *self.givens) for link in each.needs[1]}

        def idle(step: Step) -> bool:
            return (
                isinstance(step, Overlay) and step.base == GROUND and not step.points and needed.isdisjoint(step.links)
            )

        return replace(self, steps=tuple(step for step in self.steps if not idle(step)))

    def named(self, values: Array) -> dict[str, Array]:
        return {given.name: values[:, column] for column, given in enumerate(self.givens)}

    def measure(self, pose: Pose) -> Array:
        """The givens' values in a single pose."""
        return np.array([given.measure(pose)[0] for given in self.givens], float)

    def start(self, values: Array) -> State:
        return State.start(self.linkage, self.named(values))

    def run(self, values: Array, choices: Choices, until: int | None = None) -> State:
        state = self.start(values)
        for step in self.steps[:until]:
            step.run(state, choices.get(step, _NO_CHOICE))
        return state

    def closes(self, values: Array, pose: Pose) -> Array:
        """Whether poses meet every equation of the mechanism and every given."""
        state = self.start(values)
        equations = LoopEquations.whole(state, self.givens)
        unknowns = equations.locate(state, pose)
        worst = np.abs(equations.errors(state, unknowns)).max(axis=1, initial=0)
        # The equations see only where each link starts and points, so its other points are compared too.
        worst = np.maximum(worst, equations.place(state, unknowns)[0].distance(pose, self.linkage.size))
        return np.broadcast_to(worst <= tolerances.CONSISTENT, len(values))

    def valid(self, values: Array, pose: Pose) -> Array:
        """Whether the poses that the steps made are assemblies."""
        return self.closes(values, pose) if self.checked else np.broadcast_to(pose.assembled(), len(values))

    def singular(self, state: State) -> Array:
        """Whether some step's loci are as good as tangent."""
        near = np.zeros(1, bool)
        for gap in state.gaps.values():
            near = near | (np.abs(gap) < tolerances.SINGULAR * self.linkage.size)
        return near
