"""Read a sheet template from DXF, and copy it into a sheet."""

import cmath
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from ezdxf.addons.importer import Importer
from ezdxf.colors import aci2rgb
from ezdxf.document import Drawing
from ezdxf.entities.text import Text as TextEntity
from ezdxf.lldxf.types import DXFTag
from ezdxf.math import Matrix44
from ezdxf.path import make_path

from cadlink.drawing.layers import DASHES, LAYERS, Layer
from cadlink.drawing.shapes import Polyline, Text
from cadlink.drawing.sheet.paper import PAPERS
from cadlink.drawing.sheet.scene import Scene
from cadlink.drawing.sheet.template import PLACEHOLDER, SheetTemplate, fill_in
from cadlink.errors import InputError, suggest
from cadlink.formats.dxf.flattening import flatten
from cadlink.formats.dxf.reading import open_drawing
from cadlink.formats.dxf.text import mtext_markup, text_markup
from cadlink.formats.files.sources import sheet_paths
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.regions import curve, polygon

AREA_LAYER = "CADLINK-AREA"
_LINE_WORK = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID"}
_COPIED = _LINE_WORK | {"TEXT", "MTEXT", "HATCH", "POINT"}
_CELL = 2.0


@dataclass(frozen=True)
class _Source:
    document: Drawing
    entities: list[Any]
    unit: float
    """The mm in one of the template's units."""
    shift: complex
    """In mm: where its origin lies on the paper."""
    path: Path


def _as_text(attribute: Any, words: str) -> Any:
    """LibreCAD does not show attributes."""
    attributes = {k: v for k, v in attribute.dxfattribs({"handle", "owner"}).items() if TextEntity.DXFATTRIBS.get(k)}
    return TextEntity.new(dxfattribs=attributes | {"text": words}, doc=attribute.doc)


def _exploded(entities: Iterable[Any], layer: str = "0") -> Iterator[Any]:
    for entity in entities:
        kind = entity.dxftype()
        own = layer if kind in (*_COPIED, "INSERT") and entity.dxf.layer == "0" else None
        if kind == "INSERT":
            yield from _exploded([*entity.virtual_entities(), *entity.attribs], own or entity.dxf.layer)
        elif kind in ("ATTDEF", "ATTRIB") and not entity.is_invisible:
            words = entity.dxf.text
            tagged = f"{{{entity.dxf.tag}|{words}}}"
            yield _as_text(entity, tagged if PLACEHOLDER.fullmatch(tagged) and not PLACEHOLDER.search(words) else words)
        elif kind in _COPIED:
            copy = entity.copy()
            copy.dxf.layer = own or entity.dxf.layer
            yield copy


def _texts(entity: Any, unit: float) -> Iterator[Text]:
    dxf = entity.dxf
    if entity.dxftype() == "TEXT":
        height, lines, direction = dxf.height, [entity.plain_text()], cmath.rect(1, math.radians(dxf.rotation))
        across = {1: 1, 2: 2, 4: 1}.get(dxf.halign, 0)
        at, drop = entity.get_placement()[1], 0 if dxf.halign == 4 else {2: 0, 3: 0.5}.get(dxf.valign, -0.5)
    else:
        height, lines, direction = (
            dxf.char_height,
            _words(entity).split("\n"),
            cmath.rect(1, math.radians(entity.get_rotation())),
        )
        down, across = divmod(dxf.attachment_point - 1, 3)
        at, drop = dxf.insert, 0.5 - down / 2 * (1 + 5 / 3 * (len(lines) - 1))
    for number, words in enumerate(lines):
        middle = complex(at[0], at[1]) - 1j * direction * height * (drop + 5 / 3 * number)
        yield Text(dxf.layer, words, middle * unit, height * unit, ("left", "centre", "right")[across], direction)


def _words(mtext: Any) -> str:
    """Braces group formatting in MTEXT, but a script may have written a placeholder's unescaped."""
    return str(mtext.text if "\\" not in mtext.text else mtext.plain_text())


def _free_area(shapes: list[Polyline | Text], extent: Bounds) -> Bounds:
    """The largest empty rectangle, found on a coarse grid."""
    taken = [curve(shape.trace()) if isinstance(shape, Polyline) else polygon(shape.corners()) for shape in shapes]
    x, y = (
        np.arange(low, high, _CELL)
        for low, high in ((extent.low.real, extent.high.real), (extent.low.imag, extent.high.imag))
    )
    cells = shapely.box(x, y[:, None], x + _CELL, y[:, None] + _CELL)
    free = np.ones(cells.size, bool)
    free[shapely.STRtree(cells.ravel()).query(taken, "intersects")[1]] = False
    best, heights = (0, 0, 0, 0, 0), np.zeros(len(x), int)
    for row, line in enumerate(free.reshape(cells.shape), 1):
        heights = (heights + 1) * line
        stack: list[tuple[int, int]] = []
        for column, height in enumerate([*heights.tolist(), 0]):
            start = column
            while stack and stack[-1][1] >= height:
                start, tall = stack.pop()
                best = max(best, (tall * (column - start), start, row - tall, column, row))
            stack.append((start, height))
    return Bounds(extent.low + _CELL * complex(*best[1:3]), extent.low + _CELL * complex(*best[3:]))


def _layers(document: Drawing) -> dict[str, Layer]:
    layers = {}
    for entry in document.layers:
        name, colour, weight = entry.dxf.name, abs(entry.color), entry.dxf.lineweight
        name = name.upper() if name.upper() in LAYERS else name
        rgb = entry.rgb or (aci2rgb(colour) if colour != 7 and 0 < colour < 256 else (0, 0, 0))
        linetype = entry.dxf.linetype.upper()
        linetype = linetype if linetype in (*DASHES, "CONTINUOUS") else "CENTER2" if "CENT" in linetype else "DASHED2"
        layers[name] = Layer(colour, weight / 100 if weight > 0 else 0.25, linetype, "#{:02x}{:02x}{:02x}".format(*rgb))
    return layers


def read_template(name: str | os.PathLike[str]) -> SheetTemplate:
    """A template is drawn at the size of its paper, in model space or else on a layout."""
    path, shipped = Path(name), sheet_paths()
    if not path.exists() and not path.suffix:
        if path.name.casefold() not in shipped:
            raise InputError(f'"{name}" is neither a file nor a sheet template. {suggest(path.name, shipped)}')
        path = shipped[path.name.casefold()]
    drawing = open_drawing(path)
    document = drawing.document
    flatten(document, path)
    entities = list(_exploded(document.modelspace())) or [e for layout in document.layouts for e in _exploded(layout)]
    lines = [
        (e.dxf.layer, np.array([complex(v.x, v.y) for v in make_path(e).flattening(0.01)]))
        for e in entities
        if e.dxftype() in _LINE_WORK
    ]
    lines = [(layer, points) for layer, points in lines if len(points) > 1]
    extent = Bounds.around([z for _, points in lines for z in points.tolist()])
    # A template's own word on its units is often a program's default, so its size has the last word.
    units = (
        each
        for each in (drawing.millimetres, 1.0, 25.4)
        if each and min(extent.size.real, extent.size.imag) * each > 100 and abs(extent.size) * each < 1500
    )
    if (unit := next(units, None)) is None:
        raise InputError(
            f"{path}: has no frame of a paper's size. Draw a sheet template at full size, in mm or inches."
        )
    extent = Bounds(extent.low * unit, extent.high * unit)
    papers = [
        (n, p)
        for n, size in sorted(PAPERS.items(), key=lambda each: abs(each[1]))
        for p in (size, complex(size.imag, size.real))
    ]
    fitting = [(n, p) for n, p in papers if p.real + 0.5 > extent.size.real and p.imag + 0.5 > extent.size.imag]
    in_place = [
        (n, p) for n, p in fitting[:3] if Bounds(0j, p).inset(-0.5).holds(np.array([extent.low, extent.high])).all()
    ]
    in_place.sort(key=lambda each: abs(each[1] - extent.low - extent.high))
    paper_name, paper = (in_place or fitting or [("custom", extent.size)])[0]
    shift = 0j if in_place else paper / 2 - extent.middle
    shapes: list[Polyline | Text] = [
        Polyline(layer, tuple((points * unit + shift).tolist())) for layer, points in lines
    ]
    texts = (text for e in entities if e.dxftype() in ("TEXT", "MTEXT") for text in _texts(e, unit))
    shapes += [Text(t.layer, t.text, t.at + shift, t.height, t.align, t.direction) for t in texts]
    marked = [z for s in shapes if s.layer.upper() == AREA_LAYER and isinstance(s, Polyline) for z in s.points]
    shapes = [shape for shape in shapes if shape.layer.upper() != AREA_LAYER]
    area = Bounds.around(marked) if marked else _free_area(shapes, Bounds(extent.low + shift, extent.high + shift))
    if min(area.size.real, area.size.imag) < 70:
        raise InputError(
            f"{path}: leaves too little room. Mark the free area with a rectangle on the layer {AREA_LAYER}."
        )
    layers = {shape.layer: Layer(7, 0.25) for shape in shapes if shape.layer not in LAYERS} | _layers(document)
    kept = [entity for entity in entities if entity.dxf.layer.upper() != AREA_LAYER]
    return SheetTemplate(paper_name, paper, area, tuple(shapes), layers, _Source(document, kept, unit, shift, path))


def template_path(template: SheetTemplate) -> Path:
    assert isinstance(template.source, _Source)
    return template.source.path


def _filled(entity: Any, fields: Mapping[str, str]) -> Any:
    if entity.dxftype() == "TEXT":
        entity.dxf.text = fill_in(entity.dxf.text, {name: text_markup(value) for name, value in fields.items()})
    elif entity.dxftype() == "MTEXT" and PLACEHOLDER.search(_words(entity)):
        entity.text = "\\P".join(mtext_markup(line) for line in fill_in(_words(entity), fields).split("\n"))
    return entity


def copy_template(document: Drawing, scene: Scene) -> None:
    """Its layers go in first, so that any of them that cadlink uses keeps the user's style."""
    assert scene.template is not None
    source, view = scene.template.source, scene.view
    assert isinstance(source, _Source)
    scale, origin = source.unit / view.zoom, view.to_model(source.shift)
    own = {entry.dxf.name for entry in document.linetypes}
    importer = Importer(source.document, document)
    importer.import_tables(["linetypes", "layers", "styles"])
    matrix = Matrix44.scale(scale) @ Matrix44.translate(origin.real, origin.imag, 0)
    importer.import_entities(_filled(entity.copy().transform(matrix), scene.fields) for entity in source.entities)
    importer.finalize()
    stretch = scale * source.document.header.get("$LTSCALE", 1)
    for entry in document.linetypes:
        if entry.dxf.name not in own:
            tags = entry.pattern_tags.tags
            tags[:] = [DXFTag(tag.code, tag.value * stretch) if tag.code in (40, 49) else tag for tag in tags]
