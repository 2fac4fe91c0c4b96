"""Circuits: the whole motion of one given, out to each toggle and back on the other intersection."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.construction.groups import Group
from cadlink.construction.plan import Choices
from cadlink.construction.steps import Step
from cadlink.geometry.plane import Array
from cadlink.kinematics.assemblies import most_assemblies
from cadlink.kinematics.choices import read_choices
from cadlink.kinematics.continuation import Continuation
from cadlink.kinematics.diagnosis import failing_step
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pose import Pose

MOST_CIRCUITS = 32
_MOST_LEGS = 40
_MOST_GEAR_TURNS = 24
_MOST_SEARCHED = 256
"""With more assemblies than this, only the sketch's circuit is followed."""
_PATH = np.zeros(1, int)


class Leg(NamedTuple):
    """A stretch in which the given runs one way, between two places of a track."""

    continuation: Continuation
    start: float
    end: float
    toggles: tuple[Step, ...] = ()
    """The steps whose two results meet at its end."""

    def value(self, place: float) -> Array:
        return np.asarray(self.continuation.values(_PATH, np.array([place]))[0])


@dataclass(frozen=True)
class Circuit:
    """A place on it runs from 0 to the number of legs."""

    problem: Problem
    column: int
    legs: tuple[Leg, ...]
    closed: bool

    def at(self, places: Array) -> tuple[Array, Pose]:
        """The givens' values and the poses. Hinges race near a toggle, so the given is slowed there."""
        count = len(self.legs)
        places = places % count if self.closed else np.clip(places, 0, count)
        numbers = np.minimum(places.astype(int), count - 1)
        values, poses = (
            np.empty((len(places), len(self.problem.plan.givens))),
            self.problem.generic.pose.spread(len(places)),
        )
        for number in np.unique(numbers):
            leg, rows = self.legs[number], np.flatnonzero(numbers == number)
            share = places[rows] - number
            if self.rocks:
                share = (1 - np.cos(np.pi * share)) / 2
            along, paths = leg.start + (leg.end - leg.start) * share, np.zeros(len(rows), int)
            values[rows] = leg.continuation.values(paths, along)
            poses.put(rows, leg.continuation.smooth_pose(along))
        return values, poses

    @property
    def rocks(self) -> bool:
        return any(leg.toggles for leg in self.legs)

    @property
    def escapes(self) -> bool:
        """Whether it ends where some pin leaves for infinity, and not where following it was given up."""
        return not self.closed and bool(np.isfinite(self.legs[-1].continuation.stop[0])) and not self.legs[-1].toggles

    def near(self, poses: Pose) -> Array:
        """Which poses a drawing has room for."""
        return np.asarray(_furthest(poses) / self.problem.linkage.size < (5 if self.escapes else np.inf))

    def toggles(self) -> list[tuple[float, Step]]:
        return [(float(leg.value(leg.end)[self.column]), leg.toggles[0]) for leg in self.legs if leg.toggles]

    def change_points(self) -> list[tuple[float, Step]]:
        return [
            (float(leg.value(_exactly(leg.continuation, step, place))[self.column]), step)
            for leg in self.legs
            for step, places in leg.continuation.flips.items()
            for place in places[0]
            if min(leg.start, leg.end) <= place <= max(leg.start, leg.end)
        ]


def _furthest(poses: Pose) -> Array:
    return np.asarray(np.max([np.abs(each) for each in poses.points.values()], axis=0))


def _exactly(continuation: Continuation, step: Step, place: float) -> float:
    """The gap is flat at a change point, but its root goes straight through zero."""
    stride = 1e-3 / float(continuation.lengths[0])
    for _ in range(2):
        roots = continuation.run(np.zeros(4, int), place + stride * np.array([-2, -1, 1, 2])).roots[step] * [
            -1,
            -1,
            1,
            1,
        ]
        place -= float(np.nan_to_num(stride * 2 * (roots @ [-1, 4, 4, -1]) / (roots @ [1, -8, 8, -1])))
    return place


@dataclass
class CircuitTracer:
    """Runs the given in `column`, while the others keep their `values`."""

    problem: Problem
    values: Array
    column: int

    def __post_init__(self) -> None:
        self.plan, self.size = self.problem.plan, self.problem.linkage.size
        self.is_angle = self.plan.givens[self.column].is_angle
        self.reach = float(self.plan.reaches[self.column])

    def _passes(self, leg: Leg, x: Array, poses: Pose) -> Array:
        """For each pose, the place at which a leg passes through it, or NaN."""
        start, way = leg.value(0)[self.column], leg.value(1)[self.column] - leg.value(0)[self.column]
        places = (x - start) / way
        if self.is_angle:
            places = 1 - (1 - places + 1e-12) % 1 + 1e-12
        rows = np.flatnonzero((places >= min(leg.start, leg.end) - 1e-9) & (places <= max(leg.start, leg.end) + 1e-9))
        found = np.full(len(x), np.nan)
        if len(rows):
            there = leg.continuation.run(np.zeros(len(rows), int), places[rows]).ground
            # A pin on its way to infinity moves as the square of its distance.
            far = _furthest(poses)[rows] / self.size
            same = there.distance(poses.rows(rows), self.size) < 100 * tolerances.SAME * np.maximum(far, 1) ** 2
            found[rows[same]] = places[rows[same]]
        return found

    def _turn_back(self, continuation: Continuation) -> tuple[tuple[Step, ...], Array, Choices] | None:
        """At a limit: the steps that toggle, and where and how the way back starts."""
        back = continuation.stop - 1e-12 / continuation.lengths
        state, choices = continuation.run(_PATH, back), continuation.choices(_PATH, back)
        forks = tuple(step for step in self.plan.forks if abs(state.gaps[step][0]) < 10 * tolerances.SAME * self.size)
        if forks:
            return forks, continuation.values(_PATH, back), choices | {step: -choices[step] for step in forks}
        beyond = failing_step(self.plan, continuation.run(_PATH, continuation.stop + 1e-7 / continuation.lengths))
        if not isinstance(beyond, Group):
            return None
        # Just short of the limit, the group's other assembly is the one nearest its own.
        back = continuation.stop - 1e-9 / continuation.lengths
        state, choices = continuation.run(_PATH, back, self.plan.steps.index(beyond)), continuation.choices(_PATH, back)
        own, roots = beyond.refine(state, choices[beyond], 40)[0], beyond.solutions(state, 1)[1]
        if len(roots) < 2:
            return None
        apart = beyond.equations.place(state, roots)[0].distance(beyond.equations.place(state, own)[0], self.size)
        other = np.argsort(apart)[1]
        turns = 2 * np.pi * np.round((own - roots[other]) / (2 * np.pi))
        return (
            ((beyond,), continuation.values(_PATH, back), choices | {beyond: roots[other] + turns})
            if apart[other] < 0.01
            else None
        )

    def _walk(self, start: Array, choices: Choices, way: int, seed: Pose) -> tuple[list[Leg], bool]:
        legs: list[Leg] = []
        x = start[0, self.column : self.column + 1]
        for _ in range(_MOST_GEAR_TURNS if self.problem.linkage.meshes else _MOST_LEGS):
            end = start.copy()
            end[0, self.column] += way * self.reach
            continuation = Continuation.follow(self.plan, start, end, choices, np.radians(0.5))
            leg = Leg(continuation, 0, min(float(continuation.stop[0]), 1))
            reference = self._passes(leg, x, seed)[0]
            if reference > 1e-9:
                return [*legs, leg._replace(end=float(reference))], True
            if np.isinf(continuation.stop[0]):
                legs.append(leg)
                start, choices = end, continuation.choices(_PATH, np.ones(1))
                if not self.is_angle:
                    break
            elif turn := self._turn_back(continuation):
                legs.append(leg._replace(toggles=turn[0]))
                start, choices, way = turn[1], turn[2], -way
            else:
                return [*legs, leg], False
        return legs, False

    def through(self, values: Array, pose: Pose) -> Circuit:
        """The circuit that a pose lies on. It must not be at a toggle."""
        choices = read_choices(self.plan, values, pose)
        legs, closed = self._walk(values[None], choices, 1, pose)
        if not closed:
            before = self._walk(values[None], choices, -1, pose)[0]
            turned = [
                Leg(leg.continuation, leg.end, leg.start, last)
                for leg, last in zip(before, [(), *(k.toggles for k in before)], strict=False)
            ]
            legs = turned[::-1] + legs
        return Circuit(self.problem, self.column, tuple(legs), closed)

    def branches(self, circuit: Circuit, x: Array, poses: Pose) -> Array:
        """For each pose, which stretch between toggles of a circuit it lies on, or -1 if it is on another circuit."""
        found, branch = np.full(len(x), -1), 0
        for leg in circuit.legs:
            found[(found < 0) & np.isfinite(self._passes(leg, x, poses))] = branch
            branch = (branch + bool(leg.toggles)) % max(1, len(circuit.toggles()) + (not circuit.closed))
        return found

    def circuits(self, every: bool = True) -> Iterator[Circuit]:
        """Those of the primary assembly first, starting with the sketch's; then, if `every`, the others."""
        count = 18 if self.plan.followed else 720
        # The odd share keeps the samples off round values, where special poses lie.
        offsets = np.append(0, (np.arange(count) + 0.37) / count - 0.5) * self.reach * (1 if self.is_angle else 2)
        values = np.tile(self.values, (len(offsets), 1))
        values[:, self.column] += offsets[np.argsort(np.abs(offsets))]
        poses = self.problem.primary(values)
        rows = np.arange(len(values))
        if every and most_assemblies(self.plan) <= _MOST_SEARCHED:
            more, others = self.problem.assemblies(values, poses)
            # A row's primary comes first among its assemblies, and is listed already.
            fresh = (np.diff(more, prepend=-1) == 0) | ~poses.assembled()[more]
            rows, poses = np.concatenate([rows, more[fresh]]), Pose.join([poses, others.rows(fresh)])
        waiting, found = np.flatnonzero(poses.assembled()), 0
        while len(waiting) and found < MOST_CIRCUITS:
            seed, pose, waiting = values[rows[waiting[0]]], poses.rows(waiting[:1]), waiting[1:]
            if self.plan.singular(self.plan.run(seed[None], read_choices(self.plan, seed, pose)))[0] and len(waiting):
                continue
            circuit = self.through(seed, pose)
            for leg in circuit.legs:
                waiting = waiting[np.isnan(self._passes(leg, values[rows[waiting], self.column], poses.rows(waiting)))]
            found += 1
            yield circuit
            if not circuit.closed and self.problem.linkage.meshes:
                # Gears that never come round again pass near every pose.
                return
