"""A slider: a pin, or a whole link, that runs along a straight guide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cadlink.geometry.plane import Array, cross, dot, one
from cadlink.mechanism.constraints import Constraint, Needs, OnLine, Values
from cadlink.mechanism.joints.joint import Inversion, SlidingPair
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.rates import Rates


@dataclass(frozen=True)
class NoTurning(Constraint):
    """`link` keeps its angle to the link `on`."""

    on: str
    link: str
    twist: complex = 1
    """The direction of `link`, in the axes of `on`."""

    @property
    def needs(self) -> Needs:
        return Needs((), (self.on, self.link))

    def weight(self, size: float) -> float:
        return 1.0

    def residual(self, pose: Pose, values: Values) -> Array:
        return np.asarray(np.angle(pose.turns[self.link] * (pose.turns[self.on] * self.twist).conj()))

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return np.asarray(velocities.angles[self.link] - velocities.angles[self.on])

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        return self.first_derivative(pose, accelerations)


@dataclass(frozen=True)
class Slider(SlidingPair, Track, OnLine):
    """A guide in the link `on`. It is its own first constraint: `point` lies on that line."""

    direction: complex
    """Along the guide, in the axes of `on`."""
    link: str | None = None
    """The link that slides without turning, if the slider is more than a pinned block."""
    twist: complex = 1
    """The direction of `link`, in the axes of `on`."""

    @property
    def block(self) -> str:
        return self.link or f"block of {self.name}"

    @property
    def bodies(self) -> tuple[str, ...]:
        return self.on, self.block

    @property
    def pinned(self) -> Mapping[str, str]:
        return {} if self.link else {self.point: self.block}

    @property
    def axis(self) -> tuple[str, complex]:
        return self.on, self.direction

    def point_on(self, body: str) -> str:
        return self.foot if body == self.on else self.point

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        if self.link is None:
            return (self,)
        return self, NoTurning(self.name, self.on, self.link, self.twist)

    def inverted(self, inversion: Inversion) -> Self:
        axes, names = inversion.axes, inversion.names
        moved = replace(self, on=names[self.on], direction=self.direction * axes[self.on])
        if self.link is None:
            return moved
        return replace(moved, link=names[self.link], twist=self.twist * axes[self.on] / axes[self.link])

    def from_foot(self, pose: Pose, travel: Array) -> Array:
        return self.along(pose) * travel

    def rider(self, carriers: Mapping[str, Sequence[str]]) -> str:
        """The guide of a wheel has no block."""
        return self.block if self.block in carriers[self.point] else super().rider(carriers)

    def along(self, pose: Pose) -> Array:
        return pose.turns[self.on] * self.direction

    def travel(self, pose: Pose) -> Array:
        return dot(self.along(pose), pose.points[self.point] - pose.points[self.foot])

    def travel_velocity(self, pose: Pose, velocities: Rates) -> Array:
        return dot(one(self.direction), self.pin_from_foot.velocity(pose, velocities))

    def travel_acceleration(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        return dot(one(self.direction), self.pin_from_foot.acceleration(pose, velocities, accelerations))

    def residual(self, pose: Pose, values: Values) -> Array:
        return cross(self.along(pose), pose.points[self.point] - pose.points[self.foot])

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return cross(one(self.direction), self.pin_from_foot.velocity(pose, velocities))

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        return cross(one(self.direction), self.pin_from_foot.acceleration(pose, velocities, accelerations))

    def line(self, pose: Pose, values: Values, through: str | None) -> tuple[Array, Array]:
        assert through is not None
        return pose.points[through], self.along(pose)

    @property
    def line_text(self) -> str:
        return f"guide {self.name}"
