"""A disc cam, with a roller or a flat face for its follower."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cadlink import tolerances
from cadlink.geometry.outline import Contact, Outline
from cadlink.geometry.plane import Array, cross, dot
from cadlink.geometry.spline import Spline
from cadlink.mechanism.constraints import Constraint, Needs, Values
from cadlink.mechanism.joints.joint import Fact, HigherPair, Inversion
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.rates import Rates, Relative


@dataclass(frozen=True)
class Cam(HigherPair, Constraint):
    """Its residual is the gap between the profile and the follower. It is worked out in the cam's own axes."""

    on: str
    pivot: str
    """The first point of `on`, from which the profile is measured in that link's axes."""
    profile: Outline | Spline
    point: str
    """The point of the follower: a roller's centre, or any point of a flat face."""

    smoothing: float | None
    """For a measured profile, how far it passes from the furthest of its points."""

    only_pushes = True
    may_dwell = True
    one_sided = True

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return (self,)

    @property
    def extent(self) -> float:
        return max(abs(piece.start) for piece in self.profile.pieces)

    def inverted(self, inversion: Inversion) -> Self:
        return replace(self, on=inversion.names[self.on], profile=self.profile.turned(inversion.axes[self.on]))

    def facts(self) -> list[Fact]:
        return [] if self.smoothing is None else [Fact("largest smoothing", self.smoothing)]

    @property
    def follower(self) -> Relative:
        return Relative(self.on, self.pivot, self.point)

    @abstractmethod
    def _contact(self, pose: Pose) -> Contact: ...

    def contact(self, pose: Pose) -> Array:
        """The point of the profile that the follower touches."""
        return np.asarray(pose.points[self.pivot] + pose.turns[self.on] * self._contact(pose).point)

    def touch(self, pose: Pose) -> tuple[Array, Array]:
        return self.contact(pose), np.asarray(pose.turns[self.on] * self._contact(pose).normal)

    def bodies(self, carriers: Mapping[str, Sequence[str]]) -> tuple[str, str]:
        return self.on, next(iter(carriers[self.point]), f"pin {self.point}")

    def _clearance(self, pose: Pose) -> Array:
        """From the profile out to the follower's point, along the normal."""
        contact = self._contact(pose)
        return dot(contact.normal, self.follower.position(pose) - contact.point)

    def lift_rate(self, pose: Pose, ahead: float = 0) -> Array:
        turned, turning = pose.copy(), Rates.at_rest(pose)
        turned.turns[self.on] = pose.turns[self.on] * np.exp(1j * ahead)
        turning.angles[self.on] = np.ones(1)
        return -self.first_derivative(turned, turning)

    def dwells(self, pose: Pose, size: float) -> bool:
        return bool(abs(self.lift_rate(pose)[0]) < tolerances.DWELL * size)


@dataclass(frozen=True)
class RollerCam(Cam):
    roller: float
    """Its radius: zero for a knife edge."""

    @property
    def needs(self) -> Needs:
        return Needs((self.pivot, self.point), (self.on,))

    def _contact(self, pose: Pose) -> Contact:
        return self.profile.nearest(self.follower.position(pose))

    def residual(self, pose: Pose, values: Values) -> Array:
        return self._clearance(pose) - self.roller

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return dot(self._contact(pose).normal, self.follower.velocity(pose, velocities))

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        contact = self._contact(pose)
        outwards = dot(contact.normal, self.follower.acceleration(pose, velocities, accelerations))
        # A point that runs straight on leaves a curve of radius ρ as v²/ρ. A line has no centre, and no such part.
        slip = cross(contact.normal, self.follower.velocity(pose, velocities))
        radius = dot(contact.normal, self.follower.position(pose) - contact.centre)
        return np.asarray(outwards + np.where(np.isnan(contact.centre), 0, slip**2 / radius))


@dataclass(frozen=True)
class FlatFacedCam(Cam):
    """The face keeps its distance from the centre of curvature that it touches, which is fixed in the cam.

    So the derivatives are those of n · (point - centre), where the normal n turns with the follower.
    """

    link: str
    """The follower."""
    normal: complex
    """From the cam towards the flat face, in the follower's axes."""

    @property
    def needs(self) -> Needs:
        return Needs((self.pivot, self.point), (self.on, self.link))

    def inverted(self, inversion: Inversion) -> Self:
        normal = self.normal * inversion.axes[self.link]
        return replace(super().inverted(inversion), link=inversion.names[self.link], normal=normal)

    def _contact(self, pose: Pose) -> Contact:
        return self.profile.furthest(pose.turns[self.link] * self.normal * pose.turns[self.on].conj())

    def bodies(self, carriers: Mapping[str, Sequence[str]]) -> tuple[str, str]:
        return self.on, self.link

    def _turning(self, rates: Rates) -> Array:
        return np.asarray(rates.angles[self.link] - rates.angles[self.on])

    def residual(self, pose: Pose, values: Values) -> Array:
        return self._clearance(pose)

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        _, centre, normal = self._contact(pose)
        arm, velocity = self.follower.position(pose) - centre, self.follower.velocity(pose, velocities)
        return np.asarray(dot(normal, velocity) + self._turning(velocities) * cross(normal, arm))

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        _, centre, normal = self._contact(pose)
        omega, alpha = self._turning(velocities), self._turning(accelerations)
        arm, velocity = self.follower.position(pose) - centre, self.follower.velocity(pose, velocities)
        sliding = dot(normal, self.follower.acceleration(pose, velocities, accelerations))
        turning = alpha * cross(normal, arm) - omega**2 * dot(normal, arm)
        return np.asarray(sliding + turning + 2 * omega * cross(normal, velocity))
