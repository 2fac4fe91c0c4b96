"""The free bodies of one pose: all that acts on each link and block, as plain numbers."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from cadlink import tolerances
from cadlink.analysis.forces.actions import Action
from cadlink.analysis.forces.equilibrium import Balance
from cadlink.analysis.forces.reactions import MOMENT, PIN, Key


class Push(NamedTuple):
    source: str
    place: complex
    force: complex


class Couple(NamedTuple):
    source: str
    moment: float
    """In N·m."""


@dataclass(frozen=True)
class FreeBody:
    name: str
    forces: tuple[Push, ...]
    """Round the body, so that its polygon does not cross itself more than it must."""
    couples: tuple[Couple, ...]
    size: float
    takes_a_couple: bool = False
    """From a drive or a guide. Even if that comes to zero, nobody could know so beforehand."""

    @property
    def _has_only_forces(self) -> bool:
        return not self.couples and not self.takes_a_couple

    @property
    def _places(self) -> list[complex]:
        places: list[complex] = []
        for each in self.forces:
            if all(abs(each.place - other) > tolerances.COINCIDENT * self.size for other in places):
                places.append(each.place)
        return places

    @property
    def two_force_line(self) -> tuple[complex, complex] | None:
        """If it is a two-force member, the ends of the line along which it is loaded."""
        places = self._places
        return (places[0], places[1]) if len(places) == 2 and self._has_only_forces else None

    @property
    def is_three_force(self) -> bool:
        return len(self.forces) == len(self._places) == 3 and self._has_only_forces

    @property
    def meeting_point(self) -> complex | None:
        """Of the lines of a three-force member, unless they are parallel."""

        def sine(pair: tuple[Push, Push]) -> float:
            return abs(cmath.exp(1j * cmath.phase(pair[0].force / pair[1].force)).imag)

        first, second = best = max(combinations(self.forces, 2), key=sine)
        if sine(best) < tolerances.GRAZING:
            return None
        return (
            first.place
            + first.force * ((second.place - first.place) / second.force).imag / (first.force / second.force).imag
        )


def _all_actions(balance: Balance) -> Iterator[Action]:
    raw, pose = balance.raw, balance.situation.pose
    yield from balance.known_actions
    for key, actions in balance.equations.units.items():
        yield from (action.times(raw[key]) for action in actions)
    for key, force in raw.items():
        if key.kind == PIN:
            yield Action(key.subject, key.body, force, pose.points[key.subject])
    for slider in (each for each in balance.linkage.sliders.values() if not each.link):
        couple = Action(f"guide {slider.name}", slider.block, raw[Key(MOMENT, slider.name)])
        yield from (couple, couple.opposite_on(slider.on))


def free_bodies(balance: Balance) -> list[FreeBody]:
    """The moving links, and then the blocks. What is only rounding is left out."""
    linkage, actions = balance.linkage, list(_all_actions(balance))
    sizes = (abs(each.amount[0]) / (linkage.size if each.place is None else 1) for each in actions)
    least = tolerances.STILL * max(sizes, default=0)
    unknown = (action for each in balance.equations.units.values() for action in each)
    bodies, held = [], {action.body for action in unknown if action.place is None} & linkage.links.keys()
    for name in (*(link.name for link in linkage.moving), *(s.block for s in linkage.sliders.values() if not s.link)):
        forces, couples = dict[tuple[str, complex], complex](), dict[str, float]()
        for source, _, amount, place, _ in (each for each in actions if each.body == name):
            if place is None:
                couples[source] = couples.get(source, 0) + float(amount[0])
            else:
                forces[source, complex(place[0])] = forces.get((source, complex(place[0])), 0) + complex(amount[0])
        pushes = [Push(*key, force) for key, force in forces.items() if abs(force) > least]
        pushes.sort(key=lambda each: cmath.phase(each.force))
        turning = [
            Couple(source, each * linkage.metres)
            for source, each in couples.items()
            if abs(each) > least * linkage.size
        ]
        bodies.append(FreeBody(name, tuple(pushes), tuple(turning), linkage.size, name in held))
    return bodies
