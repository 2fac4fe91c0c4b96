"""Newton's method on many systems at once, one to a row; and the rank of a Jacobian."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array

_LONGEST_STEP = 0.5
"""In radians, or in the mechanism's size. A longer step could land in another assembly."""


@dataclass
class Estimate:
    """The unknowns (rows, n), their residuals (rows, m), and the Jacobian there (rows, m, n)."""

    unknowns: Array
    residuals: Array
    jacobian: Array

    @property
    def worst(self) -> Array:
        return np.asarray(np.abs(self.residuals).max(axis=1, initial=0))

    def take(self, rows: Array) -> "Estimate":
        return Estimate(self.unknowns[rows], self.residuals[rows], self.jacobian[rows])

    def put(self, rows: Array, other: "Estimate") -> None:
        self.unknowns[rows] = other.unknowns
        self.residuals[rows] = other.residuals
        self.jacobian[rows] = other.jacobian


def shortened(step: Array, longest: float = _LONGEST_STEP) -> Array:
    """Each row's step, scaled down until no unknown moves further than `longest`."""
    return np.asarray(step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / longest))


def _least_step(jacobian: Array, residuals: Array) -> Array:
    if jacobian.shape[1] == jacobian.shape[2]:
        try:
            return np.asarray(np.linalg.solve(jacobian, residuals[..., None])[..., 0])
        except np.linalg.LinAlgError:
            pass
    inverse = np.linalg.pinv(jacobian, rcond=tolerances.NEWTON_RANK)
    return np.asarray((inverse @ residuals[..., None])[..., 0])


def plain_step(estimate: Estimate) -> Array:
    """The nearest unknowns at which the linearised equations hold, or are broken least."""
    return np.asarray(estimate.unknowns - shortened(_least_step(estimate.jacobian, estimate.residuals)))


def newton(
    linearise: Callable[[Array, Array], Estimate],
    seeds: Array,
    rounds: int,
    step: Callable[[Estimate], Array] = plain_step,
    enough: Callable[[Estimate], bool] | None = None,
) -> Estimate:
    """Iterate from each seed until its equations hold or it stops moving. The caller judges the residuals.

    `linearise` gets some row numbers and their unknowns, and `step` gives the next unknowns. With `enough`,
    all rows stop as soon as it says so.
    """
    rows = np.arange(len(seeds))
    estimate = linearise(rows, seeds.copy())
    for _ in range(rounds):
        unsolved = estimate.worst[rows] > tolerances.ROUNDING
        rows = rows[unsolved & np.isfinite(estimate.jacobian[rows]).all(axis=(1, 2))]
        if not len(rows) or (enough and enough(estimate)):
            break
        before = estimate.take(rows)
        after = linearise(rows, step(before))

        # Once the equations hold, a step that does not help is rounding, and is not taken.
        taken = ~(before.worst < tolerances.CLOSE) | (after.worst < before.worst)
        estimate.put(rows[taken], after.take(taken))
        moved = np.abs(after.unknowns - before.unknowns).max(axis=1, initial=0) > tolerances.TOUCH
        rows = rows[taken & moved]
    return estimate


def null_space(matrix: Array) -> Array:
    """Orthonormal rows that span the motions which a Jacobian leaves free."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, singular, rows = np.linalg.svd(matrix)
    return np.asarray(rows[np.count_nonzero(singular > tolerances.RANK) :])


def rank(matrix: Array) -> int:
    return int(matrix.shape[1] - len(null_space(matrix)))
