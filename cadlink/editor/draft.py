"""A mechanism file in the middle of an edit, with the pose in which the user sees it."""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, combinations, count
from string import ascii_uppercase
from typing import NamedTuple, TypeAlias

import cadlink
from cadlink.editor.document import GROUND, Document, short
from cadlink.words import decimals_for

Open: TypeAlias = Callable[[str], cadlink.Live]

_PLACED_BY_THE_SKETCH = ("slots", "wheels", "cams", "gears", "belts", "genevas", "parts", "springs", "loads")
"""With these, the sketch says more than where the points roughly are, so it is left alone."""

_LETTERS = [letter for letter in ascii_uppercase if letter not in "IOZ"]
_SAME, _NEAR_ENOUGH = 1e-10, 2e-3
"""In the mechanism's size. The second is for a sketched point, which is left as it was typed."""


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def corner(start: complex, at: complex, end: complex) -> float:
    return math.degrees(cmath.phase((end - at) * (start - at).conjugate()))


class Meant(NamedTuple):
    """The pose before some sizes were typed. Between one size and the next, the mechanism may not even close."""

    values: Mapping[str, float]
    sides: Mapping[str, int]


@dataclass
class Draft:
    text: str
    setting: cadlink.Setting
    open: Open
    selected: tuple[str, str] | None = None
    """The kind and the name of what the edit made."""
    note: str | None = None
    meant: "Meant | None" = None

    def __post_init__(self) -> None:
        self.read(self.text, self.setting)

    def read(self, text: str, setting: cadlink.Setting) -> None:
        self.text, self.file, self.live = text, Document(text), self.open(text)
        self.setting = self.live.nearest(setting)
        self.places = {name: complex(*place) for name, place in self.live.places(self.setting).items()}

    def go_back_to(self, meant: Meant) -> None:
        """Its assembly, and its values too if those can be had."""
        sides = self.live.sides(cadlink.Setting(meant.values, self.setting.flip))
        changed = {name for name, side in sides.items() if meant.sides.get(name, side) != side}
        self.read(self.text, cadlink.Setting(meant.values, sorted({*self.setting.flip} ^ changed)))

    def rounded(self, length: float, figures: int = 4) -> float:
        """To so many figures of the drawing's size."""
        size = max((abs(a - b) for a, b in combinations(self.places.values(), 2)), default=0) or abs(length) or 1
        return short(length, decimals_for(size, figures))

    def pair(self, place: complex, figures: int = 5) -> list[float]:
        return [self.rounded(place.real, figures), self.rounded(place.imag, figures)]

    def fresh(self, names: Iterator[str]) -> str:
        taken = {name.casefold() for name in self.file.names}
        return next(name for name in names if name.casefold() not in taken)

    def new_point(self, place: complex, is_pivot: bool = False) -> str:
        letters = chain(_LETTERS, (f"{letter}{number}" for number in count(1) for letter in _LETTERS))
        name = self.fresh((f"O{number}" for number in count(2, 2)) if is_pivot else letters)
        self.places[name] = place
        self.file.set("points", name, [short(place.real, 6), short(place.imag, 6)])
        return name

    def links_of(self, *points: str) -> list[str]:
        return [name for name, own in self.file.links.items() if set(points) <= set(own)]

    def is_pivot(self, point: str) -> bool:
        return GROUND in self.links_of(point)

    def _shows(self, text: str, wanted: dict[str, complex]) -> bool:
        """Whether a text, with no flips, has the points where they are wanted."""
        live = self.open(text)
        found = live.places(live.nearest(cadlink.Setting(self.setting.values)))
        slack = _SAME * (live.mechanism.size if live.mechanism else 0)
        return live.mechanism is not None and all(abs(complex(*found[p]) - at) < slack for p, at in wanted.items())

    def settle(self, every_point: bool) -> bool:
        """Make the pose on the screen the sketch, if that changes nothing else. Its flips are then part of the file."""
        sliders = self.file["sliders"].values()
        turning_guides = (each for each in sliders if "angle" in each and str(each.get("on")).casefold() != GROUND)
        if not self.live.mechanism or any(map(self.file.__getitem__, _PLACED_BY_THE_SKETCH)) or any(turning_guides):
            return False
        if not self.live.mechanism.solve(self.setting.values, flip=self.setting.flip).assembled[0]:
            return False
        # Where the sketch is all that states a length, it must be exact.
        for figures in (4, 13):
            file = Document(self.text)
            for name in (point for point in self.places if not self.is_pivot(point)):
                typed = file["points"].get(name, ())
                is_plain = bool(typed) and all(map(is_number, typed))
                is_off = is_plain and abs(complex(*typed) - self.places[name]) > _NEAR_ENOUGH * self.live.mechanism.size
                if is_off or (is_plain and figures > 4) or (every_point and not typed):
                    file.set("points", name, self.pair(self.places[name], figures))
            if self._shows(file.text, self.places):
                self.read(file.text, cadlink.Setting(self.setting.values))
                return True
        return False
