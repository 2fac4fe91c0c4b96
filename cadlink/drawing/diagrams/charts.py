"""Lay out displacement diagrams: one chart for each quantity, over a common x axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadlink.drawing import lettering
from cadlink.drawing.marks import Bounds
from cadlink.drawing.shapes import Polyline, Shape, Text, line, rectangle
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, vertices
from cadlink.mechanism.quantities import Quantity
from cadlink.words import plain


class Variable(NamedTuple):
    label: str
    is_angle: bool = False

    @classmethod
    def of(cls, quantity: Quantity, units: str) -> "Variable":
        return cls(
            f"{lettering.typeset(quantity.name)} ({'degrees' if quantity.is_angle else units})", quantity.is_angle
        )


@dataclass(frozen=True)
class Axis:
    label: str
    ticks: Array

    @classmethod
    def over(cls, quantity: Variable, values: Array, room: float) -> "Axis":
        """Round ticks at least `room` of the axis apart."""
        low, high = float(values.min()), float(values.max())
        if high - low < 1e-7 * max(1 if quantity.is_angle else 0, abs(high), 1e-9):
            low, high = low - 1, high + 1
        least = (high - low) * room
        steps = [k * 10.0 ** math.floor(math.log10(least)) for k in (1, 2, 5, 10)]
        if quantity.is_angle and 10 < least <= 360:
            steps = [15, 30, 60, 90, 180, 360]
        step = next(step for step in steps if step >= least)
        ticks = step * np.arange(math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6) + 1)
        return cls(quantity.label, ticks)

    def share(self, values: Array) -> Array:
        return np.asarray((values - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]))

    def marks(self) -> list[tuple[float, str]]:
        return [(float(share), plain(tick, 9)) for share, tick in zip(self.share(self.ticks), self.ticks, strict=True)]


def _charts(area: Bounds, quantities: Sequence[Variable], curves: Sequence[Array]) -> list[Shape]:
    """Each curve has a row for each quantity, x first. The first is the sketch's circuit, and is drawn solid."""
    everything, count = np.concatenate(curves, axis=1), len(quantities) - 1
    tall = (area.size.imag - 24) / count - 7
    ys = [Axis.over(q, row, max(11 / tall, 0.09)) for q, row in zip(quantities[1:], everything[1:], strict=True)]
    indent = 11 + max(lettering.width(words) for y in ys for _, words in y.marks())
    wide = area.size.real - indent - 8
    x = Axis.over(quantities[0], everything[0], max(18 / wide, 0.07))
    shapes: list[Shape] = []
    for index, y in enumerate(ys):
        corner = area.low + complex(indent, 16 + (count - 1 - index) * (tall + 7))
        shapes.append(rectangle("SHEET", corner, corner + complex(wide, tall)))
        shapes.append(
            Text("LABELS", lettering.shorten(y.label, tall + 4), corner + complex(3 - indent, tall / 2), direction=1j)
        )
        for share, words in y.marks():
            at = corner + 1j * tall * share
            shapes += [Text("LABELS", words, at - 2.5, align="right"), *[line("GRID", at, at + wide)] * (0 < share < 1)]
        for share, words in x.marks():
            at = corner + wide * share
            shapes += [line("GRID", at, at + 1j * tall)] * (0 < share < 1)
            shapes += [Text("LABELS", words, at - 4.5j)] * (index == count - 1)
        for number, rows in enumerate(curves):
            points = corner + wide * x.share(rows[0]) + 1j * tall * y.share(rows[index + 1])
            simple = tuple(vertices(curve(points).simplify(0.005, preserve_topology=False)).tolist())
            shapes.append(Polyline("CURVES-ALT" if number else "CURVES", simple))
    shapes.append(Text("LABELS", x.label, area.low + complex(indent + wide / 2, 5)))
    if len(curves) > 1:
        left = complex(area.low.real + indent, area.high.imag - 9)
        for layer, words in (
            ("CURVES", "the sketch's circuit"),
            ("CURVES-ALT", "other circuit" + "s" * (len(curves) > 2)),
        ):
            shapes += [line(layer, left, left + 14), Text("LABELS", words, left + 17, align="left")]
            left += 26 + lettering.width(words)
    return shapes


@dataclass(frozen=True)
class Chart:
    quantities: Sequence[Variable]
    curves: Sequence[Array]

    def shapes(self, area: Bounds) -> list[Shape]:
        return _charts(area, self.quantities, self.curves)
