"""A linkage: rigid links, the pairs between them, its inputs, and the sketch that picks its assembly."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations, product
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cadlink import tolerances
from cadlink.errors import InputError, closest_name, listing, suggest
from cadlink.geometry.crossings import Slack
from cadlink.geometry.plane import Array, one, wrap
from cadlink.mechanism.constraints import Constraint
from cadlink.mechanism.joints.cylinder import Cylinder
from cadlink.mechanism.joints.hinge import Hinge
from cadlink.mechanism.joints.joint import HigherPair, Joint, SlidingPair
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.loads import Loading, Strength
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.quantities import Angle, Coordinate, Direction, Length, Quantity, Travel
from cadlink.mechanism.readings import (
    ACCELERATION,
    VELOCITY,
    Force,
    Rate,
    Reading,
    Transmission,
    magnitudes_of,
    rates_of,
)
from cadlink.mechanism.variation import Dimension
from cadlink.words import value_text

if TYPE_CHECKING:
    from cadlink.mechanism.parts import Part

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}


@dataclass(frozen=True)
class Link:
    name: str
    points: tuple[str, ...]
    shape: Mapping[str, complex]
    """Its points and the feet of its guides, in its own axes: x runs in the direction of its angle."""
    sketched: complex | None
    """The direction of that x axis in the sketch, if the sketch shows it."""
    stated: tuple[tuple[str, str], ...] = ()
    """The pairs of points whose distance the file states."""
    hands: tuple[Mapping[str, complex], ...] = ()
    """Each shape that its points could have, the default first: more than one if the file leaves a side open."""

    @property
    def start(self) -> complex:
        """The direction from which its spin is counted."""
        return self.sketched or 1

    @property
    def extent(self) -> float:
        """The greatest distance within it."""
        return max(abs(a - b) for a in self.shape.values() for b in self.shape.values())

    def holds(self, *points: str) -> bool:
        return all(point in self.points for point in points)

    def distance(self, first: str, second: str) -> float:
        return abs(self.shape[first] - self.shape[second])


@dataclass(frozen=True)
class Input:
    quantity: Quantity
    range: tuple[float, float] | None = None
    start: float | None = None
    speed: float | None = None
    acceleration: float | None = None
    strength: Strength = field(default_factory=Strength)


@dataclass(frozen=True, eq=False)
class Linkage:
    """Points are measured from `origin`, so that a mechanism far from (0, 0) loses no precision."""

    title: str
    units: str
    parameters: Mapping[str, float]
    origin: complex
    points: tuple[str, ...]
    sketch: Mapping[str, complex]
    links: Mapping[str, Link]
    declared_joints: tuple[Joint, ...]
    """Those with an entry of their own in the file. Hinges follow from the links, and cylinders from the inputs."""
    inputs: Mapping[str, Input]
    parameter_units: Mapping[str, str | None] = field(default_factory=dict)
    """For each parameter, "deg" or the unit of length, as far as its uses show."""
    angles_from_zero: bool = False
    """Whether angles are reported in [0, 360), and not in (-180, 180]."""

    loading: Loading = field(default_factory=Loading)
    parts: "tuple[Part, ...]" = ()
    files: tuple[Path, ...] = ()
    """Those that its file names."""
    warnings: tuple[str, ...] = ()
    """From reading it."""
    dimensions: Mapping[str, Dimension] = field(default_factory=dict)
    """Those that have a tolerance."""
    play: Mapping[str, float] = field(default_factory=dict)
    """By hinge: how much wider its holes are than its pin."""

    @property
    def metres(self) -> float:
        """In its unit of length."""
        return MILLIMETRES[self.units] / 1000

    @cached_property
    def size(self) -> float:
        """The longest link or cylinder: the length to which tolerances are relative."""
        spans = [link.extent for link in self.links.values()]
        spans += [joint.extent for joint in self.declared_joints]
        for barrel, rod in (cylinder.ends for cylinder in self.cylinders):
            if barrel in self.sketch and rod in self.sketch:
                spans.append(abs(self.sketch[barrel] - self.sketch[rod]))
        # Blocks on guides have no length at all.
        return max(spans) or max(map(abs, self.sketch.values())) or 1.0

    @cached_property
    def slack(self) -> Slack:
        # Coordinates far from (0, 0) were rounded before they reached us.
        typed = 2 * sys.float_info.epsilon * abs(self.origin)
        return Slack(tolerances.TOUCH * self.size + typed, tolerances.CLOSE * self.size + typed)

    @cached_property
    def moving(self) -> tuple[Link, ...]:
        return tuple(link for link in self.links.values() if link.name != GROUND)

    @property
    def ground(self) -> Link:
        return self.links[GROUND]

    @cached_property
    def moving_points(self) -> tuple[str, ...]:
        return tuple(point for point in self.points if point not in self.ground.points)

    @cached_property
    def sliders(self) -> Mapping[str, Slider]:
        return {joint.name: joint for joint in self.declared_joints if isinstance(joint, Slider)}

    @cached_property
    def tracks(self) -> Mapping[str, Track]:
        """Whatever has a travel: the sliders, the slots, and the lines along which wheels' centres run."""
        return {each.name: each for each in self.constraints if isinstance(each, Track)}

    @cached_property
    def guides(self) -> Mapping[str, Slider]:
        """The straight ones among those."""
        return {name: each for name, each in self.tracks.items() if isinstance(each, Slider)}

    @cached_property
    def cylinders(self) -> tuple[Cylinder, ...]:
        quantities = (each.quantity for each in self.inputs.values())
        return tuple(Cylinder(each.name, each.ends) for each in quantities if isinstance(each, Length))

    @cached_property
    def carriers(self) -> Mapping[str, tuple[str, ...]]:
        """The bodies at each point: its links, the ground first, and then any blocks and ends of cylinders."""
        sliding = [joint for joint in (*self.declared_joints, *self.cylinders) if isinstance(joint, SlidingPair)]
        return {
            point: (
                *sorted(owners, key=lambda link: link != GROUND),
                *(joint.pinned[point] for joint in sliding if point in joint.pinned),
            )
            for point, owners in self.owners.items()
        }

    @cached_property
    def pins(self) -> Mapping[str, tuple[str, ...]]:
        """The hinges, and the points that a spring or a drive is pinned to, each with all that it holds."""
        spans = [(each.name, each.ends) for each in self.loading.springs if not each.is_torsional]
        spans += [
            (name, each.quantity.ends) for name, each in self.inputs.items() if isinstance(each.quantity, Direction)
        ]
        held = {
            point: (*bodies, *(name for name, ends in spans if point in ends))
            for point, bodies in self.carriers.items()
        }
        return {point: bodies for point, bodies in held.items() if len(bodies) > 1}

    def _forces(self) -> Iterator[Force]:
        units = {name: "N·m" if each.quantity.is_angle else "N" for name, each in self.inputs.items()}
        yield from (Force(f"{name}.effort", unit, "effort", name) for name, unit in units.items())
        yield from (
            Force(f"{name}.pressure", "Pa", "pressure", name) for name in units if self.inputs[name].strength.areas
        )
        yield from (Force(f"{name}.power", "W", "power", name) for name in units)
        yield from (Force(f"{point}.force", "N", "pin", point) for point in self.pins)
        for joint in self.declared_joints:
            for word in joint.reactions if isinstance(joint, HigherPair) else ():
                yield Force(f"{joint.name}.{word}", "N", "contact" if word == "force" else word, joint.name)
            if isinstance(joint, Slider):
                yield Force(f"{joint.name}.force", "N", "guide", joint.name)
            if isinstance(joint, Slider) and joint.link:
                yield Force(f"{joint.name}.moment", "N·m", "moment", joint.name)
        for spring in self.loading.springs:
            word, unit = ("torque", "N·m") if spring.is_torsional else ("force", "N")
            yield Force(f"{spring.name}.{word}", unit, "spring", spring.name)
        if self.loading.masses:
            yield from (
                Force("shaking.force", "N", "shaking", "force"),
                Force("shaking.moment", "N·m", "shaking", "moment"),
            )
        for load, effort in product(self.loading.loads, units.values() if len(units) == 1 else ()):
            own = "N" if load.point else "N·m"
            yield Force(
                f"{load.name}.advantage", "" if own == effort else f"{own} per {effort}", "advantage", load.name
            )

    def carried_by(self, body: str) -> list[str]:
        return [point for point, bodies in self.carriers.items() if body in bodies]

    @cached_property
    def hinges(self) -> Mapping[str, Hinge]:
        """The points at which bodies meet, each with the links that its pin joins."""
        return {
            point: Hinge(point, bodies[: len(self.owners[point])], bodies[len(self.owners[point]) :])
            for point, bodies in self.carriers.items()
            if len(bodies) > 1
        }

    @cached_property
    def joints(self) -> tuple[Joint, ...]:
        return (*self.hinges.values(), *self.declared_joints, *self.cylinders)

    @cached_property
    def owners(self) -> Mapping[str, tuple[str, ...]]:
        """The links that each point belongs to. A pin between two blocks or cylinders belongs to none."""
        return {p: tuple(link.name for link in self.links.values() if p in link.points) for p in self.points}

    @cached_property
    def geared(self) -> tuple[str, ...]:
        """The links whose whole turns count."""
        return tuple(dict.fromkeys(link for joint in self.declared_joints for link in joint.geared))

    def wraps(self, quantity: Quantity) -> bool:
        """Whether values a whole turn apart give the same equations. With gears, they do not."""
        return quantity.is_angle and not self.geared

    @cached_property
    def may_dwell(self) -> bool:
        return any(joint.may_dwell for joint in self.declared_joints)

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """Every equation of the mechanism itself, apart from its hinges. A pose meets those by sharing points."""
        return tuple(each for joint in self.declared_joints for each in joint.constraints)

    @cached_property
    def quantities(self) -> Mapping[str, Quantity]:
        """Everything that can be given, by name."""
        found: list[Quantity] = [each.quantity for each in self.inputs.values()]
        found += [Travel(name, slider) for name, slider in self.tracks.items() if name not in self.inputs]
        found += [Angle(f"{link.name}.angle", GROUND, link.name) for link in self.moving]
        for point in self.moving_points:
            found.append(Coordinate(f"{point}.x", point, 1, self.origin.real))
            found.append(Coordinate(f"{point}.y", point, 1j, self.origin.imag))
        return {quantity.name: quantity for quantity in found}

    @cached_property
    def rates(self) -> Mapping[str, Rate]:
        """The velocity of each quantity, and then the acceleration of each."""
        every = (rates_of(self.quantities.values(), order, self.units) for order in (VELOCITY, ACCELERATION))
        return {rate.name: rate for rates in every for rate in rates}

    @cached_property
    def _rates_by_quantity(self) -> Mapping[tuple[str, int], Rate]:
        return {(rate.quantity.name, rate.order): rate for rate in self.rates.values()}

    def rate(self, quantity: Quantity, order: int) -> Rate:
        return self._rates_by_quantity[quantity.name, order]

    @cached_property
    def readings(self) -> Mapping[str, Reading]:
        """The rates, and what is only ever a result. Of two with one name, the first keeps it."""
        every: list[Reading] = [*self.rates.values()]
        every += [each for point in self.moving_points for each in magnitudes_of(point, self.units)]
        every += [Transmission(f"{point}.transmission", "deg", point) for point in self.hinges]
        every += self._forces()
        found: dict[str, Reading] = {}
        for reading in every:
            if reading.name not in self.quantities:
                found.setdefault(reading.name, reading)
        return found

    def _names_a_length(self, name: str) -> bool:
        """As A-B, AB or crank.length does."""
        return any(
            name == f"{link.name}.length"
            or name in (a + dash + b for a, b in permutations(link.points, 2) for dash in ("-", ""))
            for link in self.links.values()
        )

    def quantity(self, name: str) -> Quantity:
        if name in self.quantities:
            return self.quantities[name]
        if name in self.readings:
            raise InputError(f'"{name}" cannot be used here. {suggest("", self.quantities)}')
        if name.rpartition(".")[0] in (GROUND, *self.ground.points):
            raise InputError(f'"{name}" is fixed in the ground. Give a quantity that moves.')
        if (link := name.removesuffix(".rotation")) != name and link in self.links:
            raise InputError(
                f'"{name}" is how far {link}.angle is from its value in the sketch. Use {link}.angle here.'
            )
        if self._names_a_length(name):
            known = f"Its parameters are {listing(self.parameters)}. " if self.parameters else ""
            raise InputError(
                f'"{name}" is a fixed length, and only a parameter can be changed. {known}'
                "To make one, give the length a name in [lengths], and that name a value in [parameters]."
            )
        meant = closest_name(name, [*self.quantities, *self.readings]) or ""
        owner = meant.rpartition(".")[0]
        alike = [each for each in (*self.quantities, *self.readings) if each.rpartition(".")[0] == owner]
        advice = suggest(name, alike if meant in self.readings and "." in name else self.quantities)
        raise InputError(f'"{name}" is not a quantity of this mechanism. {advice}')

    def point(self, name: str) -> str:
        if name not in self.points:
            raise InputError(f'"{name}" is not a point of this mechanism. {suggest(name, self.points)}')
        return name

    def moving_link(self, name: str) -> Link:
        if name == GROUND or name not in self.links:
            names = [link.name for link in self.moving]
            raise InputError(f'"{name}" is not a moving link of this mechanism. {suggest(name, names)}')
        return self.links[name]

    @cached_property
    def rough_pose(self) -> Pose:
        """The sketch as it was typed, which need not fit the lengths. NaN stands for what it leaves out."""
        missing = complex(np.nan, np.nan)
        turns = {link.name: link.sketched or missing for link in self.links.values()}
        points = {name: self.sketch.get(name, missing) for name in self.points}
        for slider in self.tracks.values():
            link = self.links[slider.on]
            first = link.points[0]
            points[slider.foot] = points[first] + turns[link.name] * (link.shape[slider.foot] - link.shape[first])
        return Pose({k: one(v) for k, v in points.items()}, {k: one(v + 0j) for k, v in turns.items()})

    def reported(self, degrees: ArrayLike) -> Array:
        """A direction, in the turn in which the user wants it."""
        signed = wrap(degrees)
        if not self.angles_from_zero:
            return signed
        # What rounding put just below zero stays at zero.
        return np.where(signed < -tolerances.HALF_TURN, signed + 360, np.maximum(signed, 0))

    def reported_range(self, low: float, high: float) -> tuple[float, float]:
        """Anticlockwise from a direction in that turn. If none is asked for, it stays as it is."""
        if not self.angles_from_zero or not np.isfinite([low, high]).all():
            return low, high
        start = 0.0 if high - low == 360 else float(self.reported(low))
        return start, start + high - low

    def unit_of(self, quantity: Quantity) -> str:
        return "deg" if quantity.is_angle else self.units

    def length_text(self, length: float) -> str:
        return value_text(length, self.units, self.size)

    def value_text(self, quantity: Quantity, value: float) -> str:
        return value_text(value, self.unit_of(quantity), self.size)
