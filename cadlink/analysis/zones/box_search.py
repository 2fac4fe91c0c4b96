"""Search a map from a box of any number of inputs to the plane."""

from collections.abc import Callable
from itertools import product
from typing import TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.newton import Estimate, newton, shortened
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import pairs, rings

BoxMap: TypeAlias = Callable[[Array], Array]
"""From rows of shares, each 0 to 1, to points or NaN."""

_ON_FACES = 0.05
"""Scattered shares run this far past each end and are clipped, so that some lie on the box's faces."""

_STRETCHES = 24
"""The boundary is searched in this many."""

_DIFFERENCING_STEP = 1e-8
_LONGEST_STEP = 0.25
_PARTS_OF_A_STEP = np.append(0.5 ** np.arange(0, 12, 1.5), 0)
_WELL_WITHIN = 1e-4


def scatter(count: int, dimensions: int) -> Array:
    """The box's corners, and places all through it and on its faces. Always the same ones."""
    corners = np.array(list(product((0.0, 1.0), repeat=dimensions)))
    places = np.random.default_rng(0).uniform(-_ON_FACES, 1 + _ON_FACES, (count, dimensions))
    return np.concatenate([corners, np.clip(places, 0, 1)])


def _climb(score: BoxMap, starts: Array, rounds: int, step: float) -> tuple[Array, Array]:
    """From each start, walk to where the score is highest, by a pattern search. Returns the places and scores."""
    count, dimensions = starts.shape
    # The first move is to stay. The others change one share or two.
    moves = np.array(list(product((0, -1, 1), repeat=dimensions)))
    moves = moves[np.abs(moves).sum(axis=1) <= 2]
    places, steps, each, best = starts, np.full(count, step), np.arange(count), np.zeros(count)
    for _ in range(rounds):
        tried = np.clip(places[:, None] + steps[:, None, None] * moves, 0, 1)
        scores = np.nan_to_num(score(tried.reshape(-1, dimensions)), nan=-np.inf).reshape(count, -1)
        move = np.argmax(scores, axis=1)
        places, best = tried[each, move], scores[each, move]
        steps = steps * np.where(move == 0, 0.3, 0.9)
    return places, best


class _Boundary:
    """The chords round an area, indexed for finding the nearest."""

    def __init__(self, area: BaseGeometry, tolerance: float) -> None:
        shapely.prepare(area)
        outlines = rings(area.simplify(tolerance / 4))
        chords = np.concatenate([np.column_stack([ring[:-1], ring[1:]]) for ring in outlines])
        self._area, self._tree = area, shapely.STRtree(np.asarray(shapely.linestrings(pairs(chords))))
        along = np.cumsum(np.abs(chords[:, 1] - chords[:, 0]))
        self._stretches = (_STRETCHES * along / along[-1]).astype(int)

    def measure(self, points: Array) -> tuple[Array, Array]:
        """How far each point lies outside the area, and which stretch of the boundary is nearest."""
        rows = np.flatnonzero(np.isfinite(points))
        distance, chord = np.full(len(points), np.nan), np.zeros(len(points), int)
        found, nearest = self._tree.query_nearest(
            shapely.points(pairs(points[rows])), return_distance=True, all_matches=False
        )
        inside = shapely.contains_xy(self._area, points[rows].real, points[rows].imag)
        distance[rows], chord[rows] = np.where(inside, -nearest, nearest), found[1]
        return distance, self._stretches[chord]


def furthest_outside(
    path: BoxMap, area: BaseGeometry, places: Array, points: Array, tolerance: float
) -> tuple[list[Array], float]:
    """Places whose points an area lacks by more than the tolerance, the worst first; and by how much that is."""
    boundary = _Boundary(area, tolerance)

    def outside(shares: Array) -> Array:
        return boundary.measure(path(shares))[0]

    # Start from the outermost sample along each stretch of the boundary.
    distance, stretch = boundary.measure(points)
    outermost_first = np.argsort(-distance)
    starts = outermost_first[np.unique(stretch[outermost_first], return_index=True)[1]]
    found, distances = _climb(outside, places[starts], rounds=14, step=0.06)
    missing = found[np.argsort(-distances)[: np.count_nonzero(distances > tolerance)]]
    if len(missing):
        # The first is taken right to the top, where a slice through it may hold a whole stretch of boundary.
        missing[:1] = _climb(outside, missing[:1], rounds=30, step=0.01)[0]
    return list(missing), float(distances.max())


def solve_for(path: BoxMap, target: complex, starts: Array, within: float) -> Array:
    """Those places, reached from the starts by Newton's method inside the box, whose point is the target."""
    dimensions = starts.shape[1]

    def misses(places: Array) -> Array:
        """For places along the last axis, in units of `within`."""
        return np.asarray((path(places.reshape(-1, dimensions)) - target).reshape(places.shape[:-1]) / within)

    def linearise(_: Array, places: Array) -> Estimate:
        # The map runs the whole solver, so its slopes are differences. They step towards the middle of the box.
        nudges = np.where(places > 0.5, -_DIFFERENCING_STEP, _DIFFERENCING_STEP)
        beside = places[:, None] + np.eye(dimensions) * nudges[:, None]
        found = misses(np.concatenate([places[:, None], beside], axis=1))
        slopes = np.nan_to_num((found[:, 1:] - found[:, :1]) / nudges)
        return Estimate(places, pairs(found[:, 0]), pairs(slopes).swapaxes(1, 2))

    def step(estimate: Estimate) -> Array:
        places, jacobian = estimate.unknowns, estimate.jacobian
        # The second time, the shares that press against a face of the box are left out.
        for _ in range(2):
            move = -(np.linalg.pinv(jacobian) @ estimate.residuals[..., None])[..., 0]
            blocked = ((places == 0) & (move < 0)) | ((places == 1) & (move > 0))
            jacobian = np.where(blocked[:, None], 0, jacobian)
        tried = np.clip(places[:, None] + shortened(move, _LONGEST_STEP)[:, None] * _PARTS_OF_A_STEP[:, None], 0, 1)
        best = np.argmin(np.nan_to_num(np.abs(misses(tried)), nan=np.inf), axis=1)
        return np.asarray(tried[np.arange(len(places)), best])

    def one_is_there(estimate: Estimate) -> bool:
        return bool((np.linalg.norm(estimate.residuals, axis=1) < _WELL_WITHIN).any())

    found = newton(linearise, starts, 60, step, one_is_there)
    distances = np.linalg.norm(found.residuals, axis=1)
    return np.asarray(found.unknowns[np.argsort(distances)[: np.count_nonzero(distances <= 1)]])
