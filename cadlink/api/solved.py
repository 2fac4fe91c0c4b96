"""What a `Solution` holds, and hands on to whatever lists, draws or checks it."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.kinematics.diagnosis import Diagnosis, Explanation, given_text
from cadlink.kinematics.notes import all_notes
from cadlink.kinematics.solver import BATCH, Problem, Solver
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.words import settings_text


@dataclass(frozen=True)
class Solved:
    """Configurations of one linkage."""

    solver: Solver
    problem: Problem
    diagnosis: Diagnosis
    values: Array
    source: Path
    defaulted: Collection[str] = ()
    """The inputs that were not given, and stay as sketched."""
    parameters: Mapping[str, float] = field(default_factory=dict)
    """Those that were given with the configurations."""
    warnings: Sequence[str] = ()
    """About the mechanism, whatever the configuration."""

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

    def given(self, row: int) -> dict[str, float]:
        names = (given.name for given in self.problem.plan.givens)
        return {**dict(zip(names, self.values[row].tolist(), strict=True)), **self.parameters}

    @property
    def settings(self) -> str:
        """The parameters that were given, in words."""
        return settings_text(self.parameters)

    def _with_settings(self, givens: str) -> str:
        return ", ".join(filter(None, (givens, self.settings)))

    def explanation(self, row: int) -> Explanation:
        explanation = self.diagnosis.explain(self.values[row])
        return replace(explanation, givens=self._with_settings(explanation.givens))

    def label(self, row: int) -> str:
        return self._with_settings(given_text(self.problem.plan, self.values[row]))

    @cached_property
    def notes(self) -> list[list[str]]:
        return all_notes(self.solver, self.problem, self.values, self.pose, self.defaulted)


class SolvedList:
    """All the configurations, in order. Each change of a parameter starts a new run, with a linkage of its own."""

    def __init__(self, runs: Sequence[Solved]) -> None:
        self.runs = runs
        *self._starts, self._count = accumulate((len(run.values) for run in runs), initial=0)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[tuple[int, Solved]]:
        """Each run, after the index of its first configuration."""
        return zip(self._starts, self.runs, strict=True)

    def find(self, index: int) -> tuple[int, int]:
        """The number of a configuration's run, and its row there."""
        index = range(self._count)[index]
        number = bisect_right(self._starts, index) - 1
        return number, index - self._starts[number]

    def locate(self, index: int) -> tuple[Solved, int]:
        number, row = self.find(index)
        return self.runs[number], row

    def alone(self, index: int) -> Solved:
        run, row = self.locate(index)
        return run.part(slice(row, row + 1))

    @cached_property
    def assembled(self) -> Array:
        return joined([run.assembled for run in self.runs])


def joined(arrays: Sequence[Array]) -> Array:
    """One array is not copied, since it may be very long."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
