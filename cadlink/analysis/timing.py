"""An input that runs through its range at a given speed, which may grow steadily."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink.analysis.series import Series
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array
from cadlink.kinematics.circuits import Circuit
from cadlink.kinematics.drive import Drive
from cadlink.mechanism.quantities import Quantity
from cadlink.mechanism.readings import ACCELERATION, VELOCITY

TIME = "time"


def timed_input(drive: Drive) -> Quantity:
    """The one that moves."""
    linkage = drive.velocity.plan.linkage
    moving = list({linkage.rates[name].quantity: None for name, value in drive.given.items() if value[0]})
    if len(moving) != 1 or moving[0].name not in linkage.inputs or drive.acceleration is not drive.velocity:
        these = f", and not {listing(each.name for each in moving)}" if moving else ""
        raise InputError(f"Against time, one input has a speed or an acceleration{these}. Or plot against an input.")
    return moving[0]


@dataclass(frozen=True)
class Timing:
    """Time starts at the end of the stretch from which the input moves away."""

    drive: Drive
    stretch: Circuit

    @property
    def _driver(self) -> Quantity:
        return self.stretch.problem.plan.givens[self.stretch.column]

    @cached_property
    def _start(self) -> tuple[float, float, float, float]:
        """The first speed, the acceleration, and the input's values at the start and at the far end."""
        linkage = self.stretch.problem.linkage
        names = (linkage.rate(self._driver, order).name for order in (VELOCITY, ACCELERATION))
        first, growth = (float(self.drive.given.get(name, np.zeros(1))[0]) for name in names)
        ends = self.stretch.at(np.array([0.0, len(self.stretch.legs)]))[0][:, self.stretch.column]
        start, end = sorted(ends.tolist(), reverse=(first or growth) < 0)
        return first, growth, start, end

    @property
    def _unit(self) -> float:
        """Of its values, in that of its rates."""
        return math.radians(1) if self._driver.is_angle else 1

    @property
    def until_it_stops(self) -> tuple[float, float] | None:
        """The range that a slowing input covers, if that is less than the stretch."""
        first, growth, start, end = self._start
        if first * growth >= 0 or abs(gone := -(first**2) / (2 * growth) / self._unit) >= abs(end - start):
            return None
        return min(start, start + gone), max(start, start + gone)

    def _speed_and_time(self, values: Array) -> tuple[Array, Array]:
        first, growth, start, end = self._start
        way, gone = math.copysign(1, end - start), np.abs(values[:, self.stretch.column] - start) * self._unit
        speed = np.sqrt(np.maximum(first**2 + 2 * growth * way * gone, 0))
        return way * speed, np.where(gone > 0, 2 * gone / (abs(first) + speed), 0)

    def drive_at(self, values: Array) -> Drive:
        name = self.stretch.problem.linkage.rate(self._driver, VELOCITY).name
        return replace(self.drive, given={**self.drive.given, name: self._speed_and_time(values)[0]})

    @property
    def series(self) -> Series:
        return Series(TIME, "s", lambda sample: self._speed_and_time(sample.values)[1])
