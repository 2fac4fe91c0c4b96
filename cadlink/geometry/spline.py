"""A smooth curve through points, or near them: a measured cam's profile, or the line of a slot."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from cadlink.geometry.outline import Contact, Piece
from cadlink.geometry.plane import Array, cross, dot, unit

_DEGREE = 5
"""Of a smoothed profile, whose curvature must be smooth too."""

_FEWEST_SPANS, _GROWTH = 8, 1.3
_SAMPLES, _CHORDS, _ROUNDS = 2048, 240, 5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def _chord_lengths(points: Array) -> Array:
    return np.concatenate([[0], np.cumsum(np.abs(np.diff(points)))])


@dataclass(frozen=True, eq=False)
class Spline:
    """Its parameter is about its length from the start."""

    breaks: Array
    coefficients: Array
    """Complex, with a column for each span, and the highest power first."""
    closed: bool

    @classmethod
    def through(cls, points: Array) -> "Spline":
        from scipy.interpolate import CubicSpline

        breaks = _chord_lengths(points)
        return cls(breaks, CubicSpline(breaks, np.column_stack([points.real, points.imag])).c @ [1, 1j], closed=False)

    @classmethod
    def _fitted(cls, ring: Array, along: Array, spans: int) -> "Spline":
        """By least squares, with as many points in each span."""
        from scipy.interpolate import PPoly, splprep

        breaks = np.interp(np.linspace(0, len(ring) - 1, spans + 1), np.arange(len(ring)), along)
        knots = np.concatenate([breaks[-1 - _DEGREE : -1] - along[-1], breaks, breaks[1 : _DEGREE + 1] + along[-1]])
        fit: Any = splprep([ring.real, ring.imag], u=along, k=_DEGREE, task=-1, t=knots, per=1, quiet=1)[0]
        x, y = (PPoly.from_spline((fit[0], each, _DEGREE)).c[:, _DEGREE : _DEGREE + spans] for each in fit[1])
        return cls(breaks, x + 1j * y, closed=True)

    @classmethod
    def smoothing(cls, points: Array, tolerance: float) -> tuple["Spline", float]:
        """The closed one with the fewest spans that passes so near every point, or else the nearest; and how near."""
        ring = np.append(points, points[0])
        if cross(ring[:-1], ring[1:]).sum() < 0:
            ring = ring[::-1]
        along, spans = _chord_lengths(ring), _FEWEST_SPANS
        while True:
            spline = cls._fitted(ring, along, spans)
            miss = float(np.abs(spline.nearest(points).point - points).max())
            spans = math.ceil(spans * _GROWTH)
            if miss <= tolerance or spans > len(points) / 2:
                return spline, miss

    def turned(self, rotation: complex) -> "Spline":
        return Spline(self.breaks, self.coefficients * rotation, self.closed)

    def at(self, parameter: Array) -> tuple[Array, Array, Array]:
        """Its points, with their first and second derivatives."""
        parameter = parameter % self.breaks[-1] if self.closed else parameter
        span = np.clip(np.searchsorted(self.breaks, parameter, side="right") - 1, 0, len(self.breaks) - 2)
        x, (point, *lower) = parameter - self.breaks[span], self.coefficients[:, span]
        first = second = 0 * point
        for coefficient in lower:
            point, first, second = point * x + coefficient, first * x + point, second * x + 2 * first
        return point, first, second

    @cached_property
    def _samples(self) -> tuple[Array, Array]:
        """Some parameters, with every break among them, and their points."""
        spans = len(self.breaks) - 1
        parameters = np.interp(
            np.linspace(0, spans, spans * math.ceil(_SAMPLES / spans) + 1), np.arange(spans + 1), self.breaks
        )
        return parameters, self.at(parameters)[0]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        points = self._samples[1]
        return KDTree(np.column_stack([points.real, points.imag]))

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """Chords, for drawing it."""
        points = self.at(np.linspace(0, self.breaks[-1], _CHORDS + 1))[0].tolist()
        return tuple(Piece(start, end, 0) for start, end in pairwise(points))

    def _refined(self, index: Array, point: Array | None, direction: Array | None) -> Array:
        """Newton's method beside some samples, for the least distance from a point, or the most along a direction."""
        parameters = self._samples[0]
        parameter, reach = parameters[index], np.diff(parameters).max()
        low, high = parameter - reach, parameter + reach
        if not self.closed:
            low, high = np.maximum(low, 0), np.minimum(high, self.breaks[-1])
        for _ in range(_ROUNDS):
            place, first, second = self.at(parameter)
            towards = -direction if direction is not None else place - point
            curve = dot(towards, second) + (0 if direction is not None else dot(first, first))
            parameter = np.clip(parameter - dot(towards, first) / np.abs(curve), low, high)
        return np.asarray(parameter)

    def nearest_parameter(self, point: Array) -> Array:
        known = np.nan_to_num(point, posinf=0, neginf=0)
        return self._refined(self._tree.query(np.column_stack([known.real, known.imag]))[1], point, None)

    def _contact(self, parameter: Array) -> Contact:
        point, first, second = self.at(parameter)
        bend = cross(first, second)
        return Contact(
            point, point + 1j * first * dot(first, first) / np.where(bend == 0, np.nan, bend), -1j * unit(first)
        )

    def nearest(self, point: Array) -> Contact:
        """A closed one runs anticlockwise, so its normal points outwards."""
        return self._contact(self.nearest_parameter(point))

    @cached_property
    def _hull(self) -> tuple[Array, Array]:
        """The normals of its hull's edges, as rising angles, and the sample at which each edge starts."""
        from scipy.spatial import ConvexHull

        points = self._samples[1][:-1]
        corners = ConvexHull(np.column_stack([points.real, points.imag])).vertices
        angles = np.angle(-1j * (np.roll(points[corners], -1) - points[corners]))
        return np.sort(angles), corners[np.argsort(angles)]

    def furthest(self, direction: Array) -> Contact:
        angles, corners = self._hull
        index = corners[np.searchsorted(angles, np.nan_to_num(np.angle(direction))) % len(corners)]
        return self._contact(self._refined(index, None, direction))._replace(normal=direction)

    def _length_between(self, start: Array, end: Array) -> Array:
        nodes = (start + end)[:, None] / 2 + (end - start)[:, None] / 2 * _NODES
        return np.asarray(np.abs(self.at(nodes.ravel())[1]).reshape(nodes.shape) @ _WEIGHTS * (end - start) / 2)

    @cached_property
    def _lengths(self) -> Array:
        parameters = self._samples[0]
        return np.concatenate([[0], np.cumsum(self._length_between(parameters[:-1], parameters[1:]))])

    @property
    def length(self) -> float:
        return float(self._lengths[-1])

    def length_to(self, parameter: Array) -> Array:
        parameters = self._samples[0]
        index = np.clip(np.searchsorted(parameters, parameter) - 1, 0, len(parameters) - 2)
        return np.asarray(self._lengths[index] + self._length_between(parameters[index], parameter))

    def parameter_at(self, length: Array) -> Array:
        parameter = np.interp(length, self._lengths, self._samples[0])
        for _ in range(2):
            parameter = parameter - (self.length_to(parameter) - length) / np.abs(self.at(parameter)[1])
        return np.asarray(parameter)
