"""The marks that show a mechanism in one pose: links, joints, guides, cylinders, gears and cams."""

import cmath
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cadlink.drawing.marks import Bed, Glyph, Mark, Plate, Ram, Stroke, Sweep, line_marks
from cadlink.drawing.shapes import straight_ring
from cadlink.drawing.symbols import BLOCK
from cadlink.geometry.outline import Piece
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.outlines import outline
from cadlink.mechanism.pairs import Cam, Mesh, Slider
from cadlink.mechanism.pose import GROUND, Pose


class LineStyle(NamedTuple):
    links: str
    joints: str


HEAVY = LineStyle("LINKS", "JOINTS")
DASHED = LineStyle("LINKS-ALT", "JOINTS-ALT")
LIGHT = LineStyle("LINKS-LIGHT", "LINKS-LIGHT")


@dataclass(frozen=True)
class Snapshot:
    """One pose as plain numbers. What was not found is absent."""

    points: Mapping[str, complex]
    turns: Mapping[str, complex]

    @classmethod
    def of(cls, pose: Pose) -> "Snapshot":
        return cls(
            *({k: z for k, v in part.items() if cmath.isfinite(z := complex(v[0]))} for part in pose.parts()[:2])
        )

    def shows(self, link: Link) -> bool:
        return link.name in self.turns and all(point in self.points for point in link.shape)

    def along(self, slider: Slider) -> complex:
        return self.turns[slider.on] * slider.direction

    def travel(self, slider: Slider) -> float | None:
        if slider.on not in self.turns or not {slider.point, slider.foot} <= self.points.keys():
            return None
        return ((self.points[slider.point] - self.points[slider.foot]) / self.along(slider)).real


@dataclass
class Bodies:
    linkage: Linkage
    travels: Mapping[str, tuple[float, float]]
    """For each slider, the stretch of its guide that is used, so that a guide is as long on every sheet."""
    sketch: Snapshot

    def __post_init__(self) -> None:
        self.outlines = {link.name: outline(link) for link in self.linkage.moving}
        pinned = {s.point for s in self.linkage.sliders.values() if not s.link}
        pinned |= {p for cylinder in self.linkage.cylinders for p in cylinder.ends}
        pinned |= {cam.point for cam in self.linkage.cams if cam.roller}
        self.hinges = {p for p, owners in self.linkage.owners.items() if len(owners) > 1 or p in pinned}

    @classmethod
    def covering(cls, linkage: Linkage, sketch: Pose, *poses: Pose) -> "Bodies":
        """With guides long enough for the sketch and for all these poses."""
        travels = {}
        for name, slider in linkage.sliders.items():
            used = np.concatenate([slider.travel(pose) for pose in (sketch, *poses)])
            used = used[np.isfinite(used)]
            travels[name] = (float(used.min()), float(used.max())) if len(used) else (0.0, 0.0)
        return cls(linkage, travels, Snapshot.of(sketch))

    def fixed(self, snapshots: Collection[Snapshot]) -> Iterator[Mark]:
        """The ground: its pivots, and its guides under the blocks of these poses."""
        ground = self.linkage.links[GROUND]
        for name in ground.points:
            if name in self.hinges:
                yield Glyph("GROUND", "PIVOT", ground.shape[name], self._upright(name))
        for slider in self.linkage.sliders.values():
            if slider.on == GROUND:
                foot, along = ground.shape[slider.foot], slider.direction
                travels = [t for snapshot in snapshots if (t := snapshot.travel(slider)) is not None]
                ends = [0, *(travels or self.travels[slider.name])]
                yield Stroke("CENTRES", (foot + along * min(ends), foot + along * max(ends)), past=(6, 12))
                side = along if along.real > 1e-9 or (along.imag > 0 and along.real > -1e-9) else -along
                for group in _clusters(sorted(travels), 0.45 * self.linkage.size):
                    start, end = sorted(
                        (foot + along * group[0], foot + along * group[-1]), key=lambda z: (z / side).real
                    )
                    yield Bed(start, end, side)

    def _upright(self, pivot: str) -> complex:
        """Stand a pivot's bracket below it, unless the sketch has links there."""
        ends = [p for link in self.linkage.moving if pivot in link.points for p in link.points]
        ends += [p for cylinder in self.linkage.cylinders if pivot in cylinder.ends for p in cylinder.ends]
        here = self.linkage.links[GROUND].shape[pivot]
        rays = [self.sketch.points[p] - here for p in ends if self.sketch.points.get(p, here) != here]
        for up in (1j, -1j, 1, -1):
            if all(abs(cmath.phase(ray / -up)) > 0.8 for ray in rays):
                return up / 1j
        return 1

    def moving(
        self,
        snapshot: Snapshot,
        pen: LineStyle,
        links: Collection[str] | None = None,
        hatch: bool = False,
        alone: bool = False,
    ) -> Iterator[Mark]:
        """The links that the pose has placed, or only those named; `alone`, without their cylinders."""
        linkage = self.linkage
        shown = [link for link in linkage.moving if snapshot.shows(link) and (links is None or link.name in links)]
        for link in shown:
            corners = tuple(snapshot.points[name] for name in self.outlines[link.name])
            if len(corners) > 2:
                yield Stroke(pen.links, corners, closed=True)
                if hatch:
                    yield Plate((straight_ring(*corners),))
            else:
                along = sorted(link.points, key=lambda name: link.shape[name].real)
                yield from (Stroke(pen.links, (snapshot.points[a], snapshot.points[b])) for a, b in pairwise(along))
        names = {link.name for link in shown}
        points = {p for link in shown for p in link.points} if links is not None else snapshot.points.keys()
        for slider in linkage.sliders.values():
            if slider.on in names:
                yield from self._guide(slider, snapshot, pen)
            if snapshot.travel(slider) is not None and (slider.on in names or slider.point in points):
                yield Glyph(pen.joints, "BLOCK", snapshot.points[slider.point], snapshot.along(slider))
        for cylinder in () if alone else linkage.cylinders:
            if set(cylinder.ends) <= snapshot.points.keys() and not points.isdisjoint(cylinder.ends):
                start, end = (snapshot.points[p] for p in cylinder.ends)
                limits = linkage.inputs[cylinder.name].range
                yield Ram(pen.links, start, end, 0.85 * limits[0] if limits else 0.6 * abs(end - start))
        for mesh in linkage.meshes if links is None else ():
            yield from self._gears(mesh, snapshot, pen)
        for cam in linkage.cams:
            yield from self._cam(cam, snapshot, pen, names, hatch)
        for name in linkage.points:
            if name in points and (pen == HEAVY or GROUND not in linkage.owners[name]):
                yield Glyph(pen.joints, "HINGE" if name in self.hinges else "POINT", snapshot.points[name])

    def _guide(self, slider: Slider, snapshot: Snapshot, pen: LineStyle) -> Iterator[Mark]:
        """A moving guide is a bar of its link. Only what the link's own lines lack is added."""
        link, tiny = self.linkage.links[slider.on], 1e-6 * self.linkage.size
        foot, along, now = snapshot.points[slider.foot], snapshot.along(slider), snapshot.travel(slider)
        used = [0.0, *(self.travels[slider.name] if pen == HEAVY else ()), *([] if now is None else [now])]
        local = [(link.shape[p] - link.shape[slider.foot]) / slider.direction for p in link.points]
        covered = [z.real for z in local if abs(z.imag) < tiny]
        if not covered:
            nearest = min(range(len(local)), key=lambda i: abs(local[i].imag))
            covered = [local[nearest].real]
            yield Stroke(pen.links, (snapshot.points[link.points[nearest]], foot + along * covered[0]))
        for start, end, way in ((max(covered), max(used), 1), (min(covered), min(used), -1)):
            if way * (end - start) > tiny:
                yield Stroke(pen.links, (foot + along * start, foot + along * end), past=(0, BLOCK.real + 4))

    def _gears(self, mesh: Mesh, snapshot: Snapshot, pen: LineStyle) -> Iterator[Mark]:
        layer = "GEARS" if pen == HEAVY else pen.links
        for wheel in mesh.wheels:
            if wheel.centre in snapshot.points:
                centre = snapshot.points[wheel.centre]
                yield Sweep(layer, centre, wheel.radius)
                if len(self.linkage.links[wheel.link].points) == 1 and wheel.link in snapshot.turns.keys() - {GROUND}:
                    yield Stroke(pen.links, (centre, centre + snapshot.turns[wheel.link] * wheel.radius))
        if mesh.rack and (now := snapshot.travel(slider := mesh.rack.slider)) is not None:
            wheel, along = mesh.wheels[0], snapshot.along(slider)
            if wheel.centre in snapshot.points:
                pitch = snapshot.points[wheel.centre] + 1j * along * mesh.rack.side * wheel.radius
                way = 1 if wheel.centre in self.linkage.links[slider.on].points else -1
                ends = sorted([0.0, *(way * (now - each) for each in self.travels[slider.name])])
                ends = [ends[0] - wheel.radius, ends[-1] + wheel.radius]
                if way == 1:
                    pin = snapshot.points[slider.point]
                    ends.append(((pin - pitch) / along).real)
                    yield Stroke(pen.links, (pin, pitch + along * ends[-1]))
                yield Stroke(pen.links, (pitch + along * min(ends), pitch + along * max(ends)))

    def _cam(self, cam: Cam, snapshot: Snapshot, pen: LineStyle, names: Collection[str], hatch: bool) -> Iterator[Mark]:
        if cam.on in names or (cam.on == GROUND and pen == HEAVY):
            pivot, turn = snapshot.points[cam.pivot], snapshot.turns[cam.on]
            pieces = [Piece(pivot + turn * k.start, pivot + turn * k.end, k.sweep) for k in cam.profile.pieces]
            yield from line_marks(pen.links, pieces)
            if hatch:
                yield Plate((tuple((piece.start, piece.sweep) for piece in pieces),))
        if cam.point not in snapshot.points:
            return
        point = snapshot.points[cam.point]
        if cam.roller:
            yield Sweep(pen.joints, point, cam.roller)
        elif cam.link in names and cam.link and cam.on in snapshot.turns:
            face = 1j * snapshot.turns[cam.link] * cam.normal
            middle = ((snapshot.points[cam.pivot] - point) / face).real
            reach = 0.8 * max(abs(z) for piece in cam.profile.pieces for z in piece.trace())
            yield Stroke(pen.links, (point + face * min(middle - reach, 0), point + face * max(middle + reach, 0)))


def _clusters(values: list[float], gap: float) -> list[list[float]]:
    groups: list[list[float]] = []
    for value in values:
        if groups and value - groups[-1][-1] <= gap:
            groups[-1].append(value)
        else:
            groups.append([value])
    return groups
