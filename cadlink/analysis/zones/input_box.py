"""The box of values that some inputs run through."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.analysis.zones.side_grid import SideGrid
from cadlink.errors import InputError
from cadlink.geometry.plane import Array, wrap
from cadlink.kinematics.circuits import MOST_GEAR_TURNS
from cadlink.kinematics.ranges import WorkingRanges
from cadlink.kinematics.scan import Range, Scan, varied
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Length, Quantity

SEAM_OVERLAP = 30
"""The degrees by which a whole turn is run on past its start, to hide the seam."""

_SAMPLES = 401


def moved_by(solver: Solver) -> dict[str, set[str]]:
    """For each input, the points that it moves while the others are held."""
    generic, givens = solver.generic, solver.reference.plan.givens
    jacobian = generic.jacobian(givens)
    # The givens' rows come last, so these motions each change one of them and keep every other equation.
    motions = np.linalg.pinv(jacobian)[:, len(jacobian) - len(givens) :].T
    motions = motions / np.abs(motions).max(axis=1, keepdims=True)
    velocities, least = generic.laid().velocities(motions), tolerances.RANK * generic.linkage.size
    moves = {point: np.abs(velocities.points[point]) > least for point in generic.linkage.moving_points}
    return {given.name: {point for point in moves if moves[point][index]} for index, given in enumerate(givens)}


class Rider(NamedTuple):
    """A further point, which moves as a body does."""

    point: str
    turns_with: str
    offset: complex


@dataclass(frozen=True)
class InputBox:
    """The inputs that move some points, each as a share from 0 to 1. The other inputs are ignored."""

    solver: Solver
    columns: tuple[int, ...]
    low: Array
    """A value of every input: the low end for those in `columns`."""
    span: Array
    ignored: tuple[str, ...]
    matter: tuple[str, ...]
    """The points that must assemble: those that no ignored input could rescue."""

    turns: tuple[float, ...]
    """For each of `columns` that has no range and goes round, the share after which it is back; else 0."""
    riders: Mapping[str, Rider]
    is_free: Callable[[Array, Pose], Array] | None = None
    """Which poses at some shares are allowed, if not all."""

    @classmethod
    def of(
        cls,
        solver: Solver,
        points: Collection[str] | None,
        working: WorkingRanges,
        with_overlap: bool = True,
        riders: Mapping[str, Rider] | None = None,
    ) -> "InputBox":
        """Without `points`, it has every input."""
        linkage, reference = solver.linkage, solver.reference
        working.check(reference.plan.givens)
        if reference.pose is None:
            raise InputError("The mechanism never closes: its lengths fit together in no position.")
        moves, low = moved_by(solver), reference.values.copy()
        columns, spans, turns, ignored = [], [], [], []
        for column, driver in enumerate(reference.plan.givens):
            if points is not None and moves[driver.name].isdisjoint(points) and driver.name not in working.held:
                ignored.append(driver.name)
                continue
            stated = working.required(linkage, driver)
            (start, end), cycle = stated or _whole_range(solver, column), 0
            if linkage.wraps(driver) and end - start == 360:
                # After a change point, the second turn differs from the first.
                cycle = 720 if _has_second_turn(solver, column) else 360
                end = start + cycle + SEAM_OVERLAP * with_overlap
            low[column] = start
            if end > start:
                columns.append(column)
                spans.append(end - start)
                turns.append(0 if stated or cycle > 360 else cycle / (end - start))
        matter = tuple(point for point in linkage.points if not any(point in moves[name] for name in ignored))
        return cls(solver, tuple(columns), low, np.array(spans), tuple(ignored), matter, tuple(turns), riders or {})

    @cached_property
    def start(self) -> Array:
        """The shares of the sketch, or the nearest that the box has."""
        columns, linkage = list(self.columns), self.solver.linkage
        past = self.solver.reference.values[columns] - self.low[columns]
        is_round = np.array([linkage.wraps(each) for each in self.drivers], bool) & ((past < 0) | (past > self.span))
        past = np.where(is_round, self.span / 2 + wrap(past - self.span / 2), past)
        return np.asarray(np.clip(past / self.span, 0, 1))

    @cached_property
    def drivers(self) -> tuple[Quantity, ...]:
        return tuple(self.solver.reference.plan.givens[column] for column in self.columns)

    @property
    def ranges(self) -> list[Range]:
        """Of each of `drivers`."""
        return [(low, low + span) for low, span in zip(self.low[list(self.columns)], self.span, strict=True)]

    def values(self, shares: Array) -> Array:
        values = np.tile(self.low, (len(shares), 1))
        values[:, self.columns] += shares[:, : len(self.columns)] * self.span
        return values

    def pose(self, shares: Array) -> Pose:
        """The primary assembly; NaN where the mechanism locks."""
        pose = self._primary(self.values(shares))
        if self.is_free and len(shares):
            pose.blank(~self.is_free(shares, pose))
        for name, (point, link, offset) in self.riders.items():
            pose.points[name] = pose.points[point] + pose.turns[link] * offset
        return pose

    @cached_property
    def _problem(self) -> Problem:
        problem, route = self.solver.forward, self.solver.forward.route
        if len(self.columns) != 2 or route.keeps_its_sides or problem.plan.followed or not problem.plan.forks:
            return problem
        grid = SideGrid(route.plan, route.start, route.first, route, list(self.columns), self.low, self.span)
        return replace(problem, route=grid)

    def _primary(self, values: Array) -> Pose:
        problem = self._problem
        # A zone is traced close along its locks, where the solver's care for change points would be wasted.
        if not (self.ignored or problem.route.keeps_its_sides) or problem.plan.checked or not len(values):
            return problem.primary(values)
        pose = problem.plan.run(values, problem.route.choices(values)).ground
        is_lost = np.isnan(sum(pose.points[name] for name in self.matter))
        blank = np.broadcast_to(np.where(is_lost, complex(np.nan, np.nan), 0), len(values))
        return pose.map(lambda array: array + (blank if array.dtype == complex else blank.real))

    def reached(self, shares: Array) -> Array:
        return self.solver.forward.route.reached(self.values(shares))


def _after_turns(solver: Solver, column: int, turns: int) -> tuple[Array, Array]:
    """After none and each whole turn of an input: whether it is back in the sketch's pose, and whether it assembles."""
    values = solver.reference.values
    poses = solver.forward.primary(varied(values, column, values[column] + 360.0 * np.arange(turns + 1)))
    return poses.distance(poses.row(0), solver.linkage.size) < tolerances.SAME, poses.assembled()


def _has_second_turn(solver: Solver, column: int) -> bool:
    repeats, assembles = _after_turns(solver, column, 1)
    return bool(assembles.all() and not repeats[1])


def _geared_range(solver: Solver, column: int) -> Range:
    sketched = float(solver.reference.values[column])
    repeats, assembles = _after_turns(solver, column, MOST_GEAR_TURNS)
    if repeats[1:].any():
        return sketched, sketched + 360.0 * (1 + int(np.argmax(repeats[1:])))
    if assembles.all():
        name = solver.reference.plan.givens[column].name
        raise InputError(f"The motion does not repeat within {MOST_GEAR_TURNS} turns of {name}. Give it a range.")
    locked = 360.0 * int(np.argmin(assembles))
    return sketched - locked, sketched + locked


def _whole_range(solver: Solver, column: int) -> Range:
    """Wide enough that only locking, or coming round again, ends the motion."""
    linkage, values = solver.linkage, solver.reference.values
    driver, sketched = solver.reference.plan.givens[column], float(values[column])
    if linkage.wraps(driver):
        return round(sketched) - 180.0, round(sketched) + 180.0
    if driver.is_angle:
        return _geared_range(solver, column)

    # A little further than all the links reach in line. What still assembles at twice that will never stop.
    reach = 1.01 * sum(link.extent for link in linkage.links.values())
    shortest = tolerances.SAME * linkage.size
    is_cylinder = isinstance(driver, Length)
    samples = np.linspace(shortest if is_cylinder else sketched - 2 * reach, sketched + 2 * reach, _SAMPLES)
    works = Scan(solver.forward.assembles, values, column, samples).working
    if works[-1] or (works[0] and not is_cylinder):
        raise InputError(f"Nothing stops {driver.name}, so it needs a range: --range {driver.name}=LEAST..MOST.")
    return shortest if is_cylinder else sketched - reach, sketched + reach
