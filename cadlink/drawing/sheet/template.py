"""A user's own sheet: a frame and title block with placeholders, and the room that it leaves."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from cadlink.drawing import lettering
from cadlink.drawing.layers import Layer
from cadlink.drawing.shapes import Polyline, Text
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.regions import curve, polygon

PLACEHOLDER = re.compile(r"\{\{?\s*(\w+)\s*(?:\|([^{}]*))?\}\}?|<<\s*(\w+)\s*>>|\$(\w+)\$")
"""{NAME}, {{NAME}} or {NAME|default}; <<NAME>>; or $NAME$."""

_CELL, _CLEAR, _SMALLEST_TEXT = 2.0, 1.0, 1.8
"""In mm: the grid on which free room is found; the gap that a value leaves to a line; and what can still be read."""


def _name(match: re.Match[str]) -> str:
    return (match[1] or match[3] or match[4]).upper()


def placeholders_in(text: str) -> list[str]:
    return list(map(_name, PLACEHOLDER.finditer(text)))


def fill_in(text: str, fields: Mapping[str, str]) -> str:
    """A placeholder that has no value is left blank, unless it has a default: {NAME|default}."""
    return PLACEHOLDER.sub(lambda match: fields.get(_name(match), match[2] or ""), text)


def _outline(shape: Polyline | Text) -> shapely.Geometry:
    return curve(shape.trace()) if isinstance(shape, Polyline) else polygon(shape.corners())


def free_area(shapes: Sequence[Polyline | Text], extent: Bounds) -> Bounds:
    """The largest empty rectangle, found on a coarse grid."""
    x, y = np.arange(extent.low.real, extent.high.real, _CELL), np.arange(extent.low.imag, extent.high.imag, _CELL)
    cells = shapely.box(x, y[:, None], x + _CELL, y[:, None] + _CELL)
    free = np.ones(cells.size, bool)
    free[shapely.STRtree(cells.ravel()).query(list(map(_outline, shapes)), "intersects")[1]] = False

    # Row by row, the free cells below make a bar chart. The stack has the bars that could still run on to the right.
    most, corners, heights = 0, (0j, 0j), np.zeros(len(x), int)
    for top, row in enumerate(free.reshape(cells.shape), 1):
        heights = (heights + 1) * row
        stack: list[tuple[int, int]] = []
        for right, height in enumerate([*heights.tolist(), 0]):
            left = right
            while stack and stack[-1][1] >= height:
                left, tall = stack.pop()
                if tall * (right - left) >= most:
                    most, corners = tall * (right - left), (complex(left, top - tall), complex(right, top))
            stack.append((left, height))
    return Bounds(*(extent.low + _CELL * corner for corner in corners))


class Fitting(NamedTuple):
    """How a line with placeholders is made to fit its box."""

    shrink: float
    fields: Mapping[str, str]
    """With the longest value cut short, if shrinking is not enough."""


@dataclass(frozen=True)
class SheetTemplate:
    """In mm on paper. `source` is what the DXF writer copies; the shapes stand for it in pictures."""

    name: str
    paper: complex
    area: Bounds
    shapes: tuple[Polyline | Text, ...]
    layers: Mapping[str, Layer]
    source: object

    @property
    def _blanks(self) -> list[Text]:
        return [shape for shape in self.shapes if isinstance(shape, Text) and PLACEHOLDER.search(shape.text)]

    @property
    def placeholders(self) -> list[str]:
        return list(dict.fromkeys(name for shape in self._blanks for name in placeholders_in(shape.text)))

    @property
    def states_scale(self) -> bool:
        return "SCALE" in self.placeholders

    @cached_property
    def _rooms(self) -> dict[Text, float]:
        """How wide each line with placeholders may grow before it meets a line, other text or the paper's edge."""
        edge = shapely.box(0, 0, self.paper.real, self.paper.imag).boundary
        outlines = np.array([*map(_outline, self.shapes), edge])
        rooms = {}
        for text in self._blanks:
            start = shapely.Point(text.at.real, text.at.imag)
            others = outlines[[*(shape != text for shape in self.shapes), True] & ~shapely.intersects(outlines, start)]
            reaches = []
            for way in {"left": (1,), "right": (-1,), "centre": (1, -1)}[text.align]:
                ray = curve(np.array([text.at, text.at + way * text.direction * abs(self.paper)]))
                distances = shapely.distance(start, shapely.intersection(others, ray))
                reaches.append(float(np.nanmin(np.append(distances, abs(self.paper)))) - _CLEAR)
            rooms[text] = max(len(reaches) * min(reaches), _CLEAR)
        return rooms

    def fitting(self, text: Text, fields: Mapping[str, str]) -> Fitting:
        def width(values: Mapping[str, str]) -> float:
            return lettering.width(fill_in(text.text, values), text.height)

        room = self._rooms.get(text)
        if room is None or width(fields) <= room:
            return Fitting(1, fields)
        least = min(1, _SMALLEST_TEXT / text.height)
        if width(fields) * least <= room:
            return Fitting(room / width(fields), fields)
        longest = max(placeholders_in(text.text), key=lambda name: len(fields.get(name, "")))
        left = room / least - width({**fields, longest: ""})
        return Fitting(least, {**fields, longest: lettering.shorten(fields.get(longest, ""), left, text.height)})

    def warnings(self, fields: Mapping[str, str]) -> Iterator[str]:
        for text in self._blanks:
            for name, value in self.fitting(text, fields).fields.items():
                if value != fields.get(name):
                    yield f"{name} is too long for its box in the template, and was cut short."

    def filled(self, fields: Mapping[str, str]) -> Iterator[Polyline | Text]:
        for shape in self.shapes:
            if not isinstance(shape, Text):
                yield shape
                continue
            shrink, values = self.fitting(shape, fields)
            if words := fill_in(lettering.literal(shape.text), values).strip():
                yield replace(shape, text=words, height=shape.height * shrink)
