"""Shapes as DXF entities: native ones, that LibreCAD and AutoCAD can edit."""

import cmath
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, assert_never

from ezdxf.entities.dimension import Dimension as DimensionEntity
from ezdxf.enums import MTextEntityAlignment, TextEntityAlignment
from ezdxf.layouts.base import BaseLayout
from ezdxf.lldxf import const

from cadlink.drawing import lettering
from cadlink.drawing.shapes import CircleArc, Dimension, Fill, Polyline, Shape, Stamp, Symbol, Text
from cadlink.formats.dxf.document import DIMENSION_STYLE, PRIMED_STYLE, STYLE, SYMBOL_STYLE, WIDE_STYLE, is_modern
from cadlink.formats.dxf.text import can_stack, mtext_markup, stacked_markup, text_markup, text_pieces

_TEXT_ALIGNMENT = {
    "left": TextEntityAlignment.LEFT,
    "centre": TextEntityAlignment.CENTER,
    "right": TextEntityAlignment.RIGHT,
}
_MTEXT_ALIGNMENT = {
    "left": MTextEntityAlignment.MIDDLE_LEFT,
    "centre": MTextEntityAlignment.MIDDLE_CENTER,
    "right": MTextEntityAlignment.MIDDLE_RIGHT,
}

_BEYOND_ISO = re.compile(r"[^ -)+-\]_a-{}~°±×À-ſΑ-ω\ue000\ue001]")
"""What the font iso3098 of LibreCAD lacks."""


def _style_for(text: str) -> str:
    text = lettering.unmarked(text)
    if re.search("['²·]", text) and not re.search(r"[^ -~°²·\ue000\ue001]", text):
        return PRIMED_STYLE
    if re.search("[²·]", text) and not re.search(r"[^ -~°²·×Α-ω\ue000\ue001]", text):
        return SYMBOL_STYLE
    return WIDE_STYLE if _BEYOND_ISO.search(text) else STYLE


def symbol_block(name: str) -> str:
    return f"CADLINK-{name}"


def _degrees(direction: complex) -> float:
    return math.degrees(cmath.phase(direction))


def _without_codes(text: Text) -> list[Text]:
    """No escape works in every program, so text such as C:\\Parts is cut in two, and the pieces set end to end."""
    first, *rest = text_pieces(text.text)
    if not rest:
        return [text]
    whole = lettering.width(lettering.unmarked(text.text), text.height)
    along = lettering.width(first, text.height) - whole * {"left": 0, "centre": 0.5, "right": 1}[text.align]
    # The first ends where the second starts, however wide the font is.
    pieces = [replace(text, text=first, at=text.at + along * text.direction, align="right")]
    for piece in rest:
        pieces.append(replace(text, text=piece, at=text.at + along * text.direction, align="left"))
        along += lettering.width(piece, text.height)
    return pieces


@dataclass(frozen=True)
class DxfPen:
    place: Callable[[complex], complex]
    """From the paper to the drawing's coordinates."""
    zoom: float
    """The mm on paper for one of the drawing's units."""
    part_blocks: Mapping[str, str] = field(default_factory=dict)

    def draw(self, layout: BaseLayout, shape: Shape) -> None:
        match shape:
            case Polyline():
                self._lines(layout, shape)
            case CircleArc():
                self._arc(layout, shape)
            case Fill():
                self._fill(layout, shape)
            case Text():
                for piece in _without_codes(shape):
                    self._text(layout, piece, can_stack(piece.text, piece.height))
            case Symbol():
                self._symbol(layout, shape)
            case Stamp():
                attributes = {"layer": shape.layer, "rotation": _degrees(shape.factor)}
                insert = layout.add_blockref(self.part_blocks[shape.part.name], self._xy(shape.at), attributes)
                insert.set_scale(round(self._size(abs(shape.factor)), 12))
            case Dimension():
                self._dimension(layout, shape)
            case _:
                assert_never(shape)

    def _xy(self, point: complex) -> tuple[float, float]:
        place = complex(self.place(point))
        return place.real, place.imag

    def _size(self, on_paper: float) -> float:
        return float(on_paper / self.zoom)

    def _lines(self, layout: BaseLayout, shape: Polyline) -> None:
        corners, on_layer = [self._xy(point) for point in shape.points], {"layer": shape.layer}
        if shape.sweeps:
            bulged = [(*corner, math.tan(sweep / 4)) for corner, sweep in zip(corners, shape.sweeps, strict=True)]
            add = layout.add_lwpolyline if is_modern(layout.doc) else layout.add_polyline2d
            add(bulged, "xyb", close=shape.closed, dxfattribs=on_layer)
            return
        if len(corners) > 2 and is_modern(layout.doc):
            layout.add_lwpolyline(corners, "xy", close=shape.closed, dxfattribs=on_layer)
            return
        if shape.closed and len(corners) > 2:
            corners.append(corners[0])
        for start, end in pairwise(corners):
            layout.add_line(start, end, on_layer)

    def _arc(self, layout: BaseLayout, arc: CircleArc) -> None:
        centre, radius, on_layer = self._xy(arc.centre), self._size(arc.radius), {"layer": arc.layer}
        if arc.sweep >= math.tau:
            layout.add_circle(centre, radius, on_layer)
        else:
            start, end = math.degrees(arc.start) % 360, math.degrees(arc.start + arc.sweep) % 360
            layout.add_arc(centre, radius, start, end, dxfattribs=on_layer)

    def _fill(self, layout: BaseLayout, fill: Fill) -> None:
        first = fill.rings[0]
        is_straight = not any(sweep for _, sweep in first)
        if not fill.spacing and len(fill.rings) == 1 and len(first) <= 4 and is_straight:
            # A SOLID takes its corners in a zigzag.
            layout.add_solid([self._xy(first[index][0]) for index in (0, 1, -1, 2)], {"layer": fill.layer})
        elif is_modern(layout.doc):
            self._hatch(layout, fill)
        elif fill.spacing:
            from cadlink.formats.pictures.strokes import hatch_lines

            for line in hatch_lines(fill):
                self._lines(layout, line)

    def _hatch(self, layout: BaseLayout, fill: Fill) -> None:
        hatch = layout.add_hatch(const.BYLAYER, {"layer": fill.layer, "hatch_style": const.HATCH_STYLE_NESTED})
        for index, ring in enumerate(fill.rings):
            corners = [(*self._xy(corner), math.tan(sweep / 4)) for corner, sweep in ring]
            flags = const.BOUNDARY_PATH_DEFAULT if index else const.BOUNDARY_PATH_EXTERNAL
            hatch.paths.add_polyline_path(corners, flags=flags)
        if fill.spacing:
            # AutoCAD draws the lines defined here. LibreCAD draws its own, one unit apart times the scale.
            lines = [[45.0, (0, 0), (-math.sqrt(0.5), math.sqrt(0.5)), []]]
            spacing, style = self._size(fill.spacing), const.HATCH_STYLE_NESTED
            hatch.set_pattern_fill("ANSI31", const.BYLAYER, scale=spacing, style=style, definition=lines)

    def _text(self, layout: BaseLayout, text: Text, as_mtext: bool) -> None:
        common = {"layer": text.layer, "style": _style_for(text.text), "rotation": _degrees(text.direction)}
        if as_mtext and is_modern(layout.doc):
            markup = stacked_markup if lettering.is_stacked(text.text, text.height) else mtext_markup
            height = self._size(lettering.greatest_height(text.text, text.height))
            mtext = layout.add_mtext(markup(text.text), common | {"char_height": height})
            mtext.set_location(self._xy(text.at), attachment_point=_MTEXT_ALIGNMENT[text.align])
        else:
            baseline = self._xy(text.at - 0.5j * text.height * text.direction)
            entity = layout.add_text(text_markup(text.text), height=self._size(text.height), dxfattribs=common)
            entity.set_placement(baseline, align=_TEXT_ALIGNMENT[text.align])

    def _symbol(self, layout: BaseLayout, symbol: Symbol) -> None:
        attributes = {"layer": symbol.layer, "rotation": _degrees(symbol.direction)}
        layout.add_blockref(symbol_block(symbol.name), self._xy(symbol.at), attributes).set_scale(self._size(1))

    def _length_points(self, dimension: Dimension) -> dict[str, Any]:
        first, second, on_line = dimension.points
        return {
            "dimtype": const.DIM_ALIGNED | const.DIM_USER_LOCATION_OVERRIDE,
            "defpoint": self._xy(on_line),
            "defpoint2": self._xy(first),
            "defpoint3": self._xy(second),
            "angle": _degrees(second - first),
            "actual_measurement": self._size(abs(second - first)),
        }

    def _angle_points(self, dimension: Dimension) -> dict[str, Any]:
        """LibreCAD shows an angle between two lines, but not one between three points."""
        first, second, on_arc, corner = map(self._xy, dimension.points)
        return {
            "dimtype": const.DIM_ANGULAR,
            "defpoint": second,
            "defpoint2": corner,
            "defpoint3": first,
            "defpoint4": corner,
            "defpoint5": on_arc,
        }

    def _dimension(self, layout: BaseLayout, dimension: Dimension) -> None:
        """The entity, which CAD can measure and redraw, and the block that shows it until then."""
        assert layout.doc is not None
        block, modern = layout.doc.blocks.new_anonymous_block("D"), is_modern(layout.doc)
        shown = " "
        for part in dimension.parts:
            if isinstance(part, Text):
                shown = part.text
                self._text(block, part, as_mtext=True)
            else:
                self.draw(block, part)

        is_length = dimension.kind == "length"
        attributes = self._length_points(dimension) if is_length else self._angle_points(dimension)
        attributes |= {"layer": dimension.layer, "dimstyle": DIMENSION_STYLE, "geometry": block.name}
        attributes |= {"text_midpoint": self._xy(dimension.text_at), "attachment_point": const.MTEXT_MIDDLE_CENTER}
        # R12 has no setting for decimals, and LibreCAD reads no one dimension's own factor. There the number is text.
        is_scaled = is_length and dimension.factor != 1
        if modern:
            attributes["dimtype"] |= const.DIM_BLOCK_EXCLUSIVE
            attributes["text"] = mtext_markup(shown if is_scaled else dimension.caption)
        else:
            attributes["text"] = text_markup(shown)
        entity = layout.new_entity("DIMENSION", attributes)
        if is_scaled:
            assert isinstance(entity, DimensionEntity)
            override = entity.override()
            override["dimlfac"] = dimension.factor
            override.commit()
