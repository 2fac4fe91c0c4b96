"""The curves of a plot as numbers: each circuit as one unbroken curve."""

from collections.abc import Sequence

import numpy as np

from cadlink import tolerances
from cadlink.analysis.limits import is_on_frame
from cadlink.analysis.series import SAMPLES, Sampler, Series
from cadlink.geometry.plane import Array
from cadlink.kinematics.circuits import Circuit
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Angle, Quantity, Travel

_LOWEST_MIDDLE = -150
"""An angle that rocks is charted with its middle in the turn that starts here, so that one about 180° is not cut."""


def _from_zero(rows: Array, turns: Array) -> Array:
    """The same closed curve, starting where x passes a whole turn. Each row rises by its `turns` in one cycle."""
    cycle = 360 * turns
    twice = np.concatenate([rows[:, :-1], rows + cycle[:, None]], axis=1)
    zero = 360 * np.floor(twice[0, 0] / 360 + 1)
    past = int(np.argmax(twice[0] >= zero))
    before, after = twice[:, past - 1], twice[:, past]
    first = before + (zero - before[0]) / (after[0] - before[0]) * (after - before)
    return np.column_stack([first, twice[:, past : past + rows.shape[1] - 1], first + cycle])


def displacement(circuit: Circuit, sampler: Sampler, series: Sequence[Series]) -> Array:
    """One row for each series, the first being x. Angles run on past ±180 instead of wrapping.

    If x turns fully, the curve starts where x is zero.
    """
    sample = sampler(*circuit.at(circuit.places(SAMPLES)))
    rows = np.array([np.broadcast_to(each.of(sample), len(sample.values)) for each in series])
    kept = circuit.near(sample.pose) & np.isfinite(rows[0])
    if not all(each.is_position for each in series):
        # The ends stay, since a closed curve is measured between them.
        kept[1:-1] &= ~sample.on_two_branches[1:-1]
    rows, angles = rows[:, kept], np.array([each.wraps for each in series])
    rows[angles] = np.unwrap(rows[angles], period=360)

    turns = np.where(angles & circuit.closed, np.round((rows[:, -1] - rows[:, 0]) / 360), 0)
    if turns[0] < 0:
        rows, turns = rows[:, ::-1], -turns
    if turns[0]:
        rows = _from_zero(rows, turns)

    for row in np.flatnonzero(angles):
        middle = rows[row, 0] + tolerances.AT_LIMIT if turns[row] else (rows[row].min() + rows[row].max()) / 2
        from_zero = (row == 0 and turns[0]) or circuit.problem.linkage.angles_from_zero
        lowest = 0 if from_zero else _LOWEST_MIDDLE
        rows[row] -= 360 * np.floor((middle - lowest) / 360)
    if circuit.is_stretch:
        # A working range is shown as it was typed, in whichever turn that is.
        driver = circuit.problem.plan.givens[circuit.column]
        rows[[each.name == driver.name for each in series]] = sample.values[kept, circuit.column]
    return np.asarray(rows)


def usual_outputs(problem: Problem, driver: Quantity) -> list[Quantity]:
    """What moves against the frame, but for the driver's own link; else any other link's angle; else a point."""
    linkage, driven = problem.linkage, driver.needs.links if isinstance(driver, Angle) and driver.base == GROUND else ()
    others = [each for each in linkage.quantities.values() if each.name not in linkage.inputs and each != driver]
    angles = [each for each in others if isinstance(each, Angle) and each.link not in driven]
    travels = [each for each in others if isinstance(each, Travel)]
    on_frame: list[Quantity] = [each for each in (*travels, *angles) if is_on_frame(linkage, each)]
    return on_frame or [*angles] or others[-2:]
