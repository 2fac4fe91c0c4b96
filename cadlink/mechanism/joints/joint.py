"""What every kind of joint says of itself."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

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

    def lift_rate(self, pose: Pose, ahead: float = 0) -> Array:
        """For a joint with a profile: how fast that pushes its follower for each radian, so many radians ahead."""
        return np.zeros(1)

    def dwells(self, pose: Pose, size: float) -> bool:
        """Whether it is dwelling in a single pose."""
        return False


class HigherPair(Joint):
    """Two links that touch at a point, and have two freedoms against each other."""

    rolls: ClassVar[bool] = False
    """Whether they have one velocity at that point."""

    @abstractmethod
    def bodies(self, carriers: Mapping[str, Sequence[str]]) -> tuple[str, str]:
        """The two that touch. `carriers` has the bodies at each point."""

    @abstractmethod
    def touch(self, pose: Pose) -> tuple[Array, Array]:
        """Where they touch, and the direction in which the first can push the second."""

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
