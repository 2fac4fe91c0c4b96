"""The arcs and lines on which an unknown point is known to lie."""

from dataclasses import dataclass

import numpy as np

from cadlink.construction.state import State
from cadlink.geometry.plane import Array, heading, one
from cadlink.mechanism.pairs import Slider
from cadlink.mechanism.quantities import Coordinate, Direction, Length


@dataclass(frozen=True)
class Hop:
    """The vector between two points of a frame whose direction is known, although its place is not."""

    frame: str
    via: str
    start: str
    end: str


@dataclass(frozen=True)
class Locus:
    """A locus of `point`. Shifted by `hops`, it is a locus of the point at which they end."""

    point: str
    hops: tuple[Hop, ...]

    def shift(self, state: State, base: str, anchor: Array) -> Array:
        for hop in self.hops:
            points = state.frames[hop.frame].points
            anchor = anchor + state.rotation(base, hop.frame, hop.via) * (points[hop.end] - points[hop.start])
        return anchor


@dataclass(frozen=True)
class Arc(Locus):
    centre: str
    source: str | Length
    """What holds the radius: a frame with both points in it, or a cylinder."""

    def at(self, state: State, base: str) -> tuple[Array, Array]:
        """The centre and the radius."""
        if isinstance(self.source, Length):
            radius = state.values[self.source.name]
        else:
            points = state.frames[self.source].points
            radius = np.abs(points[self.point] - points[self.centre])
        return self.shift(state, base, state.frames[base].points[self.centre]), radius


@dataclass(frozen=True)
class Line(Locus):
    through: str | None
    source: Slider | Direction | Coordinate

    def at(self, state: State, base: str) -> tuple[Array, Array]:
        """A point of the line, and its unit direction."""
        frame, source = state.frames[base], self.source
        if isinstance(source, Coordinate):
            anchor = (state.values[source.name] - source.zero) * complex(source.axis)
            return self.shift(state, base, anchor), one(1j if source.axis == 1 else 1 + 0j)
        assert self.through is not None
        if isinstance(source, Slider):
            along = source.along(frame)
        else:
            along = heading(state.values[source.name]) * (1 if self.through == source.ends[0] else -1)
        return self.shift(state, base, frame.points[self.through]), along


def crossing_angle(seen: State, base: str, point: str, first: Arc | Line, second: Arc | Line) -> Array:
    """The radians, 0 to π, between two loci's normals where they cross: for a hinge, between its two links."""
    normals = []
    for locus in (first, second):
        anchor, extent = locus.at(seen, base)
        normals.append(seen.frames[base].points[point] - anchor if isinstance(locus, Arc) else extent * 1j)
    return np.asarray(np.abs(np.angle(normals[0] * normals[1].conj())))
