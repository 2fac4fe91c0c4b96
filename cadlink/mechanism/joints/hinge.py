"""A hinge: a pin that several links share."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.mechanism.constraints import Constraint, Needs, Values
from cadlink.mechanism.joints.joint import Inversion, LowerPair
from cadlink.mechanism.pose import Pose, hidden
from cadlink.mechanism.rates import Rates


def as_carried(name: str, link: str) -> str:
    """The name of a shared point where one link has it, which is elsewhere while the loops are open."""
    return hidden(f"{name}={link}")


@dataclass(frozen=True)
class OnPin(Constraint):
    """The hole in `link` lies on the pin `name`, which the hinge's first link carries."""

    link: str

    @property
    def needs(self) -> Needs:
        return Needs((self.name, as_carried(self.name, self.link)), ())

    def _apart(self, of: Pose | Rates) -> Array:
        return np.asarray(of.points[as_carried(self.name, self.link)] - of.points[self.name])

    def residual(self, pose: Pose, values: Values) -> Array:
        return self._apart(pose)

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return self._apart(velocities)

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        return self._apart(accelerations)


@dataclass(frozen=True)
class Hinge(LowerPair):
    """It has the name of its point."""

    links: tuple[str, ...]
    riders: tuple[str, ...] = ()
    """The blocks and the ends of cylinders on the pin. They have no place of their own, so need no equations."""

    @property
    def bodies(self) -> tuple[str, ...]:
        return self.links + self.riders

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return tuple(OnPin(self.name, link) for link in self.links[1:])

    def point_on(self, body: str) -> str:
        return self.name

    def inverted(self, inversion: Inversion) -> Self:
        return replace(self, links=tuple(inversion.names[link] for link in self.links))
