"""Searches along many curves at once. A curve is a row number, and `curve(rows, x)` evaluates it."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from cadlink.geometry.plane import Array

Curves: TypeAlias = Callable[[Array, Array], Array]


def sample(curve: Curves, rows: Array, x: Array) -> Array:
    """Evaluate each row at its own line of `x`."""
    values = curve(np.repeat(rows, x.shape[1]), x.ravel())
    return np.broadcast_to(values, (x.size, *values.shape[1:])).reshape(*x.shape, *values.shape[1:])


def edge(holds: Curves, rows: Array, good: Array, bad: Array) -> Array:
    """The last x at which a condition holds, on the way from `good` to `bad`, to 1e-13 of that way."""
    each = np.arange(len(rows))
    for _ in range(11 if len(rows) else 0):
        x = np.linspace(good, bad, 17, axis=1)
        inside = sample(holds, rows, x).copy()
        inside[:, 0], inside[:, -1] = True, False
        first = np.argmin(inside, axis=1)
        good, bad = x[each, first - 1], x[each, first]
    return good


def lowest(
    curve: Curves, rows: Array, low: Array, high: Array, rounds: int = 10, flat: float = 0
) -> tuple[Array, Array]:
    """The place and value of each row's minimum between two bounds.

    Each round narrows them eight times. A row is done early once its value is sure to within `flat`.
    """
    place, value, waiting = np.array(low, float), np.zeros(len(rows)), np.arange(len(rows))
    for _ in range(rounds):
        if not len(waiting):
            break
        x = np.linspace(low, high, 17, axis=1)
        y = np.nan_to_num(sample(curve, rows[waiting], x), nan=np.inf, posinf=np.inf)
        each, best = np.arange(len(waiting)), np.argmin(y, axis=1)
        left, right = np.maximum(best - 1, 0), np.minimum(best + 1, 16)
        place[waiting], value[waiting] = x[each, best], y[each, best]
        go_on = ~(np.maximum(y[each, left], y[each, right]) < y[each, best] + flat)
        waiting, low, high = waiting[go_on], x[each, left][go_on], x[each, right][go_on]
    return place, value


def dips(y: Array, noise: float) -> tuple[Array, ...]:
    """Row and column of each sampled minimum that could reach zero between its neighbours."""
    left, middle, right = y[:, :-2], y[:, 1:-1], y[:, 2:]
    rise = np.maximum(left, right) - middle
    found = (middle < left) & (middle <= right) & (rise > noise) & (np.abs(middle) <= 2 * rise)
    rows, columns = np.nonzero(found)
    return rows, columns + 1


def may_vanish(y: Array) -> Array:
    """For samples (rows, x, components), the cells between them in which the vector could pass zero.

    A cell is cleared only if both its ends are further from zero than twice the change across it or its
    neighbours, so a pair of close roots or a tangency keeps its cell although no sign changes.
    """
    norm = np.linalg.norm(y, axis=2)
    change = np.pad(np.linalg.norm(np.diff(y, axis=1), axis=2), ((0, 0), (1, 1)), constant_values=np.nan)
    reach = np.fmax(np.fmax(change[:, :-2], change[:, 2:]), change[:, 1:-1])
    return np.asarray((np.fmin(norm[:, :-1], norm[:, 1:]) <= 2 * reach) & (reach > 1e-14))


def runs(mask: Array) -> list[tuple[int, int]]:
    """The first and last index of each unbroken run of True."""
    steps = np.diff(np.concatenate([[0], mask.astype(int), [0]]))
    return [(int(a), int(b) - 1) for a, b in zip(*(np.flatnonzero(steps == s) for s in (1, -1)), strict=True)]


def trace(path: Callable[[Array], Array], low: float, high: float, tolerance: float) -> tuple[Array, Array]:
    """Sample a plane curve until its chords are within a tolerance, and right up to where it turns NaN."""
    t = np.linspace(low, high, 721)
    points, fresh = path(t), np.ones(len(t) - 1, bool)
    for _ in range(36):
        cells = np.flatnonzero(fresh)
        middles = (t[cells] + t[cells + 1]) / 2
        a, found, b = points[cells], path(middles), points[cells + 1]
        split = (np.abs(found - (a + b) / 2) > tolerance) | (np.isnan(a) != np.isnan(b))
        cells = cells[split]
        t, points = np.insert(t, cells + 1, middles[split]), np.insert(points, cells + 1, found[split])
        fresh = np.insert(np.isin(np.arange(len(fresh)), cells), cells + 1, True)
        if not len(cells) or len(t) > 200_000:
            break
    return t, points


def interpolating(nodes: Array, x: Array) -> Array:
    """For each x, the weights that give the polynomial through values at the nodes."""
    others = np.array([np.delete(nodes, i) for i in range(len(nodes))])
    return np.asarray(np.prod((x[:, None, None] - others) / (nodes[:, None] - others), axis=2))
