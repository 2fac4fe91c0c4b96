"""How far a link can turn while one point is held still."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.analysis.zones.inverse import Inverse
from cadlink.construction.planner import StillFreeError
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array
from cadlink.kinematics.ranges import WorkingRanges
from cadlink.kinematics.scan import Scan, varied
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.pose import Pose

_SAMPLES, _SAMPLES_WITH_A_GROUP = 36_000, 1440

_BESIDE_THE_END = np.array([0, 1e-11, -1e-11, 1e-8, -1e-8])
"""In degrees. Rounding may put the very end outside its range, so the first of these that is inside is used."""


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
    working: WorkingRanges

    def __post_init__(self) -> None:
        self.forward, held = self.solver.forward, self.working.held
        drivers = self.forward.plan.givens
        self.working.check(drivers)
        ranges = {each.name: self.working.required(self.solver.linkage, each) for each in drivers}
        self._ranges = {name: ends for name, ends in ranges.items() if ends and name not in held}
        self._fixed = {**held, f"{self.point}.x": self.place.real, f"{self.point}.y": self.place.imag}
        self._values = np.array([*self._fixed.values(), 0.0])
        """The last given is the link's angle."""

    @cached_property
    def _inverse(self) -> Inverse:
        try:
            problem = self.solver.problem([*self._fixed, f"{self.link}.angle"])
        except StillFreeError as error:
            raise InputError(f"{error} Hold that with --at.") from None
        if problem.fit:
            held = listing([self.point, *self.working.held])
            raise InputError(f"With {held} held, {self.link} cannot turn: that needs a freedom to spare.")
        return Inverse(self.forward, problem, self._ranges, self.working.free)

    def _pose_at(self, angles: Array) -> Pose:
        return self._inverse.poses(varied(self._values, -1, angles))[1].row(0)

    def _end(self, angle: float) -> TiltEnd:
        linkage, pose = self.solver.linkage, self._pose_at(angle + _BESIDE_THE_END)
        for name, ends in self._ranges.items():
            for end in ends:
                error = linkage.quantities[name].error(pose, {name: np.array([end])}, linkage.size)
                if abs(error[0]) < tolerances.CONSISTENT:
                    return TiltEnd(angle, pose, (name, end))
        return TiltEnd(angle, pose, None)

    @cached_property
    def spans(self) -> list[tuple[TiltEnd, TiltEnd]]:
        """Anticlockwise, from an angle in the turn that is reported. A whole turn is the whole of that."""
        linkage = self.solver.linkage
        count = _SAMPLES_WITH_A_GROUP if self._inverse.problem.plan.followed else _SAMPLES
        scan = Scan(self._inverse.holds, self._values, -1, np.linspace(-180, 180, count + 1))
        if not scan.working.any():
            raise InputError(
                f"{self.point} cannot reach ({self.place.real:g}, {self.place.imag:g}) with the inputs in their "
                f"ranges: it is out of reach at every angle of {self.link}. `zone` shows where it can go."
            )
        if scan.working.all():
            # The two ends are one pose, so the second is shown half a turn on.
            low, high = linkage.reported_range(-180, 180)
            return [(TiltEnd(low, self._end(low).pose, None), TiltEnd(high, self._end(low + 180).pose, None))]
        spans = []
        for low, high in scan.ranges_round():
            shift = float(linkage.reported(low)) - low
            spans.append((replace(self._end(low), angle=low + shift), replace(self._end(high), angle=high + shift)))
        return sorted(spans, key=lambda span: span[0].angle)
