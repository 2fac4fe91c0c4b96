"""The table of data: enough sizes to draw each link on tracing paper."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from cadlink import tolerances
from cadlink.drawing.diagram import Table
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.numbers import Numbers
from cadlink.mechanism.model import Link, Linkage

LEAST_CROSSING = math.sin(math.radians(20))
"""Arcs that cross more flatly than this make an error in either radius more than three times as large."""


def side_name(first: str, second: str) -> str:
    return f"{typeset(first)}-{typeset(second)}"


def crossing_sine(point: complex, first: complex, second: complex) -> float:
    """Of the angle at which arcs about two centres cross at a point."""
    return abs(math.sin(cmath.phase((point - first) * (point - second).conjugate())))


class _Fix(NamedTuple):
    """A way to place a point from two others. Of two ways, the greater is the better."""

    crosses_well: bool
    stated: int
    quality: float
    point: str
    first: str
    second: str


@dataclass(frozen=True)
class _LinkData:
    link: Link
    linkage: Linkage
    numbers: Numbers

    def _is_nil(self, length: float) -> bool:
        return abs(length) < tolerances.CONSISTENT * self.linkage.size

    @property
    def _base(self) -> tuple[str, str] | None:
        """The side that is drawn first."""
        usual = list(combinations(self.link.points, 2))
        stated = set(map(frozenset, self.link.stated))
        sides = sorted(usual, key=lambda side: frozenset(side) not in stated)
        return next((side for side in sides if not self._is_nil(self.link.distance(*side))), None)

    def _fixes(self, point: str, known: list[str]) -> Iterator[_Fix]:
        shape, stated = self.link.shape, set(map(frozenset, self.link.stated))
        for first, second in combinations(known, 2):
            if self._is_nil(base := self.link.distance(first, second)):
                continue
            sine = crossing_sine(shape[point], shape[first], shape[second])
            if sine > LEAST_CROSSING:
                count = sum(frozenset((point, each)) in stated for each in (first, second))
                yield _Fix(True, count, sine, point, first, second)
            else:
                yield _Fix(False, 0, base, point, first, second)

    def _point_rows(self, fix: _Fix) -> Iterator[tuple[str, str]]:
        link, length, point, line = self.link, self.numbers.length, typeset(fix.point), side_name(fix.first, fix.second)
        first, second = link.shape[fix.first], link.shape[fix.second]
        local = (link.shape[fix.point] - first) * abs(second - first) / (second - first)
        side = f"{point} {'left' if local.imag > 0 else 'right'} of {line}"
        if fix.crosses_well:
            yield side_name(fix.first, fix.point), length(abs(local))
            yield f"{side_name(fix.second, fix.point)}; {side}", length(link.distance(fix.second, fix.point))
            return
        yield f"{point} along {line}", length(local.real)
        if not self._is_nil(local.imag):
            yield side, length(abs(local.imag))

    def _shape_rows(self) -> Iterator[tuple[str, str]]:
        if self._base is None:
            return
        known = list(self._base)
        yield side_name(*known), self.numbers.length(self.link.distance(*known))
        while waiting := [point for point in self.link.points if point not in known]:
            fix = max(each for point in waiting for each in self._fixes(point, known))
            yield from self._point_rows(fix)
            known.append(fix.point)

    def _angle_row(self, guide: str, direction: complex) -> tuple[str, str]:
        """`direction` is in the link's axes."""
        if self._base is None:
            return f"{guide} to its axis", self.numbers.slope(direction)
        line = self.link.shape[self._base[1]] - self.link.shape[self._base[0]]
        return f"{guide} to {side_name(*self._base)}", self.numbers.slope(direction / line)

    def _guide_rows(self) -> Iterator[tuple[str, str]]:
        link, first = self.link, self.link.points[0]
        for slider in self.linkage.guides.values():
            guide = f"guide {typeset(slider.name)}"
            if slider.link == link.name:
                yield self._angle_row(guide, slider.direction / slider.twist)
            if slider.on == link.name:
                foot = (link.shape[slider.foot] - link.shape[first]) / slider.direction
                yield self._angle_row(guide, slider.direction)
                side = "right" if foot.imag < 0 and not self._is_nil(foot.imag) else "left"
                yield f"{guide} {side} of {typeset(first)}", self.numbers.length(abs(foot.imag))
                if not self._is_nil(foot.real):
                    yield f"its foot past {typeset(first)}", self.numbers.length(foot.real)

    def rows(self) -> Iterator[tuple[str, str, str]]:
        for index, (what, size) in enumerate((*self._shape_rows(), *self._guide_rows())):
            yield "" if index else literal(self.link.name), what, size


def data_table(linkage: Linkage, numbers: Numbers, links: list[Link] | None = None) -> Table:
    """Of the moving links, or of those named."""
    rows = (
        row for link in (linkage.moving if links is None else links) for row in _LinkData(link, linkage, numbers).rows()
    )
    return [(f"Data ({linkage.units})", "", "size"), *rows]
