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
        """With every place mapped, and every size scaled."""
        return replace(
            self,
            segments=place(self.segments),
            centres=place(self.centres),
            radii=self.radii * scale,
            marks=place(self.marks),
            curves=place(self.curves),
            text_places=place(self.text_places),
            text_heights=self.text_heights * scale,
        )

    @staticmethod
    def join(parts: Sequence["LineWork"]) -> "LineWork":
        renumbered, first = [], 0
        for part in parts:
            renumbered.append(replace(part, shapes=np.where(part.shapes < 0, -1, part.shapes + first)))
            first += part.shapes.max(initial=-1) + 1
        columns = ([getattr(part, each.name) for part in renumbered] for each in fields(LineWork))
        return LineWork(*map(np.concatenate, columns))
