"""Sliders, gears and cams, and the conditions that they put on a pose. Hinges are shared points."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cadlink.geometry.outline import Outline
from cadlink.geometry.plane import Array, cross, dot
from cadlink.mechanism.pose import Pose, hidden


class Constraint(Protocol):
    """One scalar equation between some points and the directions of some links."""

    @property
    def name(self) -> str: ...

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The points and the links that it involves."""

    def error(self, pose: Pose, values: Mapping[str, Array], size: float) -> Array:
        """By how much a pose breaks it, as a fraction of `size`."""


@dataclass(frozen=True)
class Slider:
    """A point held to a straight guide in link `on`. As a condition, it keeps the point on that line."""

    name: str
    point: str
    on: str
    direction: complex
    """Along the guide, in the axes of `on`."""
    link: str | None = None
    """The link that slides without turning, if the slider is more than a pinned block."""
    twist: complex = 1
    """The direction of `link`, in the axes of `on`."""

    @property
    def foot(self) -> str:
        """The point of the guide from which travel is measured."""
        return hidden(self.name)

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return (self.point, self.foot), (self.on,)

    def along(self, pose: Pose) -> Array:
        return pose.turns[self.on] * self.direction

    def travel(self, pose: Pose) -> Array:
        return dot(self.along(pose), pose.points[self.point] - pose.points[self.foot])

    def error(self, pose: Pose, values: Mapping[str, Array], size: float) -> Array:
        return cross(self.along(pose), pose.points[self.point] - pose.points[self.foot]) / size


@dataclass(frozen=True)
class NoTurning:
    """A sliding link keeps its angle to the link that guides it."""

    name: str
    on: str
    link: str
    twist: complex

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return (), (self.on, self.link)

    def error(self, pose: Pose, values: Mapping[str, Array], size: float) -> Array:
        return np.asarray(np.angle(pose.turns[self.link] * (pose.turns[self.on] * self.twist).conj()))


@dataclass(frozen=True)
class Wheel:
    """A pitch circle, fixed in a link."""

    link: str
    centre: str
    radius: float


@dataclass(frozen=True)
class Rack:
    """A pitch line, parallel to a slider's guide."""

    slider: Slider
    side: int
    """+1 if it lies left of the pinion's centre, looking along the guide."""
    start: float
    """The slider's value in the sketch."""


@dataclass(frozen=True)
class Mesh:
    """Rolling without slip: the links' spins, each times a radius, add up to the rack's travel or to zero."""

    name: str
    wheels: tuple[Wheel, ...]
    radii: tuple[tuple[str, float], ...]
    rack: Rack | None = None

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.rack.slider.needs[0] if self.rack else (), tuple(link for link, _ in self.radii)

    def rolled(self, pose: Pose, without: str | None = None) -> Array:
        return sum((pose.spins[link] * r for link, r in self.radii if link != without), np.zeros(1))

    def slid(self, pose: Pose) -> Array:
        return self.rack.slider.travel(pose) - self.rack.start if self.rack else np.zeros(1)

    def error(self, pose: Pose, values: Mapping[str, Array], size: float) -> Array:
        return np.asarray((self.rolled(pose) - self.slid(pose)) / size)


@dataclass(frozen=True)
class Cam:
    """A disc cam that touches a roller centred on `point`, or a flat face through it."""

    name: str
    on: str
    pivot: str
    """The first point of `on`, from which the profile is measured in that link's axes."""
    profile: Outline
    point: str
    roller: float = 0
    link: str | None = None
    """The follower, if it has a flat face."""
    normal: complex = 1
    """From the cam towards the flat face, in the follower's axes."""

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return (self.pivot, self.point), (self.on, self.link) if self.link else (self.on,)

    def _local(self, pose: Pose) -> Array:
        return np.asarray((pose.points[self.point] - pose.points[self.pivot]) * pose.turns[self.on].conj())

    def contact(self, pose: Pose) -> Array:
        """The point of the profile that the follower touches."""
        turn = pose.turns[self.on]
        if self.link:
            local = self.profile.furthest(pose.turns[self.link] * self.normal * turn.conj())
        else:
            local = self.profile.nearest(self._local(pose))
        return np.asarray(pose.points[self.pivot] + turn * local)

    def error(self, pose: Pose, values: Mapping[str, Array], size: float) -> Array:
        if self.link:
            return dot(pose.turns[self.link] * self.normal, pose.points[self.point] - self.contact(pose)) / size
        return (self.profile.clearance(self._local(pose)) - self.roller) / size
