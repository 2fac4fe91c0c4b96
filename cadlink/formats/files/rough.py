"""What can be drawn of a mechanism file that is not finished, and the line of its fault."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

from cadlink.errors import InputError
from cadlink.formats.files.entries import Entry, Parameters, PlacedError
from cadlink.mechanism.pose import GROUND

_KEY = r"""\s*(?:"([^"]*)"|'([^']*)'|([^\s=.\]#"']+))\s*"""


@dataclass
class RoughSketch:
    units: str = "mm"
    points: dict[str, complex] = field(default_factory=dict)
    links: dict[str, list[str]] = field(default_factory=dict)

    @property
    def next_step(self) -> str | None:
        """If it is no mechanism yet, what to draw."""
        moving = {name: points for name, points in self.links.items() if name != GROUND}
        if not self.links.get(GROUND):
            return "Place a pivot: a hinge that is fixed to the ground."
        if not moving:
            return "Draw a bar from a pivot."
        for name, points in moving.items():
            if all(set(points).isdisjoint(other) for each, other in self.links.items() if each != name):
                return f"{name} is joined to nothing yet. Draw a bar from one of its ends, or put a pivot there."
        return None


def read_rough(text: str) -> RoughSketch:
    """Whatever has a fault is left out."""
    sketch = RoughSketch()
    with suppress(InputError):
        root = Entry.parse(text, "")
        top = {key.casefold(): entry for key, entry in root.table().items()}
        sketch.units = top["units"].unit_of_length() if "units" in top else sketch.units
        tables = {
            name: replace(top[name], units=sketch.units).table() if name in top else {}
            for name in ("parameters", "points", "links")
        }
        for name, entry in tables["points"].items():
            with suppress(InputError):
                sketch.points[name] = replace(entry, parameters=Parameters(tables["parameters"])).position()
        for name, entry in tables["links"].items():
            if isinstance(entry.value, list):
                sketch.links[GROUND if name.casefold() == GROUND else name] = list(map(str, entry.value))
    return sketch


def _keys_at_start(text: str) -> tuple[str, ...]:
    dotted = re.match(rf"{_KEY}(?:\.{_KEY})*", text)
    return tuple("".join(parts) for parts in re.findall(_KEY, dotted[0])) if dotted else ()


def line_of(text: str, error: InputError) -> int | None:
    """Counted from 1: the line with the most of the keys that an error names."""
    if not isinstance(error, PlacedError):
        stated = re.search(r"not valid TOML, at line (\d+)", str(error))
        return int(stated[1]) if stated else len(text.rstrip().split("\n")) if "not valid TOML" in str(error) else None
    section, best, found = tuple[str, ...](), 0, None
    for number, line in enumerate(text.split("\n"), 1):
        if re.fullmatch(r"\s*\[[^\[\],]+\]\s*(#.*)?", line):
            keys = section = _keys_at_start(line.strip()[1:])
        elif "=" in line.partition("#")[0]:
            keys = (*section, *_keys_at_start(line))
        else:
            continue
        if keys == error.keys[: len(keys)] and len(keys) > best:
            best, found = len(keys), number
    return found
