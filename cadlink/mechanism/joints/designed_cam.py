"""A cam that is made for a motion. Its equation is that motion itself, and its profile follows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array, wrap
from cadlink.mechanism.cam_design import CamDesign
from cadlink.mechanism.constraints import Constraint, Needs, Values
from cadlink.mechanism.joints.joint import Fact, HigherPair, Inversion
from cadlink.mechanism.motion_laws import Lift
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Angle, Quantity
from cadlink.mechanism.rates import Rates


@dataclass(frozen=True)
class DesignedCam(HigherPair, Constraint):
    design: CamDesign
    centre: str
    point: str
    follower: str
    """The body that it pushes."""
    turning: Angle
    """Of the cam on the frame, which is zero at the start."""
    moving: Quantity
    """The follower's travel or angle on the frame."""
    start: float
    """That quantity's value at the start."""
    way: int
    """+1 if that quantity grows as the follower rises."""
    axes: complex = 1
    """What takes the design's axes to the frame's."""

    may_dwell = True
    only_pushes = True

    @property
    def on(self) -> str:
        return self.turning.link

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return (self,)

    @property
    def extent(self) -> float:
        return self.design.largest_radius

    @property
    def needs(self) -> Needs:
        points, links = self.moving.needs
        return Needs(points, tuple(dict.fromkeys((*self.turning.needs.links, *links))))

    def weight(self, size: float) -> float:
        return self.moving.weight(size)

    def inverted(self, inversion: Inversion) -> Self:
        turning, moving = self.turning.inverted(inversion), self.moving.inverted(inversion)
        follower, axes = (
            inversion.names.get(self.follower, self.follower),
            self.axes * inversion.axes[self.turning.base],
        )
        return replace(self, turning=turning, moving=moving, follower=follower, axes=axes)

    def angle(self, pose: Pose) -> Array:
        """The radians that it has turned in its own sense, within one turn."""
        return np.asarray(np.radians(self.design.sense * self.turning.measure(pose)) % (2 * np.pi))

    def lift(self, pose: Pose, ahead: float = 0) -> Lift:
        return self.design.programme.at(self.angle(pose) + ahead)

    def frame_axes(self, pose: Pose) -> Array:
        return pose.turns[self.turning.base] * self.axes

    def residual(self, pose: Pose, values: Values) -> Array:
        moved, lift = self.moving.measure(pose) - self.start, self.way * self.lift(pose)[0]
        return np.radians(wrap(moved - np.degrees(lift))) if self.moving.is_angle else np.asarray(moved - lift)

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        lifting = self.lift(pose)[1] * self.design.sense * self.turning.first_derivative(pose, velocities)
        return np.asarray(self.moving.first_derivative(pose, velocities) - self.way * lifting)

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        _, slope, bend = self.lift(pose)
        omega, alpha = (self.turning.first_derivative(pose, each) for each in (velocities, accelerations))
        lifting = bend * omega**2 + slope * self.design.sense * alpha
        return np.asarray(self.moving.second_derivative(pose, velocities, accelerations) - self.way * lifting)

    def lift_rate(self, pose: Pose, ahead: float = 0) -> Array:
        return np.asarray(self.lift(pose, ahead)[1] * (self.extent if self.moving.is_angle else 1))

    def dwells(self, pose: Pose, size: float) -> bool:
        return bool(abs(self.lift_rate(pose)[0]) < tolerances.DWELL * size)

    def bodies(self, carriers: Mapping[str, Sequence[str]]) -> tuple[str, str]:
        return self.on, self.follower

    def touch(self, pose: Pose) -> tuple[Array, Array]:
        touch, axes = self.design.touch(self.lift(pose)), self.frame_axes(pose)
        return pose.points[self.centre] + axes * touch.point, axes * touch.normal

    def facts(self) -> list[Fact]:
        (pressure_angle, steepest_at), (radius, sharpest_at) = self.design.steepest, self.design.sharpest
        return [
            Fact("base circle", self.design.base_radius),
            Fact("largest pressure angle", pressure_angle, is_angle=True, at=steepest_at),
            Fact("least radius of curvature", radius, at=sharpest_at),
        ]
