"""Read a stick diagram: which ends meet, and what the lines between them are."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import TypeAlias

import numpy as np

from cadlink.errors import InputError
from cadlink.geometry.linework import LineWork
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.sticks import DrawnGuide, DrawnHinge, DrawnLink, lies_on
from cadlink.words import place_text

MOST_LINES = 1000

_ROLES = {
    "ground": r"GROUND|FIXED",
    "guide": r"GUIDES?|SLIDERS?",
    "cylinder": r"CYLINDERS?",
    "input": r"INPUTS?|DRIVERS?",
    "ignored": r"NOTES?|CONSTRUCTION|DIMENSIONS?|DEFPOINTS|SHEET|FRAME|LINKS-(?:ALT|LIGHT)",
}
_PREFIX = r"(?:s[0-9a-f]{3}-(?:#def-)?|.*(?:\||\$\d+\$))?"
"""SolveSpace puts its style's number before a layer's name, and AutoCAD the name of an attached drawing."""

_NAME = re.compile(r"[^\W\d][\w']{0,19}")
_LONGEST_NAME_OF_A_HINGE = 3

_MEETS, _ONLY_JUST_MISSES, _NAMES = 0.003, 0.04, 0.1
"""As shares of the diagram's size: how near ends are one hinge, or were meant to be, and how far a name reaches."""

_Line: TypeAlias = tuple[complex, complex]
_Thing: TypeAlias = DrawnHinge | DrawnLink | DrawnGuide


def role_of(layer: str) -> str:
    for role, names in _ROLES.items():
        if re.fullmatch(f"{_PREFIX}(?:{names})", layer.strip(), re.IGNORECASE):
            return role
    return "link"


class StickDiagram:
    def __init__(self, line_work: LineWork, tolerance: float | None) -> None:
        self._work = line_work
        self._roles = np.array([role_of(layer) for layer in line_work.layers], object)
        used = line_work.segments[(self._roles != "ignored") & (self._roles != "ground")]
        if not 0 < len(used) <= MOST_LINES:
            raise InputError(f"has {len(used)} lines for links. A sketch has from 1 to {MOST_LINES:,}.")
        self.size = float(np.hypot(np.ptp(used.real), np.ptp(used.imag)))
        self.within = tolerance or _MEETS * self.size

        self.hinges: list[DrawnHinge] = []
        self.links = self._read_links()
        self.cylinders = [DrawnLink([self._hinge(a), self._hinge(b)]) for a, b in self._lines("cylinder")]
        self.idle = self._read_ground()
        """Ground marks that nothing is hinged to."""
        # A line from one fixed pivot to another is the ground itself.
        self.links = [link for link in self.links if not all(hinge.fixed for hinge in link.hinges)]
        self.cranks: list[DrawnLink] = []
        """Each is an angle input, from its fixed hinge if it has one."""
        over_guides = self._read_cranks()
        self.guides = [guide for ends in self._lines("guide") for guide in self._read_guide(ends)]
        self.driven = list(dict.fromkeys(g for line in over_guides for g in self.guides if self._along(g.ends, line)))
        self._attach_ends()
        self._name()

    def _near(self, place: complex) -> DrawnHinge | None:
        nearest = min(self.hinges, key=lambda hinge: abs(hinge.place - place), default=None)
        return nearest if nearest and abs(nearest.place - place) <= self.within else None

    def _hinge(self, place: complex) -> DrawnHinge:
        hinge = self._near(place)
        if hinge is None:
            hinge = DrawnHinge(place)
            self.hinges.append(hinge)
        return hinge

    def _lines(self, role: str) -> list[_Line]:
        return [(a, b) for a, b in self._work.segments[self._roles == role].tolist() if abs(a - b) > self.within]

    def _along(self, line: _Line, places: Sequence[complex]) -> bool:
        return all(lies_on(list(line), place, self.within) for place in places)

    def _drawn_shapes(self) -> Iterator[list[complex]]:
        """The corners of each line, and of each closed polyline."""
        work, rows = self._work, np.flatnonzero(self._roles == "link")
        for shape in dict.fromkeys(work.shapes[rows].tolist()):
            sides = work.segments[rows[work.shapes[rows] == shape]]
            if shape < 0:
                yield from sides.tolist()
            else:
                yield sides.ravel().tolist()

    def _read_links(self) -> list[DrawnLink]:
        found: dict[frozenset[DrawnHinge], DrawnLink] = {}
        for corners in self._drawn_shapes():
            if max(abs(corner - corners[0]) for corner in corners) > self.within:
                hinges = list(dict.fromkeys(map(self._hinge, corners)))
                if len(hinges) > 1:
                    found.setdefault(frozenset(hinges), DrawnLink(hinges))
        # A line drawn over the side of a plate is that side.
        return [link for hinges, link in found.items() if not any(hinges < other for other in found)]

    def _read_ground(self) -> list[complex]:
        """Fix the hinges that are marked so, exactly at their marks. Returns the marks that have no hinge."""
        work = self._work

        def on_ground(places: Array, layers: Array) -> list[complex]:
            return [place for place, layer in zip(places.tolist(), layers, strict=True) if role_of(layer) == "ground"]

        marks = on_ground(work.centres, work.circle_layers) + on_ground(work.marks, work.mark_layers)
        for place in work.segments[self._roles == "ground"].ravel().tolist() + marks:
            if hinge := self._near(place):
                hinge.place, hinge.fixed = place, True
        return [place for place in marks if not self._near(place)]

    def _read_cranks(self) -> list[_Line]:
        """An input line over a guide drives its slider, and is returned. Any other is a crank."""
        over_guides = []
        for line in self._lines("input"):
            is_over_link = any(set(map(self._near, line)) <= set(link.hinges) for link in self.links)
            if not is_over_link and any(self._along(guide, line) for guide in self._lines("guide")):
                over_guides.append(line)
                continue
            hinges = [self._hinge(end) for end in line]
            if not is_over_link:
                self.links.append(DrawnLink(list(hinges)))
                self.idle = self._read_ground()
            self.cranks.append(DrawnLink(hinges))
        return over_guides

    def _link_of_guide(self, ends: _Line, lying: list[DrawnHinge]) -> DrawnLink | None:
        for link in self.links:
            if all(link.covers(end, self.within) for end in ends):
                return link
        # A guide that starts from a point of one moving link, and has another pin on it, is an arm of that link.
        moving = [hinge for hinge in lying if not hinge.fixed]
        for hinge in map(self._near, ends):
            owners = [link for link in self.links if hinge in link.hinges]
            if len(moving) > 1 and hinge in moving and len(owners) == 1:
                return owners[0]
        return None

    def _read_guide(self, ends: _Line) -> list[DrawnGuide]:
        """One for each pin that slides on it."""
        lying = [hinge for hinge in self.hinges if self._along(ends, [hinge.place])]
        on = self._link_of_guide(ends, lying)
        pins = [hinge for hinge in lying if not (hinge in on.hinges if on else hinge.fixed)]
        if not pins:
            start, end = map(place_text, ends)
            raise InputError(f"has a guide from {start} to {end} with no hinge on it to slide.")
        return [DrawnGuide(pin, on, ends) for pin in pins]

    def _attach_ends(self) -> None:
        """An end on the length of a bar is hinged to it. So is a free end inside a plate."""
        for hinge in self.hinges:
            for link in self.links:
                slides = any(guide.pin is hinge and guide.on is link for guide in self.guides)
                may_join = self._joins(hinge) < 2 or not (link.is_plate or hinge.fixed)
                if hinge not in link.hinges and may_join and not slides and link.covers(hinge.place, self.within):
                    link.hinges.append(hinge)
        for place in list(self.idle):
            if bearer := next((link for link in self.links if link.covers(place, self.within)), None):
                pivot = DrawnHinge(place, fixed=True)
                self.hinges.append(pivot)
                bearer.hinges.append(pivot)
                self.idle.remove(place)

    def _joins(self, hinge: DrawnHinge) -> int:
        """How many bodies meet there."""
        links = sum(hinge in link.hinges for link in (*self.links, *self.cylinders))
        return links + hinge.fixed + sum(guide.pin is hinge for guide in self.guides)

    def loose_ends(self) -> list[DrawnHinge]:
        """Ends that meet nothing. A named one is a tracing point, unless it only just misses another."""
        corners = {hinge for link in self.links if link.is_plate for hinge in link.hinges}
        arms = {self._near(end) for guide in self.guides for end in guide.ends}
        loose = []
        for hinge in self.hinges:
            misses = any(0 < abs(hinge.place - other.place) < _ONLY_JUST_MISSES * self.size for other in self.hinges)
            is_meant = hinge.named or hinge in corners or hinge in arms
            if self._joins(hinge) < 2 and (misses or not is_meant):
                loose.append(hinge)
        return loose

    def _name_from_texts(self) -> set[str]:
        """Each text names the nearest thing that has no nearer text. Returns the names that are taken."""
        work = self._work
        texts = [(place, text.strip()) for place, text in zip(work.text_places.tolist(), work.texts, strict=True)]
        texts = [(place, text) for place, text in texts if _NAME.fullmatch(text)]
        things: list[_Thing] = [*self.hinges, *self.cylinders, *self.guides, *self.links]
        reach = max(_NAMES * self.size, 3 * float(np.median(work.text_heights)) if texts else 0)
        options = []
        for place, text in texts:
            for thing in things:
                if (distance := abs(place - thing.place)) <= reach:
                    # Hinges have short names, and other things long ones.
                    suits = isinstance(thing, DrawnHinge) == (len(text) <= _LONGEST_NAME_OF_A_HINGE)
                    options.append((distance if suits else 3 * distance, text, thing))

        taken = {GROUND}
        for _, text, thing in sorted(options, key=lambda option: option[0]):
            if not thing.name and text not in taken:
                thing.name = text
                taken.add(text)
        return taken

    def _name(self) -> None:
        taken = self._name_from_texts()
        for hinge in self.hinges:
            hinge.named = bool(hinge.name)

        def name_the_rest(things: Sequence[_Thing], names: Iterator[str]) -> None:
            for thing in things:
                thing.name = thing.name or next(name for name in names if name not in taken)
                taken.add(thing.name)

        name_the_rest([hinge for hinge in self.hinges if hinge.fixed], (f"O{n}" for n in count(1)))
        name_the_rest(self.hinges, (f"{letter}{n or ''}" for n in count() for letter in "ABCDEFGHJKLMNPQRSTUVW"))
        name_the_rest(self.links, (f"link{n}" for n in count(2)))
        name_the_rest(self.cylinders, (f"Z{n}" for n in count(1)))
        name_the_rest(self.guides, (f"s{n if n > 1 else ''}" for n in count(1)))
        name_the_rest(self.cranks, (f"theta{n}" for n in count(2)))
