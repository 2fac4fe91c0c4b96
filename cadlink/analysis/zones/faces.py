"""Cut the plane along every curve that may bound a zone, and keep the faces that are reached."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.analysis.zones.arcs import Circle
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import faces, vertices


def _ring(circle: Circle, tolerance: float) -> Array:
    count = int(np.pi * np.sqrt(circle.radius / tolerance)) + 8
    return np.asarray(circle.centre + circle.radius * np.exp(2j * np.pi * (np.arange(count + 1) % count) / count))


def reached_faces(
    reaches: Callable[[Array], Array], outlines: Sequence[Array], circles: Sequence[Circle], tolerance: float
) -> BaseGeometry:
    """A spare curve does no harm, so each circle is used whole: that restores any stretch of it that was missed."""
    paths = [path for outline in outlines if len(path := outline[np.isfinite(outline)]) > 1]
    paths += [_ring(circle, tolerance) for circle in circles]
    if not len(cells := faces(paths)):
        return shapely.Polygon()
    return shapely.union_all(cells[reaches(vertices(shapely.point_on_surface(cells)))])
