"""Add a mechanism to a copy of the user's own drawing, as one block."""

import re
from pathlib import Path

from cadlink.drawing.shapes import Dimension
from cadlink.drawing.sheet.scene import Scene
from cadlink.formats.dxf.entities import DxfPen
from cadlink.formats.dxf.reading import open_drawing
from cadlink.formats.dxf.writing import draw_shapes
from cadlink.mechanism.model import MILLIMETRES


def write_into(scene: Scene, plan: Path, name: str, position: complex | None, path: Path) -> list[str]:
    """The block's base point is the mechanism's (0, 0). A block of that name is replaced. Returns warnings."""
    drawing = open_drawing(plan)
    document, unit = drawing.document, drawing.millimetres
    factor = MILLIMETRES[scene.view.units] / unit if unit else 1.0
    name = "CADLINK_" + re.sub(r"[^\w-]", "_", name)
    block = document.blocks.get(name)
    if block is None:
        block = document.blocks.new(name)
    block.delete_all_entities()
    # LibreCAD would size real dimensions by the drawing's own settings, which are not ours to change.
    shapes = tuple(
        part for shape in scene.ordered() for part in (shape.parts if isinstance(shape, Dimension) else [shape])
    )
    pen = DxfPen(lambda point: scene.view.to_model(point) * factor, scene.view.zoom / factor)
    draw_shapes(document, block, shapes, pen, document.header.get("$LTSCALE", 1) or 1)
    inserts = [each for each in document.query("INSERT") if each.dxf.name.casefold() == name.casefold()]
    if not inserts:
        inserts = [document.modelspace().add_blockref(name, (0, 0))]
    if position is not None:
        inserts[0].dxf.insert = (position.real, position.imag, 0)
    drawing.save(path)
    return [] if unit else [f"{plan}: does not state its units, so they were taken to be {scene.view.units}."]
