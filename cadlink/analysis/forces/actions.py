"""Forces and couples on bodies, and their running sums. Forces are in N, and moments in N times the unit of length."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cadlink.geometry.plane import Array, cross
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose

NOTHING = np.zeros(1)


class Action(NamedTuple):
    """A force at a place, or else a couple."""

    source: str
    """What exerts it, in a word or two."""
    body: str
    """A link. Anything else rides on the pin at `point`: a block, or an end of a cylinder or a spring."""
    amount: Array
    place: Array | None = None
    point: str | None = None

    def times(self, factor: Array) -> "Action":
        return self._replace(amount=self.amount * factor)

    def opposite_on(self, body: str) -> "Action":
        return self._replace(body=body, amount=-self.amount)


def at_point(source: str, body: str, force: Array, pose: Pose, point: str) -> Action:
    return Action(source, body, force + 0j, pose.points[point], point)


def on_ends(source: str, bodies: tuple[str, ...], force: Array, pose: Pose, ends: tuple[str, str]) -> list[Action]:
    """A force on the second end of something that spans two pins, and its opposite on the first."""
    return [at_point(source, bodies[0], -force, pose, ends[0]), at_point(source, bodies[-1], force, pose, ends[1])]


def _sums() -> defaultdict[str, Array]:
    return defaultdict(lambda: NOTHING)


@dataclass
class Sums:
    linkage: Linkage
    forces: defaultdict[str, Array] = field(default_factory=_sums)
    moments: defaultdict[str, Array] = field(default_factory=_sums)
    """Of each link and each block, about the origin."""
    pins: defaultdict[str, Array] = field(default_factory=_sums)
    """What each pin has been given, and has to pass on."""
    from_pins: dict[tuple[str, str], Array] = field(default_factory=dict)
    """By point and body: the force that the pin exerts on it."""

    def copy(self) -> "Sums":
        return Sums(self.linkage, self.forces.copy(), self.moments.copy(), self.pins.copy(), dict(self.from_pins))

    def push(self, link: str, force: Array, place: Array) -> None:
        self.forces[link] = self.forces[link] + force
        self.moments[link] = self.moments[link] + cross(place, force)

    def load_pin(self, point: str, body: str, force: Array) -> None:
        """A body presses on a pin, which presses back."""
        self.pins[point] = self.pins[point] + force
        self.from_pins[point, body] = self.from_pins.get((point, body), NOTHING) - force

    def add(self, actions: Iterable[Action]) -> "Sums":
        links = self.linkage.links
        for _, body, amount, place, point in actions:
            if place is None:
                # A block cannot turn on its guide, so a couple on it goes on to that.
                guides = [each.on for each in self.linkage.sliders.values() if body not in links and each.block == body]
                for each in (body, *guides):
                    self.moments[each] = self.moments[each] + amount
            elif body in links:
                self.push(body, amount, place)
            else:
                assert point is not None
                self.load_pin(point, body, amount)
        return self
