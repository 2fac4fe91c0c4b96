"""A user's own sheet: a frame and title block with placeholders, and the room that it leaves."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from cadlink.drawing import lettering
from cadlink.drawing.layers import Layer
from cadlink.drawing.shapes import Polyline, Text
from cadlink.geometry.bounds import Bounds

PLACEHOLDER = re.compile(r"\{\{?\s*(\w+)\s*(?:\|([^{}]*))?\}\}?|<<\s*(\w+)\s*>>|\$(\w+)\$")


"""{NAME}, {{NAME}} or {NAME|default}; <<NAME>>; or $NAME$."""


def _name(match: re.Match[str]) -> str:
    return (match[1] or match[3] or match[4]).upper()


def fill_in(text: str, fields: Mapping[str, str]) -> str:
    """A placeholder that has no value is left blank, unless it has a default: {NAME|default}."""
    return PLACEHOLDER.sub(lambda match: fields.get(_name(match), match[2] or ""), text)


@dataclass(frozen=True)
class SheetTemplate:
    """In mm on paper. `source` is what the DXF writer copies; the shapes stand for it in pictures."""

    name: str
    paper: complex
    area: Bounds
    shapes: tuple[Polyline | Text, ...]
    layers: Mapping[str, Layer]
    source: object

    @property
    def placeholders(self) -> list[str]:
        matches = (match for s in self.shapes if isinstance(s, Text) for match in PLACEHOLDER.finditer(s.text))
        return list(dict.fromkeys(map(_name, matches)))

    def filled(self, fields: Mapping[str, str]) -> Iterator[Polyline | Text]:
        for shape in self.shapes:
            if not isinstance(shape, Text):
                yield shape
            elif words := fill_in(lettering.literal(shape.text), fields).strip():
                yield replace(shape, text=words)
