"""The exact solution and the errors, to lay over a user's own drawing. Sizes are in mm on paper."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from cadlink.checking.drawings import DrawingVerdict
from cadlink.checking.finding import link_sides
from cadlink.checking.placing import Placement
from cadlink.drawing import lettering
from cadlink.drawing.shapes import CircleArc, Shape, Text, line
from cadlink.drawing.sheet.free_space import LINE, FreeSpace
from cadlink.drawing.sheet.labels import with_leader
from cadlink.drawing.sheet.panel import LEADING
from cadlink.drawing.snapshot import Snapshot
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.linework import LineWork
from cadlink.geometry.regions import pairs
from cadlink.mechanism.model import Linkage

EXACT, ERRORS, NOTES = "CHECK-EXACT", "CHECK-ERRORS", "CHECK-NOTES"

_EXACT_RING, _ERROR_RING = 0.8, 3
_ROOM_FOR_LABELS = 90
_WIDTH_OF_NOTES = 170
_ASSUMED_SIZE = 300
"""Of a drawing in which the mechanism was not found, so that nothing shows its scale."""


def _space_among(drawing: LineWork, points: Mapping[str, complex]) -> FreeSpace:
    space = FreeSpace(Bounds.around(list(points.values())).inset(-_ROOM_FOR_LABELS))
    space.add(LINE, shapely.MultiLineString(list(pairs(np.concatenate([drawing.segments, drawing.curves])))))
    for words, place, height in zip(drawing.texts, drawing.text_places, drawing.text_heights, strict=True):
        if words and height > 0:
            space.take([Text(NOTES, words[:80], place + 0.5j * height, height, "left")])
    return space


def _corrections(
    linkage: Linkage, exact: Snapshot, verdict: DrawingVerdict, drawing: LineWork, on_paper: Placement
) -> list[Shape]:
    points = {name: on_paper.to_drawing(exact.points[name]) for name in linkage.points}
    sides = [*link_sides(linkage), *(cylinder.ends for cylinder in linkage.cylinders)]
    shapes: list[Shape] = [line(EXACT, points[a], points[b]) for a, b in sides]
    shapes += [CircleArc(EXACT, place, _EXACT_RING) for place in points.values()]
    space = _space_among(drawing, points)
    space.take(shapes)

    for finding in verdict.findings:
        if finding.kind != "hinge" or finding.passed:
            continue
        here, words = points[finding.name], "not found"
        ringed: list[Shape] = []
        if finding.error is not None:
            here, words = on_paper.to_drawing(verdict.drawn[finding.name]), f"{linkage.length_text(finding.error)} out"
            ringed.append(line(ERRORS, here, points[finding.name]))
        ringed.insert(0, CircleArc(ERRORS, here, _ERROR_RING))
        space.take(ringed)
        text = Text(ERRORS, f"{lettering.literal(finding.name)}: {words}", here + _ERROR_RING + 1)
        label = with_leader(space, [here], text, _ERROR_RING) or [text]
        space.take(label)
        shapes += ringed + label
    return shapes


def markup(
    linkage: Linkage, exact: Snapshot, verdict: DrawingVerdict, drawing: LineWork, zoom: float, summary: Sequence[str]
) -> tuple[list[Shape], float]:
    """Shapes on paper, square with the drawing and about its origin; and the mm for one of its units."""
    extent = Bounds.around([*drawing.segments.ravel(), *drawing.curves.ravel(), *drawing.text_places])
    shapes: list[Shape] = []
    if found := verdict.placement:
        per_unit = zoom / abs(found.factor)
        on_paper = Placement(found.factor * per_unit, found.shift * per_unit, found.turn_from)
        shapes += _corrections(linkage, exact, verdict, drawing.moved(lambda z: z * per_unit, per_unit), on_paper)
    else:
        per_unit = _ASSUMED_SIZE / (abs(extent.size) or _ASSUMED_SIZE)

    corner = extent.low * per_unit - 14j
    lines = [each for words in summary for each in lettering.wrap_text(lettering.literal(words), _WIDTH_OF_NOTES)]
    shapes += [Text(NOTES, words, corner - 1j * LEADING * row, align="left") for row, words in enumerate(lines)]
    return shapes, per_unit
