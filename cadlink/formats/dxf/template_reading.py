"""Read a sheet template from DXF."""

import cmath
import math
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from ezdxf.colors import aci2rgb
from ezdxf.document import Drawing
from ezdxf.entities.text import Text as TextEntity
from ezdxf.enums import TextEntityAlignment
from ezdxf.lldxf import const
from ezdxf.path import make_path
from ezdxf.tools.text import plain_mtext

from cadlink.drawing.layers import DASHES, LAYERS, Layer
from cadlink.drawing.shapes import Polyline, Text
from cadlink.drawing.sheet.paper import PAPERS
from cadlink.drawing.sheet.template import PLACEHOLDER, SheetTemplate, free_area
from cadlink.errors import InputError, suggest
from cadlink.formats.dxf.flattening import flatten
from cadlink.formats.dxf.reading import open_drawing
from cadlink.formats.dxf.text import decoded
from cadlink.formats.files.sources import sheet_paths
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import Array

AREA_LAYER = "CADLINK-AREA"

_LINE_WORK = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID"}
_COPIED = _LINE_WORK | {"TEXT", "MTEXT", "HATCH", "POINT"}
_ALIGNMENTS: tuple[Literal["left", "centre", "right"], ...] = ("left", "centre", "right")

_LINE_SPACING = 5 / 3
"""Of MTEXT, in heights."""

_NARROWEST_FRAME, _LONGEST_DIAGONAL, _LEAST_ROOM, _OVERHANG = 100, 1500, 70, 0.5
"""In mm."""

_CHORD_ERROR = 0.01


class Copied(NamedTuple):
    entity: Any
    lines: list[Text]
    """If it is text, its lines as they lie on the paper."""


@dataclass(frozen=True)
class TemplateSource:
    document: Drawing
    entities: list[Copied]
    unit: float
    """The mm in one of the template's units."""
    shift: complex
    """In mm: where its origin lies on the paper."""
    path: Path


def source_of(template: SheetTemplate) -> TemplateSource:
    assert isinstance(template.source, TemplateSource)
    return template.source


def _attribute_as_text(attribute: Any) -> Any:
    """LibreCAD does not show attributes. Its tag is a placeholder, with its value for a default."""
    words = attribute.dxf.text
    tagged = f"{{{attribute.dxf.tag}|{words}}}"
    if PLACEHOLDER.fullmatch(tagged) and not PLACEHOLDER.search(words):
        words = tagged
    shared = {k: v for k, v in attribute.dxfattribs({"handle", "owner"}).items() if TextEntity.DXFATTRIBS.get(k)}
    return TextEntity.new(dxfattribs=shared | {"text": words}, doc=attribute.doc)


def _exploded(entities: Iterable[Any], zero_layer: str = "0") -> Iterator[Any]:
    """Copies, with blocks taken apart. What a block has on layer 0 takes the layer of its insert."""
    for entity in entities:
        kind = entity.dxftype()
        if kind in ("ATTDEF", "ATTRIB") and not entity.is_invisible:
            yield _attribute_as_text(entity)
        elif kind in (*_COPIED, "INSERT"):
            layer = zero_layer if entity.dxf.layer == "0" else entity.dxf.layer
            if kind == "INSERT":
                yield from _exploded([*entity.virtual_entities(), *entity.attribs], layer)
            else:
                copy = entity.copy()
                copy.dxf.layer = layer
                yield copy


def mtext_words(mtext: Any) -> str:
    """Braces group formatting in MTEXT, but a script may have written a placeholder's unescaped."""
    text = decoded(mtext.text)
    if "\\" not in text:
        return text
    return str(plain_mtext(re.sub(r"(?<!\\)\{([A-Z][A-Z\d_]*)\}", r"\\{\1\\}", text)))


def _text_lines(entity: Any) -> list[Text]:
    """In the template's own coordinates. `drop` is how many heights the first line's middle lies below the anchor."""
    dxf = entity.dxf
    if entity.dxftype() == "TEXT":
        height, lines, turn = dxf.height, [decoded(entity.plain_text())], dxf.rotation
        anchor, across = entity.get_placement()[1], {const.CENTER: 1, const.RIGHT: 2}
        is_middle = entity.get_align_enum() == TextEntityAlignment.MIDDLE
        column = 1 if is_middle else across.get(dxf.halign, 0)
        drop = 0.0 if is_middle else {const.MIDDLE: 0, const.TOP: 0.5}.get(dxf.valign, -0.5)
    elif entity.dxftype() == "MTEXT":
        height, lines, turn = dxf.char_height, mtext_words(entity).split("\n"), entity.get_rotation()
        anchor, (row, column) = dxf.insert, divmod(dxf.attachment_point - 1, 3)
        drop = 0.5 - row / 2 * (1 + _LINE_SPACING * (len(lines) - 1))
    else:
        return []
    direction, found = cmath.rect(1, math.radians(turn)), []
    for number, words in enumerate(lines):
        middle = complex(anchor[0], anchor[1]) - 1j * direction * height * (drop + _LINE_SPACING * number)
        found.append(Text(dxf.layer, words, middle, height, _ALIGNMENTS[column], direction))
    return found


def _layers(document: Drawing) -> dict[str, Layer]:
    layers = {}
    for entry in document.layers:
        name, colour, weight = entry.dxf.name, abs(entry.color), entry.dxf.lineweight
        # Colour 7 is black on paper.
        rgb = entry.rgb or (aci2rgb(colour) if colour != 7 and 0 < colour < 256 else (0, 0, 0))
        linetype = entry.dxf.linetype.upper()
        if linetype not in (*DASHES, "CONTINUOUS"):
            linetype = "CENTER2" if "CENT" in linetype else "DASHED2"
        layer = Layer(colour, weight / 100 if weight > 0 else 0.25, linetype, "#{:02x}{:02x}{:02x}".format(*rgb))
        layers[name.upper() if name.upper() in LAYERS else name] = layer
    return layers


def _find(name: str | os.PathLike[str]) -> Path:
    path, shipped = Path(name), sheet_paths()
    if path.exists() or path.suffix:
        return path
    if path.name.casefold() not in shipped:
        raise InputError(f'"{name}" is neither a file nor a sheet template. {suggest(path.name, shipped)}')
    return shipped[path.name.casefold()]


def _unit(extent: Bounds, stated: float | None, path: Path) -> float:
    """A template's own word on its units is often a program's default, so its size has the last word."""
    narrowest = min(extent.size.real, extent.size.imag)
    for unit in filter(None, (stated, 1.0, 25.4)):
        if narrowest * unit > _NARROWEST_FRAME and abs(extent.size) * unit < _LONGEST_DIAGONAL:
            return unit
    raise InputError(f"{path}: has no frame of a paper's size. Draw a sheet template at full size, in mm or inches.")


def _paper(extent: Bounds) -> tuple[str, complex, complex]:
    """Its name and size, and the shift that puts the frame on it: none, if it was drawn in place."""
    fitting = []
    for name, landscape in sorted(PAPERS.items(), key=lambda each: abs(each[1])):
        for size in (landscape, complex(landscape.imag, landscape.real)):
            if size.real + _OVERHANG > extent.size.real and size.imag + _OVERHANG > extent.size.imag:
                fitting.append((name, size))
    corners = np.array([extent.low, extent.high])
    in_place = [(name, size) for name, size in fitting[:3] if Bounds(0j, size).inset(-_OVERHANG).holds(corners).all()]
    if in_place:
        name, size = min(in_place, key=lambda each: abs(each[1] / 2 - extent.middle))
        return name, size, 0j
    name, size = fitting[0] if fitting else ("custom", extent.size)
    return name, size, size / 2 - extent.middle


def _traced(entity: Any) -> Array:
    return np.array([complex(vertex.x, vertex.y) for vertex in make_path(entity).flattening(_CHORD_ERROR)])


def read_template(name: str | os.PathLike[str]) -> SheetTemplate:
    """A template is drawn at the size of its paper, in model space or else on a layout."""
    path = _find(name)
    drawing = open_drawing(path)
    document = drawing.document
    # For its refusal of damaged entities, and of blocks that never end.
    flatten(document, path)
    entities = list(_exploded(document.modelspace())) or [e for layout in document.layouts for e in _exploded(layout)]
    lines = [(each.dxf.layer, _traced(each)) for each in entities if each.dxftype() in _LINE_WORK]
    lines = [(layer, points) for layer, points in lines if len(points) > 1]

    drawn = Bounds.around([point for _, points in lines for point in points.tolist()])
    unit = _unit(drawn, drawing.millimetres, path)
    paper_name, paper, shift = _paper(Bounds(drawn.low * unit, drawn.high * unit))
    polylines = [Polyline(layer, tuple((points * unit + shift).tolist())) for layer, points in lines]
    copied = []
    for entity in (each for each in entities if each.dxf.layer.upper() != AREA_LAYER):
        texts = [replace(each, at=each.at * unit + shift, height=each.height * unit) for each in _text_lines(entity)]
        copied.append(Copied(entity, texts))

    shapes: list[Polyline | Text] = [each for each in polylines if each.layer.upper() != AREA_LAYER]
    shapes += [text for each in copied for text in each.lines]
    if marked := [point for each in polylines if each.layer.upper() == AREA_LAYER for point in each.points]:
        area = Bounds.around(marked)
    else:
        area = free_area(shapes, Bounds(drawn.low * unit + shift, drawn.high * unit + shift))
    if min(area.size.real, area.size.imag) < _LEAST_ROOM:
        raise InputError(
            f"{path}: leaves too little room. Mark the free area with a rectangle on the layer {AREA_LAYER}."
        )
    layers = {shape.layer: Layer(7, 0.25) for shape in shapes if shape.layer not in LAYERS} | _layers(document)
    source = TemplateSource(document, copied, unit, shift, path)
    return SheetTemplate(paper_name, paper, area, tuple(shapes), layers, source)
