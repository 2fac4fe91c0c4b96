"""What a check finds."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cadlink.construction.plan import Plan
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose, is_hidden
from cadlink.mechanism.quantities import Quantity

PAPER_ACCURACY = 0.5
"""In mm on paper."""

ANGLE_ACCURACY = 0.5
"""In degrees."""

RELATIVE_ACCURACY = 0.02
"""Of a rate, as a share of it."""

_PENCIL = 0.125
"""How well, in mm on paper, a careful hand swings an arc."""

_CLEAR_CROSSING = math.sin(math.radians(30))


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

    insists_on_angle: bool = False
    """Whether the tolerance of angles was stated, and so holds even for a short link."""

    relative: float = RELATIVE_ACCURACY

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
        options = {"any": np.ones(len(self.primary), bool), "primary": self.primary, "other": ~self.primary}
        if assembly not in options:
            raise InputError(f'The assembly is "{assembly}", but must be "any", "primary" or "other".')
        if not options[assembly].any():
            raise InputError(f'This configuration has no "{assembly}" assembly to check against.')
        return options[assembly]

    def name(self, index: int) -> str:
        if self.primary[index]:
            return "primary"
        return "other" if len(self.primary) == 2 else f"other ({index + 1} of {len(self.primary)})"


@dataclass(frozen=True)
class Finding:
    """One thing that was checked, of the kind "answer", "hinge", "length" or "angle".

    `found` and `error` are None if it is not there. A hinge's values are [x, y], and its error is a distance.
    """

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
    flat_crossings: list[str]
    """Warnings about the problem, whoever works it."""
    doubts: list[str] = field(default_factory=list)
    """Warnings about this piece of work."""

    @property
    def passed(self) -> bool:
        return bool(self.findings) and all(finding.passed for finding in self.findings)


def flat_crossings(exact: ExactAssemblies, index: int, accuracy: Accuracy) -> list[str]:
    """Where a pencil's width, spread along two loci that nearly touch, is more than the tolerance."""
    seen = exact.plan.seen_in(exact.poses.row(index), exact.values[None])
    warnings = []
    for step in exact.plan.intersections:
        sine = math.sin(step.crossing_angle(seen)[0])
        spreads_too_far = _PENCIL / accuracy.zoom > accuracy.length * sine
        if sine < _CLEAR_CROSSING and spreads_too_far and not is_hidden(step.point):
            warnings.append(
                f"The loci at {step.point} cross at only {math.degrees(math.asin(sine)):.1f}°, so even a careful "
                "drawing may miss the tolerance there. Draw larger, or allow more."
            )
    return warnings
