"""Read a plan's choices off a pose, or off a rough sketch."""

from collections.abc import Collection

import numpy as np

from cadlink import tolerances
from cadlink.construction.groups import Group
from cadlink.construction.plan import Plan
from cadlink.construction.state import State
from cadlink.construction.steps import CountTurns, CrossArcs, Fork, Overlay, Step, Tangent
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array
from cadlink.mechanism.pose import Pose, is_hidden


def read_choices(plan: Plan, values: Array, sketch: Pose, flipped: Collection[Step] = ()) -> dict[Step, Array]:
    """The choices that make the plan look most like the sketch, at one row of values."""
    state = plan.start(values[None])
    seen = State.seen_in(plan.linkage, sketch, state.values)
    choices: dict[Step, Array] = {}
    for step in plan.steps:
        if isinstance(step, Fork):
            choices[step] = np.array([_side(step, state, seen) * (-1.0 if step in flipped else 1.0)])
        elif isinstance(step, Group):
            choices[step] = _seed(step, state, sketch, other=step in flipped)
        elif isinstance(step, CountTurns):
            choices[step] = sketch.spins.get(step.link, np.zeros(1))[:, None]
        step.run(state, choices.get(step, np.ones(1)))
    return choices


def _side(step: Fork, state: State, seen: State) -> float:
    size = state.linkage.size
    lean = float(step.lean(seen)[0])
    if abs(lean) > tolerances.SAME * size:
        return float(np.sign(lean))
    if isinstance(step, Tangent):
        return 1.0
    options = []
    for side in (1.0, -1.0):
        trial = state.copy()
        step.run(trial, np.array([side]))
        options.append(trial.frames[step.base].points[step.point][0])
    found, sketched = np.array(options), seen.ground.points[step.point][0]
    scores = [-np.abs(found - sketched)] if np.isnan(lean) else []
    if isinstance(step, CrossArcs):
        # Where the sketch does not say, open the loop out; failing that, go up, or to the right.
        centres = (step.first.centre, step.second.centre)
        others = [z[0] for p, z in state.frames[step.base].points.items() if p not in centres and not is_hidden(p)]
        scores += [
            np.abs(found[:, None] - np.array(others)).min(axis=1, initial=1e9 * size),
            found.imag,
            found.real,
        ]
    for score in scores:
        if abs(score[0] - score[1]) > tolerances.SAME * size:
            return 1.0 if score[0] > score[1] else -1.0
    return 1.0


def _seed(step: Group, state: State, sketch: Pose, other: bool) -> Array:
    """The assembly of a group that is nearest the sketch, or the next nearest."""
    rough = step.equations.locate(state, sketch)
    near = step.refine(state, rough, 20)[0]
    if not other and np.abs(near - rough).max() < 1e-3:
        return near
    found = step.solutions(state, 1)[1].reshape(-1, rough.shape[1])
    if len(found) <= other:
        return near * np.nan if other else near
    pose = step.equations.place(state, found)[0]
    moves = [np.abs(pose.points[p] - sketch.points[p]) / state.linkage.size for p in step.points]
    moves += [0.1 * np.abs(pose.turns[link] - sketch.turns[link]) for link in step.links]
    order = np.argsort(np.nansum(np.broadcast_arrays(*moves, np.zeros(len(found))), axis=0), kind="stable")
    return np.asarray(found[order[int(other)]][None])


def flip_names(plan: Plan) -> dict[str, Step]:
    """Each name by which `--flip` can pick a step with more than one result."""
    names: dict[str, Step] = {}
    for step in plan.steps:
        if isinstance(step, Group):
            names |= dict.fromkeys(step.points, step)
        elif isinstance(step, Fork) and not isinstance(step, Tangent):
            names[step.point] = step
    for step in plan.forks:
        # These steps turn or shift a whole link, so any point that they move will do as their name.
        frames = {step.frame} if isinstance(step, Tangent) else set()
        for locus in (getattr(step, part, None) for part in ("first", "second", "guide")):
            frames |= {hop.frame for hop in locus.hops} if locus else set()
        moved = [p for s in plan.steps if isinstance(s, Overlay) and s.frame in frames for p in s.points]
        if isinstance(step, Tangent):
            moved = [step.guide.source.name, step.point, *moved]
        names = dict.fromkeys(moved, step) | names
    return {name: step for name, step in names.items() if not is_hidden(name)}


def steps_to_flip(plan: Plan, flips: Collection[str]) -> frozenset[Step]:
    names = flip_names(plan)
    for name in flips:
        if name not in names:
            way_out = f"Flip {listing(sorted(names), 'or')}." if names else "These givens leave only one assembly."
            raise InputError(f'There is no choice of intersection at "{name}". {way_out}')
    return frozenset(names[name] for name in flips)
