"""The flips that give an assembly where the primary one fails."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cadlink.construction.plan import Plan
from cadlink.geometry.plane import Array
from cadlink.kinematics.choices import flip_names, read_choices
from cadlink.kinematics.routes import LineRoute
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.pose import Pose

_MOST_TRIED = 16


class Flips(NamedTuple):
    names: tuple[str, ...]
    turns_fully: bool


def best_flips(solver: Solver, plan: Plan, values: Array, assemblies: Sequence[Pose]) -> Flips | None:
    """Of those that are found to assemble at these values: one with which the input turns fully, and the fewest."""
    givens = [given.name for given in plan.givens]
    unflipped = solver.problem(givens)
    plan, sides = unflipped.plan, unflipped.route.choices(values[None])
    # A step's first name is its own point.
    names = {step: name for name, step in reversed(flip_names(plan).items())}
    options: list[tuple[str, ...]] = []
    for pose in assemblies:
        own = read_choices(plan, values, pose)
        forks = tuple(names[fork] for fork in plan.forks if fork in names and np.any(own[fork] != sides[fork]))
        options += [forks, *((*forks, names[group]) for group in plan.followed if group in names)]

    found = []
    for flips in sorted(dict.fromkeys(options), key=len)[:_MOST_TRIED]:
        problem = solver.problem(givens, flips)
        if problem.assembles(values[None])[0]:
            found.append(Flips(flips, isinstance(problem.route, LineRoute) and problem.route.period is not None))
            if found[-1].turns_fully:
                return found[-1]
    return found[0] if found else None
