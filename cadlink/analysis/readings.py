"""The values of readings: rates, their sizes, and transmission angles."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cadlink.errors import InputError, suggest
from cadlink.geometry.plane import Array
from cadlink.kinematics.drive import needs_rates
from cadlink.kinematics.motion import Motion
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.pose import Pose, is_hidden
from cadlink.mechanism.readings import Magnitude, Rate, Reading, Transmission


def transmission_angle(solver: Solver, pose: Pose, point: str) -> Array:
    """In degrees, from 0 to 180: between the two links at a hinge, or between a rod and its guide's normal."""
    plan = solver.reference.plan
    steps = {s.point: s for s in plan.intersections if s.has_transmission_angle and not is_hidden(s.point)}
    if point not in steps:
        advice = suggest("", [f"{each}.transmission" for each in steps])
        raise InputError(f"{point} has no transmission angle: only a hinge that an arc finds has one. {advice}")
    values = np.column_stack(np.broadcast_arrays(*(given.measure(pose) for given in plan.givens), np.zeros(1)))
    with quietly():
        return np.asarray(np.degrees(steps[point].crossing_angle(plan.seen_in(pose, values))))


@dataclass(frozen=True)
class Reader:
    """Each part of a solution is worked out only if a reading needs it."""

    solver: Solver
    pose: Callable[[], Pose]
    motion: Callable[[], Motion | None]

    def moving(self, what: str) -> Motion:
        if (motion := self.motion()) is None:
            raise needs_rates(self.solver.linkage, what)
        return motion

    def value(self, reading: Reading) -> Array:
        match reading:
            case Rate():
                return self.moving(reading.name).rate(reading)
            case Magnitude():
                return np.asarray(np.abs(self.moving(reading.name).of_order(reading.order).points[reading.point]))
            case Transmission():
                return transmission_angle(self.solver, self.pose(), reading.point)
        raise NotImplementedError(f"{type(reading).__name__} cannot be read. Add it to {__name__}.")
