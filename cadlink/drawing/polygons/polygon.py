"""A velocity or acceleration polygon as it is being drawn: its points, their names, and the sentences so far."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from cadlink import tolerances
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Glyph, Mark, Name, Stroke
from cadlink.drawing.snapshot import Snapshot
from cadlink.kinematics.motion import Motion
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose, is_hidden, unhidden
from cadlink.mechanism.readings import ACCELERATION, VELOCITY, rate_unit
from cadlink.words import significant

LAYERS = {VELOCITY: "VELOCITY", ACCELERATION: "ACCELERATION"}

_PAST = 7.0
"""The mm on paper that a construction line runs on."""

_SHORTEST_CAPTIONED, _SHORTEST_LETTERED, _SHORTEST_LINE = 0.2, 0.05, 0.02
"""As shares of the longest vector."""

_LETTERS = {"normal": "n", "tangential": "t", "Coriolis": "Cor"}
"""For a part that is too short for its word."""


class Part(NamedTuple):
    """A vector that is known before its step, and so can be laid off."""

    vector: complex
    words: str
    """With {} for its size."""
    caption: str = ""


class Leg(NamedTuple):
    """One way to a new point: from a known one, along the known parts, and then along a line."""

    start: complex
    start_name: str
    parts: Sequence[Part] = ()
    along: complex = 0
    line_words: str = ""
    caption: str = ""
    """For the vector that is found on the line."""
    backwards: bool = False
    """Whether its vectors run from the new point to the known one."""


class Told(NamedTuple):
    sentence: str
    marks: list[Mark]


@dataclass
class Polygon:
    linkage: Linkage
    pose: Pose
    motion: Motion
    order: int
    told: list[Told] = field(default_factory=list)
    turned: dict[str, str] = field(default_factory=dict)
    """For each link whose turning a step has found, the name of the point of its image that shows it."""

    def __post_init__(self) -> None:
        self.snapshot, self.rates = Snapshot.of(self.pose), self.motion.of_order(self.order)
        self.layer, self.is_acceleration = LAYERS[self.order], self.order == ACCELERATION
        self.unit, self._marks = rate_unit(self.linkage.units, self.order), list[Mark]()
        self._arrows: set[frozenset[complex]] = set()
        self._names: dict[complex, list[str]] = {}

    @cached_property
    def extent(self) -> float:
        """Its longest vector."""
        return max(abs(complex(each[0])) for each in self.rates.points.values())

    @cached_property
    def negligible(self) -> float:
        size = self.linkage.size
        usual = max(self.rates.largest(size)[0], self.motion.velocities.largest(size)[0] ** self.order)
        return float(tolerances.STILL * size * usual)

    def tidy(self, vector: complex) -> complex:
        """Without rounding, which a scale of its own would blow up."""
        return vector if abs(vector) > self.negligible else 0j

    def tip(self, point: str) -> complex:
        return self.tidy(complex(self.rates.points[point][0]))

    def place(self, point: str) -> complex:
        return self.snapshot.points[point]

    def omega(self, link: str) -> float:
        return float(self.motion.velocities.angles[link][0])

    def turning(self, link: str) -> float:
        """Its ω, or in an acceleration polygon its α."""
        value = float(self.rates.angles[link][0])
        return value if abs(value) * self.linkage.size > self.negligible else 0

    def under(self, link: str, point: str) -> complex:
        """The tip for the point of a link that lies under another."""
        first = self.linkage.links[link].points[0]
        turning = 1j * self.turning(link) - (self.omega(link) ** 2 if self.is_acceleration else 0)
        return self.tidy(self.tip(first) + turning * (self.place(point) - self.place(first)))

    @cached_property
    def pole(self) -> str:
        if any(point.casefold() == "o" for point in self.linkage.moving_points):
            return "pole"
        return typeset("o", prime=self.is_acceleration)

    def name(self, point: str, on: str | None = None) -> str:
        """A small letter, with a prime for an acceleration. `on` is a link that only lies under the point."""
        if on == GROUND or (on is None and point in self.linkage.ground.shape):
            return self.pole
        if is_hidden(point):
            return f"foot of {typeset(unhidden(point))}"
        clashes = sum(each.lower() == point.lower() for each in self.linkage.points) > 1
        small = typeset(point if clashes else point.lower(), prime=self.is_acceleration)
        return f"{small} on {literal(on)}".replace(" ", "\xa0") if on else small

    def size_text(self, value: float) -> str:
        return significant(value, 4, self.extent / 10)

    def turning_text(self, link: str) -> str:
        value, letter = self.turning(link), "α" if self.is_acceleration else "ω"
        sense = "" if not value else ", anticlockwise" if value > 0 else ", clockwise"
        return f"{letter}\xa0=\xa0{significant(abs(value))}{sense}"

    def direction_text(self, vector: complex) -> str:
        return f"{significant(float(self.linkage.reported(math.degrees(cmath.phase(vector)))), 4, 180)}°"

    def arrow(self, start: complex, end: complex, caption: str = "") -> None:
        ends = frozenset(
            complex(round(z.real, 4), round(z.imag, 4)) for z in (start / (self.extent or 1), end / (self.extent or 1))
        )
        if self.tidy(end - start) and ends not in self._arrows:
            self._arrows.add(ends)
            share = abs(end - start) / self.extent
            wordings = (
                caption * (share > _SHORTEST_CAPTIONED),
                _LETTERS.get(caption, "") * (share > _SHORTEST_LETTERED),
            )
            captions = tuple(filter(None, wordings))
            self._marks.append(Stroke(self.layer, (start, end), captions=captions, arrow=True))

    def mark(self, tip: complex, name: str) -> None:
        """A point of the polygon, with its vector from the pole."""
        same = next((each for each in self._names if not self.tidy(each - tip)), tip)
        if name not in self._names.setdefault(same, []):
            self._names[same].append(name)
            is_small = "\xa0" in name or " " in name
            self._marks += [Glyph(self.layer, "POINT", tip), Name(name, tip, is_small, layer=self.layer)]
        self.arrow(0j, tip)

    def mark_point(self, point: str) -> None:
        self.mark(self.tip(point), self.name(point))

    def add(self, marks: Iterable[Mark]) -> None:
        self._marks += marks

    def lay_off(self, leg: Leg) -> tuple[complex, str]:
        """Draw a leg's known parts. Gives where they end, and the words for that."""
        end, words = leg.start, []
        for part in (each for each in leg.parts if self.tidy(each.vector)):
            ends = (end - part.vector, end) if leg.backwards else (end, end + part.vector)
            self.arrow(*ends, part.caption)
            end = ends[0] if leg.backwards else ends[1]
            words.append(part.words.format(self.size_text(abs(part.vector))))
        if not words:
            return end, ""
        if leg.backwards:
            return end, f"Lay off {'; then '.join(words)}, so that it ends at {leg.start_name}."
        return end, f"From {leg.start_name} lay off {'; then '.join(words)}."

    def follow(self, leg: Leg, tip: complex) -> str:
        """Draw a leg as far as the new point. Its line has its own direction, whether or not it gets there."""
        end, words = self.lay_off(leg)
        along = cmath.exp(1j * cmath.phase(leg.along))
        reach = ((tip - end) / along).real
        if self.extent:
            half = _SHORTEST_LINE * self.extent * math.copysign(1, reach)
            ends = (end - half * along, end + (reach + half) * along)
            self._marks.append(Stroke(f"{self.layer}-LINES", ends, past=(_PAST, _PAST)))
        self.arrow(*((tip, end) if leg.backwards else (end, tip)), leg.caption)
        through = ("its tail" if leg.backwards else "its end") if words else leg.start_name
        return f"{words} Through {through} draw a line {leg.line_words}.".strip()

    def tell(self, *sentences: str) -> None:
        """End a step: these words, with the marks that were made since the last."""
        self.told.append(Told(" ".join(filter(None, sentences)), self._marks))
        self._marks = []
