"""Searches along many curves at once. A curve is a row number, and `curve(rows, x)` evaluates it.

An evaluation costs about as much for many places as for one. So each round of a search looks at many, where a
search for a single root would halve.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array

Curves: TypeAlias = Callable[[Array, Array], Array]

_PARTS = 16
"""Each round cuts an interval into this many."""

_FIRST_CHORDS = 720
_MOST_CHORDS = 200_000


def sample(curve: Curves, rows: Array, x: Array) -> Array:
    """Evaluate each row at its own line of `x`."""
    values = curve(np.repeat(rows, x.shape[1]), x.ravel())
    shape_of_one = values.shape[1:]
    return np.broadcast_to(values, (x.size, *shape_of_one)).reshape(*x.shape, *shape_of_one)


class Look(NamedTuple):
    """What is seen at a line of places for each row."""

    inside: Array
    fine_enough: Array | None = None
    """For each cell between two places, whether an edge in it would need no further search."""


def narrow(
    look: Callable[[Array, Array], Look], good: Array, bad: Array, parts: int, rounds: int
) -> tuple[Array, Array]:
    """The last place inside on the way from each good place to its bad one; and the rows that took every round.

    `look` gets the indices of the rows that are still searched, and their places, which may be complex.
    """
    good, bad, rows = good.copy(), bad.copy(), np.arange(len(good))
    for _ in range(rounds):
        if not len(rows):
            break
        places = np.linspace(good[rows], bad[rows], parts + 1, axis=1)
        seen = look(rows, places)
        # The ends are known. To judge them anew could turn on rounding.
        inside = seen.inside.copy()
        inside[:, 0], inside[:, -1] = True, False
        each, first_outside = np.arange(len(rows)), np.argmin(inside, axis=1)
        good[rows], bad[rows] = places[each, first_outside - 1], places[each, first_outside]
        if seen.fine_enough is not None:
            rows = rows[~seen.fine_enough[each, first_outside - 1]]
    return good, rows


def edge(holds: Curves, rows: Array, good: Array, bad: Array) -> Array:
    """The last x at which a condition holds, on the way from `good` to `bad`, to 1e-13 of that way."""

    def look(searched: Array, places: Array) -> Look:
        return Look(sample(holds, rows[searched], places))

    return narrow(look, good, bad, _PARTS, rounds=11)[0]


def narrow_by_halves(holds: Callable[[Array], Array], good: Array, bad: Array, rounds: int) -> Array:
    """As `edge`, for a condition whose every test is dear."""
    for _ in range(rounds if len(good) else 0):
        middle = (good + bad) / 2
        is_good = holds(middle)
        good, bad = np.where(is_good, middle, good), np.where(is_good, bad, middle)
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
        x = np.linspace(low, high, _PARTS + 1, axis=1)
        y = np.nan_to_num(sample(curve, rows[waiting], x), nan=np.inf, posinf=np.inf)
        each, best = np.arange(len(waiting)), np.argmin(y, axis=1)
        place[waiting], value[waiting] = x[each, best], y[each, best]

        left, right = np.maximum(best - 1, 0), np.minimum(best + 1, _PARTS)
        sure = np.maximum(y[each, left], y[each, right]) < y[each, best] + flat
        waiting, low, high = waiting[~sure], x[each, left][~sure], x[each, right][~sure]
    return place, value


def dips(y: Array, noise: float) -> tuple[Array, ...]:
    """Row and column of each sampled minimum that could reach zero between its neighbours."""
    left, middle, right = y[:, :-2], y[:, 1:-1], y[:, 2:]
    rise = np.maximum(left, right) - middle
    is_minimum = (middle < left) & (middle <= right) & (rise > noise)
    # Even a V falls below its lowest sample by no more than the rise beside it. Twice that leaves a margin.
    near_zero = np.abs(middle) <= 2 * rise
    rows, columns = np.nonzero(is_minimum & near_zero)
    return rows, columns + 1


def may_vanish(y: Array) -> Array:
    """For samples (rows, x, components), the cells between them in which the vector could pass zero.

    A cell is cleared only if both its ends are further from zero than twice the change across it or its
    neighbours, so a pair of close roots or a tangency keeps its cell although no sign changes.
    """
    norm = np.linalg.norm(y, axis=2)
    change = np.linalg.norm(np.diff(y, axis=1), axis=2)
    padded = np.pad(change, ((0, 0), (1, 1)), constant_values=np.nan)
    reach = np.fmax(np.fmax(padded[:, :-2], padded[:, 2:]), change)
    nearer_end = np.fmin(norm[:, :-1], norm[:, 1:])
    return np.asarray((nearer_end <= 2 * reach) & (reach > tolerances.TOUCH))


def runs(mask: Array) -> list[tuple[int, int]]:
    """The first and last index of each unbroken run of True."""
    steps = np.diff(np.concatenate([[0], mask.astype(int), [0]]))
    firsts, lasts = np.flatnonzero(steps == 1), np.flatnonzero(steps == -1) - 1
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


class Middles(NamedTuple):
    """A further sample within each of some chords."""

    places: Array
    points: Array
    needed: Array
    """Whether the chord strays so far from the curve that the sample is kept."""


def refine_chords(
    places: Array, points: Array, middles_of: Callable[[Array, Array, Array], Middles], rounds: int
) -> tuple[Array, Array]:
    """Split the chords of a sampled curve until none needs it. `middles_of` gets places, points and some chords."""
    fresh = np.ones(len(places) - 1, bool)
    for _ in range(rounds):
        chords = np.flatnonzero(fresh)
        if not len(chords) or len(places) > _MOST_CHORDS:
            break
        middles = middles_of(places, points, chords)
        split = chords[middles.needed]
        places = np.insert(places, split + 1, middles.places[middles.needed])
        points = np.insert(points, split + 1, middles.points[middles.needed])
        # Both halves of a split chord are looked at again.
        fresh = np.insert(np.isin(np.arange(len(fresh)), split), split + 1, True)
    return places, points


def trace(path: Callable[[Array], Array], low: float, high: float, tolerance: float) -> tuple[Array, Array]:
    """Sample a plane curve until its chords are within a tolerance, and right up to where it turns NaN."""

    def middles_of(places: Array, points: Array, chords: Array) -> Middles:
        halfway = (places[chords] + places[chords + 1]) / 2
        start, found, end = points[chords], path(halfway), points[chords + 1]
        strays = np.abs(found - (start + end) / 2) > tolerance
        breaks_off = np.isnan(start) != np.isnan(end)
        return Middles(halfway, found, strays | breaks_off)

    places = np.linspace(low, high, _FIRST_CHORDS + 1)
    return refine_chords(places, path(places), middles_of, rounds=36)


def interpolating(nodes: Array, x: Array) -> Array:
    """For each x, Lagrange's weights: those that give the polynomial through values at the nodes."""
    others = np.array([np.delete(nodes, i) for i in range(len(nodes))])
    return np.asarray(np.prod((x[:, None, None] - others) / (nodes[:, None] - others), axis=2))
