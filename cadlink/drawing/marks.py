"""A diagram: what a sheet is to show, in the mechanism's own coordinates, before any scale is chosen."""

import cmath
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Protocol, TypeAlias

import numpy as np

from cadlink.drawing.shapes import Ring, Shape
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
    arrow: bool = False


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
class Ram:
    layer: str
    start: complex
    end: complex
    barrel: float


@dataclass(frozen=True)
class Name:
    text: str
    at: complex
    small: bool = False
    of: str | None = field(default=None, compare=False)
    """The layer of what it names, with which it is hidden."""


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
    both_drawn: bool = False
    """Whether it starts on a line of that length too."""


Mark: TypeAlias = Stroke | Sweep | Plate | Glyph | Bed | Ram | Name | Distance | Turn


def line_marks(layer: str, pieces: Sequence[Piece]) -> list[Mark]:
    """A line as true arcs, and as polylines for its straight stretches."""
    marks: list[Mark] = []
    for curved, stretch in groupby(pieces, key=lambda piece: bool(piece.sweep)):
        run = list(stretch)
        if not curved:
            marks.append(Stroke(layer, (run[0].start, *(piece.end for piece in run))))
        elif len(run) == 2 and run[0].start == run[1].end and run[0].sweep == run[1].sweep in (math.pi, -math.pi):
            marks.append(Sweep(layer, run[0].centre, run[0].radius))
        else:
            marks += [Sweep.of(layer, piece) for piece in run]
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


class Filler(Protocol):
    @property
    def quantities(self) -> Sequence[object]: ...

    def shapes(self, area: Bounds) -> list[Shape]: ...


_LAYERS_OF_PARTS = {
    "construction": ("CONSTRUCTION",),
    "other": ("LINKS-ALT", "JOINTS-ALT"),
    "dimensions": ("DIMENSIONS",),
}


@dataclass
class Diagram:
    subtitle: str = ""
    marks: list[Mark] = field(default_factory=list)
    table: list[tuple[str, ...]] = field(default_factory=list)
    """The first row is the heading."""
    procedure: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    stages: dict[Mark, int] = field(default_factory=dict)
    """For a series of steps, the sentence of the procedure at which each mark appears, counted from 0."""
    chart: Filler | None = None
    """In place of marks: something without a scale, which fills whatever area it is given."""

    def without(self, parts: Collection[str]) -> "Diagram":
        kinds = ((Distance, Turn) if "dimensions" in parts else ()) + ((Name,) if "labels" in parts else ())
        layers = {layer for part in parts for layer in _LAYERS_OF_PARTS.get(part, ())}
        marks = [m for m in self.marks if not isinstance(m, kinds) and getattr(m, "layer", None) not in layers]
        marks = [m for m in marks if not (isinstance(m, Name) and m.of in layers)]
        table, procedure = ([] if "table" in parts else self.table), ([] if "procedure" in parts else self.procedure)
        return replace(
            self, marks=marks, table=table, procedure=procedure, remarks=[] if "remarks" in parts else self.remarks
        )

    def bounds(self) -> Bounds:
        points: list[complex] = []
        for mark in self.marks:
            if isinstance(mark, Stroke):
                points += mark.points
            elif isinstance(mark, Sweep):
                points += mark.extremes()
            elif isinstance(mark, Glyph | Name):
                points.append(mark.at)
            elif isinstance(mark, Bed | Ram | Distance):
                points += [mark.start, mark.end]
        return Bounds.around(points)
