"""Complete a sketch that leaves points out: choose the hands of its links, and the sides of its hinges."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product
from typing import TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.construction.generic_pose import GenericPose, find_generic_pose, open_pose
from cadlink.construction.plan import Plan
from cadlink.construction.planner import forward_plan
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.kinematics.choices import read_choices
from cadlink.kinematics.nearest import Fit, NearestSearch, with_default_sides
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.pose import is_hidden
from cadlink.mechanism.quantities import Angle, Quantity
from cadlink.mechanism.shapes import sketched_direction

_Reader: TypeAlias = Callable[[Mapping[str, int]], Linkage]
"""Reads the file again, with other hands for some links."""

UNSKETCHED_ANGLE = 60.0

_SCANNED, _SCANNED_WITH_A_GROUP = 72, 24
_MOST_READINGS = 32
"""How often a file is read again, with other hands for the links that carry its guides and inputs."""


def _sketched_value(generic: GenericPose, quantity: Quantity) -> float | None:
    """None if neither the file nor the sketch gives one."""
    declared = generic.linkage.inputs.get(quantity.name)
    if declared and declared.start is not None:
        return declared.start
    value = float(quantity.measure(generic.linkage.rough_pose)[0])
    return value if np.isfinite(value) else None


def _default_value(generic: GenericPose, quantity: Quantity) -> float:
    declared = generic.linkage.inputs.get(quantity.name)
    if declared and declared.range:
        return sum(declared.range) / 2
    return UNSKETCHED_ANGLE if quantity.is_angle else float(quantity.measure(generic.pose)[0])


def is_drawn(linkage: Linkage, given: Quantity) -> bool:
    """Whether the sketch has its own line. Other points of its links would show another value for each hand."""
    if isinstance(given, Angle) and given.ends:
        return all(point in linkage.sketch for point in given.ends)
    return all(point in linkage.sketch for link in given.needs.links for point in linkage.links[link].points[:2])


def scattered(plan: Plan, values: Array, columns: Array, spread: float = 1) -> Array:
    """The values, and then more rows in which some columns lie anywhere within `spread` of their whole reach."""
    count = _SCANNED_WITH_A_GROUP if plan.followed else _SCANNED
    shares = np.linspace(-1, 1, count, endpoint=False)[:, None]
    if np.count_nonzero(columns) > 1:
        shares = np.random.default_rng(0).uniform(-1, 1, (4 * count, len(values)))
    reach = np.array([180 if given.is_angle else 2 * plan.linkage.size for given in plan.givens])
    return np.vstack([values, values + shares * spread * reach * columns])


@dataclass
class SketchFitter:
    generic: GenericPose
    plan: Plan
    """The forward one."""
    handed: Collection[str] = ()

    def __post_init__(self) -> None:
        self.linkage, generic, givens = self.plan.linkage, self.generic, self.plan.givens
        stated = [_sketched_value(generic, given) for given in givens]
        self.unstated = np.array([value is None for value in stated], bool)
        values = (_default_value(generic, given) if v is None else v for given, v in zip(givens, stated, strict=True))
        self.start = np.fromiter(values, float)
        self.default = read_choices(self.plan, self.start, self.linkage.rough_pose)

    @classmethod
    def unclosed(cls, linkage: Linkage, handed: Collection[str] = ()) -> "SketchFitter":
        """Before any pose is known to close. Redundant links then look like a surplus, which the plan checks."""
        generic = open_pose(linkage)
        return cls(generic, forward_plan(generic, despite_surplus=True), handed)

    @property
    def drawn(self) -> Array:
        """The inputs as the sketch shows them, where `start` may say otherwise."""
        shown = self.plan.measure(self.linkage.rough_pose)
        are_drawn = np.array([is_drawn(self.linkage, given) for given in self.plan.givens], bool)
        return np.where(are_drawn & np.isfinite(shown), shown, self.start)

    def _search(self, values: Array) -> Fit | None:
        return NearestSearch(self.plan, self.default, self.handed).best(values)

    def _scan(self, columns: Array) -> Fit | None:
        """With some inputs free: coarsely, and then closely round the best."""
        rough = self._search(scattered(self.plan, self.start, columns))
        if rough is None or not rough.misfit:
            return rough
        return self._search(scattered(self.plan, rough.values, columns, 3 / _SCANNED_WITH_A_GROUP))

    def _as_drawn(self, at_start: Fit) -> Fit:
        """A sketch of another position than `start` shows its sides there. They must still assemble at `start`."""
        if np.abs((self.drawn - self.start) / self.plan.scales).max(initial=0) < tolerances.FAR_FROM_SKETCH:
            return at_start
        there = self._search(self.drawn[None])
        if there is None or there.score >= at_start.score:
            return at_start
        if not there.hands:
            choices = read_choices(self.plan, self.start, there.pose)
            if not self.plan.valid(self.start[None], self.plan.run(self.start[None], choices).ground)[0]:
                return at_start
        return there

    @cached_property
    def _at_start(self) -> Fit | None:
        pose = self.plan.run(self.start[None], self.default).ground
        if self.plan.valid(self.start[None], pose)[0]:
            default = Fit(self.linkage, self.start, pose)
            if default.misfit < tolerances.SAME**2:
                return default
        return self._search(self.start[None])

    @cached_property
    def _moved(self) -> Fit | None:
        """Two points or more are the picture of a position, from which an input that is left out can be read."""
        sketched = sum(point in self.linkage.sketch for point in self.linkage.moving_points)
        if sketched < 2 or not self.unstated.any() or (self._at_start and not self._at_start.is_far):
            return None
        found = self._scan(self.unstated)
        return None if found is None or found.is_far else found

    @property
    def values(self) -> Array:
        """Those at which the mechanism is to start."""
        return self._moved.values if self._moved else self.start

    @property
    def starts(self) -> bool:
        """Whether some choice assembles at `values`."""
        return bool(self._moved or self._at_start)

    @cached_property
    def best(self) -> Fit | None:
        """If nothing assembles at the start, the best at any values. None if nothing assembles there either."""
        if self._moved:
            return self._moved
        return self._as_drawn(self._at_start) if self._at_start else self._scan(np.ones(len(self.start), bool))

    def searches_as(self, other: "SketchFitter") -> bool:
        """Whether it would find the same, so that the search need not be made again."""
        finds = [[step.finds for step in each.plan.steps] for each in (self, other)]
        return (
            self.plan.givens == other.plan.givens and finds[0] == finds[1] and bool((self.start == other.start).all())
        )

    def departure(self) -> Fit | None:
        """The assembly whose sides to take, if they are not the default ones."""
        if not self.best or not (self.best.departures or self._moved):
            return None
        return with_default_sides(self.plan, self.best, read_choices(self.plan, self.best.values, self.best.pose))


def partial_sketch_fitter(linkage: Linkage) -> SketchFitter | None:
    """None if the sketch is whole, or no plan can be made without a pose that closes."""
    if len(linkage.sketch) == len(linkage.points):
        return None
    try:
        return SketchFitter.unclosed(linkage)
    except InputError:
        return None


def generic_pose_of(linkage: Linkage, fitter: SketchFitter | None) -> GenericPose:
    """From random places, Newton's method closes a scissor folded, and a long chain not at all. So construct it."""
    if fitter is None or fitter.best is None:
        return find_generic_pose(linkage)
    # A length that nothing states starts as the shaken sketch has it.
    unstated = (given for given, is_unstated in zip(fitter.plan.givens, fitter.unstated, strict=True) if is_unstated)
    if any(not given.is_angle for given in unstated) and (shaken := find_generic_pose(linkage)).is_general:
        return shaken
    return find_generic_pose(linkage, fitter.best.pose)


def _shapes_its_joints(linkage: Linkage, link: Link, with_hands: _Reader) -> bool:
    """Whether its hand changes more than its points: a guide or a cam that the sketch places, or an input's line."""
    inputs = [each.quantity for each in linkage.inputs.values()]
    if any(isinstance(each, Angle) and link.name in each.needs.links for each in inputs):
        return True
    if not any(link.name in each.needs.links for each in linkage.constraints):
        return False
    directions = [sketched_direction(hand, linkage.sketch) or 0 for hand in link.hands]
    turned = int(np.argmax(np.abs(np.array(directions) - directions[0])))
    if abs(directions[turned] - directions[0]) < tolerances.SAME:
        return False
    try:
        other = with_hands({link.name: turned})
    except InputError:
        return True
    feet = (other.links[link.name].shape[name] == place for name, place in link.shape.items() if is_hidden(name))
    return other.declared_joints != linkage.declared_joints or not all(feet)


def _fewest_first(links: list[Link]) -> Iterator[dict[str, int]]:
    """Each combination of hands, starting with those that leave most links as they are."""
    chosen: list[dict[str, int]] = [{}]
    while chosen:
        yield from chosen
        chosen = [
            hands | {link.name: number}
            for hands, (index, link) in product(chosen, enumerate(links))
            if not any(later.name in hands for later in links[index:])
            for number in range(1, len(link.hands))
        ]


def choose_hands(linkage: Linkage, with_hands: _Reader) -> Mapping[str, int]:
    """The links that are to have another hand than their first."""
    handed = [link for link in linkage.moving if len(link.hands) > 1]
    if not handed:
        return {}
    read_again = [link for link in handed if _shapes_its_joints(linkage, link, with_hands)]
    searched = [link.name for link in handed if link not in read_again]
    found: list[tuple[bool, Fit]] = []
    for hands in islice(_fewest_first(read_again), _MOST_READINGS):
        try:
            fitter = SketchFitter.unclosed(with_hands(hands) if hands else linkage, searched)
        except InputError:
            # Whatever is wrong will be said when the mechanism is solved.
            continue
        if fit := fitter.best:
            fit = replace(fit, hands={**hands, **fit.hands}, departures=fit.departures + len(hands))
            found.append((not fitter.starts, fit))
            if fitter.starts and fit.misfit < tolerances.SAME**2:
                break
    return min(found, key=lambda each: (each[0], each[1].score))[1].hands if found else {}
