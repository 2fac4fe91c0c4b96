"""The arcs and lines on which an unknown point is known to lie."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from cadlink.construction.state import State
from cadlink.geometry.plane import Array
from cadlink.mechanism.constraints import Constraint, Needs, OnArc, OnLine


@dataclass(frozen=True)
class Hop:
    """The vector between two points of a tracing whose direction is known, although its place is not."""

    tracing: str
    via: str
    start: str
    end: str


@dataclass(frozen=True)
class Locus(ABC):
    """A locus of `point`. Shifted by `hops`, it is a locus of the point at which they end."""

    point: str
    hops: tuple[Hop, ...]

    @property
    @abstractmethod
    def constraint(self) -> Constraint | None:
        """The equation that it draws. None if it only draws a distance within a rigid tracing."""

    @property
    @abstractmethod
    def drawn_from(self) -> Needs:
        """The points and the directions that must be known to draw it, unshifted."""

    @abstractmethod
    def normal(self, state: State, base: str, place: Array) -> Array:
        """A vector square to it, at a place on it."""

    @abstractmethod
    def point_at(self, state: State, base: str, parameter: Array) -> Array:
        """Each of its points, as the parameter runs from -π to π."""

    def shift(self, state: State, base: str, anchor: Array) -> Array:
        for hop in self.hops:
            points = state.tracings[hop.tracing].points
            anchor = anchor + state.rotation(base, hop.tracing, hop.via) * (points[hop.end] - points[hop.start])
        return anchor


@dataclass(frozen=True)
class Arc(Locus):
    centre: str
    source: str | OnArc
    """What holds the radius: a tracing with both points on it, or a constraint such as a cylinder's length."""

    @property
    def constraint(self) -> Constraint | None:
        return None if isinstance(self.source, str) else self.source

    @property
    def drawn_from(self) -> Needs:
        return Needs((self.centre,), ())

    def at(self, state: State, base: str) -> tuple[Array, Array]:
        """The centre and the radius."""
        if isinstance(self.source, str):
            radius = state.span(self.source, self.centre, self.point).length
        else:
            radius = self.source.radius(state.values)
        return self.shift(state, base, state.tracings[base].points[self.centre]), radius

    def normal(self, state: State, base: str, place: Array) -> Array:
        return np.asarray(place - self.at(state, base)[0])

    def point_at(self, state: State, base: str, parameter: Array) -> Array:
        centre, radius = self.at(state, base)
        return np.asarray(centre + radius * np.exp(1j * parameter))


@dataclass(frozen=True)
class Line(Locus):
    through: str | None
    source: OnLine

    @property
    def constraint(self) -> Constraint:
        return self.source

    @property
    def drawn_from(self) -> Needs:
        return Needs((self.through,) if self.through else (), self.source.needs.links)

    def at(self, state: State, base: str) -> tuple[Array, Array]:
        """A point of the line, and its unit direction."""
        anchor, along = self.source.line(state.tracings[base], state.values, self.through)
        return self.shift(state, base, anchor), along

    def normal(self, state: State, base: str, place: Array) -> Array:
        return np.asarray(1j * self.at(state, base)[1])

    def point_at(self, state: State, base: str, parameter: Array) -> Array:
        anchor, along = self.at(state, base)
        return np.asarray(anchor + along * (np.tan(parameter / 2) * state.linkage.size))
