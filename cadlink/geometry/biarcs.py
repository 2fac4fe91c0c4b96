"""A smooth curve as tangent arcs, which is how a cutter is told to follow it."""

import cmath
from collections.abc import Iterator

from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array

_STRAIGHT = 1e-7


def _piece(start: complex, end: complex, sweep: float) -> Piece:
    return Piece(start, end, sweep if abs(sweep) > _STRAIGHT else 0)


def biarcs(points: Array, directions: Array) -> Iterator[Piece]:
    """Two arcs from each point to the next, with the curve's own direction at both."""
    for start, end, leaving, arriving in zip(
        points[:-1].tolist(), points[1:].tolist(), directions[:-1], directions[1:], strict=True
    ):
        if start == end:
            continue
        first, last = cmath.phase((end - start) / leaving), cmath.phase(arriving / (end - start))
        # They join on the chord's perpendicular bisector.
        join = (start + end) / 2 - 0.5j * (end - start) * cmath.tan((first + last) / 4).real
        yield _piece(start, join, 2 * cmath.phase((join - start) / leaving))
        yield _piece(join, end, 2 * cmath.phase(arriving / (end - join)))
