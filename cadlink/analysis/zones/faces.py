"""Cut the plane along every curve that may bound a zone, and keep the faces that are reached."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.arc_fitting import Circle
from cadlink.geometry.plane import Array, unit
from cadlink.geometry.regions import faces, pairs, rings, vertices
from cadlink.geometry.search import runs

# Each is a multiple of the tolerance.
_ON_A_CIRCLE = 0.1
_STITCHED = 1.2
"""Curves that come this close are joined."""
_BESIDE, _SURELY = 2.5, 2.0
"""How far from a boundary to test it, and how far out is wrong."""


def _ring(circle: Circle, tolerance: float) -> Array:
    """A chord over the angle 2π/n sags by r π²/2n², which this n keeps to half the tolerance."""
    count = int(np.pi * np.sqrt(circle.radius / tolerance)) + 8
    corners = circle.centre + circle.radius * np.exp(2j * np.pi * np.arange(count) / count)
    return np.append(corners, corners[0])


def _off_the_circles(path: Array, circles: Sequence[Circle], tolerance: float) -> list[Array]:
    """A second tracing of a circle would only cut thousands of slivers off the first."""
    is_kept = np.ones(len(path) - 1, bool)
    for circle in circles:
        ends, middles = circle.miss(path), circle.miss((path[:-1] + path[1:]) / 2)
        is_kept &= (np.maximum(ends[:-1], ends[1:]) > _ON_A_CIRCLE * tolerance) | (middles > tolerance)
    return [path[first : last + 2] for first, last in runs(is_kept)]


def _stitches(paths: Sequence[Array], within: float) -> Array:
    """A short line across each place where two stretches come close.

    A lock's curve is tangent to a fold, but their chords may just miss. Two faces would then run into one.
    """
    points = np.concatenate([np.append(path, np.nan) for path in paths])
    steps = np.diff(points)
    chords, corners = np.flatnonzero(np.abs(steps) > 0), np.flatnonzero(np.isfinite(points))
    tree = shapely.STRtree(np.asarray(shapely.linestrings(pairs(points[chords[:, None] + (0, 1)]))))
    x, y = points[corners].real, points[corners].imag
    near = tree.query(shapely.box(x - within, y - within, x + within, y + within))
    corner, chord = corners[near[0]], chords[near[1]]

    local = (points[corner] - points[chord]) / steps[chord]
    share = np.clip(local.real, 0, 1)
    is_close = np.abs((local - share) * steps[chord]) < within
    # Near along its own curve does not count. From one curve to the next is a long way.
    gone = np.append(0, np.cumsum(np.nan_to_num(np.abs(steps), nan=10 * within)))
    is_close &= np.abs(gone[chord] + share * np.abs(steps[chord]) - gone[corner]) > 4 * within
    corner, chord = corner[is_close], chord[is_close]

    # Where two curves run together, one stitch at the start is enough.
    key = corner * len(points) + chord
    is_first = ~np.isin(key[:, None] - len(points) + np.arange(-2, 3), key).any(axis=1)
    across = 2j * within * unit(steps[chord[is_first]])
    return np.asarray(points[corner[is_first], None] + across[:, None] * (-1, 1))


def reached_faces(
    reaches: Callable[[Array], Array], outlines: Sequence[Array], circles: Sequence[Circle], tolerance: float
) -> BaseGeometry:
    """A spare curve does no harm, so each circle is used whole: that restores any stretch of it that was missed."""
    paths = [run for outline in outlines if len(outline) > 1 for run in _off_the_circles(outline, circles, tolerance)]
    paths += [_ring(circle, tolerance) for circle in circles]
    if not paths or not len(cells := faces([*paths, *_stitches(paths, _STITCHED * tolerance)])):
        return shapely.Polygon()
    return shapely.coverage_union_all(cells[reaches(vertices(shapely.point_on_surface(cells)))])


def wrong_places(reaches: Callable[[Array], Array], area: BaseGeometry, samples: Array, tolerance: float) -> Array:
    """Those samples, and those places just beside its boundary, that an area has on the wrong side."""
    beside = [
        (ring[:-1] + ring[1:]) / 2 + side * _BESIDE * tolerance * unit(np.diff(ring))
        for ring in rings(area)
        for side in (1j, -1j)
    ]
    places = np.concatenate([samples, *beside])
    if not len(places := places[np.isfinite(places)]):
        return np.asarray(places)
    places = places[reaches(places) != shapely.contains_xy(area, places.real, places.imag)]
    # In a corner, a place may be beside one chord and right on another.
    is_on_it = shapely.dwithin(area.boundary, shapely.points(pairs(places)), _SURELY * tolerance)
    return np.asarray(places[~is_on_it])
