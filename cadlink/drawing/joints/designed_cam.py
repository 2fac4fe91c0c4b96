"""A cam that is made for a motion: its profile, its displacement diagram, and its construction by inversion."""

import cmath
import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink.construction.steps.group import Group
from cadlink.drawing.diagram import Diagram, SideView
from cadlink.drawing.joints.joint import HEAVY, JointDrawing, Shown
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import CONSTRUCTION, Glyph, Mark, Name, Room, Stroke, Sweep, of_link
from cadlink.drawing.numbers import Numbers
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import one
from cadlink.mechanism.joints.designed_cam import DesignedCam
from cadlink.mechanism.pose import Pose
from cadlink.words import plain

PROFILE = "CAM-PROFILE"

_PARTS_OF_A_STAGE, _MOST_DIVISIONS = 6, 30
_DIAGRAM_HEIGHT, _DIAGRAM_ON_PAPER = 90, 130.0
"""In the degrees of its width; and that width in mm."""

_FOR_NUMBERS = 36 + 12j
"""Left of the diagram and under it, in those degrees."""

_LEAST_RADIUS = 55
"""In mm on paper, for the cam."""

_PAST_THE_CONTACT = 0.25
"""How far a flat face runs on, as a share of the cam's radius."""


class _Division(NamedTuple):
    number: int
    radians: float
    lift: float


class DesignedCamDrawing(JointDrawing[DesignedCam]):
    leads = True

    @property
    def pins(self) -> tuple[str, ...]:
        return (self.joint.point,) if self.joint.design.follower.roller else ()

    def _lift_text(self, lift: float, numbers: Numbers) -> str:
        return numbers.angle(math.degrees(lift)) if self.joint.moving.is_angle else numbers.length(lift)

    def _motion_words(self, numbers: Numbers) -> str:
        stages = []
        for lift, over, law in self.joint.design.programme.stages:
            turn = f"{plain(math.degrees(over), 3)}°"
            moves = f"{'rises' if lift > 0 else 'falls'} {self._lift_text(abs(lift), numbers)} over {turn} ({law})"
            stages.append(moves if lift else f"dwells for {turn}")
        return "; ".join(stages)

    def _follower_words(self, numbers: Numbers) -> str:
        follower = self.joint.design.follower
        if follower.face:
            return "flat face"
        return f"roller of {numbers.length(follower.roller)}" if follower.roller else "knife edge"

    def statement(self, numbers: Numbers) -> str:
        cam, design = self.joint, self.joint.design
        return (
            f"As {literal(cam.on)} turns {'anticlockwise' if design.sense > 0 else 'clockwise'}, a "
            f"{self._follower_words(numbers)} at {typeset(cam.point)} starts from a base circle of "
            f"{numbers.length(design.base_radius)}, and {self._motion_words(numbers)}."
        )

    def _cam_axes(self, pose: Pose) -> complex:
        cam = self.joint
        return complex((cam.frame_axes(pose) / cam.design.on_the_cam(cam.angle(pose)))[0])

    def profile(self, pose: Pose, layer: str = PROFILE) -> Stroke:
        cam, centre, axes = self.joint, complex(pose.points[self.joint.centre][0]), self._cam_axes(pose)
        points, sweeps = zip(*((centre + axes * each.start, each.sweep) for each in cam.design.profile), strict=True)
        return Stroke(layer, points, closed=True, sweeps=sweeps, shows=of_link(cam.on))

    @cached_property
    def _face_ends(self) -> tuple[float, float]:
        """Along a flat face from its point: as far as the contact ever goes, and a little more."""
        design, lift = self.joint.design, self.joint.design.programme.at(np.linspace(0, math.tau, 361))
        touch = design.touch(lift)
        aside, more = (
            ((touch.point - design.follower.at(lift[0])[0]) / touch.normal).imag,
            _PAST_THE_CONTACT * design.base_radius,
        )
        return min(float(aside.min()) - more, 0), max(float(aside.max()) + more, 0)

    def moving(self, shown: Shown) -> Iterator[Mark]:
        cam, snapshot, follower = self.joint, shown.snapshot, self.joint.design.follower
        if not {cam.on, cam.turning.base} <= snapshot.turns.keys() or not snapshot.has(cam.centre):
            return
        if cam.on in shown.links or shown.whole:
            yield self.profile(snapshot.pose, PROFILE if shown.style == HEAVY else shown.style.links)
        if follower.roller and cam.point in shown.points:
            yield Sweep(shown.style.joints, snapshot.points[cam.point], follower.roller)
        if follower.face and cam.follower in shown.links:
            along = 1j * complex(cam.touch(snapshot.pose)[1][0])
            yield Stroke(shown.style.links, tuple(snapshot.points[cam.point] + along * end for end in self._face_ends))

    def group_sentence(self, group: Group, numbers: Numbers, path: str | None) -> str:
        cam, pose = self.joint, self.poses[0]
        if cam.on in group.links or not pose.assembled()[0]:
            return f"Read from the displacement diagram how far {literal(cam.on)} has turned for this lift."
        turned = numbers.angle(math.degrees(cam.angle(pose)[0]))
        lift = self._lift_text(float(cam.lift(pose)[0][0]), numbers)
        start = complex(pose.points[cam.centre][0] + cam.frame_axes(pose)[0] * cam.design.follower.start)
        return (
            f"At {turned} of its turn, {literal(cam.on)} gives a lift of {lift}. "
            f"Lay that off from {numbers.place(start)}, along the path of {typeset(cam.point)}."
        )

    @cached_property
    def _divisions(self) -> list[_Division]:
        programme = self.joint.design.programme
        moving = sum(bool(each.lift) for each in programme.stages)
        parts, angles = max(2, min(_PARTS_OF_A_STAGE, _MOST_DIVISIONS // moving)), []
        for start, stage in zip(programme.starts, programme.stages, strict=False):
            angles += [start + stage.over * part / parts for part in range(parts if stage.lift else 1)]
        return [
            _Division(n, *each)
            for n, each in enumerate(zip(angles, programme.at(np.array(angles))[0].tolist(), strict=True))
        ]

    def _displacement_diagram(self, numbers: Numbers) -> Iterator[Mark]:
        programme = self.joint.design.programme
        low, high = min(programme.heights), max(programme.heights)
        scale = _DIAGRAM_HEIGHT / (high - low)
        degrees = np.unique(np.concatenate([np.arange(361), np.degrees(programme.starts[:-1])]))
        yield Stroke("CURVES", tuple((degrees + 1j * scale * (programme.at(np.radians(degrees))[0] - low)).tolist()))
        yield Stroke("SHEET", (0j, 360, complex(360, _DIAGRAM_HEIGHT), 1j * _DIAGRAM_HEIGHT), closed=True)
        for number, radians, lift in self._divisions:
            foot = complex(math.degrees(radians))
            yield Stroke(CONSTRUCTION, (foot, foot + 1j * _DIAGRAM_HEIGHT))
            yield Glyph(CONSTRUCTION, "CROSSING", foot + 1j * scale * (lift - low))
            yield Name(str(number), foot, small=True, layer="SHEET", side=-1j)
        yield Room(Bounds(-_FOR_NUMBERS, 360 + _FOR_NUMBERS.real / 2 + 1j * _DIAGRAM_HEIGHT))
        yield Name("360°", 360, small=True, layer="SHEET", side=-1j)
        for lift in (low, high):
            yield Name(self._lift_text(lift, numbers), 1j * scale * (lift - low), small=True, layer="SHEET", side=-1)

    def _inversion(self, pose: Pose) -> Iterator[tuple[int, Mark]]:
        """Each mark, after its step: the circles, the follower's paths, and the follower on each."""
        design, follower = self.joint.design, self.joint.design.follower
        centre, axes = complex(pose.points[self.joint.centre][0]), self._cam_axes(pose)
        numbers, heights = Numbers.usual(self.linkage), design.programme.heights
        lowest, highest = (complex(follower.at(one(each))[0][0]) for each in (min(heights), max(heights)))
        yield (
            0,
            Sweep(
                CONSTRUCTION,
                centre,
                design.base_radius,
                captions=(f"base circle, R {numbers.length(design.base_radius)}",),
            ),
        )
        if follower.roller:
            yield 0, Sweep(CONSTRUCTION, centre, abs(lowest))
        # A guide touches the circle of its offset, and a pivot goes round its own.
        inner = follower.pivot or follower.start - follower.way * (follower.start / follower.way).real
        yield 0, Sweep(CONSTRUCTION, centre, abs(inner))
        for number, radians, lift in self._divisions:
            back = axes * complex(design.on_the_cam(np.array(radians)))
            point = centre + back * complex(follower.at(one(lift))[0][0])
            if follower.pivot is None:
                yield 1, Stroke(CONSTRUCTION, (centre + back * inner, centre + back * highest))
            else:
                ends = sorted((lowest, highest), key=lambda end: follower.way.real * abs(end))
                start, sweep = cmath.phase(back * (ends[0] - inner)), max(heights) - min(heights)
                yield 1, Sweep(CONSTRUCTION, centre + back * inner, abs(lowest - inner), start, sweep)
                yield 1, Glyph(CONSTRUCTION, "CROSSING", centre + back * inner)
            yield from (
                (2, Glyph(CONSTRUCTION, "CROSSING", point)),
                (2, Name(str(number), point, True, layer=CONSTRUCTION)),
            )
            if follower.roller:
                yield 2, Sweep(CONSTRUCTION, point, follower.roller)
            elif follower.face:
                along = 1j * back * follower.face * complex(follower.turning(one(lift))[0])
                yield 2, Stroke(CONSTRUCTION, tuple(point + along * end for end in self._face_ends))

    def add_to(self, diagram: Diagram, pose: Pose, numbers: Numbers) -> None:
        cam, design = self.joint, self.joint.design
        first, view = len(diagram.procedure), list(self._displacement_diagram(numbers))
        placed = "its pivot on the circle about the centre, and swing its arc" if design.follower.pivot else "its guide"
        diagram.procedure += [
            f"For the profile of {literal(cam.on)}, draw the base circle, and the displacement diagram: "
            f"the follower {self._motion_words(numbers)}.",
            f"Hold the cam, and turn the frame {'clockwise' if design.sense > 0 else 'anticlockwise'} to each "
            f"division. Draw {placed} there.",
            f"Lay off each lift from the diagram, and draw the {self._follower_words(numbers)}. "
            "The profile is the smooth curve that touches them all.",
        ]
        staged = list(self._inversion(pose))
        diagram.marks += [mark for _, mark in staged]
        diagram.stages |= {mark: first + step for step, mark in staged} | dict.fromkeys(view, first)
        diagram.side_views.append(
            SideView(
                f"Displacement diagram of {literal(cam.name)}", view, _DIAGRAM_ON_PAPER, "", 1.4 * _DIAGRAM_ON_PAPER
            )
        )
        rows = [
            (str(n), f"{plain(math.degrees(angle), 2)}°", self._lift_text(lift, numbers))
            for n, angle, lift in self._divisions
        ]
        diagram.further_tables.append([("Division", "turn", "lift"), *rows])
        diagram.has_details, diagram.least_link = False, _LEAST_RADIUS * self.linkage.size / cam.extent
