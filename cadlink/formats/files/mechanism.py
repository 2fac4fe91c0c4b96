"""Read a mechanism file into a `Linkage`."""

from collections.abc import Mapping
from dataclasses import replace

from cadlink.errors import InputError, listing, suggest
from cadlink.formats.files.entries import Entry, Parameters
from cadlink.formats.files.joints import read_cam, read_mesh, read_sliders
from cadlink.formats.files.links import LinkTable, check_name, read_links
from cadlink.mechanism.model import Input, Linkage
from cadlink.mechanism.pairs import Slider
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Direction, Length, Quantity, Travel

FORMAT = 1
_SECTIONS = ("parameters", "lengths", "angles", "sliders", "gears", "cams", "inputs")
_INPUT_KINDS = ("angle", "length", "slider", "between")


def check_format(root: Entry) -> None:
    """Before anything else, since a later format may have keys that are unknown here."""
    for key, entry in root.table().items():
        if key.casefold() == "format" and (version := entry.number()) != FORMAT:
            if version > FORMAT:
                root.fail(f"is in format {version:g}, and this cadlink reads format {FORMAT}. Upgrade cadlink.")
            entry.fail(f"is {version:g}, which does not exist. Write format = {FORMAT}.")


def read_linkage(text: str, file: str, title: str, overrides: Mapping[str, float | str]) -> Linkage:
    """`file` is the name for messages, and `title` serves if the file has none."""
    root = Entry.parse(text, file)
    check_format(root)
    keys = ("points", "links"), ("format", "title", "units", *_SECTIONS)
    top = root.fields(*keys)
    root = replace(root, units=top["units"].unit_of_length() if "units" in top else "mm")
    parameters = _parameters(root, root.fields(*keys).get("parameters"), overrides)
    top = replace(root, parameters=parameters).fields(*keys)
    sections = {name: top[name].table() if name in top else {} for name in _SECTIONS}
    for name in _SECTIONS[3:]:
        for key, entry in sections[name].items():
            check_name(key, entry)

    frame = read_links(top["points"], top["links"], sections["lengths"], sections["angles"])
    sliders = read_sliders(sections["sliders"], frame)
    linkage = Linkage(
        title=top["title"].text() if "title" in top else title,
        units=root.units,
        parameters=parameters,
        origin=frame.origin,
        points=tuple(frame.points),
        sketch=frame.sketch,
        links=frame.links,
        sliders=sliders,
        meshes=tuple(read_mesh(name, entry, frame, sliders) for name, entry in sections["gears"].items()),
        cams=tuple(read_cam(name, entry, frame) for name, entry in sections["cams"].items()),
        inputs={name: _input(name, entry, frame, sliders) for name, entry in sections["inputs"].items()},
    )
    _check_connected(linkage, top["points"], top["links"])
    return linkage


def _parameters(root: Entry, section: Entry | None, overrides: Mapping[str, float | str]) -> dict[str, float]:
    entries = section.table() if section else {}
    for name, entry in entries.items():
        if not name.isidentifier():
            entry.fail("is no name for a parameter. Use letters, digits and underscores, starting with a letter.")
    for name, value in overrides.items():
        if name not in entries:
            raise InputError(f'{root.file}: there is no parameter "{name}" to set. {suggest(name, entries)}')
        entries[name] = replace(entries[name], value=value)
    return dict(Parameters(entries))


def _input(name: str, entry: Entry, frame: LinkTable, sliders: Mapping[str, Slider]) -> Input:
    fields = entry.fields((), (*_INPUT_KINDS, "range", "start"))
    kinds = [kind for kind in _INPUT_KINDS if kind in fields]
    if len(kinds) != 1:
        entry.fail(f'needs exactly one of {listing(_INPUT_KINDS, "or")}, as in {{ angle = ["O2", "A"] }}.')
    quantity = _quantity(name, kinds[0], fields[kinds[0]], frame, sliders)
    if name in sliders and quantity != Travel(name, sliders[name]):
        entry.fail("has the name of a slider that it does not drive. Rename one of them.")
    unit = "deg" if quantity.is_angle else entry.units
    limits = None
    if "range" in fields:
        low, high = (end.number(unit) for end in fields["range"].items("[least, most]", 2))
        if low > high:
            fields["range"].fail(f"is reversed. Write [{high:g}, {low:g}].")
        if isinstance(quantity, Length) and low <= 0:
            fields["range"].fail("must be more than zero: it is the length of a cylinder.")
        limits = low, high
    return Input(quantity, limits, fields["start"].number(unit) if "start" in fields else None)


def _quantity(name: str, kind: str, entry: Entry, frame: LinkTable, sliders: Mapping[str, Slider]) -> Quantity:
    if kind == "slider":
        return Travel(name, sliders[entry.name("slider", "[sliders]", sliders)])
    if kind == "between":
        base, other = (frame.link(each).name for each in entry.items('["boom", "stick"]', 2))
        if base == other:
            entry.fail("names one link twice. Name two.")
        return Angle(name, base, other)
    first, second = (frame.point(each) for each in entry.items('["O2", "A"]', 2))
    if first == second:
        entry.fail("names one point twice. Name two.")
    link = next((link for link in frame.links.values() if first in link.points and second in link.points), None)
    if link is None:
        return Length(name, (first, second)) if kind == "length" else Direction(name, (first, second))
    if kind == "length" or link.name == GROUND:
        entry.fail(f"cannot change: {first} and {second} are both points of {link.name}. Name points that can move.")
    line = link.shape[second] - link.shape[first]
    if not line:
        entry.fail(f"has no direction: {first} and {second} are in one place.")
    return Angle(name, GROUND, link.name, line / abs(line), (first, second))


def _check_connected(linkage: Linkage, points: Entry, links: Entry) -> None:
    """A point or link that nothing holds is a slip of the pen, not a freedom."""
    joins = [each.needs for each in (*linkage.conditions, *(i.quantity for i in linkage.inputs.values()))]
    held = {name for names, _ in joins for name in names}
    for name, entry in points.table().items():
        if not linkage.owners[name] and name not in held:
            entry.fail("is in no link. Add it to one in [links], or remove it.")
    for link in linkage.moving:
        if held.isdisjoint(link.shape) and all(len(linkage.owners[p]) == 1 for p in link.points):
            links.table()[link.name].fail("is joined to nothing. A hinge is a point that two links both name.")
    if not linkage.moving and len(linkage.points) == len(linkage.links[GROUND].points):
        links.fail("has only the ground. Add the links that move.")
