"""Find a free place for a label: beside its point, along its line, or else at the end of a leader.

Sizes are in mm on paper. Costs are in lines crossed.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.drawing import lettering
from cadlink.drawing.layers import LAYERS
from cadlink.drawing.shapes import CircleArc, Polyline, Shape, Stamp, Symbol, Text, line, readable
from cadlink.drawing.sheet.free_space import CLEAR, FreeSpace, text_boxes
from cadlink.drawing.symbols import RING
from cadlink.geometry import regions
from cadlink.geometry.plane import Array

_AROUND = np.exp(1j * np.radians(np.arange(0, 360, 18) + 45))

_GAPS = ((1.7,), (2.8, 4.0), (5.2, 6.5))
_CLOSEST_GAPS = ((1.7 / 3,),)
"""Between a point and its label. Each set is tried if the last has no room."""

_LEADERS = (((5.0, 8, 11, 15), 60), ((20.0, 26, 33, 42, 55, 70), 1000))
"""Their lengths, each set with how many of its best places get their line tested."""


_ROW_GAP = complex(1.7, 2.6)

_ONE_POINT = 1.0
"""Points nearer than this are no rivals for a label."""

_ALONG = np.linspace(0.06, 0.94, 19)
_MOST_SAG_INSIDE, _MOST_SAG_OUTSIDE = 2, 3
"""How far an arc may curve away from a straight caption."""


def _around(point: complex, text: Text, gaps: Sequence[float]) -> tuple[Array, Array]:
    """Places at each gap from the point, all round it, and the nearest point of the text's box at each."""
    tall = lettering.greatest_height(text.text, text.height)
    half = complex(lettering.width(text.text, text.height) / 2, tall * 0.8) + CLEAR * (1 + 1j)
    # Stretched and clipped, a circle of directions becomes the sides and corners of a box.
    on_box = np.clip(_AROUND.real * 1.6, -1, 1) * half.real + 1j * np.clip(_AROUND.imag * 1.6, -1, 1) * half.imag
    near = point + np.array(gaps)[:, None] * _AROUND
    return (near + on_box).ravel(), near.ravel()


def on_side(text: Text, side: complex) -> Text:
    half = complex(lettering.width(text.text, text.height), text.height) / 2 + _ROW_GAP
    return replace(text, at=text.at + complex(side.real * half.real, side.imag * half.imag))


def broken_round(shape: Shape, boxes: BaseGeometry) -> list[Shape]:
    """Line work, less what would run through labels that cannot move."""
    if isinstance(shape, Symbol):
        return [] if boxes.distance(shapely.Point(shape.at.real, shape.at.imag)) < RING else [shape]
    if isinstance(shape, Stamp):
        curves = shape.exploded()
        broken = [part for each in curves for part in broken_round(each, boxes)]
        return [shape] if broken == curves else broken
    if not isinstance(shape, Polyline | CircleArc) or not (whole := regions.curve(shape.trace())).intersects(boxes):
        return [shape]
    parts = (regions.vertices(part) for part in shapely.get_parts(whole.difference(boxes)) if part.length)
    return [Polyline(shape.layer, tuple(part.tolist())) for part in parts]


def beside(space: FreeSpace, point: complex, text: Text, rivals: Array, closest: bool = False) -> Text | None:
    """The free place nearest a point, and not nearer to any of its `rivals`."""
    rivals = rivals[np.abs(rivals - point) > _ONE_POINT]
    is_phrase = " " in text.text.replace("\xa0", " ")
    # A phrase that stands off from its point looks like the caption of some line.
    for gaps in _CLOSEST_GAPS if closest else _GAPS[:1] if is_phrase else _GAPS:
        centres, near = _around(point, text, gaps)
        cost = space.text_cost(text_boxes(centres, np.ones(len(centres)), text))
        to_rival = np.abs(centres[:, None] - rivals).min(axis=1, initial=np.inf)
        rows = np.flatnonzero(np.isfinite(cost) & (to_rival >= np.abs(centres - point)))
        if len(rows):
            # Other things being equal, a name stands above its point.
            above = (centres[rows] - point).imag / text.height
            cost = cost[rows] + np.abs(near[rows] - point) - 0.3 * above
            cost += 2 * space.crowding(centres[rows, None], text.height * 1.4)
            return replace(text, at=complex(centres[rows[np.argmin(cost)]]))
    return None


def with_leader(space: FreeSpace, targets: Sequence[complex], text: Text, clear: float = 0) -> list[Shape]:
    """Text in the open, with a line that ends `clear` of one of the targets. Empty if there is no room."""
    for lengths, most_tested in _LEADERS:
        places = [_around(target, text, lengths) for target in targets]
        centres, starts = (np.concatenate(part) for part in zip(*places, strict=True))
        aims = np.repeat(np.array(targets), len(lengths) * len(_AROUND))
        cost = space.text_cost(text_boxes(centres, np.ones(len(centres)), text)) + 0.4 * np.abs(starts - aims)
        rows = np.argsort(cost)[: min(most_tested, np.count_nonzero(np.isfinite(cost)))]
        if not len(rows):
            continue

        centres, starts, aims = centres[rows], starts[rows], aims[rows]
        tips = aims + (starts - aims) / np.abs(starts - aims) * clear
        cost = cost[rows] + space.line_cost(np.column_stack([tips, starts]), 2)
        # A leader that runs along another line would be taken for part of it.
        cost += 20 * space.crowding(tips[:, None] + (starts - tips)[:, None] * np.array([0.4, 0.7, 1]), 1)
        if np.isfinite(cost.min()):
            best = np.argmin(cost)
            # Among vectors and their construction lines, a leader would look like one of them.
            is_own = text.layer != "LABELS" and f"{text.layer}-LINES" not in LAYERS
            leader = line(text.layer if is_own else "LEADERS", tips[best], starts[best])
            return [replace(text, at=complex(centres[best])), leader]
    return []


def _stations(curve: CircleArc | Polyline) -> tuple[Array, Array, float]:
    """Points along a curve, its normals there, and its curvature."""
    if isinstance(curve, CircleArc):
        normals = np.exp(1j * (curve.start + curve.sweep * _ALONG))
        return curve.centre + curve.radius * normals, normals, 1 / curve.radius
    corners = curve.trace()
    places = _ALONG * (len(corners) - 1)
    before = places.astype(int)
    chords = corners[before + 1] - corners[before]
    return corners[before] + chords * (places % 1), np.exp(1j * np.angle(chords)) * 1j, 0


def along(space: FreeSpace, curve: CircleArc | Polyline, captions: Sequence[str]) -> list[Shape]:
    """A caption that runs along a curve, in its fullest wording that fits. Outside the curve is tried first."""
    points, normals, curvature = _stations(curve)
    directions = np.tile([readable(1j * normal) for normal in normals], 2)
    for caption in captions:
        text = Text(curve.layer, caption, 0)
        gap = CLEAR + 0.85 * text.height + 0.15
        # A little more than x²/2r, at the caption's ends.
        sag = (lettering.width(caption) / 2 + CLEAR) ** 2 * curvature / 1.8
        if sag > _MOST_SAG_OUTSIDE and caption != captions[-1]:
            continue
        centres = np.concatenate([points + normals * gap, points - normals * (gap + sag)])
        cost = space.text_cost(text_boxes(centres, directions, text)) + np.tile(3 * np.abs(_ALONG - 0.5), 2)
        cost[len(points) :] += 0.5 + sag if sag < _MOST_SAG_INSIDE else np.inf
        if len(rows := np.flatnonzero(np.isfinite(cost))):
            either_side = centres[rows, None] + directions[rows, None] * np.array([-4, 4])
            cost[rows] += 3 * space.crowding(either_side, gap + 1.5)
            best = np.argmin(cost)
            return [replace(text, at=complex(centres[best]), direction=complex(directions[best]))]
    return with_leader(space, points[1::4].tolist(), Text(curve.layer, captions[-1], 0))


def on_link(space: FreeSpace, corners: Sequence[complex], text: Text, upright: bool) -> list[Shape]:
    """Inside a plate if there is room; or else along its longest side, or upright beside the middle of that."""
    middle = sum(corners) / len(corners)
    if len(corners) > 2:
        for place in (middle, *((2 * middle + corner) / 3 for corner in corners)):
            if space.has_room_for(inside := replace(text, at=place)):
                return [inside]
    sides = zip(corners, (*corners[1:], corners[0]), strict=True)
    start, end = max(sides, key=lambda side: abs(side[1] - side[0]))
    if not upright and abs(end - start) > lettering.width(text.text, text.height):
        return along(space, line(text.layer, start, end), [text.text])
    stations = [start + share * (end - start) for share in (0.5, 0.35, 0.65)]
    for station in stations:
        # The hinges at its ends are rivals: beside one of them, it would be taken for that point's name.
        if spot := beside(space, station, text, np.array(corners)):
            return [spot]
    return with_leader(space, stations, text)
