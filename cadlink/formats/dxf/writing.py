"""Write a scene as DXF, true size in model space; or draw in a document that is open already."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ezdxf.document import Drawing
from ezdxf.layouts.base import BaseLayout

from cadlink.drawing.layers import DASHES, LAYERS, MASK, STANDARD_LAYERS
from cadlink.drawing.shapes import Shape, Stamp, Symbol
from cadlink.drawing.sheet.scene import Scene
from cadlink.drawing.symbols import SYMBOLS
from cadlink.formats.dxf.blocks import empty_block
from cadlink.formats.dxf.document import add_text_styles, new_document
from cadlink.formats.dxf.entities import DxfPen, symbol_block
from cadlink.formats.dxf.saving import document_bytes


def _add_layers(document: Drawing, names: Collection[str], zoom: float) -> None:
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


def _add_symbols(document: Drawing, names: Iterable[str]) -> None:
    """Each is defined in mm on paper, and scaled where it is inserted."""
    pen = DxfPen(complex, 1)
    for name in names:
        if symbol_block(name) not in document.blocks:
            block = document.blocks.new(symbol_block(name))
            for part in SYMBOLS[name]:
                pen.draw(block, part)


def _add_parts(document: Drawing, shapes: Sequence[Shape], prefix: str) -> dict[str, str]:
    """Returns the name of each part's block."""
    names: dict[str, str] = {}
    for part in dict.fromkeys(shape.part for shape in shapes if isinstance(shape, Stamp)):
        from cadlink.formats.dxf.part_blocks import fill_part_block

        # To CAD, "Rod" and "rod" are one name.
        taken = sum(_as_cad_sees(each) == _as_cad_sees(part.name) for each in names)
        block = empty_block(document, f"CADLINK-PART-{prefix}{part.name}{f'-{taken + 1}' if taken else ''}")
        fill_part_block(document, block, part)
        names[part.name] = block.name
    return names


def _as_cad_sees(name: str) -> str:
    return re.sub(r"[^\w-]", "_", name).casefold()


def draw_shapes(
    document: Drawing, layout: BaseLayout, shapes: Sequence[Shape], pen: DxfPen, dash_scale: float = 1, prefix: str = ""
) -> None:
    """`dash_scale` is the document's own stretch of every linetype, and `prefix` goes before the names of parts."""
    symbols = sorted({shape.name for shape in shapes if isinstance(shape, Symbol)})
    layers = {shape.layer for shape in shapes}
    if symbols:
        layers.add(MASK)
    add_text_styles(document)
    _add_layers(document, layers, pen.zoom * dash_scale)
    _add_symbols(document, symbols)
    pen = replace(pen, part_blocks=_add_parts(document, shapes, prefix))
    for shape in shapes:
        pen.draw(layout, shape)


def add_markup(document: Drawing, shapes: Sequence[Shape], zoom: float) -> None:
    """Draw over a user's model space, in place of any earlier marks, and touch nothing else."""
    model, layers = document.modelspace(), {name for name in LAYERS if name.startswith("CHECK-")}
    for entity in [each for each in model if each.dxf.is_supported("layer") and each.dxf.layer in layers]:
        model.delete_entity(entity)
    draw_shapes(document, model, shapes, DxfPen(lambda point: point / zoom, zoom))


def write_scene(scene: Scene, version: str, path: Path) -> None:
    document, shapes = new_document(scene.view, scene.paper, version), scene.ordered()
    if scene.template:
        from cadlink.formats.dxf.template_copying import copy_template

        copy_template(document, scene)
    _add_layers(document, {MASK, *STANDARD_LAYERS, *(shape.layer for shape in shapes)}, scene.view.zoom)
    draw_shapes(document, document.modelspace(), shapes, DxfPen(scene.view.to_model, scene.view.zoom))
    path.write_bytes(document_bytes(document))
