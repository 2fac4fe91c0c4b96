"""What a point reaches within a slice that holds a lock, by asking the inverse problem."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.zones.faces import reached_faces, wrong_places
from cadlink.analysis.zones.folds import fold_outlines, plane_outlines, square_round
from cadlink.analysis.zones.inverse import PointInverse
from cadlink.analysis.zones.patches import MappedOutline, Patch, RoundStretches
from cadlink.geometry.plane import Array

_MOST_REPAIRS = 3
_LEAST_REPAIR = 0.05
"""The least share of the last repair's square that the next one covers."""


class TestedArea(NamedTuple):
    area: BaseGeometry
    wrong: Array
    """Places that it has on the wrong side."""


@dataclass(frozen=True)
class Reach:
    inverse: PointInverse
    patch: Patch
    stretches: RoundStretches

    def area(self, outlines: list[MappedOutline]) -> TestedArea:
        """`outlines` are the images of the slice's sides and locks."""
        tolerance, on_folds, samples = self.patch.tolerance, self.patch.points_on_folds(), self.patch.samples()
        square = square_round(np.concatenate([on_folds, samples, *(each.points for each in outlines)]))
        outlines = outlines + fold_outlines(self.inverse, square, on_folds, tolerance)
        found = self._cut_by(outlines, samples)
        for repair in range(_MOST_REPAIRS):
            if not len(found.wrong):
                break
            # Something thin has slipped through a grid. Trace the boundary itself: all of it, and then more closely.
            square = square_round(found.wrong, _LEAST_REPAIR * square.reach) if repair else square
            outlines += plane_outlines(self.inverse.reaches, square, tolerance)
            found = self._cut_by(outlines, samples)
        return found

    def _cut_by(self, outlines: list[MappedOutline], samples: Array) -> TestedArea:
        reaches, tolerance = self.inverse.reaches, self.patch.tolerance
        self.stretches.note(outlines)
        area = reached_faces(reaches, [each.points for each in outlines], self.stretches.circles, tolerance)
        return TestedArea(area, wrong_places(reaches, area, samples, tolerance))
