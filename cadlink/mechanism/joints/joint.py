"""What every kind of joint says of itself."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.mechanism.constraints import Constraint
from cadlink.mechanism.pose import Pose


@dataclass(frozen=True)
class Inversion:
    """What changes when another link is fixed."""

    names: Mapping[str, str]
    """The new name of each link."""
    axes: Mapping[str, complex]
    """For each link, by its old name, what takes its old axes to its new ones."""
    pose: Pose
    """The pose that becomes the new sketch."""


class Fact(NamedTuple):
    """A size of a joint that its user wants to be told."""

    name: str
    value: float
    is_angle: bool = False
    at: float | None = None
    """The degrees of a cam's turn at which it falls."""


class Line(NamedTuple):
    """A force, and a place on its line."""

    place: Array
    force: Array
    opposed_at: Array | None = None
    """Where its opposite acts on the other body, if that is further along the line."""


@dataclass(frozen=True)
class Joint(ABC):
    name: str

    may_dwell: ClassVar[bool] = False
    """Whether one of its links can move for a while without moving the other."""
    one_sided: ClassVar[bool] = False
    """Whether it only presses. Its equation also holds on the far side, where nobody would assemble it."""

    @property
    @abstractmethod
    def constraints(self) -> tuple[Constraint, ...]:
        """Its equations, each with its residual and exact derivatives."""

    @property
    @abstractmethod
    def freedoms_taken(self) -> int:
        """Its term in the count of mobility."""

    @abstractmethod
    def inverted(self, inversion: Inversion) -> Self: ...

    @property
    def extent(self) -> float:
        """The largest length of its own, which counts towards the mechanism's size."""
        return 0.0

    @property
    def geared(self) -> tuple[str, ...]:
        """The links whose whole turns it counts: for these, 40° and 400° differ."""
        return ()

    def facts(self) -> list[Fact]:
        return []

    def lift_rate(self, pose: Pose, ahead: float = 0) -> Array:
        """For a joint with a profile, a length that jumps where its follower's velocity does: here, or further on."""
        return np.zeros(1)

    def dwells(self, pose: Pose, size: float) -> bool:
        """Whether it is dwelling in a single pose."""
        return False


class HigherPair(Joint):
    """Two links that touch at a point, and have two freedoms against each other."""

    rolls: ClassVar[bool] = False
    """Whether they have one velocity at that point."""
    only_pushes: ClassVar[bool] = False
    line_words: ClassVar[str] = "the common normal at the contact"
    force_words: ClassVar[str] = "force"

    @abstractmethod
    def bodies(self, carriers: Mapping[str, Sequence[str]]) -> tuple[str, str]:
        """The two that touch. `carriers` has the bodies at each point."""

    @abstractmethod
    def touch(self, pose: Pose) -> tuple[Array, Array]:
        """Where they touch, and the direction in which the first can push the second."""

    @property
    def reactions(self) -> tuple[str, ...]:
        """The names of its unknown forces."""
        return ("force",)

    def lines(self, pose: Pose) -> dict[str, list[Line]]:
        """For each of those at a size of one, what the first body exerts on the second."""
        return {"force": [Line(*self.touch(pose))]}

    def thrust(self, pose: Pose) -> list[Line]:
        """What it exerts besides for each newton of its force, whichever way that acts."""
        return []

    def unknown_at(self, pose: Pose) -> tuple[Array, tuple[str, ...], str]:
        """The poses in which its force is not known, the pins whose forces are then not either, and why."""
        return np.zeros(1, bool), (), ""

    @property
    def freedoms_taken(self) -> int:
        return 1


class LowerPair(Joint):
    """Bodies with one freedom against each other. The loops of a chain run through these."""

    @property
    @abstractmethod
    def bodies(self) -> tuple[str, ...]:
        """The links that it joins. A slider's block and the two parts of a cylinder count as links."""

    @abstractmethod
    def point_on(self, body: str) -> str:
        """The point at which a loop passes through it, on one of its bodies."""

    @property
    def freedoms_taken(self) -> int:
        return 2 * (len(self.bodies) - 1)


class SlidingPair(LowerPair):
    """Its second body slides along its first, by the travel that has its name."""

    @property
    @abstractmethod
    def pinned(self) -> Mapping[str, str]:
        """The bodies that it brings with it, by the point at which each is hinged."""

    @property
    @abstractmethod
    def axis(self) -> tuple[str, complex]:
        """Its line of travel: the link or the line that this is fixed in, and its direction there."""
