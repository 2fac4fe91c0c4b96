"""The way from the sketch to a configuration, which decides its primary assembly.

A route depends on the given values alone: never on what else is in the list, or on its order.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.construction.failures import Failure
from cadlink.construction.plan import Choices, Plan, take_choices
from cadlink.construction.steps.step import Followed, Step
from cadlink.errors import InputError
from cadlink.geometry.plane import Array, wrap
from cadlink.kinematics.continuation import Continuation
from cadlink.kinematics.scan import Range

MOST_TURNS = 1000
"""How many revolutions from the sketch a geared mechanism is followed."""

FINE_SPACING = np.radians(0.5)
"""How closely one given's way is searched for change points and limits."""

ONE_PATH = np.zeros(1, int)
_AT_END = np.ones(1)

_LONGEST_CYCLE = 64
"""In turns of a crank. Each change point in a turn can double it."""

_GEARED_LEG, _FIRST_SLIDING_LEG = 361.7, 2.037
"""In degrees, and in the mechanism's size. Odd lengths keep change points off the joins between legs."""

_MOST_SLIDING_LEGS = 40
"""Each is twice as long as the last."""

_COARSE_SPACING, _JUST_PAST = 0.04, 1e-4
_PATHS_AT_ONCE = 512
_DETOURS = 6
_WAYPOINT_ROUNDS, _WAYPOINTS_IN_A_ROUND = 3, 24
_SHORT_OF_THE_LIMIT = 0.9


@dataclass
class Route(ABC):
    plan: Plan
    start: Array
    """The givens' values in the pose from which every route starts."""
    first: Choices

    @abstractmethod
    def choices(self, values: Array) -> Choices: ...

    @abstractmethod
    def reached(self, values: Array) -> Array:
        """Whether smooth motion gets there. Elsewhere, forks keep their sides and groups have no result."""

    @property
    def keeps_its_sides(self) -> bool:
        """Whether it is known to pass no change point, and to follow no group, whatever the values."""
        return False

    def _way(self, start: Array, end: Array) -> Array:
        """From start to end, with angles taken the short way round where whole turns do not matter."""
        wraps = [self.plan.linkage.wraps(given) for given in self.plan.givens]
        return np.where(wraps, wrap(end - start), end - start)

    def obstacle(self, values: Array) -> Failure | None:
        """What fails first on the straight way to one row of values."""
        end = self.start + self._way(self.start, values[None])
        way = Continuation.follow(self.plan, self.start, end, self.first, _COARSE_SPACING)
        if np.isinf(way.stop[0]):
            return None
        found = self.plan.first_failure(way.run(ONE_PATH, way.stop + _JUST_PAST / way.lengths))
        return found[1] if found else None

    def _unreached(self, count: int) -> dict[Step, Array]:
        choices: dict[Step, Array] = {}
        for step, choice in self.first.items():
            if isinstance(step, Followed):
                choices[step] = np.full((count, choice.shape[1]), np.nan)
            else:
                choices[step] = np.resize(choice, count)
        return choices


class NoRoute(Route):
    """For a plan without givens, or a start that does not assemble: the choices never change."""

    def choices(self, values: Array) -> Choices:
        return self.first

    def reached(self, values: Array) -> Array:
        return np.ones(len(values), bool)


@dataclass
class LineRoute(Route):
    """With one given there is one way: out from the sketch in either direction, a leg at a time."""

    legs: dict[int, list[Continuation]] = field(default_factory=lambda: {1: [], -1: []})

    def __post_init__(self) -> None:
        (self._given,) = self.plan.givens
        self._wraps = self.plan.linkage.wraps(self._given)

    def _reach(self, count: int) -> float:
        """How far so many legs go."""
        if self._wraps:
            return count * 360.0
        if self._given.is_angle:
            return count * _GEARED_LEG
        return float(self.plan.linkage.size * _FIRST_SLIDING_LEG * (2**count - 1))

    def _add_leg(self, way: int) -> None:
        legs = self.legs[way]
        first = legs[-1].choices(ONE_PATH, _AT_END) if legs else self.first
        start = self.start[None] + way * self._reach(len(legs))
        end = self.start[None] + way * self._reach(len(legs) + 1)
        legs.append(Continuation.follow(self.plan, start, end, first, FINE_SPACING))

    def _stop(self, way: int) -> float:
        """The distance to the limit, if the legs so far have met one."""
        legs = self.legs[way]
        if not legs or np.isinf(legs[-1].stop[0]):
            return np.inf
        return float(abs(legs[-1].values(ONE_PATH, legs[-1].stop)[0, 0] - self.start[0]))

    @cached_property
    def period(self) -> float | None:
        """The whole turns after which a crank is back in the sketch's assembly. None if it only rocks."""
        if not self._wraps:
            return None
        sketch = self.plan.run(self.start[None], self.first).ground
        while len(self.legs[1]) < _LONGEST_CYCLE:
            self._add_leg(1)
            if np.isfinite(self._stop(1)):
                break
            end = self.legs[1][-1].run(ONE_PATH, _AT_END).ground
            if end.distance(sketch, self.plan.linkage.size)[0] < tolerances.SAME:
                return self._reach(len(self.legs[1]))
        return None

    def _extend(self, way: int, distance: float) -> None:
        """Add legs until they pass this distance, or meet a limit."""
        if self._given.is_angle and distance > MOST_TURNS * 360:
            raise InputError(f"Gears are followed for at most {MOST_TURNS} turns. Give a smaller angle.")
        legs = self.legs[way]
        while np.isinf(self._stop(way)) and self._reach(len(legs)) <= distance:
            if not self._given.is_angle and len(legs) == _MOST_SLIDING_LEGS:
                break
            self._add_leg(way)

    def span(self, least: float, most: float) -> Range:
        """The limits either side of the sketch; infinite where there is none between these values."""
        if self.period:
            return -np.inf, np.inf
        start = self.start[0]
        # A rocker's values a whole turn apart are the same, so any value may lie anywhere between its limits.
        self._extend(1, _LONGEST_CYCLE * 360 if self._wraps else most - start)
        self._extend(-1, _LONGEST_CYCLE * 360 if self._wraps else start - least)
        return start - self._stop(-1), start + self._stop(1)

    def _span_over(self, values: Array) -> Range:
        return self.span(values.min(initial=np.inf), values.max(initial=-np.inf))

    def _offsets(self, values: Array) -> Array:
        """How far along the way each value lies, or NaN."""
        offset = values[:, 0] - self.start[0]
        if self.period:
            return np.asarray(offset % self.period)
        slack = tolerances.AT_LIMIT * self.plan.scales[0]
        low, high = np.array(self._span_over(values)) - self.start[0] + [-slack, slack]
        if self._wraps:
            turns_below = np.ceil(np.maximum(low - offset, 0) / 360)
            turns_above = np.ceil(np.maximum(offset - high, 0) / 360)
            offset = offset + 360 * (turns_below - turns_above)
        return np.where((offset >= low) & (offset <= high), offset, np.nan)

    def reached(self, values: Array) -> Array:
        return np.asarray(np.isfinite(self._offsets(values)))

    @cached_property
    def keeps_its_sides(self) -> bool:
        """That can be known of an angle, whose whole way can be followed."""
        if self.plan.followed or not self.plan.forks or not self._wraps:
            return not self.plan.followed and not self.plan.forks
        self.span(0, 0)
        return not any(leg.flips for legs in self.legs.values() for leg in legs)

    def choices(self, values: Array) -> Choices:
        if self.keeps_its_sides:
            return self.first
        self._span_over(values)
        has_change_point = any(leg.flips for legs in self.legs.values() for leg in legs)
        if not self.plan.followed and not has_change_point:
            return self.first

        offsets, choices = self._offsets(values), self._unreached(len(values))
        for way, legs in self.legs.items():
            for number, leg in enumerate(legs):
                near, far = self._reach(number), self._reach(number + 1)
                rows = np.flatnonzero((way * offsets >= near) & (way * offsets <= far))
                places = (way * offsets[rows] - near) / (far - near)
                for step, choice in leg.choices(np.zeros(len(rows), int), places).items():
                    choices[step][rows] = choice
        return choices


class _Roadmap(NamedTuple):
    waypoints: Array
    """Values that smooth motion reaches."""
    choices: Choices
    has_change_point: bool


class SpaceRoute(Route):
    """With several givens, go straight. If a limit is in the way, go round it by a fixed set of waypoints."""

    @cached_property
    def _roadmap(self) -> _Roadmap:
        """Grown as a random tree: each round goes from the nearest waypoints towards new random values."""
        random = np.random.default_rng(0)
        reach = self.plan.scales * [np.pi if given.is_angle else 1.5 for given in self.plan.givens]
        waypoints, choices, has_change_point = self.start[None], dict(self.first), False
        paths = np.arange(_WAYPOINTS_IN_A_ROUND)
        for _ in range(_WAYPOINT_ROUNDS):
            targets = self.start + reach * random.uniform(-1, 1, (len(paths), len(reach)))
            nearest = np.argmin(self._distances(targets, waypoints), axis=1)
            first = take_choices(choices, nearest)
            ways = Continuation.follow(self.plan, waypoints[nearest], targets, first, _COARSE_SPACING)

            places = _SHORT_OF_THE_LIMIT * np.minimum(ways.stop, 1)
            waypoints = np.concatenate([waypoints, ways.values(paths, places)])
            for step, there in ways.choices(paths, places).items():
                choices[step] = np.concatenate([choices[step], np.resize(there, (len(paths), *there.shape[1:]))])
            has_change_point |= bool(ways.flips)
        return _Roadmap(waypoints, choices, has_change_point)

    def _distances(self, values: Array, waypoints: Array) -> Array:
        return np.asarray(np.linalg.norm(self._way(waypoints, values[:, None]) / self.plan.scales, axis=2))

    def _travel(self, values: Array) -> tuple[Choices, Array]:
        """The choices at each row of values, and whether it was reached."""
        choices, reached = self._unreached(len(values)), np.zeros(len(values), bool)

        def go(rows: Array, start: Array, end: Array, first: Choices) -> None:
            ways = Continuation.follow(self.plan, start, end, first, _COARSE_SPACING, exact=False)
            arrived = np.flatnonzero((1 - ways.stop) * ways.lengths < tolerances.AT_LIMIT)
            reached[rows[arrived]] = True
            for step, choice in ways.choices(arrived, np.ones(len(arrived))).items():
                choices[step][rows[arrived]] = choice

        for rows in np.array_split(np.arange(len(values)), 1 + len(values) // _PATHS_AT_ONCE):
            go(rows, self.start, values[rows], self.first)
            rows = rows[~reached[rows]]
            short_way_round = self.start + self._way(self.start, values[rows])
            if not np.allclose(short_way_round, values[rows]):
                go(rows, self.start, short_way_round, self.first)
                rows = rows[~reached[rows]]
            # Round a limit, a group could arrive in any of its assemblies, so it stops there.
            if not len(rows) or self.plan.followed:
                continue
            waypoints, there, _ = self._roadmap
            for nearest in np.argsort(self._distances(values[rows], waypoints), axis=1).T[:_DETOURS]:
                left = ~reached[rows]
                if left.any():
                    start = waypoints[nearest[left]]
                    end = start + self._way(start, values[rows[left]])
                    go(rows[left], start, end, take_choices(there, nearest[left]))
        return choices, reached

    @property
    def keeps_its_sides(self) -> bool:
        return not self.plan.followed and not (self.plan.forks and self._roadmap.has_change_point)

    def choices(self, values: Array) -> Choices:
        return self.first if self.keeps_its_sides else self._travel(values)[0]

    def reached(self, values: Array) -> Array:
        return self._travel(values)[1]


@dataclass
class FlippedRoute(Route):
    """For a flipped assembly that does not exist at the sketch: the other side from the unflipped one."""

    unflipped: Route
    flipped: Collection[Step]

    def choices(self, values: Array) -> Choices:
        choices = dict(self.unflipped.choices(values))
        for step in self.flipped:
            choices[step] = self.first[step] if isinstance(step, Followed) else -choices[step]
        return choices

    def reached(self, values: Array) -> Array:
        return np.ones(len(values), bool)


def find_route(plan: Plan, start: Array, first: Choices) -> Route:
    if not plan.givens or not plan.valid(start[None], plan.run(start[None], first).ground)[0]:
        return NoRoute(plan, start, first)
    if len(plan.givens) == 1:
        return LineRoute(plan, start, first)
    return SpaceRoute(plan, start, first)
