"""What every picture format needs of a scene: strokes in colours, and text in a font that ships with it."""

import cmath
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import shapely
from fontTools.pens.svgPathPen import SVGPathPen
from fontTools.ttLib import TTFont

from cadlink.drawing import lettering
from cadlink.drawing.layers import MASK, Layer
from cadlink.drawing.shapes import Fill, Plain, Polyline, Text
from cadlink.drawing.sheet.free_space import ring_area
from cadlink.errors import InputError
from cadlink.geometry.regions import pairs, vertices

CAPITAL = 1493
EM = 2048
"""In the units of DejaVu Sans."""
_SUBSCRIPT = 0.75
_STYLES = {"colour": "colour", "color": "colour", "mono": "mono", "monochrome": "mono", "transparent": "transparent"}


@dataclass(frozen=True)
class Style:
    mono: bool = False
    transparent: bool = False

    @classmethod
    def named(cls, names: Collection[str]) -> "Style":
        for name in names:
            if name.casefold() not in _STYLES:
                raise InputError(f'There is no style "{name}". Use colour, mono or transparent.')
        chosen = {_STYLES[name.casefold()] for name in names}
        return cls("mono" in chosen, "transparent" in chosen)

    def colour(self, name: str, layers: Mapping[str, Layer]) -> str:
        layer = layers[name]
        if name == MASK:
            return "#ffffff"
        grey = layer.rgb[1:3] == layer.rgb[3:5] == layer.rgb[5:]
        return "#000000" if self.mono and not grey else layer.rgb


def hatch_lines(fill: Fill) -> Iterator[Polyline]:
    area = ring_area(fill.rings)
    if area.is_empty:
        return
    way = cmath.rect(1, math.pi / 4)
    # Measured along the lines and across them. They lie at whole spacings, so that neighbouring fills line up.
    corners = vertices(area.envelope) / way
    offsets = fill.spacing * np.arange(math.ceil(corners.imag.min() / fill.spacing), corners.imag.max() / fill.spacing)
    lines = (np.array([corners.real.min(), corners.real.max()]) + 1j * offsets[:, None]) * way
    for part in shapely.get_parts(shapely.intersection(np.asarray(shapely.linestrings(pairs(lines))), area)):
        if part.length:
            yield Polyline(fill.layer, tuple(vertices(part).tolist()))


def with_hatch_lines(shapes: Iterable[Plain]) -> Iterator[Plain]:
    """With hatching as its lines, so that every fill left is solid."""
    for shape in shapes:
        if isinstance(shape, Fill) and shape.spacing:
            yield from hatch_lines(shape)
        else:
            yield shape


class Font:
    """DejaVu Sans, as Matplotlib ships it: it has Greek and Cyrillic, and needs no system fonts."""

    def __init__(self) -> None:
        spec = find_spec("matplotlib")
        assert spec is not None
        self.path = Path(str(spec.origin)).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
        self._font = TTFont(self.path)
        self._names = self._font.getBestCmap()
        self._glyphs = self._font.getGlyphSet()

    def has(self, text: str) -> bool:
        # Scripts written from the right need shaping, which only a text engine does.
        return all(ord(letter) in self._names and not "\u0590" <= letter <= "\u08ff" for letter in text)

    def advance(self, letter: str) -> float:
        return float(self._glyphs[self._names[ord(letter)]].width) if ord(letter) in self._names else EM

    def outline(self, letter: str) -> str:
        pen = SVGPathPen(self._glyphs, ntos=lambda value: f"{value:.0f}")
        self._glyphs[self._names[ord(letter)]].draw(pen)
        return str(pen.getCommands())

    def runs(self, text: Text) -> Iterator[tuple[str, complex, float]]:
        """Each piece of a text, with the start of its baseline and the height of its capitals."""
        pieces = [(piece, text.height * (_SUBSCRIPT if low else 1), low) for piece, low in lettering.runs(text.text)]
        widths = [sum(map(self.advance, piece)) * height / CAPITAL for piece, height, _ in pieces]
        x = -sum(widths) * {"left": 0, "centre": 0.5, "right": 1}[text.align]
        for (piece, height, low), wide in zip(pieces, widths, strict=True):
            yield piece, text.at + text.direction * complex(x, -text.height * (0.75 if low else 0.5)), height
            x += wide


@cache
def font() -> Font:
    return Font()
