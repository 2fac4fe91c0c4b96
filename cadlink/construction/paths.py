"""Poses close together along a motion, for drawing the paths of points. NaN marks a break."""

import numpy as np

from cadlink.construction.explain import working_ranges
from cadlink.construction.routes import LineRoute
from cadlink.construction.solver import Problem
from cadlink.geometry.plane import Array, wrap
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
    """The whole motion of the one given that varies; or, if several do, the way through the list."""
    varying = np.flatnonzero(np.ptp(values, axis=0) > 0)
    if len(varying) > 1 or not values.shape[1] or problem.fit:
        return problem.primary(_between(values, max(1, min(60, 4000 // len(values)))))
    column = int(varying[0]) if len(varying) else 0
    given, route = problem.plan.givens[column], problem.route
    declared = problem.linkage.inputs.get(given.name)
    reach = 360.0 if given.is_angle else 2 * problem.linkage.size
    least, most = (
        min(values[:, column].min(), route.home[column] - reach),
        max(values[:, column].max(), route.home[column] + reach),
    )
    if declared and declared.range:
        least, most = (
            min(declared.range[0], values[:, column].min()),
            max(declared.range[1], values[:, column].max()),
        )
    ranges = working_ranges(problem, values[0], column)
    if (
        ranges == [(-np.inf, np.inf)]
        and given.is_angle
        and not (declared and declared.range)
        and not problem.linkage.meshes
    ):
        period = route.period if isinstance(route, LineRoute) else None
        ranges, least, most = [(0.0, period or 360.0)], -np.inf, np.inf
    elif given.is_angle and not problem.linkage.meshes:
        if declared and declared.range:
            ranges = [(low + turns, high + turns) for low, high in ranges for turns in (-360, 0, 360)]
        else:
            least, most = -np.inf, np.inf
    # Hinges move fastest beside a limit, so the samples crowd towards the ends.
    crowded = (1 - np.cos(np.linspace(0, np.pi, 1441))) / 2
    pieces = []
    for low, high in dict.fromkeys((max(low, least), min(high, most)) for low, high in ranges):
        if low < high:
            table = np.tile(values[0], (len(crowded) + 1, 1))
            table[:, column] = np.append(low + (high - low) * crowded, high)
            pieces.append(problem.primary(table))
            pieces[-1].blank(np.array([-1]))
    return Pose.join(pieces) if pieces else problem.primary(values[:1])
