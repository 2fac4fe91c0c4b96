"""The [points], [links], [lengths] and [angles] of a mechanism file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from typing import TypeAlias

from cadlink import tolerances
from cadlink.errors import InputError, closest_name, listing, suggest
from cadlink.formats.files.entries import Entry
from cadlink.mechanism.joints.joint import Joint
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.joints.track import Track
from cadlink.mechanism.model import Link
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.shapes import Corners, Lengths, LinkDimensions, sketched_direction

MOST_LINKS = 200
MOST_POINTS = 600
MOST_POINTS_OF_A_LINK = 60
LONGEST_NAME = 60

_Members: TypeAlias = Mapping[str, list[str]]
"""The points of each link."""


@dataclass(frozen=True)
class ShapeChoices:
    """What is chosen of the links' shapes, beyond what the file says."""

    hands: Mapping[str, int] = field(default_factory=dict)
    """By link, the number of its hand."""
    flips: tuple[tuple[str, str], ...] = ()
    """Each link with a point that then goes to its other side."""


@dataclass
class LinkTable:
    """The mechanism as far as it is read. Joints go on to add themselves, and sliders their guides."""

    origin: complex
    points: list[str]
    sketch: dict[str, complex]
    links: dict[str, Link]
    joints: list[Joint] = field(default_factory=list)
    folder: Path = field(default_factory=Path)
    """Where the files are that it names."""
    is_confined: bool = False
    """Whether those must lie within that folder."""
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def file(self, entry: Entry) -> Path:
        path = self.folder / entry.text().replace("\\", "/")
        if "\0" in entry.text() or (self.is_confined and not path.resolve().is_relative_to(self.folder.resolve())):
            entry.fail(f"is outside the mechanism's folder, {self.folder}. Copy it there.")
        self.files.append(path)
        return path

    @property
    def tracks(self) -> dict[str, Track]:
        return {each.name: each for joint in self.joints for each in joint.constraints if isinstance(each, Track)}

    @property
    def sliders(self) -> dict[str, Slider]:
        return {joint.name: joint for joint in self.joints if isinstance(joint, Slider)}

    def point(self, entry: Entry) -> str:
        return entry.name("point", "[points] or [links]", self.points)

    def link(self, entry: Entry) -> Link:
        if entry.text().casefold() == GROUND:
            return self.links[GROUND]
        return self.links[entry.name("link", "[links]", self.links)]

    def slider(self, entry: Entry) -> Slider:
        return self.sliders[entry.name("slider", "[sliders]", self.sliders)]

    def local(self, link: Link, place: complex, entry: Entry) -> complex:
        """A place in the sketch, in a link's own axes."""
        first = link.points[0]
        if link.sketched is None or first not in self.sketch:
            entry.fail(
                f"is placed by the sketch, which does not show {link.name}. Put its first two points in [points]."
            )
        return link.shape[first] + (place - self.sketch[first]) / link.sketched


def check_name(name: str, entry: Entry) -> None:
    if not 0 < len(name) <= LONGEST_NAME or name != name.strip() or not name.isprintable() or set(name) & set("=,"):
        entry.fail(
            f'cannot use the name "{name}". A name has 1 to {LONGEST_NAME} characters, and no "=", "," or outer space.'
        )


def _readings(key: str, count: int, names: Collection[str]) -> list[tuple[str, ...]]:
    """Each way to read a key as so many names with hyphens between. Names may have hyphens too."""
    key = key.strip()
    if count == 1:
        return [(key,)] if key in names else []
    cuts = [i for i, letter in enumerate(key) if letter in "-–−" and key[:i].strip() in names]
    return [(key[:i].strip(), *rest) for i in cuts for rest in _readings(key[i + 1 :], count - 1, names)]


def _named_points(key: str, entry: Entry, example: str, members: _Members, names: Collection[str]) -> tuple[str, ...]:
    count = example.count("-") + 1
    readings = _readings(key, count, names)
    if len(readings) != 1:
        unknown = [part for part in key.split("-") if part.strip() not in names]
        if len(key.split("-")) == count and unknown:
            entry.fail(f'names point "{unknown[0]}", which is not in [points] or [links]. {suggest(unknown[0], names)}')
        entry.fail(f"must name {count} points with hyphens between, like {example}.")
    points = readings[0]
    if len(set(points)) < count:
        entry.fail("names one point twice.")
    if not any(set(points) <= set(each) for each in members.values()):
        entry.fail(
            f"joins {listing(points)}, which are not points of one link. Add a link for them, or correct the names."
        )
    return points


def _members(links: Entry) -> dict[str, list[str]]:
    members: dict[str, list[str]] = {}
    for name, entry in links.table().items():
        check_name(name, entry)
        example = f'["O2", "A"], of 1 to {MOST_POINTS_OF_A_LINK} points'
        points = [each.text() for each in entry.items(example, 1, MOST_POINTS_OF_A_LINK)]
        for point in points:
            check_name(point, entry)
            if points.count(point) > 1:
                entry.fail(f'names point "{point}" twice. Keep one.')
        if name.casefold() == GROUND and GROUND in members:
            links.fail("has the ground twice. Keep one.")
        members[GROUND if name.casefold() == GROUND else name] = points
    if GROUND not in members:
        links.fail('has no "ground". Give that name to the link that is fixed.')
    if len(members) > MOST_LINKS:
        links.fail(f"has {len(members)} links, and the most is {MOST_LINKS}.")
    return members


def _refuse_unplaced(
    members: _Members, entries: Mapping[str, Entry], sketch: Collection[str], keys: Collection[str]
) -> None:
    """A point that is neither sketched nor named by a key of [lengths] or [angles] is most likely misspelt."""
    parts = {part.strip() for key in keys for part in key.split("-")}
    for link, points in members.items():
        for point in points:
            is_measured = point in parts or ("-" in point and any(point in key for key in keys))
            # A link of one point is placed by the others that it is hinged to.
            is_lone_hinge = len(points) == 1 and sum(point in other for other in members.values()) > 1
            if point in sketch or (link != GROUND and (is_measured or is_lone_hinge)):
                continue
            way_out = "Add it there." if link == GROUND else "Add it there, or fix it by [lengths]."
            if guess := closest_name(point, (each for each in sketch if each not in points)):
                way_out = f'Did you mean "{guess}"?'
            entries[link].fail(f'names point "{point}", which is not in [points]. {way_out}')


def _lengths(
    entries: Mapping[str, Entry], members: _Members, names: Collection[str], sketch: dict[str, complex]
) -> Lengths:
    """A length of the ground that is off its nominal value moves the later of its two points in the sketch."""
    lengths: dict[frozenset[str], float] = {}
    for key, entry in entries.items():
        a, b = _named_points(key, entry, "A-B", members, names)
        value = entry.positive(entry.units)
        if (earlier := lengths.setdefault(frozenset((a, b)), value)) != value:
            entry.fail(f"is stated twice, as {earlier:g} and {value:g}. Keep one.")
        if {a, b} <= set(members[GROUND]):
            apart = abs(sketch[a] - sketch[b])
            if entry.dimensions.shifts:
                first, later = sorted((a, b), key=members[GROUND].index)
                sketch[later] += (sketch[later] - sketch[first]) / apart * entry.shift
            elif abs(apart - value) > tolerances.CONSISTENT * value:
                entry.fail(
                    f"is {value:g}, but the points of ground are exact, and these are {apart:.9g} apart. "
                    "Move one in [points], or leave this length out."
                )
    return lengths


def _corners(entries: Mapping[str, Entry], members: _Members, names: Collection[str]) -> Corners:
    corners = {}
    for key, entry in entries.items():
        start, corner, end = _named_points(key, entry, "B-A-P", members, names)
        if {start, corner, end} <= set(members[GROUND]):
            entry.fail("is an angle of the ground, whose points are exact. Place them in [points].")
        corners[start, corner, end] = entry.angle()
    return corners


def _link(name: str, dimensions: LinkDimensions, chosen: ShapeChoices, entry: Entry) -> Link:
    points, sketch = tuple(dimensions.points), dimensions.sketch
    if name == GROUND:
        return Link(name, points, {point: sketch[point] for point in points}, 1 + 0j)
    try:
        hands = dimensions.hands()
        # With other parameters, a link may have become straight.
        shape = hands[min(chosen.hands.get(name, 0), len(hands) - 1)]
        for point in (point for link, point in chosen.flips if link == name):
            shape = dimensions.flipped(shape, point)
    except InputError as error:
        entry.fail(str(error))
    stated = tuple(pair for pair in combinations(points, 2) if frozenset(pair) in dimensions.lengths)
    return Link(name, points, shape, sketched_direction(shape, sketch), stated, tuple(hands))


def read_links(
    points: Entry,
    links: Entry,
    length_entries: Mapping[str, Entry],
    angle_entries: Mapping[str, Entry],
    chosen: ShapeChoices,
) -> LinkTable:
    sketch = {}
    for name, entry in points.table().items():
        check_name(name, entry)
        sketch[name] = entry.position()
    members = _members(links)
    entries = dict(zip(members, links.table().values(), strict=True))
    names = dict.fromkeys([*sketch, *(point for each in members.values() for point in each)])
    if len(names) > MOST_POINTS:
        points.fail(f"has {len(names)} points, and the most is {MOST_POINTS}.")
    _refuse_unplaced(members, entries, sketch, [*length_entries, *angle_entries])
    lengths, corners = _lengths(length_entries, members, names, sketch), _corners(angle_entries, members, names)

    origin = sketch[members[GROUND][0]]
    sketch = {name: place - origin for name, place in sketch.items()}
    built = {
        name: _link(name, LinkDimensions.of(each, sketch, lengths, corners), chosen, entries[name])
        for name, each in members.items()
    }
    return LinkTable(origin, list(names), sketch, built)
