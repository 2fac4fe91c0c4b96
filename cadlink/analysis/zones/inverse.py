"""Which poses of an inverse problem the inputs can really give."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.construction.state import State
from cadlink.construction.steps import CrossArcLine, CrossArcs
from cadlink.geometry.plane import Array
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pose import Pose


@dataclass(frozen=True)
class Inverse:
    forward: Problem
    problem: Problem
    ranges: Mapping[str, tuple[float, float]]
    """Of the inputs that are neither held nor free."""
    free: Collection[str] = ()

    def poses(self, values: Array) -> tuple[Array, Pose]:
        """Every pose for these values that has the inputs in range, on the sketch's sides; and its row."""
        rows, poses = self.problem.assemblies(values, self.problem.primary(values))
        plan, linkage = self.forward.plan, self.forward.linkage
        inputs = np.column_stack([driver.measure(poses) for driver in plan.givens])
        allowed = np.ones(len(rows), bool)
        for column, driver in enumerate(plan.givens):
            if limits := self.ranges.get(driver.name):
                if driver.is_angle:
                    inputs[:, column] = limits[0] + (inputs[:, column] - limits[0]) % 360
                allowed &= (inputs[:, column] >= limits[0]) & (inputs[:, column] <= limits[1])
        rows, poses, inputs = rows[allowed], poses.rows(allowed), inputs[allowed]
        if not len(rows):
            return rows, poses
        if plan.followed:
            same = self.forward.primary(inputs).distance(poses, linkage.size) < 10 * tolerances.SAME
            return rows[same], poses.rows(same)
        seen, sides = State.seen_in(linkage, poses, plan.named(inputs)), self.forward.route.choices(inputs)
        same = np.ones(len(rows), bool)
        for step in plan.forks:
            # A freed cylinder may be on either side.
            sources = (step.first.source, step.second.source) if isinstance(step, CrossArcs | CrossArcLine) else ()
            if not any(not isinstance(source, str) and source.name in self.free for source in sources):
                same &= step.lean(seen) * sides[step] >= -tolerances.CLOSE * linkage.size
        return rows[same], poses.rows(same)

    def holds(self, values: Array) -> Array:
        found = np.zeros(len(values), bool)
        found[self.poses(values)[0]] = True
        return found
