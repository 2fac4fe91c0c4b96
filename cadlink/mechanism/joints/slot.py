"""A pin in a curved slot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cadlink.geometry.path import Path, Station
from cadlink.geometry.plane import Array, cross, dot
from cadlink.mechanism.constraints import Constraint, Values
from cadlink.mechanism.joints.joint import Fact, HigherPair, Inversion
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.rates import Rates


@dataclass(frozen=True)
class Slot(HigherPair, Track):
    """Its residual is how far the pin is to the left of its line. The travel runs from the line's start."""

    path: Path
    """From the foot, in the axes of `on`."""

    noun = "slot"

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return (self,)

    @property
    def extent(self) -> float:
        return max(abs(place) for piece in self.path.pieces for place in (piece.start, piece.end))

    @property
    def ends(self) -> tuple[float, float]:
        return 0, self.path.length

    def inverted(self, inversion: Inversion) -> Self:
        return replace(self, on=inversion.names[self.on], path=self.path.turned(inversion.axes[self.on]))

    def station(self, pose: Pose) -> Station:
        return self.path.nearest(self.pin_from_foot.position(pose))

    def along(self, pose: Pose) -> Array:
        return pose.turns[self.on] * self.station(pose).along

    def travel(self, pose: Pose) -> Array:
        return self.station(pose).travel

    def from_foot(self, pose: Pose, travel: Array) -> Array:
        return pose.turns[self.on] * self.path.at(travel).point

    def residual(self, pose: Pose, values: Values) -> Array:
        pin = self.pin_from_foot.position(pose)
        station = self.path.nearest(pin)
        return cross(station.along, pin - station.point)

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return cross(self.station(pose).along, self.pin_from_foot.velocity(pose, velocities))

    def _local(self, pose: Pose, velocities: Rates) -> tuple[Station, Array, Array]:
        """With the pin's velocity along and across the line, and its radius of curvature over the line's."""
        pin = self.pin_from_foot.position(pose)
        station = self.path.nearest(pin)
        velocity = self.pin_from_foot.velocity(pose, velocities) * station.along.conj()
        return station, velocity, 1 - station.curvature * cross(station.along, pin - station.point)

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        """The pin needs v²/ρ towards the centre of curvature to stay in the slot."""
        station, velocity, share = self._local(pose, velocities)
        across = cross(station.along, self.pin_from_foot.acceleration(pose, velocities, accelerations))
        return np.asarray(across - station.curvature * velocity.real**2 / share)

    def travel_velocity(self, pose: Pose, velocities: Rates) -> Array:
        _, velocity, share = self._local(pose, velocities)
        return np.asarray(velocity.real / share)

    def travel_acceleration(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        station, velocity, share = self._local(pose, velocities)
        along = dot(station.along, self.pin_from_foot.acceleration(pose, velocities, accelerations))
        return np.asarray((along + 2 * station.curvature * velocity.real * velocity.imag / share) / share)

    def lift_rate(self, pose: Pose, ahead: float = 0) -> Array:
        return self.extent * self.path.corners_before(self.travel(pose) + ahead * self.extent)

    def bodies(self, carriers: Mapping[str, Sequence[str]]) -> tuple[str, str]:
        return self.on, self.rider(carriers)

    def touch(self, pose: Pose) -> tuple[Array, Array]:
        return pose.points[self.point], 1j * self.along(pose)

    def facts(self) -> list[Fact]:
        return [Fact("length", self.path.length)]
