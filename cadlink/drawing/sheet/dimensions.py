"""Place dimensions where they cross least, laid out the way LibreCAD will redraw them."""

import cmath
import math
from dataclasses import replace

import numpy as np

from cadlink.drawing import lettering
from cadlink.drawing.shapes import CircleArc, Dimension, Fill, Plain, Shape, Text, line, readable, straight_ring
from cadlink.drawing.sheet.free_space import CLEAR, FreeSpace, text_boxes
from cadlink.drawing.sheet.labels import beside, with_leader
from cadlink.geometry.plane import Array

ARROW = 2.5
GAP = 1.4
"""Between a dimension line and its text."""
STAND_OFF = 2.0
"""Between a hinge's centre and the start of its extension line."""
RUN_ON = 1.25
ANGLE_DECIMALS = 1

_LAYER = "DIMENSIONS"
_ALONG = np.linspace(0, 1, 6)
_CLUTTER = 14
"""The cost above which a dimension that is not needed is left out."""
_LIFT = CLEAR + 0.05 + (0.5 + lettering.BELOW) * lettering.SMALL


def _arrow(tip: complex, direction: complex) -> Fill:
    back = tip - direction * ARROW
    return Fill(_LAYER, (straight_ring(tip, back + direction * 0.42j, back - direction * 0.42j),))


def place_length(space: FreeSpace, start: complex, end: complex, prefix: str, number: str, needed: bool) -> list[Shape]:
    length = abs(end - start)
    if (readable(end - start) / (end - start)).real < 0:
        start, end = end, start
    along = direction = (end - start) / length
    text = Text(_LAYER, prefix + number, 0, direction=direction)
    wide = lettering.width(text.text)
    # Where text and arrows do not fit between the extension lines, LibreCAD turns the arrows inwards.
    tight = length < wide + 2 * ARROW
    tail = 2 * ARROW * tight
    shifts = np.array([0, 0.26, -0.26, 0.45, -0.45]) * max(length - wide - 2 * ARROW, 0)
    if length < wide + 2 * ARROW + 6:
        outside = np.array([1, -1]) * (length / 2 + wide / 2 + 1.8)
        shifts = np.append([0.0] * (length > wide + 2 * CLEAR + 1.4), outside)
    best = None
    for distances in ((7.0, 10, 13, 17), (21.0, 26, 32, 40, 50)):
        offsets = np.concatenate([distances, np.negative(distances)])
        normals = 1j * along * np.sign(offsets)
        lines = np.column_stack([start - along * tail, end + along * tail]) + (1j * along * offsets)[:, None]
        reach = normals[:, None] * np.column_stack([np.full(len(offsets), STAND_OFF), np.abs(offsets) + RUN_ON])
        strokes = np.stack([lines, start + reach, end + reach], axis=1)
        cost = 0.3 * np.abs(offsets) + space.line_cost(strokes, np.array([2, 0.6, 0.6])).sum(axis=1)
        cost += 10 * space.crowding(lines[:, :1] + (lines[:, 1:] - lines[:, :1]) * _ALONG, 3, plates=0.5)
        rows = np.argsort(cost)[: min(4, np.count_nonzero(np.isfinite(cost)))]
        sides = np.array([_LIFT, -_LIFT])[:, None]
        centres = lines[rows].mean(axis=1)[:, None, None] + 1j * direction * sides + along * shifts
        total = space.text_cost(text_boxes(centres.ravel(), np.full(centres.size, direction), text))
        total = total.reshape(centres.shape) + cost[rows, None, None] + 1.5 * (sides < 0) + 1.0 * (shifts != 0)
        if total.size and np.isfinite(total.min()) and (best is None or total.min() < best[0]):
            index = np.unravel_index(np.argmin(total), total.shape)
            best = float(total.min()), float(offsets[rows[index[0]]]), complex(centres[index])
        if best and (best[0] < _CLUTTER + 4 or not needed):
            break
    if not needed and (best is None or best[0] > _CLUTTER):
        return []
    if best is None:
        targets = [start + (end - start) * share for share in (0.5, 0.3, 0.7)]
        return with_leader(space, targets, replace(text, direction=1))
    _, offset, centre = best
    shift, normal = 1j * along * offset, 1j * along * math.copysign(1, offset)
    inward = -along if tight else along
    parts: list[Plain] = [line(_LAYER, p + normal * STAND_OFF, p + shift + normal * RUN_ON) for p in (start, end)]
    parts += [
        line(_LAYER, start + shift - along * tail, end + shift + along * tail),
        replace(text, at=centre),
    ]
    parts += [_arrow(start + shift, -inward), _arrow(end + shift, inward)]
    return [Dimension(_LAYER, "length", (start, end, end + shift), prefix + "<>", centre, tuple(parts))]


def _angle(
    corner: complex,
    start: float,
    sweep: float,
    radius: float,
    arms: tuple[float, float],
    caption: str,
    text: Text | None,
) -> Dimension:
    """Anticlockwise from `start`. `arms` are the lengths of the lines that the drawing has already."""
    arc = CircleArc(_LAYER, corner, radius, start, sweep)
    outside = radius * sweep < 3 * ARROW
    parts: list[Plain] = [arc, *([text] if text else [])]
    ends = []
    for angle, sign, arm in zip((start, start + sweep), (-1, 1), arms, strict=True):
        ray = cmath.rect(1, angle)
        ends.append(corner + ray * min(max(arm, 0.5), radius))
        if arm < radius:
            parts.append(line(_LAYER, corner + ray * (max(arm, 0.5) + STAND_OFF), corner + ray * (radius + RUN_ON)))
        lean = -sign * 1j if outside else sign * 1j * cmath.rect(1, -sign * ARROW / radius / 2)
        parts.append(_arrow(corner + ray * radius, ray * lean))
    return Dimension(
        _LAYER, "angle", (*ends, arc.at(0.5), corner), caption, text.at if text else arc.at(0.5), tuple(parts)
    )


def _arc_cost(
    space: FreeSpace, corner: complex, start: float, sweep: float, radii: Array, arms: tuple[float, float]
) -> Array:
    margin = np.where(radii * sweep < 3 * ARROW, ARROW / radii, 0)
    arcs = corner + radii[:, None] * np.exp(1j * np.linspace(start - margin, start + sweep + margin, 13, axis=1))
    # Between two lines that are drawn, an arc reads best about halfway out.
    cost = (
        0.2 * np.abs(radii - min(arms) / 2)
        + space.line_cost(arcs, 1.0)
        + 6 * space.crowding(arcs[:, 3:10:3], 2)
        + 3 * (margin > 0)
    )
    drawn, rays = np.array(arms), np.exp(1j * np.array([start, start + sweep]))
    reach = np.stack(np.broadcast_arrays(drawn + STAND_OFF, radii[:, None] + RUN_ON), axis=2)
    extensions = space.line_cost(corner + rays[:, None] * reach, 0.5) + 3 * (drawn > 1)
    return np.asarray(cost + np.where(radii[:, None] > drawn, extensions, 0).sum(axis=1))


def place_angle(
    space: FreeSpace, corner: complex, start: float, sweep: float, arms: tuple[float, float], prefix: str, needed: bool
) -> list[Shape]:
    """The angle from the direction `start` between lines of the lengths `arms`. A clockwise one gets a minus."""
    size = f"{abs(math.degrees(sweep)):.{ANGLE_DECIMALS}f}"
    sign = "-" if sweep < 0 and float(size) not in (0, 180) else ""
    full = Text(_LAYER, f"{prefix}{sign}{size}°", 0)
    if abs(math.sin(sweep)) < 1e-3:
        # Lines in line have no corner, so CAD cannot dimension them.
        target = corner + cmath.rect(min(arms[1] / 2, 15), start + sweep)
        return with_leader(space, [target], full) if needed else []
    arms = arms if sweep > 0 else (arms[1], arms[0])
    start, sweep = min(start, start + sweep), abs(sweep)
    radii = np.array([7.0, 9, 11, 13, 16, 19, 22, 26, 30, 35, 41, 48])
    cost = _arc_cost(space, corner, start, sweep, radii, arms)
    middle = cmath.rect(1, start + sweep / 2)
    direction = readable(middle * -1j)
    inside = (1j * direction * middle.conjugate()).real < 0

    # LibreCAD always stands the text on the middle of the arc, so only the radius can move it.
    options = []
    for penalty, start_of_text in enumerate(dict.fromkeys((prefix, ""))):
        text = Text(_LAYER, f"{start_of_text}{sign}{size}°", 0, direction=direction)
        lift = GAP + 0.62 * text.height
        centres = corner + middle * radii + 1j * direction * lift
        boxes = text_boxes(centres, np.full(len(radii), direction), text, 0.4)
        within = (np.abs(np.angle((boxes - corner) / middle)) < sweep / 2).all(axis=1)
        above_lines = (radii + RUN_ON) * math.cos(sweep / 2) < radii + GAP - 0.9
        clear = (within & (np.abs(boxes - corner).max(axis=1) < radii + 0.1)) if inside else within | above_lines
        total = np.where(clear, cost + space.text_cost(boxes) + 5 * penalty + 2 * ~within, np.inf)
        best = int(np.argmin(total))
        options.append((total[best], best, f"{start_of_text}{sign}<>", replace(text, at=complex(centres[best]))))
        if total[best] < cost.min() + 5:
            break
    total, best, caption, text = min(options, key=lambda option: option[0])
    if total < (cost.min() + 9 if needed else _CLUTTER):
        return [_angle(corner, start, sweep, radii[best], arms, caption, text)]
    if not needed:
        return []
    if np.isinf(cost.min()):
        return with_leader(space, [corner + middle * 4], full)
    # Otherwise the dimension gets a blank text, and its value stands beside it as a label.
    bare = _angle(corner, start, sweep, radii[np.argmin(cost)], arms, " ", None)
    space.take([bare])
    half = bare.points[2]
    label = beside(space, half, full, np.array([corner]), closest=True)
    return [bare, *([label] if label else with_leader(space, [half], full))]
