"""The quantities that can be measured on a pose, or given to fix one."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from cadlink.geometry.plane import Array, bearing, dot, heading, one, wrap
from cadlink.mechanism.constraints import Constraint, Needs, OnArc, OnLine, Values
from cadlink.mechanism.joints.joint import Inversion
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.rates import Rates

LEVER = 0.25
"""To compare an angle with a length, take its arc at this fraction of the mechanism's size."""


@dataclass(frozen=True)
class Quantity(Constraint):
    """As a constraint, a quantity must have the value that is given under its name.

    Angles are measured and given in degrees. Their residuals and derivatives are in radians.
    """

    is_angle: ClassVar[bool] = False

    @abstractmethod
    def measure(self, pose: Pose) -> Array: ...

    def misfit(self, pose: Pose, value: Array) -> Array:
        difference = self.measure(pose) - value
        return wrap(difference) if self.is_angle else np.asarray(difference)

    def residual(self, pose: Pose, values: Values) -> Array:
        misfit = self.misfit(pose, values[self.name])
        return np.asarray(np.radians(misfit)) if self.is_angle else misfit

    def weight(self, size: float) -> float:
        return LEVER if self.is_angle else 1 / size

    def inverted(self, inversion: Inversion) -> Self:
        """The same relative meaning, with another link fixed."""
        return self


@dataclass(frozen=True)
class Angle(Quantity):
    """The angle from the x axis of link `base` to a line fixed in `link`."""

    base: str
    link: str
    line: complex = 1
    """The line's direction in the axes of `link`."""
    ends: tuple[str, str] | None = None
    """The points on that line, if it was named by them."""
    datum: complex = 1
    """For drawing it: the direction in `base` that it is measured from. `line` allows for this already."""

    is_angle = True

    @property
    def needs(self) -> Needs:
        return Needs((), (self.base, self.link))

    def measure(self, pose: Pose) -> Array:
        if self.base == GROUND and self.line == 1:
            return bearing(pose.turns[self.link])
        return bearing(pose.turns[self.link] * self.line * pose.turns[self.base].conj())

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return np.asarray(velocities.angles[self.link] - velocities.angles[self.base])

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        return self.first_derivative(pose, accelerations)

    def inverted(self, inversion: Inversion) -> Self:
        axes, names = inversion.axes, inversion.names
        return replace(
            self,
            base=names[self.base],
            link=names[self.link],
            line=self.line * axes[self.link] / axes[self.base],
            ends=None,
            datum=self.datum * axes[self.base],
        )


@dataclass(frozen=True)
class _Span(Quantity):
    """A measure of the vector z = L e^(iθ) from a point of one link to a point of another.

    Its rates come apart as z'/z = L'/L + iθ', and z''/z = (L''/L - θ'²) + i(θ'' + 2θ'L'/L).
    """

    ends: tuple[str, str]

    def _vector(self, of: Pose | Rates) -> Array:
        return np.asarray(of.points[self.ends[1]] - of.points[self.ends[0]])

    def _over_vector(self, pose: Pose, rates: Rates) -> Array:
        """z'/z or z''/z. Ends in one place have no direction, and count as not moving."""
        vector = self._vector(pose)
        return np.asarray(self._vector(rates) / np.where(vector == 0, np.inf, vector))


@dataclass(frozen=True)
class Direction(_Span, OnLine):
    """The direction from a point of one link to a point of another."""

    is_angle = True

    @property
    def needs(self) -> Needs:
        return Needs(self.ends, (GROUND,))

    def measure(self, pose: Pose) -> Array:
        return bearing(self._vector(pose))

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return self._over_vector(pose, velocities).imag

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        first = self._over_vector(pose, velocities)
        return np.asarray(self._over_vector(pose, accelerations).imag - 2 * first.real * first.imag)

    def line(self, pose: Pose, values: Values, through: str | None) -> tuple[Array, Array]:
        assert through is not None
        along = heading(values[self.name])
        return pose.points[through], along if through == self.ends[0] else -along


@dataclass(frozen=True)
class Length(_Span, OnArc):
    """The length of a cylinder, from the pin of its barrel to the pin of its rod."""

    @property
    def needs(self) -> Needs:
        return Needs(self.ends, ())

    def measure(self, pose: Pose) -> Array:
        return np.asarray(np.abs(self._vector(pose)))

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return np.asarray(self.measure(pose) * self._over_vector(pose, velocities).real)

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        omega = self._over_vector(pose, velocities).imag
        return np.asarray(self.measure(pose) * (self._over_vector(pose, accelerations).real + omega**2))

    def radius(self, values: Values) -> Array:
        return values[self.name]


@dataclass(frozen=True)
class Travel(Quantity):
    """How far a pin is along its guide or its slot."""

    slider: Track

    @property
    def needs(self) -> Needs:
        return self.slider.needs

    def measure(self, pose: Pose) -> Array:
        return self.slider.travel(pose)

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return self.slider.travel_velocity(pose, velocities)

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        return self.slider.travel_acceleration(pose, velocities, accelerations)

    def inverted(self, inversion: Inversion) -> Self:
        return replace(self, slider=self.slider.inverted(inversion))


@dataclass(frozen=True)
class Coordinate(Quantity, OnLine):
    """The x or the y of a point."""

    point: str
    axis: complex
    """1 for x, 1j for y."""
    zero: float
    """The same coordinate of the linkage's origin."""

    @property
    def needs(self) -> Needs:
        return Needs((self.point,), (GROUND,))

    def measure(self, pose: Pose) -> Array:
        point = pose.points[self.point]
        return np.asarray((point.real if self.axis == 1 else point.imag) + self.zero)

    def first_derivative(self, pose: Pose, velocities: Rates) -> Array:
        return dot(one(self.axis), velocities.points[self.point])

    def second_derivative(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        return self.first_derivative(pose, accelerations)

    def line(self, pose: Pose, values: Values, through: str | None) -> tuple[Array, Array]:
        across = 1j if self.axis == 1 else 1 + 0j
        return (values[self.name] - self.zero) * complex(self.axis), one(across)
