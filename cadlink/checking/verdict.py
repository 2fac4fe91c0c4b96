"""What a check finds."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cadlink.construction.loci import crossing_angle
from cadlink.construction.plan import Plan
from cadlink.construction.state import State
from cadlink.construction.steps import CrossArcLine, CrossArcs, CrossLines, Tangent
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose, is_hidden
from cadlink.mechanism.quantities import Quantity

PAPER_ACCURACY = 0.5
"""In mm on paper."""
ANGLE_ACCURACY = 0.5
"""In degrees."""
_PENCIL = 0.125
"""How well, in mm on paper, a careful hand swings an arc."""


class Accuracy(NamedTuple):
    length: float
    angle: float
    zoom: float
    """The mm on paper for one unit of the mechanism."""
    scale: float
    drawing_scale: float | None = None
    """If it is prescribed: a drawing's units for one of the mechanism's."""
    drawing_turn: float | None = None
    """If it is prescribed: the degrees by which a drawing is turned."""

    def of(self, quantity: Quantity) -> float:
        return self.angle if quantity.is_angle else self.length


@dataclass(frozen=True)
class ExactAssemblies:
    """The assemblies of one configuration, the primary first if there is one."""

    plan: Plan
    values: Array
    poses: Pose
    primary: Array

    def allowed(self, assembly: str) -> Array:
        if assembly not in ("any", "primary", "other"):
            raise InputError(f'The assembly is "{assembly}", but must be "any", "primary" or "other".')
        allowed = np.ones(len(self.primary), bool) if assembly == "any" else self.primary == (assembly == "primary")
        if not allowed.any():
            raise InputError(f'This configuration has no "{assembly}" assembly to check against.')
        return allowed

    def pose(self, index: int) -> Pose:
        return self.poses.rows(slice(index, index + 1))

    def name(self, index: int) -> str:
        if self.primary[index]:
            return "primary"
        return "other" if len(self.primary) == 2 else f"other ({index + 1} of {len(self.primary)})"


@dataclass(frozen=True)
class Finding:
    """One thing that was checked. `found` and `error` are None if it is not there."""

    kind: str
    name: str
    found: float | list[float] | None
    exact: float | list[float]
    error: float | None
    passed: bool
    cause: str | None = None


@dataclass
class Verdict:
    assembly: int
    findings: list[Finding]
    warnings: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return bool(self.findings) and all(finding.passed for finding in self.findings)


def flat_crossings(candidates: ExactAssemblies, index: int, accuracy: Accuracy) -> list[str]:
    """Where a pencil's width, spread along two loci that nearly touch, is more than the tolerance."""
    plan, pose = candidates.plan, candidates.pose(index)
    seen = State.seen_in(plan.linkage, pose, plan.named(candidates.values[None]))
    warnings = []
    for step in plan.steps:
        if isinstance(step, CrossArcs | CrossArcLine | CrossLines):
            sine = math.sin(crossing_angle(seen, step.base, step.point, step.first, step.second)[0])
        elif isinstance(step, Tangent):
            sine = abs(step.lean(seen)[0] / np.abs(pose.points[step.point] - pose.points[step.pivot])[0])
        else:
            continue
        if sine < 0.5 and _PENCIL / accuracy.zoom > accuracy.length * sine and not is_hidden(step.point):
            warnings.append(
                f"The loci at {step.point} cross at only {math.degrees(math.asin(sine)):.1f}°, so even a careful "
                "drawing may miss the tolerance there. Draw larger, or allow more."
            )
    return warnings
