"""Complex points to Shapely geometries, and back."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.plane import Array


def pairs(points: Array) -> Array:
    """Complex numbers as (..., 2) coordinates."""
    return np.ascontiguousarray(points, complex)[..., None].view(float)


def polygon(points: Array) -> shapely.Polygon:
    made = shapely.polygons(pairs(points))
    assert isinstance(made, shapely.Polygon)
    return made


def curve(points: Array) -> shapely.LineString:
    made = shapely.linestrings(pairs(points))
    assert isinstance(made, shapely.LineString)
    return made


def vertices(geometry: BaseGeometry | Array) -> Array:
    return np.asarray(shapely.get_coordinates(geometry).view(complex)[:, 0])


def placed(geometry: BaseGeometry, shifts: Array, turns: Array) -> Array:
    """A copy for each shift and turn."""
    points = shifts[:, None] + turns[:, None] * vertices(geometry)
    return np.asarray(shapely.set_coordinates(np.full(len(points), geometry), pairs(points.ravel())))


def rings(area: BaseGeometry) -> list[Array]:
    """The outlines of an area and of its holes, each ending on its first point."""
    return [vertices(ring) for ring in shapely.get_rings(shapely.get_parts(area))]


def faces(paths: Iterable[Array]) -> Array:
    """The polygons into which some curves cut the plane."""
    # The union puts a node at each crossing, which `polygonize` needs.
    noded = shapely.union_all([curve(path) for path in paths])
    return np.asarray(shapely.get_parts(shapely.polygonize([noded])))
