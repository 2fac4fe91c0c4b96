"""The plan for forces: the plan's groups of links in reverse, each balanced by its own unknown reactions.

A group has a moment equation about each link's hinge, and the hinge then takes whatever force is left.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.analysis.forces.actions import NOTHING, Action, Sums
from cadlink.analysis.forces.reactions import MOMENT, PIN, Key, is_couple, unit_reactions
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.plan import Plan
from cadlink.construction.rate_plan import RateGroup, placing_order
from cadlink.geometry.linear import Inverse, Matrix, stacked
from cadlink.geometry.newton import null_space
from cadlink.geometry.plane import Array, cross, one
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose

Results: TypeAlias = dict[Key, Array]


@dataclass(frozen=True)
class ForceGroup:
    links: RateGroup
    reactions: tuple[Key, ...]

    @property
    def closing_pins(self) -> list[tuple[str, str]]:
        """Each hinge whose force is unknown too, with the link that it holds."""
        members = self.links.members
        return [
            (point, each.link) for each in members for point, name in each.points.items() if each.link and name != point
        ]

    def weights(self, linkage: Linkage) -> list[float]:
        """What makes each unknown a pure number."""
        own = [1 if is_couple(key, linkage) else 1 / linkage.size for key in self.reactions]
        return [1 / linkage.size] * (2 * len(self.closing_pins)) + own

    def act(self, sums: Sums, pose: Pose, units: Mapping[Key, list[Action]], values: Sequence[Array]) -> Sums:
        """Add its unknowns, at these values."""
        remaining = iter(values)
        for point, link in self.closing_pins:
            force = next(remaining) + 1j * next(remaining)
            if len(force) > 1 or force[0]:
                sums.push(link, force, pose.points[point])
                sums.load_pin(point, link, -force)
        for key, value in zip(self.reactions, remaining, strict=True):
            if len(value) > 1 or value[0]:
                sums.add(action.times(value) for action in units[key])
        return sums

    def settle(self, sums: Sums, pose: Pose) -> list[Array]:
        """Pass each link's load on to the hinge that it hangs from. Gives what is left over, as pure numbers."""
        left: list[Array] = []
        for link, origin, is_free, points, _ in reversed(self.links.members):
            if link is None:
                left = [sums.pins[origin].real, sums.pins[origin].imag, *left]
                continue
            for point in (*(each for each, name in points.items() if name == each), *[origin] * is_free):
                if point in sums.pins:
                    sums.from_pins[point, link] = sums.pins[point]
                    sums.push(link, sums.pins[point], pose.points[point])
            force = sums.forces[link] + 0j
            left = [sums.moments[link] - cross(pose.points[origin], force), *left]
            if is_free:
                left = [force.real, force.imag, *left]
            else:
                sums.load_pin(origin, link, force)
        return [each * unit for each, unit in zip(left, self.links.units, strict=True)]

    def matrix(self, linkage: Linkage, pose: Pose, units: Mapping[Key, list[Action]]) -> Matrix:
        """A row for each unknown: what it leaves over alone."""
        weights = self.weights(linkage)
        alone = ([one(weight) if i == j else NOTHING for j in range(len(weights))] for i, weight in enumerate(weights))
        return [self.settle(self.act(Sums(linkage), pose, units, values), pose) for values in alone]


def _is_within(actions: Iterable[Action], links: set[str], points: set[str], linkage: Linkage) -> bool:
    guides = {slider.block: slider.on for slider in linkage.sliders.values() if not slider.link}
    for action in actions:
        if action.body in linkage.links or action.point is None:
            if guides.get(action.body, action.body) not in links:
                return False
        elif action.point not in points:
            return False
    return True


@dataclass(frozen=True)
class Statics:
    generic: GenericPose
    groups: tuple[ForceGroup, ...]
    """In the order of solving: the last that the plan places comes first."""

    @classmethod
    def of(cls, generic: GenericPose, plan: Plan) -> "Statics":
        linkage, pose = plan.linkage, generic.pose
        units, order = unit_reactions(linkage, pose), list(placing_order(plan))
        links, points, pending = {GROUND}, set(linkage.ground.shape), list(units)
        groups, names = [], []
        for name in order:
            names.append(name)
            hinged = RateGroup.of(linkage, names, points)
            reached = links | set(hinged.links), points | {p for m in hinged.members for p in (m.origin, *m.points)}
            group = ForceGroup(hinged, tuple(key for key in pending if _is_within(units[key], *reached, linkage)))
            matrix = group.matrix(linkage, pose, units)
            if (matrix and Inverse.of(matrix).firmness[0] > tolerances.RANK) or name == order[-1]:
                groups.append(group)
                (links, points), names = reached, []
                pending = [key for key in pending if key not in group.reactions]
        return cls(generic, tuple(reversed(groups)))

    @property
    def linkage(self) -> Linkage:
        return self.generic.linkage

    @cached_property
    def indeterminate(self) -> frozenset[Key]:
        """The reactions that can be there with no load at all, because redundant links strain against each other."""
        equations, random = Equations(self, self.generic.pose), np.random.default_rng(0)
        strains = [null_space(stacked(matrix)[0].T) for matrix in equations.matrices]
        results = equations.solve([], [list((random.uniform(1, 2, len(each)) @ each)[:, None]) for each in strains])
        size = self.linkage.size
        pure = {key: abs(value[0]) * (1 if is_couple(key, self.linkage) else size) for key, value in results.items()}
        return frozenset(key for key, value in pure.items() if value > tolerances.RANK)


class Equations:
    """Those of some poses, ready for any loads. At a toggle or a change point they give NaN."""

    def __init__(self, statics: Statics, pose: Pose) -> None:
        self.statics, self.pose, self.linkage = statics, pose, statics.linkage
        self.units = unit_reactions(self.linkage, pose)
        self.matrices = [group.matrix(self.linkage, pose, self.units) for group in statics.groups]
        self.inverses = list(map(Inverse.of, self.matrices))

    def solve(self, actions: Iterable[Action], strains: Sequence[Sequence[Array]] = ()) -> Results:
        """Where links are redundant, one answer of many. `strains` adds to each group's unknowns."""
        linkage, pose = self.linkage, self.pose
        sums, results = Sums(linkage).add(actions), Results()
        for number, (group, inverse) in enumerate(zip(self.statics.groups, self.inverses, strict=True)):
            values = [-each for each in inverse.transposed_times(group.settle(sums.copy(), pose))]
            if strains:
                values = [a + b for a, b in zip(values, strains[number], strict=True)]
            values = [value * weight for value, weight in zip(values, group.weights(linkage), strict=True)]
            group.settle(group.act(sums, pose, self.units, values), pose)
            results |= dict(zip(group.reactions, values[2 * len(group.closing_pins) :], strict=True))
        sums.from_pins |= {(point, GROUND): sums.pins[point] for point in linkage.ground.points}
        for point, bodies in linkage.pins.items():
            results |= {Key(PIN, point, body): sums.from_pins.get((point, body), NOTHING) + 0j for body in bodies}
        for slider in linkage.sliders.values():
            results.setdefault(Key(MOMENT, slider.name), -sums.moments[slider.block])
        return results
