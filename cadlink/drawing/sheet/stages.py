"""A construction as a series of pictures: what each step adds, and how it stands out."""

from collections.abc import Mapping
from dataclasses import replace

from cadlink.drawing.marks import Mark
from cadlink.drawing.shapes import CircleArc, Fill, Polyline, Text
from cadlink.drawing.sheet.scene import DrawnView

_HIGHLIGHTS = {"CONSTRUCTION": "NEW-CONSTRUCTION", "LINKS": "NEW-LINKS"}
_HIGHLIGHTS |= {
    layer + part: "NEW-CONSTRUCTION"
    for layer in ("VELOCITY", "ACCELERATION", "INSTANT-CENTRES", "FORCES")
    for part in ("", "-LINES")
}


def up_to(stage: int, finished: DrawnView, stages: Mapping[Mark, int]) -> DrawnView:
    """The shapes of the finished diagram that a stage has reached, so that nothing moves between pictures."""
    last, drawn = max(stages.values(), default=0), []
    for mark, shape in finished.drawn:
        added = stages.get(mark, last)
        if added == stage and isinstance(shape, Polyline | CircleArc | Text | Fill) and shape.layer in _HIGHLIGHTS:
            shape = replace(shape, layer=_HIGHLIGHTS[shape.layer])
        if added <= stage:
            drawn.append((mark, shape))
    return DrawnView(finished.view, tuple(drawn))
