"""The rates that are given, and those that go without saying."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadlink.construction.planner import StillFreeError, completions, has_surplus, make_plan
from cadlink.construction.rate_plan import RatePlan
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array
from cadlink.kinematics.solver import Solver, quietly
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import pick
from cadlink.mechanism.quantities import Quantity
from cadlink.mechanism.readings import ACCELERATION, VELOCITY, Rate
from cadlink.words import plural


@dataclass(frozen=True)
class Drive:
    """The quantities whose velocities are given need not be those whose accelerations are."""

    velocity: RatePlan
    acceleration: RatePlan
    given: Mapping[str, Array]
    """By the rates' names, for each configuration or for all. Any that is missing is zero."""

    def plan(self, order: int) -> RatePlan:
        return self.velocity if order == VELOCITY else self.acceleration

    def rates(self, order: int) -> list[Rate]:
        plan = self.plan(order).plan
        return [plan.linkage.rate(quantity, order) for quantity in plan.givens]

    def values(self, order: int) -> list[Array]:
        return [self.given.get(rate.name, np.zeros(1)) for rate in self.rates(order)]

    def take(self, rows: Array | slice) -> "Drive":
        return replace(self, given={name: pick(values, rows) for name, values in self.given.items()})


def rates_among(linkage: Linkage, names: Collection[str]) -> list[str]:
    """Those of some givens that are rates. A name that is only ever a result is refused."""
    readings = [linkage.readings[name] for name in names if name in linkage.readings]
    for reading in readings:
        if not isinstance(reading, Rate):
            owner = reading.name.rpartition(".")[0]
            others = [name for name in linkage.rates if name.rpartition(".")[0] == owner] or list(linkage.rates)[:2]
            raise InputError(f"{reading.name} is a result, and cannot be given. Give {listing(others, 'or')}.")
    return [reading.name for reading in readings]


def _how_many(solver: Solver, quantities: Sequence[Quantity], order: int) -> str:
    linkage, freedoms = solver.linkage, solver.generic.mobility
    names = listing(linkage.rate(each, order).name for each in quantities)
    kind = ("velocity", "velocities") if order == VELOCITY else ("acceleration", "accelerations")
    takes = f"{freedoms} {kind[freedoms != 1]}" if freedoms else "no rates"
    given = f"{'only ' * (len(quantities) < freedoms)}{names} {'is' if len(quantities) == 1 else 'are'} given"
    return f"The mechanism has {freedoms} {plural('freedom', freedoms)}, so it takes {takes}, but {given}."


def rate_plan(solver: Solver, quantities: Collection[Quantity], order: int = VELOCITY) -> RatePlan:
    linkage, generic = solver.linkage, solver.generic
    givens = tuple(each for each in linkage.quantities.values() if each in quantities)
    if givens in solver.rate_plans:
        return solver.rate_plans[givens]
    if len(givens) > generic.mobility:
        raise InputError(f"{_how_many(solver, givens, order)} Leave out {len(givens) - generic.mobility}.")
    with quietly():
        try:
            plan = solver.reference.plan if givens == solver.reference.plan.givens else make_plan(generic, givens)
        except StillFreeError:
            plan = None
        if plan is None or has_surplus(generic, plan):
            more = [linkage.rate(each, order).name for each in completions(generic, givens)]
            if len(givens) < generic.mobility:
                raise InputError(f"{_how_many(solver, givens, order)} Give {len(more)} more, such as {listing(more)}.")
            names = listing(linkage.rate(each, order).name for each in givens)
            which = "it" if len(givens) == 1 else f"{len(more)} of them"
            raise InputError(f"The motion is not fixed by {names}. Give {listing(more)} in place of {which}.")
        solver.rate_plans[givens] = RatePlan.of(generic, plan)
    return solver.rate_plans[givens]


def find_drive(solver: Solver, given: Mapping[str, Array]) -> Drive | None:
    """None if no rate is given, here or in the file.

    If only inputs' velocities are given, the other inputs have the file's, or are at rest. What has a given velocity
    and no given acceleration has the file's, or is steady.
    """
    linkage, given = solver.linkage, dict(given)
    if not given and not any(
        each.speed is not None or each.acceleration is not None for each in linkage.inputs.values()
    ):
        return None
    usual = [each for each in solver.reference.plan.givens if each.name in linkage.inputs]
    plans = []
    for order in (VELOCITY, ACCELERATION):
        quantities = [linkage.rates[name].quantity for name in given if linkage.rates[name].order == order]
        if all(each in usual for each in quantities):
            for quantity in (each for each in usual if each not in quantities):
                declared = linkage.inputs.get(quantity.name)
                stated = declared and (declared.speed if order == VELOCITY else declared.acceleration)
                if stated is not None:
                    given[linkage.rate(quantity, order).name] = np.array([stated])
            quantities = usual
        plans.append(rate_plan(solver, quantities or solver.reference.plan.givens, order))
        usual = list(plans[-1].plan.givens)
    return Drive(plans[0], plans[1], given)


def unit_drive(solver: Solver, quantity: Quantity, held: Collection[Quantity] = ()) -> Drive:
    """One quantity grows at 1 rad/s or one unit each second, so that every velocity is a ratio to its own."""
    plan = rate_plan(solver, {quantity, *held})
    return Drive(plan, plan, {solver.linkage.rate(quantity, VELOCITY).name: np.ones(1)})


def needs_rates(linkage: Linkage, what: str) -> InputError:
    example = next(iter(linkage.rates.values()), None)
    if example is None:
        return InputError(f"{what} needs a mechanism that moves.")
    value = "100rpm" if example.quantity.is_angle else "50"
    return InputError(f"{what} needs a rate. Give one, as in {example.name}={value}, or give an input a `speed`.")
