"""Every assembly of a plan: both sides of each fork, and each solution of each group."""

import numpy as np

from cadlink.construction.groups import Group, distinct
from cadlink.construction.plan import Choices, Plan
from cadlink.construction.steps import CountTurns, Fork
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose, pick

MOST_ASSEMBLIES = 4096


def most_assemblies(plan: Plan) -> int:
    """Two for each fork. For a group, two for each of its links: a bound on its roots, or near one."""
    return int(2 ** (len(plan.forks) + sum(len(s.links) for s in plan.steps if isinstance(s, Group))))


def all_assemblies(plan: Plan, values: Array, primary: Choices) -> tuple[Array, Pose]:
    """The row of `values` that each assembly belongs to, and the assemblies, nearest the primary first."""
    if (most := most_assemblies(plan)) > MOST_ASSEMBLIES:
        raise InputError(
            f"This mechanism may have {most} assemblies, and at most {MOST_ASSEMBLIES} are listed. "
            "Ask for the primary one, and flip the hinges that you want on their other side."
        )
    state, rows, changes = plan.start(values), np.arange(len(values)), np.zeros(len(values))
    for step in plan.steps:
        choice = np.ones(1)
        if isinstance(step, Fork):
            copies, other = np.repeat(np.arange(len(rows)), 2), np.tile([0, 1], len(rows))
            state, rows, changes = state.take(copies), rows[copies], changes[copies] + other
            choice = pick(primary[step], rows) * (1 - 2 * other)
        elif isinstance(step, Group):
            copies, choice = step.solutions(state, len(rows))
            state, rows, changes = state.take(copies), rows[copies], changes[copies]
        elif isinstance(step, CountTurns):
            choice = np.nan_to_num(pick(primary[step], rows))
        if not len(rows):
            return rows, Pose({}, {})
        step.run(state, choice)
    order = np.lexsort((changes, rows))
    return rows[order], state.ground.spread(len(rows)).take(order)


def valid_assemblies(plan: Plan, values: Array, primary: Choices, first: Pose) -> tuple[Array, Pose]:
    """As `all_assemblies`, with `first` at the head of each row, and none that fails or repeats."""
    rows, poses = all_assemblies(plan, values, primary)
    if len(rows):
        poses.blank(~plan.valid(values[rows], poses))
        first = Pose.join([first, poses])
    rows = np.concatenate([np.arange(len(values)), rows])
    keep = distinct(rows, first, plan.linkage.size)
    return rows[keep], first.spread(len(rows)).rows(keep)
