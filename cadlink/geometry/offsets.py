"""Offset an outline, as for a cutter's kerf, and keep its arcs."""

import cmath
import math
from itertools import pairwise

import shapely

from cadlink.geometry.outline import Piece, ring_through
from cadlink.geometry.regions import curve, polygon, rings
from cadlink.geometry.shapes import Run, anticlockwise, traced

_SMOOTH = 1e-6
"""In radians. Pieces that meet at less have no corner."""

_ROUNDS = 8
_AGREES = 0.02
"""As a share of the offset."""


def _beside(piece: Piece, distance: float) -> Piece:
    return Piece(piece.start - 1j * distance * piece.leaving, piece.end - 1j * distance * piece.arriving, piece.sweep)


def _foot(piece: Piece, point: complex) -> tuple[complex, complex]:
    """The nearest point of its whole line or circle, and its direction there."""
    if not piece.sweep:
        return piece.start + piece.leaving * ((point - piece.start) / piece.leaving).real, piece.leaving
    ray = cmath.rect(1, cmath.phase(point - piece.centre))
    return piece.centre + piece.radius * ray, 1j * ray * math.copysign(1, piece.sweep)


def _crossing(first: Piece, second: Piece) -> complex:
    """Near where one ends and the other starts, by crossing their tangents again and again."""
    point = (first.end + second.start) / 2
    for _ in range(_ROUNDS):
        (a, along), (b, other) = _foot(first, point), _foot(second, point)
        if not (sine := (along / other).imag):
            break
        point = a + along * ((b - a) / other).imag / sine
    return point


def _trimmed(piece: Piece, start: complex, end: complex) -> tuple[complex, float]:
    if not piece.sweep:
        return start, 0
    centre = piece.centre
    lost = cmath.phase((start - centre) / (piece.start - centre)) + cmath.phase((piece.end - centre) / (end - centre))
    return start, piece.sweep - lost


def _piece_by_piece(ring: Run, distance: float) -> Run:
    """An arc goes round each corner that opens, and the pieces are trimmed at each that closes."""
    pieces = [_beside(each, distance) for each in ring]
    turns = [cmath.phase(after.leaving / before.arriving) for before, after in pairwise([*ring, ring[0]])]
    # At the end of a line that goes there and back, it turns outwards.
    turns = [math.copysign(math.pi, distance) if math.pi - abs(each) < _SMOOTH else each for each in turns]
    ends, starts = [each.end for each in pieces], [each.start for each in pieces]
    for index, turn in enumerate(turns):
        after = (index + 1) % len(pieces)
        if abs(turn) < _SMOOTH:
            ends[index] = starts[after]
        elif turn * distance < 0:
            ends[index] = starts[after] = _crossing(pieces[index], pieces[after])
    corners = []
    for piece, start, end, turn in zip(pieces, starts, ends, turns, strict=True):
        corners += [_trimmed(piece, start, end), (end, turn)]
    return ring_through(corners)


def offset(ring: Run, distance: float) -> list[Run]:
    """Outwards from an anticlockwise ring. If that closes up a narrow place, the result has chords for its arcs."""
    if not distance:
        return [ring]
    sag = _AGREES * abs(distance) / 8
    is_line = ring[0].end == ring[-1].start and ring[0].sweep == -ring[-1].sweep
    true = (curve if is_line else polygon)(traced(ring, sag)).buffer(distance, quad_segs=16)
    if true.is_empty:
        return []
    found = _piece_by_piece(ring, distance)
    if shapely.hausdorff_distance(curve(traced(found, sag)), true.boundary) < _AGREES * abs(distance):
        return [found]
    return [anticlockwise(ring_through([(each, 0) for each in line[:-1].tolist()])) for line in rings(true)]
