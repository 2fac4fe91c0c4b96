"""The plan for velocities and accelerations: the links in the order in which the steps place them, group by group.

Each group's equations are linear in its links' rates, and are the joints' own derivatives. A crank has one, and a dyad
one or two: they are the two lines that cross in a velocity polygon.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.plan import Plan
from cadlink.geometry.linear import Inverse, Matrix
from cadlink.geometry.plane import Array
from cadlink.mechanism.constraints import Constraint
from cadlink.mechanism.joints.hinge import OnPin, as_carried
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.rates import Rates

_ZERO = np.zeros(1)


class Member(NamedTuple):
    """A link of a group, or a lone pin. Its unknowns are the x and y of `origin` if that is free, and a link's turn."""

    link: str | None
    origin: str
    is_free: bool
    points: Mapping[str, str]
    """The others that it carries. A hinge that is carried already gets a second name."""
    reach: float
    """How far its points move as it turns through a radian."""


def _carried(origin: Array, turning: Array, arm: Array) -> Array:
    # A long list would pay for adding nothing.
    return origin if len(turning) == 1 and not turning[0] else origin + turning * arm


@dataclass(frozen=True)
class RateGroup:
    members: tuple[Member, ...]
    constraints: tuple[Constraint, ...]
    size: float

    @classmethod
    def of(cls, linkage: Linkage, names: Sequence[tuple[bool, str]], known: Iterable[str]) -> "RateGroup":
        """Of links (True) and lone pins (False), hung on some known points. Its hinges are its only equations."""
        members = [Member(None, name, True, {}, 0) for is_link, name in names if not is_link]
        reached, hinges = {*known, *(pin.origin for pin in members)}, []
        waiting = [linkage.links[name] for is_link, name in names if is_link]
        while waiting:
            link = next((each for each in waiting if not reached.isdisjoint(each.points)), waiting[0])
            waiting.remove(link)
            origin = next((point for point in link.points if point in reached), link.points[0])
            others = [point for point in link.shape if point != origin]
            names_here = {point: as_carried(point, link.name) if point in reached else point for point in others}
            hinges += [OnPin(point, link.name) for point in others if point in reached]
            members.append(Member(link.name, origin, origin not in reached, names_here, link.extent or linkage.size))
            reached |= link.shape.keys()
        return cls(tuple(members), tuple(hinges), linkage.size)

    @property
    def links(self) -> list[str]:
        return [member.link for member in self.members if member.link]

    @property
    def units(self) -> list[float]:
        """For each unknown, the change that moves its member by about the mechanism's size."""
        units = []
        for member in self.members:
            units += [self.size] * (2 * member.is_free)
            if member.link:
                units.append(self.size / member.reach)
        return units

    def arms(self, pose: Pose) -> dict[str, Array]:
        """From each member's origin to its other points."""
        points = pose.points
        return {name: points[p] - points[m.origin] for m in self.members for p, name in m.points.items()}

    def moved(self, known: Rates, arms: Mapping[str, Array], unknowns: Sequence[Array], omegas: Rates | None) -> Rates:
        """With its members' velocities added; or, if `omegas` has those, their accelerations."""
        rates, values = Rates(dict(known.points), dict(known.angles)), iter(unknowns)
        for link, origin, is_free, points, _ in self.members:
            if is_free:
                rates.points[origin] = next(values) + 1j * next(values)
            if link:
                rates.angles[link] = next(values)
                turning = 1j * rates.angles[link]
                if omegas:
                    turning = turning - omegas.angles[link] ** 2
                for name in points.values():
                    rates.points[name] = _carried(rates.points[origin], turning, arms[name])
        return rates

    def rows(self, derivatives: Sequence[Array]) -> list[Array]:
        """The constraints' derivatives as pure numbers. A hinge has two."""
        rows: list[Array] = []
        for constraint, derivative in zip(self.constraints, derivatives, strict=True):
            parts = (derivative.real, derivative.imag) if derivative.dtype == complex else (derivative,)
            rows += [part * constraint.weight(self.size) for part in parts]
        return rows

    def jacobian(self, pose: Pose, arms: Mapping[str, Array]) -> Matrix:
        at_rest, units, columns = Rates.at_rest(pose), self.units, []
        for index, unit in enumerate(units):
            alone = [np.array([unit]) if other == index else _ZERO for other in range(len(units))]
            velocities = self.moved(at_rest, arms, alone, None)
            columns.append(self.rows([each.first_derivative(pose, velocities) for each in self.constraints]))
        return [list(row) for row in zip(*columns, strict=True)]


def placing_order(plan: Plan) -> Iterator[tuple[bool, str]]:
    """The links (True) and the lone pins (False), as the steps put them on the ground."""
    for step in plan.steps:
        if step.base == GROUND:
            points, links, tracings = step.finds
            yield from ((False, point) for point in points if plan.linkage.owners.get(point) == ())
            if tracings:
                yield from ((True, link) for link in links)


def _at_rest(linkage: Linkage) -> Rates:
    return Rates(dict.fromkeys(linkage.ground.shape, _ZERO + 0j), {GROUND: _ZERO})


@dataclass(frozen=True)
class RatePlan:
    plan: Plan
    """Its givens are the quantities whose rates are given."""
    groups: tuple[RateGroup, ...]

    @classmethod
    def of(cls, generic: GenericPose, plan: Plan) -> "RatePlan":
        linkage, pose = plan.linkage, generic.pose
        known, pending = _at_rest(linkage), [*plan.givens, *linkage.constraints]
        order, groups, names = list(placing_order(plan)), [], []
        for name in order:
            names.append(name)
            hinged = RateGroup.of(linkage, names, known.points)
            arms = hinged.arms(pose)
            after = hinged.moved(known, arms, [_ZERO] * len(hinged.units), None)
            points, links = after.points.keys(), after.angles.keys()
            among = [each for each in pending if points >= set(each.needs.points) and links >= set(each.needs.links)]
            group = RateGroup(hinged.members, (*hinged.constraints, *among), linkage.size)
            is_held = group.constraints and Inverse.of(group.jacobian(pose, arms)).firmness[0] > tolerances.RANK
            if is_held or name == order[-1]:
                groups.append(group)
                known, names, pending = after, [], [each for each in pending if each not in among]
        return cls(plan, tuple(groups))

    @cached_property
    def all_at_once(self) -> "RatePlan":
        """As one group. A redundant link may hold the mechanism where an earlier group alone would be at a toggle."""
        linkage = self.plan.linkage
        hinged = RateGroup.of(linkage, list(placing_order(self.plan)), linkage.ground.shape)
        constraints = (*hinged.constraints, *self.plan.givens, *linkage.constraints)
        return RatePlan(self.plan, (RateGroup(hinged.members, constraints, linkage.size),))

    def in_pose(self, pose: Pose) -> "RateEquations":
        arms = [group.arms(pose) for group in self.groups]
        inverses = [Inverse.of(group.jacobian(pose, own)) for group, own in zip(self.groups, arms, strict=True)]
        return RateEquations(self, pose, arms, inverses)


@dataclass(frozen=True)
class RateEquations:
    """A rate plan's equations in some poses, ready for any given rates. At a toggle they give NaN."""

    rate_plan: RatePlan
    pose: Pose
    arms: list[dict[str, Array]]
    inverses: list[Inverse]

    @property
    def firmness(self) -> Array:
        """How far the givens are from a toggle: about the sine of the flattest crossing in the polygon."""
        least: Array = np.ones(1)
        for inverse in self.inverses:
            least = np.minimum(least, inverse.firmness)
        return least

    def solve(self, given: Sequence[Array], velocities: Rates | None = None) -> Rates:
        """The velocities, for those of the plan's givens. With `velocities`, the accelerations likewise."""
        plan, pose = self.rate_plan.plan, self.pose
        wanted: dict[Constraint, Array] = dict(zip(plan.givens, given, strict=True))
        rates = _at_rest(plan.linkage)
        for group, arms, inverse in zip(self.rate_plan.groups, self.arms, self.inverses, strict=True):
            units = group.units
            # What the equations would come to with no rates of the group's own is what those must make up.
            idle = group.moved(rates, arms, [_ZERO] * len(units), velocities)
            if velocities:
                found = [each.second_derivative(pose, velocities, idle) for each in group.constraints]
            else:
                found = [each.first_derivative(pose, idle) for each in group.constraints]
            shortfall = [wanted.get(each, _ZERO) - value for each, value in zip(group.constraints, found, strict=True)]
            unknowns = [value * unit for value, unit in zip(inverse.times(group.rows(shortfall)), units, strict=True)]
            rates = group.moved(rates, arms, unknowns, velocities)
        return rates
