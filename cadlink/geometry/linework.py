"""The line work of somebody's drawing, flattened to arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from cadlink.geometry.plane import Array


@dataclass(frozen=True)
class LineWork:
    segments: Array
    """(N, 2): the ends of each straight line."""
    layers: Array
    dashed: Array
    shapes: Array
    """For each segment, the number of the closed polyline that it is a side of, or -1."""
    centres: Array
    """Of whole circles."""
    radii: Array
    circle_layers: Array
    marks: Array
    """Points, and the places where blocks are inserted."""
    mark_layers: Array
    curves: Array
    """(N, 2): chords of everything that is curved."""
    text_places: Array
    texts: Array
    text_heights: Array

    def moved(self, place: Callable[[Array], Array], scale: float) -> "LineWork":
        places = {
            name: place(getattr(self, name)) for name in ("segments", "centres", "marks", "curves", "text_places")
        }
        return replace(self, **places, radii=self.radii * scale, text_heights=self.text_heights * scale)

    @staticmethod
    def join(parts: Sequence["LineWork"]) -> "LineWork":
        firsts = np.cumsum([0, *(part.shapes.max(initial=-1) + 1 for part in parts)])
        parts = [
            replace(p, shapes=np.where(p.shapes < 0, -1, p.shapes + n)) for p, n in zip(parts, firsts, strict=False)
        ]
        return LineWork(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(LineWork)))
