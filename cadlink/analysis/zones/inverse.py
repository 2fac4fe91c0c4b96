"""Which poses of an inverse problem the inputs can really give."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from cadlink import tolerances
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import pairs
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
    allows: Callable[[Array], Array] | None = None
    """Which rows of inputs count, if not all that are in range."""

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
        kept = self._is_primary(inputs, poses)
        if self.allows and kept.any():
            kept[kept] = self.allows(inputs[kept])
        return rows[kept], poses.rows(kept)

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


@dataclass(frozen=True)
class PointInverse:
    """For a point that two inputs move, while any others are held."""

    inverse: Inverse
    held: tuple[float, ...]

    def values_for(self, points: Array) -> Array:
        places = pairs(points + self.inverse.forward.linkage.origin)
        return np.column_stack([np.tile(self.held, (len(points), 1)), places])

    def reaches(self, points: Array) -> Array:
        return self.inverse.holds(self.values_for(points))

    def among(self, outlines: Sequence[Array], are_reached: Sequence[bool]) -> "PointInverse":
        """With only some of the stretches between locks. Each is given by the rows of inputs along its outline."""
        forward, ranges = self.inverse.forward.plan, self.inverse.ranges
        columns = [column for column, driver in enumerate(forward.givens) if driver.name in ranges]

        def as_points(inputs: Array) -> Array:
            return np.asarray(shapely.points((inputs / forward.scales)[:, columns]))

        tree = shapely.STRtree(as_points(np.concatenate(outlines)))
        is_reached = np.repeat(are_reached, list(map(len, outlines)))
        # From within a stretch, the nearest outline is its own.
        inverse = replace(self.inverse, allows=lambda inputs: is_reached[tree.nearest(as_points(inputs))])
        return replace(self, inverse=inverse)
