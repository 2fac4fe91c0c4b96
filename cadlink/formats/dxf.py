"""Write a scene as DXF: true size in model space, with native entities that LibreCAD and AutoCAD can edit."""

import cmath
import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ezdxf._options import options
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.base import BaseLayout

from cadlink.drawing.layers import DASHES, LAYERS, MASK, STANDARD_LAYERS
from cadlink.drawing.scene import Scene
from cadlink.drawing.shapes import Arc, Dimension, Fill, Plain, Polyline, Shape, Symbol, Text
from cadlink.drawing.symbols import SYMBOLS
from cadlink.formats.dxf_setup import DIMENSION_STYLE, STYLE, WIDE_STYLE, add_text_styles, new_document
from cadlink.formats.dxf_text import mtext_markup, needs_mtext, text_markup

_ALIGNMENTS = {
    "left": (TextEntityAlignment.LEFT, 4),
    "centre": (TextEntityAlignment.CENTER, 5),
    "right": (TextEntityAlignment.RIGHT, 6),
}
# What the font iso3098 of LibreCAD lacks.
_BEYOND_ISO = re.compile(r"[^ -)+-\]_a-{}~°±×À-ſΑ-ω\ue000\ue001]")


@dataclass
class _Pen:
    """Draws paper shapes in a layout."""

    layout: BaseLayout
    place: Callable[[complex], complex]
    zoom: float

    @property
    def modern(self) -> bool:
        """R12 has no MTEXT, LWPOLYLINE or HATCH."""
        return self.layout.doc is not None and self.layout.doc.dxfversion > "AC1009"

    def xy(self, point: complex) -> tuple[float, float]:
        point = self.place(point)
        return float(point.real), float(point.imag)

    def draw(self, shape: Plain) -> None:
        layer = {"layer": shape.layer}
        if isinstance(shape, Polyline):
            if len(shape.points) == 2:
                self.layout.add_line(self.xy(shape.points[0]), self.xy(shape.points[1]), layer)
            elif not self.modern:
                self.layout.add_polyline2d(map(self.xy, shape.points), close=shape.closed, dxfattribs=layer)
            else:
                self.layout.add_lwpolyline(map(self.xy, shape.points), "xy", close=shape.closed, dxfattribs=layer)
        elif isinstance(shape, Arc):
            centre, radius = self.xy(shape.centre), shape.radius / self.zoom
            if shape.sweep >= math.tau:
                self.layout.add_circle(centre, radius, layer)
            else:
                start, end = (math.degrees(angle) % 360 for angle in (shape.start, shape.start + shape.sweep))
                self.layout.add_arc(centre, radius, start, end, dxfattribs=layer)
        elif isinstance(shape, Fill):
            self._fill(shape)
        else:
            self._text(shape)

    def _fill(self, fill: Fill) -> None:
        first = fill.rings[0]
        if not fill.spacing and len(fill.rings) == 1 and len(first) <= 4 and not any(sweep for _, sweep in first):
            # A SOLID takes its corners in a zigzag.
            corners = [first[index][0] for index in (0, 1, 3, 2) if index < len(first)]
            self.layout.add_solid(map(self.xy, corners), {"layer": fill.layer})
            return
        if not self.modern:
            # Solid discs are left as their outlines.
            from cadlink.formats.ink import hatch_lines

            for each in hatch_lines(fill) if fill.spacing else ():
                self.draw(each)
            return
        hatch = self.layout.add_hatch(256, {"layer": fill.layer})
        if fill.spacing:
            spacing = fill.spacing / self.zoom
            offset = (-spacing * math.sqrt(0.5), spacing * math.sqrt(0.5))
            hatch.set_pattern_fill("ANSI31", 256, style=0, definition=[[45.0, (0.0, 0.0), offset, []]])
            # AutoCAD draws the lines defined here. LibreCAD draws its own, one unit apart times this scale.
            hatch.dxf.pattern_scale = spacing
        for ring in fill.rings:
            hatch.paths.add_polyline_path([(*self.xy(corner), math.tan(sweep / 4)) for corner, sweep in ring])

    def _text(self, text: Text, stacked: bool = False) -> None:
        style = WIDE_STYLE if _BEYOND_ISO.search(text.text) else STYLE
        common = {"layer": text.layer, "style": style, "rotation": math.degrees(cmath.phase(text.direction))}
        alignment, attachment = _ALIGNMENTS[text.align]
        height = text.height / self.zoom
        if self.modern and (stacked or needs_mtext(text.text)):
            placing = {"insert": self.xy(text.at), "char_height": height, "attachment_point": attachment}
            self.layout.add_mtext(mtext_markup(text.text), common | placing)
        else:
            entity = self.layout.add_text(text_markup(text.text), height=height, dxfattribs=common)
            entity.set_placement(self.xy(text.at - 0.5j * text.height * text.direction), align=alignment)


def _dimension(document: Drawing, pen: _Pen, dimension: Dimension) -> None:
    """The entity, which CAD can measure and redraw, and the block that shows it until then."""
    block = document.blocks.new_anonymous_block("D")
    inside = _Pen(block, pen.place, pen.zoom)
    for part in dimension.parts:
        if isinstance(part, Text):
            inside._text(part, stacked=True)
        else:
            inside.draw(part)
    first, second, line, *corner = map(pen.xy, dimension.points)
    # R12 has no setting for decimals, so there the number is written out.
    shown = next((part.text for part in dimension.parts if isinstance(part, Text)), " ")
    attributes: dict[str, Any] = {
        "layer": dimension.layer,
        "dimstyle": DIMENSION_STYLE,
        "geometry": block.name,
        "text": mtext_markup(dimension.caption) if pen.modern else text_markup(shown),
        "text_midpoint": pen.xy(dimension.text_at),
    }
    has_block, text_placed = 32 * pen.modern, 128
    if dimension.kind == "length":
        way = dimension.points[1] - dimension.points[0]
        attributes |= {
            "dimtype": 1 | has_block | text_placed,
            "defpoint": line,
            "defpoint2": first,
            "defpoint3": second,
        }
        attributes |= {"angle": math.degrees(cmath.phase(way)), "actual_measurement": abs(way) / pen.zoom}
    else:
        # LibreCAD shows an angle between two lines, but not one between three points.
        attributes |= {"dimtype": 2 | has_block, "defpoint2": corner[0], "defpoint3": first}
        attributes |= {"defpoint4": corner[0], "defpoint": second, "defpoint5": line}
    pen.layout.new_entity("DIMENSION", attributes)


def add_layers(document: Drawing, names: Collection[str], zoom: float) -> None:
    """Define the layers that a document lacks. Those that it has keep their style."""
    for name, layer in LAYERS.items():
        if name not in names or name in document.layers:
            continue
        if layer.linetype not in document.linetypes:
            dashes = [dash / zoom for dash in DASHES[layer.linetype]]
            document.linetypes.add(layer.linetype, [sum(map(abs, dashes)), *dashes])
        entry = document.layers.add(name, color=layer.colour, linetype=layer.linetype)
        entry.dxf.lineweight = round(layer.weight * 100)
        if name == MASK:
            # Pure white is printed black, as colour 7 is.
            entry.rgb = (254, 254, 254)


def draw_scene(document: Drawing, layout: BaseLayout, scene: Scene, factor: float = 1, dash_scale: float = 1) -> None:
    """`factor` takes the mechanism's units to the document's, whose dashes are stretched by `dash_scale`."""
    zoom = scene.view.zoom / factor
    pen = _Pen(layout, lambda point: scene.view.to_model(point) * factor, zoom)
    add_layers(document, {MASK, *(shape.layer for shape in scene.shapes)}, zoom * dash_scale)
    for shape in scene.ordered():
        if isinstance(shape, Symbol):
            name = f"CADLINK-{shape.name}"
            if name not in document.blocks:
                own = _Pen(document.blocks.new(name), lambda point: point, 1)
                for part in SYMBOLS[shape.name]:
                    own.draw(part)
            sizing = {"xscale": 1 / zoom, "yscale": 1 / zoom, "zscale": 1 / zoom}
            rotation = math.degrees(cmath.phase(shape.direction))
            layout.add_blockref(name, pen.xy(shape.at), {"layer": shape.layer, "rotation": rotation, **sizing})
        elif isinstance(shape, Dimension):
            _dimension(document, pen, shape)
        else:
            pen.draw(shape)


def add_markup(document: Drawing, shapes: Sequence[Shape], zoom: float) -> None:
    """Draw over a user's model space, in place of any earlier marks, and touch nothing else."""
    model, layers = document.modelspace(), {name for name in LAYERS if name.startswith("CHECK-")}
    for entity in [each for each in model if each.dxf.is_supported("layer") and each.dxf.layer in layers]:
        model.delete_entity(entity)
    add_layers(document, layers, zoom)
    add_text_styles(document)
    pen = _Pen(model, lambda point: point / zoom, zoom)
    for shape in shapes:
        assert not isinstance(shape, Symbol | Dimension)
        pen.draw(shape)


def scene_document(scene: Scene, version: str) -> Drawing:
    document = new_document(scene, version)
    if scene.blank:
        from cadlink.formats.dxf_blanks import copy_blank

        copy_blank(document, scene)
    add_layers(document, STANDARD_LAYERS, scene.view.zoom)
    draw_scene(document, document.modelspace(), scene)
    return document


def save_document(document: Drawing, path: Path, binary: bool = False, fresh: bool = False) -> None:
    """With no clock and no random numbers in it, so that the same input gives the same bytes.

    A document that is not `fresh` is a user's, and keeps the note of what created it.
    """
    fixed, options.write_fixed_meta_data_for_testing = options.write_fixed_meta_data_for_testing, True
    try:
        if fresh:
            document.ezdxf_metadata()["CREATED_BY_EZDXF"] = "cadlink"
        # Left to itself, ezdxf lists these in the order of a set.
        for kind in sorted(document.entitydb.dxf_types_in_use()):
            document.classes.add_class(kind)
        document.saveas(path, fmt="bin" if binary else "asc")
    finally:
        options.write_fixed_meta_data_for_testing = fixed
