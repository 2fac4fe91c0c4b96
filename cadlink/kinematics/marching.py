"""Follow one step along many paths by prediction and correction.

Strides are in units of `Plan.scales`, and moves in radians or the mechanism's size.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cadlink.construction.state import State
from cadlink.construction.steps.step import Followed
from cadlink.geometry.plane import Array

SHORTEST_STRIDE = 1e-11
"""A step that cannot go this far is at its limit."""

_LONGEST_STRIDE = 0.1
"""About six degrees."""

_CROSSING_STRIDE = 1e-4
"""A step may pass a singular pose only in a stride this short: then it is a change point."""

_LARGEST_CORRECTION = 0.03
_NEGLIGIBLE_CORRECTION = 1e-4
_FAIR_SHARE, _GOOD_SHARE = 0.3, 0.1
"""A correction that is a larger share of the move may have jumped to another assembly. After a good one, the
stride grows."""

_FIRST_ROUNDS, _CORRECTING_ROUNDS = 8, 5


class Trail(NamedTuple):
    """The results of a followed step along all paths."""

    keys: Array
    """2 × path + place, so that one sorted array serves every path."""
    results: Array
    lost: Array
    """The place at which each path met a limit, or infinity."""

    def seeds(self, paths: Array, places: Array) -> Array:
        return np.stack([np.interp(2 * paths + places, self.keys, column) for column in self.results.T], axis=1)


def march(step: Followed, state_before: Callable[[Array, Array], State], seed: Array, lengths: Array) -> Trail:
    """Shorten each stride until it cannot have jumped. `state_before` runs the plan up to the step."""
    paths = np.arange(len(lengths))
    place, stride, lost = np.zeros(len(paths)), _CROSSING_STRIDE / lengths, np.full(len(paths), np.inf)
    seeds = np.broadcast_to(seed, (len(paths), seed.shape[1]))
    result, jacobian = step.refine(state_before(paths, place), seeds, _FIRST_ROUNDS)
    slope = np.zeros_like(result)
    keys, results = [2.0 * paths], [result.copy()]

    while len(paths):
        ahead = np.minimum(place[paths] + stride[paths], 1)
        taken = ahead - place[paths]
        guess = result[paths] + slope[paths] * taken[:, None]
        found, new_jacobian = step.refine(state_before(paths, ahead), guess, _CORRECTING_ROUNDS)

        correction, move = np.abs(found - guess).max(axis=1), np.abs(found - result[paths]).max(axis=1)
        # The Jacobian's determinant changes sign across a singular pose. This product serves one that is not square.
        crossed = np.linalg.det(np.nan_to_num(jacobian[paths].swapaxes(1, 2) @ new_jacobian)) <= 0
        predicted = (correction <= _FAIR_SHARE * move + _NEGLIGIBLE_CORRECTION) & ~crossed
        short = taken * lengths[paths] <= 1.01 * _CROSSING_STRIDE
        good = (correction < _LARGEST_CORRECTION) & (predicted | short)

        moved = paths[good]
        slope[moved] = (found[good] - result[moved]) / taken[good, None]
        place[moved], result[moved], jacobian[moved] = ahead[good], found[good], new_jacobian[good]
        keys.append(2.0 * moved + ahead[good])
        results.append(found[good])

        easy = correction < _GOOD_SHARE * move + _NEGLIGIBLE_CORRECTION
        growth = np.select([~good, easy], [0.25, 2], default=1)
        stride[paths] = np.minimum(taken * growth, _LONGEST_STRIDE / lengths[paths])
        stuck = ~good & (stride[paths] * lengths[paths] < SHORTEST_STRIDE)
        lost[paths[stuck]] = place[paths[stuck]]
        paths = paths[~stuck & (place[paths] < 1)]

    order = np.argsort(np.concatenate(keys), kind="stable")
    return Trail(np.concatenate(keys)[order], np.concatenate(results)[order], lost)
