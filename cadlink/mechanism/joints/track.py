"""What a straight guide and a curved slot share: a pin that has a travel along a line of some link."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from cadlink.geometry.plane import Array
from cadlink.mechanism.constraints import Constraint, Needs
from cadlink.mechanism.joints.joint import Inversion
from cadlink.mechanism.pose import Pose, hidden
from cadlink.mechanism.rates import Rates, Relative


@dataclass(frozen=True)
class Track(Constraint):
    """As a constraint, it keeps `point` on its line in the link `on`."""

    point: str
    on: str

    noun: ClassVar[str] = "guide"

    @property
    def foot(self) -> str:
        """The point of `on` from which the line is measured."""
        return hidden(self.name)

    @property
    def ends(self) -> tuple[float, float] | None:
        """The least and the most travel, if the line stops."""
        return None

    @property
    def needs(self) -> Needs:
        return Needs((self.point, self.foot), (self.on,))

    @property
    def pin_from_foot(self) -> Relative:
        return Relative(self.on, self.foot, self.point)

    def rider(self, carriers: Mapping[str, Sequence[str]]) -> str:
        """The body that it bears on."""
        return next(iter(carriers[self.point]), f"pin {self.point}")

    @abstractmethod
    def inverted(self, inversion: Inversion) -> Self: ...

    @abstractmethod
    def along(self, pose: Pose) -> Array:
        """The direction of more travel, at the pin."""

    @abstractmethod
    def from_foot(self, pose: Pose, travel: Array) -> Array:
        """The vector to where the pin is at some travel."""

    @abstractmethod
    def travel(self, pose: Pose) -> Array: ...

    @abstractmethod
    def travel_velocity(self, pose: Pose, velocities: Rates) -> Array: ...

    @abstractmethod
    def travel_acceleration(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array: ...
