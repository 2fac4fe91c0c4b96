"""Every assembly of a plan: every result of each step, for every result of those before it."""

import numpy as np

from cadlink.construction.plan import NO_CHOICE, Choices, Plan
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose, distinct, pick

MOST_ASSEMBLIES = 4096


def all_assemblies(plan: Plan, values: Array, primary: Choices) -> tuple[Array, Pose]:
    """The row of `values` that each assembly belongs to, and the assemblies, nearest the primary first."""
    if plan.most_assemblies > MOST_ASSEMBLIES:
        raise InputError(
            f"This mechanism may have {plan.most_assemblies} assemblies, and at most {MOST_ASSEMBLIES} are listed. "
            "Ask for the primary one, and flip the hinges that you want on their other side."
        )
    state, rows, sides_changed = plan.start(values), np.arange(len(values)), np.zeros(len(values))
    for step in plan.steps:
        results = step.results(state, len(rows), pick(primary.get(step, NO_CHOICE), rows))
        if not len(results.rows):
            return results.rows, Pose({}, {})
        if not np.array_equal(results.rows, np.arange(len(rows))):
            state, rows = state.take(results.rows), rows[results.rows]
            sides_changed = sides_changed[results.rows] + results.other
        step.run(state, results.choice)
    order = np.lexsort((sides_changed, rows))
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
