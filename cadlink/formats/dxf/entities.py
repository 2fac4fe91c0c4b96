"""Shapes as the tags of DXF entities: native ones, that LibreCAD and AutoCAD can edit.

The tags are written here because a batch would spend most of its time in building ezdxf's objects.
"""

import cmath
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from cadlink.drawing.shapes import CircleArc, Dimension, Fill, Plain, Polyline, Symbol, Text
from cadlink.formats.dxf.document import DIMENSION_STYLE, STYLE, WIDE_STYLE
from cadlink.formats.dxf.text import mtext_markup, needs_mtext, text_markup

_ACROSS = {"left": 0, "centre": 1, "right": 2}
# What the font iso3098 of LibreCAD lacks.
_BEYOND_ISO = re.compile(r"[^ -)+-\]_a-{}~°±×À-ſΑ-ω\ue000\ue001]")


class Entity(NamedTuple):
    kind: str
    layer: str
    tags: str
    """Those after the common ones."""

    def text(self, identity: str = "") -> str:
        """`identity` is the tags of its handle and its owner's."""
        return f"  0\n{self.kind}\n{identity}100\nAcDbEntity\n  8\n{self.layer}\n{self.tags}"


def symbol_block(name: str) -> str:
    return f"CADLINK-{name}"


def _degrees(direction: complex) -> float:
    return math.degrees(cmath.phase(direction))


@dataclass(frozen=True)
class DxfPen:
    place: Callable[[complex], complex]
    zoom: float
    modern: bool = True
    """False for R12, which has no MTEXT, LWPOLYLINE or HATCH."""

    def _xy(self, code: int, point: complex) -> str:
        point = complex(self.place(point))
        return f" {code}\n{point.real!r}\n {code + 10}\n{point.imag!r}\n"

    def _xyz(self, code: int, point: complex) -> str:
        return f"{self._xy(code, point)} {code + 20}\n0.0\n"

    def _size(self, code: int, size: float) -> str:
        return f" {code}\n{float(size / self.zoom)!r}\n"

    def plain(self, shape: Plain, stacked: bool = False) -> Iterator[Entity]:
        if isinstance(shape, Polyline):
            yield from self._lines(shape)
        elif isinstance(shape, CircleArc):
            circle = f"100\nAcDbCircle\n{self._xyz(10, shape.centre)}{self._size(40, shape.radius)}"
            if shape.sweep >= math.tau:
                yield Entity("CIRCLE", shape.layer, circle)
            else:
                start, end = (math.degrees(angle) % 360 for angle in (shape.start, shape.start + shape.sweep))
                yield Entity("ARC", shape.layer, f"{circle}100\nAcDbArc\n 50\n{start!r}\n 51\n{end!r}\n")
        elif isinstance(shape, Fill):
            yield from self._fill(shape)
        else:
            yield self._text(shape, stacked)

    def _lines(self, shape: Polyline) -> Iterator[Entity]:
        points = shape.points
        if len(points) > 2 and self.modern:
            corners = "".join(self._xy(10, point) for point in points)
            yield Entity(
                "LWPOLYLINE", shape.layer, f"100\nAcDbPolyline\n 90\n{len(points)}\n 70\n{int(shape.closed)}\n{corners}"
            )
            return
        for start, end in zip(points, points[1:] + points[:1] * (shape.closed and len(points) > 2), strict=False):
            yield Entity("LINE", shape.layer, f"100\nAcDbLine\n{self._xyz(10, start)}{self._xyz(11, end)}")

    def _fill(self, fill: Fill) -> Iterator[Entity]:
        first = fill.rings[0]
        if not fill.spacing and len(fill.rings) == 1 and len(first) <= 4 and not any(sweep for _, sweep in first):
            # A SOLID takes its corners in a zigzag.
            corners = (self._xyz(10 + code, first[index][0]) for code, index in enumerate((0, 1, -1, 2)))
            yield Entity("SOLID", fill.layer, f"100\nAcDbTrace\n{''.join(corners)}")
        elif self.modern:
            yield Entity("HATCH", fill.layer, self._hatch(fill))
        elif fill.spacing:
            from cadlink.formats.pictures.strokes import hatch_lines

            yield from (entity for each in hatch_lines(fill) for entity in self._lines(each))

    def _hatch(self, fill: Fill) -> str:
        tags = "100\nAcDbHatch\n 10\n0.0\n 20\n0.0\n 30\n0.0\n210\n0.0\n220\n0.0\n230\n1.0\n"
        tags += f"  2\n{'ANSI31' if fill.spacing else 'SOLID'}\n 70\n{int(not fill.spacing)}\n"
        tags += f" 71\n0\n 91\n{len(fill.rings)}\n"
        for index, ring in enumerate(fill.rings):
            corners = "".join(f"{self._xy(10, corner)} 42\n{math.tan(sweep / 4)!r}\n" for corner, sweep in ring)
            tags += f" 92\n{2 if index else 3}\n 72\n1\n 73\n1\n 93\n{len(ring)}\n{corners} 97\n0\n"
        tags += " 75\n0\n 76\n1\n"
        if fill.spacing:
            # AutoCAD draws the lines defined here. LibreCAD draws its own, one unit apart times the scale.
            offset = self._size(45, -fill.spacing * math.sqrt(0.5)) + self._size(46, fill.spacing * math.sqrt(0.5))
            tags += f" 52\n0.0\n{self._size(41, fill.spacing)} 77\n0\n"
            tags += f" 78\n1\n 53\n45.0\n 43\n0.0\n 44\n0.0\n{offset} 79\n0\n"
        return tags + " 98\n0\n"

    def _text(self, text: Text, stacked: bool) -> Entity:
        style, across = WIDE_STYLE if _BEYOND_ISO.search(text.text) else STYLE, _ACROSS[text.align]
        height, angle = self._size(40, text.height), f" 50\n{_degrees(text.direction)!r}\n"
        if self.modern and (stacked or needs_mtext(text.text)):
            # A tag holds 250 characters, and an escape must not be cut in two.
            *more, last = re.findall(r"(?:\\.|\^ |.){1,100}", mtext_markup(text.text)) or [""]
            words = "".join(f"  3\n{piece}\n" for piece in more) + f"  1\n{last}\n"
            return Entity(
                "MTEXT",
                text.layer,
                f"100\nAcDbMText\n{self._xyz(10, text.at)}{height} 71\n{4 + across}\n{words}  7\n{style}\n{angle}",
            )
        base = text.at - 0.5j * text.height * text.direction
        words = f"  1\n{text_markup(text.text)}\n{angle}  7\n{style}\n 72\n{across}\n"
        return Entity(
            "TEXT",
            text.layer,
            f"100\nAcDbText\n{self._xyz(10, base)}{height}{words}{self._xyz(11, base)}100\nAcDbText\n",
        )

    def symbol(self, symbol: Symbol) -> Entity:
        scales = "".join(self._size(code, 1) for code in (41, 42, 43))
        place = f"{self._xyz(10, symbol.at)}{scales} 50\n{_degrees(symbol.direction)!r}\n"
        return Entity("INSERT", symbol.layer, f"100\nAcDbBlockReference\n  2\n{symbol_block(symbol.name)}\n{place}")

    def dimension(self, dimension: Dimension, block: str) -> tuple[Entity, list[Entity]]:
        """The entity, which CAD can measure and redraw, and what its block shows until then."""
        first, second, line, *corner = dimension.points
        # R12 has no setting for decimals, so there the number is written out.
        shown = next((part.text for part in dimension.parts if isinstance(part, Text)), " ")
        caption = mtext_markup(dimension.caption) if self.modern else text_markup(shown)
        has_block, text_placed = 32 * self.modern, 128
        if dimension.kind == "length":
            flags, main, measured = 1 | has_block | text_placed, line, self._size(42, abs(second - first))
            own = f"100\nAcDbAlignedDimension\n{self._xyz(13, first)}{self._xyz(14, second)}"
            own += f" 50\n{_degrees(second - first)!r}\n"
        else:
            # LibreCAD shows an angle between two lines, but not one between three points.
            flags, main, measured = 2 | has_block, second, ""
            own = "100\nAcDb2LineAngularDimension\n" + "".join(
                map(self._xyz, (13, 14, 15, 16), (corner[0], first, corner[0], line))
            )
        common = f"100\nAcDbDimension\n  2\n{block}\n  3\n{DIMENSION_STYLE}\n"
        common += f"{self._xyz(10, main)}{self._xyz(11, dimension.text_at)}"
        entity = Entity("DIMENSION", dimension.layer, f"{common} 70\n{flags}\n 71\n5\n{measured}  1\n{caption}\n{own}")
        return entity, [each for part in dimension.parts for each in self.plain(part, stacked=True)]
