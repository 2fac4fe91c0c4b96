"""How far a link can turn while one point is held still."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.analysis.drive import Limits
from cadlink.construction.planner import StillFreeError
from cadlink.construction.solver import Problem, Solver
from cadlink.construction.state import State
from cadlink.construction.steps import CrossArcLine, CrossArcs
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array, wrap
from cadlink.geometry.search import edge, runs
from cadlink.mechanism.pose import Pose


@dataclass(frozen=True)
class End:
    angle: float
    pose: Pose
    stop: tuple[str, float] | None
    """The input that is at the end of its range, and its value. None where the links themselves lock."""


@dataclass
class Tilter:
    solver: Solver
    link: str
    point: str
    place: complex
    """In the file's coordinates."""
    limits: Limits

    def __post_init__(self) -> None:
        linkage, self.forward = self.solver.linkage, self.solver.driven
        self.limits.check(self.forward.plan.givens)
        self.ranges = {driver: self.limits.stated(linkage, driver) for driver in self.forward.plan.givens}
        self.fixed = {**self.limits.held, f"{self.point}.x": self.place.real, f"{self.point}.y": self.place.imag}

    @cached_property
    def inverse(self) -> Problem:
        try:
            problem = self.solver.problem([*self.fixed, f"{self.link}.angle"])
        except StillFreeError as error:
            raise InputError(f"{error} Hold that with --at.") from None
        if problem.fit:
            held = listing([self.point, *self.limits.held])
            raise InputError(f"With {held} held, {self.link} cannot turn: that needs a freedom to spare.")
        return problem

    def _poses(self, angles: Array) -> tuple[Array, Pose]:
        """Every pose with the link at these angles that the inputs can give, and the angle that it belongs to."""
        values = np.column_stack([*(np.full(len(angles), value) for value in self.fixed.values()), angles])
        rows, poses = self.inverse.assemblies(values, self.inverse.primary(values))
        if not len(rows):
            return rows, poses
        plan, linkage = self.forward.plan, self.solver.linkage
        inputs = np.column_stack([driver.measure(poses) for driver in plan.givens])
        allowed = np.ones(len(rows), bool)
        for column, (driver, limits) in enumerate(self.ranges.items()):
            if limits and driver.name not in self.limits.held:
                if driver.is_angle:
                    inputs[:, column] = limits[0] + (inputs[:, column] - limits[0]) % 360
                allowed &= (inputs[:, column] >= limits[0]) & (inputs[:, column] <= limits[1])
        rows, poses, inputs = rows[allowed], poses.rows(allowed), inputs[allowed]
        if not len(rows):
            return rows, poses
        if plan.followed:
            same = self.forward.primary(inputs).distance(poses, linkage.size) < 10 * tolerances.SAME
            return rows[same], poses.rows(same)
        # The inputs must drive it there on the sketch's sides. A freed cylinder has no say in that.
        seen, sides = State.seen_in(linkage, poses, plan.named(inputs)), self.forward.route.choices(inputs)
        same = np.ones(len(rows), bool)
        for step in plan.forks:
            sources = (step.first.source, step.second.source) if isinstance(step, CrossArcs | CrossArcLine) else ()
            if not any(not isinstance(source, str) and source.name in self.limits.free for source in sources):
                same &= step.lean(seen) * sides[step] >= -tolerances.CLOSE * linkage.size
        return rows[same], poses.rows(same)

    def _holds(self, _: Array, angles: Array) -> Array:
        return np.isin(np.arange(len(angles)), self._poses(angles)[0])

    def _end(self, angle: float) -> End:
        pose = self._poses(np.array([angle]))[1].rows(slice(1))
        for driver, limits in self.ranges.items():
            for limit in limits if limits and driver.name not in self.limits.held else ():
                if abs(driver.error(pose, {driver.name: np.array([limit])}, self.solver.linkage.size)[0]) < 1e-7:
                    return End(angle, pose, (driver.name, limit))
        return End(angle, pose, None)

    @cached_property
    def spans(self) -> list[tuple[End, End]]:
        """Anticlockwise, from an angle in (-180, 180]. A whole turn runs from -180 to 180."""
        for count in (720, 7200 if self.inverse.plan.followed else 72_000):
            angles = np.linspace(-180, 180, count + 1)
            if (holds := self._holds(angles, angles)).any():
                break
        else:
            raise InputError(
                f"{self.point} cannot reach ({self.place.real:g}, {self.place.imag:g}) with the inputs in their "
                f"ranges: it is out of reach at every angle of {self.link}. `zone` shows where it can go."
            )
        if holds.all():
            return [(End(-180, self._end(-180).pose, None), End(180, self._end(0).pose, None))]
        start = int(np.argmin(holds))
        angles, holds = angles + angles[start] + 180, np.append(np.roll(holds[:-1], -start), False)
        ends = np.array(runs(holds))
        found = edge(self._holds, ends.ravel(), angles[ends.ravel()], angles[(ends + np.array([-1, 1])).ravel()])
        spans = []
        for low, high in found.reshape(-1, 2).tolist():
            first, last, shift = self._end(low), self._end(high), float(wrap(low)) - low
            spans.append((End(low + shift, first.pose, first.stop), End(high + shift, last.pose, last.stop)))
        return sorted(spans, key=lambda span: span[0].angle)
