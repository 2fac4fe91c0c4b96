"""Marks: what a sheet is to show, in the mechanism's own coordinates, before any scale is chosen."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from cadlink.drawing.lettering import typeset
from cadlink.drawing.shapes import Ring
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, vertices
from cadlink.geometry.search import runs
from cadlink.mechanism.parts import Part

CONSTRUCTION = "CONSTRUCTION"

PAST = 9.0
"""The mm on paper that a locus runs on beyond an intersection."""

_SMOOTHING = 2e-4
"""A sampled curve is thinned to within this share of its longest allowed chord."""


class Subject(NamedTuple):
    """The part of a mechanism that a mark shows."""

    kind: Literal["point", "link", "joint"]
    name: str


def of_point(name: str) -> Subject:
    return Subject("point", name)


def of_link(name: str) -> Subject:
    return Subject("link", name)


def of_joint(name: str) -> Subject:
    return Subject("joint", name)


@dataclass(frozen=True)
class _Mark:
    shows: Subject | None = field(default=None, compare=False, kw_only=True)
    """Two marks that look the same are drawn once, whatever each shows."""


@dataclass(frozen=True)
class Stroke(_Mark):
    layer: str
    points: tuple[complex, ...]
    closed: bool = False
    past: tuple[float, float] = (0, 0)
    """The mm on paper by which a straight line runs on beyond its ends."""
    captions: tuple[str, ...] = ()
    """Wordings of its label, the fullest first."""
    arrow: bool = False
    sweeps: tuple[float, ...] = ()
    """For a curve that is to be cut: the radians of the arc from each point to the next."""

    def extremes(self) -> Sequence[complex]:
        return self.points


@dataclass(frozen=True)
class Sweep(_Mark):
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

    def extremes(self) -> Sequence[complex]:
        quarters = [k * math.pi / 2 for k in range(4)]
        passed = [angle for angle in quarters if (angle - self.start) % math.tau <= self.sweep]
        return [self.centre + cmath.rect(self.radius, a) for a in (self.start, self.start + self.sweep, *passed)]


@dataclass(frozen=True)
class Plate(_Mark):
    """A lightly hatched body. The hatching leaves room for any text on it."""

    rings: tuple[Ring, ...]
    layer: str = "HATCH"

    def extremes(self) -> Sequence[complex]:
        """None of its own: its outline is another mark."""
        return ()


@dataclass(frozen=True)
class Glyph(_Mark):
    layer: str
    symbol: str
    at: complex
    direction: complex = 1

    def extremes(self) -> Sequence[complex]:
        return (self.at,)


@dataclass(frozen=True)
class Placed(_Mark):
    """A part in one pose."""

    layer: str
    part: Part
    at: complex
    turn: complex

    def extremes(self) -> Sequence[complex]:
        return list((self.at + self.turn * self.part.hull).tolist())


@dataclass(frozen=True)
class Bed(_Mark):
    """The fixed surface that a block slides on, from one position of the block to another."""

    start: complex
    end: complex
    along: complex
    layer: str = "GROUND"
    under_a_block: bool = True
    """If not, its ends are on the surface itself."""

    def extremes(self) -> Sequence[complex]:
        return self.start, self.end


@dataclass(frozen=True)
class Ram(_Mark):
    """A cylinder with its rod."""

    layer: str
    start: complex
    end: complex
    barrel: float

    def extremes(self) -> Sequence[complex]:
        return self.start, self.end


@dataclass(frozen=True)
class Name(_Mark):
    text: str
    at: complex
    small: bool = False
    hidden_with: str | None = field(default=None, compare=False)
    """The layer of what it names, if that can be hidden."""
    optional: bool = False
    """If so, it is left out where it would need a leader."""
    layer: str = "LABELS"
    side: complex = 0
    """For one of a regular row, which always stands in this direction from its place."""

    @classmethod
    def of(cls, point: str, at: complex, position: int | None = None, small: bool = False) -> "Name":
        return cls(typeset(point, position=position), at, small, shows=of_point(point))

    @property
    def is_secondary(self) -> bool:
        """Whether it names anything but a point of the pose that the sheet is about."""
        return self.small or self.hidden_with is not None

    def extremes(self) -> Sequence[complex]:
        return (self.at,)


@dataclass(frozen=True)
class LinkName(_Mark):
    """A link has one of these with its name, and one with its number. A sheet shows one kind."""

    text: str
    corners: tuple[complex, ...]
    """Of its outline."""
    is_number: bool = False
    layer: str = "LINK-LABELS"

    def extremes(self) -> Sequence[complex]:
        return ()


@dataclass(frozen=True)
class Distance(_Mark):
    start: complex
    end: complex
    prefix: str = ""

    layer: str = "DIMENSIONS"

    def extremes(self) -> Sequence[complex]:
        return self.start, self.end


@dataclass(frozen=True)
class Turn(_Mark):
    """The angle from the direction `start`, in radians. A negative sweep is clockwise."""

    corner: complex
    start: float
    sweep: float
    arm: float
    """The length of the line that it ends on."""
    prefix: str = ""

    both_drawn: bool = False
    """Whether it starts on a line of that length too."""
    name: str = ""
    """If it has one, it is a plain arc with only this beside it, and no dimension."""
    layer: str = "DIMENSIONS"

    def extremes(self) -> Sequence[complex]:
        return ()


@dataclass(frozen=True)
class Room(_Mark):
    """Nothing to see: only a part of the plane that the sheet must have."""

    bounds: Bounds
    layer: str = "SHEET"

    def extremes(self) -> Sequence[complex]:
        return self.bounds.low, self.bounds.high


Mark: TypeAlias = Stroke | Sweep | Plate | Glyph | Placed | Bed | Ram | Name | LinkName | Distance | Turn | Room


def showing(subject: Subject, marks: Iterable[Mark]) -> Iterator[Mark]:
    """The marks, with a subject for those that have none."""
    return (mark if mark.shows else replace(mark, shows=subject) for mark in marks)


def _is_circle(arcs: Sequence[Piece]) -> bool:
    halves = len(arcs) == 2 and abs(arcs[0].sweep) == math.pi and arcs[1].sweep == arcs[0].sweep
    return halves and arcs[0].start == arcs[1].end


def line_marks(layer: str, pieces: Sequence[Piece]) -> list[Mark]:
    """A line as true arcs, and as polylines for its straight stretches."""
    marks: list[Mark] = []
    for curved, stretch in groupby(pieces, key=lambda piece: bool(piece.sweep)):
        run = list(stretch)
        if not curved:
            marks.append(Stroke(layer, (run[0].start, *(piece.end for piece in run))))
        elif _is_circle(run):
            marks.append(Sweep(layer, run[0].centre, run[0].radius))
        else:
            marks += [Sweep.of(layer, piece) for piece in run]
    return marks


def path_strokes(layer: str, points: Array, longest: float, shows: Subject | None = None) -> Iterator[Stroke]:
    """A sampled curve, broken where it is missing, or jumps further than `longest`."""
    for first, last in runs(np.abs(np.diff(points)) <= longest):
        piece = curve(points[first : last + 2]).simplify(_SMOOTHING * longest, preserve_topology=False)
        if piece.length:
            yield Stroke(layer, tuple(vertices(piece).tolist()), shows=shows)


def captioned(strokes: Iterable[Stroke], caption: str) -> list[Stroke]:
    """The pieces of a curve, with a caption on the longest."""
    ordered = sorted(strokes, key=lambda stroke: -curve(np.array(stroke.points)).length)
    return [replace(stroke, captions=(caption,)) for stroke in ordered[:1]] + ordered[1:]
