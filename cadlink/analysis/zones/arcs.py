"""Recover the true arcs of a boundary that was traced as chords."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cadlink.geometry.crossings import Slack, cross_circles
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array, one
from cadlink.geometry.regions import curve, vertices
from cadlink.geometry.search import runs

_ROUND = 2e-8
"""Points that keep this near a circle, as a fraction of the mechanism's size, are on it."""


class Circle(NamedTuple):
    centre: complex
    radius: float

    def miss(self, points: Array) -> Array:
        return np.asarray(np.abs(np.abs(points - self.centre) - self.radius))


def fit_circle(points: Array, size: float) -> Circle | None:
    """The circle that a curve is part of, if it is part of one."""
    points = points[np.isfinite(points)]
    if len(points) < 6 or np.abs(points - points[0]).max() < 1e-4 * size:
        return None
    middle = points.mean()
    local = (points - middle) / size
    matrix = np.column_stack([2 * local.real, 2 * local.imag, np.ones(len(local))])
    x, y, rest = np.linalg.lstsq(matrix, np.abs(local) ** 2, rcond=None)[0]
    circle = Circle(complex(middle + size * complex(x, y)), size * math.sqrt(max(rest + x * x + y * y, 0)))
    # A short curve hugs its osculating circle, so the test tightens with it.
    extent = min(1.0, 10 * float(np.abs(local).max())) ** 3
    return circle if circle.radius < 1e3 * size and circle.miss(points).max() < _ROUND * size * extent else None


def distinct_circles(circles: Iterable[Circle | None], size: float) -> list[Circle]:
    kept: list[Circle] = []
    for circle in filter(None, circles):
        if all(abs(circle.centre - k.centre) + abs(circle.radius - k.radius) > 1e-6 * size for k in kept):
            kept.append(circle)
    return kept


def _label(points: Array, circles: Sequence[Circle], tolerance: float, closed: bool) -> Array:
    """The circle that each chord lies on, or -1. Long arcs claim their chords first."""
    lengths, labels = np.abs(np.diff(points)), np.full(len(points) - 1, -1)
    found = []
    for index, circle in enumerate(circles):
        miss = circle.miss(points)
        near = (np.maximum(miss[:-1], miss[1:]) <= tolerance) & (
            circle.miss((points[:-1] + points[1:]) / 2) <= 2 * tolerance
        )
        exact = np.append(miss < 1e-3 * tolerance, False)
        for first, last in runs(np.tile(near, 2) if closed else near):
            chords = np.arange(first, min(last + 1, first + len(near))) % len(near)
            # A curve that only touches the circle stays near it for a while, but has no points on it.
            if first < len(near) and np.count_nonzero(exact[chords]) > 2:
                found.append((-lengths[chords].sum(), index, chords))
    for _, index, chords in sorted(found, key=lambda each: each[:2]):
        chords = chords[labels[chords] < 0]
        if lengths[chords].sum() > 8 * tolerance:
            labels[chords] = index
    return labels


def _corner(near: complex, before: Circle | None, after: Circle | None, tolerance: float) -> complex:
    """Where two pieces truly meet."""
    if before and after:
        slack = Slack(1e-3 * tolerance, 1e-3 * tolerance)
        ends = (one(before.centre), one(before.radius), one(after.centre), one(after.radius))
        crossings = cross_circles(*ends, np.array([1.0, -1.0]), slack).found
        best = complex(crossings[np.argmin(np.abs(crossings - near))])
        # Chords of circles that touch may part a long way from the touch.
        if abs(best - near) < 10 * math.sqrt(tolerance * max(before.radius, after.radius)):
            return best
    circle = before or after
    return circle.centre + (near - circle.centre) * circle.radius / abs(near - circle.centre) if circle else near


def to_pieces(points: Array, circles: Sequence[Circle], tolerance: float, closed: bool) -> tuple[Piece, ...]:
    """A traced line as arcs where it follows one of the circles, and as chords elsewhere."""
    labels = _label(points, circles, tolerance, closed)
    lengths = np.abs(np.diff(points))
    for first, last in runs(labels < 0):
        # A scrap between two arcs is where their chords crossed.
        if lengths[first : last + 1].sum() < 8 * tolerance and (labels >= 0).any():
            labels[first : last + 1] = max(labels[first - 1], labels[(last + 1) % len(labels)])
    if closed and len(changes := np.flatnonzero(labels != np.roll(labels, 1))):
        labels, points = np.roll(labels, -changes[0]), np.roll(points[:-1], -changes[0])
        points = np.append(points, points[0])
    groups = [(circles[label] if label >= 0 else None, len(list(run))) for label, run in groupby(labels)]
    starts = np.cumsum([0] + [count for _, count in groups])
    on = [groups[-1][0] if closed and len(groups) > 1 else None, *(circle for circle, _ in groups), None]
    corners = [_corner(complex(points[start]), on[i], on[i + 1], tolerance) for i, start in enumerate(starts)]
    if closed:
        corners[-1] = corners[0]
    pieces: list[Piece] = []
    for i, (circle, _) in enumerate(groups):
        run = np.concatenate([[corners[i]], points[starts[i] + 1 : starts[i + 1]], [corners[i + 1]]])
        if circle is None:
            run = vertices(curve(run).simplify(tolerance / 10)).tolist()
            pieces += [Piece(a, b, 0) for a, b in zip(run, run[1:], strict=False) if a != b]  # noqa: RUF007
            continue
        start, end = corners[i], corners[i + 1]
        angles = np.unwrap(np.angle(run - circle.centre))
        if np.ptp(angles) > math.tau - 1e-6:
            sweep, opposite = math.copysign(math.pi, angles[-1] - angles[0]), 2 * circle.centre - start
            pieces += [Piece(start, opposite, sweep), Piece(opposite, start, sweep)]
            continue
        if not closed and len(groups) == 1:
            # A rocking point goes back over its own arc.
            start, end = (complex(run[pick(angles)]) for pick in (np.argmin, np.argmax))
            angles = np.sort(angles)
        if abs(angles[-1] - angles[0]) > 1e-9:
            pieces.append(Piece(start, end, float(angles[-1] - angles[0])))
    return tuple(pieces)


def enclosed(pieces: Sequence[Piece]) -> float:
    """The area inside a closed outline: positive if it runs anticlockwise."""
    chords = sum((piece.start.conjugate() * piece.end).imag for piece in pieces)
    segments = sum(piece.radius**2 * (piece.sweep - math.sin(piece.sweep)) for piece in pieces if piece.sweep)
    return (chords + segments) / 2
