"""Poses close together along a motion, for drawing the paths of points. NaN marks a break."""

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array, wrap
from cadlink.geometry.search import trace
from cadlink.kinematics.circuits import Circuit, CircuitTracer
from cadlink.kinematics.scan import Range, varied
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pose import Pose

_BETWEEN_TWO_POSES = 60
_MOST_THROUGH_A_LIST = 4000
_IN_A_LEG = 720
_MOST_IN_A_CIRCUIT = 20_000


def _between(corners: Array, count: int) -> Array:
    """Rows of values, with `count` even steps from each corner to the next."""
    if not corners.shape[1]:
        return corners
    places = np.linspace(0, len(corners) - 1, (len(corners) - 1) * count + 1)
    return np.stack([np.interp(places, np.arange(len(corners)), column) for column in corners.T], axis=1)


def straight_path(problem: Problem, start: Pose, end: Pose) -> Pose:
    """From one pose to another, with the givens changing evenly."""
    plan = problem.plan
    first, last = plan.measure(start), plan.measure(end)
    way = np.where([given.is_angle for given in plan.givens], wrap(last - first), last - first)
    return problem.primary(_between(np.stack([first, first + way]), _BETWEEN_TWO_POSES))


def _over_range(problem: Problem, values: Array, column: int, ends: Range) -> Pose:
    """At values close enough together for every point's path, right up to any limit."""

    def poses(x: Array) -> Pose:
        return problem.primary(varied(values, column, x))

    def mixture(x: Array) -> Array:
        # One curve that bends wherever any point's does. Each is turned its own way, so that none cancel.
        return sum((z * 1j ** (i / 3) for i, z in enumerate(poses(x).points.values())), np.zeros(len(x)))

    return poses(trace(mixture, *ends, tolerances.TRACED * problem.linkage.size)[0])


def _round_circuit(circuit: Circuit) -> Pose:
    """With one more pose, to be the break before the next circuit."""
    places = circuit.places(min(_IN_A_LEG, _MOST_IN_A_CIRCUIT // len(circuit.legs)))
    poses = circuit.at(np.append(places, 0))[1]
    left_out = ~circuit.near(poses)
    left_out[-1] = True
    poses.blank(left_out)
    return poses


def traced_path(problem: Problem, values: Array, held: int | None = None) -> Pose:
    """The range or else the whole circuits of the one given that varies. If several do, the way through the list.

    If none varies, the first runs that is not in the column `held`.
    """
    varying = np.flatnonzero(np.ptp(values, axis=0) > 0)
    if len(varying) > 1 or not values.shape[1] or problem.fit:
        steps = int(np.clip(_MOST_THROUGH_A_LIST // len(values), 1, _BETWEEN_TWO_POSES))
        return problem.primary(_between(values, steps))

    column = int(varying[0]) if len(varying) else int(held == 0)
    declared = problem.linkage.inputs.get(problem.plan.givens[column].name)
    if declared and declared.range:
        wanted = np.append(values[:, column], declared.range)
        return _over_range(problem, values[0], column, (wanted.min(), wanted.max()))

    start = varied(values[0], column, problem.route.start[[column]])[0]
    pieces = [_round_circuit(circuit) for circuit in CircuitTracer(problem, start, column).circuits(every=False)]
    return Pose.join(pieces) if pieces else problem.primary(values[:1])
