"""A belt, a chain or a cable round two pulleys."""

import math
from dataclasses import dataclass

import numpy as np

from cadlink.geometry.plane import Array, unit
from cadlink.mechanism.joints.gears import Mesh
from cadlink.mechanism.joints.joint import Fact, Line
from cadlink.mechanism.pose import Pose


@dataclass(frozen=True)
class Belt(Mesh):
    """It turns its pulleys as gears that need not touch. Its slack strand is taken to pull with nothing."""

    crossed: bool = False
    apart: float = 0
    is_sized: bool = True
    """False if only the ratio is known, and the radii are made up to draw it."""

    rolls = False
    line_words = "a strand of the belt"
    force_words = "pull"

    @property
    def _lean(self) -> float:
        """The radians from the line of centres to the radius at which a strand leaves the first pulley."""
        first, second = (each.radius for each in self.gears)
        return math.acos((first + (second if self.crossed else -second)) / self.apart)

    def strands(self, pose: Pose) -> list[tuple[Array, Array]]:
        """The left and then the right, each from the first pulley to the second."""
        (start, first), (end, second) = ((pose.points[each.centre], each.radius) for each in self.gears)
        rays = (unit(end - start) * np.exp(1j * side * self._lean) for side in (1, -1))
        return [(start + first * ray, end + second * (-ray if self.crossed else ray)) for ray in rays]

    @property
    def length(self) -> float:
        (first, second), lean = (each.radius for each in self.gears), self._lean
        wrapped = first * (math.pi - lean) + second * (math.pi - lean if self.crossed else lean)
        return 2 * (wrapped + self.apart * math.sin(lean))

    def touch(self, pose: Pose) -> tuple[Array, Array]:
        start, end = self.strands(pose)[0]
        return end, unit(start - end)

    def lines(self, pose: Pose) -> dict[str, list[Line]]:
        """Half of the difference between the strands' pulls is more in one, and half is less in the other."""
        left, right = self.thrust(pose)
        return {"force": [left, right._replace(force=-right.force)]}

    def thrust(self, pose: Pose) -> list[Line]:
        return [Line(end, unit(start - end) / 2, start) for start, end in self.strands(pose)]

    def unknown_at(self, pose: Pose) -> tuple[Array, tuple[str, ...], str]:
        why = f"{self.name} has teeth but no pitch, so its pull is not known."
        return np.array([not self.is_sized]), tuple(each.centre for each in self.gears), why

    def facts(self) -> list[Fact]:
        return [Fact("length", self.length)] if self.is_sized else []
