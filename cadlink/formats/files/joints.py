"""The [sliders], [gears] and [cams] of a mechanism file."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import replace

from cadlink import tolerances
from cadlink.formats.arithmetic import FUNCTIONS
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.links import LinkTable
from cadlink.geometry.outline import Outline, Piece
from cadlink.mechanism.model import Link
from cadlink.mechanism.pairs import Cam, Mesh, Rack, Slider, Wheel
from cadlink.mechanism.pose import GROUND, hidden

MOST_CAM_PIECES = 200


def _direction(entry: Entry) -> complex:
    degrees = entry.angle()
    return complex(FUNCTIONS["cos"](degrees), FUNCTIONS["sin"](degrees))


def read_sliders(entries: Mapping[str, Entry], frame: LinkTable) -> dict[str, Slider]:
    """Read the sliders, and add the foot of each guide to its link."""
    tables = {
        name: entry.fields(("point", "on"), ("angle", "relative_angle", "offset", "link"))
        for name, entry in entries.items()
    }
    # A link with one point takes its angle from its first guide, or else from the guide that it slides on.
    for key in ("link", "on"):
        for fields in reversed(tables.values()):
            if key in fields and "angle" in fields:
                link = frame.link(fields[key])
                if len(link.points) == 1 and link.name != GROUND:
                    frame.links[link.name] = replace(link, sketched=_direction(fields["angle"]))
    return {name: _slider(name, entries[name], fields, frame) for name, fields in tables.items()}


def _slider(name: str, entry: Entry, fields: Mapping[str, Entry], frame: LinkTable) -> Slider:
    point, on = frame.point(fields["point"]), frame.link(fields["on"])
    if point in on.points:
        entry.fail(f"cannot slide: {point} is a point of {on.name}, the link with the guide. Take it out of that link.")
    if ("angle" in fields) == ("relative_angle" in fields):
        entry.fail('needs "angle", the direction of its guide in the sketch, or else "relative_angle"; not both.')
    if "relative_angle" in fields:
        direction = _direction(fields["relative_angle"])
    elif on.sketched is None:
        entry.fail(
            f"has an angle, but the sketch does not show {on.name}. Sketch two of its points, or use relative_angle."
        )
    else:
        direction = _direction(fields["angle"]) * on.sketched.conjugate()
    first = on.shape[on.points[0]]
    if "offset" in fields:
        offset = fields["offset"].length()
    elif point in frame.sketch:
        offset = ((frame.local(on, frame.sketch[point], entry) - first) * direction.conjugate()).imag
    else:
        entry.fail(
            f"has a guide through {point}, which is not in [points]. Put it there, or state the guide's "
            f"offset to the left of {on.points[0]} (offset = 0 if it runs through it)."
        )
    frame.links[on.name] = replace(on, shape={**on.shape, hidden(name): first + 1j * direction * offset})
    if "link" not in fields:
        return Slider(name, point, on.name, direction)
    link = frame.link(fields["link"])
    if point not in link.points:
        fields["link"].fail(
            f"is {link.name}, which does not have the point {point}. Name a point of the link that slides."
        )
    twist = link.sketched / on.sketched if link.sketched and on.sketched else direction
    if len(link.points) == 1 and "relative_angle" in fields and link.sketched == 1 and link.name != GROUND:
        twist = direction
    return Slider(name, point, on.name, direction, link.name, twist)


def _wheel_centre(entry: Entry, link: Link, frame: LinkTable) -> str:
    centre = frame.point(entry)
    if centre not in link.points:
        entry.fail(f"names {centre}, which is not a point of {link.name}. A gear's centre is a point of its link.")
    return centre


def read_mesh(name: str, entry: Entry, frame: LinkTable, sliders: Mapping[str, Slider]) -> Mesh:
    if any(key.casefold() in ("pinion", "slider") for key in entry.table()):
        return _rack(name, entry, frame, sliders)
    fields = entry.fields(("links", "centres"), ("radii", "teeth", "internal"))
    links = [frame.link(each) for each in fields["links"].items('["pinion", "wheel"]', 2)]
    centres = [
        _wheel_centre(c, link, frame) for c, link in zip(fields["centres"].items('["O2", "O5"]', 2), links, strict=True)
    ]
    carrier = next((link for link in frame.links.values() if set(centres) <= set(link.points)), None)
    if carrier is None or centres[0] == centres[1] or len({carrier.name, links[0].name, links[1].name}) < 3:
        entry.fail("needs two gears on different centres, and a third link that holds both centres.")
    if ("radii" in fields) == ("teeth" in fields):
        entry.fail('needs "teeth" or else "radii", one for each gear.')
    sizes = fields.get("radii") or fields["teeth"]
    first, second = (each.positive(entry.units if "radii" in fields else None) for each in sizes.items("[20, 40]", 2))
    sign = -1 if "internal" in fields and fields["internal"].flag() else 1
    apart, needed = abs(carrier.shape[centres[0]] - carrier.shape[centres[1]]), abs(first + sign * second)
    if not needed or not apart or ("radii" in fields and abs(apart - needed) > tolerances.MISFIT * apart):
        sizes.fail(f"make pitch circles that touch with centres {needed:g} apart, but these are {apart:g} apart.")
    first, second = first * apart / needed, second * apart / needed
    wheels = Wheel(links[0].name, centres[0], first), Wheel(links[1].name, centres[1], second)
    return Mesh(
        name,
        wheels,
        ((links[0].name, first), (links[1].name, sign * second), (carrier.name, -first - sign * second)),
    )


def _rack(name: str, entry: Entry, frame: LinkTable, sliders: Mapping[str, Slider]) -> Mesh:
    fields = entry.fields(("pinion", "centre", "radius", "slider"), ("side",))
    pinion, slider = (
        frame.link(fields["pinion"]),
        sliders[fields["slider"].name("slider", "[sliders]", sliders)],
    )
    centre, radius = _wheel_centre(fields["centre"], pinion, frame), fields["radius"].positive(entry.units)
    on = frame.links[slider.on]
    rides = centre == slider.point or (slider.link is not None and centre in frame.links[slider.link].points)
    if pinion.name in (slider.on, slider.link) or not (rides or centre in on.points):
        entry.fail(f"needs a pinion that is pivoted on one of the two parts of slider {slider.name}.")
    if slider.point not in frame.sketch:
        entry.fail(f"starts from the sketch, which leaves {slider.point} out. Put it in [points].")
    pin = frame.local(on, frame.sketch[slider.point], entry)
    aside = 0.0 if rides else ((on.shape[slider.foot] - on.shape[centre]) * slider.direction.conjugate()).imag
    side = 1 if aside > tolerances.CONSISTENT * radius else -1
    if "side" in fields:
        side = 1 if fields["side"].name("side", "left, right", ("left", "right")) == "left" else -1
    roll = side * radius * (1 if rides else -1)
    start = ((pin - on.shape[slider.foot]) * slider.direction.conjugate()).real
    return Mesh(
        name,
        (Wheel(pinion.name, centre, radius),),
        ((pinion.name, roll), (on.name, -roll)),
        Rack(slider, side, start),
    )


def _profile(entry: Entry, on: Link, frame: LinkTable) -> Outline:
    corners = []
    for corner in entry.items(f"[[x, y, sweep], [x, y], ...], of 2 to {MOST_CAM_PIECES} corners", 2, MOST_CAM_PIECES):
        x, y, *sweep = corner.items("[x, y] for a line to the next corner, or [x, y, sweep] for an arc", 2, 3)
        degrees = sweep[0].angle() if sweep else 0.0
        if abs(degrees) >= 360:
            entry.fail(f"has an arc of {degrees:g}°. Split it into arcs of less than 360°.")
        place = frame.local(on, complex(x.length(), y.length()) - frame.origin, entry) - on.shape[on.points[0]]
        corners.append((place, math.radians(degrees)))
    pieces = [
        Piece(a, b, sweep) for (a, sweep), (b, _) in zip(corners, corners[1:] + corners[:1], strict=True) if a != b
    ]
    if len(pieces) < 2 or (len(pieces) == 2 and pieces[0].sweep == -pieces[1].sweep):
        entry.fail("encloses nothing. Give at least three corners, or two with an arc.")
    return Outline(tuple(pieces))


def read_cam(name: str, entry: Entry, frame: LinkTable) -> Cam:
    fields = entry.fields(("on", "profile", "point"), ("roller", "link", "angle"))
    on, point = frame.link(fields["on"]), frame.point(fields["point"])
    if point in on.points:
        entry.fail(f"has its follower's point, {point}, on the cam itself. Name a point of the follower.")
    cam = Cam(name, on.name, on.points[0], _profile(fields["profile"], on, frame), point)
    if fields.keys() & {"roller", "link", "angle"} not in ({"roller"}, {"link", "angle"}):
        entry.fail('needs "roller", a radius (0 for a knife edge), or else "link" and "angle" for a flat face.')
    if "roller" in fields:
        radius = fields["roller"].length()
        if radius < 0:
            fields["roller"].fail(f"is {radius:g}, but a radius cannot be negative.")
        return replace(cam, roller=radius)
    follower = frame.link(fields["link"])
    if point not in follower.points or not follower.sketched or point not in frame.sketch:
        entry.fail(
            f"has a flat face through {point}, which must be a point of {follower.name}, with both in the sketch."
        )
    normal = 1j * _direction(fields["angle"])
    middle = frame.sketch[cam.pivot] + on.start * sum(piece.trace().mean() for piece in cam.profile.pieces) / len(
        cam.profile.pieces
    )
    if abs(cmath.phase((frame.sketch[point] - middle) / normal)) > math.pi / 2:
        normal = -normal
    return replace(cam, link=follower.name, normal=normal / follower.sketched)
