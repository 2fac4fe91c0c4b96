"""What a `Mechanism` holds: its file, the linkage that this makes, and those that other parameters or flips make."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cadlink.api.solved import Solved, SolvedList
from cadlink.errors import InputError
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.formats.givens import given_table
from cadlink.geometry.plane import Array
from cadlink.kinematics.choices import third_points
from cadlink.kinematics.diagnosis import Diagnosis
from cadlink.kinematics.drive import find_drive, rates_among
from cadlink.kinematics.notes import sketch_warnings
from cadlink.kinematics.sketch_fit import choose_hands
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.inversion import invert
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.variation import Variation
from cadlink.words import settings_text

MOST_RESIZINGS = 5000
"""How often the parameters may change in one list. Each time, the mechanism is read and planned again."""

T = TypeVar("T")


class ParameterError(InputError):
    """The parameters of one configuration make no mechanism."""


class Model:
    def __init__(self, file: MechanismFile, source: Path, inversions: tuple[tuple[str, Pose], ...] = ()) -> None:
        """The file's hands have been chosen."""
        self.file, self.source, self.inversions = file, source, inversions
        self.linkage = self._read(file)
        self.solver = Solver(self.linkage)
        self._resized: dict[tuple[tuple[str, float], ...], Model] = {}
        self._turned_over: dict[tuple[tuple[str, str], ...], Solver] = {}

    @classmethod
    def of(cls, file: MechanismFile, source: Path) -> "Model":
        model = cls(file.with_hands({}), source)
        with quietly():
            hands = choose_hands(model.linkage, lambda hands: file.with_hands(hands).read())
        return cls(file.with_hands(hands), source) if hands else model

    def _read(self, file: MechanismFile) -> Linkage:
        linkage = file.read()
        for fixed, pose in self.inversions:
            linkage = invert(linkage, fixed, pose)
        return linkage

    def with_angles(self, from_zero: bool) -> "Model":
        return Model(replace(self.file, angles_from_zero=from_zero), self.source, self.inversions)

    def with_parameter(self, name: str, value: float) -> Linkage:
        """Quickly, for a search over its values: the links keep their hands."""
        return self._read(self.file.with_parameter(name, value))

    @cached_property
    def warnings(self) -> list[str]:
        """A sketch is not expected to fit other lengths than the file's."""
        try:
            with quietly():
                return [] if self.file.overrides or self.inversions else sketch_warnings(self.solver)
        except InputError:
            return []

    def inverted(self, link: str) -> "Model":
        fixed = self.linkage.moving_link(link).name
        for pose in (self.solver.sketch_pose, self.linkage.rough_pose):
            if pose.assembled()[0]:
                return Model(self.file, self.source, (*self.inversions, (fixed, pose)))
        raise InputError(f"The mechanism never closes, so {link} has no place to be fixed in.")

    def resized(self, parameters: Mapping[str, float]) -> "Model":
        """As if the file had been loaded with these parameters."""
        key = tuple(parameters.items())
        if key and key not in self._resized:
            try:
                model = Model.of(replace(self.file, overrides={**self.file.overrides, **parameters}), self.source)
                for link, _ in self.inversions:
                    model = model.inverted(link)
            except InputError as error:
                raise ParameterError(f"With {settings_text(parameters)}: {error}") from None
            self._resized[key] = model
        return self._resized[key] if key else self

    def _parameters_in(self, names: Collection[str]) -> list[str]:
        return [name for name in names if name in self.linkage.parameters and name not in self.linkage.quantities]

    def holding(self, at: Mapping[str, T] | None) -> tuple["Model", dict[str, T]]:
        """With the parameters among some held values set; and the rest of those values."""
        rest = dict(at or {})
        parameters = {name: np.ravel(np.asarray(rest.pop(name), float)) for name in self._parameters_in(rest)}
        for name, values in parameters.items():
            if len(values) != 1:
                raise InputError(f"The parameter {name} takes one number here.")
        return self.resized({name: float(values[0]) for name, values in parameters.items()}), rest

    def _turned(self, givens: Sequence[str], flips: Collection[str]) -> tuple[tuple[tuple[str, str], ...], list[str]]:
        """The links that flips turn over, each with its third point; and the flips that are left."""
        links = third_points(self.solver.problem(givens).plan) if flips else {}
        turned = tuple((links[point], point) for point in sorted(set(flips)) if point in links)
        return turned, [name for name in flips if name not in links]

    def varying(
        self, givens: Sequence[str], flips: Collection[str]
    ) -> tuple[Callable[[Variation], Linkage], list[str]]:
        """What makes this mechanism with slightly other dimensions; and the flips that are left."""
        turned, rest = self._turned(givens, flips)
        file = self.file.with_flips(turned)
        return lambda variation: self._read(replace(file, variation=variation)), rest

    def flipped(self, givens: Sequence[str], flips: Collection[str]) -> tuple[Solver, list[str]]:
        """The solver with the links turned over whose third points are flipped; and the flips that are left."""
        turned, rest = self._turned(givens, flips)
        if turned and turned not in self._turned_over:
            self._turned_over[turned] = Solver(self._read(self.file.with_flips(turned)), unflipped=self.solver)
        return self._turned_over.get(turned, self.solver), rest

    def _solve_run(
        self, given: Mapping[str, ArrayLike], grid: bool, flips: Collection[str], tolerance: float | None
    ) -> Solved:
        rates = rates_among(self.linkage, given)
        defaults = self.solver.defaults([name for name in given if name not in rates])
        columns = {**given, **defaults}
        # In the file's order, so that the plan does not depend on the order in which they were given.
        order = list(self.linkage.quantities)
        names = sorted((self.linkage.quantity(name).name for name in columns if name not in rates), key=order.index)
        # A rate that has one value keeps it as a constant.
        speeds = {name: given_table({name: given[name]}, [name], grid=False)[:, 0] for name in rates}
        listed = [name for name in rates if len(speeds[name]) > 1]
        table = given_table(columns, names + listed, grid)
        values = table[:, : len(names)]
        speeds |= dict(zip(listed, table.T[len(names) :], strict=True))
        solver, flips = self.flipped(names, flips)
        problem = solver.problem(names, flips, tolerance)
        diagnosis = Diagnosis(problem, solver, flips)
        drive = find_drive(solver, speeds)
        return Solved(solver, problem, diagnosis, values, self.source, tuple(defaults), {}, self.warnings, drive)

    def solve(
        self,
        given: Mapping[str, ArrayLike],
        grid: bool = False,
        flips: Collection[str] = (),
        tolerance: float | None = None,
    ) -> SolvedList:
        if tolerance is not None and not 0 <= tolerance < math.inf:
            raise InputError(f"The tolerance is {tolerance}, but must be a length of zero or more.")
        if not (varied := self._parameters_in(given)):
            return SolvedList([self._solve_run(given, grid, flips, tolerance).solve_now()])

        columns: dict[str, Array] = dict(zip(given, given_table(given, list(given), grid).T, strict=True))
        sizes = np.column_stack([columns.pop(name) for name in varied])
        changes = np.flatnonzero((np.diff(sizes, axis=0) != 0).any(axis=1)) + 1
        if len(changes) >= MOST_RESIZINGS:
            raise InputError(
                f"The parameters change {len(changes):,} times, and the most is {MOST_RESIZINGS - 1:,}. "
                "Use fewer values, or keep equal ones together."
            )
        runs = []
        for start, end in pairwise([0, *changes.tolist(), len(sizes)]):
            parameters = dict(zip(varied, sizes[start].tolist(), strict=True))
            rows = {name: column[start:end] for name, column in columns.items()}
            try:
                resized = self.resized(parameters)
            except ParameterError as error:
                raise ParameterError(f"Configuration {start + 1}: {error}" if len(sizes) > 1 else str(error)) from None
            run = resized._solve_run(rows, False, flips, tolerance)
            # With nothing else given, there is still a configuration for each value of the parameters.
            values = np.broadcast_to(run.values, (end - start, run.values.shape[1]))
            runs.append(replace(run, values=values, parameters=parameters).solve_now())
        return SolvedList(runs)
