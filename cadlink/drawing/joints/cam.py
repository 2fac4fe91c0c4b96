"""A cam's profile, with its roller or its flat face."""

import cmath
import math
from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from cadlink import tolerances
from cadlink.construction.steps.group import Group
from cadlink.drawing.joints.joint import HEAVY, JointDrawing, Shown
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import (
    CONSTRUCTION,
    Glyph,
    Mark,
    Plate,
    Stroke,
    Sweep,
    captioned,
    line_marks,
    of_link,
    showing,
)
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.geometry.outline import Piece
from cadlink.geometry.regions import polygon, rings
from cadlink.mechanism.joints.cam import Cam, FlatFacedCam, RollerCam
from cadlink.mechanism.pose import GROUND, Pose

C = TypeVar("C", bound=Cam)

_FACE = 0.8
"""Half a flat face's width, as a share of the cam's greatest radius."""

_MOST_STATED = 12

_FINE_STEP = 0.01
"""In radians, along the profile's arcs."""


class _CamDrawing(JointDrawing[C]):
    leads = True

    def _profile_words(self, numbers: Numbers) -> str:
        cam, pieces = self.joint, []
        for piece in cam.profile.pieces:
            place = f"({numbers.length(piece.start.real)},\xa0{numbers.length(piece.start.imag)})"
            pieces.append(
                f"{place}, {f'an arc of {numbers.angle(math.degrees(piece.sweep))}' if piece.sweep else 'a line'}"
            )
        if len(pieces) > _MOST_STATED:
            return f"{literal(cam.on)}, whose profile has {len(pieces)} pieces and is in the mechanism's file"
        return f"{literal(cam.on)}. At 0°, its profile about {typeset(cam.pivot)} is: {'; '.join(pieces)}"

    def _profile(self, shown: Shown) -> Iterator[Mark]:
        cam = self.joint
        if cam.on in shown.links or (cam.on == GROUND and shown.style == HEAVY):
            pivot, turn = shown.snapshot.points[cam.pivot], shown.snapshot.turns[cam.on]
            pieces = [
                Piece(pivot + each.start, pivot + each.end, each.sweep) for each in cam.profile.turned(turn).pieces
            ]
            yield from showing(of_link(cam.on), line_marks(shown.style.links, pieces))
            if shown.hatch:
                yield Plate((tuple((piece.start, piece.sweep) for piece in pieces),), shows=of_link(cam.on))


class RollerCamDrawing(_CamDrawing[RollerCam]):
    @property
    def pins(self) -> tuple[str, ...]:
        return (self.joint.point,) if self.joint.roller else ()

    def statement(self, numbers: Numbers) -> str:
        follower = f"A roller of {numbers.length(self.joint.roller)}" if self.joint.roller else "A knife edge"
        return f"{follower} at {typeset(self.joint.point)} touches {self._profile_words(numbers)}."

    def moving(self, shown: Shown) -> Iterator[Mark]:
        cam = self.joint
        yield from self._profile(shown)
        if cam.roller and shown.snapshot.has(cam.point):
            yield Sweep(shown.style.joints, shown.snapshot.points[cam.point], cam.roller)

    def group_sentence(self, group: Group, numbers: Numbers, path: str | None) -> str:
        cam, point = literal(self.joint.on), typeset(self.joint.point)
        if not self.joint.roller:
            return f"Move {point} along its path until it meets {cam}."
        return (
            f"Draw the pitch curve, {numbers.length(self.joint.roller)} outside {cam}. "
            f"The roller's centre {point} lies where its path meets that curve."
        )

    def group_marks(self, snapshot: Snapshot, group: Group) -> Iterator[Mark]:
        """The pitch curve, on which the roller's centre lies."""
        cam = self.joint
        if cam.roller and cam.on in snapshot.turns and snapshot.has(cam.pivot):
            profile = np.concatenate([piece.trace(_FINE_STEP)[:-1] for piece in cam.profile.pieces])
            placed = polygon(snapshot.points[cam.pivot] + snapshot.turns[cam.on] * profile)
            pitch = placed.buffer(cam.roller, quad_segs=64).simplify(tolerances.TRACED * cam.roller)
            yield from captioned((Stroke(CONSTRUCTION, tuple(ring.tolist())) for ring in rings(pitch)), "pitch curve")


class FlatFacedCamDrawing(_CamDrawing[FlatFacedCam]):
    def statement(self, numbers: Numbers) -> str:
        cam, angle = self.joint, numbers.angle(math.degrees(cmath.phase(1j * self.joint.normal)))
        face = f"A flat face through {typeset(cam.point)}, at {angle} in {literal(cam.link)},"
        return f"{face} touches {self._profile_words(numbers)}."

    def moving(self, shown: Shown) -> Iterator[Mark]:
        cam, snapshot = self.joint, shown.snapshot
        yield from self._profile(shown)
        if cam.link in shown.links and cam.on in snapshot.turns:
            point, along = snapshot.points[cam.point], 1j * snapshot.turns[cam.link] * cam.normal
            over_pivot = ((snapshot.points[cam.pivot] - point) / along).real
            reach = _FACE * max(abs(place) for piece in cam.profile.pieces for place in piece.trace())
            ends = point + along * min(over_pivot - reach, 0), point + along * max(over_pivot + reach, 0)
            yield Stroke(shown.style.links, ends, shows=of_link(cam.link))

    def group_sentence(self, group: Group, numbers: Numbers, path: str | None) -> str:
        return f"Bring the face of {literal(self.joint.link)} up to {literal(self.joint.on)} until it touches."

    def contact_marks(self, pose: Pose) -> Iterator[Mark]:
        yield Glyph(CONSTRUCTION, "CROSSING", complex(self.joint.contact(pose)[0]))
