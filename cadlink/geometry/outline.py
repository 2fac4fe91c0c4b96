"""A closed outline of arcs and lines, such as a cam's profile."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from cadlink.geometry.plane import Array


@dataclass(frozen=True)
class Piece:
    """An arc that turns anticlockwise by `sweep` radians, or a line if that is zero."""

    start: complex
    end: complex
    sweep: float

    @property
    def centre(self) -> complex:
        return (self.start + self.end) / 2 + 0.5j * (self.end - self.start) / math.tan(self.sweep / 2)

    @property
    def radius(self) -> float:
        return abs(self.start - self.centre)

    def spans(self, direction: Array) -> Array:
        """Whether the ray from the arc's centre in this direction meets the arc."""
        middle = (self.start - self.centre) * cmath.exp(0.5j * self.sweep)
        return np.asarray(np.abs(np.angle(direction / middle)) <= abs(self.sweep) / 2)

    def nearest(self, point: Array) -> Array:
        if not self.sweep:
            chord = self.end - self.start
            return np.asarray(self.start + chord * np.clip(((point - self.start) / chord).real, 0, 1))
        ray = point - self.centre
        ends = np.where(np.abs(point - self.start) < np.abs(point - self.end), self.start, self.end)
        return np.where(self.spans(ray), self.centre + self.radius * np.exp(1j * np.angle(ray)), ends)

    def furthest(self, direction: Array) -> Array:
        ends = np.where(((self.end - self.start) * direction.conj()).real > 0, self.end, self.start)
        if not self.sweep:
            return ends
        return np.where(self.spans(direction), self.centre + self.radius * direction, ends)

    def subtends(self, point: Array) -> Array:
        """The angle that the piece turns through, as seen from a point."""
        angle = np.angle((self.end - point) * (self.start - point).conj())
        if not self.sweep:
            return np.asarray(angle)
        behind = (np.abs(point - self.centre) < self.radius) & (angle * self.sweep < 0)
        return np.asarray(angle + behind * math.copysign(math.tau, self.sweep))

    def trace(self, step: float = math.radians(3)) -> Array:
        """Points along the piece, both ends included."""
        if not self.sweep:
            return np.array([self.start, self.end])
        turns = np.linspace(0, self.sweep, 2 + int(abs(self.sweep) / step))
        return np.asarray(self.centre + (self.start - self.centre) * np.exp(1j * turns))


@dataclass(frozen=True)
class Outline:
    pieces: tuple[Piece, ...]

    def nearest(self, point: Array) -> Array:
        """The point of the outline that is nearest to another."""
        candidates = np.stack([piece.nearest(point) for piece in self.pieces])
        return np.asarray(np.take_along_axis(candidates, np.argmin(np.abs(candidates - point), axis=0)[None], 0)[0])

    def clearance(self, point: Array) -> Array:
        """The distance from the outline: negative inside it."""
        inside = np.abs(sum(piece.subtends(point) for piece in self.pieces)) > math.pi
        return np.asarray(np.abs(self.nearest(point) - point) * np.where(inside, -1, 1))

    def furthest(self, direction: Array) -> Array:
        """The point at which a flat face, coming from a unit direction, first touches."""
        candidates = np.stack([piece.furthest(direction) for piece in self.pieces])
        best = np.argmax((candidates * direction.conj()).real, axis=0)
        return np.asarray(np.take_along_axis(candidates, best[None], 0)[0])
