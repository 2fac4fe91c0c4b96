"""A curved slot, as its two walls."""

import cmath
from collections.abc import Collection, Iterator

import numpy as np

from cadlink.construction.steps.group import Group
from cadlink.drawing.joints.joint import HEAVY, JointDrawing, Shown
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, PAST, Glyph, Mark, Stroke, Sweep, line_marks
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.geometry.outline import Piece
from cadlink.geometry.path import ArcPath
from cadlink.geometry.regions import curve, rings
from cadlink.mechanism.joints.slot import Slot
from cadlink.mechanism.pose import GROUND

_HALF_WIDTH, _SMOOTHING = 0.022, 0.01
"""In the mechanism's size; and as a share of that."""

_FLATTEST_ARC = 4
"""In the mechanism's size. A centre that is further off is not drawn."""


class SlotDrawing(JointDrawing[Slot]):
    leads = True

    @property
    def pins(self) -> tuple[str, ...]:
        return (self.joint.point,)

    def statement(self, numbers: Numbers) -> str:
        slot = self.joint
        where = f"slot {typeset(slot.name)} of {literal(slot.on)}"
        return f"{typeset(slot.point)} runs in {where}, whose line is in the mechanism's file."

    def _walls(self, foot: complex, turn: complex, layer: str, with_line: bool) -> Iterator[Mark]:
        pieces = [
            Piece(foot + turn * each.start, foot + turn * each.end, each.sweep) for each in self.joint.path.pieces
        ]
        if with_line:
            yield from line_marks("CENTRES", pieces)
        width = _HALF_WIDTH * self.linkage.size
        walls = curve(np.concatenate([each.trace(0.02) for each in pieces])).buffer(width).simplify(_SMOOTHING * width)
        yield from (Stroke(layer, tuple(ring[:-1].tolist()), closed=True) for ring in rings(walls))

    def fixed(self, snapshots: Collection[Snapshot]) -> Iterator[Mark]:
        if self.joint.on == GROUND:
            yield from self._walls(self.linkage.ground.shape[self.joint.foot], 1, "GROUND", with_line=True)

    def moving(self, shown: Shown) -> Iterator[Mark]:
        slot, snapshot = self.joint, shown.snapshot
        if slot.on not in shown.links:
            return
        foot, turn = snapshot.points[slot.foot], snapshot.turns[slot.on]
        yield from self._walls(foot, turn, shown.style.joints, with_line=shown.style == HEAVY)
        # An arm joins the slot to the nearest point of its link, unless the slot runs by one.
        local = np.array([(snapshot.points[point] - foot) / turn for point in self.linkage.links[slot.on].points])
        nearest = slot.path.at(np.clip(slot.path.nearest(local).travel, *slot.ends)).point
        index, width = int(np.abs(nearest - local).argmin()), _HALF_WIDTH * self.linkage.size
        if abs(gap := complex(nearest[index] - local[index])) > width:
            start = foot + turn * complex(local[index])
            yield Stroke(shown.style.links, (start, start + turn * gap * (1 - width / abs(gap))))

    def _arc(self) -> tuple[complex, float] | None:
        """The centre and the radius of the arc that the pin is on, in the pose that is drawn."""
        slot, pose = self.joint, self.poses[0]
        if not isinstance(slot.path, ArcPath) or not pose.assembled()[0]:
            return None
        curvature = float(slot.station(pose).curvature[0])
        if abs(curvature) * _FLATTEST_ARC * self.linkage.size < 1:
            return None
        return complex(pose.points[slot.point][0] + 1j * slot.along(pose)[0] / curvature), 1 / abs(curvature)

    def group_sentence(self, group: Group, numbers: Numbers, path: str | None) -> str | None:
        slot, arc = self.joint, self._arc()
        name, pin = typeset(slot.name), typeset(slot.point)
        if len(group.links) > 1:
            return None
        if slot.on not in group.links and path:
            if arc is None:
                return f"Draw {path}. It cuts the line of slot {name} at {pin}."
            centre = f"the centre of slot {name}, at {numbers.place(arc[0])}"
            return f"Draw {path}, and swing {numbers.length(arc[1])} about {centre}. They cross at {pin}."
        if arc is None or slot.on not in group.links:
            moved = literal(group.links[0] if group.links else slot.point)
            return f"Move a tracing of {moved} until {pin} is on the line of slot {name}."
        return (
            f"Swing {numbers.length(arc[1])} about {pin}, and move a tracing of {literal(slot.on)} "
            f"until the centre of slot {name} is on that arc."
        )

    def closing_words(self) -> str:
        return f"{typeset(self.joint.point)} is on the line of slot {typeset(self.joint.name)}"

    def group_marks(self, snapshot: Snapshot, group: Group) -> Iterator[Mark]:
        if arc := self._arc():
            (centre, radius), pin = arc, snapshot.points[self.joint.point]
            about, through = (pin, centre) if self.joint.on in group.links else (centre, pin)
            captions = Numbers.usual(self.linkage).radius_captions(radius)
            yield Sweep(CONSTRUCTION, about, radius, cmath.phase(through - about) - 0.2, 0.4, PAST, captions)
            yield from (Stroke(CONSTRUCTION, (centre, pin)), Glyph(CONSTRUCTION, "CROSSING", centre))
