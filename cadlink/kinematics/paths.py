"""Poses close together along a motion, for drawing the paths of points. NaN marks a break."""

from collections.abc import Callable

import numpy as np

from cadlink.geometry.plane import Array, wrap
from cadlink.geometry.search import trace
from cadlink.kinematics.circuits import CircuitTracer
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pose import Pose


def _between(corners: Array, count: int) -> Array:
    places = np.linspace(0, len(corners) - 1, (len(corners) - 1) * count + 1)
    columns = [np.interp(places, np.arange(len(corners)), column) for column in corners.T]
    return np.stack(columns, axis=1) if columns else corners


def straight_path(problem: Problem, start: Pose, end: Pose) -> Pose:
    """From one pose to another, with the givens changing evenly."""
    plan = problem.plan
    first, last = plan.measure(start), plan.measure(end)
    way = np.where([given.is_angle for given in plan.givens], wrap(last - first), last - first)
    return problem.primary(_between(np.stack([first, first + way]), 60))


def traced_path(problem: Problem, values: Array) -> Pose:
    """The range or else the whole circuits of the one given that varies. If several do, the way through the list."""
    varying = np.flatnonzero(np.ptp(values, axis=0) > 0)
    if len(varying) > 1 or not values.shape[1] or problem.fit:
        return problem.primary(_between(values, max(1, min(60, 4000 // len(values)))))
    column = int(varying[0]) if len(varying) else 0
    declared = problem.linkage.inputs.get(problem.plan.givens[column].name)
    pieces = []
    if declared and declared.range:
        low, high = min(declared.range[0], values[:, column].min()), max(declared.range[1], values[:, column].max())

        def poses(x: Array) -> Pose:
            table = np.tile(values[0], (len(x), 1))
            table[:, column] = x
            return problem.primary(table)

        pieces.append(poses(_samples(poses, low, high, problem.linkage.size)))
    else:
        start = values[0].copy()
        start[column] = problem.route.reference[column]
        for circuit in CircuitTracer(problem, start, column).circuits(every=False):
            count = len(circuit.legs)
            places = np.linspace(0, count, count * min(720, 20_000 // count) + 1)
            # One more, to be the break before the next.
            pieces.append(circuit.at(np.append(places, 0))[1])
            pieces[-1].blank(np.append(~circuit.near(pieces[-1])[:-1], True))
    return Pose.join(pieces) if pieces else problem.primary(values[:1])


def _samples(poses: Callable[[Array], Pose], low: float, high: float, size: float) -> Array:
    """Values close enough together for every point's path, right up to any limit."""

    def mixture(x: Array) -> Array:
        return sum((z * 1j ** (i / 3) for i, z in enumerate(poses(x).points.values())), np.zeros(len(x)))

    return trace(mixture, low, high, 1e-4 * size)[0]
