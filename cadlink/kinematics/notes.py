"""What a user should know about a primary assembly that does exist."""

from collections.abc import Collection, Iterator
from typing import TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.errors import listing
from cadlink.geometry.plane import Array
from cadlink.kinematics.nearest import far_points, sketch_distances
from cadlink.kinematics.ranges import outside_range, range_text
from cadlink.kinematics.sketch_fit import SketchFitter, scattered
from cadlink.kinematics.solver import Problem, Solver, quietly
from cadlink.mechanism.pose import Pose

_Notes: TypeAlias = Iterator[tuple[int, str]]
"""Each note, with its row."""

_MOST_NAMED = 4


def _unreached(problem: Problem, values: Array) -> _Notes:
    if len(problem.plan.givens) == 1:
        note = "cannot be reached from the sketch without taking it apart."
    else:
        note = "no way was found to reach it from the sketch: it may have to be taken apart."
    for row in np.flatnonzero(~problem.route.reached(values)).tolist():
        yield row, f"It assembles on the sketch's side, but {note}"


def _indeterminate(problem: Problem, values: Array) -> _Notes:
    """The steps found no pose, and yet there is one."""
    by_steps = problem.plan.run(values, problem.route.choices(values)).ground
    for row in np.flatnonzero(~np.broadcast_to(by_steps.assembled(), len(values))).tolist():
        yield row, "This is a change point at which the pose is indeterminate. It is the limit of smooth motion."


def _misfits(problem: Problem, values: Array, poses: Pose) -> _Notes:
    linkage, givens, named = problem.linkage, problem.plan.givens, problem.plan.named(values)
    errors = np.abs([given.error(poses, named, linkage.size) for given in givens])
    for row in np.flatnonzero(errors.max(axis=0) > tolerances.CONSISTENT).tolist():
        worst = givens[np.argmax(errors[:, row])]
        misfit = linkage.value_text(worst, abs(worst.misfit(poses, named[worst.name])[row]))
        yield row, f"There are more givens than freedoms. The largest misfit is {misfit}, in {worst.name}."


def _out_of_range(problem: Problem, values: Array, poses: Pose) -> _Notes:
    linkage, named = problem.linkage, problem.plan.named(values)
    for name, declared in linkage.inputs.items():
        if declared.range:
            quantity = declared.quantity
            value, limits = named.get(name, quantity.measure(poses)), range_text(linkage, quantity, declared.range)
            for row in np.flatnonzero(outside_range(linkage, quantity, value, declared.range)).tolist():
                yield row, f"{name} = {linkage.value_text(quantity, value[row])} is outside its range, {limits}."


def _other_assembly(forward: Problem, poses: Pose) -> _Notes:
    """A best fit may be any assembly. It is the sketch's if the inputs that it has would give it."""
    count = len(poses.assembled())
    inputs = np.array([given.measure(poses) for given in forward.plan.givens]).reshape(-1, count).T
    same = forward.primary(inputs).distance(poses, forward.linkage.size) < tolerances.COINCIDENT
    for row in np.flatnonzero(~(same & forward.route.reached(inputs))).tolist():
        yield row, "These values fit another assembly than the sketch's: it may have to be taken apart."


def _by_row(count: int, rows: Array, found: list[_Notes]) -> list[list[str]]:
    notes: list[list[str]] = [[] for _ in range(count)]
    with quietly():
        for each in found if len(rows) else ():
            for index, note in each:
                notes[rows[index]].append(note)
    return notes


def pose_notes(problem: Problem, values: Array, poses: Pose) -> list[list[str]]:
    """For each row of values, the notes that its sheet prints."""
    rows = np.flatnonzero(poses.assembled())
    good, assembled = values[rows], poses.rows(rows)
    special = _misfits(problem, good, assembled) if problem.fit else _indeterminate(problem, good)
    return _by_row(len(values), rows, [_unreached(problem, good), special, _out_of_range(problem, good, assembled)])


def all_notes(
    solver: Solver, problem: Problem, values: Array, poses: Pose, defaulted: Collection[str]
) -> list[list[str]]:
    """With those on the choice of assembly, and on the inputs in `defaulted`, which took the sketch's values."""
    notes, reference, linkage = pose_notes(problem, values, poses), solver.reference, solver.linkage
    if problem.fit and not problem.fit.flipped:
        rows = np.flatnonzero(poses.assembled())
        further = _by_row(len(values), rows, [_other_assembly(solver.forward, poses.rows(rows))])
        notes = [first + second for first, second in zip(notes, further, strict=True)]
    for given, sketched, used in zip(reference.plan.givens, reference.sketched, reference.values, strict=True):
        if given.name in defaulted and sketched != used:
            was, now = linkage.value_text(given, sketched), linkage.value_text(given, used)
            for each in notes:
                each.append(f"These lengths do not assemble at the sketch's {given.name} = {was}, so {now} was used.")
    return notes


def _start_advice(forward: Problem, fitter: SketchFitter) -> str | None:
    """If the sketch fits at other values of the inputs that nothing states."""
    linkage, values = forward.linkage, scattered(forward.plan, fitter.drawn, fitter.unstated)
    furthest = np.max(list(sketch_distances(linkage, forward.primary(values)).values()), axis=0)
    best = np.argmin(np.nan_to_num(furthest, nan=np.inf))
    if not furthest[best] <= tolerances.FAR_FROM_SKETCH:
        return None
    fitting = [
        f"{given.name} = {linkage.value_text(given, float(linkage.reported(value)) if given.is_angle else value)}"
        for given, value, is_unstated in zip(forward.plan.givens, values[best], fitter.unstated, strict=True)
        if is_unstated
    ]
    return f"The sketch fits at about {listing(fitting)}. To start there, give that as `start` in [inputs]."


def sketch_warnings(solver: Solver) -> list[str]:
    """Name the points that end far from where they are sketched."""
    linkage = solver.linkage
    if not (far := far_points(linkage, solver.sketch_pose)):
        return []
    fitter, advice = SketchFitter(solver.generic, solver.forward.plan), None
    # `start` may name another position than the one that is sketched.
    as_drawn = solver.forward.primary(fitter.drawn[None])
    if as_drawn.assembled()[0] and not far_points(linkage, as_drawn):
        return []
    if fitter.unstated.any():
        advice = _start_advice(solver.forward, fitter)
    worst = sorted(far, key=far.__getitem__, reverse=True)[:_MOST_NAMED]
    points = listing(f"{point} by {linkage.length_text(far[point] * linkage.size)}" for point in worst)
    return [f"It ends far from its sketch: {points}. {advice or 'Check the lengths, the sketch and `start`.'}"]
