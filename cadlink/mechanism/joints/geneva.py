"""An external Geneva drive: a pin turns a wheel by one slot, and leaves it locked until it comes round again."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array, unit
from cadlink.mechanism.constraints import Needs, Values
from cadlink.mechanism.joints.gears import Gearing
from cadlink.mechanism.joints.joint import Fact, Inversion
from cadlink.mechanism.motion_laws import Lift
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.rates import Rates


@dataclass(frozen=True)
class Geneva(Gearing):
    """The pin enters each slot along it, which fixes its radius: the centres' distance times sin(180°/slots)."""

    driver: str
    wheel: str
    carrier: str
    centres: tuple[str, str]
    pin: str
    slots: int
    apart: float
    phase: float
    """The radians from the line of centres to the pin, before anything has spun."""

    may_dwell = True

    @property
    def geared(self) -> tuple[str, ...]:
        return self.driver, self.wheel, self.carrier

    @property
    def needs(self) -> Needs:
        return Needs((), self.geared)

    @property
    def extent(self) -> float:
        return self.apart

    @property
    def reach(self) -> float:
        """The radians each side of the line of centres within which the pin is in a slot."""
        return math.pi / 2 - math.pi / self.slots

    def weight(self, size: float) -> float:
        return 1.0

    def inverted(self, inversion: Inversion) -> Self:
        driver, wheel, carrier = (inversion.names[link] for link in self.geared)
        return replace(
            self, driver=driver, wheel=wheel, carrier=carrier, phase=float(self.pin_angle(inversion.pose)[0])
        )

    def pin_angle(self, pose: Pose) -> Array:
        return np.asarray(self.phase + pose.spins[self.driver] - pose.spins[self.carrier])

    def index(self, pin_angle: Array) -> Lift:
        """The wheel's radians from where a slot points at the driver, with the derivatives by the pin's."""
        turns, ratio = np.round(pin_angle / math.tau), math.sin(math.pi / self.slots)
        within = pin_angle - math.tau * turns
        angle = np.clip(within, -self.reach, self.reach)
        cosine, sine, is_in = np.cos(angle), np.sin(angle), np.abs(within) < self.reach
        square = 1 + ratio**2 - 2 * ratio * cosine
        place = np.arctan2(ratio * sine, 1 - ratio * cosine) + turns * math.tau / self.slots
        return (
            -place,
            -is_in.astype(float) * ratio * (cosine - ratio) / square,
            is_in * ratio * (1 - ratio**2) * sine / square**2,
        )

    def gives(self, link: str) -> bool:
        return link == self.wheel

    def spin_of(self, link: str, pose: Pose) -> Array:
        indexed = self.index(self.pin_angle(pose))[0] - self.index(np.array([self.phase]))[0]
        return np.asarray(pose.spins[self.carrier] + indexed)

    def residual(self, pose: Pose, values: Values) -> Array:
        return np.asarray(pose.spins[self.wheel] - self.spin_of(self.wheel, pose))

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        driver, wheel, carrier = (velocities.angles[link] for link in self.geared)
        return np.asarray(wheel - carrier - self.index(self.pin_angle(pose))[1] * (driver - carrier))

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        omega = velocities.angles[self.driver] - velocities.angles[self.carrier]
        return np.asarray(self.first_derivative(pose, accelerations) - self.index(self.pin_angle(pose))[2] * omega**2)

    def dwells(self, pose: Pose, size: float) -> bool:
        return bool(abs(self.index(self.pin_angle(pose))[1][0]) < tolerances.DWELL)

    def bodies(self, carriers: Mapping[str, Sequence[str]]) -> tuple[str, str]:
        return self.driver, self.wheel

    def slot_direction(self, pose: Pose) -> Array:
        """From the wheel's centre along the slot that the pin is in, or was in last, or enters next."""
        first, second = (pose.points[each] for each in self.centres)
        angle = np.angle((pose.points[self.pin] - first) / (second - first))
        return np.asarray(unit(first - second) * np.exp(1j * self.index(angle)[0]))

    def touch(self, pose: Pose) -> tuple[Array, Array]:
        """Square to the slot. While it is locked, that line runs through the driver's centre."""
        first, second = (pose.points[each] for each in self.centres)
        angle = np.clip(np.angle((pose.points[self.pin] - first) / (second - first)), -self.reach, self.reach)
        return first + (second - first) * math.sin(math.pi / self.slots) * np.exp(1j * angle), 1j * self.slot_direction(
            pose
        )

    def unknown_at(self, pose: Pose) -> tuple[Array, tuple[str, ...], str]:
        why = f"{self.name} is locked, and where its locking arcs bear is not known."
        return self.index(self.pin_angle(pose))[1] == 0, self.centres, why

    def facts(self) -> list[Fact]:
        moving = math.degrees(2 * self.reach)
        return [Fact("step", 360 / self.slots, is_angle=True), Fact("dwell", 360 - moving, is_angle=True)]
