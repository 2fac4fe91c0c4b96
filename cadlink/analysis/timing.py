"""An input that runs through its range at a given speed, which may grow steadily."""

from dataclasses import dataclass, replace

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

    def _speed_and_time(self, values: Array) -> tuple[Array, Array]:
        """NaN beyond the place at which a slowing input stops."""
        linkage, column = self.stretch.problem.linkage, self.stretch.column
        names = (linkage.rate(self._driver, order).name for order in (VELOCITY, ACCELERATION))
        first, growth = (float(self.drive.given.get(name, np.zeros(1))[0]) for name in names)
        way = np.sign(first or growth)
        ends = self.stretch.at(np.array([0.0, len(self.stretch.legs)]))[0][:, column]
        gone = np.abs(values[:, column] - (ends.min() if way > 0 else ends.max()))
        if self._driver.is_angle:
            gone = np.radians(gone)
        speed = np.sqrt(first**2 + 2 * growth * way * gone)
        return way * speed, np.where(gone > 0, 2 * gone / (abs(first) + speed), 0)

    def drive_at(self, values: Array) -> Drive:
        name = self.stretch.problem.linkage.rate(self._driver, VELOCITY).name
        return replace(self.drive, given={**self.drive.given, name: self._speed_and_time(values)[0]})

    @property
    def series(self) -> Series:
        return Series(TIME, "s", lambda sample: self._speed_and_time(sample.values)[1])
