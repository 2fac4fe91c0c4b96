"""Add a mechanism to a copy of the user's own drawing, as one block."""

import re
from dataclasses import replace
from pathlib import Path

from cadlink.drawing.scene import Scene
from cadlink.drawing.shapes import Dimension
from cadlink.formats.dxf import draw_scene, save_document
from cadlink.formats.dxf_reading import millimetres_of, open_drawing
from cadlink.formats.dxf_setup import add_text_styles
from cadlink.mechanism.model import MILLIMETRES


def write_into(scene: Scene, plan: Path, name: str, position: complex | None, path: Path) -> list[str]:
    """The block's base point is the mechanism's (0, 0). A block of that name is replaced. Returns warnings."""
    document, binary = open_drawing(plan)
    unit = millimetres_of(document)
    factor = MILLIMETRES[scene.view.units] / unit if unit else 1.0
    name = "CADLINK_" + re.sub(r"[^\w-]", "_", name)
    block = document.blocks.get(name)
    if block is None:
        block = document.blocks.new(name)
    block.delete_all_entities()
    # LibreCAD would size real dimensions by the drawing's own settings, which are not ours to change.
    shapes = tuple(
        part for shape in scene.shapes for part in (shape.parts if isinstance(shape, Dimension) else [shape])
    )
    add_text_styles(document)
    draw_scene(document, block, replace(scene, shapes=shapes), factor, document.header.get("$LTSCALE", 1) or 1)
    inserts = [each for each in document.query("INSERT") if each.dxf.name.casefold() == name.casefold()]
    if not inserts:
        inserts = [document.modelspace().add_blockref(name, (0, 0))]
    if position is not None:
        inserts[0].dxf.insert = (position.real, position.imag, 0)
    save_document(document, path, binary)
    return [] if unit else [f"{plan}: does not state its units, so they were taken to be {scene.view.units}."]
