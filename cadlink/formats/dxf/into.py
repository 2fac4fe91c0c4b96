"""Add a mechanism to a copy of the user's own drawing, as one block."""

from pathlib import Path

from cadlink.drawing.shapes import Dimension, Shape
from cadlink.drawing.sheet.scene import Scene
from cadlink.formats.dxf.blocks import empty_block
from cadlink.formats.dxf.entities import DxfPen
from cadlink.formats.dxf.reading import open_drawing
from cadlink.formats.dxf.writing import draw_shapes
from cadlink.mechanism.model import MILLIMETRES


def write_into(scene: Scene, plan: Path, stem: str, position: complex | None, path: Path) -> list[str]:
    """The block's base point is the mechanism's (0, 0). A block of that name is replaced. Returns warnings."""
    drawing = open_drawing(plan)
    document, unit, warnings = drawing.document, drawing.millimetres, list(drawing.warnings_on_saving)
    if not unit:
        warnings.append(f"{plan}: does not state its units, so they were taken to be {scene.view.units}.")
    factor = MILLIMETRES[scene.view.units] / unit if unit else 1.0

    # LibreCAD would size real dimensions by the drawing's own settings, which are not ours to change.
    shapes: list[Shape] = []
    for shape in scene.ordered():
        shapes += shape.parts if isinstance(shape, Dimension) else [shape]
    block = empty_block(document, f"CADLINK_{stem}")
    pen = DxfPen(lambda point: scene.view.to_model(point) * factor, scene.view.zoom / factor)
    draw_shapes(document, block, shapes, pen, document.header.get("$LTSCALE", 1) or 1, f"{stem}-")

    inserts = [each for each in document.query("INSERT") if each.dxf.name.casefold() == block.name.casefold()]
    insert = inserts[0] if inserts else document.modelspace().add_blockref(block.name, (0, 0))
    if position is not None:
        insert.dxf.insert = (position.real, position.imag, 0)
    drawing.save(path)
    return warnings
