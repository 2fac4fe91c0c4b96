"""The things that a stick diagram is made of."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
import shapely

from cadlink.geometry.regions import curve, polygon


def lies_on(corners: list[complex], place: complex, within: float) -> bool:
    """On the line between two corners, or on the plate between more."""
    shape = polygon(np.array(corners)) if len(corners) > 2 else curve(np.array(corners))
    return bool(shape.distance(shapely.Point(place.real, place.imag)) <= within)


@dataclass(eq=False)
class DrawnHinge:
    place: complex
    name: str = ""
    fixed: bool = False
    named: bool = False
    """Whether the drawing gave it its name."""


@dataclass(eq=False)
class DrawnLink:
    """A link or a cylinder."""

    hinges: list[DrawnHinge]
    name: str = ""

    def __post_init__(self) -> None:
        self.corners = list(self.hinges)
        """The hinges that it was drawn through. Others may be found to lie on it."""

    @property
    def is_plate(self) -> bool:
        return len(self.corners) > 2

    @property
    def place(self) -> complex:
        return sum(hinge.place for hinge in self.corners) / len(self.corners)

    def covers(self, place: complex, within: float) -> bool:
        return lies_on([hinge.place for hinge in self.corners], place, within)


@dataclass(eq=False)
class DrawnGuide:
    pin: DrawnHinge
    on: DrawnLink | None
    """None for the ground."""
    ends: tuple[complex, complex]
    name: str = ""

    @property
    def place(self) -> complex:
        return sum(self.ends) / 2

    @property
    def angle(self) -> float:
        """In degrees. A fixed guide runs to the right, or up. One on a link runs away from its pivot or first point."""
        way = self.ends[1] - self.ends[0]
        if self.on:
            first = min(self.on.hinges, key=lambda hinge: not hinge.fixed)
            ahead = ((self.pin.place - first.place) / way).real
        else:
            ahead = way.real or way.imag
        return math.degrees(cmath.phase(way if ahead >= 0 else -way))
