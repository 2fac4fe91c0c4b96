"""[wheels]"""

from collections.abc import Mapping
from dataclasses import replace

from cadlink.formats.files.entries import Entry
from cadlink.formats.files.joints.gears import centre_of
from cadlink.formats.files.joints.sliders import guide_direction
from cadlink.formats.files.links import LinkTable
from cadlink.mechanism.joints.gears import Gear, Mesh, Rack
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.joints.wheel import Wheel
from cadlink.mechanism.pose import hidden


def read_wheels(entries: Mapping[str, Entry], table: LinkTable) -> list[Wheel]:
    return [_wheel(name, entry, table) for name, entry in entries.items()]


def _wheel(name: str, entry: Entry, table: LinkTable) -> Wheel:
    fields = entry.fields(("link", "centre", "radius", "on"), ("angle", "relative_angle", "side"))
    link, on, radius = table.link(fields["link"]), table.link(fields["on"]), fields["radius"].positive(entry.units)
    centre = centre_of(fields["centre"], link, table)
    if on.holds(centre):
        entry.fail(f"cannot roll: its centre {centre} is a point of {on.name}. Take it out of that link.")
    if centre not in table.sketch:
        entry.fail(f"starts from the sketch, which leaves {centre} out. Put it in [points].")
    direction, first = guide_direction(entry, fields, on), on.shape[on.points[0]]
    sketched = (table.local(on, table.sketch[centre], entry) - first) / direction
    table.links[on.name] = replace(on, shape={**on.shape, hidden(name): first + 1j * direction * sketched.imag})

    side = 1 if "side" in fields and fields["side"].name("side", "left, right", ("left", "right")) == "left" else -1
    rack = Rack(Slider(name, centre, on.name, direction), side, sketched.real, on_the_guide=True)
    # Turning anticlockwise, a wheel rolls forwards along a line on its left.
    radii = (link.name, side * radius), (on.name, -side * radius)
    return Wheel(name, Mesh(name, (Gear(link.name, centre, radius),), radii, rack))
