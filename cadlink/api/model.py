"""What a `Mechanism` holds: its file, the linkage that this makes, and those that other parameters or flips make."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cadlink.api.solved import Solved, SolvedList
from cadlink.api.solved_designs import MOST_LOADED, DesignTable, Share, SolvedDesigns, too_many_loaded
from cadlink.errors import InputError
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.formats.givens import given_column, given_table
from cadlink.geometry.per_design import Disagreement, as_number
from cadlink.geometry.plane import Array
from cadlink.kinematics.choices import third_points
from cadlink.kinematics.designs import Designs, can_share
from cadlink.kinematics.diagnosis import Diagnosis
from cadlink.kinematics.drive import find_drive, rates_among
from cadlink.kinematics.notes import sketch_warnings
from cadlink.kinematics.sketch_fit import choose_hands
from cadlink.kinematics.solver import Problem, Solver, quietly
from cadlink.mechanism.inversion import invert
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.variation import Variation
from cadlink.words import settings_text

_FEWEST_TOGETHER, _MOST_READINGS = 3, 48
"""Fewer designs are as quick to load alone. A file is read once more for each way in which its designs disagree."""

T = TypeVar("T")


class ParameterError(InputError):
    """The parameters of one configuration make no mechanism."""


class _Posed(NamedTuple):
    """All that depends only on which quantities are given."""

    solver: Solver
    problem: Problem
    flips: list[str]
    names: list[str]
    rates: list[str]
    defaults: dict[str, float]


class Model:
    def __init__(self, file: MechanismFile, source: Path, inversions: tuple[tuple[str, Pose], ...] = ()) -> None:
        """The file's hands have been chosen."""
        self.file, self.source, self.inversions = file, source, inversions
        self.linkage = self._read(file)
        self.solver = Solver(self.linkage)
        self._resized: dict[tuple[tuple[str, float], ...], Model] = {}
        self._turned_over: dict[tuple[tuple[str, str], ...], Solver] = {}
        self._posed: dict[tuple[object, ...], _Posed] = {}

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

    def _pose(self, given: Collection[str], flips: Collection[str], tolerance: float | None) -> _Posed:
        if (key := (*given, tuple(flips), tolerance)) not in self._posed:
            rates = rates_among(self.linkage, given)
            positions = [name for name in given if name not in rates]
            defaults, order = self.solver.defaults(positions), list(self.linkage.quantities)
            # In the file's order, so that the plan does not depend on the order in which they were given.
            names = sorted((self.linkage.quantity(name).name for name in (*positions, *defaults)), key=order.index)
            solver, hinges = self.flipped(names, flips)
            self._posed[key] = _Posed(solver, solver.problem(names, hinges, tolerance), hinges, names, rates, defaults)
        return self._posed[key]

    def _solve_run(
        self, given: Mapping[str, ArrayLike], grid: bool, flips: Collection[str], tolerance: float | None
    ) -> Solved:
        solver, problem, hinges, names, rates, defaults = self._pose(given, flips, tolerance)
        # A rate that has one value keeps it as a constant.
        speeds = {name: np.array(given_column(name, given[name])) for name in rates}
        listed = [name for name in rates if len(speeds[name]) > 1]
        table = given_table({**given, **defaults}, names + listed, grid)
        for column, name in enumerate(listed, len(names)):
            speeds[name] = table[:, column]
        diagnosis, drive, values = (
            Diagnosis(problem, solver, hinges),
            find_drive(solver, speeds),
            table[:, : len(names)],
        )
        return Solved(solver, problem, diagnosis, values, self.source, tuple(defaults), {}, self.warnings, drive)

    def _solve_alone(self, table: DesignTable, flips: Collection[str], tolerance: float | None, rows: Array) -> Solved:
        """Some configurations of one design, as if the file had been loaded with its parameters."""
        parameters = table.parameters(table.designs[rows[0]])
        try:
            resized = self.resized(parameters)
        except ParameterError as error:
            number = f"Configuration {rows[0] + 1}: " if len(table.designs) > 1 else ""
            raise ParameterError(f"{number}{error}") from None
        run = resized._solve_run({name: each[rows] for name, each in table.columns.items()}, False, flips, tolerance)
        # With nothing else given, there is still a configuration for each value of the parameters.
        values = np.broadcast_to(run.values, (len(rows), run.values.shape[1]))
        return replace(run, values=values, parameters=parameters).solve_now()

    def _with_the_joints_of(self, linkage: Linkage, table: DesignTable, designs: Array) -> "Model":
        """This model or the first design's, whichever has a plan that suits them all."""

        def constants(each: Linkage) -> tuple[object, ...]:
            return each.origin, each.declared_joints, [declared.quantity for declared in each.inputs.values()]

        if constants(linkage) == constants(self.linkage) and self.solver.generic.is_general:
            return self
        model = self.resized(table.parameters(designs[0]))
        if constants(linkage) != constants(model.linkage):
            raise InputError("Their joints differ.")
        return model

    def _solve_together(
        self, table: DesignTable, designs: Array, flips: Collection[str], is_first: bool
    ) -> tuple[Share, Array] | None:
        """With the designs that it is right for. The first share has every row, so that none has to be picked out."""
        overrides = {name: as_number(each[designs]) for name, each in zip(table.names, table.sizes.T, strict=True)}
        linkage = replace(self.file.with_hands({}), overrides={**self.file.overrides, **overrides}).read()
        model = self._with_the_joints_of(linkage, table, designs)
        solver, problem, hinges, names, _, defaults = model._pose(table.columns, flips, None)
        if solver is not model.solver or not can_share(solver, problem):
            return None
        numbers = np.zeros(len(table.sizes))
        numbers[designs] = np.arange(len(designs))
        rows = slice(None) if is_first else np.flatnonzero(np.isin(table.designs, designs))
        values = np.empty((len(names) + 1, len(table.designs[rows])))
        np.take(numbers, table.designs[rows], out=values[-1], mode="clip")
        for column, name in enumerate(names):
            values[column] = defaults[name] if name in defaults else table.columns[name][rows]
        together, is_ordinary, sketched = Designs(solver, problem, linkage, len(designs), hinges).together(values.T)
        for name in defaults:
            values[names.index(name)] = sketched[name][values[-1].astype(int)]
        solved = Solved(solver, together, Diagnosis(problem, solver, hinges), values.T, self.source)
        return Share(rows, solved.solve_now()), designs[is_ordinary]

    def _shares(self, table: DesignTable, flips: Collection[str]) -> tuple[list[Share], Array]:
        """Those that are solved together, and the designs that are left."""
        waiting, is_left, shares = [np.arange(len(table.sizes))], np.ones(len(table.sizes), bool), list[Share]()
        for _ in range(0 if self.inversions else _MOST_READINGS):
            if not waiting or len(designs := waiting.pop()) < _FEWEST_TOGETHER:
                break
            try:
                with quietly():
                    found = self._solve_together(table, designs, flips, is_first=not shares)
            except Disagreement as disagreement:
                waiting = sorted([*waiting, designs[disagreement.some], designs[~disagreement.some]], key=len)
            except (InputError, TypeError, ValueError):
                # Either a design has a fault, which loading it will name, or a reader takes only single numbers.
                continue
            else:
                if found:
                    shares.append(found[0])
                    is_left[found[1]] = False
        return shares, np.flatnonzero(is_left)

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

        table = DesignTable.of(given, varied, grid)
        solve_alone = partial(self._solve_alone, table, flips, tolerance)
        shares, left = self._shares(table, flips)
        if len(left) >= MOST_LOADED:
            raise too_many_loaded(len(left))
        shares += [Share(rows, solve_alone(rows)) for rows in table.rows_of(left)]
        if len(table.sizes) == 1:
            return SolvedList([shares[0].solved])
        # This also refuses rates that do not suit the mechanism.
        one_row = {name: each[:1] for name, each in table.columns.items()}
        named = shares[-1].solved if len(left) else self._solve_run(one_row, False, flips, tolerance)
        return SolvedDesigns(table, shares, solve_alone, replace(named, parameters=table.parameters(0)))
