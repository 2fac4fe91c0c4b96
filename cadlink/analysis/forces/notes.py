"""Why a pose has no forces, and what else to know of those that it has."""

from collections.abc import Iterator

import numpy as np

from cadlink import tolerances
from cadlink.analysis.forces.applied import Situation
from cadlink.analysis.forces.equilibrium import HOLDS, LOCKED, SINGULAR, STATE, UNKNOWN, statics_of
from cadlink.analysis.forces.reactions import CONTACT, EFFORT, GUIDE, PIN, Key
from cadlink.analysis.forces.statics import Results
from cadlink.errors import listing
from cadlink.force_units import ForceUnits
from cadlink.kinematics.drive import rate_plan
from cadlink.kinematics.motion import toggle_cause
from cadlink.kinematics.solver import Solver
from cadlink.mechanism.joints.joint import HigherPair


def has_efforts(results: Results) -> np.ndarray:
    """For a structure, which has none: whether it has reactions."""
    efforts = [each for key, each in results.items() if key.kind == EFFORT]
    if efforts:
        return np.asarray(np.isfinite(efforts).all(axis=0))
    return np.asarray(np.isfinite([each for key, each in results.items() if key.kind == PIN]).any(axis=0))


def indeterminate_names(solver: Solver) -> list[str]:
    keys = statics_of(solver).indeterminate
    order = [*solver.linkage.points, *(joint.name for joint in solver.linkage.declared_joints)]
    return [name for name in dict.fromkeys(order) if any(key.subject == name and key.kind != EFFORT for key in keys)]


def general_notes(solver: Solver) -> list[str]:
    if names := indeterminate_names(solver):
        return [
            f"Redundant links leave the reactions at {listing(names)} indeterminate: they depend on how the parts give."
        ]
    return []


def problem_with(situation: Situation, results: Results, row: int) -> str:
    """Of a pose that assembles, but has no efforts."""
    solver = situation.solver
    if results[LOCKED][row]:
        return "The mechanism locks itself: friction grows faster than any effort, so it cannot be driven this way."
    if not results[SINGULAR][row] and situation.motion is not None:
        return "The rates are unbounded here, and so are the forces that depend on them."
    cause = toggle_cause(rate_plan(solver, solver.reference.plan.givens), situation.pose.take(slice(row, row + 1)))
    return f"The forces are unbounded, because this is a toggle{cause}"


def notes_on(solver: Solver, results: Results) -> Iterator[tuple[int, str]]:
    """Each with its row."""
    linkage, units, solved = solver.linkage, ForceUnits(solver.linkage.units), has_efforts(results)

    def rows(where: np.ndarray) -> list[int]:
        return list(np.flatnonzero(where & solved).tolist())

    for row in rows(results[SINGULAR]):
        yield row, "This is a change point. The efforts are those of smooth motion, but some reactions are unbounded."
    for row in rows(results.get(HOLDS, np.zeros(1, bool))):
        yield (
            row,
            "The mechanism locks itself: without friction the loads would drive it this way, but with it they cannot.",
        )
    for key in (each for each in results if each.kind == STATE and each.body):
        for row in rows(results[key]):
            yield (
                row,
                f"Something at {key.subject} does not slip, so its friction has no one value. It is taken as zero.",
            )
    largest = np.fmax.reduce(
        [np.abs(each) for key, each in results.items() if key.kind in (PIN, GUIDE, CONTACT)] or [np.zeros(1)]
    )
    pairs = [each for each in linkage.declared_joints if isinstance(each, HigherPair)]
    for joint in (each for each in pairs if Key(UNKNOWN, each.name) in results):
        _, pins, why = joint.unknown_at(solver.generic.pose)
        for row in rows(results[Key(UNKNOWN, joint.name)] == 1):
            yield row, f"{why} So neither are the forces at {listing(pins)}."
    for joint in (each for each in pairs if each.only_pushes):
        force = results[Key(CONTACT, joint.name)]
        for row in rows(force < -tolerances.STILL * largest):
            body, pull = joint.bodies(linkage.carriers)[1], units.text(-force[row], "N")
            yield row, f"{body} would lift off at {joint.name}: it takes a pull of {pull} to keep it there."
    for name, declared in linkage.inputs.items():
        effort, strength, unit = results[Key(EFFORT, name)], declared.strength, linkage.readings[f"{name}.effort"].unit
        if strength.least is not None and strength.most is not None:
            for row in rows((effort < strength.least) | (effort > strength.most)):
                limit = units.text(strength.most if effort[row] > 0 else strength.least, unit)
                yield row, f"{name} needs {units.text(effort[row], unit)}, but can exert only {limit}."
