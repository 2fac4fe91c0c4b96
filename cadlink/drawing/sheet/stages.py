"""A construction as a series of pictures: what each step adds, and how it stands out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from cadlink.drawing.marks import Mark
from cadlink.drawing.shapes import CircleArc, Polyline, Shape, Text

_HIGHLIGHTS = {"CONSTRUCTION": "NEW-CONSTRUCTION", "LINKS": "NEW-LINKS"}


def up_to(stage: int, shapes: Sequence[Shape], origins: Sequence[Mark], stages: Mapping[Mark, int]) -> Iterator[Shape]:
    """The shapes of the finished diagram that a stage has reached, so that nothing moves between pictures."""
    last = max(stages.values(), default=0)
    for shape, origin in zip(shapes, origins, strict=True):
        added = stages.get(origin, last)
        if added == stage and isinstance(shape, Polyline | CircleArc | Text) and shape.layer in _HIGHLIGHTS:
            yield replace(shape, layer=_HIGHLIGHTS[shape.layer])
        elif added <= stage:
            yield shape
