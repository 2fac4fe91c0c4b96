"""[cams]"""

from collections.abc import Mapping

import numpy as np

from cadlink.formats.files.entries import Entry
from cadlink.formats.files.joints.designed_cams import designed_cam
from cadlink.formats.files.joints.measured import FEWEST_POINTS, MOST_POINTS, file_points, smoothed
from cadlink.formats.files.joints.outlines import MOST_CORNERS, crosses_itself, in_link, read_corners
from cadlink.formats.files.links import LinkTable
from cadlink.geometry.outline import Outline, ring_through
from cadlink.geometry.plane import Array
from cadlink.geometry.spline import Spline
from cadlink.mechanism.joints.cam import FlatFacedCam, RollerCam
from cadlink.mechanism.joints.joint import Joint
from cadlink.mechanism.model import Link

_USUAL_TOLERANCE = 2e-4
"""Of a measured profile, as a share of its largest radius."""

_OF_A_DESIGN, _OF_A_PROFILE = {"motion", "centre", "clockwise", "base"}, {"profile", "tolerance", "layer"}


def read_cams(entries: Mapping[str, Entry], table: LinkTable) -> list[Joint]:
    return [_cam(name, entry, table) for name, entry in entries.items()]


def _outline(entry: Entry, corners: list[tuple[complex, float]]) -> Outline:
    pieces = ring_through(corners)
    goes_out_and_back = len(pieces) == 2 and pieces[0].sweep == -pieces[1].sweep
    if len(pieces) < 2 or goes_out_and_back:
        entry.fail("encloses nothing. Give at least three corners, or two with an arc.")
    return Outline(pieces)


def _smooth(fields: Mapping[str, Entry], points: Array) -> tuple[Spline, float]:
    entry, extent = fields["profile"], float(np.abs(points).max())
    points = points[np.abs(points - np.roll(points, 1)) > 1e-9 * extent]
    if len(points) < FEWEST_POINTS:
        entry.fail(f"has too few points to smooth. Give {FEWEST_POINTS} or more, or leave out the tolerance.")
    turns = np.angle(np.roll(points, -1) / np.where(points == 0, 1, points))
    if abs(turns.sum()) < np.pi or abs(turns).sum() > 6 * np.pi:
        entry.fail("does not go once round the cam's centre. List its points in order, where the sketch has the cam.")
    stated = fields["tolerance"].positive(entry.units) if "tolerance" in fields else None
    spline, miss = smoothed(points.tobytes(), stated or _USUAL_TOLERANCE * extent)
    if miss > (stated or _USUAL_TOLERANCE * extent) or crosses_itself(spline.pieces, closed=True):
        entry.fail(
            f"is too rough to smooth to within {stated or _USUAL_TOLERANCE * extent:.2g}. "
            f'State a larger "tolerance", such as {2 * miss:.2g}, or look for a stray point.'
        )
    return spline, miss


def _profile(fields: Mapping[str, Entry], on: Link, table: LinkTable) -> tuple[Outline | Spline, float | None]:
    """With how far it is from the points, if it is a measured one."""
    entry = fields["profile"]
    if isinstance(entry.value, str):
        zero = in_link(0j, on, table, entry)
        turn = in_link(1, on, table, entry) - zero
        with entry.blamed():
            layer = fields["layer"].text() if "layer" in fields else None
            points = file_points(table.file(entry), entry.units, -zero / turn, layer)
        return _smooth(fields, zero + turn * points)
    corners = read_corners(entry, on, table, MOST_POINTS + 1)
    outline = _outline(entry, corners)
    if len(corners) <= MOST_CORNERS and "tolerance" not in fields:
        return outline, None
    return _smooth(fields, np.concatenate([piece.trace()[:-1] for piece in outline.pieces]))


def _cam(name: str, entry: Entry, table: LinkTable) -> Joint:
    fields = entry.fields(("on", "point"), ("roller", "link", "angle", *sorted(_OF_A_PROFILE | _OF_A_DESIGN)))
    on, point = table.link(fields["on"]), table.point(fields["point"])
    if on.holds(point):
        entry.fail(f"has its follower's point, {point}, on the cam itself. Name a point of the follower.")
    if ("profile" in fields) == ("motion" in fields):
        entry.fail('needs "profile", its shape, or else "motion", the stages that it is to give.')
    if others := fields.keys() & (_OF_A_DESIGN if "profile" in fields else _OF_A_PROFILE):
        entry.fail(
            f'has "{min(others)}", which goes with "{"motion" if "profile" in fields else "profile"}". Leave it out.'
        )
    if fields.keys() & {"roller", "link", "angle"} not in ({"roller"}, {"link", "angle"}):
        entry.fail('needs "roller", a radius (0 for a knife edge), or else "link" and "angle" for a flat face.')
    radius = fields["roller"].length() if "roller" in fields else 0
    if radius < 0:
        fields["roller"].fail(f"is {radius:g}, but a radius cannot be negative.")
    if "motion" in fields:
        return designed_cam(name, entry, fields, table, radius)

    pivot, (profile, miss) = on.points[0], _profile(fields, on, table)
    if "roller" in fields:
        return RollerCam(name, on.name, pivot, profile, point, miss, radius)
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
    return FlatFacedCam(name, on.name, pivot, profile, point, miss, follower.name, normal / follower.sketched)
