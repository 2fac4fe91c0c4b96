"""Read a mechanism file into a `Linkage`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import TypeAlias

from cadlink.errors import InputError, listing, suggest
from cadlink.formats.files.entries import Entry, Parameters
from cadlink.formats.files.links import LinkTable, ShapeChoices, check_name, read_links
from cadlink.formats.files.loads import STRENGTH_KEYS, read_loading, read_strength
from cadlink.formats.files.loads import TABLES as LOAD_TABLES
from cadlink.formats.files.toleranced import Toleranced
from cadlink.geometry.per_design import direction_of
from cadlink.mechanism.joints.joint import Joint
from cadlink.mechanism.model import Input, Link, Linkage
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Direction, Length, Quantity, Travel
from cadlink.mechanism.readings import ACCELERATION, VELOCITY, rate_unit
from cadlink.mechanism.variation import Variation
from cadlink.version import FORMAT
from cadlink.words import unreversed

JOINT_TABLES = ("sliders", "slots", "wheels", "gears", "belts", "genevas", "cams")
"""A joint may name those of the tables before its own."""

_JointReader: TypeAlias = Callable[[Mapping[str, Entry], LinkTable], Sequence[Joint]]

_SECTIONS = ("parameters", "lengths", "angles", *JOINT_TABLES, "inputs", "parts", "play")
_INPUT_KINDS = ("angle", "length", "slider", "slot", "wheel", "between")
_NEWER = ("slots", "wheels", "belts", "genevas")
"""Files that were saved without these may give a slider, a gear pair and a cam one name."""


def _joint_reader(section: str) -> _JointReader:
    """Imported only for a file that has such joints."""
    reader: _JointReader = resolve_name(f"cadlink.formats.files.joints.{section}:read_{section}")
    return reader


def check_format(root: Entry) -> None:
    """Before anything else, since a later format may have keys that are unknown here."""
    for key, entry in root.table().items():
        if key.casefold() == "format" and (version := entry.number()) != FORMAT:
            if version > FORMAT:
                root.fail(f"is in format {version:g}, and this cadlink reads format {FORMAT}. Upgrade cadlink.")
            entry.fail(f"is {version:g}, which does not exist. Write format = {FORMAT}.")


@dataclass(frozen=True)
class MechanismFile:
    text: str
    label: str
    """What messages call it."""
    title: str
    """Serves if the file has none."""
    overrides: Mapping[str, float | str] = field(default_factory=dict)

    shapes: ShapeChoices = field(default_factory=ShapeChoices)
    angles_from_zero: bool = False
    folder: Path = field(default_factory=Path)
    is_confined: bool = False
    """Whether the files that it names must lie within its folder."""
    settings: tuple[tuple[str, str], ...] = ()
    warnings: tuple[str, ...] = ()
    """Both are from the CAD sketch that it was made from."""
    variation: Variation = field(default_factory=Variation)

    def with_hands(self, hands: Mapping[str, int]) -> "MechanismFile":
        return replace(self, shapes=ShapeChoices(hands))

    def with_flips(self, flips: Sequence[tuple[str, str]]) -> "MechanismFile":
        return replace(self, shapes=ShapeChoices(self.shapes.hands, tuple(flips)))

    def with_parameter(self, name: str, value: float) -> "MechanismFile":
        return replace(self, overrides={**self.overrides, name: value})

    def written(self) -> str:
        """With the overrides in it."""
        from cadlink.formats.files.toml_writing import with_parameters

        return with_parameters(self.text, self.overrides)

    def read(self) -> Linkage:
        root = Entry.parse(self.text, self.label)
        root.dimensions.shifts = self.variation.shifts
        check_format(root)
        # Each reading of the top keys passes on what the last one found: the units, and then the parameters.
        keys = ("points", "links"), ("format", "title", "units", *_SECTIONS, "gravity", *LOAD_TABLES)
        if units := root.fields(*keys).get("units"):
            root = replace(root, units=units.unit_of_length())
        parameters = _parameters(root, root.fields(*keys).get("parameters"), self.overrides)
        top = replace(root, parameters=dict(parameters), with_units=parameters.with_units()).fields(*keys)

        sections = {name: top[name].table() if name in top else {} for name in _SECTIONS}
        for section in (*JOINT_TABLES, "inputs"):
            for name, entry in sections[section].items():
                check_name(name, entry)
        table = read_links(top["points"], top["links"], sections["lengths"], sections["angles"], self.shapes)
        table.folder, table.is_confined = self.folder, self.is_confined
        for section in filter(sections.get, JOINT_TABLES):
            for name in sections[section].keys() & {joint.name for joint in table.joints} if section in _NEWER else ():
                sections[section][name].fail("has the name of another joint. Rename one of them.")
            table.joints += _joint_reader(section)(sections[section], table)
        linkage = Linkage(
            title=top["title"].text() if "title" in top else self.title,
            units=root.units,
            parameters=dict(parameters),
            origin=table.origin,
            points=tuple(table.points),
            sketch=table.sketch,
            links=table.links,
            declared_joints=tuple(table.joints),
            inputs={name: _input(name, entry, table) for name, entry in sections["inputs"].items()},
            angles_from_zero=self.angles_from_zero,
        )
        _check_connected(linkage, top["points"], top["links"])
        linkage = replace(linkage, loading=read_loading(top, linkage, table))
        if sections["parts"]:
            from cadlink.formats.files.parts import with_parts

            linkage = with_parts(linkage, sections["parts"], table)
        files, warnings = tuple(dict.fromkeys(table.files)), (*self.warnings, *table.warnings)
        play = {name: _play(name, entry, linkage) for name, entry in sections["play"].items()}
        units_of = parameters.units(root.uses)
        dimensions = {
            name: each._replace(unit=each.unit or units_of.get(name)) for name, each in root.dimensions.found.items()
        }
        return replace(
            linkage,
            links=_with_offsets(linkage.links, self.variation),
            parameter_units=units_of,
            files=files,
            warnings=warnings,
            dimensions=dimensions,
            play=play,
        )


def _play(name: str, entry: Entry, linkage: Linkage) -> float:
    if name not in linkage.hinges:
        entry.fail(f"is no hinge: play is between two links that both name a point. {suggest(name, linkage.hinges)}")
    if (play := entry.length()) < 0 or isinstance(entry.value, Toleranced):
        entry.fail("must be one length, zero or more: the most by which the hole is wider than its pin.")
    return play


def _with_offsets(links: Mapping[str, Link], variation: Variation) -> Mapping[str, Link]:
    """Last of all, so that angles are still measured along the lines that were drawn."""
    moved = dict(links)
    for (name, point), offset in variation.offsets.items():
        moved[name] = replace(moved[name], shape={**moved[name].shape, point: moved[name].shape[point] + offset})
    return moved


def _parameters(root: Entry, section: Entry | None, overrides: Mapping[str, float | str]) -> Parameters:
    entries = section.table() if section else {}
    for name, entry in entries.items():
        if not name.isidentifier():
            entry.fail("is no name for a parameter. Use letters, digits and underscores, starting with a letter.")
    for name in overrides:
        if name not in entries:
            raise InputError(f'{root.file}: there is no parameter "{name}" to set. {suggest(name, entries)}')
    return Parameters(entries, overrides)


def _input(name: str, entry: Entry, table: LinkTable) -> Input:
    fields = entry.fields((), (*_INPUT_KINDS, "range", "start", "speed", "acceleration", *STRENGTH_KEYS))
    kinds = [kind for kind in _INPUT_KINDS if kind in fields]
    if len(kinds) != 1:
        entry.fail(f'needs exactly one of {listing(_INPUT_KINDS, "or")}, as in {{ angle = ["O2", "A"] }}.')
    quantity = _quantity(name, kinds[0], fields[kinds[0]], table)
    if name in table.tracks and quantity != Travel(name, table.tracks[name]):
        entry.fail("has the name of a slider that it does not drive. Rename one of them.")
    unit = "deg" if quantity.is_angle else entry.units
    limits = None
    if "range" in fields:
        low, high = (end.number(unit) for end in fields["range"].items("[least, most]", 2))
        if low > high:
            fields["range"].fail(f"is reversed. {unreversed(low, high, quantity.is_angle, '[{}, {}]')}")
        if isinstance(quantity, Length) and low <= 0:
            fields["range"].fail("must be more than zero: it is the length of a cylinder.")
        limits = low, high
    moved = "rad" if quantity.is_angle else entry.units
    units = {"start": unit, "speed": rate_unit(moved, VELOCITY), "acceleration": rate_unit(moved, ACCELERATION)}
    start, speed, acceleration = (fields[key].number(units[key]) if key in fields else None for key in units)
    return Input(quantity, limits, start, speed, acceleration, read_strength(entry, fields, quantity))


def _quantity(name: str, kind: str, entry: Entry, table: LinkTable) -> Quantity:
    if kind in ("slider", "slot", "wheel"):
        return Travel(name, table.tracks[entry.name(kind, f"[{kind}s]", table.tracks)])
    if kind == "between":
        base, other = (table.link(each).name for each in entry.items('["boom", "stick"]', 2))
        if base == other:
            entry.fail("names one link twice. Name two.")
        return Angle(name, base, other)
    first, second = (table.point(each) for each in entry.items('["O2", "A"]', 2))
    if first == second:
        entry.fail("names one point twice. Name two.")
    link = next((link for link in table.links.values() if link.holds(first, second)), None)
    if link is None:
        return Length(name, (first, second)) if kind == "length" else Direction(name, (first, second))
    if kind == "length" or link.name == GROUND:
        entry.fail(f"cannot change: {first} and {second} are both points of {link.name}. Name points that can move.")
    line = link.shape[second] - link.shape[first]
    if not line:
        entry.fail(f"has no direction: {first} and {second} are in one place.")
    return Angle(name, GROUND, link.name, direction_of(line), (first, second))


def _check_connected(linkage: Linkage, points: Entry, links: Entry) -> None:
    """A point or link that nothing holds is a slip of the pen, not a freedom."""
    constraints = [*linkage.constraints, *(each.quantity for each in linkage.inputs.values())]
    held = {point for constraint in constraints for point in constraint.needs.points}
    for name, entry in points.table().items():
        if not linkage.owners[name] and name not in held:
            entry.fail("is in no link. Add it to one in [links], or remove it.")
    for link in linkage.moving:
        if held.isdisjoint(link.shape) and all(len(linkage.owners[p]) == 1 for p in link.points):
            links.table()[link.name].fail("is joined to nothing. A hinge is a point that two links both name.")
    if not linkage.moving and not linkage.moving_points:
        links.fail("has only the ground. Add the links that move.")
