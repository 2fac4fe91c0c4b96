"""[slots]"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadlink import tolerances
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.joints.outlines import MOST_CORNERS, crosses_itself, read_corners
from cadlink.formats.files.links import LinkTable
from cadlink.geometry.outline import Piece
from cadlink.geometry.path import ArcPath, Path, SplinePath
from cadlink.geometry.spline import Spline
from cadlink.mechanism.joints.slot import Slot
from cadlink.mechanism.pose import hidden

_SHARPEST_CORNER = 60
"""In degrees. A pin would jam at a sharper one."""


def read_slots(entries: Mapping[str, Entry], table: LinkTable) -> list[Slot]:
    return [_slot(name, entry, table) for name, entry in entries.items()]


def _path(key: str, entry: Entry, corners: list[tuple[complex, float]]) -> Path:
    if any(first == second for (first, _), (second, _) in pairwise(corners)):
        entry.fail("has the same point twice in a row. Leave one out.")
    if key == "through":
        if any(sweep for _, sweep in corners):
            entry.fail('has only points, as [x, y]. For arcs, use "path".')
        return SplinePath(Spline.through(np.array([place for place, _ in corners])))
    if corners[-1][1]:
        entry.fail("ends with an arc that leads nowhere. Add the [x, y] at which it ends.")
    path = ArcPath(tuple(Piece(start, end, sweep) for (start, sweep), (end, _) in pairwise(corners)))
    middles = np.cumsum([each.length for each in path.pieces]) - tolerances.SAME * path.length
    if (sharpest := math.degrees(np.diff(path.corners_before(middles)).max(initial=0))) > _SHARPEST_CORNER:
        entry.fail(f"has a corner of {sharpest:.0f}°, which no pin could pass. Round it with an arc.")
    return path


def _slot(name: str, entry: Entry, table: LinkTable) -> Slot:
    fields = entry.fields(("point", "on"), ("path", "through"))
    point, on = table.point(fields["point"]), table.link(fields["on"])
    if on.holds(point):
        entry.fail(f"cannot slide: {point} is a point of {on.name}, the link with the slot. Take it out of that link.")
    if ("path" in fields) == ("through" in fields):
        entry.fail('needs "path", of lines and arcs, or else "through", the points of a spline.')
    key = "path" if "path" in fields else "through"
    path = _path(key, fields[key], read_corners(fields[key], on, table, MOST_CORNERS))
    if crosses_itself(path.pieces, closed=False):
        fields[key].fail("crosses or touches itself, so its pin would not know which way to go.")
    table.links[on.name] = replace(on, shape={**on.shape, hidden(name): on.shape[on.points[0]]})
    return Slot(name, point, on.name, path)
