"""The marks that show a mechanism in one pose: its links, its hinges, and its other joints."""

import cmath
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from cadlink.analysis.structure import facts_text
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.joints.joint import DASHED, HEAVY, LineStyle, Shown
from cadlink.drawing.joints.kinds import joint_drawing
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import (
    Glyph,
    LinkName,
    Mark,
    Name,
    Placed,
    Plate,
    Ram,
    Stroke,
    of_joint,
    of_link,
    of_point,
    showing,
)
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.shapes import straight_ring
from cadlink.drawing.snapshot import Snapshot
from cadlink.mechanism.chain import Chain
from cadlink.mechanism.joints.joint import SlidingPair
from cadlink.mechanism.loads import Spring
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.outlines import outline
from cadlink.mechanism.pose import GROUND, Pose

_CLEAR_OF_A_BRACKET = 0.8
"""In radians."""


_COILS, _COIL_WIDTH = 6, 0.025
"""The second is in the mechanism's size."""


def spring_mark(spring: Spring, snapshot: Snapshot, size: float, style: LineStyle) -> Mark:
    """A strut or a damper is drawn as a cylinder, and a plain spring as a zigzag."""
    start, end = (snapshot.points[point] for point in spring.ends)
    if spring.preload or not spring.rate or start == end:
        return Ram(style.joints, start, end, 0.6 * abs(end - start))
    span, aside = end - start, 1j * _COIL_WIDTH * size * (end - start) / abs(end - start)
    bends = (start + span * (0.2 + 0.6 * (k + 0.5) / (2 * _COILS)) + aside * (-1) ** k for k in range(2 * _COILS))
    return Stroke(style.joints, (start, start + 0.2 * span, *bends, start + 0.8 * span, end))


class Bodies:
    def __init__(self, linkage: Linkage, sketch: Pose, poses: Sequence[Pose]) -> None:
        """`sketch` decides which way up the pivots stand. Guides are made long enough for all the `poses`."""
        self.linkage, self.sketch = linkage, Snapshot.of(sketch)
        self._outlines = {link.name: outline(link) for link in linkage.moving}
        self._joints = [joint_drawing(each, linkage, poses) for each in (*linkage.declared_joints, *linkage.cylinders)]
        spring_ends = (end for each in linkage.loading.springs if not each.is_torsional for end in each.ends)
        self.ringed = {*linkage.hinges, *spring_ends, *(pin for joint in self._joints for pin in joint.pins)}

    @classmethod
    def covering(cls, linkage: Linkage, sketch: Pose, *poses: Pose) -> "Bodies":
        """With guides long enough for the sketch too."""
        return cls(linkage, sketch, (sketch, *poses))

    def pivots(self) -> Iterator[Mark]:
        ground = self.linkage.ground
        for name in ground.points:
            if name in self.ringed:
                yield Glyph("GROUND", "PIVOT", ground.shape[name], self._upright(name), shows=of_point(name))

    def fixed(self, snapshots: Collection[Snapshot]) -> Iterator[Mark]:
        """The ground: its pivots, and its guides under the blocks of these poses."""
        yield from self.pivots()
        for part in (each for each in self.linkage.parts if each.body == GROUND):
            yield Placed("PARTS", part, self.linkage.ground.shape[part.point], 1, shows=of_link(GROUND))
        for drawing in self._joints:
            yield from showing(of_joint(drawing.joint.name), drawing.fixed(snapshots))

    def statements(self, numbers: Numbers) -> list[str]:
        """What each joint but the hinges is, for a reader who has no picture of it."""
        return [drawing.statement(numbers) for drawing in self._joints]

    def add_to(self, diagram: Diagram, pose: Pose, numbers: Numbers, in_full: bool) -> None:
        """The sizes that the joints report, and `in_full` their own constructions."""
        for drawing in self._joints:
            if in_full:
                drawing.add_to(diagram, pose, numbers)
            if facts := drawing.joint.facts():
                diagram.remarks.append(f"{typeset(drawing.joint.name)}: {facts_text(self.linkage, facts)}.")

    def profiles(self, pose: Pose) -> list[Mark]:
        return [mark for drawing in self._joints if (mark := drawing.profile(pose))]

    def ground_names(self) -> list[Name]:
        return [Name.of(point, self.linkage.ground.shape[point]) for point in self.linkage.ground.points]

    def link_names(self, snapshot: Snapshot) -> Iterator[LinkName]:
        """The numbers are the lectures': the frame is 1, the links follow in the file's order, and then the blocks."""
        ground = self.linkage.ground
        pivots = [point for point in ground.points if point in self.ringed] or ground.points
        yield LinkName("1", (ground.shape[pivots[0]],), is_number=True, shows=of_link(ground.name))
        for number, link in enumerate(self.linkage.moving, 2):
            if snapshot.shows(link):
                corners = tuple(snapshot.points[point] for point in self._outlines[link.name])
                yield LinkName(literal(link.name), corners, shows=of_link(link.name))
                yield LinkName(str(number), corners, is_number=True, shows=of_link(link.name))
        for number, body in enumerate(Chain(self.linkage).bodies, 1):
            for pair in (joint for joint in self.linkage.joints if isinstance(joint, SlidingPair)):
                ends = [pair.point_on(each) for each in pair.bodies]
                if body in pair.pinned.values() and snapshot.has(*ends):
                    # A block is at its pin. Each part of a cylinder is a quarter of the way from its own.
                    own, other = (snapshot.points[end] for end in (ends if body == pair.bodies[0] else ends[::-1]))
                    at = own + (other - own) / 4 * (len(pair.pinned) > 1)
                    yield LinkName(str(number), (at,), is_number=True, shows=of_link(body))

    def _upright(self, pivot: str) -> complex:
        """Stand a pivot's bracket below it, unless the sketch has links there."""
        ends = [point for link in self.linkage.moving if link.holds(pivot) for point in link.points]
        ends += [point for cylinder in self.linkage.cylinders if pivot in cylinder.ends for point in cylinder.ends]
        here = self.linkage.ground.shape[pivot]
        rays = [self.sketch.points.get(point, here) - here for point in ends]
        for down in (-1j, 1j, -1, 1):
            if all(abs(cmath.phase(ray / down)) > _CLEAR_OF_A_BRACKET for ray in rays if ray):
                return down / -1j
        return 1

    def _link(self, link: Link, shown: Shown) -> Iterator[Mark]:
        points, layer, subject = shown.snapshot.points, shown.style.links, of_link(link.name)
        corners = tuple(points[name] for name in self._outlines[link.name])
        if len(corners) > 2:
            yield Stroke(layer, corners, closed=True, shows=subject)
            if shown.hatch:
                yield Plate((straight_ring(*corners),), shows=subject)
            return
        # A line for each stretch of a bar, so that CAD can snap to every hinge.
        along = sorted(link.points, key=lambda name: link.shape[name].real)
        yield from (Stroke(layer, (points[a], points[b]), shows=subject) for a, b in pairwise(along))

    def _parts(self, shown: Shown) -> Iterator[Mark]:
        snapshot, layer = shown.snapshot, "PARTS" if shown.style == HEAVY else "PARTS-LIGHT"
        for part in self.linkage.parts:
            on_a_block = part.body not in self.linkage.links and shown.whole and snapshot.has(part.point)
            if part.body in shown.links or (on_a_block and part.turns_with in snapshot.turns):
                at, turn = snapshot.points[part.point], snapshot.turns[part.turns_with]
                yield Placed(layer, part, at, turn, shows=of_link(part.body))

    def moving(
        self,
        snapshot: Snapshot,
        style: LineStyle,
        only: Collection[str] | None = None,
        hatch: bool = False,
        cylinders: bool = True,
    ) -> Iterator[Mark]:
        """The links that the pose has placed, or `only` those named."""
        linkage = self.linkage
        links = [link for link in linkage.moving if snapshot.shows(link) and (only is None or link.name in only)]
        points = snapshot.points.keys() if only is None else {point for link in links for point in link.points}
        shown = Shown(snapshot, style, {link.name for link in links}, points, only is None, hatch, cylinders)
        for link in links:
            yield from self._link(link, shown)
        if style != DASHED:
            yield from self._parts(shown)
        for drawing in self._joints:
            yield from showing(of_joint(drawing.joint.name), drawing.moving(shown))
        for spring in (each for each in linkage.loading.springs if not each.is_torsional and only is None):
            if snapshot.has(*spring.ends):
                yield spring_mark(spring, snapshot, linkage.size, style)
        for name in linkage.points if style == HEAVY else linkage.moving_points:
            if name in points:
                symbol = "HINGE" if name in self.ringed else "POINT"
                yield Glyph(style.joints, symbol, snapshot.points[name], shows=of_point(name))
