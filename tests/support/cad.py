"""Drawings as a user makes them in CAD."""

import ezdxf
import numpy as np
import shapely
from ezdxf import path as paths


def drawing(units=4):
    document = ezdxf.new("R2010", units=units)
    document.header["$DIMSTYLE"] = "Standard"
    return document


def four_bar_sketch(*notes):
    """Frame 100, crank 30, coupler 100, rocker 60; with a block for the coupler and a layer for the rocker."""
    document = drawing()
    model, points = document.modelspace(), {"O2": (0, 0), "O4": (100, 0), "A": (0, 30), "B": (95.475, 59.829)}
    for name, (a, b) in {"crank": ("O2", "A"), "coupler": ("A", "B"), "rocker": ("O4", "B")}.items():
        model.add_line(points[a], points[b], {"layer": "LINKS"})
        model.add_text(name, height=2, dxfattribs={"insert": np.mean([points[a], points[b]], axis=0) + 1})
    for name, (x, y) in points.items():
        model.add_text(name, height=2, dxfattribs={"insert": (x + 1, y + 1)})
        if name.startswith("O"):
            model.add_circle((x, y), 2, {"layer": "GROUND"})
    model.add_line(points["O2"], points["A"], {"layer": "INPUTS"})
    block = document.blocks.new("coupler")
    block.add_lwpolyline([(100, -8, 1), (100, 8, 0)], "xyb", dxfattribs={"layer": "STEEL"})
    block.add_spline([(100, 8), (50, 25), (0, 8)], dxfattribs={"layer": "STEEL"})
    block.add_arc((0, 0), 8, 90, 270)
    block.add_line((0, -8), (100, -8))
    block.add_circle((0, 0), 3)
    model.add_blockref("coupler", points["A"], {"rotation": np.degrees(np.arctan2(29.829, 95.475))})
    model.add_lwpolyline([(92, -6), (108, -6), (102, 66), (88, 66)], close=True, dxfattribs={"layer": "rocker"})
    for row, words in enumerate(notes):
        model.add_text(words, height=3, dxfattribs={"layer": "NOTES", "insert": (0, -30 - 6 * row)})
    return document


def as_dwg(source, target):
    from acadsharp import native

    with native.load() as runtime:
        runtime.write(runtime.read(source), target)
    return target


def line_of(entity, within=1e-4):
    return shapely.LineString([(each.x, each.y) for each in paths.make_path(entity).flattening(within)])


def part_inserts(path, name):
    inserts = ezdxf.readfile(path).modelspace().query("INSERT")
    return [each for each in inserts if each.dxf.name == f"CADLINK-PART-{name}"]
