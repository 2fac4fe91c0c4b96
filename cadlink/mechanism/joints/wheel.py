"""A wheel that rolls without slip on a straight line of another link."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from cadlink.geometry.plane import Array
from cadlink.mechanism.constraints import Constraint
from cadlink.mechanism.joints.gears import Mesh, Rack
from cadlink.mechanism.joints.joint import HigherPair, Inversion, Line
from cadlink.mechanism.pose import Pose


@dataclass(frozen=True)
class Wheel(HigherPair):
    """Its equations are those of a guide for its centre, and of a rack on that guide. So it has no steps of its own."""

    rolling: Mesh

    rolls = True
    only_pushes = True

    @property
    def rack(self) -> Rack:
        assert self.rolling.rack is not None
        return self.rolling.rack

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self.rack.slider, self.rolling

    @property
    def freedoms_taken(self) -> int:
        return 2

    @property
    def extent(self) -> float:
        return self.rolling.extent

    @property
    def geared(self) -> tuple[str, ...]:
        return self.rolling.geared

    def inverted(self, inversion: Inversion) -> Self:
        return replace(self, rolling=self.rolling.inverted(inversion))

    def bodies(self, carriers: Mapping[str, Sequence[str]]) -> tuple[str, str]:
        return self.rack.slider.on, self.rolling.gears[0].link

    def touch(self, pose: Pose) -> tuple[Array, Array]:
        place, along = self.rolling.touch(pose)
        return place, -1j * self.rack.side * along

    def lines(self, pose: Pose) -> dict[str, list[Line]]:
        return {"force": [Line(*self.touch(pose))], "traction": [Line(*self.rolling.touch(pose))]}

    @property
    def reactions(self) -> tuple[str, ...]:
        return "force", "traction"
