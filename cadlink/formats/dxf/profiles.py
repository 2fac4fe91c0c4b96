"""A cam's profile, read from a drawing."""

from pathlib import Path

import numpy as np
import shapely
from ezdxf import path as paths
from ezdxf import units as drawing_units

from cadlink.errors import InputError
from cadlink.formats.dxf.document import UNIT_CODES
from cadlink.formats.dxf.reading import open_drawing
from cadlink.geometry.plane import Array

OWN_LAYER = "CAM-PROFILE"

_POINTS = 3000
_SAG, _GAP = 1e-7, 1e-5
"""In the drawing's extent: how closely curves are followed, and ends that count as joined."""


def profile_points(path: Path, units: str, centre: complex, layer: str | None) -> Array:
    """Round the largest closed outline that has the cam's centre in it: on our own layer for it, if there is that."""
    document = open_drawing(path).document
    entities = list(document.modelspace().query("LINE ARC CIRCLE ELLIPSE SPLINE LWPOLYLINE POLYLINE"))
    on_layer = [each for each in entities if each.dxf.layer.casefold() == (layer or OWN_LAYER).casefold()]
    curves = [curve for each in (on_layer if on_layer or layer else entities) if len(curve := paths.make_path(each))]
    outlines = []
    if curves:
        extent = paths.bbox(curves).size.magnitude
        factor = drawing_units.conversion_factor(document.units, UNIT_CODES[units]) if document.units else 1  # type: ignore[arg-type]
        lines = [np.array([(each.x, each.y) for each in curve.flattening(_SAG * extent)]) * factor for curve in curves]
        ends, gap = np.array([line[[0, -1]] for line in lines]).reshape(-1, 2), _GAP * extent * factor
        tree = shapely.STRtree(np.asarray(shapely.points(ends)))
        for line in lines:
            for index in (0, -1):
                line[index] = ends[tree.query(shapely.Point(line[index]), "dwithin", gap).min()]
        areas = shapely.get_parts(shapely.polygonize([shapely.LineString(line) for line in lines]))
        outlines = [shapely.Polygon(area.exterior) for area in areas]
        outlines = [each for each in outlines if each.contains(shapely.Point(centre.real, centre.imag))]
    if not outlines:
        where = f" on the layer {layer}" if layer else ""
        raise InputError(
            f"{path}: has no closed outline{where} round the cam's centre. Draw it where the sketch has the cam."
        )
    ring = max(outlines, key=lambda each: each.area).exterior
    stations = shapely.line_interpolate_point(ring, np.arange(_POINTS) / _POINTS, normalized=True)
    return np.asarray(shapely.get_coordinates(stations) @ np.array([1, 1j]))
