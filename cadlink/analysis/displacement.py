"""Displacement diagrams as numbers: each circuit as one unbroken curve."""

from collections.abc import Sequence

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.kinematics.circuits import Circuit
from cadlink.mechanism.quantities import Quantity

_SAMPLES = 720


def displacement(circuit: Circuit, quantities: Sequence[Quantity]) -> Array:
    """One row for each quantity, the first being x. Angles run on past ±180 instead of wrapping.

    If x turns fully, the curve starts where x is zero.
    """
    count = len(circuit.legs)
    poses = circuit.at(np.linspace(0, count, count * _SAMPLES + 1))[1]
    good = circuit.near(poses)
    rows = np.array([quantity.measure(poses)[good] for quantity in quantities])
    angles = np.array([quantity.is_angle for quantity in quantities])
    rows[angles] = np.unwrap(rows[angles], period=360)
    turns = np.round((rows[:, -1] - rows[:, 0]) / 360) * angles * circuit.closed
    if turns[0] < 0:
        rows, turns = rows[:, ::-1], -turns
    if turns[0]:
        twice = np.concatenate([rows[:, :-1], rows + 360 * turns[:, None]], axis=1)
        zero = 360 * np.floor(twice[0, 0] / 360 + 1)
        past = int(np.argmax(twice[0] >= zero))
        share = (zero - twice[0, past - 1]) / (twice[0, past] - twice[0, past - 1])
        first = twice[:, past - 1] + share * (twice[:, past] - twice[:, past - 1])
        rows = np.column_stack([first, twice[:, past : past + rows.shape[1] - 1], first + 360 * turns])
    for row in np.flatnonzero(angles):
        middle = rows[row, 0] + 1e-9 if turns[row] else (rows[row].min() + rows[row].max()) / 2
        rows[row] -= 360 * np.floor((middle + (0 if row == 0 and turns[0] else 150)) / 360)
    return np.asarray(rows)
