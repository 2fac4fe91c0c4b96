"""Read a plan's choices off a pose or a rough sketch, and name the steps that have a choice."""

from collections.abc import Collection

from cadlink.construction.plan import NO_CHOICE, Plan
from cadlink.construction.steps.step import Step
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose, is_hidden


def read_choices(plan: Plan, values: Array, sketch: Pose, flipped: Collection[Step] = ()) -> dict[Step, Array]:
    """The choices that make the plan look most like the sketch, at one row of values."""
    state, seen = plan.start(values[None]), plan.seen_in(sketch, values[None])
    choices: dict[Step, Array] = {}
    for step in plan.steps:
        choice = step.choice_like(state, seen, step in flipped)
        if choice is not None:
            choices[step] = choice
        step.run(state, choices.get(step, NO_CHOICE))
    return choices


def flip_names(plan: Plan) -> dict[str, Step]:
    """Each name by which `--flip` can pick a step with more than one result."""
    names = {name: step for step in plan.steps for name in step.flip_names}
    for fork in plan.forks:
        # Where a side turns or shifts a whole link, any point that it moves will do as its name.
        carried = [step.finds.points for step in plan.steps if not set(fork.carries).isdisjoint(step.finds.tracings)]
        for name in (*fork.aliases, *(point for points in carried for point in points)):
            names.setdefault(name, fork)
    return {name: step for name, step in names.items() if not is_hidden(name)}


def third_points(plan: Plan) -> dict[str, str]:
    """The points that `--flip` puts on the other side of their links, each with the link that carries it there."""
    links, taken, found = plan.linkage.links, flip_names(plan), dict[str, str]()
    for points, _, tracings in (step.finds for step in plan.steps):
        for link in (links[name] for name in tracings if name in links and len(links[name].points) > 2):
            found |= {point: link.name for point in points if link.holds(point) and point not in taken}
    return found


def steps_to_flip(plan: Plan, flips: Collection[str]) -> frozenset[Step]:
    names = flip_names(plan)
    for name in flips:
        if name not in names:
            options = sorted([*names, *third_points(plan)])
            way_out = f"Flip {listing(options, 'or')}." if options else "These givens leave only one assembly."
            raise InputError(f'There is no choice of intersection at "{name}". {way_out}')
    return frozenset(names[name] for name in flips)
