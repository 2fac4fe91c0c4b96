"""Two parts on one pin. They overlap round it, and clash only where they meet again further out.

Only the angle between them changes. So each circle about the pin stays where it is, and the angles at which their
stretches of it overlap are differences of the stretches' ends.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from cadlink.analysis.clashes.pairs import Pair, Placement
from cadlink.geometry.plane import Array, cross, dot
from cadlink.geometry.regions import placed, rings
from cadlink.geometry.search import narrow_by_halves, runs

_CIRCLES, _ANGLES = 240, 2880
_CLEAR_BAND = 24
"""In circles. Anything less is a ragged edge of the overlap round the pin."""

_FURTHEST_EDGE = 64
"""In steps of those angles: how far the true start of a clash may be from where the circles show it."""


def _is_star(outlines: list[Array]) -> bool:
    """Whether all of it is seen from the origin."""
    return len(outlines) == 1 and bool((cross(outlines[0][:-1], outlines[0][1:]) >= 0).all())


def _stretches(outlines: list[Array], radii: Array) -> list[tuple[Array, Array] | None]:
    """Of each circle, where its stretches inside start and how long they are. None if it crosses no edge."""
    starts, sides = np.concatenate([each[:-1] for each in outlines]), np.concatenate(list(map(np.diff, outlines)))
    found: list[tuple[Array, Array] | None] = []
    square, middle = np.abs(sides) ** 2, -dot(starts, sides) / np.abs(sides) ** 2
    least = np.abs(starts + middle * sides) ** 2
    for radius in radii.tolist():
        half = np.sqrt((radius**2 - least) / square)
        # The inside is left of the outline, so the circle goes in where the outline goes out.
        entries, exits = (
            np.angle((starts + at * sides)[(at >= 0) & (at < 1)]) for at in (middle + half, middle - half)
        )
        if len(entries) and len(exits):
            found.append((entries, ((exits - entries[:, None]) % (2 * np.pi)).min(axis=1)))
        else:
            found.append(None)
    return found


def _overlapping(first: tuple[Array, Array], second: tuple[Array, Array]) -> Array:
    """For each angle that the second is turned by."""
    step = 2 * np.pi / _ANGLES
    starts = np.floor((first[0][:, None] - second[0] - second[1]).ravel() / step).astype(int) % _ANGLES
    lengths = np.minimum(np.ceil((first[1][:, None] + second[1]).ravel() / step).astype(int) + 1, _ANGLES)
    counts = np.cumsum(
        np.bincount(starts, minlength=2 * _ANGLES) - np.bincount(starts + lengths, minlength=2 * _ANGLES)
    )
    return np.asarray(counts.reshape(2, _ANGLES).any(axis=0))


@dataclass(frozen=True, eq=False)
class PinnedPair(Pair):
    pins: tuple[complex, complex]
    """In each one's axes."""

    has_clearance = False

    def _turned(self, radians: Array) -> Placement:
        turn = np.exp(1j * radians)
        return Placement(self.pins[0] - turn * self.pins[1], turn)

    def overlaps(self, where: Placement) -> Array:
        """Those that are apart from the one round the pin."""
        first, second, pin = self.first.part.shape.filled, self.second.part.shape.filled, self.pins[0]
        pieces, rows = shapely.get_parts(shapely.intersection(first, placed(second, *where)), return_index=True)
        is_apart = ~shapely.intersects_xy(pieces, pin.real, pin.imag)
        found = np.full(len(where.turn), shapely.Polygon())
        for row in set(rows[is_apart].tolist()):
            found[row] = shapely.union_all(pieces[is_apart & (rows == row)])
            if self.first.part.shape.holes or self.second.part.shape.holes:
                found[row] = found[row].intersection(super().overlaps(where.rows(slice(row, row + 1)))[0])
        return found

    def _meet(self, steps: Array) -> Array:
        return np.asarray(shapely.area(self.overlaps(self._turned(steps * 2 * np.pi / _ANGLES))) > 0)

    def _likely(self) -> Array:
        """For each angle, whether they overlap on some circle, with a clear band between that and the pin."""
        areas = (shapely.orient_polygons(each.part.shape.filled) for each in (self.first, self.second))
        outlines = [[ring - pin for ring in rings(area)] for area, pin in zip(areas, self.pins, strict=True)]
        found, parted, band = np.zeros(_ANGLES, bool), np.zeros(_ANGLES, bool), np.zeros(_ANGLES, int)
        if all(map(_is_star, outlines)):
            return found
        reach = min(np.abs(np.concatenate(each)).max() for each in outlines)
        radii = reach * (np.arange(_CIRCLES) + 0.9) / _CIRCLES
        for first, second in zip(*(_stretches(each, radii) for each in outlines), strict=True):
            if first and second:
                overlapping = _overlapping(first, second)
                found |= overlapping & parted
                band = np.where(overlapping, 0, band + 1)
                parted |= band >= _CLEAR_BAND
        return found

    @cached_property
    def ranges(self) -> Array:
        """(N, 2): the radians between them at which they clash."""
        likely = self._likely()
        if likely.all():
            return np.array([[0, 2 * np.pi]])
        # From an angle that is clear, so that no run goes round the end.
        clear = int(np.argmin(likely))
        middles = np.array([clear + np.linspace(*run, 5)[1:-1] for run in runs(np.roll(likely, -clear))]).reshape(-1, 3)
        meet = self._meet(middles.ravel()).reshape(middles.shape)
        inside = np.repeat(middles[np.arange(len(meet)), meet.argmax(axis=1)][meet.any(axis=1)], 2)
        spans = np.repeat(4 * (middles[:, 1] - middles[:, 0])[meet.any(axis=1)], 2)
        outside = inside + np.resize([-1, 1], len(inside)) * (spans + _FURTHEST_EDGE)
        return np.asarray(narrow_by_halves(self._meet, inside, outside, 18).reshape(-1, 2) * 2 * np.pi / _ANGLES)

    def _from_a_clash(self, where: Placement) -> Array:
        """In radians."""
        middles, halves = self.ranges.mean(axis=1), np.diff(self.ranges)[:, 0] / 2
        from_middles = np.abs(np.angle(where.turn[:, None] * np.exp(-1j * middles)))
        return np.asarray(np.maximum(from_middles - halves, 0).min(axis=1))

    def motion(self, start: Placement, end: Placement) -> Array:
        return np.asarray(np.abs(np.angle(end.turn / start.turn)) * self.first.size)

    def clashes(self, where: Placement) -> Array:
        return np.asarray(self._from_a_clash(where) == 0)

    def gaps(self, where: Placement, within: Array, least: float) -> tuple[Array, Array]:
        gaps = self._from_a_clash(where) * self.first.size
        return gaps, gaps
