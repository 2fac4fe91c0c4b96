"""What a `Solution` holds, and hands on to whatever lists, draws or checks it."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.kinematics.diagnosis import Diagnosis, Explanation, given_text
from cadlink.kinematics.drive import Drive
from cadlink.kinematics.kept import KeptPoses
from cadlink.kinematics.motion import Motion, motion_notes, motion_of
from cadlink.kinematics.notes import all_notes
from cadlink.kinematics.solver import Problem, Solver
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
    drive: Drive | None = None
    """If any rate is given."""

    @property
    def linkage(self) -> Linkage:
        return self.solver.linkage

    def part(self, rows: slice) -> "Solved":
        if len(self.values[rows]) == len(self.values):
            return self
        return replace(self, values=self.values[rows], drive=self.drive and self.drive.take(rows))

    @cached_property
    def kept(self) -> KeptPoses:
        return self.problem.kept(self.values)

    @cached_property
    def pose(self) -> Pose:
        return self.kept.whole()

    @cached_property
    def motion(self) -> Motion | None:
        return None if self.drive is None else motion_of(self.problem, self.drive, self.values, self.kept)

    def solve_now(self) -> "Solved":
        """So that an error is raised by the call that caused it."""
        self.kept  # noqa: B018
        return self

    @property
    def assembled(self) -> Array:
        return self.kept.assembled

    def assemblies(self) -> tuple[Array, Pose, Array]:
        """The row of each assembly, its pose, and whether it is that row's primary."""
        rows, poses = self.problem.assemblies(self.values, self.pose)
        return rows, poses, (np.diff(rows, prepend=-1) > 0) & self.assembled[rows]

    def given(self, row: int) -> dict[str, float]:
        names = (given.name for given in self.problem.plan.givens)
        return {**dict(zip(names, self.values[row].tolist(), strict=False)), **self.parameters, **self.given_rates(row)}

    def given_rates(self, row: int) -> dict[str, float]:
        given = self.drive.take(slice(row, row + 1)).given if self.drive else {}
        return {name: float(values[0]) for name, values in given.items()}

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
        notes = all_notes(self.solver, self.problem, self.values, self.pose, self.defaulted)
        if self.drive and self.motion:
            for row, note in motion_notes(self.drive, self.pose, self.motion):
                notes[row].append(note)
        return notes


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

    @property
    def first(self) -> Solved:
        """For the names of things, which are the same in all."""
        return self.runs[0]

    def gather(self, part: Callable[[Solved], Array]) -> Array:
        """Something of the positions, for every configuration."""
        return joined([part(run) for run in self.runs])

    def given(self, name: str) -> Array | None:
        """A given's values, if they are to be had without the runs."""
        return None

    @cached_property
    def assembled(self) -> Array:
        return self.gather(lambda run: run.assembled)


def joined(arrays: Sequence[Array]) -> Array:
    """One array is not copied, since it may be very long."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
