"""A closed outline of arcs and lines, such as a cam's profile."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array, dot, one


class Contact(NamedTuple):
    """Where something touches an outline."""

    point: Array
    centre: Array
    """The outline's centre of curvature there: the point itself at a corner, and NaN on a line."""
    normal: Array
    """The unit vector that points out of the outline there."""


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

    @property
    def length(self) -> float:
        return abs(self.sweep) * self.radius if self.sweep else abs(self.end - self.start)

    @property
    def leaving(self) -> complex:
        """Its direction at its start."""
        return cmath.rect(1, cmath.phase(self.end - self.start) - self.sweep / 2)

    @property
    def arriving(self) -> complex:
        return self.leaving * cmath.rect(1, self.sweep)

    def at(self, shares: Array) -> tuple[Array, Array]:
        """Its points at shares of its length, and their derivatives."""
        half, way = np.exp(0.5j * self.sweep * shares), self.length * self.leaving
        return self.start + way * shares * np.sinc(self.sweep * shares / math.tau) * half, way * half**2

    def _past_ends(self, direction: Array) -> Array:
        """The radians by which a ray from the arc's centre misses the arc. Negative if it meets it."""
        middle = (self.start - self.centre) * cmath.exp(0.5j * self.sweep)
        return np.asarray(np.abs(np.angle(direction / middle)) - abs(self.sweep) / 2)

    def _contact(self, point: Array, corner: Array, past_ends: Array, normal: Array) -> Contact:
        """Where two pieces run smoothly into each other, rounding must not make their join a corner."""
        centre = np.where(past_ends > tolerances.AT_LIMIT, corner, self.centre if self.sweep else np.nan)
        return Contact(np.where(past_ends <= 0, point, corner), centre, np.broadcast_to(normal, centre.shape))

    def nearest(self, point: Array) -> Contact:
        """The normal is the piece's own, on the right of its way."""
        nearer_end = np.where(np.abs(point - self.start) < np.abs(point - self.end), self.start, self.end)
        if not self.sweep:
            chord = self.end - self.start
            share = ((point - self.start) / chord).real
            normal = one(-1j * chord / abs(chord))
            return self._contact(self.start + chord * share, nearer_end, np.abs(share - 0.5) - 0.5, normal)
        ray = np.exp(1j * np.angle(point - self.centre))
        normal = ray * math.copysign(1, self.sweep)
        return self._contact(self.centre + self.radius * ray, nearer_end, self._past_ends(ray), normal)

    def furthest(self, direction: Array) -> Contact:
        further_end = np.where(dot(one(self.end - self.start), direction) > 0, self.end, self.start)
        if not self.sweep:
            return Contact(further_end, further_end, direction)
        on_arc = self.centre + self.radius * direction
        return self._contact(on_arc, further_end, self._past_ends(direction), direction)

    def subtends(self, point: Array) -> Array:
        """The angle that the piece turns through, as seen from a point."""
        angle = np.angle((self.end - point) * (self.start - point).conj())
        if not self.sweep:
            return np.asarray(angle)
        # From between the arc and its chord, the arc goes the long way round.
        behind = (np.abs(point - self.centre) < self.radius) & (angle * self.sweep < 0)
        return np.asarray(angle + behind * math.copysign(math.tau, self.sweep))

    def trace(self, step: float = math.radians(3)) -> Array:
        """Points along the piece, both ends included."""
        if not self.sweep:
            return np.array([self.start, self.end])
        turns = np.linspace(0, self.sweep, 2 + int(abs(self.sweep) / step))
        return np.asarray(self.centre + (self.start - self.centre) * np.exp(1j * turns))


def ring_through(corners: Sequence[tuple[complex, float]]) -> tuple[Piece, ...]:
    """Each corner comes with the sweep of the piece that leaves it."""
    ends = pairwise([*corners, corners[0]])
    return tuple(Piece(start, end, sweep) for (start, sweep), (end, _) in ends if start != end)


def enclosed(pieces: Sequence[Piece]) -> float:
    """The area inside a closed outline: positive if it runs anticlockwise."""
    # Twice the polygon of the chords, by the shoelace rule, and twice the segment that each arc adds to it.
    chords = sum((piece.start.conjugate() * piece.end).imag for piece in pieces)
    segments = sum(piece.radius**2 * (piece.sweep - math.sin(piece.sweep)) for piece in pieces if piece.sweep)
    return (chords + segments) / 2


def _least(contacts: Sequence[Contact], scores: Sequence[Array]) -> Contact:
    """In each configuration, the contact with the least score."""
    best = np.argmin(scores, axis=0)[None]
    return Contact(*(np.take_along_axis(np.stack(part), best, 0)[0] for part in zip(*contacts, strict=True)))


@dataclass(frozen=True)
class Outline:
    pieces: tuple[Piece, ...]

    def turned(self, rotation: complex) -> "Outline":
        return Outline(tuple(Piece(each.start * rotation, each.end * rotation, each.sweep) for each in self.pieces))

    def encloses(self, point: Array) -> Array:
        """Seen from inside, the outline turns through a whole circle, and from outside through nothing."""
        return np.asarray(np.abs(sum(piece.subtends(point) for piece in self.pieces)) > math.pi)

    def nearest(self, point: Array) -> Contact:
        """The point of the outline that is nearest to another."""
        contacts = [piece.nearest(point) for piece in self.pieces]
        found = _least(contacts, [np.abs(contact.point - point) for contact in contacts])
        outwards = found.normal * math.copysign(1, enclosed(self.pieces))
        at_corner = found.centre == found.point
        if at_corner.any():
            # A corner has no normal of its own, so it is the line to the point.
            towards = np.exp(1j * np.angle(point - found.point)) * np.where(self.encloses(point), -1, 1)
            outwards = np.where(at_corner, towards, outwards)
        return found._replace(normal=outwards)

    def furthest(self, direction: Array) -> Contact:
        """The point at which a flat face, coming from a unit direction, first touches."""
        contacts = [piece.furthest(direction) for piece in self.pieces]
        return _least(contacts, [-dot(contact.point, direction) for contact in contacts])
