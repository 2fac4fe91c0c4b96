"""Move a mechanism as a hand would: on from where it is, and no further than it can go."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink.geometry.plane import Array
from cadlink.kinematics.diagnosis import Diagnosis
from cadlink.kinematics.solver import Problem

_SPACING, _NUDGE, _SETTLED = 0.01, 1e-6, 1e-4
"""In units of `Plan.scales`: between the poses tried on the way; for a derivative; a step not worth taking."""

_FEWEST_TRIED, _MOST_TRIED, _NARROWINGS = 24, 800, 3
_LONGEST_STEP, _DAMPING, _MOST_STEPS = 0.6, 1e-4, 12
_SHARES = np.concatenate([[0], np.geomspace(1e-3, 0.1, 5), np.linspace(0.15, 1, 18)])
"""Of a step, which are tried at once."""

_OFF_THE_POINTER, _AT_REST = 0.02, 0.02
"""In the mechanism's size; and the same for one unit of `Plan.scales`."""


class Moved(NamedTuple):
    values: Array
    stop: str | None = None
    """Why it went no further, if it was stopped."""


@dataclass(frozen=True)
class Hand:
    problem: Problem
    diagnosis: Diagnosis

    @cached_property
    def ranges(self) -> Array:
        """A row of least values, and one of greatest. They are infinite where the file states none."""
        inputs = self.problem.linkage.inputs
        stated = (inputs[each.name].range if each.name in inputs else None for each in self.problem.plan.givens)
        return np.array([each or (-np.inf, np.inf) for each in stated], float).reshape(-1, 2).T

    @property
    def is_slow(self) -> bool:
        """With several givens, a group is followed all the way from the sketch to each pose."""
        return bool(self.problem.plan.followed) and len(self.problem.plan.givens) > 1

    def _words(self, column: int, value: float) -> str:
        linkage, given = self.problem.linkage, self.problem.plan.givens[column]
        value = float(linkage.reported(value)) if given.is_angle and np.isinf(self.ranges[0, column]) else value
        return f"{given.name} = {linkage.value_text(given, value)}"

    def _within_ranges(self, start: Array, wanted: Array) -> Array:
        """One that starts outside its range may stay there."""
        return np.asarray(np.clip(wanted, np.minimum(self.ranges[0], start), np.maximum(self.ranges[1], start)))

    def move(self, start: Array, wanted: Array) -> Moved:
        """Straight towards some values."""
        end = self._within_ranges(start, wanted)
        lengths = np.abs(end - start) / self.problem.plan.scales
        count = int(np.clip(lengths.max(initial=0) / _SPACING, _FEWEST_TRIED, _MOST_TRIED))
        count = _FEWEST_TRIED if self.is_slow else count
        way = np.linspace(start, end, count + 1)
        fits = self.problem.assembles(way)
        if fits.all() or not fits[0]:
            held_back = np.flatnonzero(end != wanted).tolist()
            return Moved(
                end, f"{self._words(held_back[0], end[held_back[0]])} is the end of its range." if held_back else None
            )
        beyond = way[min(int(fits.argmin()) + 1, count)]
        beyond = way[fits.argmin()] if self.problem.assembles(beyond[None])[0] else beyond
        for _ in range(_NARROWINGS):
            way = np.linspace(way[fits.argmin() - 1], way[fits.argmin()], _FEWEST_TRIED)
            fits = np.concatenate([[True], self.problem.assembles(way[1:-1]), [False]])
        last, column = way[fits.argmin() - 1], int(lengths.argmax())
        return Moved(
            last, f"{self._words(column, last[column])} is a limit. Just past it, {self.diagnosis.cause(beyond)}."
        )

    def _places(self, point: str, values: Array) -> Array:
        """In the mechanism's size."""
        return self.problem.primary(values).points[point] / self.problem.linkage.size

    def _step(self, point: str, values: Array, target: complex, keep_ranges: bool) -> tuple[Array, Array]:
        """One of damped least squares, which moves the givens as little as it can; and the point's derivatives."""
        scales, count = self.problem.plan.scales, len(values)
        nudges = _NUDGE * np.diag(scales)
        here, *others = self._places(point, np.concatenate([values[None], values + nudges, values - nudges]))
        ahead, behind = (np.array(others[:count]) - here) / _NUDGE, (here - np.array(others[count:])) / _NUDGE
        slopes = np.nan_to_num(np.where(np.isnan(ahead), behind, ahead))
        pull = ((target - here) * slopes.conj()).real
        is_held = ((values <= self.ranges[0]) & (pull < 0)) | ((values >= self.ranges[1]) & (pull > 0))
        is_free = ~(is_held & keep_ranges)
        normal = (slopes.conj()[:, None] * slopes).real * is_free * is_free[:, None]
        step = np.linalg.solve(normal + _DAMPING * np.eye(count), pull * is_free)
        return step / max(1, np.abs(step).max() / _LONGEST_STEP), slopes

    def drag(self, start: Array, point: str, place: complex) -> Moved:
        """Bring a point as near to a place as it goes without first moving away from it."""
        scales, values, target = self.problem.plan.scales, start, place / self.problem.linkage.size
        if not len(start):
            return Moved(start, "It is a structure, so nothing can move.")
        if not self.problem.assembles(start[None])[0]:
            return Moved(start)
        for _ in range(_MOST_STEPS):
            step = self._step(point, values, target, keep_ranges=True)[0]
            tried = self._within_ranges(values, values + _SHARES[:, None] * step * scales)
            misses = np.abs(self._places(point, tried) - target)
            best = int(np.where(np.isnan(np.cumsum(misses)), np.inf, misses).argmin())
            change, values = np.abs(tried[best] - values) / scales, tried[best]
            if change.max() < _SETTLED:
                break
        moved = self.move(start, values)
        if moved.stop or not misses[best] > _OFF_THE_POINTER:
            return moved
        step, slopes = self._step(point, values, target, keep_ranges=False)
        if np.abs(slopes).max() < _AT_REST:
            return Moved(values, f"{point} can go no further: it is at the end of its travel, or held still.")
        is_pulled = (
            np.abs(((target - self._places(point, values[None])[0]) * slopes.conj()).real).max()
            > _OFF_THE_POINTER * np.abs(slopes).max()
        )
        onward = self.move(values, values + step / (np.abs(step).max() or 1) * scales * _SPACING)
        return onward if is_pulled and onward.stop else moved
