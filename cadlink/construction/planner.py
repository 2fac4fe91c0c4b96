"""Derive the plan from a linkage and the quantities that are given."""

import numpy as np

from cadlink import tolerances
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.groups import smallest_group, take_group
from cadlink.construction.plan import Plan
from cadlink.construction.progress import Known, Progress
from cadlink.construction.rules import advance
from cadlink.construction.state import State
from cadlink.construction.steps.keep_within import KeepWithin
from cadlink.errors import InputError, listing
from cadlink.geometry.newton import null_space, rank
from cadlink.mechanism.pose import GROUND
from cadlink.mechanism.quantities import Direction, Quantity


class StillFreeError(InputError):
    """The givens do not fix the mechanism."""


def make_plan(generic: GenericPose, givens: tuple[Quantity, ...]) -> Plan:
    linkage = generic.linkage
    tracings = {
        name: Known(dict.fromkeys(tracing.points), dict.fromkeys(tracing.turns), dict.fromkeys(tracing.turns))
        for name, tracing in State.start(linkage, {}).tracings.items()
    }
    seen = State.seen_in(linkage, generic.pose, generic.values(givens))
    progress = Progress(seen, tracings, [*givens, *linkage.constraints], {GROUND})
    advance(progress)
    while progress.loose:
        group = smallest_group(progress)
        if not group:
            raise StillFreeError(_still_free(generic, givens, progress))
        take_group(progress, group)
        advance(progress)

    progress.steps += [KeepWithin(GROUND, each, each.ends) for each in linkage.tracks.values() if each.ends]
    equations, unknowns = generic.jacobian(givens).shape
    # A direction between two links is a ray, but the steps use the whole line.
    checked = equations > unknowns or any(isinstance(given, Direction) for given in givens)
    return Plan(linkage, givens, tuple(progress.steps), checked)


def _driven_by(generic: GenericPose, drivers: tuple[Quantity, ...], despite_surplus: bool) -> Plan:
    try:
        plan = make_plan(generic, drivers)
    except StillFreeError:
        if despite_surplus or not surplus(generic, drivers):
            return make_plan(generic, drivers + completions(generic, drivers))
    else:
        if despite_surplus or not has_surplus(generic, plan):
            return plan
    return _driven_by(generic, (), despite_surplus=True)


def forward_plan(generic: GenericPose, despite_surplus: bool = False) -> Plan:
    """Driven by the inputs, unless they are too many, and by whatever else it takes to fix the mechanism."""
    return _driven_by(generic, tuple(each.quantity for each in generic.linkage.inputs.values()), despite_surplus)


def completions(generic: GenericPose, givens: tuple[Quantity, ...]) -> tuple[Quantity, ...]:
    """Further quantities that would fix whatever the givens leave free, inputs first."""
    candidates = tuple(each for each in generic.linkage.quantities.values() if each not in givens)
    jacobian = generic.jacobian(givens + candidates)
    first_candidate = len(jacobian) - len(candidates)
    motions = null_space(jacobian[:first_candidate])
    chosen = []
    for candidate, row in zip(candidates, jacobian[first_candidate:], strict=True):
        rates = motions @ row
        if np.abs(rates).max(initial=0) > tolerances.MOVES:
            chosen.append(candidate)
            # Keep the motions that leave this one still too.
            motions = null_space(rates[None]) @ motions
    return tuple(chosen)


def surplus(generic: GenericPose, givens: tuple[Quantity, ...]) -> int:
    """How many more givens there are than they can fix."""
    jacobian = generic.jacobian(givens)
    freedoms_fixed = rank(jacobian) - rank(jacobian[: len(jacobian) - len(givens)])
    return len(givens) - freedoms_fixed


def has_surplus(generic: GenericPose, plan: Plan) -> bool:
    """A plan that uses every equation has none, although a long chain can magnify motion until its rank says so."""
    return plan.checked and surplus(generic, plan.givens) > 0


def _still_free(generic: GenericPose, givens: tuple[Quantity, ...], progress: Progress) -> str:
    loose = [progress.tracings[name] for name in progress.loose]
    free = [name for known in loose for name in known.links or known.points]
    start = f"With only {listing(each.name for each in givens)} given" if givens else "With nothing given"
    message = f"{start}, {listing(free)} {'are' if len(free) > 1 else 'is'} still free to move."
    if extra := [each.name for each in completions(generic, givens)]:
        message += f" Give {len(extra)} more, such as {listing(extra)}."
    return message
