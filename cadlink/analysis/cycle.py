"""The values through which an animation runs its inputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cadlink.analysis.limits import Span, held_ranges
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.kinematics.circuits import CircuitTracer
from cadlink.kinematics.solver import Problem
from cadlink.mechanism.quantities import Quantity

MOST_FRAMES = 1500
_GRID = 400
"""About how many poses a page holds when it has several sliders."""


class InputRun(NamedTuple):
    given: Quantity
    values: Array
    round: bool
    """Whether it comes round to its start. If not, it turns back."""
    start: int


@dataclass(frozen=True)
class Cycle:
    axes: list[InputRun]
    values: Array
    """A column for each given. A row for each moment; or, in a grid, for each combination, the last axis fastest."""
    play: Array
    """For each moment of a cycle, the index along each axis."""


def _span(problem: Problem, column: int, limits: Span, count: int) -> tuple[Array, bool]:
    """Its range if it has one; else a whole cycle if it turns; and never past its limits."""
    given, reference, linkage = problem.plan.givens[column], problem.route.reference[column], problem.linkage
    low, high = limits[:2]
    turns = given.is_angle and high - low >= 360
    if turns:
        low, high = -np.inf, np.inf
    elif given.is_angle:
        low, high = np.array([low, high]) + 360 * np.floor((reference - low + 1e-6) / 360)
    declared = linkage.inputs.get(given.name)
    if declared and declared.range and max(low, declared.range[0]) < min(high, declared.range[1]):
        low, high = max(low, declared.range[0]), min(high, declared.range[1])
    elif turns:
        pose = problem.primary(problem.route.reference[None])
        circuit = CircuitTracer(problem, problem.route.reference, column).through(problem.route.reference, pose)
        if circuit.closed:
            return reference + np.linspace(0, 360 * len(circuit.legs), count, endpoint=False), True
        low, high = reference, reference + 360
    low, high = (
        max(low, reference - 2 * linkage.size) if np.isinf(low) else low,
        reference + 2 * linkage.size if np.isinf(high) else high,
    )
    # It slows towards each end, as a rocker does, and stops just short of a toggle.
    share = (1 - np.cos(np.linspace(0, np.pi, count // 2 + 1))) / 2
    return low + (high - low) * (1e-9 + share * (1 - 2e-9)), False


def input_cycle(problem: Problem, lists: Mapping[str, Array], frames: int, grid: bool) -> Cycle:
    """`lists` fixes some inputs' values. With `grid`, every combination is wanted, so each input gets fewer."""
    givens = problem.plan.givens
    running = [column for column, given in enumerate(givens) if len(lists.get(given.name, (0, 0))) > 1]
    if not running:
        raise InputError("Nothing is left to move. An animation needs an input that is not held at one value.")
    if not 4 <= frames <= MOST_FRAMES:
        raise InputError(f"An animation has 4 to {MOST_FRAMES} frames, not {frames}.")
    axes, limits = [], held_ranges(problem) if any(given.name not in lists for given in givens) else {}
    for column in running:
        given = givens[column]
        if given.name in lists:
            values = lists[given.name]
            cyclic = given.is_angle and abs(values[-1] - values[0]) + abs(values[1] - values[0]) >= 360 - 1e-9
            values = values[:-1] if cyclic and (values[-1] - values[0]) % 360 == 0 else values
        else:
            values, cyclic = _span(problem, column, limits[given.name], frames)
            if grid and len(running) > 1:
                count = max(3, round(_GRID ** (1 / len(running))))
                values = np.linspace(
                    values[0], values[-1] + cyclic * (values[1] - values[0]), count, endpoint=not cyclic
                )
        axes.append(
            InputRun(given, values, bool(cyclic), int(np.argmin(np.abs(values - problem.route.reference[column]))))
        )
    periods = [len(axis.values) if axis.round else 2 * len(axis.values) - 2 for axis in axes]
    moments = np.arange(max(periods)) / max(periods)
    # The inputs start a quarter of a cycle apart, so that they do not all move as one.
    steps = [np.round((moments + i / 4) * period).astype(int) % period for i, period in enumerate(periods)]
    play = np.column_stack(
        [s if a.round else np.minimum(s, p - s) for s, a, p in zip(steps, axes, periods, strict=True)]
    )
    if (count := np.prod([float(len(axis.values)) for axis in axes]) if grid else len(play)) > MOST_FRAMES:
        raise InputError(f"That is {count:.0f} poses, and an animation has at most {MOST_FRAMES}. Hold some inputs.")
    indices = np.indices([len(axis.values) for axis in axes]).reshape(len(axes), -1) if grid else play.T
    table = np.tile(
        [
            lists[g.name][0] if g.name in lists else reference
            for g, reference in zip(givens, problem.route.reference, strict=True)
        ],
        (indices.shape[1], 1),
    )
    for column, axis, index in zip(running, axes, indices, strict=True):
        table[:, column] = axis.values[index]
    return Cycle(axes, table, play)
