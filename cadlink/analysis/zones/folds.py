"""The folds of a point's zone, traced in the plane.

A fold is where two solutions of the inverse problem meet, so one of its steps has loci that just touch. Among the
inputs a fold can hide in a sliver beside a lock. In the plane it is the plain edge of where that step succeeds.
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from cadlink.analysis.zones.inverse import PointInverse
from cadlink.analysis.zones.patches import MappedOutline, Patch
from cadlink.construction.steps.step import Step
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.plane import Array, one
from cadlink.geometry.regions import curve, pairs

_CELLS, _CELLS_ROUND_A_SPOT = 150, 40
_MARGIN = 1.25
_SPOT = 2.0
"""In cells: how far each way to look again round a fold that a grid has missed."""

_FINE_ENOUGH = 5e-10
"""As a share of the square: so near a fold that a round one is still known for a circle."""

_MOST_SPOTS = 12
_ON_A_FOLD = 3.0
"""As a multiple of the tolerance."""


class Square(NamedTuple):
    centre: complex
    reach: float
    """Half its side."""
    cells: int = _CELLS

    def spot(self, centre: complex) -> "Square":
        return Square(centre, _SPOT * 2 * self.reach / self.cells, _CELLS_ROUND_A_SPOT)


def square_round(points: Array, least_reach: float = 0) -> Square:
    bounds = Bounds.around(points.tolist())
    return Square(bounds.middle, max(_MARGIN * max(bounds.size.real, bounds.size.imag) / 2, least_reach))


def plane_outlines(holds: Callable[[Array], Array], square: Square, tolerance: float) -> list[MappedOutline]:
    """Of where a condition holds, within a square."""

    def where_it_holds(places: Array) -> Array:
        points = square.centre + square.reach * (2 * places - (1 + 1j))
        return np.where(holds(points), points, np.nan)

    parts = Patch(where_it_holds, tolerance, square.cells, fine_enough=_FINE_ENOUGH).loops(senses=(0,))
    outlines = [loop.finite() for loops in parts for loop in loops]
    return [each for each in outlines if len(each.points) > 1]


def _gap(inverse: PointInverse, sides: tuple[float, ...], points: Array) -> Array:
    """At the fork that follows those with these sides."""
    plan = inverse.inverse.problem.plan
    fork = plan.forks[len(sides)]
    choices: dict[Step, Array] = dict(zip(plan.forks, map(one, (*sides, 1.0)), strict=False))
    state = plan.run(inverse.values_for(points), choices, until=plan.steps.index(fork) + 1)
    return state.gaps[fork]


def _gap_has_sign(inverse: PointInverse, sides: tuple[float, ...], sign: int, points: Array) -> Array:
    return np.asarray(sign * _gap(inverse, sides, points) >= 0)


def _apart_from(outlines: list[MappedOutline], points: Array, tolerance: float) -> Array:
    if not outlines:
        return points
    lines = shapely.multilinestrings([curve(each.points) for each in outlines])
    shapely.prepare(lines)
    return np.asarray(points[~shapely.dwithin(lines, shapely.points(pairs(points)), _ON_A_FOLD * tolerance)])


def fold_outlines(inverse: PointInverse, square: Square, likely: Array, tolerance: float) -> list[MappedOutline]:
    """`likely` are some points that seem to be on folds. They show up a loop that is too small for the grid."""
    forks = len(inverse.inverse.problem.plan.forks)
    branches = [sides for before in range(forks) for sides in product((1.0, -1.0), repeat=before)]
    # A later fold runs into an earlier one at a tangent. The cusp on one side of it is too thin for a grid.
    tests = [
        partial(_gap_has_sign, inverse, sides, sign) for sides in branches for sign in ((1, -1) if sides else (1,))
    ]

    def within(square: Square) -> list[MappedOutline]:
        return [outline for test in tests for outline in plane_outlines(test, square, tolerance)]

    found = within(square)
    is_on_a_fold = np.any([np.abs(_gap(inverse, sides, likely)) < tolerance for sides in branches], axis=0)
    missed = _apart_from(found, likely[is_on_a_fold], tolerance) if branches else likely[:0]
    for _ in range(_MOST_SPOTS):
        if not len(missed):
            break
        spot = square.spot(missed[0])
        closer = within(spot)
        # If even that grid has missed it, go closer still.
        closer += within(spot.spot(missed[0])) if len(_apart_from(closer, missed[:1], tolerance)) else []
        found, missed = found + closer, _apart_from(closer, missed[1:], tolerance)
    return found
