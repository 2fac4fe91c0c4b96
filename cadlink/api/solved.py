"""What a `Solution` holds, and hands on to whatever lists, draws or checks it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.kinematics.diagnosis import Diagnosis, Explanation, given_text
from cadlink.kinematics.notes import all_notes
from cadlink.kinematics.solver import BATCH, Problem, Solver
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose


@dataclass(frozen=True)
class Solved:
    solver: Solver
    problem: Problem
    diagnosis: Diagnosis
    values: Array
    source: Path
    defaulted: Collection[str] = ()
    """The inputs that were not given, and stay as sketched."""

    @property
    def linkage(self) -> Linkage:
        return self.solver.linkage

    def part(self, rows: slice) -> "Solved":
        return self if len(self.values[rows]) == len(self.values) else replace(self, values=self.values[rows])

    @cached_property
    def pose(self) -> Pose:
        return self.problem.primary(self.values)

    @cached_property
    def _moving_points(self) -> dict[str, Array] | None:
        """Of a long list only the points are kept. Angles are worked out if they are asked for."""
        return self.problem.points(self.values) if len(self.values) > BATCH else None

    def solve_now(self) -> "Solved":
        """So that an error is raised by the call that caused it."""
        if self._moving_points is None:
            self.pose  # noqa: B018
        return self

    @cached_property
    def assembled(self) -> Array:
        if self._moving_points is None:
            return self.pose.assembled()
        return np.asarray(np.isfinite(next(iter(self._moving_points.values()))))

    def point(self, name: str) -> Array:
        if self._moving_points is None:
            return self.pose.points[name]
        if name in self._moving_points:
            return self._moving_points[name]
        return np.where(self.assembled, self.linkage.ground.shape[name], complex(np.nan, np.nan))

    def assemblies(self) -> tuple[Array, Pose, Array]:
        """The row of each assembly, its pose, and whether it is that row's primary."""
        rows, poses = self.problem.assemblies(self.values, self.pose)
        return rows, poses, (np.diff(rows, prepend=-1) > 0) & self.assembled[rows]

    def explanation(self, row: int) -> Explanation:
        return self.diagnosis.explain(self.values[row])

    def label(self, row: int) -> str:
        return given_text(self.problem.plan, self.values[row])

    @cached_property
    def notes(self) -> list[list[str]]:
        return all_notes(self.solver, self.problem, self.values, self.pose, self.defaulted)
