"""The exact solution and the errors, to lay over a user's own drawing."""

from collections.abc import Sequence

import numpy as np
import shapely

from cadlink.checking.drawings import DrawingVerdict
from cadlink.checking.finding import link_sides
from cadlink.checking.placing import Placement
from cadlink.drawing import lettering
from cadlink.drawing.bodies import Snapshot
from cadlink.drawing.marks import Bounds
from cadlink.drawing.shapes import CircleArc, Shape, Text, line
from cadlink.drawing.sheet.free_space import LINE, FreeSpace
from cadlink.drawing.sheet.labels import with_leader
from cadlink.drawing.sheet.panel import LEADING
from cadlink.geometry.linework import LineWork
from cadlink.geometry.regions import pairs
from cadlink.mechanism.model import Linkage

EXACT, ERRORS, NOTES = "CHECK-EXACT", "CHECK-ERRORS", "CHECK-NOTES"


def markup(
    linkage: Linkage, exact: Snapshot, verdict: DrawingVerdict, figure: LineWork, zoom: float, summary: Sequence[str]
) -> tuple[list[Shape], float]:
    """Shapes in mm on paper, square with the drawing and about its origin; and the mm for one of its units."""
    everything = np.concatenate([figure.segments.ravel(), figure.curves.ravel(), figure.text_places])
    extent = Bounds.around(everything.tolist())
    placement = verdict.placement or Placement(zoom * (abs(extent.size) or 300) / 300, 0, "")
    per_unit = zoom / abs(placement.factor)
    figure = figure.moved(lambda z: z * per_unit, per_unit)

    def paper(place: complex) -> complex:
        return placement.to_drawing(place) * per_unit

    shapes: list[Shape] = []
    if verdict.placement:
        points = {name: paper(exact.points[name]) for name in linkage.points}
        sides = [*link_sides(linkage), *(cylinder.ends for cylinder in linkage.cylinders)]
        shapes += [line(EXACT, points[a], points[b]) for a, b in sides] + [
            CircleArc(EXACT, z, 0.8) for z in points.values()
        ]
        space = FreeSpace(Bounds.around(list(points.values())).inset(-90))
        space.add(LINE, shapely.MultiLineString(list(pairs(np.concatenate([figure.segments, figure.curves])))))
        space.take(shapes)
        space.take(
            Text(NOTES, t[:80], z + 0.5j * h, h, "left")
            for t, z, h in zip(figure.texts, figure.text_places, figure.text_heights, strict=True)
            if t and h > 0
        )
        wrong = [finding for finding in verdict.findings if finding.kind == "hinge" and not finding.passed]
        for finding in wrong:
            here = paper(verdict.drawn.get(finding.name, exact.points[finding.name]))
            rings: list[Shape] = [
                CircleArc(ERRORS, here, 3),
                *[line(ERRORS, here, points[finding.name])] * (finding.error is not None),
            ]
            space.take(rings)
            words = "not found" if finding.error is None else f"{linkage.length_text(finding.error)} out"
            text = Text(ERRORS, f"{lettering.literal(finding.name)}: {words}", here + 4, align="centre")
            label = with_leader(space, [here], text, 3) or [text]
            space.take(label)
            shapes += rings + label
    corner = extent.low * per_unit - 14j
    lines = [each for words in summary for each in lettering.wrap_text(lettering.literal(words), 170)]
    return shapes + [
        Text(NOTES, words, corner - 1j * LEADING * i, align="left") for i, words in enumerate(lines)
    ], per_unit
