"""The plain shapes that a sheet is made of, in mm on paper. Every file format is written from these."""

import cmath
import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from cadlink.drawing import lettering
from cadlink.geometry.outline import ring_through
from cadlink.geometry.plane import Array
from cadlink.geometry.shapes import Run, as_circle, moved, traced
from cadlink.mechanism.parts import Part

_SIDE_BEARING = 0.25

_UPRIGHT = 1e-3
"""In radians. A line this near to upright is read from the right, whichever way it leans."""


@dataclass(frozen=True)
class Polyline:
    layer: str
    points: tuple[complex, ...]
    closed: bool = False
    sweeps: tuple[float, ...] = ()
    """For one of arcs: the radians from each point to the next."""

    @property
    def pieces(self) -> Run:
        ring = ring_through(list(zip(self.points, self.sweeps, strict=True)))
        return ring if self.closed or self.points[0] == self.points[-1] else ring[:-1]

    def trace(self, sag: float = 0.01) -> Array:
        if self.sweeps:
            return traced(self.pieces, sag)
        return np.array((*self.points, self.points[0]) if self.closed else self.points)


def line(layer: str, *points: complex) -> Polyline:
    return Polyline(layer, points)


def rectangle(layer: str, low: complex, high: complex) -> Polyline:
    return Polyline(layer, (low, complex(high.real, low.imag), high, complex(low.real, high.imag)), closed=True)


@dataclass(frozen=True)
class CircleArc:
    """Anticlockwise from `start`, in radians. A sweep of a whole turn is a circle."""

    layer: str
    centre: complex
    radius: float
    start: float = 0
    sweep: float = math.tau

    def at(self, fraction: float) -> complex:
        return self.centre + cmath.rect(self.radius, self.start + self.sweep * fraction)

    def trace(self, sag: float = 0.05) -> Array:
        # A chord over the angle φ sags by r φ² / 8.
        count = 3 + int(self.sweep * math.sqrt(self.radius / sag / 8))
        return self.centre + self.radius * np.exp(1j * (self.start + self.sweep / (count - 1) * np.arange(count)))


def curve_shape(layer: str, run: Run) -> Polyline | CircleArc:
    closed = run[0].start == run[-1].end
    if closed and (round_one := as_circle(run)):
        return CircleArc(layer, *round_one)
    points, sweeps = tuple(each.start for each in run), tuple(each.sweep for each in run)
    if not closed:
        points, sweeps = (*points, run[-1].end), (*sweeps, 0)
    return Polyline(layer, points, closed, sweeps if any(sweeps) else ())


Ring: TypeAlias = tuple[tuple[complex, float], ...]
"""A closed outline: each corner, with the sweep in radians of the arc to the next (zero for a line)."""


def straight_ring(*corners: complex) -> Ring:
    return tuple((corner, 0.0) for corner in corners)


def round_ring(centre: complex, radius: float) -> Ring:
    return (centre + radius, math.pi), (centre - radius, math.pi)


@dataclass(frozen=True)
class Fill:
    """The area inside an odd number of the rings: hatched at 45°, or solid if `spacing` is zero."""

    layer: str
    rings: tuple[Ring, ...]
    spacing: float = 0


@dataclass(frozen=True)
class Text:
    """One line. `at` is halfway up its capitals, at the end or the middle that `align` names."""

    layer: str
    text: str
    at: complex
    height: float = lettering.SMALL
    align: Literal["left", "centre", "right"] = "centre"
    direction: complex = 1

    def corners(self) -> Array:
        wide = lettering.width(self.text, self.height)
        left = -wide * {"left": 0, "centre": 0.5, "right": 1}[self.align]
        # LibreCAD leaves out the first letter's side bearing when it aligns text.
        if self.align != "left":
            wide += _SIDE_BEARING * self.height
        height = lettering.greatest_height(self.text, self.height)
        low, high = (-0.5 - lettering.BELOW) * height, (lettering.ABOVE - 0.5) * height
        box = [complex(left, low), complex(left + wide, low), complex(left + wide, high), complex(left, high)]
        return np.asarray(self.at + self.direction * np.array(box))


Plain: TypeAlias = Polyline | CircleArc | Fill | Text


@dataclass(frozen=True)
class Symbol:
    """One of `symbols.SYMBOLS`, turned to a direction."""

    layer: str
    name: str
    at: complex
    direction: complex = 1


@dataclass(frozen=True)
class Dimension:
    """A measurement that CAD can redo. `parts` show it; `caption` has <> in place of the number."""

    layer: str
    kind: Literal["length", "angle"]
    points: tuple[complex, ...]
    """Its two ends, then a point of the dimension line. An angle has its corner as a fourth."""
    caption: str
    text_at: complex
    parts: tuple[Plain, ...]
    factor: float = 1
    """What its length in model space is multiplied by. It is not 1 in a view with a scale of its own."""


@dataclass(frozen=True)
class Stamp:
    """A part. `factor` takes its own axes and units to the paper's."""

    layer: str
    part: Part
    at: complex
    factor: complex

    def exploded(self) -> list[Polyline | CircleArc]:
        return [curve_shape(self.layer, moved(run, self.at, self.factor)) for run in self.part.curves]


Shape: TypeAlias = Plain | Symbol | Stamp | Dimension


def readable(direction: complex) -> complex:
    """The direction along a line in which text reads from the bottom or the right."""
    direction /= abs(direction)
    return direction if -math.pi / 2 < cmath.phase(direction) - _UPRIGHT <= math.pi / 2 else -direction
