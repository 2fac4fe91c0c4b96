"""A curve that is read from a drawing: a cam's profile, or a wanted path."""

from pathlib import Path

import numpy as np
import shapely
from ezdxf import path as paths

from cadlink.errors import InputError, listing
from cadlink.formats.dxf.flattening import flatten
from cadlink.formats.dxf.reading import open_drawing
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import vertices
from cadlink.mechanism.model import MILLIMETRES
from cadlink.words import place_text

OWN_LAYER = "CAM-PROFILE"

_POINTS = 3000
_SAG, _GAP = 1e-7, 1e-5
"""In the drawing's extent: how closely curves are followed, and ends that count as joined."""


def _lines(path: Path, units: str, layer: str | None, usual: str) -> list[shapely.LineString]:
    """The curves on a layer; by default on the `usual` one, if there are any there. Ends that meet are made equal."""
    drawing = open_drawing(path)
    # For its refusal of damaged entities.
    flatten(drawing.document, path)
    entities = list(drawing.document.modelspace().query("LINE ARC CIRCLE ELLIPSE SPLINE LWPOLYLINE POLYLINE"))
    on_layer = [each for each in entities if each.dxf.layer.casefold() == (layer or usual).casefold()]
    curves = [curve for each in (on_layer if on_layer or layer else entities) if len(curve := paths.make_path(each))]
    if not curves or not (extent := paths.bbox(curves).size.magnitude):
        return []
    factor = (drawing.millimetres or MILLIMETRES[units]) / MILLIMETRES[units]
    lines = [np.array([(each.x, each.y) for each in curve.flattening(_SAG * extent)]) * factor for curve in curves]
    ends, gap = np.array([line[[0, -1]] for line in lines]).reshape(-1, 2), _GAP * extent * factor
    tree = shapely.STRtree(np.asarray(shapely.points(ends)))
    for line in lines:
        for index in (0, -1):
            line[index] = ends[tree.query(shapely.Point(line[index]), "dwithin", gap).min()]
    return [shapely.LineString(line) for line in lines]


def _evenly(line: shapely.LineString, count: int) -> Array:
    return vertices(shapely.line_interpolate_point(line, np.linspace(0, 1, count, not line.is_closed), normalized=True))


def profile_points(path: Path, units: str, centre: complex, layer: str | None) -> Array:
    """Round the largest closed outline that has the cam's centre in it: on our own layer for it, if there is that."""
    areas = shapely.get_parts(shapely.polygonize(_lines(path, units, layer, OWN_LAYER)))
    outlines = [shapely.Polygon(area.exterior) for area in areas]
    outlines = [each for each in outlines if each.contains(shapely.Point(centre.real, centre.imag))]
    if not outlines:
        where = f" on the layer {layer}" if layer else ""
        raise InputError(
            f"{path}: has no closed outline{where} round the cam's centre. Draw it where the sketch has the cam."
        )
    return _evenly(max(outlines, key=lambda each: each.area).exterior, _POINTS)


def drawn_path(path: Path, units: str, layer: str | None, count: int) -> tuple[Array, bool]:
    """Points along the one curve that is drawn, and whether it is closed."""
    curves = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(_lines(path, units, layer, "PATHS"))))
    if len(curves) != 1:
        ends = listing(place_text(complex(*each.coords[0])) for each in curves[:3])
        found = f"has {len(curves)} separate curves, which start at {ends}" if len(curves) else "has no curve"
        raise InputError(f'{path}: {found}. Draw one unbroken curve, or name its "layer".')
    return _evenly(curves[0], count), bool(curves[0].is_closed)
