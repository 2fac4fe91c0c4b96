"""A detail view: a crowded spot of a diagram, ringed, and shown again at a larger scale."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import assert_never

import numpy as np
import shapely

from cadlink.drawing.diagram import Diagram, SideView, bounds_of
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
    line_marks,
)
from cadlink.drawing.shapes import Polyline, straight_ring
from cadlink.drawing.sheet.free_space import ring_area
from cadlink.geometry import regions
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.shapes import moved

_NEIGHBOURS, _CROWDED, _SMALL_FOCUS = 30.0, 19.0, 80.0
"""In mm on paper: names that are neighbours; the mean gap in a crowd of them; a focus that is too small to read."""

_FEWEST_IN_A_CROWD = 6
_LARGEST_SPOT = 0.42
"""As a share of the whole diagram's extent. If more is crowded, it is the paper that is too small."""

_ROUND_THE_SPOT = 1.25
_LEAST_GAIN, _LEAST_NET_GAIN = 1.9, 1.5
_LEAST_SIZE, _LEAST_RADIUS = 70.0, 6.0


def _crowd(places: list[complex], zoom: float) -> list[complex]:
    """The place with the most neighbours, and theirs, and so on: if they are many, and close together."""
    points = np.array(places)
    gaps = np.abs(points[:, None] - points) * zoom
    near = gaps < _NEIGHBOURS
    members = near[np.argmax(near.sum(axis=1))]
    while (grown := near[members].any(axis=0)).sum() > members.sum():
        members = grown
    if members.sum() < _FEWEST_IN_A_CROWD:
        return []
    nearest = np.sort(gaps[members], axis=1)[:, 1]
    return list(points[members]) if nearest.mean() < _CROWDED else []


@dataclass(frozen=True)
class Detail:
    centre: complex
    radius: float
    least: float
    """The mm on paper that it should be across."""

    title = "Detail"

    @classmethod
    def of_crowded_spot(cls, diagram: Diagram, zoom: float) -> "Detail | None":
        """At a zoom of so many mm on paper for each unit."""
        if not diagram.has_details:
            return None
        places = list(diagram.focus)
        if not places or abs(Bounds.around(places).size) * zoom > _SMALL_FOCUS:
            named = list({mark.at: None for mark in diagram.marks if isinstance(mark, Name) and not mark.is_secondary})
            places = _crowd(named, zoom) if len(named) >= _FEWEST_IN_A_CROWD else []
        if not places:
            return None
        centre, whole = Bounds.around(places).middle, bounds_of(diagram.marks).size
        radius = max(_ROUND_THE_SPOT * max(abs(place - centre) for place in places), _LEAST_RADIUS / zoom)
        if 2 * radius > _LARGEST_SPOT * _ROUND_THE_SPOT * max(whole.real, whole.imag):
            return None
        return cls(centre, radius, max(_LEAST_SIZE, 2 * radius * zoom * _LEAST_GAIN))

    @staticmethod
    def is_worth(own_zoom: float, main_zoom: float, without_it: float) -> bool:
        """The main view may have had to shrink, to make room for it."""
        return own_zoom > _LEAST_GAIN * main_zoom and own_zoom > _LEAST_NET_GAIN * without_it

    def _holds(self, *places: complex) -> bool:
        return all(abs(place - self.centre) < self.radius for place in places)

    @property
    def _disc(self) -> shapely.Polygon:
        return shapely.Point(self.centre.real, self.centre.imag).buffer(self.radius, quad_segs=32)

    def _stroke(self, mark: Stroke) -> Iterator[Stroke]:
        if self._holds(*mark.points):
            yield mark
            return
        points = Polyline(mark.layer, mark.points, mark.closed, mark.sweeps).trace()
        for part in shapely.get_parts(regions.curve(points).intersection(self._disc)):
            if part.length:
                yield Stroke(mark.layer, tuple(regions.vertices(part).tolist()), shows=mark.shows)

    def _sweep(self, mark: Sweep) -> Iterator[Sweep]:
        apart, towards = cmath.polar(self.centre - mark.centre)
        if apart + mark.radius <= self.radius:
            yield mark
            return
        if abs(apart - mark.radius) >= self.radius:
            return
        # By the cosine rule, the circle is inside for this many radians each way.
        half = math.acos((apart**2 + mark.radius**2 - self.radius**2) / (2 * apart * mark.radius))
        entry = (towards - half - mark.start) % math.tau
        captions = mark.captions if self._holds(mark.centre) else ()
        for start in (entry - math.tau, entry):
            low, high = max(start, 0), min(start + 2 * half, mark.sweep)
            if low <= high:
                past = mark.past if high - low == mark.sweep else 0
                yield replace(mark, start=mark.start + low, sweep=high - low, past=past, captions=captions)
                captions = ()

    def _inside(self, mark: Mark) -> Iterator[Mark]:
        """As much of a mark as the detail shows."""
        match mark:
            case Stroke():
                yield from self._stroke(mark)
            case Sweep():
                yield from self._sweep(mark)
            case Placed():
                for run in (moved(each, mark.at, mark.turn) for each in mark.part.curves):
                    yield from (part for each in line_marks(mark.layer, run) for part in self._inside(each))
            case Plate():
                if rings := list(regions.rings(ring_area(mark.rings).intersection(self._disc))):
                    yield replace(mark, rings=tuple(straight_ring(*ring[:-1].tolist()) for ring in rings))
            case Ram() if not self._holds(mark.start, mark.end):
                yield from self._stroke(Stroke(mark.layer, (mark.start, mark.end), shows=mark.shows))
            case Glyph() | Name() | Bed() | Ram():
                if self._holds(*mark.extremes()):
                    yield mark
            case LinkName():
                if self._holds(*mark.corners):
                    yield mark
            case Turn():
                if self._holds(mark.corner) and mark.arm < 2 * self.radius:
                    yield mark
            case Distance() | Room():
                # A length is dimensioned where CAD measures it true.
                pass
            case _:
                assert_never(mark)

    def added_to(self, diagram: Diagram) -> Diagram:
        """What crowds the spot moves to the detail. The line work and the points' own names are in both."""
        ring = Sweep("DETAIL", self.centre, self.radius)
        main: list[Mark] = []
        enlarged: list[Mark] = [ring]
        stages = dict(diagram.stages)
        for mark in diagram.marks:
            parts, left = list(self._inside(mark)), [mark]
            if parts and isinstance(mark, LinkName | Turn):
                left = []
            elif parts and isinstance(mark, Name) and mark.is_secondary:
                left = [replace(mark, optional=True)]
            elif isinstance(mark, Stroke | Sweep) and any(getattr(part, "captions", ()) for part in parts):
                left = [replace(mark, captions=())]
            main += left
            enlarged += parts
            if mark in diagram.stages:
                stages |= dict.fromkeys([*left, *parts], diagram.stages[mark])
        if stages:
            stages |= {ring: 0, replace(ring, captions=("detail",)): 0}
        side_views = [SideView(self.title, enlarged, self.least), *diagram.side_views]
        return replace(
            diagram, marks=[*main, replace(ring, captions=("detail",))], side_views=side_views, stages=stages
        )
