"""Find the trial poses of a group from which Newton's method will close its open loop.

`misses(curves, parameters)` gives a row for each trial: the least gap of its steps, and then its residuals.
"""

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.geometry.search import Curves, may_vanish, sample

_SAMPLES = 360
_ODD_START = 1e-3
"""In radians. It keeps round angles, where special poses lie, off the samples."""

_ZOOMS = 4
_PARTS_OF_A_ZOOM = 8

_NEARLY_CLOSED = 0.02
"""After the last zoom, a trial with a larger residual is not beside a root."""

_TRIALS = 4096
"""Trial poses for each branch of a group that needs more than one release."""

_TRIALS_KEPT = 128


def seeds_on_locus(misses: Curves, curves: Array) -> tuple[Array, Array]:
    """With one release: zoom in on each cell in which the loop could close, or in which a branch begins or ends."""
    x = np.tile(np.linspace(-np.pi, np.pi, _SAMPLES + 1) + _ODD_START, (len(curves), 1))
    for zoom in range(_ZOOMS + 1):
        y = sample(misses, curves, x)
        gaps, residuals = y[..., :1], y[..., 1:]
        rows, cells = np.nonzero(may_vanish(gaps) | may_vanish(residuals))
        curves = curves[rows]
        if zoom == _ZOOMS or not len(rows):
            break
        x = np.linspace(x[rows, cells], x[rows, cells + 1], _PARTS_OF_A_ZOOM + 1, axis=1)

    # Both ends of each cell are seeds, since a close pair of roots may lie between them.
    rows, ends, curves = np.tile(rows, 2), np.concatenate([cells, cells + 1]), np.tile(curves, 2)
    near = np.linalg.norm(residuals[rows, ends], axis=1) < _NEARLY_CLOSED
    seeds = np.unique(np.column_stack([curves, x[rows, ends]])[near], axis=0)
    return seeds[:, 0].astype(int), seeds[:, 1]


def seeds_scattered(misses: Curves, curves: Array, releases: int) -> tuple[Array, Array]:
    """With several releases there is no one locus: start from the best of many scattered trials."""
    trials = np.random.default_rng(0).uniform(-np.pi, np.pi, (_TRIALS, releases))
    residuals = misses(np.repeat(curves, _TRIALS), np.tile(trials, (len(curves), 1)))[:, 1:]
    norms = np.linalg.norm(residuals, axis=1).reshape(len(curves), _TRIALS)
    best = np.argsort(norms, axis=1)[:, :_TRIALS_KEPT]
    rows, columns = np.nonzero(np.isfinite(np.take_along_axis(norms, best, axis=1)))
    return curves[rows], trials[best[rows, columns]]
