"""Parts laid out flat and apart, at true size, with their names and their list. Sizes are in mm."""

from collections.abc import Mapping
from dataclasses import replace

import shapely

from cadlink.drawing import lettering
from cadlink.drawing.diagram import Table
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.shapes import Polyline, Text, curve_shape
from cadlink.drawing.shapes import Shape as SheetShape
from cadlink.drawing.sheet import panel
from cadlink.drawing.sheet.scene import DrawnView, Scene, View
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.packing import laid_out
from cadlink.geometry.regions import polygon, vertices
from cadlink.geometry.shapes import Shape
from cadlink.mechanism.model import MILLIMETRES, Linkage

_MARGIN = 10.0
_TEXT_FOR_A_LINK = 1 / 50
"""Names are as tall as this share of the longest link, if that is more than the usual."""


def _box(shape: Shape) -> Bounds:
    return Bounds.around(vertices(shape.filled.envelope).tolist())


def _name(name: str, shape: Shape, height: float) -> Text:
    """On the part, where it can be engraved; or if there is no room, under it."""
    text, box = Text("PART-NAMES", lettering.literal(name), 0, height), _box(shape)
    widest = vertices(shapely.maximum_inscribed_circle([shape.polygon], height / 4))[0]
    for place in (box.middle, complex(widest), *(box.middle + share * box.size.real for share in (-0.25, 0.25))):
        if shape.polygon.contains(polygon(replace(text, at=place).corners())):
            return replace(text, at=place)
    return replace(text, at=complex(box.middle.real, box.low.imag - 1.2 * height))


def _enlarged(shape: SheetShape, factor: float, shift: complex) -> SheetShape:
    if isinstance(shape, Text):
        return replace(shape, at=shift + factor * shape.at, height=factor * shape.height)
    assert isinstance(shape, Polyline)
    return replace(shape, points=tuple(shift + factor * point for point in shape.points))


def cut_scene(linkage: Linkage, shapes: Mapping[str, Shape], table: Table, gap: float) -> Scene:
    """`gap` is in the mechanism's unit, as the shapes are."""
    zoom = MILLIMETRES[linkage.units]
    on_paper = {name: shape.moved(0, zoom) for name, shape in shapes.items()}
    height = max(lettering.SMALL, round(_TEXT_FOR_A_LINK * linkage.size * zoom))
    names = [_name(name, shape, height) for name, shape in on_paper.items()]
    boxes = [
        _box(shape).joined(Bounds.around(name.corners().tolist()))
        for shape, name in zip(on_paper.values(), names, strict=True)
    ]
    order = sorted(range(len(boxes)), key=lambda index: -boxes[index].size.imag)
    shifts = dict(zip(order, laid_out([boxes[index] for index in order], gap * zoom / 2), strict=True))
    whole = Bounds.around([corner + shifts[n] for n, box in enumerate(boxes) for corner in (box.low, box.high)])

    larger, wide = height / lettering.SMALL, sum(panel.column_widths(table))
    listed, wide, tall = panel.table_shapes(table, 0j, wide), wide * larger, panel.table_height(table) * larger
    corner = complex(_MARGIN, 2 * _MARGIN + tall) - whole.low
    drawn = [_enlarged(each, larger, complex(_MARGIN, _MARGIN + tall)) for each in listed]
    for index, shape in enumerate(on_paper.values()):
        shape = shape.moved(corner + shifts[index])
        drawn += [curve_shape("CUT", ring) for ring in shape.outlines]
        drawn += [curve_shape("CUT-INNER", ring) for ring in shape.holes]
        drawn.append(replace(names[index], at=names[index].at + corner + shifts[index]))
    paper = complex(max(whole.size.real, wide) + 2 * _MARGIN, whole.size.imag + tall + 3 * _MARGIN)
    view = View(linkage.units, 1, 0, 0, Numbers.usual(linkage).decimals)
    return Scene(lettering.literal(linkage.title), paper, (DrawnView(view),), tuple(drawn))
