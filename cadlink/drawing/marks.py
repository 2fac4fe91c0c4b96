"""A diagram: what a sheet is to show, in the mechanism's own coordinates, before any scale is chosen."""

import cmath
import math
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from cadlink.drawing.shapes import Ring
from cadlink.geometry.outline import Piece


@dataclass(frozen=True)
class Stroke:
    layer: str
    points: tuple[complex, ...]
    closed: bool = False
    past: tuple[float, float] = (0, 0)
    """The mm on paper by which a straight line runs on beyond its ends."""
    captions: tuple[str, ...] = ()
    """Wordings of its label, the fullest first."""


@dataclass(frozen=True)
class Sweep:
    """An arc, anticlockwise from `start` in radians."""

    layer: str
    centre: complex
    radius: float
    start: float = 0
    sweep: float = math.tau
    past: float = 0
    captions: tuple[str, ...] = ()

    @classmethod
    def of(cls, layer: str, piece: Piece) -> "Sweep":
        first = piece.start if piece.sweep > 0 else piece.end
        return cls(layer, piece.centre, piece.radius, cmath.phase(first - piece.centre), abs(piece.sweep))

    def extremes(self) -> list[complex]:
        quarters = [q for k in range(4) if ((q := k * math.pi / 2) - self.start) % math.tau <= self.sweep]
        return [self.centre + cmath.rect(self.radius, a) for a in (self.start, self.start + self.sweep, *quarters)]


@dataclass(frozen=True)
class Plate:
    """A lightly hatched body. The hatching leaves room for any text on it."""

    rings: tuple[Ring, ...]
    layer: str = "HATCH"


@dataclass(frozen=True)
class Glyph:
    layer: str
    symbol: str
    at: complex
    direction: complex = 1


@dataclass(frozen=True)
class Bed:
    """The fixed surface that a block slides on, from one position of the block to another."""

    start: complex
    end: complex
    along: complex


@dataclass(frozen=True)
class Cylinder:
    layer: str
    start: complex
    end: complex
    barrel: float


@dataclass(frozen=True)
class Name:
    text: str
    at: complex
    small: bool = False


@dataclass(frozen=True)
class Distance:
    start: complex
    end: complex
    prefix: str = ""
    needed: bool = True
    """If not, the dimension is left out where it would clutter."""


@dataclass(frozen=True)
class Turn:
    """The angle from the direction `start`, in radians. A negative sweep is clockwise."""

    corner: complex
    start: float
    sweep: float
    arm: float
    """The length of the line that it ends on."""
    prefix: str = ""
    needed: bool = True


Mark: TypeAlias = Stroke | Sweep | Plate | Glyph | Bed | Cylinder | Name | Distance | Turn


def ring_marks(layer: str, ring: Ring) -> list[Mark]:
    """An outline as true arcs, and as polylines for its straight stretches."""
    if not any(sweep for _, sweep in ring):
        return [Stroke(layer, tuple(corner for corner, _ in ring), closed=True)]
    marks: list[Mark] = []
    for (start, sweep), (end, _) in zip(ring, ring[1:] + ring[:1], strict=True):
        if sweep:
            marks.append(Sweep.of(layer, Piece(start, end, sweep)))
        elif marks and isinstance(last := marks[-1], Stroke):
            marks[-1] = Stroke(layer, (*last.points, end))
        else:
            marks.append(Stroke(layer, (start, end)))
    return marks


@dataclass(frozen=True)
class Bounds:
    low: complex
    high: complex

    @classmethod
    def around(cls, points: list[complex]) -> "Bounds":
        array = np.array(points or [0j], complex)
        return cls(complex(array.real.min(), array.imag.min()), complex(array.real.max(), array.imag.max()))

    @property
    def size(self) -> complex:
        return self.high - self.low

    @property
    def middle(self) -> complex:
        return (self.low + self.high) / 2

    def inset(self, margin: float) -> "Bounds":
        return Bounds(self.low + margin * (1 + 1j), self.high - margin * (1 + 1j))

    def holds(self, points: np.ndarray) -> np.ndarray:
        inside = (points.real >= self.low.real) & (points.real <= self.high.real)
        return np.asarray(inside & (points.imag >= self.low.imag) & (points.imag <= self.high.imag))


@dataclass
class Diagram:
    subtitle: str = ""
    marks: list[Mark] = field(default_factory=list)
    table: list[tuple[str, ...]] = field(default_factory=list)
    """The first row is the heading."""
    procedure: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def bounds(self) -> Bounds:
        points: list[complex] = []
        for mark in self.marks:
            if isinstance(mark, Stroke):
                points += mark.points
            elif isinstance(mark, Sweep):
                points += mark.extremes()
            elif isinstance(mark, Glyph | Name):
                points.append(mark.at)
            elif isinstance(mark, Bed | Cylinder | Distance):
                points += [mark.start, mark.end]
        return Bounds.around(points)
