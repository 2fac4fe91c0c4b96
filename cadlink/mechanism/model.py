"""A linkage: rigid links, the pairs between them, its inputs, and the sketch that picks its assembly."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError, suggest
from cadlink.geometry.crossings import Slack
from cadlink.geometry.plane import one
from cadlink.mechanism.pairs import Cam, Constraint, Mesh, NoTurning, Slider
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.quantities import Angle, Coordinate, Length, Quantity, Travel
from cadlink.words import decimals_for, plain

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

    @property
    def start(self) -> complex:
        """The direction from which its spin is counted."""
        return self.sketched or 1


@dataclass(frozen=True)
class Input:
    quantity: Quantity
    range: tuple[float, float] | None = None
    start: float | None = None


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
    sliders: Mapping[str, Slider]
    meshes: tuple[Mesh, ...]
    cams: tuple[Cam, ...]
    inputs: Mapping[str, Input]

    @cached_property
    def size(self) -> float:
        """The longest link or cylinder: the length to which tolerances are relative."""
        spans = [abs(a - b) for link in self.links.values() for a in link.shape.values() for b in link.shape.values()]
        spans += [wheel.radius for mesh in self.meshes for wheel in mesh.wheels]
        spans += [abs(piece.start) for cam in self.cams for piece in cam.profile.pieces]
        spans += [
            abs(self.sketch[a] - self.sketch[b])
            for a, b in (cylinder.ends for cylinder in self.cylinders)
            if a in self.sketch and b in self.sketch
        ]
        return max(spans) or max(map(abs, self.sketch.values())) or 1.0

    @cached_property
    def slack(self) -> Slack:
        # Coordinates far from (0, 0) were rounded before they reached us.
        typed = 2 * sys.float_info.epsilon * abs(self.origin)
        return Slack(tolerances.TOUCH * self.size + typed, tolerances.CLOSE * self.size + typed)

    @cached_property
    def moving(self) -> tuple[Link, ...]:
        return tuple(link for link in self.links.values() if link.name != GROUND)

    @cached_property
    def cylinders(self) -> tuple[Length, ...]:
        return tuple(each.quantity for each in self.inputs.values() if isinstance(each.quantity, Length))

    @cached_property
    def owners(self) -> Mapping[str, tuple[str, ...]]:
        """The links that each point belongs to. A pin between two blocks or cylinders belongs to none."""
        return {p: tuple(link.name for link in self.links.values() if p in link.points) for p in self.points}

    @cached_property
    def geared(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(link for mesh in self.meshes for link, _ in mesh.radii))

    @cached_property
    def conditions(self) -> tuple[Constraint, ...]:
        """Every equation of the mechanism itself, apart from its hinges."""
        ties = [NoTurning(s.name, s.on, s.link, s.twist) for s in self.sliders.values() if s.link]
        return (*self.sliders.values(), *ties, *self.meshes, *self.cams)

    @cached_property
    def quantities(self) -> Mapping[str, Quantity]:
        """Everything that can be given, by name."""
        found: list[Quantity] = [each.quantity for each in self.inputs.values()]
        found += [Travel(name, slider) for name, slider in self.sliders.items() if name not in self.inputs]
        found += [Angle(f"{link.name}.angle", GROUND, link.name) for link in self.moving]
        for point in self.points:
            if GROUND not in self.owners[point]:
                found.append(Coordinate(f"{point}.x", point, 1, self.origin.real))
                found.append(Coordinate(f"{point}.y", point, 1j, self.origin.imag))
        return {quantity.name: quantity for quantity in found}

    def quantity(self, name: str) -> Quantity:
        if name in self.quantities:
            return self.quantities[name]
        if name.rpartition(".")[0] in (GROUND, *self.links[GROUND].points):
            raise InputError(f'"{name}" is fixed in the ground. Give a quantity that moves.')
        raise InputError(f'"{name}" is not a quantity of this mechanism. {suggest(name, self.quantities)}')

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
        for slider in self.sliders.values():
            link = self.links[slider.on]
            first = link.points[0]
            points[slider.foot] = points[first] + turns[link.name] * (link.shape[slider.foot] - link.shape[first])
        return Pose({k: one(v) for k, v in points.items()}, {k: one(complex(v)) for k, v in turns.items()})

    def length_text(self, length: float) -> str:
        return f"{plain(length, decimals_for(self.size, 5))} {self.units}"

    def value_text(self, quantity: Quantity, value: float) -> str:
        return f"{plain(value, 2)}°" if quantity.is_angle else self.length_text(value)
