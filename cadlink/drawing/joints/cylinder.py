"""A cylinder with its rod."""

from collections.abc import Iterator

from cadlink.drawing.joints.joint import JointDrawing, Shown
from cadlink.drawing.lettering import typeset
from cadlink.drawing.marks import Mark, Ram
from cadlink.drawing.numbers import Numbers
from cadlink.mechanism.joints.cylinder import Cylinder

_BARREL_OF_SHORTEST, _BARREL_OF_PRESENT = 0.85, 0.6
"""A barrel's length, as a share of the cylinder's shortest; or, without a range, of its length in the pose."""


class CylinderDrawing(JointDrawing[Cylinder]):
    def statement(self, numbers: Numbers) -> str:
        barrel, rod = map(typeset, self.joint.ends)
        return f"{typeset(self.joint.name)} is the length of a cylinder from {barrel} to {rod}."

    def moving(self, shown: Shown) -> Iterator[Mark]:
        ends = self.joint.ends
        if shown.cylinders and shown.snapshot.has(*ends) and any(end in shown.points for end in ends):
            start, end = (shown.snapshot.points[point] for point in ends)
            limits = self.linkage.inputs[self.joint.name].range
            barrel = _BARREL_OF_SHORTEST * limits[0] if limits else _BARREL_OF_PRESENT * abs(end - start)
            yield Ram(shown.style.links, start, end, barrel)
