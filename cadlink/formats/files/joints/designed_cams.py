"""A cam with a `motion`."""

import cmath
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.errors import suggest
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.joints.gears import centre_of
from cadlink.formats.files.joints.outlines import crosses_itself
from cadlink.formats.files.links import LinkTable
from cadlink.mechanism.cam_design import CamDesign, Follower
from cadlink.mechanism.joints.designed_cam import DesignedCam
from cadlink.mechanism.model import Link
from cadlink.mechanism.motion_laws import LAWS, Programme, Stage
from cadlink.mechanism.quantities import Angle, Quantity, Travel
from cadlink.words import significant

_MOST_STAGES = 40
_OTHER_NAMES = {
    "constant velocity": "uniform, uniform velocity, linear",
    "parabolic": "constant acceleration, uniform acceleration",
    "modified trapezoid": "modified trapezoidal",
    "harmonic": "simple harmonic, shm",
    "3-4-5": "3-4-5 polynomial, polynomial, polynomial 3-4-5",
    "cycloidal": "cycloid",
}


def _law(entry: Entry) -> str:
    def folded(name: str) -> str:
        return re.sub(r"[\W_]", "", name.casefold())

    laws = {folded(name): law for law in LAWS for name in (law, *_OTHER_NAMES.get(law, law).split(","))}
    if folded(entry.text()) not in laws:
        entry.fail(f'is "{entry.value}", which is no law. {suggest(entry.text(), LAWS)}')
    return laws[folded(entry.text())]


def _stage(entry: Entry, swings: bool) -> Stage:
    fields = entry.fields((), ("rise", "fall", "dwell", "over", "law"))
    if fields.keys() == {"dwell"}:
        return Stage(0, math.radians(fields["dwell"].positive("deg")))
    if fields.keys() not in ({"rise", "over", "law"}, {"fall", "over", "law"}):
        entry.fail('has a stage that is neither { dwell = 60 }, nor a "rise" or a "fall" with "over" and "law".')
    key = "rise" if "rise" in fields else "fall"
    lift = math.radians(fields[key].positive("deg")) if swings else fields[key].positive(entry.units)
    return Stage(lift if key == "rise" else -lift, math.radians(fields["over"].positive("deg")), _law(fields["law"]))


def _programme(entry: Entry, swings: bool) -> Programme:
    example = '[{ rise = 24, over = 120, law = "cycloidal" }, { dwell = 60 }, ...]'
    programme = Programme(tuple(_stage(each, swings) for each in entry.items(example, 1, _MOST_STAGES)))
    if abs(programme.starts[-1] - math.tau) > tolerances.SAME:
        entry.fail(
            f"takes {math.degrees(programme.starts[-1]):g}°, and must take 360°. Change a stage, or add a dwell."
        )
    left, stroke = programme.heights[-1], float(np.ptp(programme.heights))
    if not stroke:
        entry.fail("only dwells. Add a rise and a fall.")
    if abs(left) > tolerances.AT_LIMIT * stroke:
        by = math.degrees(abs(left)) if swings else abs(left)
        where = "above" if left > 0 else "below"
        entry.fail(f"does not close: it ends {by:g} {where} its start. Rises and falls must be equal.")
    return programme


class _Guided(NamedTuple):
    """A follower on the frame, as sketched. Its `way` is that in which its quantity grows."""

    frame: Link
    body: str
    quantity: Quantity
    value: float
    follower: Follower


def _guided(entry: Entry, cam: Link, centre: str, point: str, table: LinkTable) -> _Guided | None:
    for frame in (each for each in table.links.values() if each.holds(centre) and each.name != cam.name):
        hub = frame.shape[centre]
        for slider in (each for each in table.sliders.values() if each.on == frame.name):
            link = table.links[slider.link] if slider.link else None
            if point == slider.point or (link and link.holds(point)):
                arm = slider.twist * (link.shape[point] - link.shape[slider.point]) if link else 0
                foot, sketched = frame.shape[slider.foot], table.local(frame, table.sketch[point], entry)
                travel = ((sketched - arm - foot) / slider.direction).real
                follower = Follower(foot + travel * slider.direction + arm - hub, slider.direction, None, 0, None)
                return _Guided(frame, slider.block, Travel(slider.name, slider), travel, follower)
        for link in (each for each in table.links.values() if each.holds(point) and each.name != frame.name):
            if pivot := next((each for each in link.points if frame.holds(each) and each not in (point, centre)), None):
                arm, sketched = link.shape[point] - link.shape[pivot], table.local(frame, table.sketch[point], entry)
                angle = cmath.phase((sketched - frame.shape[pivot]) / arm)
                follower = Follower(
                    frame.shape[pivot] + arm * cmath.rect(1, angle) - hub, 1, frame.shape[pivot] - hub, 0, None
                )
                return _Guided(frame, link.name, Angle(link.name, frame.name, link.name), math.degrees(angle), follower)
    return None


def _check(entry: Entry, design: CamDesign) -> None:
    follower, heights = design.follower, design.programme.heights
    if design.base_radius <= 0:
        entry.fail("has no base circle: its follower would reach its centre. Sketch the follower further out.")
    if (np.diff(follower.clearance(np.linspace(min(heights), max(heights)))) <= 0).any():
        entry.fail(
            "has a follower that does not move away from its centre all through the rise. Move it, or its pivot."
        )
    if design.corner is not None and (follower.roller or follower.face):
        entry.fail(
            f"is undercut at {design.corner:g}°, where constant velocity ends in a corner that only a knife edge can "
            "follow. No base circle avoids that: use another law, or roller = 0."
        )
    if design.undercut is not None:
        way_out = "No base circle on its follower's path avoids that: move the follower's pivot"
        if base := design.least_sound_base():
            rounded = math.ceil(base * (scale := 10 ** (2 - math.floor(math.log10(base))))) / scale
            way_out = f"A base circle of {significant(rounded)} avoids that: add base = {significant(rounded)}"
        entry.fail(
            f"is undercut from {design.undercut:.0f}°, with its base circle of {significant(design.base_radius)}. "
            f"{way_out}, or give that stage more of the turn."
        )
    if crosses_itself(design.profile, closed=True):
        entry.fail("has a profile that crosses itself. Use a larger base circle, or a smaller roller.")


def designed_cam(name: str, entry: Entry, fields: Mapping[str, Entry], table: LinkTable, roller: float) -> DesignedCam:
    on, point = table.link(fields["on"]), table.point(fields["point"])
    centre = centre_of(fields["centre"], on, table) if "centre" in fields else on.points[0]
    if point not in table.sketch:
        entry.fail(f"starts from the sketch, which leaves {point} out. Put it in [points], roughly if you give a base.")
    guided = _guided(entry, on, centre, point, table)
    if guided is None:
        entry.fail(f"needs a follower that slides or swings on the link that holds {centre}, and {point} is on none.")
    frame, body, quantity, value, follower = guided
    if "angle" in fields:
        if table.link(fields["link"]).name != body:
            fields["link"].fail(f"must be {body}, which has {point} and is guided by {frame.name}.")
        normal = 1j * fields["angle"].direction() / frame.start
        follower = replace(follower, face=normal if (follower.start / normal).real > 0 else -normal)
    way = 1 if np.diff(follower.clearance(np.array([0, tolerances.COINCIDENT])))[0] > 0 else -1
    follower = replace(follower, way=way * follower.way, roller=roller)
    sense = -1 if "clockwise" in fields and fields["clockwise"].flag() else 1
    design = CamDesign(_programme(fields["motion"], quantity.is_angle), follower, sense)

    if "base" in fields:
        resized = design.with_base(fields["base"].positive(entry.units))
        if resized is None:
            fields["base"].fail("is a circle that the follower's path does not reach. Change it, or move the follower.")
        design, start = resized, resized.follower.start
        if follower.pivot is None:
            value += way * ((start - follower.start) / follower.way).real
        else:
            value += math.degrees(cmath.phase((start - follower.pivot) / (follower.start - follower.pivot)))
    _check(entry, design)
    turning = Angle(name, frame.name, on.name, frame.start / on.start)
    return DesignedCam(name, design, centre, point, body, turning, quantity, value, way)
