"""How fast a pose changes, and how a point moves as a turning link sees it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cadlink.geometry.plane import Array, one
from cadlink.mechanism.pose import Pose, pick


@dataclass
class Rates:
    """The first derivatives of a pose, or its second: of each point, and of each link's angle in radians."""

    points: dict[str, Array]
    angles: dict[str, Array]
    quantities: dict[str, Array] = field(default_factory=dict)
    """In a solution, those of the sliders and the inputs."""

    def parts(self) -> tuple[dict[str, Array], ...]:
        return self.points, self.angles, self.quantities

    def map(self, change: Callable[[Array], Array]) -> "Rates":
        return Rates(*({name: change(array) for name, array in part.items()} for part in self.parts()))

    def take(self, rows: Array | slice) -> "Rates":
        return self.map(lambda array: pick(array, rows))

    def largest(self, size: float) -> Array:
        """Of any link in radians, or of any point as a fraction of `size`."""
        every = [*(np.abs(each) / size for each in self.points.values()), *map(np.abs, self.angles.values())]
        return np.asarray(np.max(np.broadcast_arrays(*every), axis=0))

    @classmethod
    def at_rest(cls, pose: Pose) -> "Rates":
        return cls(dict.fromkeys(pose.points, one(0j)), dict.fromkeys(pose.turns, np.zeros(1)))


@dataclass(frozen=True)
class Relative:
    """The vector from `origin`, a point of `link`, to another point, in the axes of that link."""

    link: str
    origin: str
    point: str

    def _between(self, of: Pose | Rates) -> Array:
        return np.asarray(of.points[self.point] - of.points[self.origin])

    def position(self, pose: Pose) -> Array:
        return np.asarray(self._between(pose) * pose.turns[self.link].conj())

    def velocity(self, pose: Pose, velocities: Rates) -> Array:
        carried = 1j * velocities.angles[self.link] * self._between(pose)
        return np.asarray((self._between(velocities) - carried) * pose.turns[self.link].conj())

    def acceleration(self, pose: Pose, velocities: Rates, accelerations: Rates) -> Array:
        """The point's own, less that of the link under it, and less the Coriolis part."""
        omega, alpha = velocities.angles[self.link], accelerations.angles[self.link]
        own = self._between(accelerations) * pose.turns[self.link].conj()
        carried = (1j * alpha - omega**2) * self.position(pose)
        coriolis = 2j * omega * self.velocity(pose, velocities)
        return np.asarray(own - carried - coriolis)
