"""The values through which an animation runs its inputs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.kinematics.circuits import CircuitTracer
from cadlink.kinematics.drive import Drive
from cadlink.kinematics.ranges import motion_limits
from cadlink.kinematics.scan import Range
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.quantities import Quantity
from cadlink.mechanism.readings import VELOCITY

FEWEST_FRAMES, MOST_FRAMES = 4, 1500

_GRID = 400
"""About how many poses a page holds when it has several sliders."""

_ENDLESS_TRAVEL = 2
"""In the mechanism's size: how far each way an input runs if nothing stops it."""


class InputRun(NamedTuple):
    given: Quantity
    values: Array
    round: bool
    """Whether it comes round to its start. If not, it turns back."""
    start: int
    """The index of the value that is nearest the sketch's."""

    @property
    def period(self) -> int:
        return len(self.values) if self.round else 2 * len(self.values) - 2

    def indices(self, phases: Array) -> Array:
        """Of its values, at these shares of a cycle."""
        steps = np.round(phases * self.period).astype(int) % self.period
        return np.asarray(steps if self.round else np.minimum(steps, self.period - steps))


@dataclass(frozen=True)
class Cycle:
    runs: list[InputRun]
    values: Array
    """A column for each given. A row for each moment; or, in a grid, for each combination, the last run fastest."""
    play: Array
    """For each moment of a cycle, the index in each run."""


def _to_and_fro(low: float, high: float, count: int) -> Array:
    """The way out. It slows towards each end, as a rocker does, and stops just short of a toggle."""
    share = (1 - np.cos(np.linspace(0, np.pi, count // 2 + 1))) / 2
    return np.asarray(low + (high - low) * (tolerances.AT_LIMIT + share * (1 - 2 * tolerances.AT_LIMIT)))


def _own_values(problem: Problem, column: int, limits: Range, count: int) -> tuple[Array, bool]:
    """Its range if it has one; else a whole cycle if it turns; and never past its limits. And if it comes round."""
    given, start, linkage = problem.plan.givens[column], problem.route.start, problem.linkage
    sketched, (low, high) = start[column], limits
    turns = given.is_angle and high - low >= 360
    if turns:
        low, high = -np.inf, np.inf

    declared = linkage.inputs.get(given.name)
    if declared and declared.range and max(low, declared.range[0]) < min(high, declared.range[1]):
        low, high = max(low, declared.range[0]), min(high, declared.range[1])
    elif turns:
        circuit = CircuitTracer(problem, start, column).through(start, problem.primary(start[None]))
        if circuit.closed:
            return sketched + np.linspace(0, 360 * len(circuit.legs), count, endpoint=False), True
        low, high = sketched, sketched + 360
    if np.isinf(low):
        low = sketched - _ENDLESS_TRAVEL * linkage.size
    if np.isinf(high):
        high = sketched + _ENDLESS_TRAVEL * linkage.size
    return _to_and_fro(low, high, count), False


def _listed_values(given: Quantity, values: Array) -> tuple[Array, bool]:
    """A list comes round if one more step would complete a turn. Then it does not show its start twice."""
    covered = abs(values[-1] - values[0]) + abs(values[1] - values[0])
    comes_round = bool(given.is_angle and covered >= 360 - tolerances.AT_LIMIT)
    if comes_round and (values[-1] - values[0]) % 360 == 0:
        values = values[:-1]
    return values, comes_round


def _thinned(values: Array, comes_round: bool, count: int) -> Array:
    if comes_round:
        return np.linspace(values[0], values[-1] + (values[1] - values[0]), count, endpoint=False)
    return np.linspace(values[0], values[-1], count)


def _speed_name(drive: Drive, run: InputRun) -> str:
    return drive.velocity.plan.linkage.rate(run.given, VELOCITY).name


def following(drive: Drive, cycle: Cycle) -> Drive:
    """For each moment of a cycle: the given speed of each input, in the way that it is going."""
    given = dict(drive.given)
    for run, indices in zip(cycle.runs, cycle.play.T, strict=True):
        if (name := _speed_name(drive, run)) in given and not run.round:
            values = run.values[indices]
            given[name] = np.abs(given[name]) * np.sign(np.roll(values, -1) - np.roll(values, 1))
    return replace(drive, given=given)


def _phases(run: InputRun, moments: int, number: int, drive: Drive | None) -> Array:
    """The inputs start a quarter of a cycle apart, so that they do not move as one. Each turns as its speed says."""
    speed = drive.given.get(_speed_name(drive, run), np.zeros(1))[0] if drive else 0
    way = -1 if run.round and speed * (run.values[-1] - run.values[0]) < 0 else 1
    return way * np.arange(moments) / moments + number / 4


def input_cycle(problem: Problem, lists: Mapping[str, Array], frames: int, grid: bool, drive: Drive | None) -> Cycle:
    """`lists` fixes some inputs' values. With `grid`, every combination is wanted, so each input gets fewer."""
    givens, sketched = problem.plan.givens, problem.route.start
    held = {name: values[0] for name, values in lists.items() if len(values) == 1}
    running = [column for column, given in enumerate(givens) if given.name not in held]
    if not running:
        raise InputError("Nothing is left to move. An animation needs an input that is not held at one value.")
    if not FEWEST_FRAMES <= frames <= MOST_FRAMES:
        raise InputError(f"An animation has {FEWEST_FRAMES} to {MOST_FRAMES} frames, not {frames}.")

    limits = motion_limits(problem) if len(lists) < len(givens) else []
    runs = []
    for column in running:
        given = givens[column]
        if given.name in lists:
            values, comes_round = _listed_values(given, lists[given.name])
        else:
            values, comes_round = _own_values(problem, column, limits[column], frames)
            if grid and len(running) > 1:
                values = _thinned(values, comes_round, max(3, round(_GRID ** (1 / len(running)))))
        runs.append(InputRun(given, values, comes_round, int(np.argmin(np.abs(values - sketched[column])))))

    moments = max(run.period for run in runs)
    play = np.column_stack([run.indices(_phases(run, moments, number, drive)) for number, run in enumerate(runs)])
    counts = [len(run.values) for run in runs]
    if (count := math.prod(counts) if grid else moments) > MOST_FRAMES:
        raise InputError(f"That is {count} poses, and an animation has at most {MOST_FRAMES}. Hold some inputs.")

    indices = np.indices(counts).reshape(len(runs), -1) if grid else play.T
    table = np.tile([held.get(given.name, value) for given, value in zip(givens, sketched, strict=True)], (count, 1))
    for column, run, index in zip(running, runs, indices, strict=True):
        table[:, column] = run.values[index]
    return Cycle(runs, table, play)
