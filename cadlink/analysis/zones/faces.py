"""Cut the plane along every curve that may bound a zone, and keep the faces that are reached."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.arc_fitting import Circle
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import faces, vertices


def _ring(circle: Circle, tolerance: float) -> Array:
    """A chord over the angle 2π/n sags by r π²/2n², which this n keeps to half the tolerance."""
    count = int(np.pi * np.sqrt(circle.radius / tolerance)) + 8
    corners = circle.centre + circle.radius * np.exp(2j * np.pi * np.arange(count) / count)
    return np.append(corners, corners[0])


def reached_faces(
    reaches: Callable[[Array], Array], outlines: Sequence[Array], circles: Sequence[Circle], tolerance: float
) -> BaseGeometry:
    """A spare curve does no harm, so each circle is used whole: that restores any stretch of it that was missed."""
    paths = [outline[np.isfinite(outline)] for outline in outlines]
    paths = [path for path in paths if len(path) > 1]
    paths += [_ring(circle, tolerance) for circle in circles]
    if not len(cells := faces(paths)):
        return shapely.Polygon()
    return shapely.coverage_union_all(cells[reaches(vertices(shapely.point_on_surface(cells)))])
