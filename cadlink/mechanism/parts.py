"""A part: the real outline that rides on a link."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from cadlink.geometry.plane import Array
from cadlink.geometry.regions import vertices
from cadlink.geometry.shapes import Run, Shape, moved
from cadlink.mechanism.joints.joint import Inversion
from cadlink.mechanism.loads import Mass
from cadlink.mechanism.pose import Pose


@dataclass(frozen=True)
class Selection:
    """What is taken from a drawing: all of it, a block or a layer."""

    path: Path
    block: str | None = None
    layer: str | None = None
    as_inserted: bool = False
    """Whether a block is taken where it is inserted, and not in its own coordinates."""


@dataclass(frozen=True, eq=False)
class Artwork:
    """A part as its user drew it."""

    selection: Selection
    curves: tuple[Run, ...]
    """In the drawing's coordinates. `shift` and `factor` take those to the part's."""
    shift: complex
    factor: complex


@dataclass(frozen=True, eq=False)
class Part:
    name: str
    body: str
    """A link, or a slider's block."""
    point: str
    turns_with: str
    shape: Shape
    """From `point`, in the axes of `turns_with`."""
    planes: frozenset[int] = frozenset()
    """None at all stands for every one."""
    artwork: Artwork | None = None
    drilled: tuple[Run, ...] = ()
    """Those of its holes that the artwork lacks."""
    holes: float | None = None
    width: float | None = None
    thickness: float | None = None
    density: float | None = None

    def frame(self, pose: Pose) -> tuple[Array, Array]:
        """Its origin and its x axis."""
        return pose.points[self.point], pose.turns[self.turns_with]

    def can_meet(self, other: "Part") -> bool:
        in_other_planes = self.planes and other.planes and self.planes.isdisjoint(other.planes)
        return self.body != other.body and not in_other_planes

    @cached_property
    def curves(self) -> tuple[Run, ...]:
        """All that is drawn of it."""
        if not (art := self.artwork):
            return self.shape.rings
        return (*(moved(run, art.shift, art.factor) for run in art.curves), *self.drilled)

    @cached_property
    def hull(self) -> Array:
        """A few points that go round it, near enough."""
        hull = self.shape.filled.convex_hull
        return np.asarray(vertices(shapely.simplify(hull, hull.length / 2000)))

    def mass(self, metres: float) -> Mass | None:
        """`metres` is the unit of length."""
        if not (self.thickness and self.density):
            return None
        area, centre, polar = self.shape.moments
        for_each = self.density * self.thickness * metres**3
        return Mass(self.body, for_each * area, for_each * polar * metres**2, self.point, centre, self.turns_with)

    def inverted(self, inversion: Inversion) -> "Part":
        axes, art = inversion.axes[self.turns_with], self.artwork
        return replace(
            self,
            body=inversion.names.get(self.body, self.body),
            turns_with=inversion.names[self.turns_with],
            shape=self.shape.moved(0, axes),
            artwork=art and replace(art, shift=art.shift * axes, factor=art.factor * axes),
            drilled=tuple(moved(ring, 0, axes) for ring in self.drilled),
        )
