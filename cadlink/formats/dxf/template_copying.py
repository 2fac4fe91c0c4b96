"""Copy a sheet template into a sheet, with its placeholders filled."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ezdxf.addons.importer import Importer
from ezdxf.document import Drawing
from ezdxf.lldxf.types import DXFTag
from ezdxf.math import Matrix44
from ezdxf.path import from_hatch, make_path

from cadlink.drawing.sheet.scene import Scene
from cadlink.drawing.sheet.template import Fitting, SheetTemplate, fill_in, placeholders_in
from cadlink.formats.dxf.document import is_modern
from cadlink.formats.dxf.entities import DxfPen
from cadlink.formats.dxf.template_reading import Copied, mtext_words, source_of
from cadlink.formats.dxf.text import mtext_markup, text_markup

_NEWER_THAN_R12 = ("LWPOLYLINE", "ELLIPSE", "SPLINE", "HATCH", "MTEXT")
_DASH_CODES = (40, 49)
_CHORD_ERROR = 0.02
"""In mm on paper."""

_ESCAPED_PLACEHOLDER = re.compile(r"(?:\\\{)+[^{}\\]*(?:\\\})+|<<\s*\w+\s*>>|\$\w+\$")


def _filled_mtext(entity: Any, fields: Mapping[str, str]) -> str:
    """Each value takes the place of its placeholder, and so its font. A change of format inside one is lost."""
    words, values = mtext_words(entity), {name: mtext_markup(value) for name, value in fields.items()}
    found = [each.replace("\\", "") for each in _ESCAPED_PLACEHOLDER.findall(entity.text)]
    if placeholders_in(" ".join(found)) == placeholders_in(words):

        def value(match: re.Match[str]) -> str:
            plain = match[0].replace("\\", "")
            return fill_in(plain, values) if placeholders_in(plain) else match[0]

        return _ESCAPED_PLACEHOLDER.sub(value, entity.text)
    formats = re.match(r"\{?((?:\\[fFCcHWQ][^;\\]*;|\\[LO])*)", entity.text)
    return (formats[1] if formats else "") + "\\P".join(map(mtext_markup, fill_in(words, fields).split("\n")))


def _fitting(copied: Copied, template: SheetTemplate, fields: Mapping[str, str]) -> Fitting:
    """The lines of one entity share a height."""
    shrink = 1.0
    for line in copied.lines:
        own, fields = template.fitting(line, fields)
        shrink = min(shrink, own)
    return Fitting(shrink, fields)


def _filled(copied: Copied, template: SheetTemplate, fields: Mapping[str, str]) -> Any:
    entity = copied.entity.copy()
    if not any(placeholders_in(line.text) for line in copied.lines):
        return entity
    shrink, fields = _fitting(copied, template, fields)
    if entity.dxftype() == "TEXT":
        entity.dxf.text = fill_in(entity.dxf.text, {name: text_markup(value) for name, value in fields.items()})
        entity.dxf.height *= shrink
    else:
        entity.text = _filled_mtext(entity, fields)
        entity.dxf.char_height *= shrink
    return entity


def _copy_tables(source: Drawing, document: Drawing, importer: Importer) -> None:
    """The importer passes over the entries that every document has, and drops a style's family and weight."""
    importer.import_tables(["linetypes", "layers", "styles"])
    for style in (each for each in source.styles if each.dxf.name and each.dxf.name in document.styles):
        own = document.styles.get(style.dxf.name)
        if style.dxf.name.casefold() == "standard":
            own.update_dxf_attribs(style.dxfattribs({"handle", "owner", "name"}))
        if style.has_extended_font_data:
            family, italic, bold = style.get_extended_font_data()
            own.set_extended_font_data(family, italic=italic, bold=bold)
    zero = source.layers.get("0").dxf
    document.layers.get("0").update_dxf_attribs({"color": abs(zero.color), "lineweight": zero.lineweight})


def _draw_for_r12(document: Drawing, scene: Scene, copied: Copied, entity: Any) -> None:
    """What R12 lacks becomes polylines and plain text. Of a hatch, the outline is kept."""
    assert scene.template is not None
    model, view = document.modelspace(), scene.view
    looks = {name: entity.dxf.get_default(name) for name in ("layer", "color", "linetype")}
    if entity.dxftype() == "MTEXT":
        shrink, fields = _fitting(copied, scene.template, scene.fields)
        for line in copied.lines:
            filled = replace(line, text=fill_in(line.text, fields), height=line.height * shrink)
            DxfPen(view.to_model, view.zoom).draw(model, filled)
    elif entity.dxftype() == "LWPOLYLINE":
        widths = dict.fromkeys(("default_start_width", "default_end_width"), entity.dxf.const_width)
        looks |= widths | {"extrusion": entity.dxf.extrusion}
        model.add_polyline2d(entity.get_points("xyb"), "xyb", close=entity.closed, dxfattribs=looks)
    else:
        for path in from_hatch(entity) if entity.dxftype() == "HATCH" else [make_path(entity)]:
            model.add_polyline2d(path.flattening(_CHORD_ERROR / view.zoom), dxfattribs=looks)


def copy_template(document: Drawing, scene: Scene) -> None:
    """Its layers go in first, so that any of them that cadlink uses keeps the user's style."""
    assert scene.template is not None
    source, view = source_of(scene.template), scene.view
    scale, origin = source.unit / view.zoom, view.to_model(source.shift)
    matrix = Matrix44.scale(scale) @ Matrix44.translate(origin.real, origin.imag, 0)
    own_linetypes = {entry.dxf.name for entry in document.linetypes}

    importer = Importer(source.document, document)
    _copy_tables(source.document, document, importer)
    for copied in source.entities:
        entity = _filled(copied, scene.template, scene.fields).transform(matrix)
        if is_modern(document) or entity.dxftype() not in _NEWER_THAN_R12:
            importer.import_entity(entity)
        else:
            _draw_for_r12(document, scene, copied, entity)
    importer.finalize()

    stretch = scale * source.document.header.get("$LTSCALE", 1)
    for entry in (each for each in document.linetypes if each.dxf.name not in own_linetypes):
        tags = entry.pattern_tags.tags
        tags[:] = [DXFTag(tag.code, tag.value * stretch) if tag.code in _DASH_CODES else tag for tag in tags]
