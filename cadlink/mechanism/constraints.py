"""A constraint is an equation that a pose must meet. Joints are made of them, and each given is one."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.rates import Rates

Values: TypeAlias = Mapping[str, Array]
"""The values of the givens, by name."""


class Needs(NamedTuple):
    """What a constraint involves: the places of some points, and the directions of some links."""

    points: tuple[str, ...]
    links: tuple[str, ...]


@dataclass(frozen=True)
class Constraint(ABC):
    """Its residual is a length, or an angle in radians. A complex residual is two equations, in x and y.

    The derivatives are exact. They are taken along a motion of the pose, with the givens' values held.
    """

    name: str

    @property
    @abstractmethod
    def needs(self) -> Needs: ...

    @abstractmethod
    def residual(self, pose: Pose, values: Values) -> Array: ...

    @abstractmethod
    def first_derivative(self, pose: Pose, velocities: Rates) -> Array: ...

    @abstractmethod
    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array: ...

    def weight(self, size: float) -> float:
        """What makes the residual a pure number, to set beside the others of a mechanism of this size."""
        return 1 / size

    def error(self, pose: Pose, values: Values, size: float) -> Array:
        """The residual as a pure number."""
        return np.asarray(self.residual(pose, values) * self.weight(size))


class OnLine(Constraint):
    """Once all else that it needs is known, it puts the last of its points on a straight line."""

    @abstractmethod
    def line(self, pose: Pose, values: Values, through: str | None) -> tuple[Array, Array]:
        """A point of the line, and its unit direction. `through` is its known point, if it has two."""

    @property
    def line_text(self) -> str:
        """What a message calls the line."""
        return f"the line of {self.name}"


class OnArc(Constraint):
    """It puts each of its two points on a circle about the other."""

    @abstractmethod
    def radius(self, values: Values) -> Array: ...
