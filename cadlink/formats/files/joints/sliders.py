"""[sliders]"""

from collections.abc import Mapping
from dataclasses import replace

from cadlink.formats.files.entries import Entry
from cadlink.formats.files.links import LinkTable
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.model import Link
from cadlink.mechanism.pose import GROUND, hidden


def read_sliders(entries: Mapping[str, Entry], table: LinkTable) -> list[Slider]:
    """Read the sliders, and add the foot of each guide to its link."""
    keys = ("point", "on"), ("angle", "relative_angle", "offset", "link")
    every = {name: entry.fields(*keys) for name, entry in entries.items()}
    # A link with one point takes its angle from its first guide, or else from the guide that it slides on.
    for key in ("link", "on"):
        for fields in reversed(every.values()):
            if key in fields and "angle" in fields:
                link = table.link(fields[key])
                if len(link.points) == 1 and link.name != GROUND:
                    table.links[link.name] = replace(link, sketched=fields["angle"].direction())
    return [_slider(name, entries[name], fields, table) for name, fields in every.items()]


def guide_direction(entry: Entry, fields: Mapping[str, Entry], on: Link) -> complex:
    """In the axes of `on`."""
    if ("angle" in fields) == ("relative_angle" in fields):
        entry.fail('needs "angle", the direction of its guide in the sketch, or else "relative_angle"; not both.')
    if "relative_angle" in fields:
        return fields["relative_angle"].direction()
    if on.sketched is None:
        entry.fail(
            f"has an angle, but the sketch does not show {on.name}. Sketch two of its points, or use relative_angle."
        )
    return fields["angle"].direction() * on.sketched.conjugate()


def _slider(name: str, entry: Entry, fields: Mapping[str, Entry], table: LinkTable) -> Slider:
    point, on = table.point(fields["point"]), table.link(fields["on"])
    if on.holds(point):
        entry.fail(f"cannot slide: {point} is a point of {on.name}, the link with the guide. Take it out of that link.")
    direction, first = guide_direction(entry, fields, on), on.shape[on.points[0]]
    if "offset" in fields:
        offset = fields["offset"].length()
    elif point in table.sketch:
        offset = ((table.local(on, table.sketch[point], entry) - first) * direction.conjugate()).imag
    else:
        entry.fail(
            f"has a guide through {point}, which is not in [points]. Put it there, or state the guide's "
            f"offset to the left of {on.points[0]} (offset = 0 if it runs through it)."
        )
    table.links[on.name] = replace(on, shape={**on.shape, hidden(name): first + 1j * direction * offset})
    if "link" not in fields:
        return Slider(name, point, on.name, direction)

    link = table.link(fields["link"])
    if not link.holds(point):
        fields["link"].fail(
            f"is {link.name}, which does not have the point {point}. Name a point of the link that slides."
        )
    # A link whose angle the sketch does not show lies along the guide.
    has_own_angle = len(link.points) > 1 or link.name == GROUND or "angle" in fields or link.sketched != 1
    twist = link.sketched / on.sketched if has_own_angle and link.sketched and on.sketched else direction
    return Slider(name, point, on.name, direction, link.name, twist)
