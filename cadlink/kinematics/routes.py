"""The way from the sketch to a configuration, which decides its primary assembly.

A route depends on the given values alone: never on what else is in the list, or on its order.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.construction.plan import Choices, Plan, take_choices
from cadlink.construction.steps import Followed, Step
from cadlink.errors import InputError
from cadlink.geometry.plane import Array, wrap
from cadlink.kinematics.continuation import Continuation

MOST_TURNS = 1000
"""How many revolutions from the sketch a geared mechanism is followed."""

_ONE_PATH = np.zeros(1, int)


@dataclass
class Route(ABC):
    plan: Plan
    reference: Array
    """The givens' values in the pose from which every route starts."""
    first: Choices

    @abstractmethod
    def choices(self, values: Array) -> Choices: ...

    @abstractmethod
    def reached(self, values: Array) -> Array:
        """Whether smooth motion gets there. Elsewhere, forks keep their sides and groups have no result."""

    def _unreached(self, count: int) -> dict[Step, Array]:
        return {
            step: np.full((count, choice.shape[1]), np.nan) if isinstance(step, Followed) else np.resize(choice, count)
            for step, choice in self.first.items()
        }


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

    @property
    def cyclic(self) -> bool:
        """Whether values a whole turn apart give the same equations."""
        return self.plan.givens[0].is_angle and not self.plan.linkage.meshes

    def _reach(self, count: int) -> float:
        """How far so many legs go. Odd lengths keep change points off the joins."""
        if self.plan.givens[0].is_angle:
            return count * (360.0 if self.cyclic else 361.7)
        return float(self.plan.linkage.size * 2.037 * (2**count - 1))

    def _add_leg(self, way: int) -> None:
        legs = self.legs[way]
        first = legs[-1].choices(_ONE_PATH, np.ones(1)) if legs else self.first
        start, end = (self.reference[None] + way * self._reach(len(legs) + k) for k in (0, 1))
        legs.append(Continuation.follow(self.plan, start, end, first, np.radians(0.5)))

    def _stop(self, way: int) -> float:
        """The distance to the limit, if the legs so far have met one."""
        legs = self.legs[way]
        if not legs or np.isinf(legs[-1].stop[0]):
            return np.inf
        return float(abs(legs[-1].values(_ONE_PATH, legs[-1].stop)[0, 0] - self.reference[0]))

    @cached_property
    def period(self) -> float | None:
        """The whole turns after which a crank is back in the sketch's assembly. None if it only rocks."""
        if not self.cyclic:
            return None
        begin = self.plan.run(self.reference[None], self.first).ground
        while len(self.legs[1]) < 64:
            self._add_leg(1)
            if np.isfinite(self._stop(1)):
                break
            end = self.legs[1][-1].run(_ONE_PATH, np.ones(1)).ground
            if end.distance(begin, self.plan.linkage.size)[0] < tolerances.SAME:
                return self._reach(len(self.legs[1]))
        return None

    def span(self, least: float, most: float) -> tuple[float, float]:
        """The limits either side of the sketch; infinite where there is none between these values."""
        if self.period:
            return -np.inf, np.inf
        if self.cyclic:
            least, most = self.reference[0] - 64 * 360, self.reference[0] + 64 * 360
        for way, distance in ((1, most - self.reference[0]), (-1, self.reference[0] - least)):
            if self.plan.givens[0].is_angle and distance > MOST_TURNS * 360:
                raise InputError(f"Gears are followed for at most {MOST_TURNS} turns. Give a smaller angle.")
            legs = self.legs[way]
            while (
                np.isinf(self._stop(way))
                and self._reach(len(legs)) <= distance
                and (self.plan.givens[0].is_angle or len(legs) < 40)
            ):
                self._add_leg(way)
        return self.reference[0] - self._stop(-1), self.reference[0] + self._stop(1)

    def _offsets(self, values: Array) -> Array:
        """How far along the way each value lies, or NaN."""
        offset = values[:, 0] - self.reference[0]
        if self.period:
            return np.asarray(offset % self.period)
        low, high = np.array(self.span(values.min(initial=np.inf), values.max(initial=-np.inf))) - self.reference[0]
        low, high = low - 1e-9 * self.plan.scales[0], high + 1e-9 * self.plan.scales[0]
        if self.cyclic:
            offset = offset + 360 * (
                np.ceil(np.maximum(low - offset, 0) / 360) - np.ceil(np.maximum(offset - high, 0) / 360)
            )
        return np.where((offset >= low) & (offset <= high), offset, np.nan)

    def reached(self, values: Array) -> Array:
        return np.asarray(np.isfinite(self._offsets(values)))

    def choices(self, values: Array) -> Choices:
        if not self.plan.forks and not self.plan.followed:
            return self.first
        self.span(values.min(initial=np.inf), values.max(initial=-np.inf))
        if not self.plan.followed and not any(leg.flips for legs in self.legs.values() for leg in legs):
            return self.first
        offset, choices = self._offsets(values), self._unreached(len(values))
        for way, legs in self.legs.items():
            for number, leg in enumerate(legs):
                near, far = self._reach(number), self._reach(number + 1)
                rows = np.flatnonzero((way * offset >= near) & (way * offset <= far))
                places = (way * offset[rows] - near) / (far - near)
                for step, choice in leg.choices(np.zeros(len(rows), int), places).items():
                    choices[step][rows] = choice
        return choices


class SpaceRoute(Route):
    """With several givens, go straight. If a limit is in the way, go round it by a fixed set of waypoints."""

    _SPACING = 0.04
    _DETOURS = 6

    @cached_property
    def _roadmap(self) -> tuple[Array, Choices, bool]:
        """Waypoints that smooth motion reaches, the choices there, and whether it met any change point."""
        random = np.random.default_rng(0)
        reach = self.plan.scales * [np.pi if given.is_angle else 1.5 for given in self.plan.givens]
        points, choices, changes = self.reference[None], dict(self.first), False
        for _ in range(3):
            targets = self.reference + reach * random.uniform(-1, 1, (24, len(reach)))
            sources = np.argmin(self._distances(targets, points), axis=1)
            continuation = Continuation.follow(
                self.plan, points[sources], targets, take_choices(choices, sources), self._SPACING
            )
            paths, places = np.arange(len(targets)), 0.9 * np.minimum(continuation.stop, 1)
            there = continuation.choices(paths, places)
            choices = {
                step: np.concatenate([choice, np.resize(there[step], (len(paths), *choice.shape[1:]))])
                for step, choice in choices.items()
            }
            points = np.concatenate([points, continuation.values(paths, places)])
            changes |= bool(continuation.flips)
        return points, choices, changes

    def _distances(self, values: Array, points: Array) -> Array:
        return np.asarray(np.linalg.norm(self._way(points, values[:, None]) / self.plan.scales, axis=2))

    def _way(self, start: Array, end: Array) -> Array:
        """From start to end, with angles taken the short way round where whole turns do not matter."""
        cyclic = [given.is_angle and not self.plan.linkage.meshes for given in self.plan.givens]
        return np.where(cyclic, wrap(end - start), end - start)

    def _travel(self, values: Array) -> tuple[Choices, Array]:
        choices, reached = self._unreached(len(values)), np.zeros(len(values), bool)

        def go(rows: Array, start: Array, end: Array, first: Choices) -> None:
            continuation = Continuation.follow(self.plan, start, end, first, self._SPACING, exact=False)
            paths = np.flatnonzero((1 - continuation.stop) * continuation.lengths < 1e-9)
            reached[rows[paths]] = True
            for step, choice in continuation.choices(paths, np.ones(len(paths))).items():
                choices[step][rows[paths]] = choice

        for rows in np.array_split(np.arange(len(values)), 1 + len(values) // 512):
            go(rows, self.reference, values[rows], self.first)
            rows = rows[~reached[rows]]
            if len(rows) and not np.allclose(
                short := self.reference + self._way(self.reference, values[rows]), values[rows]
            ):
                go(rows, self.reference, short, self.first)
                rows = rows[~reached[rows]]
            # Round a limit, a group could arrive in any of its assemblies, so it stops there.
            if not len(rows) or self.plan.followed:
                continue
            points, there, _ = self._roadmap
            for sources in np.argsort(self._distances(values[rows], points), axis=1).T[: self._DETOURS]:
                left = ~reached[rows]
                if left.any():
                    start = points[sources[left]]
                    end = start + self._way(start, values[rows[left]])
                    go(rows[left], start, end, take_choices(there, sources[left]))
        return choices, reached

    def choices(self, values: Array) -> Choices:
        if self.plan.followed or (self.plan.forks and self._roadmap[2]):
            return self._travel(values)[0]
        return self.first

    def reached(self, values: Array) -> Array:
        return self._travel(values)[1]


@dataclass
class FlippedRoute(Route):
    """For a flipped assembly that does not exist at the sketch: the other side from the unflipped one."""

    unflipped: Route
    flipped: Collection[Step]

    def choices(self, values: Array) -> Choices:
        choices = dict(self.unflipped.choices(values))
        return choices | {s: self.first[s] if isinstance(s, Followed) else -choices[s] for s in self.flipped}

    def reached(self, values: Array) -> Array:
        return np.ones(len(values), bool)


def find_route(plan: Plan, reference: Array, first: Choices) -> Route:
    if not plan.givens or not plan.valid(reference[None], plan.run(reference[None], first).ground)[0]:
        return NoRoute(plan, reference, first)
    return (LineRoute if len(plan.givens) == 1 else SpaceRoute)(plan, reference, first)
