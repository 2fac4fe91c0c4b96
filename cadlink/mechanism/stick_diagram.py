"""Read a stick diagram: which ends meet, and what the lines between them are."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np
import shapely

from cadlink.errors import InputError
from cadlink.geometry.linework import LineWork
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import curve, polygon

MOST_LINES = 1000
_ROLES = {
    "ground": r"GROUND|FIXED",
    "guide": r"GUIDES?|SLIDERS?",
    "cylinder": r"CYLINDERS?",
    "input": r"INPUTS?|DRIVERS?",
    "ignored": r"NOTES?|CONSTRUCTION|DIMENSIONS?|DEFPOINTS|SHEET|FRAME",
}
_NAME = re.compile(r"[^\W\d][\w']{0,19}")


def role_of(layer: str) -> str:
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, layer.strip(), re.IGNORECASE)), "link")


@dataclass(eq=False)
class DrawnHinge:
    place: complex
    name: str = ""
    fixed: bool = False
    named: bool = False


@dataclass(eq=False)
class DrawnLink:
    """A link or a cylinder."""

    hinges: list[DrawnHinge]
    name: str = ""
    closed: bool = False
    corners: int = 2
    """How many of its hinges it was drawn through. The rest were found to lie on it."""

    @property
    def place(self) -> complex:
        return sum(hinge.place for hinge in self.hinges[: self.corners]) / self.corners

    def covers(self, place: complex, within: float) -> bool:
        points = np.array([hinge.place for hinge in self.hinges[: self.corners]])
        return bool(
            (polygon(points) if self.closed else curve(points)).distance(shapely.Point(place.real, place.imag))
            <= within
        )


@dataclass(eq=False)
class DrawnGuide:
    pin: DrawnHinge
    on: DrawnLink | None
    ends: tuple[complex, complex]
    name: str = ""

    @property
    def place(self) -> complex:
        return sum(self.ends) / 2


@dataclass
class StickDiagram:
    figure: LineWork
    tolerance: float | None
    hinges: list[DrawnHinge] = field(default_factory=list)
    links: list[DrawnLink] = field(default_factory=list)
    cylinders: list[DrawnLink] = field(default_factory=list)
    guides: list[DrawnGuide] = field(default_factory=list)
    cranks: list[DrawnLink] = field(default_factory=list)
    """Each is an angle input, from its first hinge to its second."""
    driven: list[DrawnGuide] = field(default_factory=list)

    def __post_init__(self) -> None:
        figure = self.figure
        self.roles = np.array([role_of(layer) for layer in figure.layers], object)
        used = figure.segments[(self.roles != "ignored") & (self.roles != "ground")]
        if not 0 < len(used) <= MOST_LINES:
            raise InputError(f"has {len(used)} lines for links. A sketch has from 1 to {MOST_LINES:,}.")
        self.size = float(np.hypot(np.ptp(used.real), np.ptp(used.imag)))
        self.within = self.tolerance or 0.003 * self.size
        self._read_parts()
        self._read_ground()
        # A line from one fixed pivot to another is the ground itself.
        self.links = [link for link in self.links if not all(hinge.fixed for hinge in link.hinges)]
        inputs = self._read_cranks()
        self._read_guides()
        for ends in inputs:
            self.driven += [
                g for g in self.guides if g not in self.driven and all(self._on(g.ends, end) for end in ends)
            ]
        self._attach_ends()
        self._name()

    def _hinge(self, place: complex) -> DrawnHinge:
        found = self._near(place)
        if found is None:
            self.hinges.append(found := DrawnHinge(place))
        return found

    def _near(self, place: complex) -> DrawnHinge | None:
        nearest = min(self.hinges, key=lambda hinge: abs(hinge.place - place), default=None)
        return nearest if nearest and abs(nearest.place - place) <= self.within else None

    def _lines(self, role: str) -> list[tuple[complex, complex]]:
        return [(a, b) for a, b in self.figure.segments[self.roles == role].tolist() if abs(a - b) > self.within]

    def _read_parts(self) -> None:
        figure, rows = self.figure, np.flatnonzero(self.roles == "link")
        for shape in dict.fromkeys(figure.shapes[rows].tolist()):
            sides = figure.segments[rows[figure.shapes[rows] == shape]]
            for corners in sides.tolist() if shape < 0 else [sides.ravel().tolist()]:
                if np.abs(np.array(corners) - corners[0]).max() > self.within:
                    hinges = list(dict.fromkeys(map(self._hinge, corners)))
                    if len(hinges) > 1 and not any(set(hinges) == set(link.hinges) for link in self.links):
                        self.links.append(DrawnLink(hinges, closed=len(hinges) > 2, corners=len(hinges)))
        # A line drawn over the side of a plate is that side.
        self.links = [k for k in self.links if not any(set(k.hinges) < set(other.hinges) for other in self.links)]
        self.cylinders = [DrawnLink([self._hinge(a), self._hinge(b)]) for a, b in self._lines("cylinder")]

    def _read_cranks(self) -> list[tuple[complex, complex]]:
        """An input line over a guide drives its slider, and is returned. Any other is a crank."""
        guides, over_guides = self._lines("guide"), []
        for a, b in self._lines("input"):
            ends = [self._near(a), self._near(b)]
            drawn = any(set(ends) <= set(link.hinges) for link in self.links)
            if not drawn and any(self._on(guide, a) and self._on(guide, b) for guide in guides):
                over_guides.append((a, b))
                continue
            hinges = [self._hinge(a), self._hinge(b)]
            self.links += [DrawnLink(list(hinges))] * (not drawn)
            self._read_ground()
            self.cranks.append(DrawnLink(sorted(hinges, key=lambda hinge: not hinge.fixed)))
        return over_guides

    def _read_ground(self) -> None:
        figure = self.figure

        def on_ground(places: Array, layers: Array) -> list[complex]:
            return [place for place, layer in zip(places.tolist(), layers, strict=True) if role_of(layer) == "ground"]

        exact = on_ground(figure.centres, figure.circle_layers) + on_ground(figure.marks, figure.mark_layers)
        for place in figure.segments[self.roles == "ground"].ravel().tolist() + exact:
            if hinge := self._near(place):
                hinge.place, hinge.fixed = place, True
        self.idle = [place for place in exact if not self._near(place)]
        """Ground marks that nothing is hinged to."""

    def _on(self, ends: tuple[complex, complex], place: complex) -> bool:
        return DrawnLink([DrawnHinge(ends[0]), DrawnHinge(ends[1])]).covers(place, self.within)

    def _read_guides(self) -> None:
        for ends in self._lines("guide"):
            lying = [hinge for hinge in self.hinges if self._on(ends, hinge.place) and not hinge.fixed]
            on = next((link for link in self.links if all(link.covers(end, self.within) for end in ends)), None)
            for end in ends if on is None and len(lying) > 1 else ():
                # A guide that starts from a point of one moving link is an arm of that link.
                owners = [link for link in self.links if self._near(end) in link.hinges]
                if self._near(end) in lying and len(owners) == 1:
                    on = on or owners[0]
            pins = [
                hinge
                for hinge in self.hinges
                if self._on(ends, hinge.place) and (hinge not in on.hinges if on else not hinge.fixed)
            ]
            if not pins:
                raise InputError(
                    f"has a guide from {place_text(ends[0])} to {place_text(ends[1])} with no hinge on it to slide."
                )
            self.guides += [DrawnGuide(pin, on, ends) for pin in pins]

    def _attach_ends(self) -> None:
        """An end on the length of a bar is hinged to it. So is a free end inside a plate."""
        for hinge in self.hinges:
            for link in self.links:
                slides = any(guide.pin is hinge and guide.on is link for guide in self.guides)
                free = self.joins(hinge) < 2
                if (
                    hinge not in link.hinges
                    and not slides
                    and (free or not (link.closed or hinge.fixed))
                    and link.covers(hinge.place, self.within)
                ):
                    link.hinges.append(hinge)
        for place in list(self.idle):
            if bearer := next((link for link in self.links if link.covers(place, self.within)), None):
                self.hinges.append(hinge := DrawnHinge(place, fixed=True))
                bearer.hinges.append(hinge)
                self.idle.remove(place)
        for link in self.links:
            link.hinges = link.hinges[: link.corners] + sorted(link.hinges[link.corners :], key=lambda h: not h.fixed)

    def joins(self, hinge: DrawnHinge) -> int:
        parts = sum(hinge in part.hinges for part in (*self.links, *self.cylinders))
        return parts + hinge.fixed + sum(guide.pin is hinge for guide in self.guides)

    def loose_ends(self) -> list[DrawnHinge]:
        """Ends that meet nothing. A named one is a tracing point, unless it only just misses another."""
        free = [hinge for hinge in self.hinges if self.joins(hinge) < 2]
        plates = {hinge for link in self.links if link.closed for hinge in link.hinges}
        arms = {self._near(end) for guide in self.guides for end in guide.ends}
        misses = [h for h in free if any(0 < abs(h.place - other.place) < 0.04 * self.size for other in self.hinges)]
        return [h for h in free if h in misses or not (h.named or h in plates or h in arms)]

    def _name(self) -> None:
        """Each text names the nearest thing that has no nearer text. Hinges come first."""
        figure, taken = self.figure, {"ground"}
        texts = [
            (place, text.strip())
            for place, text in zip(figure.text_places.tolist(), figure.texts, strict=True)
            if _NAME.fullmatch(text.strip())
        ]
        others: list[DrawnLink | DrawnGuide] = [*self.cylinders, *self.guides, *self.links]
        things: list[DrawnHinge | DrawnLink | DrawnGuide] = [*self.hinges, *others]
        reach = max(0.1 * self.size, 3 * float(np.median(figure.text_heights)) if texts else 0)
        options = [
            (abs(place - thing.place) * (1 if isinstance(thing, DrawnHinge) == (len(text) <= 3) else 3), i, j)
            for i, (place, text) in enumerate(texts)
            for j, thing in enumerate(things)
            if abs(place - thing.place) <= reach
        ]
        for _, i, j in sorted(options):
            if not things[j].name and texts[i][1] not in taken:
                things[j].name = texts[i][1]
                taken.add(texts[i][1])
        for hinge in self.hinges:
            hinge.named = bool(hinge.name)

        def fresh(names: Iterator[str], things: list[DrawnHinge] | list[DrawnLink] | list[DrawnGuide]) -> None:
            for thing in things:
                thing.name = thing.name or next(name for name in names if name not in taken)
                taken.add(thing.name)

        fresh((f"O{n}" for n in count(1)), [hinge for hinge in self.hinges if hinge.fixed])
        fresh((f"{c}{n or ''}" for n in count() for c in "ABCDEFGHJKLMNPQRSTUVW"), self.hinges)
        fresh((f"link{n}" for n in count(2)), self.links)
        fresh((f"Z{n}" for n in count(1)), self.cylinders)
        fresh((f"s{n if n > 1 else ''}" for n in count(1)), self.guides)
        fresh((f"theta{n}" for n in count(2)), self.cranks)


def place_text(place: complex) -> str:
    return f"({place.real + 0:.6g}, {place.imag + 0:.6g})"


def angle_of(guide: DrawnGuide) -> float:
    """As drawn on a fixed guide: to the right, or up. On a link: away from its first point."""
    way = guide.ends[1] - guide.ends[0]
    ahead = ((guide.pin.place - guide.on.hinges[0].place) / way).real if guide.on else way.real or way.imag
    way = way if ahead >= 0 else -way
    return math.degrees(math.atan2(way.imag, way.real))
