"""[parts]"""

import math
from collections.abc import Mapping
from dataclasses import replace

from cadlink.errors import listing
from cadlink.formats.files.entries import Entry
from cadlink.formats.files.joints.outlines import crosses_itself, read_corners
from cadlink.formats.files.links import LinkTable, check_name
from cadlink.formats.files.loads import body_named
from cadlink.geometry.outline import enclosed, ring_through
from cadlink.geometry.shapes import Shape, anticlockwise
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.parts import Part
from cadlink.mechanism.plates import as_plate, bare_part, drilled
from cadlink.mechanism.pose import GROUND
from cadlink.words import place_text

MOST_PARTS, MOST_CORNERS = 200, 5000
_SHAPES = ("width", "outline", "file")
_OF_A_FILE = ("block", "layer", "pins", "units", "tolerance")
_LEAST_BARE_DENSITY = 25


def _outline(entry: Entry, part: Part, table: LinkTable) -> Shape:
    link = table.links[part.turns_with]
    if part.point not in table.sketch:
        entry.fail(f"is placed by the sketch, which leaves {part.point} out. Put it in [points].")
    ring = ring_through(read_corners(entry, link, table, MOST_CORNERS))
    if len(ring) < 2 or not enclosed(ring) or crosses_itself(ring, closed=True):
        entry.fail("crosses itself, or encloses nothing. List its corners in order round it.")
    anchor = table.local(link, table.sketch[part.point], entry) - link.shape[link.points[0]]
    return Shape((anticlockwise(ring),)).moved(-anchor)


def _planes(entry: Entry) -> frozenset[int]:
    numbers = [each.number() for each in (entry.items("[1, 2]", 1, 50) if isinstance(entry.value, list) else [entry])]
    if any(each != math.floor(each) for each in numbers):
        entry.fail("must be a whole number, or a list of them.")
    return frozenset(map(int, numbers))


def _density(entry: Entry) -> float:
    value = entry.in_si("kg/m³")
    if value <= 0 or (value < _LEAST_BARE_DENSITY and not entry.states_a_unit):
        entry.fail(f'is {entry.value}, but a bare number is in kg/m³. Give it a unit, as in "7.85 g/cm³".')
    return value


def _part(name: str, entry: Entry, linkage: Linkage, table: LinkTable) -> Part:
    check_name(name, entry)
    fields = entry.fields((), ("on", *_SHAPES, *_OF_A_FILE, "holes", "plane", "thickness", "density"))
    if len(fields.keys() & _SHAPES) != 1:
        entry.fail(f"needs exactly one of {listing(_SHAPES, 'or')}.")
    if "file" not in fields and (others := fields.keys() & _OF_A_FILE):
        entry.fail(f'has "{min(others)}", which goes with "file".')
    if "on" not in fields and name.casefold() != GROUND and name not in (*linkage.links, *linkage.sliders):
        entry.fail(f'is no link, so it needs "on": one of {listing(linkage.links, "or")}.')
    on = fields["on"].text() if "on" in fields else name
    part = bare_part(linkage, name, body_named(entry, GROUND if on.casefold() == GROUND else on, linkage)[0])

    if "width" in fields:
        part = as_plate(part, linkage, fields["width"].positive(entry.units))
    elif "outline" in fields:
        part = replace(part, shape=_outline(fields["outline"], part, table))
    else:
        from cadlink.formats.files.drawn_parts import drawn_part

        part = drawn_part(part, entry, fields, linkage, table)
    if "holes" in fields:
        part, spoilt = drilled(part, linkage, fields["holes"].positive(entry.units))
        if spoilt:
            where = f"near {place_text(spoilt[0][0].start)} from {part.point}"
            fields["holes"].fail(f"would break through the part's edge, {where}. Make them smaller.")
    if "density" in fields and "thickness" not in fields:
        entry.fail('has a "density", and needs a "thickness" to have a mass.')
    return replace(
        part,
        planes=_planes(fields["plane"]) if "plane" in fields else frozenset(),
        thickness=fields["thickness"].positive(entry.units) if "thickness" in fields else None,
        density=_density(fields["density"]) if "density" in fields else None,
    )


def with_parts(linkage: Linkage, entries: Mapping[str, Entry], table: LinkTable) -> Linkage:
    """Their masses join its loading."""
    parts, masses = [], list(linkage.loading.masses)
    for name, entry in entries.items():
        if len(entries) > MOST_PARTS:
            entry.fail(f"is one of {len(entries)} parts, and the most is {MOST_PARTS}.")
        parts.append(part := _part(name, entry, linkage, table))
        if part.body != GROUND and (mass := part.mass(linkage.metres)):
            if any(each.body == part.body for each in linkage.loading.masses):
                entry.fail(f"gives {part.body} a mass, and so does [masses]. Keep one.")
            masses.append(mass)
    return replace(linkage, parts=tuple(parts), loading=replace(linkage.loading, masses=tuple(masses)))
