"""Recover the true arcs of a boundary that was traced as chords."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.geometry.crossings import Slack, cross_circles
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array, one
from cadlink.geometry.regions import curve, vertices
from cadlink.geometry.search import runs

_ROUND = 2e-8
"""Points that keep this near a circle, as a fraction of the mechanism's size, are on it."""


_FEWEST_POINTS = 6
_LARGEST_RADIUS = 1000
"""In the mechanism's size. A flatter curve is left as chords."""

EXACTLY = 1e-3
"""A point within this share of the tolerance from a curve was computed on it, and is not just near it."""

_DENT = 1.5
"""In tolerances."""

_SCRAP = 8
"""A stretch shorter than this many tolerances is no piece of its own."""

_NO_CIRCLE = -1


class Circle(NamedTuple):
    centre: complex
    radius: float

    def miss(self, points: Array) -> Array:
        return np.asarray(np.abs(np.abs(points - self.centre) - self.radius))


def fit_circle(points: Array, size: float) -> Circle | None:
    """The circle that a curve is part of, if it is part of one."""
    points = points[np.isfinite(points)]
    if len(points) < _FEWEST_POINTS or np.abs(points - points[0]).max() < tolerances.COINCIDENT * size:
        return None
    middle = points.mean()
    local = (points - middle) / size
    # |z|² = 2 x Re z + 2 y Im z + (r² - x² - y²) is linear in the centre (x, y) and in its last term.
    matrix = np.column_stack([2 * local.real, 2 * local.imag, np.ones(len(local))])
    x, y, rest = np.linalg.lstsq(matrix, np.abs(local) ** 2, rcond=None)[0]
    circle = Circle(complex(middle + size * complex(x, y)), size * math.sqrt(max(rest + x * x + y * y, 0)))
    # Any short curve keeps to its osculating circle within the cube of its length, so the test tightens with that.
    allowed = _ROUND * size * min(1.0, 10 * float(np.abs(local).max())) ** 3
    if circle.radius < _LARGEST_RADIUS * size and circle.miss(points).max() < allowed:
        return circle
    return None


def distinct_circles(circles: Iterable[Circle | None], size: float) -> list[Circle]:
    kept: list[Circle] = []
    for circle in filter(None, circles):
        if all(abs(circle.centre - k.centre) + abs(circle.radius - k.radius) > tolerances.SAME * size for k in kept):
            kept.append(circle)
    return kept


def _circle_of_each_chord(points: Array, circles: Sequence[Circle], tolerance: float, closed: bool) -> Array:
    """As an index into `circles`. Long arcs claim their chords first."""
    lengths, labels = np.abs(np.diff(points)), np.full(len(points) - 1, _NO_CIRCLE)
    stretches = []
    for index, circle in enumerate(circles):
        miss, miss_halfway = circle.miss(points), circle.miss((points[:-1] + points[1:]) / 2)
        near = (np.maximum(miss[:-1], miss[1:]) <= tolerance) & (miss_halfway <= 2 * tolerance)
        # Going round twice joins a stretch that runs through the first point.
        for first, last in runs(np.tile(near, 2) if closed else near):
            chords = np.arange(first, min(last + 1, first + len(near))) % len(near)
            # A curve that only touches the circle stays near it for a while, but has no points on it.
            if first < len(near) and np.count_nonzero(miss[chords] < EXACTLY * tolerance) > 2:
                stretches.append((-lengths[chords].sum(), index, chords))
    for _, index, chords in sorted(stretches, key=lambda each: each[:2]):
        chords = chords[labels[chords] == _NO_CIRCLE]
        if lengths[chords].sum() > _SCRAP * tolerance:
            labels[chords] = index

    for first, last in runs(labels == _NO_CIRCLE):
        before, after = labels[first - 1], labels[(last + 1) % len(labels)]
        # A scrap between two arcs is where their chords crossed, and a dent in one arc where another curve touched it.
        is_dent = (
            before == after != _NO_CIRCLE and circles[before].miss(points[first : last + 2]).max() < _DENT * tolerance
        )
        if is_dent or lengths[first : last + 1].sum() < _SCRAP * tolerance:
            labels[first : last + 1] = max(before, after)
    return labels


def _corner(near: complex, before: Circle | None, after: Circle | None, tolerance: float) -> complex:
    """Where two pieces truly meet."""
    if before and after:
        slack = Slack(EXACTLY * tolerance, EXACTLY * tolerance)
        ends = (one(before.centre), one(before.radius), one(after.centre), one(after.radius))
        crossings = cross_circles(*ends, np.array([1.0, -1.0]), slack).found
        best = complex(crossings[np.argmin(np.abs(crossings - near))])
        # Chords of circles that touch may part a long way from the touch.
        if abs(best - near) < 10 * math.sqrt(tolerance * max(before.radius, after.radius)):
            return best
    circle = before or after
    if circle is None:
        return near
    return circle.centre + (near - circle.centre) * circle.radius / abs(near - circle.centre)


def _chords(run: Array, tolerance: float) -> list[Piece]:
    corners = vertices(curve(run).simplify(tolerance / 10)).tolist()
    return [Piece(start, end, 0) for start, end in pairwise(corners) if start != end]


def _arcs(run: Array, circle: Circle, may_rock: bool) -> list[Piece]:
    """A whole circle is two halves. A point that rocks goes back over its own arc."""
    start, end = complex(run[0]), complex(run[-1])
    angles = np.unwrap(np.angle(run - circle.centre))
    sweep = float(angles[-1] - angles[0])
    if np.ptp(angles) > math.tau - tolerances.SAME:
        half, opposite = math.copysign(math.pi, sweep), 2 * circle.centre - start
        return [Piece(start, opposite, half), Piece(opposite, start, half)]
    if may_rock:
        start, end, sweep = complex(run[np.argmin(angles)]), complex(run[np.argmax(angles)]), float(np.ptp(angles))
    return [Piece(start, end, sweep)] if abs(sweep) > tolerances.AT_LIMIT else []


def to_pieces(points: Array, circles: Sequence[Circle], tolerance: float, closed: bool) -> tuple[Piece, ...]:
    """A traced line as arcs where it follows one of the circles, and as chords elsewhere."""
    labels = _circle_of_each_chord(points, circles, tolerance, closed)
    changes = np.flatnonzero(labels != np.roll(labels, 1))
    if closed and len(changes):
        # Start where a piece does.
        labels, points = np.roll(labels, -changes[0]), np.roll(points[:-1], -changes[0])
        points = np.append(points, points[0])

    stretches = [(label, len(list(run))) for label, run in groupby(labels)]
    on = [None if label == _NO_CIRCLE else circles[label] for label, _ in stretches]
    starts = np.cumsum([0] + [count for _, count in stretches])
    before_first = on[-1] if closed and len(on) > 1 else None
    meeting = zip(starts, [before_first, *on], [*on, None], strict=True)
    corners = [_corner(complex(points[start]), before, after, tolerance) for start, before, after in meeting]
    if closed:
        corners[-1] = corners[0]

    pieces: list[Piece] = []
    for i, circle in enumerate(on):
        run = np.concatenate([[corners[i]], points[starts[i] + 1 : starts[i + 1]], [corners[i + 1]]])
        pieces += _arcs(run, circle, may_rock=not closed and len(on) == 1) if circle else _chords(run, tolerance)
    return tuple(pieces)
