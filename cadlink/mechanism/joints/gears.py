"""A pair of gears, or a rack and pinion."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cadlink.geometry.plane import Array, unit
from cadlink.mechanism.constraints import Constraint, Needs, Values
from cadlink.mechanism.joints.joint import HigherPair, Inversion, Line
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.rates import Rates


@dataclass(frozen=True)
class Gear:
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
    on_the_guide: bool
    """Whether it is cut on the link with the guide, and the pinion rides on the slider."""


@dataclass(frozen=True)
class Gearing(HigherPair, Constraint):
    """One equation among the spins of its `geared` links, whole turns included."""

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return (self,)

    def gives(self, link: str) -> bool:
        """Whether the other links' spins fix this one's."""
        return True

    @abstractmethod
    def spin_of(self, link: str, pose: Pose) -> Array: ...


@dataclass(frozen=True)
class Mesh(Gearing):
    """Rolling without slip: the links' spins, each times a radius, add up to the rack's travel or to zero."""

    gears: tuple[Gear, ...]
    radii: tuple[tuple[str, float], ...]
    """Each link of that sum, with its signed radius. The link that carries the gears is one of them."""
    rack: Rack | None = None

    pressure_angle: float = 0
    """In degrees. It matters only for the thrust that parts the teeth."""

    rolls = True
    force_words = "tangential force"

    def thrust(self, pose: Pose) -> list[Line]:
        """The teeth push the first gear towards its own centre, unless it is a ring."""
        if not self.pressure_angle:
            return []
        is_ring = not self.rack and -self.radii[0][1] < self.radii[1][1] < 0
        place = self.touch(pose)[0]
        outwards = unit(place - pose.points[self.gears[0].centre]) * (-1 if is_ring else 1)
        return [Line(place, outwards * math.tan(math.radians(self.pressure_angle)))]

    def bodies(self, carriers: Mapping[str, Sequence[str]]) -> tuple[str, str]:
        if self.rack is None:
            return self.gears[0].link, self.gears[1].link
        return self.gears[0].link, self.rack.slider.on if self.rack.on_the_guide else self.rack.slider.block

    def touch(self, pose: Pose) -> tuple[Array, Array]:
        centre = pose.points[self.gears[0].centre]
        if self.rack:
            along = self.rack.slider.along(pose)
            return centre + 1j * along * self.rack.side * self.gears[0].radius, along
        (_, first), (_, second), _ = self.radii
        apart = pose.points[self.gears[1].centre] - centre
        return centre + apart * (first / (first + second)), 1j * unit(apart)

    def spin_of(self, link: str, pose: Pose) -> Array:
        return np.asarray((self.slid(pose) - self.rolled(pose.spins, without=link)) / dict(self.radii)[link])

    @property
    def extent(self) -> float:
        return max(gear.radius for gear in self.gears)

    @property
    def geared(self) -> tuple[str, ...]:
        return tuple(link for link, _ in self.radii)

    def inverted(self, inversion: Inversion) -> Self:
        names, rack = inversion.names, self.rack
        if rack:
            start = float(rack.slider.travel(inversion.pose)[0])
            rack = replace(rack, slider=rack.slider.inverted(inversion), start=start)
        gears = tuple(replace(gear, link=names[gear.link]) for gear in self.gears)
        radii = tuple((names[link], radius) for link, radius in self.radii)
        return replace(self, gears=gears, radii=radii, rack=rack)

    @property
    def needs(self) -> Needs:
        return Needs(self.rack.slider.needs.points if self.rack else (), self.geared)

    def rolled(self, spins: Mapping[str, Array], without: str | None = None) -> Array:
        """The arcs of the pitch circles, for the links' spins or for their rates."""
        return sum((spins[link] * radius for link, radius in self.radii if link != without), np.zeros(1))

    def slid(self, pose: Pose) -> Array:
        """The rack's travel since the sketch."""
        if self.rack is None:
            return np.zeros(1)
        return self.rack.slider.travel(pose) - self.rack.start

    def residual(self, pose: Pose, values: Values) -> Array:
        return np.asarray(self.rolled(pose.spins) - self.slid(pose))

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        rolling = self.rolled(velocities.angles)
        if self.rack is None:
            return rolling
        return np.asarray(rolling - self.rack.slider.travel_velocity(pose, velocities))

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        rolling = self.rolled(accelerations.angles)
        if self.rack is None:
            return rolling
        return np.asarray(rolling - self.rack.slider.travel_acceleration(pose, velocities, accelerations))
