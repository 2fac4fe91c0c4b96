"""The quantities that can be measured on a pose, or given to fix one."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cadlink.geometry.plane import Array, bearing, wrap
from cadlink.mechanism.pairs import Slider
from cadlink.mechanism.pose import GROUND, Pose

LEVER = 0.25
"""To compare an angle with a length, take its arc at this fraction of the mechanism's size."""


@dataclass(frozen=True)
class Quantity(ABC):
    """As a condition, a quantity must have the value that is given under its name."""

    name: str
    is_angle: ClassVar[bool] = False

    @property
    @abstractmethod
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]: ...

    @abstractmethod
    def measure(self, pose: Pose) -> Array: ...

    def misfit(self, pose: Pose, value: Array) -> Array:
        difference = self.measure(pose) - value
        return wrap(difference) if self.is_angle else np.asarray(difference)

    def error(self, pose: Pose, values: Mapping[str, Array], size: float) -> Array:
        misfit = self.misfit(pose, values[self.name])
        return np.asarray(np.radians(misfit) * LEVER if self.is_angle else misfit / size)


@dataclass(frozen=True)
class Angle(Quantity):
    """The angle from the x axis of link `base` to a line fixed in `link`."""

    base: str
    link: str
    line: complex = 1
    """The line's direction in the axes of `link`."""
    ends: tuple[str, str] | None = None
    """The points on that line, if it was named by them."""
    datum: complex = 1
    """For drawing it: the direction in `base` that it is measured from. `line` allows for this already."""
    is_angle = True

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return (), (self.base, self.link)

    def measure(self, pose: Pose) -> Array:
        return bearing(pose.turns[self.link] * self.line * pose.turns[self.base].conj())


@dataclass(frozen=True)
class Direction(Quantity):
    """The direction from a point of one link to a point of another."""

    ends: tuple[str, str]
    is_angle = True

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.ends, (GROUND,)

    def measure(self, pose: Pose) -> Array:
        return bearing(pose.points[self.ends[1]] - pose.points[self.ends[0]])


@dataclass(frozen=True)
class Length(Quantity):
    """The length of a cylinder, from the pin of its barrel to the pin of its rod."""

    ends: tuple[str, str]

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.ends, ()

    def measure(self, pose: Pose) -> Array:
        return np.asarray(np.abs(pose.points[self.ends[1]] - pose.points[self.ends[0]]))


@dataclass(frozen=True)
class Travel(Quantity):
    slider: Slider

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self.slider.needs

    def measure(self, pose: Pose) -> Array:
        return self.slider.travel(pose)


@dataclass(frozen=True)
class Coordinate(Quantity):
    point: str
    axis: complex
    """1 for x, 1j for y."""
    zero: float
    """The same coordinate of the linkage's origin."""

    @property
    def needs(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return (self.point,), (GROUND,)

    def measure(self, pose: Pose) -> Array:
        point = pose.points[self.point]
        return np.asarray((point.real if self.axis == 1 else point.imag) + self.zero)
