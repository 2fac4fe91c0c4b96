"""[cams]"""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from cadlink.formats.files.entries import Entry
from cadlink.formats.files.links import LinkTable
from cadlink.geometry.outline import Outline, Piece
from cadlink.mechanism.joints.cam import Cam, FlatFacedCam, RollerCam
from cadlink.mechanism.model import Link

MOST_CAM_PIECES = 200


def read_cams(entries: Mapping[str, Entry], table: LinkTable) -> list[Cam]:
    return [_cam(name, entry, table) for name, entry in entries.items()]


def _profile(entry: Entry, on: Link, table: LinkTable) -> Outline:
    corners = []
    for corner in entry.items(f"[[x, y, sweep], [x, y], ...], of 2 to {MOST_CAM_PIECES} corners", 2, MOST_CAM_PIECES):
        x, y, *sweep = corner.items("[x, y] for a line to the next corner, or [x, y, sweep] for an arc", 2, 3)
        degrees = sweep[0].angle() if sweep else 0.0
        if abs(degrees) >= 360:
            entry.fail(f"has an arc of {degrees:g}°. Split it into arcs of less than 360°.")
        place = table.local(on, complex(x.length(), y.length()) - table.origin, entry) - on.shape[on.points[0]]
        corners.append((place, math.radians(degrees)))
    pieces = [Piece(start, end, sweep) for (start, sweep), (end, _) in pairwise([*corners, corners[0]]) if start != end]
    goes_out_and_back = len(pieces) == 2 and pieces[0].sweep == -pieces[1].sweep
    if len(pieces) < 2 or goes_out_and_back:
        entry.fail("encloses nothing. Give at least three corners, or two with an arc.")
    return Outline(tuple(pieces))


def _cam(name: str, entry: Entry, table: LinkTable) -> Cam:
    fields = entry.fields(("on", "profile", "point"), ("roller", "link", "angle"))
    on, point = table.link(fields["on"]), table.point(fields["point"])
    if on.holds(point):
        entry.fail(f"has its follower's point, {point}, on the cam itself. Name a point of the follower.")
    pivot, profile = on.points[0], _profile(fields["profile"], on, table)
    if fields.keys() & {"roller", "link", "angle"} not in ({"roller"}, {"link", "angle"}):
        entry.fail('needs "roller", a radius (0 for a knife edge), or else "link" and "angle" for a flat face.')
    if "roller" in fields:
        radius = fields["roller"].length()
        if radius < 0:
            fields["roller"].fail(f"is {radius:g}, but a radius cannot be negative.")
        return RollerCam(name, on.name, pivot, profile, point, radius)

    follower = table.link(fields["link"])
    if not follower.holds(point) or not follower.sketched or point not in table.sketch:
        entry.fail(
            f"has a flat face through {point}, which must be a point of {follower.name}, with both in the sketch."
        )
    # Of the face's two normals, the one that points away from the middle of the cam.
    middle = table.sketch[pivot] + on.start * np.mean([piece.trace().mean() for piece in profile.pieces])
    normal = 1j * fields["angle"].direction()
    if ((table.sketch[point] - middle) / normal).real < 0:
        normal = -normal
    return FlatFacedCam(name, on.name, pivot, profile, point, follower.name, normal / follower.sketched)
