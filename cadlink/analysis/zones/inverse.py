"""Which poses of an inverse problem the inputs can really give."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array
from cadlink.kinematics.scan import Range
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pose import Pose


@dataclass(frozen=True)
class Inverse:
    forward: Problem
    problem: Problem
    ranges: Mapping[str, Range]
    """Of the inputs that are neither held nor free."""
    free: Collection[str] = ()

    def poses(self, values: Array) -> tuple[Array, Pose]:
        """Every pose for these values that has the inputs in range, on the sketch's sides; and its row."""
        rows, poses = self.problem.assemblies(values, self.problem.primary(values))
        drivers = self.forward.plan.givens
        inputs = np.column_stack([driver.measure(poses) for driver in drivers])
        in_range = np.ones(len(rows), bool)
        for column, driver in enumerate(drivers):
            if driver.name in self.ranges:
                low, high = self.ranges[driver.name]
                if driver.is_angle:
                    inputs[:, column] = low + (inputs[:, column] - low) % 360
                in_range &= (inputs[:, column] >= low) & (inputs[:, column] <= high)
        rows, poses, inputs = rows[in_range], poses.rows(in_range), inputs[in_range]
        if not len(rows):
            return rows, poses
        primary = self._is_primary(inputs, poses)
        return rows[primary], poses.rows(primary)

    def _is_primary(self, inputs: Array, poses: Pose) -> Array:
        plan, size = self.forward.plan, self.forward.linkage.size
        if plan.followed:
            return np.asarray(self.forward.primary(inputs).distance(poses, size) < tolerances.SAME_AFTER_SEARCH)
        seen, sides = plan.seen_in(poses, inputs), self.forward.route.choices(inputs)
        same = np.ones(len(inputs), bool)
        for fork in plan.forks:
            # A freed cylinder may be on either side.
            if not any(locus.constraint and locus.constraint.name in self.free for locus in fork.loci):
                same &= fork.lean(seen) * sides[fork] >= -tolerances.CLOSE * size
        return same

    def holds(self, values: Array) -> Array:
        found = np.zeros(len(values), bool)
        found[self.poses(values)[0]] = True
        return found
