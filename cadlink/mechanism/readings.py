"""What can be read off a solution besides its positions, each under a name such as theta2.omega or P.a."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from cadlink.mechanism.quantities import Coordinate, Quantity

VELOCITY, ACCELERATION = 1, 2
"""The orders of a rate."""


def rate_unit(length_or_rad: str, order: int) -> str:
    return f"{length_or_rad}/s" if order == VELOCITY else f"{length_or_rad}/s²"


@dataclass(frozen=True)
class Reading:
    name: str
    unit: str


@dataclass(frozen=True)
class Rate(Reading):
    """The velocity or the acceleration of a quantity. It is the only kind of reading that can be given."""

    quantity: Quantity
    order: int


@dataclass(frozen=True)
class Magnitude(Reading):
    """The size of a point's velocity or acceleration."""

    point: str
    order: int


@dataclass(frozen=True)
class Transmission(Reading):
    """The transmission angle at a hinge."""

    point: str


@dataclass(frozen=True)
class Force(Reading):
    """An effort, a reaction, or something that follows from those, in SI units."""

    kind: str
    subject: str


def _rate_name(quantity: Quantity, order: int, taken: Iterable[str]) -> str:
    letter = "v" if order == VELOCITY else "a"
    if isinstance(quantity, Coordinate):
        return f"{quantity.point}.{letter}{quantity.name[-1]}"
    if not quantity.is_angle:
        return f"{quantity.name}.{letter}"
    greek = "omega" if order == VELOCITY else "alpha"
    short = f"{quantity.name.removesuffix('.angle')}.{greek}"
    # An input may have its link's name, and measure another angle.
    return f"{quantity.name}.{greek}" if short in taken else short


def rates_of(quantities: Iterable[Quantity], order: int, units: str) -> Iterator[Rate]:
    taken: set[str] = set()
    for quantity in quantities:
        taken.add(name := _rate_name(quantity, order, taken))
        yield Rate(name, rate_unit("rad" if quantity.is_angle else units, order), quantity, order)


def magnitudes_of(point: str, units: str) -> Iterator[Magnitude]:
    yield Magnitude(f"{point}.v", rate_unit(units, VELOCITY), point, VELOCITY)
    yield Magnitude(f"{point}.a", rate_unit(units, ACCELERATION), point, ACCELERATION)
