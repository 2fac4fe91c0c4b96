"""The actions that are known beforehand: loads, weights, inertia and springs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadlink.analysis.forces.actions import NOTHING, Action, at_point, on_ends
from cadlink.geometry.plane import Array, one, unit, wrap
from cadlink.kinematics.motion import Motion
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.loads import Load, Loading, Mass, Spring
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Angle, Length

INERTIA, WEIGHT = "inertia", "weight"


@dataclass(frozen=True)
class Situation:
    """Some poses, and their motion if any rate is given."""

    solver: Solver
    problem: Problem
    values: Array
    pose: Pose
    motion: Motion | None

    def take(self, rows: Array | slice) -> "Situation":
        motion = self.motion.take(rows) if self.motion else None
        return Situation(self.solver, self.problem, self.values[rows], self.pose.take(rows), motion)

    def load(self, load: Load) -> Action:
        linkage = self.solver.linkage
        if load.point is None:
            return Action(load.name, load.body, one(load.torque / linkage.metres))
        force = one(load.force)
        if load.follows:
            force = force * self.pose.turns[load.follows] / linkage.links[load.follows].start
        return at_point(load.name, load.body, force, self.pose, load.point)

    def mass(self, mass: Mass, gravity: float) -> Iterator[Action]:
        arm, metres = self.pose.turns[mass.turns_with] * mass.offset, self.solver.linkage.metres
        centre, point = self.pose.points[mass.point] + arm, None if mass.offset else mass.point
        if gravity:
            yield Action(WEIGHT, mass.body, one(-1j * mass.mass * gravity), centre, point)
        if self.motion:
            velocities, accelerations = self.motion.velocities, self.motion.accelerations
            omega, alpha = velocities.angles[mass.turns_with], accelerations.angles[mass.turns_with]
            acceleration = accelerations.points[mass.point] + (1j * alpha - omega**2) * arm
            yield Action(INERTIA, mass.body, -mass.mass * metres * acceleration, centre, point)
            if mass.inertia:
                yield Action(INERTIA, mass.body, -mass.inertia / metres * alpha)

    def _twist(self, spring: Spring) -> Array:
        """In degrees. Whole turns count if this angle is given or geared, and else it is near the sketch's."""
        angle, sketch = Angle(spring.name, *spring.ends), self.solver.sketch_pose
        start, plan = angle.measure(sketch), self.problem.plan
        for column, given in enumerate(plan.givens):
            if isinstance(given, Angle) and {given.base, given.link} == set(spring.ends):
                way = 1 if given.link == angle.link else -1
                return np.asarray(way * self.values[:, column] + wrap(start - way * self.problem.route.start[column]))
        # The sketch's -170° is 190° to someone who counts from 0° to 360°, as the free angle shows.
        start = min(start, start % 360, key=lambda each: abs(each[0] - spring.free))
        if self.pose.spins.keys() >= set(spring.ends):
            first, second = (self.pose.spins[link] - sketch.spins[link] for link in spring.ends)
            return np.asarray(start + np.degrees(second - first))
        return np.asarray(start + angle.misfit(self.pose, start))

    def spring_effort(self, spring: Spring) -> Array:
        """In N or N·m."""
        quantity = Angle(spring.name, *spring.ends) if spring.is_torsional else Length(spring.name, spring.ends)
        speed = (
            quantity.first_derivative(self.pose, self.motion.velocities) if self.motion and spring.damping else NOTHING
        )
        if spring.is_torsional:
            return np.asarray(
                spring.preload + spring.rate * np.radians(spring.free - self._twist(spring)) - spring.damping * speed
            )
        varying = spring.rate * (spring.free - quantity.measure(self.pose)) - spring.damping * speed
        return np.asarray(spring.preload + varying * self.solver.linkage.metres)

    def spring(self, spring: Spring) -> list[Action]:
        effort, (first, second) = self.spring_effort(spring), spring.ends
        if spring.is_torsional:
            couple = Action(spring.name, second, effort / self.solver.linkage.metres)
            return [couple, couple.opposite_on(first)]
        along = unit(self.pose.points[second] - self.pose.points[first])
        return on_ends(spring.name, (spring.name,), effort * along, self.pose, spring.ends)

    def applied(self, loading: Loading) -> list[Action]:
        actions = list(map(self.load, loading.loads))
        actions += [action for mass in loading.masses for action in self.mass(mass, loading.gravity)]
        return actions + [action for spring in loading.springs for action in self.spring(spring)]
