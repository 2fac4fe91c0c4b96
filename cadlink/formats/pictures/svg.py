"""Write a scene as SVG, at its true size. Letters are outlines, with invisible text over them to search and copy."""

import cmath
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from itertools import groupby

from cadlink.drawing.layers import DASHES, Layer
from cadlink.drawing.shapes import Fill, Plain, Text
from cadlink.drawing.sheet.scene import Scene
from cadlink.formats.pictures.strokes import CAPITAL, EM, Style, font, with_hatch_lines
from cadlink.formats.pictures.svg_paths import SvgPaths
from cadlink.words import plain


@dataclass
class SvgPen(SvgPaths):
    layers: Mapping[str, Layer]
    style: Style
    letters: dict[str, None] = field(default_factory=dict)
    """Those that have been used, whose outlines `wrap` defines."""

    def _text(self, text: Text, colour: str) -> str:
        parts = []
        for piece, start, height in font().runs(text):
            place = f"translate({self._xy(start)}) rotate({plain(-math.degrees(cmath.phase(text.direction)), 3)})"
            letters, x = [], 0.0
            for letter in piece if font().has(piece) else "":
                if letter != " ":
                    self.letters[letter] = None
                    letters.append(f'<use xlink:href="#c{ord(letter):x}" x="{x:g}"/>')
                x += font().advance(letter)
            hidden = ' fill-opacity="0"' if letters else ""
            parts.append(
                f'<g transform="{place} scale({height / CAPITAL:.6g})" fill="{colour}" stroke="none">{"".join(letters)}'
                f'<text font-size="{EM}"{hidden}>{escape(piece)}</text></g>'
            )
        return "".join(parts)

    def draw(self, shapes: Iterable[Plain]) -> str:
        """One group for each run of shapes on one layer."""
        groups = []
        for name, run in groupby(with_hatch_lines(shapes), key=lambda shape: shape.layer):
            layer, colour, strokes, rest = self.layers[name], self.style.colour(name, self.layers), [], []
            for shape in run:
                if isinstance(shape, Fill):
                    rest.append(f'<path d="{self.fill(shape)}" fill="{colour}" stroke="none"/>')
                elif isinstance(shape, Text):
                    rest.append(self._text(shape, colour))
                else:
                    strokes.append(self.stroke(shape))
            dashes = " ".join(f"{abs(dash):g}" for dash in DASHES.get(layer.linetype, ()))
            dashed = f' stroke-dasharray="{dashes}" stroke-linecap="butt"' if dashes else ""
            path = f'<path d="{"".join(strokes)}"/>' if strokes else ""
            groups.append(
                f'<g data-layer="{escape(name)}" stroke="{colour}" stroke-width="{layer.weight:g}"{dashed}>'
                f"{path}{''.join(rest)}</g>\n"
            )
        return "".join(groups)

    def wrap(self, body: str, title: str) -> str:
        width, height = plain(self.paper.real, 3), plain(self.paper.imag, 3)
        outlines = "".join(
            f'<path id="c{ord(c):x}" transform="scale(1 -1)" d="{font().outline(c)}"/>\n' for c in self.letters
        )
        paper = "" if self.style.transparent else f'<rect width="{width}" height="{height}" fill="#ffffff"/>\n'
        return (
            '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}" '
            f'font-family="DejaVu Sans, sans-serif">\n'
            f"<title>{escape(title)}</title>\n<defs>\n{outlines}</defs>\n{paper}"
            f'<g fill="none" stroke-linecap="round" stroke-linejoin="round">\n{body}</g>\n</svg>\n'
        )


def scene_svg(scene: Scene, style: Style) -> str:
    pen = SvgPen(scene.paper, scene.layers, style)
    return pen.wrap(pen.draw(scene.plain()), scene.title)
