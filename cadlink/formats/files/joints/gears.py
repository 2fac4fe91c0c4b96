"""[gears]"""

from collections.abc import Mapping

from cadlink import tolerances
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.links import LinkTable
from cadlink.mechanism.joints.gears import Gear, Mesh, Rack
from cadlink.mechanism.model import Link


def read_gears(entries: Mapping[str, Entry], table: LinkTable) -> list[Mesh]:
    meshes = []
    for name, entry in entries.items():
        is_rack = any(key.casefold() in ("pinion", "slider") for key in entry.table())
        meshes.append(_rack(name, entry, table) if is_rack else _pair(name, entry, table))
    return meshes


def centre_of(entry: Entry, link: Link, table: LinkTable) -> str:
    centre = table.point(entry)
    if not link.holds(centre):
        entry.fail(f"names {centre}, which is not a point of {link.name}. A centre is a point of its own link.")
    return centre


def _pressure_angle(fields: Mapping[str, Entry]) -> float:
    degrees = fields["pressure_angle"].angle() if "pressure_angle" in fields else 0
    if not 0 <= degrees <= 45:
        fields["pressure_angle"].fail(f"is {degrees:g}°, but must lie between 0 and 45.")
    return degrees


def on_a_carrier(
    entry: Entry, fields: Mapping[str, Entry], table: LinkTable, noun: str
) -> tuple[tuple[Link, Link], tuple[str, str], Link]:
    """Two links, their centres, and the link that holds both of those."""
    first, second = map(table.link, fields["links"].items('["pinion", "wheel"]', 2))
    named = fields["centres"].items('["O2", "O5"]', 2)
    centres = centre_of(named[0], first, table), centre_of(named[1], second, table)
    others = (link for link in table.links.values() if link.name not in (first.name, second.name))
    carrier = next((link for link in others if link.holds(*centres)), None)
    if carrier is None or centres[0] == centres[1] or first.name == second.name:
        entry.fail(f"needs two {noun} on different centres, and a third link that holds both centres.")
    return (first, second), centres, carrier


def _pair(name: str, entry: Entry, table: LinkTable) -> Mesh:
    fields = entry.fields(("links", "centres"), ("radii", "teeth", "internal", "pressure_angle"))
    (first, second), centres, carrier = on_a_carrier(entry, fields, table, "gears")
    if ("radii" in fields) == ("teeth" in fields):
        entry.fail('needs "teeth" or else "radii", one for each gear.')

    sizes, unit = (fields["radii"], entry.units) if "radii" in fields else (fields["teeth"], None)
    first_size, second_size = (each.positive(unit) for each in sizes.items("[20, 40]", 2))
    sign = -1 if "internal" in fields and fields["internal"].flag() else 1
    apart, needed = carrier.distance(*centres), abs(first_size + sign * second_size)
    if not needed or not apart or ("radii" in fields and abs(apart - needed) > tolerances.MISFIT * apart):
        sizes.fail(f"make pitch circles that touch with centres {needed:g} apart, but these are {apart:g} apart.")
    r1, r2 = first_size * apart / needed, second_size * apart / needed

    # Against the carrier the two arcs cancel: r1 (φ1 - φc) ± r2 (φ2 - φc) = 0.
    radii = (first.name, r1), (second.name, sign * r2), (carrier.name, -r1 - sign * r2)
    return Mesh(
        name,
        (Gear(first.name, centres[0], r1), Gear(second.name, centres[1], r2)),
        radii,
        None,
        _pressure_angle(fields),
    )


def _rack(name: str, entry: Entry, table: LinkTable) -> Mesh:
    fields = entry.fields(("pinion", "centre", "radius", "slider"), ("side", "pressure_angle"))
    pinion, slider = table.link(fields["pinion"]), table.slider(fields["slider"])
    centre, radius = centre_of(fields["centre"], pinion, table), fields["radius"].positive(entry.units)
    on = table.links[slider.on]
    rides = centre == slider.point or (slider.link is not None and table.links[slider.link].holds(centre))
    if pinion.name in (slider.on, slider.link) or not (rides or on.holds(centre)):
        entry.fail(f"needs a pinion that is pivoted on one of the two parts of slider {slider.name}.")
    if slider.point not in table.sketch:
        entry.fail(f"starts from the sketch, which leaves {slider.point} out. Put it in [points].")
    start = ((table.local(on, table.sketch[slider.point], entry) - on.shape[slider.foot]) / slider.direction).real

    if "side" in fields:
        on_left = fields["side"].name("side", "left, right", ("left", "right")) == "left"
    else:
        guide_to_left = 0.0 if rides else ((on.shape[slider.foot] - on.shape[centre]) / slider.direction).imag
        on_left = guide_to_left > tolerances.CONSISTENT * radius
    side = 1 if on_left else -1
    # Turning anticlockwise, a pinion drives a rack on its left backwards, or rolls forwards along a fixed one.
    roll = side * radius if rides else -side * radius
    radii = (pinion.name, roll), (on.name, -roll)
    return Mesh(
        name, (Gear(pinion.name, centre, radius),), radii, Rack(slider, side, start, rides), _pressure_angle(fields)
    )
