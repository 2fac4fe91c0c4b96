"""An open path, measured by its length. Beyond each end it runs straight on, so that a search may pass there."""

import cmath
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from cadlink.geometry.biarcs import biarcs
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array, cross, dot, unit
from cadlink.geometry.spline import Spline

_AT_AN_END = 1e-9
_ARCS_OF_A_SPAN = 6


class Station(NamedTuple):
    travel: Array
    point: Array
    along: Array
    curvature: Array
    """Positive where it turns left."""


class Path(ABC):
    pieces: tuple[Piece, ...]

    @property
    @abstractmethod
    def length(self) -> float: ...

    @abstractmethod
    def turned(self, rotation: complex) -> Self: ...

    @abstractmethod
    def _at(self, travel: Array) -> Station:
        """Between its ends."""

    @abstractmethod
    def _nearest(self, point: Array) -> Station:
        """Between its ends."""

    @property
    def arcs(self) -> tuple[Piece, ...]:
        """As tangent arcs, for cutting."""
        return self.pieces

    def corners_before(self, travel: Array) -> Array:
        """The radians through which it has turned at corners."""
        return np.zeros(1)

    def _run_on(self, station: Station, further: Array) -> Station:
        travel, point, along, curvature = station
        return Station(travel + further, point + along * further, along, np.where(further == 0, curvature, 0))

    def at(self, travel: Array) -> Station:
        within = np.clip(travel, 0, self.length)
        return self._run_on(self._at(within), travel - within)

    def nearest(self, point: Array) -> Station:
        station = self._nearest(point)
        travel = station.travel + dot(station.along, point - station.point)
        is_past = (travel < 0) & (station.travel < _AT_AN_END * self.length)
        is_past |= (travel > self.length) & (station.travel > (1 - _AT_AN_END) * self.length)
        return self._run_on(station, np.where(is_past, travel - station.travel, 0))


@dataclass(frozen=True)
class ArcPath(Path):
    pieces: tuple[Piece, ...]

    @cached_property
    def _table(self) -> tuple[Array, Array, Array, Array]:
        """Each piece's start, its direction there and its curvature; and the travels at the pieces' ends, from zero."""
        lengths, alongs = np.array([each.length for each in self.pieces]), [each.leaving for each in self.pieces]
        curvatures = np.array([each.sweep for each in self.pieces]) / lengths
        return np.array([p.start for p in self.pieces]), np.array(alongs), curvatures, np.append(0, np.cumsum(lengths))

    @property
    def length(self) -> float:
        return float(self._table[3][-1])

    def turned(self, rotation: complex) -> Self:
        return type(self)(tuple(Piece(each.start * rotation, each.end * rotation, each.sweep) for each in self.pieces))

    def _piece_at(self, travel: Array) -> Array:
        return np.asarray(np.clip(np.searchsorted(self._table[3], travel, side="right") - 1, 0, len(self.pieces) - 1))

    def _on_piece(self, index: Array, gone: Array) -> Station:
        start, along, curvature, before = (column[index] for column in self._table)
        half = curvature * gone / 2
        chord = gone * np.sinc(half / np.pi) * along * np.exp(1j * half)
        return Station(before + gone, start + chord, along * np.exp(2j * half), curvature)

    def _at(self, travel: Array) -> Station:
        index = self._piece_at(travel)
        return self._on_piece(index, travel - self._table[3][index])

    def _nearest(self, point: Array) -> Station:
        starts, _, curvatures, travels = self._table
        lengths, index = np.diff(travels), np.arange(len(starts))
        middle = self._on_piece(index, lengths / 2)
        local = (point[:, None] - middle.point) * middle.along.conj()
        # The angle at an arc's centre, over its curvature. On a line that comes to the distance along it.
        turned = np.arctan2(curvatures * local.real, 1 - curvatures * local.imag)
        from_middle = np.where(curvatures == 0, local.real, turned / np.where(curvatures == 0, 1, curvatures))
        every = self._on_piece(index, np.clip(from_middle + lengths / 2, 0, lengths))
        best = np.argmin(np.abs(every.point - point[:, None]), axis=1)
        return Station(*(np.broadcast_to(each, local.shape)[np.arange(len(point)), best] for each in every))

    def corners_before(self, travel: Array) -> Array:
        corners = [abs(cmath.phase(after.leaving / before.arriving)) for before, after in pairwise(self.pieces)]
        return np.asarray(np.append(0, np.cumsum(corners))[self._piece_at(travel)])


@dataclass(frozen=True)
class SplinePath(Path):
    spline: Spline

    @property
    def pieces(self) -> tuple[Piece, ...]:  # type: ignore[override]
        return self.spline.pieces

    @property
    def length(self) -> float:
        return self.spline.length

    def turned(self, rotation: complex) -> Self:
        return type(self)(self.spline.turned(rotation))

    @property
    def arcs(self) -> tuple[Piece, ...]:
        _, points, alongs, _ = self.at(np.linspace(0, self.length, _ARCS_OF_A_SPAN * len(self.spline.breaks)))
        return tuple(biarcs(points, alongs))

    def _station(self, parameter: Array) -> Station:
        point, first, second = self.spline.at(parameter)
        return Station(self.spline.length_to(parameter), point, unit(first), cross(first, second) / np.abs(first) ** 3)

    def _at(self, travel: Array) -> Station:
        return self._station(self.spline.parameter_at(travel))

    def _nearest(self, point: Array) -> Station:
        return self._station(self.spline.nearest_parameter(point))
