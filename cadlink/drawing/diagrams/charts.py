"""Lay out a plot: one chart for each quantity, over a common x axis. Sizes are in mm on paper."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.analysis.series import Series, usual_size
from cadlink.drawing import lettering
from cadlink.drawing.shapes import CircleArc, Polyline, Shape, Text, line, rectangle
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, vertices
from cadlink.geometry.search import runs
from cadlink.words import plain, plural, significant

_BELOW, _ABOVE, _BETWEEN, _RIGHT = 16, 8, 7, 8
_LEFT_OF_THE_NUMBERS = 11
_BETWEEN_Y_TICKS, _BETWEEN_X_TICKS = 11, 18
_SMOOTHING = 0.005
_BESIDE_A_CURVE, _PLACES_FOR_A_LABEL = 2.2, 60
_CUT_OFF = 5
"""In the usual size of an unbounded series."""
_ANGLE_STEPS = [15, 30, 60, 90, 180, 360]


class Variable(NamedTuple):
    label: str
    is_angle: bool = False
    peaks: Sequence[tuple[float, float]] = ()
    """The x and the value of the first curve's least, and of its most. An unbounded one is infinite."""

    @classmethod
    def of(cls, series: Series, peaks: Sequence[tuple[float, float]]) -> "Variable":
        sign, name = ("-", series.name[1:]) if series.name.startswith("-") else ("", series.name)
        label = sign + " / ".join(map(lettering.typeset, name.split("/")))
        unit = "degrees" if series.unit == "deg" else series.unit
        return cls(f"{label} ({unit})" if unit else label, series.unit == "deg", peaks)

    @property
    def is_unbounded(self) -> bool:
        return any(math.isinf(value) for _, value in self.peaks)


@dataclass(frozen=True)
class Axis:
    label: str
    ticks: Array

    @classmethod
    def over(cls, variable: Variable, values: Array, room: float) -> "Axis":
        """Round ticks at least `room` of the axis apart."""
        values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        low, high = float(values.min()), float(values.max())
        magnitude = max(abs(high), 1 if variable.is_angle else tolerances.AT_LIMIT)
        if high - low < tolerances.CONSISTENT * magnitude:
            # A constant, but for rounding.
            low, high = low - 1, high + 1
        least = (high - low) * room
        steps = [k * 10.0 ** math.floor(math.log10(least)) for k in (1, 2, 5, 10)]
        step = next(
            each for each in (_ANGLE_STEPS if variable.is_angle and 10 < least <= 360 else steps) if each >= least
        )
        first, last = math.floor(low / step + tolerances.SAME), math.ceil(high / step - tolerances.SAME)
        return cls(variable.label, step * np.arange(first, last + 1))

    def share(self, values: Array) -> Array:
        return np.asarray((values - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]))

    def numbers(self) -> list[tuple[float, str]]:
        """Each tick's share of the axis, and its number."""
        return [(float(share), plain(tick, 9)) for share, tick in zip(self.share(self.ticks), self.ticks, strict=True)]


def _grid(box: Bounds, x: Axis, y: Axis, numbered_below: bool) -> Iterator[Shape]:
    wide, tall = box.size.real, box.size.imag
    for share, words in y.numbers():
        at = box.low + 1j * tall * share
        yield Text("LABELS", words, at - 2.5, align="right")
        if 0 < share < 1:
            yield line("GRID", at, at + wide)
    for share, words in x.numbers():
        at = box.low + wide * share
        if 0 < share < 1:
            yield line("GRID", at, at + 1j * tall)
        if numbered_below:
            yield Text("LABELS", words, at - 4.5j)


def _curve_labels(box: Bounds, lines: Sequence[Array], labels: Sequence[str]) -> Iterator[Shape]:
    """Each is where its curve stands well apart: beside it if there is room, and else outside with a leader."""
    lines, taken = [each[np.isfinite(each)] for each in lines], [complex(np.inf)]
    for index, (own, words) in enumerate(zip(lines, labels, strict=False)):
        if len(own) < 2:
            continue
        half, every = lettering.width(words) / 2, max(1, len(own) // _PLACES_FOR_A_LABEL)
        anchors, normals = own[::every], 1j * np.exp(1j * np.angle(np.gradient(own)))[::every]
        rivals = np.concatenate([*lines[:index], *lines[index + 1 :], [np.inf]])
        apart = np.abs(anchors[:, None] - rivals).min(axis=1)
        reaches = _BESIDE_A_CURVE * np.array([sign * each for each in (1, 3, 4, 5, 6, 8) for sign in (1, -1)])[:, None]
        places = anchors + normals * (reaches + np.sign(reaches) * half * np.abs(normals.real))
        low, high = places - box.low, box.high - places
        fits = np.minimum(np.minimum(low.real, high.real) - half, np.minimum(low.imag, high.imag) - 1) > 1
        fits &= np.abs(places[..., None] - np.array(taken)).min(axis=2) > 2 * half + 3
        fits &= np.array([np.abs(each[:, None] - rivals).min(axis=1) for each in places]) > half + _BESIDE_A_CURVE
        score = 100 * fits + 20 * np.minimum(apart / min(apart.max() or 1, 8), 1) - np.abs(reaches) / 2
        reach, at = np.unravel_index(score.argmax(), score.shape)
        taken.append(complex(places[reach, at]))
        yield Text("LABELS", words, taken[-1])
        if reach > 1:
            yield line("LEADERS", complex(anchors[at]), complex(anchors[at] + normals[at] * reaches[reach, 0] * 0.8))


@dataclass(frozen=True)
class Chart:
    variables: Sequence[Variable]
    """x first."""
    curves: Sequence[Array]
    """Each has a row for each variable. The first is drawn solid."""
    circuits: Sequence[int] = (1,)
    """The numbers of the curves' circuits, the sketch's being 1."""
    family: str = ""
    labels: Sequence[str] = ()
    """For a family of curves: what differs between them, and its value on each."""

    @property
    def rows(self) -> int:
        return len(self.variables) - 1

    def _key(self, left: complex) -> Iterator[Shape]:
        if self.family:
            yield Text("LABELS", f"The number on each curve is its {self.family}.", left, align="left")
            return
        others = f"other {plural('circuit', len(self.curves) - 1)}"
        first = "the sketch's circuit" if self.circuits[0] == 1 else f"circuit {self.circuits[0]}"
        for layer, words in (("CURVES", first), ("CURVES-ALT", others)):
            yield from (line(layer, left, left + 14), Text("LABELS", words, left + 17, align="left"))
            left += 26 + lettering.width(words)

    @cached_property
    def _shown(self) -> list[Array]:
        """The curves, cut off where they leave for infinity."""
        curves = [values.copy() for values in self.curves]
        for row, variable in enumerate(self.variables):
            if row and (variable.is_unbounded or np.isnan(np.concatenate(curves, axis=1)[row]).any()):
                finite = [abs(value) for _, value in variable.peaks if math.isfinite(value)]
                most = max([_CUT_OFF * usual_size(curves[0][row]), *finite])
                for values in curves:
                    values[row, np.abs(values[row]) > most] = np.nan
        return curves

    def _peak_marks(self, box: Bounds, x: Axis, y: Axis, variable: Variable) -> Iterator[Shape]:
        """A ring on each, and their values above the chart."""
        words, size = [], max((abs(value) for _, value in variable.peaks if math.isfinite(value)), default=0)
        for end, (place, value) in zip(("least", "most"), variable.peaks, strict=False):
            where = significant(place, 4, float(np.abs(x.ticks).max())) + "°" * self.variables[0].is_angle
            words.append(f"{end} {significant(value, 4, size) if math.isfinite(value) else 'unbounded'} at {where}")
            if math.isfinite(value):
                across, up = float(x.share(np.array(place))), float(y.share(np.array(value)))
                yield CircleArc("DIMENSIONS", box.low + complex(box.size.real * across, box.size.imag * up), 1)
        if words:
            yield Text("DIMENSIONS", lettering.shorten("; ".join(words), box.size.real), box.high + 2.8j, align="right")

    def shapes(self, area: Bounds) -> list[Shape]:
        x_values, *y_values = np.concatenate(self._shown, axis=1)
        tall = (area.size.imag - _BELOW - _ABOVE) / self.rows - _BETWEEN
        y_room = max(_BETWEEN_Y_TICKS / tall, 0.09)
        ys = [Axis.over(each, values, y_room) for each, values in zip(self.variables[1:], y_values, strict=True)]
        indent = _LEFT_OF_THE_NUMBERS + max(lettering.width(words) for y in ys for _, words in y.numbers())
        wide = area.size.real - indent - _RIGHT
        x = Axis.over(self.variables[0], x_values, max(_BETWEEN_X_TICKS / wide, 0.07))

        shapes: list[Shape] = []
        for row, y in enumerate(ys, 1):
            corner = area.low + complex(indent, _BELOW + (self.rows - row) * (tall + _BETWEEN))
            box, title_at = Bounds(corner, corner + complex(wide, tall)), corner + complex(3 - indent, tall / 2)
            shapes.append(rectangle("SHEET", box.low, box.high))
            name, bracket, unit = y.label.rpartition(" (")
            in_two = [name, f"({unit}"] if bracket and lettering.width(y.label) > tall + 4 else [y.label]
            for at, words in zip((title_at, title_at + 4), in_two, strict=False):
                shapes.append(Text("LABELS", lettering.shorten(words, tall + 4), at, direction=1j))
            shapes += _grid(box, x, y, numbered_below=row == self.rows)
            lines = [corner + wide * x.share(each[0]) + 1j * tall * y.share(each[row]) for each in self._shown]
            shapes += _curve_labels(box, lines, self.labels)
            for number, points in enumerate(lines):
                for first, last in (each for each in runs(np.isfinite(points)) if each[1] > each[0]):
                    simple = vertices(curve(points[first : last + 1]).simplify(_SMOOTHING, preserve_topology=False))
                    shapes.append(
                        Polyline("CURVES-ALT" if number and not self.family else "CURVES", tuple(simple.tolist()))
                    )
            shapes += self._peak_marks(box, x, y, self.variables[row])
        shapes.append(Text("LABELS", x.label, area.low + complex(indent + wide / 2, 5)))
        if len(self.curves) > 1:
            shapes += self._key(area.top_left + complex(indent, -4 if self.variables[1].peaks else -9))
        return shapes
