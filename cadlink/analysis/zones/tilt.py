"""How far a link can turn while one point is held still."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink.analysis.zones.input_box import WorkingRanges
from cadlink.analysis.zones.inverse import Inverse
from cadlink.construction.planner import StillFreeError
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array, wrap
from cadlink.geometry.search import edge, runs
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.pose import Pose


@dataclass(frozen=True)
class TiltEnd:
    angle: float
    pose: Pose
    stop: tuple[str, float] | None
    """The input that is at the end of its range, and its value. None where the links themselves lock."""


@dataclass
class TiltSearch:
    solver: Solver
    link: str
    point: str
    place: complex
    """In the file's coordinates."""
    limits: WorkingRanges

    def __post_init__(self) -> None:
        linkage, self.forward = self.solver.linkage, self.solver.driven
        self.limits.check(self.forward.plan.givens)
        self.ranges = {driver: self.limits.stated(linkage, driver) for driver in self.forward.plan.givens}
        self.fixed = {**self.limits.held, f"{self.point}.x": self.place.real, f"{self.point}.y": self.place.imag}

    @cached_property
    def inverse(self) -> Inverse:
        try:
            problem = self.solver.problem([*self.fixed, f"{self.link}.angle"])
        except StillFreeError as error:
            raise InputError(f"{error} Hold that with --at.") from None
        if problem.fit:
            held = listing([self.point, *self.limits.held])
            raise InputError(f"With {held} held, {self.link} cannot turn: that needs a freedom to spare.")
        running = {d.name: limits for d, limits in self.ranges.items() if limits and d.name not in self.limits.held}
        return Inverse(self.forward, problem, running, self.limits.free)

    def _values(self, angles: Array) -> Array:
        return np.column_stack([*(np.full(len(angles), value) for value in self.fixed.values()), angles])

    def _holds(self, _: Array, angles: Array) -> Array:
        return self.inverse.holds(self._values(angles))

    def _end(self, angle: float) -> TiltEnd:
        # Rounding may put the very end outside.
        pose = self.inverse.poses(self._values(angle + np.array([0, 1e-11, -1e-11, 1e-8, -1e-8])))[1].rows(slice(1))
        for driver, limits in self.ranges.items():
            for limit in limits if limits and driver.name not in self.limits.held else ():
                if abs(driver.error(pose, {driver.name: np.array([limit])}, self.solver.linkage.size)[0]) < 1e-7:
                    return TiltEnd(angle, pose, (driver.name, limit))
        return TiltEnd(angle, pose, None)

    @cached_property
    def spans(self) -> list[tuple[TiltEnd, TiltEnd]]:
        """Anticlockwise, from an angle in (-180, 180]. A whole turn runs from -180 to 180."""
        angles = np.linspace(-180, 180, 1441 if self.inverse.problem.plan.followed else 36_001)
        if not (holds := self._holds(angles, angles)).any():
            raise InputError(
                f"{self.point} cannot reach ({self.place.real:g}, {self.place.imag:g}) with the inputs in their "
                f"ranges: it is out of reach at every angle of {self.link}. `zone` shows where it can go."
            )
        if holds.all():
            return [(TiltEnd(-180, self._end(-180).pose, None), TiltEnd(180, self._end(0).pose, None))]
        start = int(np.argmin(holds))
        angles, holds = angles + angles[start] + 180, np.append(np.roll(holds[:-1], -start), False)
        ends = np.array(runs(holds))
        found = edge(self._holds, ends.ravel(), angles[ends.ravel()], angles[(ends + np.array([-1, 1])).ravel()])
        spans = []
        for low, high in found.reshape(-1, 2).tolist():
            first, last, shift = self._end(low), self._end(high), float(wrap(low)) - low
            spans.append((TiltEnd(low + shift, first.pose, first.stop), TiltEnd(high + shift, last.pose, last.stop)))
        return sorted(spans, key=lambda span: span[0].angle)
