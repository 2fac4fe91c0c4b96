"""Search a map from a box of any number of inputs to the plane."""

from collections.abc import Callable
from itertools import product
from typing import TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.geometry.plane import Array
from cadlink.geometry.regions import pairs, rings

BoxMap: TypeAlias = Callable[[Array], Array]
"""From rows of shares, each 0 to 1, to points or NaN."""


def scatter(count: int, dimensions: int) -> Array:
    """The box's corners, and places all through it and on its faces. Always the same ones."""
    places = np.clip(np.random.default_rng(0).uniform(-0.05, 1.05, (count, dimensions)), 0, 1)
    return np.concatenate([np.array(list(product((0.0, 1.0), repeat=dimensions))), places])


def climb(
    path: BoxMap, score: Callable[[Array], Array], starts: Array, rounds: int, step: float
) -> tuple[Array, Array]:
    """From each start, walk to where the point scores highest. Returns the places and their scores."""
    count, dimensions = starts.shape
    moves = np.array(list(product((0, -1, 1), repeat=dimensions)))
    moves = moves[np.abs(moves).sum(axis=1) <= 2]
    places, steps, each = starts, np.full(count, step), np.arange(count)
    best = np.zeros(count)
    for _ in range(rounds):
        tried = np.clip(places[:, None] + steps[:, None, None] * moves, 0, 1)
        scores = np.nan_to_num(score(path(tried.reshape(-1, dimensions))), nan=-np.inf).reshape(count, -1)
        choice = np.argmax(scores, axis=1)
        places, best, steps = tried[each, choice], scores[each, choice], steps * np.where(choice == 0, 0.3, 0.9)
    return places, best


def furthest_outside(
    path: BoxMap, area: BaseGeometry, places: Array, points: Array, tolerance: float
) -> tuple[list[Array], float]:
    """Places whose points an area lacks by more than the tolerance, the worst first; and by how much that is."""
    shapely.prepare(area)
    outlines = rings(area.simplify(tolerance / 4))
    chords = np.concatenate([np.column_stack([ring[:-1], ring[1:]]) for ring in outlines])
    tree = shapely.STRtree(np.asarray(shapely.linestrings(pairs(chords))))

    def outside(points: Array) -> tuple[Array, Array]:
        rows = np.flatnonzero(np.isfinite(points))
        distance, chord = np.full(len(points), np.nan), np.zeros(len(points), int)
        found, distances = tree.query_nearest(
            shapely.points(pairs(points[rows])), return_distance=True, all_matches=False
        )
        distance[rows], chord[rows] = distances, found[1]
        distance[rows] *= np.where(shapely.contains_xy(area, points[rows].real, points[rows].imag), -1, 1)
        return distance, chord

    # Start from the outermost sample along each stretch of the boundary.
    distance, chord = outside(points)
    along = np.cumsum(np.abs(chords[:, 1] - chords[:, 0]))
    order = np.argsort(-distance)
    starts = order[np.unique((24 * along[chord] / along[-1]).astype(int)[order], return_index=True)[1]]
    found, worst = climb(path, lambda points: outside(points)[0], places[starts], 14, 0.06)
    order = np.argsort(-worst)[: np.count_nonzero(worst > tolerance)]
    # The first is taken right to the top, where a slice through it may hold a whole stretch of boundary.
    found[order[:1]] = (
        climb(path, lambda points: outside(points)[0], found[order[:1]], 30, 0.01)[0] if len(order) else 0
    )
    return list(found[order]), float(worst.max())


def solve_for(path: BoxMap, target: complex, starts: Array, within: float) -> Array:
    """Those places, reached from the starts by Newton's method inside the box, whose point is the target."""
    places, dimensions = starts.copy(), starts.shape[1]
    halves = 0.5 ** np.arange(0, 12, 1.5)
    each = np.arange(len(places))
    for _ in range(60):
        nudges = np.where(places > 0.5, -1e-8, 1e-8)
        beside = places[:, None] + np.concatenate([np.zeros((1, dimensions)), np.eye(dimensions)]) * nudges[:, None]
        points = path(beside.reshape(-1, dimensions)).reshape(len(places), -1)
        miss = target - points[:, 0]
        if np.nanmin(np.abs(miss), initial=np.inf) < 1e-4 * within:
            break
        slopes = np.nan_to_num((points[:, 1:] - points[:, :1]) / nudges)
        for _ in range(2):
            move = (np.linalg.pinv(pairs(slopes).swapaxes(1, 2)) @ pairs(np.nan_to_num(miss))[..., None])[..., 0]
            slopes = np.where(((places == 0) & (move < 0)) | ((places == 1) & (move > 0)), 0, slopes)
        move /= np.maximum(1, 4 * np.abs(move).max(axis=1, keepdims=True))
        tried = np.clip(places[:, None] + move[:, None] * np.append(halves, 0)[:, None], 0, 1)
        misses = np.abs(path(tried.reshape(-1, dimensions)) - target).reshape(len(places), -1)
        best = tried[each, np.argmin(np.nan_to_num(misses, nan=np.inf), axis=1)]
        if (best == places).all():
            break
        places = best
    misses = np.abs(path(places) - target)
    return np.asarray(places[np.argsort(misses)[: np.count_nonzero(misses <= within)]])
