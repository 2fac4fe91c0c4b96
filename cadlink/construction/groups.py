"""When no closed-form step is left: find the smallest set of links that is held still, and how to try it."""

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations
from cadlink.construction.loci import Arc, Line
from cadlink.construction.progress import Known, Progress, locus_of
from cadlink.construction.rules import advance
from cadlink.construction.state import State
from cadlink.construction.steps.group import Group, Release
from cadlink.errors import InputError, listing
from cadlink.geometry.newton import null_space
from cadlink.mechanism.pose import GROUND, Pose, is_hidden


def _equations_among(progress: Progress, names: tuple[str, ...]) -> LoopEquations:
    """Those among the ground and these tracings that no single one of them settles."""
    parts = [progress.tracings[name] for name in (GROUND, *names)]
    union = Known({}, {}, {})
    for part in parts:
        union.absorb(part)
    among = (each for each in progress.pending if union.covers(each))
    return LoopEquations(names, tuple(each for each in among if not any(part.covers(each) for part in parts)))


def _held_still(progress: Progress, names: tuple[str, ...]) -> tuple[str, ...]:
    """Those of the tracings that the equations among them leave no motion."""
    if not names:
        return ()
    pose = progress.generic.ground
    tracings = {
        name: Pose({point: pose.points[point] for point in known.points}, {k: pose.turns[k] for k in known.turns})
        for name, known in progress.tracings.items()
    }
    tracings[GROUND].spins.update({link: spin for link, spin in pose.spins.items() if link in progress.spun})
    state = State(progress.generic.linkage, tracings, progress.generic.values)

    equations = _equations_among(progress, names)
    motions = null_space(equations.linearise(state, equations.locate(state, pose)).jacobian[0])
    return tuple(
        name
        for name, columns in equations.columns.items()
        if np.abs(motions[:, columns]).max(initial=0) < tolerances.RANK
    )


def smallest_group(progress: Progress) -> tuple[str, ...]:
    """Leave out each tracing in turn, if some of the rest are still held without it. Empty if none is held."""
    group = _held_still(progress, progress.loose)
    for name in reversed(group):
        if name in group:
            group = _held_still(progress, tuple(other for other in group if other != name)) or group
    return group


def _releases(progress: Progress) -> list[Release]:
    """Each way to go on by trial: a point on its arc, a point on its line, or a link's angle."""
    loose = [progress.tracings[name] for name in progress.loose]
    loci = [locus for locus in progress.own_loci(GROUND) if any(locus.point in known.points for known in loose)]

    def is_joint(point: str) -> bool:
        uses = sum(point in known.points for known in loose)
        return uses + sum(point in each.needs.points for each in progress.pending) > 1

    loci.sort(key=lambda locus: (isinstance(locus, Line), not is_joint(locus.point)))
    swings = [Release(GROUND, name, None) for name, _ in progress.others(GROUND) if name not in progress.ground.turns]
    return [Release(GROUND, locus.point, locus) for locus in loci] + swings


def _by_trial(progress: Progress) -> Progress:
    """Release as little as lets closed-form steps place every tracing."""
    while progress.loose:
        attempts = []
        for release in _releases(progress):
            attempt = progress.trial(progress.loose)
            attempt.steps = list(progress.steps)
            attempt.take(release)
            advance(attempt)
            if not attempt.loose:
                return attempt
            attempts.append(attempt)
        if not attempts:
            raise InputError(f"No construction was found for {listing(progress.loose)}. Give other quantities.")
        progress = min(attempts, key=lambda attempt: len(attempt.loose))
    return progress


def _closure(trial: Progress, equations: LoopEquations) -> Arc | Line | None:
    """The locus on which the trial steps have not yet put its point."""
    for step in trial.steps:
        if step.unmet_arc:
            return step.unmet_arc
    order = list(trial.ground.points)
    for constraint in equations.constraints:
        if constraint in trial.pending and constraint.needs.points:
            *earlier, last = sorted(constraint.needs.points, key=order.index)
            locus = locus_of(constraint, last, earlier[0] if earlier else None)
            if locus and not is_hidden(last):
                return locus
    return None


def take_group(progress: Progress, names: tuple[str, ...]) -> None:
    """Add the step that places these tracings together."""
    equations = _equations_among(progress, names)
    trial = progress.trial(names)
    trial.pending = list(equations.constraints)
    trial = _by_trial(trial)

    points = tuple(point for point in trial.ground.points if point not in progress.ground.points)
    links = tuple(link for name in names for link in progress.tracings[name].links)
    progress.steps.append(Group(GROUND, equations, tuple(trial.steps), points, links, _closure(trial, equations)))
    for name in names:
        progress.ground.absorb(progress.tracings.pop(name))
    progress.spun.update(progress.ground.turns)
    progress.pending = [each for each in progress.pending if each not in equations.constraints]
