"""Each point's velocity or acceleration as an arrow on the mechanism, for an animation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.drawing.marks import Mark, Name, Stroke
from cadlink.drawing.polygons.polygon import LAYERS
from cadlink.geometry.plane import Array
from cadlink.kinematics.motion import Motion
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.readings import rate_unit
from cadlink.words import significant

_USUAL_LENGTH, _LONGEST = 0.4, 0.9
"""In the mechanism's size. On its way to a toggle an arrow grows too long, and is left out."""

_USUAL_PERCENTILE = 75


@dataclass(frozen=True)
class PointVectors:
    linkage: Linkage
    poses: Pose
    motion: Motion
    order: int

    def _of(self, point: str) -> Array:
        return self.motion.of_order(self.order).points[point]

    @cached_property
    def _usual(self) -> float:
        """A round value near the longest vector of most poses. Zero if all is at rest."""
        longest = np.max([np.abs(self._of(point)) for point in self.linkage.moving_points], axis=0)
        longest = longest[np.isfinite(longest)]
        usual = float(np.percentile(longest, _USUAL_PERCENTILE)) if len(longest) else 0
        size = self.linkage.size
        if not usual > tolerances.STILL * size * np.nanmedian(self.motion.velocities.largest(size)) ** self.order:
            return 0
        decade = 10.0 ** math.floor(math.log10(usual))
        return min((step * decade for step in (1, 2, 5, 10)), key=lambda each: abs(math.log(each / usual)))

    def marks(self, row: int) -> Iterator[Mark]:
        size = self.linkage.size
        for point in self.linkage.moving_points if self._usual else ():
            start, arrow = complex(self.poses.points[point][row]), complex(self._of(point)[row])
            arrow *= _USUAL_LENGTH * size / self._usual
            if abs(arrow) < _LONGEST * size:
                yield Stroke(LAYERS[self.order], (start, start + arrow), arrow=True)

    def key(self, at: complex) -> Iterator[Mark]:
        """An arrow of a round value, which gives the scale."""
        if self._usual:
            layer, end = LAYERS[self.order], at + _USUAL_LENGTH * self.linkage.size
            yield Stroke(layer, (at, end), arrow=True)
            yield Name(
                f"{significant(self._usual)} {rate_unit(self.linkage.units, self.order)}", end, True, layer=layer
            )
