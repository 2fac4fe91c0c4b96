"""Marks as plain data, which a web page shows as they are."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from cadlink.drawing import lettering
from cadlink.drawing.diagrams.screen import screen_shapes
from cadlink.drawing.layers import LAYERS
from cadlink.drawing.marks import Glyph, LinkName, Mark, Ram
from cadlink.drawing.shapes import Fill, Text
from cadlink.drawing.sheet.scene import View
from cadlink.formats.pictures.svg_paths import SvgPaths

_ORDER = {name: index for index, name in enumerate(LAYERS)}


def _handles(marks: Sequence[Mark], origin: complex) -> Iterator[dict[str, Any]]:
    """The links, blocks and cylinders, each with the places by which it can be picked."""
    for mark in marks:
        is_block = isinstance(mark, Glyph) and mark.symbol == "BLOCK"
        if mark.shows and (is_block or isinstance(mark, LinkName | Ram)) and not mark.layer.endswith("-ALT"):
            places = [each + origin for each in (mark.corners if isinstance(mark, LinkName) else mark.extremes())]
            yield {"kind": mark.shows.kind, "name": mark.shows.name, "places": [[z.real, z.imag] for z in places]}


def screen_picture(marks: Sequence[Mark], origin: complex, zoom: float) -> dict[str, Any]:
    """Shapes and texts are in mm on the screen from the file's (0, 0), with y down. Handles are in the file's axes."""
    pen, paths, texts = SvgPaths(0j), defaultdict[tuple[str, bool], list[str]](list), []
    for shape in screen_shapes(marks, View("mm", zoom, -origin, origin, 0)):
        if isinstance(shape, Text):
            place = {"x": round(shape.at.real, 2), "y": round(-shape.at.imag, 2)}
            turn, runs = round(-math.degrees(cmath.phase(shape.direction)), 1), lettering.runs(shape.text)
            texts.append({"layer": shape.layer, **place, "turn": turn, "large": shape.height > 3, "runs": runs})
        elif isinstance(shape, Fill):
            paths[shape.layer, True].append(pen.fill(shape))
        else:
            paths[shape.layer, False].append(pen.stroke(shape))
    ordered = sorted(paths, key=lambda key: (_ORDER[key[0]], not key[1]))
    shapes = [{"layer": layer, "filled": filled, "path": "".join(paths[layer, filled])} for layer, filled in ordered]
    return {"shapes": shapes, "texts": texts, "handles": list(_handles(marks, origin))}
