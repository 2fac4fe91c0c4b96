"""A mechanism driven through the ranges of its inputs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations
from cadlink.errors import InputError, suggest
from cadlink.geometry.plane import Array
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Length, Quantity

Range = tuple[float, float]


@dataclass(frozen=True)
class WorkingRanges:
    """What the user says of the inputs: held values, other ranges than the file's, and ranges to lift."""

    held: Mapping[str, float]
    ranges: Mapping[str, Range]
    free: Collection[str]

    def check(self, drivers: Collection[Quantity]) -> None:
        known = {each.name: each for each in drivers}
        names = [*self.held, *self.ranges, *self.free]
        for name in names:
            if name not in known:
                raise InputError(f'"{name}" is not an input of this mechanism. {suggest(name, known)}')
            if names.count(name) > 1:
                raise InputError(f"{name} can be held, given a range or freed, but only one of these.")
        for name, (low, high) in {**{k: (v, v) for k, v in self.held.items()}, **self.ranges}.items():
            if not np.isfinite([low, high]).all():
                raise InputError(f"{name} needs finite values.")
            if low > high:
                raise InputError(f"The range of {name} is reversed. Write {high:g}..{low:g}.")
            if isinstance(known[name], Length) and low <= 0:
                raise InputError(f"{name} is the length of a cylinder, and must be more than zero.")

    def stated(self, linkage: Linkage, driver: Quantity) -> Range | None:
        """None if the input may take any value."""
        name = driver.name
        if name in self.held:
            return self.held[name], self.held[name]
        if name in self.free:
            return None
        limits = self.ranges.get(name) or (linkage.inputs[name].range if name in linkage.inputs else None)
        if limits is None and isinstance(driver, Length):
            raise InputError(
                f"The cylinder {name} has no range. Add range = [least, most] to it in [inputs]; "
                f"or give one (--range {name}=LEAST..MOST), hold it (--at) or lift it (--free)."
            )
        return limits


def moved_by(solver: Solver) -> dict[str, set[str]]:
    """For each input, the points that it moves while the others are held."""
    generic, plan = solver.generic, solver.reference.plan
    state = plan.start(plan.measure(generic.pose)[None])
    equations, matrix = LoopEquations.whole(state), generic.jacobian(plan.givens)
    unknowns, motions = (
        equations.locate(state, generic.pose),
        np.linalg.pinv(matrix)[:, len(matrix) - len(plan.givens) :],
    )
    motions = 1e-5 * motions / np.abs(motions).max(axis=0, initial=1e-300)
    ahead, behind = (equations.place(state, unknowns + way * motions.T)[0].spread(len(plan.givens)) for way in (1, -1))
    least = 1e-5 * tolerances.RANK * generic.linkage.size
    return {
        given.name: {p for p in generic.linkage.points if abs(ahead.points[p][i] - behind.points[p][i]) > least}
        for i, given in enumerate(plan.givens)
    }


@dataclass(frozen=True)
class InputBox:
    """The inputs that move some points, each scaled to run from 0 to 1. The other inputs are ignored."""

    solver: Solver
    columns: tuple[int, ...]
    low: Array
    """A value of every input: the low end for those in `columns`."""
    span: Array
    ignored: tuple[str, ...]
    matter: tuple[str, ...]
    """The points that must assemble: those that no ignored input could rescue."""

    @classmethod
    def of(cls, solver: Solver, points: Collection[str], limits: WorkingRanges) -> "InputBox":
        linkage, reference = solver.linkage, solver.reference
        limits.check(reference.plan.givens)
        if reference.pose is None:
            raise InputError("The mechanism never closes: its lengths fit together in no position.")
        moves, low = moved_by(solver), reference.values.copy()
        columns, spans, ignored = [], [], []
        for column, driver in enumerate(reference.plan.givens):
            if moves[driver.name].isdisjoint(points) and driver.name not in limits.held:
                ignored.append(driver.name)
                continue
            start, end = limits.stated(linkage, driver) or _whole_range(solver, column)
            if driver.is_angle and end - start == 360 and not linkage.meshes:
                # An overlap hides the seam, and a change point may need a second turn.
                end += 30 + 360 * _has_second_turn(solver, column)
            low[column] = start
            if end > start:
                columns.append(column)
                spans.append(end - start)
        matter = tuple(p for p in linkage.points if not any(p in moves[name] for name in ignored))
        return cls(solver, tuple(columns), low, np.array(spans), tuple(ignored), matter)

    @cached_property
    def drivers(self) -> tuple[Quantity, ...]:
        return tuple(self.solver.reference.plan.givens[column] for column in self.columns)

    def values(self, shares: Array) -> Array:
        values = np.tile(self.low, (len(shares), 1))
        values[:, self.columns] += shares[:, : len(self.columns)] * self.span
        return values

    def pose(self, shares: Array) -> Pose:
        """The primary assembly; NaN where the mechanism locks."""
        problem, values = self.solver.driven, self.values(shares)
        if not self.ignored or problem.plan.checked or not len(values):
            return problem.primary(values)
        pose = problem.plan.run(values, problem.route.choices(values)).ground.spread(len(values))
        pose.blank(np.isnan(sum(pose.points[name] for name in self.matter)))
        return pose

    def reached(self, shares: Array) -> Array:
        return self.solver.driven.route.reached(self.values(shares))


def _has_second_turn(solver: Solver, column: int) -> bool:
    values = np.tile(solver.reference.values, (2, 1))
    values[1, column] += 360
    poses = solver.driven.primary(values)
    return bool(poses.rows(slice(1)).distance(poses.rows(slice(1, 2)), solver.linkage.size)[0] > tolerances.SAME)


def _whole_range(solver: Solver, column: int) -> Range:
    """Wide enough that only locking, or coming round again, ends the motion."""
    linkage, driver, reference = (
        solver.linkage,
        solver.reference.plan.givens[column],
        float(solver.reference.values[column]),
    )
    if driver.is_angle and linkage.meshes:
        values = np.tile(solver.reference.values, (25, 1))
        values[:, column] += 360 * np.arange(25)
        poses = solver.driven.primary(values)
        again = np.flatnonzero(poses.distance(poses.rows(slice(1)), linkage.size) < tolerances.SAME)
        if len(again) > 1:
            return reference, reference + 360.0 * again[1]
        if poses.assembled().all():
            raise InputError(f"The motion does not repeat within 24 turns of {driver.name}. Give it a range.")
        return reference - 360.0 * np.argmin(poses.assembled()), reference + 360.0 * np.argmin(poses.assembled())
    if driver.is_angle:
        return round(reference) - 180.0, round(reference) + 180.0
    reach = 1.01 * sum(
        max(abs(a - b) for a in k.shape.values() for b in k.shape.values()) for k in linkage.links.values()
    )
    low, high = (1e-6 * linkage.size if isinstance(driver, Length) else reference - 2 * reach), reference + 2 * reach
    values = np.tile(solver.reference.values, (401, 1))
    values[:, column] = np.linspace(low, high, len(values))
    works = solver.driven.primary(values).assembled()
    if works[-1] or (works[0] and not isinstance(driver, Length)):
        raise InputError(f"Nothing stops {driver.name}, so it needs a range: --range {driver.name}=LEAST..MOST.")
    return (low, reference + reach) if isinstance(driver, Length) else (reference - reach, reference + reach)
