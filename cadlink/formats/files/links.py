"""The [points], [links], [lengths] and [angles] of a mechanism file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import combinations

from cadlink import tolerances
from cadlink.errors import InputError, listing, suggest
from cadlink.formats.files.entries import Entry
from cadlink.mechanism.model import Link
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.shapes import Corners, Lengths, link_shape

MOST_LINKS = 200
MOST_POINTS = 600
MOST_POINTS_OF_A_LINK = 60


@dataclass
class LinkTable:
    """The links as far as they are read. Sliders go on to add their guides."""

    origin: complex
    points: list[str]
    sketch: dict[str, complex]
    links: dict[str, Link]

    def point(self, entry: Entry) -> str:
        return entry.name("point", "[points] or [links]", self.points)

    def link(self, entry: Entry) -> Link:
        return self.links[GROUND if entry.text().casefold() == GROUND else entry.name("link", "[links]", self.links)]

    def local(self, link: Link, place: complex, entry: Entry) -> complex:
        """A place in the sketch, in a link's own axes."""
        first = link.points[0]
        if link.sketched is None or first not in self.sketch:
            entry.fail(
                f"is placed by the sketch, which does not show {link.name}. Put its first two points in [points]."
            )
        return link.shape[first] + (place - self.sketch[first]) / link.sketched


def check_name(name: str, entry: Entry) -> None:
    if not name or name != name.strip() or len(name) > 60 or not name.isprintable() or set(name) & set("=,"):
        entry.fail(f'cannot use the name "{name}". A name has 1 to 60 characters, and no "=", "," or outer space.')


def _split(key: str, count: int, names: Collection[str]) -> list[tuple[str, ...]]:
    """Each way to read a key as so many names with hyphens between. Names may have hyphens too."""
    key = key.strip()
    if count == 1:
        return [(key,)] if key in names else []
    cuts = [i for i, letter in enumerate(key) if letter in "-–−" and key[:i].strip() in names]
    return [(key[:i].strip(), *rest) for i in cuts for rest in _split(key[i + 1 :], count - 1, names)]


def _named_points(
    key: str, entry: Entry, example: str, members: Mapping[str, list[str]], sketch: Collection[str]
) -> tuple[str, ...]:
    names = dict.fromkeys([*sketch, *(p for points in members.values() for p in points)])
    count = example.count("-") + 1
    readings = _split(key, count, names)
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
        points = [
            each.text()
            for each in entry.items(f'["O2", "A"], of 1 to {MOST_POINTS_OF_A_LINK} points', 1, MOST_POINTS_OF_A_LINK)
        ]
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


def read_links(
    points: Entry, links: Entry, length_entries: Mapping[str, Entry], angle_entries: Mapping[str, Entry]
) -> LinkTable:
    sketch = {}
    for name, entry in points.table().items():
        check_name(name, entry)
        sketch[name] = entry.position()
    members = _members(links)
    entries = dict(zip(members, links.table().values(), strict=True))
    names = list(dict.fromkeys([*sketch, *(p for each in members.values() for p in each)]))
    if len(names) > MOST_POINTS:
        points.fail(f"has {len(names)} points, and the most is {MOST_POINTS}.")

    stated = {part.strip() for key in (*length_entries, *angle_entries) for part in (key, *key.split("-"))}
    for link, each in members.items():
        for point in each:
            measured = point in stated or any(point in key for key in stated if "-" in point)
            shared = sum(point in other for other in members.values()) > 1
            if point not in sketch and (link == GROUND or not (measured or (shared and len(each) == 1))):
                way_out = "Add it there." if link == GROUND else "Add it there, or fix it by [lengths]."
                guess = suggest(point, [p for p in sketch if p not in each]).partition(" Choose")[0]
                entries[link].fail(
                    f'names point "{point}", which is not in [points]. {guess if "?" in guess else way_out}'
                )

    lengths: dict[frozenset[str], float] = {}
    for key, entry in length_entries.items():
        pair = frozenset(_named_points(key, entry, "A-B", members, sketch))
        value = entry.positive(entry.units)
        if lengths.setdefault(pair, value) != value:
            entry.fail(f"is stated twice, as {lengths[pair]:g} and {value:g}. Keep one.")
        if pair <= set(members[GROUND]):
            a, b = (sketch[p] for p in pair)
            if abs(abs(a - b) - value) > tolerances.CONSISTENT * value:
                entry.fail(
                    f"is {value:g}, but the points of ground are exact, and these are {abs(a - b):.9g} apart. "
                    "Move one in [points], or leave this length out."
                )
    corners: dict[tuple[str, str, str], float] = {}
    for key, entry in angle_entries.items():
        start, corner, end = _named_points(key, entry, "B-A-P", members, sketch)
        if {start, corner, end} <= set(members[GROUND]):
            entry.fail("is an angle of the ground, whose points are exact. Place them in [points].")
        corners[start, corner, end] = entry.angle()

    origin = sketch[members[GROUND][0]]
    sketch = {name: place - origin for name, place in sketch.items()}
    built = {name: _link(name, each, sketch, lengths, corners, entries[name]) for name, each in members.items()}
    return LinkTable(origin, names, sketch, built)


def _link(
    name: str,
    points: list[str],
    sketch: Mapping[str, complex],
    lengths: Lengths,
    corners: Corners,
    entry: Entry,
) -> Link:
    if name == GROUND:
        return Link(name, tuple(points), {p: sketch[p] for p in points}, 1 + 0j)
    try:
        shape = link_shape(points, sketch, lengths, corners)
    except InputError as error:
        entry.fail(str(error))
    turns = (
        (sketch[b] - sketch[a]) * (shape[b] - shape[a]).conjugate()
        for a, b in combinations((p for p in points if p in sketch), 2)
    )
    turn = 1 + 0j if len(points) == 1 else next((turn for turn in turns if turn), None)
    stated = tuple(pair for pair in combinations(points, 2) if frozenset(pair) in lengths)
    return Link(name, tuple(points), shape, turn / abs(turn) if turn else None, stated)
