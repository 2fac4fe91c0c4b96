"""The shapes of a mark that has a fixed place. Sizes are in mm on paper."""

import math
from collections.abc import Iterator
from typing import assert_never

from cadlink.drawing.marks import (
    Bed,
    Distance,
    Glyph,
    LinkName,
    Mark,
    Name,
    Placed,
    Plate,
    Ram,
    Room,
    Stroke,
    Sweep,
    Turn,
)
from cadlink.drawing.shapes import CircleArc, Fill, Polyline, Shape, Stamp, Symbol, line, straight_ring
from cadlink.drawing.sheet.scene import View
from cadlink.drawing.symbols import BLOCK, RING, ground_line

_INVISIBLE = 1e-6
_ARROW_HEAD = complex(3.5, 0.9)
_SHORTEST_ARROW, _ROOM_FOR_A_HEAD = 2.5, 7
_FURTHEST_PAST = 0.5
"""In radians: the most that a small arc runs on."""

_HALF_A_BED = 11
_HALF_A_BARREL, _HALF_A_PISTON = 1.8, 1.5


def _stroke(mark: Stroke, view: View) -> Iterator[Shape]:
    points = [view.to_paper(point) for point in mark.points]
    length = abs(points[-1] - points[0])
    if length > _INVISIBLE:
        along = (points[-1] - points[0]) / length
        points[0] -= along * mark.past[0]
        points[-1] += along * mark.past[1]
    elif len(points) == 2:
        return
    yield Polyline(mark.layer, tuple(points), mark.closed, mark.sweeps)

    last = points[-1] - points[-2]
    if mark.arrow and abs(last) > _SHORTEST_ARROW:
        along = last / abs(last)
        along *= min(1, abs(last) / _ROOM_FOR_A_HEAD)
        tip = points[-1] - RING * along
        yield Fill(mark.layer, (straight_ring(tip, tip - along * _ARROW_HEAD, tip - along * _ARROW_HEAD.conjugate()),))


def _sweep(mark: Sweep, view: View) -> Iterator[Shape]:
    radius = mark.radius * view.zoom
    if radius > _INVISIBLE:
        past = min(mark.past / radius, _FURTHEST_PAST)
        sweep = min(mark.sweep + 2 * past, math.tau)
        yield CircleArc(mark.layer, view.to_paper(mark.centre), radius, mark.start - past, sweep)


def _bed(mark: Bed, view: View) -> Iterator[Shape]:
    corner = complex(_HALF_A_BED, -BLOCK.imag) if mark.under_a_block else 0j
    start = view.to_paper(mark.start) - mark.along * corner.conjugate()
    end = view.to_paper(mark.end) + mark.along * corner
    yield from ground_line(mark.layer, start, end)


def _ram(mark: Ram, view: View) -> Iterator[Shape]:
    if mark.start == mark.end:
        return
    start, end, barrel = view.to_paper(mark.start), view.to_paper(mark.end), mark.barrel * view.zoom
    length = abs(end - start)
    along = (end - start) / length
    # The barrel keeps clear of both pins, and the piston of the barrel's ends.
    near, far = min(3.5, 0.15 * length), min(barrel, 0.88 * length)
    piston = min(max(length - barrel + near, near + 0.15 * (far - near)), near + 0.85 * (far - near))

    def at(distance: float, aside: float = 0) -> complex:
        return start + along * complex(distance, aside)

    corners = at(near, -_HALF_A_BARREL), at(far, -_HALF_A_BARREL), at(far, _HALF_A_BARREL), at(near, _HALF_A_BARREL)
    yield Polyline("JOINTS" if mark.layer == "LINKS" else mark.layer, corners, closed=True)
    yield line(mark.layer, start, at(near))
    yield line(mark.layer, at(piston, -_HALF_A_PISTON), at(piston, _HALF_A_PISTON))
    yield line(mark.layer, at(piston), end)


def line_work(mark: Mark, view: View) -> list[Shape]:
    match mark:
        case Stroke():
            return list(_stroke(mark, view))
        case Sweep():
            return list(_sweep(mark, view))
        case Glyph():
            return [Symbol(mark.layer, mark.symbol, view.to_paper(mark.at), mark.direction)]
        case Placed():
            return [Stamp(mark.layer, mark.part, view.to_paper(mark.at), mark.turn * view.zoom)]
        case Bed():
            return list(_bed(mark, view))
        case Ram():
            return list(_ram(mark, view))
        case Name() | LinkName() | Distance() | Turn() | Plate() | Room():
            # These are fitted round the line work afterwards.
            return []
        case _:
            assert_never(mark)
