"""Place dimensions where they cross least, laid out the way LibreCAD will redraw them.

Sizes are in mm on paper. Costs are in lines crossed.
"""

import cmath
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cadlink.drawing import lettering
from cadlink.drawing.numbers import ANGLE_DECIMALS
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

_LAYER = "DIMENSIONS"
_HALF_AN_ARROW = 0.42
_LIFT = CLEAR + 0.05 + (0.5 + lettering.BELOW) * lettering.SMALL
"""From a dimension line to the middle of its text."""

_NEAR_OFFSETS, _FAR_OFFSETS = (7.0, 10, 13, 17), (21.0, 26, 32, 40, 50)
_RADII = np.array([7.0, 9, 11, 13, 16, 19, 22, 26, 30, 35, 41, 48])
_IN_LINE = 1e-3

_CLUTTER = 18
"""The cost above which a dimension is tried further out too."""

_CROSSING_COSTS = np.array([2, 0.6, 0.6])
"""Of the dimension line, and of each extension line."""

_EACH_MM_AWAY, _TEXT_BELOW, _TEXT_OFF_CENTRE, _WITHOUT_ITS_NAME = 0.3, 1.5, 1.0, 5


def _arrow(tip: complex, direction: complex) -> Fill:
    back, aside = tip - direction * ARROW, 1j * direction * _HALF_AN_ARROW
    return Fill(_LAYER, (straight_ring(tip, back + aside, back - aside),))


class _Spot(NamedTuple):
    cost: float
    offset: float
    """Of the dimension line, to the left."""
    text_at: complex


class _Length:
    def __init__(self, start: complex, end: complex, words: str) -> None:
        if (readable(end - start) / (end - start)).real < 0:
            start, end = end, start
        self.start, self.end, self.length = start, end, abs(end - start)
        self.along = (end - start) / self.length
        self.text, self.wide = Text(_LAYER, words, 0, direction=self.along), lettering.width(words)
        # Where text and arrows do not fit between the extension lines, LibreCAD turns the arrows inwards.
        self.tight = self.length < self.wide + 2 * ARROW
        self.tail = self.along * 2 * ARROW if self.tight else 0

    def _text_shifts(self) -> Array:
        """From the middle of the line: along it if there is room, and else beyond its ends."""
        spare = self.length - self.wide - 2 * ARROW
        if spare >= 6:
            return np.multiply([0, 0.26, -0.26, 0.45, -0.45], spare)
        beyond = self.length / 2 + self.wide / 2 + 1.8
        fits_between = self.length > self.wide + 2 * CLEAR + 1.4
        return np.array([0, beyond, -beyond] if fits_between else [beyond, -beyond])

    def best_spot(self, space: FreeSpace, distances: tuple[float, ...]) -> _Spot | None:
        offsets, left = np.concatenate([distances, np.negative(distances)]), 1j * self.along
        lines = np.array([self.start - self.tail, self.end + self.tail]) + left * offsets[:, None]
        reach = np.column_stack([np.full(len(offsets), STAND_OFF), np.abs(offsets) + RUN_ON])
        extensions = left * np.sign(offsets)[:, None] * reach
        strokes = np.stack([lines, self.start + extensions, self.end + extensions], axis=1)
        cost = _EACH_MM_AWAY * np.abs(offsets) + space.line_cost(strokes, _CROSSING_COSTS).sum(axis=1)
        along_lines = lines[:, :1] + (lines[:, 1:] - lines[:, :1]) * np.linspace(0, 1, 6)
        cost += 10 * space.crowding(along_lines, 3, plates=0.5)

        # Text is tried on the four best lines: above and below each, at each shift.
        rows = np.argsort(cost)[: min(4, np.count_nonzero(np.isfinite(cost)))]
        lifts, shifts = np.array([_LIFT, -_LIFT])[:, None], self._text_shifts()
        centres = lines[rows].mean(axis=1)[:, None, None] + left * lifts + self.along * shifts
        total = space.text_cost(text_boxes(centres.ravel(), np.full(centres.size, self.along), self.text))
        total = total.reshape(centres.shape) + cost[rows, None, None] + _TEXT_BELOW * (lifts < 0)
        total += _TEXT_OFF_CENTRE * (shifts != 0)
        if not np.isfinite(total).any():
            return None
        best = np.unravel_index(np.argmin(total), total.shape)
        return _Spot(float(total[best]), float(offsets[rows[best[0]]]), complex(centres[best]))

    def dimension(self, spot: _Spot, caption: str) -> Dimension:
        start, end = self.start, self.end
        shift, outwards = 1j * self.along * spot.offset, 1j * self.along * math.copysign(1, spot.offset)
        pointing = -self.along if self.tight else self.along
        parts: list[Plain] = [
            line(_LAYER, p + outwards * STAND_OFF, p + shift + outwards * RUN_ON) for p in (start, end)
        ]
        parts.append(line(_LAYER, start + shift - self.tail, end + shift + self.tail))
        parts += [replace(self.text, at=spot.text_at), _arrow(start + shift, -pointing), _arrow(end + shift, pointing)]
        return Dimension(_LAYER, "length", (start, end, end + shift), caption, spot.text_at, tuple(parts))


def place_length(space: FreeSpace, start: complex, end: complex, prefix: str, number: str) -> list[Shape]:
    length = _Length(start, end, prefix + number)
    spot = length.best_spot(space, _NEAR_OFFSETS)
    if spot is None or spot.cost >= _CLUTTER:
        spots = filter(None, [spot, length.best_spot(space, _FAR_OFFSETS)])
        spot = min(spots, key=lambda each: each.cost, default=None)
    if spot:
        return [length.dimension(spot, prefix + "<>")]
    targets = [length.start + (length.end - length.start) * share for share in (0.5, 0.3, 0.7)]
    return with_leader(space, targets, replace(length.text, direction=1))


@dataclass(frozen=True)
class _Angle:
    """Anticlockwise from `start`."""

    corner: complex
    start: float
    sweep: float
    arms: tuple[float, float]
    """The lengths of the lines that the drawing has already."""

    @property
    def middle(self) -> complex:
        return cmath.rect(1, self.start + self.sweep / 2)

    def arc_costs(self, space: FreeSpace) -> Array:
        """At each of the radii."""
        start, end = self.start, self.start + self.sweep
        arrows_outside = _RADII * self.sweep < 3 * ARROW
        margin = np.where(arrows_outside, ARROW / _RADII, 0)
        arcs = self.corner + _RADII[:, None] * np.exp(1j * np.linspace(start - margin, end + margin, 13, axis=1))
        # Between two lines that are drawn, an arc reads best about halfway out.
        cost = 0.2 * np.abs(_RADII - min(self.arms) / 2) + space.line_cost(arcs, 1.0)
        cost = cost + 6 * space.crowding(arcs[:, 3:10:3], 2) + 3 * arrows_outside

        arms, rays = np.array(self.arms), np.exp(1j * np.array([start, end]))
        reach = np.stack(np.broadcast_arrays(arms + STAND_OFF, _RADII[:, None] + RUN_ON), axis=2)
        # To extend a link past its end is worse than to draw a datum where there was nothing.
        extensions = space.line_cost(self.corner + rays[:, None] * reach, 0.5) + 3 * (arms > 1)
        return np.asarray(cost + np.where(_RADII[:, None] > arms, extensions, 0).sum(axis=1))

    def text_spots(self, space: FreeSpace, words: str) -> tuple[list[Text], Array]:
        """At each of the radii, with its cost. LibreCAD always stands the text on the middle of the arc."""
        text = Text(_LAYER, words, 0, direction=readable(self.middle * -1j))
        up = 1j * text.direction
        centres = self.corner + self.middle * _RADII + up * (GAP + 0.62 * text.height)
        boxes = text_boxes(centres, np.full(len(_RADII), text.direction), text, 0.4)
        between_arms = (np.abs(np.angle((boxes - self.corner) / self.middle)) < self.sweep / 2).all(axis=1)
        if (up / self.middle).real < 0:
            # The text is on the inside of the arc, and must not reach it.
            clear = between_arms & (np.abs(boxes - self.corner).max(axis=1) < _RADII + 0.1)
        else:
            above_extensions = (_RADII + RUN_ON) * math.cos(self.sweep / 2) < _RADII + GAP - 0.9
            clear = between_arms | above_extensions
        costs = np.where(clear, space.text_cost(boxes) + 2 * ~between_arms, np.inf)
        return [replace(text, at=centre) for centre in centres.tolist()], costs

    def dimension(self, radius: float, caption: str, text: Text | None) -> Dimension:
        corner, arc = self.corner, CircleArc(_LAYER, self.corner, radius, self.start, self.sweep)
        parts: list[Plain] = [arc, text] if text else [arc]
        ends = []
        for angle, way, arm in zip((self.start, self.start + self.sweep), (-1, 1), self.arms, strict=True):
            # CAD needs a line of some length on each side.
            ray, drawn = cmath.rect(1, angle), max(arm, 0.5)
            ends.append(corner + ray * min(drawn, radius))
            if arm < radius:
                parts.append(line(_LAYER, corner + ray * (drawn + STAND_OFF), corner + ray * (radius + RUN_ON)))
            if radius * self.sweep < 3 * ARROW:
                pointing = -way * 1j
            else:
                # Along the chord of the arrow's length, so that its tail lies on the arc.
                pointing = way * 1j * cmath.rect(1, -way * ARROW / radius / 2)
            parts.append(_arrow(corner + ray * radius, ray * pointing))
        text_at = text.at if text else arc.at(0.5)
        return Dimension(_LAYER, "angle", (*ends, arc.at(0.5), corner), caption, text_at, tuple(parts))


def place_angle(
    space: FreeSpace, corner: complex, start: float, sweep: float, arms: tuple[float, float], prefix: str, name: str
) -> list[Shape]:
    """The angle from the direction `start` between lines of the lengths `arms`. A clockwise one gets a minus.

    With a `name`, it is a plain arc that has only that for its text.
    """
    size = f"{abs(math.degrees(sweep)):.{ANGLE_DECIMALS}f}"
    sign = "-" if sweep < 0 and float(size) not in (0, 180) else ""
    label = Text(_LAYER, name or f"{prefix}{sign}{size}°", 0)
    in_line = abs(math.sin(sweep)) < _IN_LINE
    if in_line and math.cos(sweep) > 0:
        return with_leader(space, [corner + cmath.rect(min(arms[1] / 2, 15), start + sweep)], label)

    angle = _Angle(corner, start, sweep, arms) if sweep > 0 else _Angle(corner, start + sweep, -sweep, arms[::-1])
    arc_costs, options = angle.arc_costs(space), []

    def as_shapes(dimension: Dimension) -> list[Shape]:
        """Lines in line have no corner, so CAD cannot dimension a half turn. It gets a plain arc."""
        return list(dimension.parts) if in_line or name else [dimension]

    for start_of_text in dict.fromkeys((prefix, "")):
        texts, text_costs = angle.text_spots(space, name or f"{start_of_text}{sign}{size}°")
        costs = arc_costs + text_costs + (0 if start_of_text == prefix else _WITHOUT_ITS_NAME)
        best = int(np.argmin(costs))
        options.append((costs[best], _RADII[best], f"{start_of_text}{sign}<>", texts[best]))
        if costs[best] < arc_costs.min() + _WITHOUT_ITS_NAME:
            break
    cost, radius, caption, text = min(options, key=lambda option: option[0])
    if cost < arc_costs.min() + 9:
        return as_shapes(angle.dimension(radius, caption, text))
    if np.isinf(arc_costs.min()):
        return with_leader(space, [corner + angle.middle * 4], label)

    # Otherwise the dimension gets a blank text, and its value stands beside it as a label.
    bare = angle.dimension(_RADII[np.argmin(arc_costs)], " ", None)
    space.take([bare])
    if placed := beside(space, bare.text_at, label, np.array([corner]), closest=True):
        return [*as_shapes(bare), placed]
    return [*as_shapes(bare), *with_leader(space, [bare.text_at], label)]
