"""Circuits: the whole motion of one given, out to each toggle and back on the other intersection."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.construction.plan import Choices
from cadlink.construction.steps.step import Followed, Step
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.kinematics.choices import read_choices
from cadlink.kinematics.continuation import Continuation
from cadlink.kinematics.routes import FINE_SPACING, ONE_PATH
from cadlink.kinematics.scan import Range, varied
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.pose import Pose

MOST_CIRCUITS = 32
MOST_GEAR_TURNS = 24
_MOST_LEGS = 40
_MOST_SEARCHED = 256
"""With more assemblies than this, only the sketch's circuit is followed."""

_SEEDS, _SEEDS_WITH_A_GROUP = 720, 18
_ODD_SHARE = 0.37
"""Keeps the seeds off round values, where special poses lie."""

_FURTHEST_DRAWN = 5
"""In the mechanism's size: how far a pin that leaves for infinity is drawn."""

_DIFFERENCING_STRIDE = 1e-3


class Leg(NamedTuple):
    """A stretch in which the given runs one way, between two places of a path."""

    path: Continuation
    start: float
    end: float
    toggles: tuple[Step, ...] = ()
    """The steps whose two results meet at its end."""

    def value(self, place: float) -> Array:
        return np.asarray(self.path.values(ONE_PATH, np.array([place]))[0])

    def holds(self, places: Array, slack: float = 0) -> Array:
        low, high = sorted((self.start, self.end))
        return np.asarray((places >= low - slack) & (places <= high + slack))


class Event(NamedTuple):
    """A toggle or a change point: the given's value, and the step whose two results meet."""

    value: float
    step: Step


@dataclass(frozen=True)
class Circuit:
    """A place on it runs from 0 to the number of legs."""

    problem: Problem
    column: int
    legs: tuple[Leg, ...]
    closed: bool
    is_stretch: bool = False
    """Whether it is only the part of a circuit that lies within a working range."""
    first_toggles: tuple[Step, ...] = ()
    """Those at the start of a stretch."""

    def at(self, places: Array) -> tuple[Array, Pose]:
        """The givens' values and the poses."""
        count = len(self.legs)
        places = places % count if self.closed else np.clip(places, 0, count)
        numbers = np.minimum(places.astype(int), count - 1)
        values = np.empty((len(places), len(self.problem.plan.givens)))
        poses = self.problem.generic.pose.spread(len(places))
        for number in np.unique(numbers):
            leg, rows = self.legs[number], np.flatnonzero(numbers == number)
            share = places[rows] - number
            if self.rocks:
                # Hinges race near a toggle, so the given is slowed there.
                share = (1 - np.cos(np.pi * share)) / 2
            along = leg.start + (leg.end - leg.start) * share
            values[rows] = leg.path.values(np.zeros(len(rows), int), along)
            poses.put(rows, leg.path.smooth_pose(along))
        return values, poses

    def places(self, in_each_leg: int) -> Array:
        """Even samples of the whole circuit, with both its ends."""
        return np.linspace(0, len(self.legs), len(self.legs) * in_each_leg + 1)

    @property
    def rocks(self) -> bool:
        return bool(self.first_toggles) or any(leg.toggles for leg in self.legs)

    @property
    def turns_fully(self) -> bool:
        return self.closed and not self.rocks

    @property
    def escapes(self) -> bool:
        """Whether it ends where some pin leaves for infinity, and not where following it was given up."""
        last = self.legs[-1]
        return not self.closed and bool(np.isfinite(last.path.stop[0])) and not last.toggles

    def near(self, poses: Pose) -> Array:
        """Which poses a drawing has room for."""
        furthest = _FURTHEST_DRAWN if self.escapes else np.inf
        return np.asarray(_furthest(poses) / self.problem.linkage.size < furthest)

    def toggles(self) -> list[Event]:
        ends = [(self.legs[0], self.legs[0].start, self.first_toggles)]
        ends += [(leg, leg.end, leg.toggles) for leg in self.legs]
        return [Event(float(leg.value(place)[self.column]), steps[0]) for leg, place, steps in ends if steps]

    def change_points(self) -> list[Event]:
        found = []
        for leg in self.legs:
            for step, places in leg.path.flips.items():
                for place in places[0][leg.holds(places[0])]:
                    found.append(Event(float(leg.value(_exactly(leg.path, step, place))[self.column]), step))
        return found


def _furthest(poses: Pose) -> Array:
    return np.asarray(np.max([np.abs(each) for each in poses.points.values()], axis=0))


def _exactly(path: Continuation, step: Step, place: float) -> float:
    """The gap is flat at a change point, but its signed root goes straight through zero. Find that by Newton's rule.

    The root is imprecise at the place itself, so its value and slope come from the cubic through four beside it.
    """
    stride = _DIFFERENCING_STRIDE / float(path.lengths[0])
    offsets = np.array([-2, -1, 1, 2])
    for _ in range(2):
        roots = path.run(np.zeros(len(offsets), int), place + stride * offsets).roots[step] * np.sign(offsets)
        value, slope = roots @ [-1, 4, 4, -1] / 6, roots @ [1, -8, 8, -1] / (12 * stride)
        place -= float(np.nan_to_num(value / slope))
    return place


class _Turning(NamedTuple):
    """At a limit: the steps that toggle, and where and how the way back starts."""

    toggles: tuple[Step, ...]
    values: Array
    choices: Choices


@dataclass
class CircuitTracer:
    """Runs the given in `column`, while the others keep their `values`."""

    problem: Problem
    values: Array
    column: int

    def __post_init__(self) -> None:
        self.plan, self.linkage = self.problem.plan, self.problem.linkage
        self.is_angle = self.plan.givens[self.column].is_angle
        self.reach = float(self.plan.reaches[self.column])

    def _passes(self, leg: Leg, x: Array, poses: Pose) -> Array:
        """For each pose, the place at which a leg passes through it, or NaN. `x` is the given's value in it."""
        start, end = leg.value(0)[self.column], leg.value(1)[self.column]
        places = (x - start) / (end - start)
        if self.is_angle:
            # Into (0, 1], so that a whole turn ends on its start, even where rounding put that just past it.
            places = 1 + tolerances.CLOSE - (1 + tolerances.CLOSE - places) % 1
        rows = np.flatnonzero(leg.holds(places, tolerances.AT_LIMIT))
        found = np.full(len(x), np.nan)
        if len(rows):
            size = self.linkage.size
            there = leg.path.run(np.zeros(len(rows), int), places[rows]).ground
            # A pin on its way to infinity moves as the square of its distance.
            speed = np.maximum(_furthest(poses)[rows] / size, 1) ** 2
            same = rows[there.distance(poses.rows(rows), size) < tolerances.COINCIDENT * speed]
            found[same] = places[same]
        return found

    def _turn_back(self, path: Continuation) -> _Turning | None:
        """None if the limit is no toggle."""
        back = path.stop - tolerances.CLOSE / path.lengths
        gaps, choices = path.run(ONE_PATH, back).gaps, path.choices(ONE_PATH, back)
        touching = tolerances.SAME_AFTER_SEARCH * self.linkage.size
        if forks := tuple(fork for fork in self.plan.forks if abs(gaps[fork][0]) < touching):
            return _Turning(forks, path.values(ONE_PATH, back), choices | {fork: -choices[fork] for fork in forks})

        failed = self.plan.first_failure(path.run(ONE_PATH, path.stop + tolerances.SINGULAR / path.lengths))
        if failed is None or not isinstance(step := failed[0], Followed):
            return None
        back = path.stop - tolerances.AT_LIMIT / path.lengths
        choices = path.choices(ONE_PATH, back)
        other = step.result_across_limit(path.run(ONE_PATH, back, self.plan.steps.index(step)), choices[step])
        if other is None:
            return None
        return _Turning((step,), path.values(ONE_PATH, back), choices | {step: other})

    def _walk(self, start: Array, choices: Choices, way: int, seed: Pose) -> tuple[list[Leg], bool]:
        """The legs from a pose, and whether they come back to it."""
        legs: list[Leg] = []
        x = start[:, self.column]
        for _ in range(MOST_GEAR_TURNS if self.linkage.geared else _MOST_LEGS):
            end = varied(start[0], self.column, start[:, self.column] + way * self.reach)
            path = Continuation.follow(self.plan, start, end, choices, FINE_SPACING)
            leg = Leg(path, 0, min(float(path.stop[0]), 1))
            back_at_seed = float(self._passes(leg, x, seed)[0])
            if back_at_seed > tolerances.AT_LIMIT:
                return [*legs, leg._replace(end=back_at_seed)], True

            if np.isinf(path.stop[0]):
                legs.append(leg)
                start, choices = end, path.choices(ONE_PATH, np.ones(1))
                if not self.is_angle:
                    break
            elif turning := self._turn_back(path):
                legs.append(leg._replace(toggles=turning.toggles))
                start, choices, way = turning.values, turning.choices, -way
            else:
                return [*legs, leg], False
        return legs, False

    def through(self, values: Array, pose: Pose) -> Circuit:
        """The circuit that a pose lies on. It must not be at a toggle."""
        choices = read_choices(self.plan, values, pose)
        legs, closed = self._walk(values[None], choices, 1, pose)
        if not closed:
            # Walk the other way too. Run backwards, each of those legs ends at the toggle that it started from.
            toggles: tuple[Step, ...] = ()
            for leg in self._walk(values[None], choices, -1, pose)[0]:
                legs.insert(0, Leg(leg.path, leg.end, leg.start, toggles))
                toggles = leg.toggles
        return Circuit(self.problem, self.column, tuple(legs), closed)

    def _leg_towards(self, values: Array, choices: Choices, near: float, far: float) -> Leg | None:
        """The part between `near` and `far` of the way from some values to `far`. A limit may cut it short."""
        x = values[self.column]
        if abs(far - x) < tolerances.AT_LIMIT * self.plan.scales[self.column]:
            return None
        end = varied(values, self.column, np.array([far]))
        path = Continuation.follow(self.plan, values[None], end, choices, FINE_SPACING)
        start, stop = max((near - x) / (far - x), 0), min(float(path.stop[0]), 1)
        if (stop - start) * path.lengths[0] < tolerances.AT_LIMIT:
            return None
        turning = self._turn_back(path) if stop < 1 else None
        return Leg(path, start, stop, turning.toggles if turning else ())

    def _stretch_from(self, values: Array, pose: Pose, ends: Range) -> Circuit | None:
        """As much of a range as is reached from a pose without passing a toggle."""
        choices, (low, high), x = read_choices(self.plan, values, pose), ends, values[self.column]
        if not self.is_angle:
            low, high = max(low, x - self.reach), min(high, x + self.reach)
        down = self._leg_towards(values, choices, high, low) if low < x and low < high else None
        up = self._leg_towards(values, choices, low, high) if x < high and low < high else None
        legs = ([Leg(down.path, down.end, down.start)] if down else []) + ([up] if up else [])
        if not legs:
            return None
        return Circuit(self.problem, self.column, tuple(legs), False, True, down.toggles if down else ())

    def stretch(self, circuit: Circuit, ends: Range) -> Circuit | None:
        """The part of a circuit within a working range: on the sketch's branch, if it has that. None if none is."""
        if self.is_angle and ends[1] - ends[0] > 360 * MOST_GEAR_TURNS:
            raise InputError(f"A range is followed for at most {MOST_GEAR_TURNS} turns. Give a shorter one.")
        values, poses = circuit.at(np.arange(len(circuit.legs)) + _ODD_SHARE)
        starts = [(values[row], poses.row(row)) for row in np.flatnonzero(poses.assembled()).tolist()]
        sketch = self.problem.primary(self.values[None])
        if sketch.assembled()[0] and self.branches(circuit, self.values[[self.column]], sketch)[0] >= 0:
            starts.insert(0, (self.values, sketch))
        for start, pose in starts:
            turns: list[int] = [0]
            if self.linkage.wraps(self.plan.givens[self.column]):
                # The same pose has a value in every turn. Try the nearest to the range first.
                away = (sum(ends) / 2 - start[self.column]) / 360
                turns = sorted({math.floor(away), math.ceil(away)}, key=lambda count: abs(count - away))
            for count in turns:
                shifted = varied(start, self.column, start[[self.column]] + 360 * count)[0]
                if found := self._stretch_from(shifted, pose, ends):
                    return found
        return None

    def branches(self, circuit: Circuit, x: Array, poses: Pose) -> Array:
        """For each pose, which stretch between toggles of a circuit it lies on, or -1 if it is on another circuit."""
        count = max(1, len(circuit.toggles())) if circuit.closed else len(circuit.toggles()) + 1
        found, branch = np.full(len(x), -1), 0
        for leg in circuit.legs:
            found[(found < 0) & np.isfinite(self._passes(leg, x, poses))] = branch
            if leg.toggles:
                branch = (branch + 1) % count
        return found

    def _seeds(self, every: bool) -> tuple[Array, Pose]:
        """Values and poses all along the given's reach: the primary ones first, outwards from the sketch."""
        count = _SEEDS_WITH_A_GROUP if self.plan.followed else _SEEDS
        shares = np.append(0, (np.arange(count) + _ODD_SHARE) / count - 0.5)
        offsets = shares[np.argsort(np.abs(shares))] * self.reach * (1 if self.is_angle else 2)
        values = varied(self.values, self.column, self.values[self.column] + offsets)
        poses = self.problem.primary(values)
        if not every or self.plan.most_assemblies > _MOST_SEARCHED:
            return values, poses
        rows, others = self.problem.assemblies(values, poses)
        # A row's primary comes first among its assemblies, and is listed already.
        is_primary = (np.diff(rows, prepend=-1) != 0) & poses.assembled()[rows]
        return np.concatenate([values, values[rows[~is_primary]]]), Pose.join([poses, others.rows(~is_primary)])

    def _is_singular(self, values: Array, pose: Pose) -> bool:
        return bool(self.plan.singular(self.plan.run(values[None], read_choices(self.plan, values, pose)))[0])

    def circuits(self, every: bool = True) -> Iterator[Circuit]:
        """Those of the primary assembly first, starting with the sketch's; then, if `every`, the others."""
        values, poses = self._seeds(every)
        waiting, found = np.flatnonzero(poses.assembled()), 0
        while len(waiting) and found < MOST_CIRCUITS:
            seed, waiting = waiting[0], waiting[1:]
            if len(waiting) and self._is_singular(values[seed], poses.row(seed)):
                continue
            circuit = self.through(values[seed], poses.row(seed))
            for leg in circuit.legs:
                waiting = waiting[np.isnan(self._passes(leg, values[waiting, self.column], poses.rows(waiting)))]
            found += 1
            yield circuit
            if not circuit.closed and self.linkage.geared:
                # Gears that never come round again pass near every pose.
                return


def pick_circuits(count: int, numbers: Sequence[int] | None) -> list[int]:
    """The indices of those that the user asks for by number, or else of all."""
    for number in numbers or ():
        if not 1 <= number <= count:
            raise InputError(f"There is no circuit {number}: this mechanism has {count}, and the sketch's is 1.")
    return [number - 1 for number in dict.fromkeys(numbers)] if numbers else list(range(count))
