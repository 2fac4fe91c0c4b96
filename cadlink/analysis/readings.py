"""The values of readings: rates, their sizes, transmission angles and forces."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink.analysis.forces.applied import Situation
from cadlink.analysis.forces.equilibrium import POWER, SHAKING, advantage, check_loading, equilibrium, pin_force
from cadlink.analysis.forces.reactions import EFFORT, PIN, Key
from cadlink.analysis.forces.statics import Results
from cadlink.errors import InputError, suggest
from cadlink.geometry.plane import Array
from cadlink.kinematics.drive import needs_rates
from cadlink.kinematics.motion import Motion
from cadlink.kinematics.solver import Problem, Solver, quietly
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose, is_hidden
from cadlink.mechanism.readings import Force, Magnitude, Rate, Reading, Transmission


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


def force_reading(linkage: Linkage, results: Results, reading: Force) -> Array:
    if reading.kind == PIN:
        return pin_force(results, reading.subject)
    if reading.kind == "pressure":
        effort, areas = results[Key(EFFORT, reading.subject)], linkage.inputs[reading.subject].strength.areas
        assert areas is not None
        return np.asarray(np.abs(effort) / np.where(effort < 0, *areas))
    value = results[Key(reading.kind, reading.subject)]
    return np.asarray(np.abs(value)) if value.dtype == complex else value


@dataclass(frozen=True)
class Reader:
    """Each part of a solution is worked out only if a reading needs it."""

    solver: Solver
    problem: Problem
    values: Array
    pose: Callable[[], Pose]
    motion: Callable[[], Motion | None]

    def moving(self, what: str) -> Motion:
        if (motion := self.motion()) is None:
            raise needs_rates(self.solver.linkage, what)
        return motion

    @cached_property
    def situation(self) -> Situation:
        return Situation(self.solver, self.problem, self.values, self.pose(), self.motion())

    @cached_property
    def forces(self) -> Results:
        check_loading(self.situation, self.solver.linkage.loading)
        return equilibrium(self.situation, self.solver.linkage.loading)

    def value(self, reading: Reading) -> Array:
        match reading:
            case Force(kind="advantage"):
                return advantage(self.situation, reading.subject)
            case Force():
                if reading.kind in (POWER, SHAKING):
                    self.moving(reading.name)
                return force_reading(self.solver.linkage, self.forces, reading)
            case Rate():
                return self.moving(reading.name).rate(reading)
            case Magnitude():
                return np.asarray(np.abs(self.moving(reading.name).of_order(reading.order).points[reading.point]))
            case Transmission():
                return transmission_angle(self.solver, self.pose(), reading.point)
        raise NotImplementedError(f"{type(reading).__name__} cannot be read. Add it to {__name__}.")
