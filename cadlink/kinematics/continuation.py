"""Move a mechanism smoothly along straight paths of its givens, and note the choices that this takes.

Distances along a path are in units of `Plan.scales`: about radians, or the mechanism's size.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from cadlink import tolerances
from cadlink.construction.plan import Choices, Plan, take_choices
from cadlink.construction.state import State
from cadlink.construction.steps.step import Followed, Fork, Intersection, Step
from cadlink.geometry.plane import Array
from cadlink.geometry.search import dips, edge, interpolating, lowest
from cadlink.kinematics.marching import SHORTEST_STRIDE, Trail, march
from cadlink.mechanism.pose import Pose

BOTH_SIDES = np.array([-3, -2, -1, 1, 2, 3]) * 2.5e-3
"""Neighbours from which to interpolate across a change point: far enough from it to be precise."""

_FEWEST_CELLS, _MOST_CELLS = 8, 4096

_NOISE = 100
"""A gap that varies by less than this many times the rounding is constant, and has no dips."""

_EXTRAPOLATING_STRIDE = 3e-3
_BEFORE_PARALLEL = 1e-7
_SHORT_OF_PARALLEL = 1e-6
"""The share of `_BEFORE_PARALLEL` by which a path stops short of where two lines are parallel."""


@dataclass
class Continuation:
    """Paths from `start` to `end`, one to a row. A place on a path is a fraction from 0 to 1."""

    plan: Plan
    start: Array
    end: Array
    first: Choices
    """The choices at the start."""
    exact: bool = True
    """If not, `stop` is only some place near the limit, which is enough to tell that there is one."""
    flips: dict[Step, Array] = field(default_factory=dict)
    """For a fork, the places of its change points on each path, padded with infinity."""
    trails: dict[Step, Trail] = field(default_factory=dict)
    stop: Array = field(init=False)
    """The place at which each path meets a limit, or infinity."""
    _lost: Array = field(init=False)
    """The same, for the limits of followed steps alone."""

    def __post_init__(self) -> None:
        self.stop = np.full(len(self.start), np.inf)
        self._lost = np.full(len(self.start), np.inf)

    @classmethod
    def follow(
        cls, plan: Plan, start: Array, end: Array, first: Choices, spacing: float, exact: bool = True
    ) -> "Continuation":
        """`spacing` is how closely to look for change points and limits."""
        paths = cls(plan, np.broadcast_to(start, end.shape), end, first, exact)
        cells = int(np.clip(paths.lengths.max(initial=0) / spacing, _FEWEST_CELLS, _MOST_CELLS))
        # One sample beyond each end, so that a dip in an end cell has two neighbours.
        places = np.arange(-1, cells + 2) / cells
        index = 0
        while index < len(plan.steps):
            index = paths._settle_from(index, places)
        paths._find_stops(places[1:-1])
        return paths

    @property
    def lengths(self) -> Array:
        """Never zero, since places are found by dividing by them."""
        lengths = np.linalg.norm((self.end - self.start) / self.plan.scales, axis=1)
        return np.asarray(np.maximum(lengths, tolerances.CLOSE))

    def values(self, paths: Array, places: Array) -> Array:
        # A given at a time, since NumPy is slow on short rows.
        start, way = (np.ascontiguousarray(each.T).take(paths, axis=1) for each in (self.start, self.end - self.start))
        return np.asarray(start + way * places).T

    def choices(self, paths: Array, places: Array) -> dict[Step, Array]:
        choices = take_choices(self.first, paths)
        for step, flips in self.flips.items():
            passed = np.sum(flips[paths] < places[:, None], axis=1)
            choices[step] = choices[step] * np.where(passed % 2, -1, 1)
        for step, trail in self.trails.items():
            lost = self._lost[paths]
            seeds = trail.seeds(paths, np.clip(places, 0, np.minimum(lost, 1)))
            seeds[(places - lost) * self.lengths[paths] > 100 * SHORTEST_STRIDE] = np.nan
            choices[step] = seeds
        return choices

    def run(self, paths: Array, places: Array, until: int | None = None) -> State:
        return self.plan.run(self.values(paths, places), self.choices(paths, places), until)

    def _first_path(self, places: Array) -> Pose:
        return self.run(np.zeros(len(places), int), places).ground.spread(len(places))

    def smooth_pose(self, places: Array) -> Pose:
        """On the first path. At a change point the steps lose precision, so there it is interpolated."""
        pose, offsets = self._first_path(places), BOTH_SIDES / self.lengths[0]
        for flip in (place for flips in self.flips.values() for place in flips[0]):
            rows = np.flatnonzero(np.abs(places - flip) < np.abs(offsets).min())
            if not len(rows):
                continue
            beside = self._first_path(flip + offsets)
            if beside.assembled().all():
                pose.put(rows, beside.map(interpolating(flip + offsets, places[rows]).dot))
        return pose

    def _grid(self, places: Array) -> tuple[Array, Array]:
        """Each of the places on each path."""
        return np.repeat(np.arange(len(self.start)), len(places)), np.tile(places, len(self.start))

    def _settle_from(self, index: int, places: Array) -> int:
        """Settle the choices of one or more steps, and return the index of the next."""
        steps = self.plan.steps
        if isinstance(followed := steps[index], Followed):
            trail = march(followed, partial(self.run, until=index), self.first[followed], self.lengths)
            self.trails[followed], self._lost = trail, np.minimum(self._lost, trail.lost)
            return index + 1

        until = next((i for i in range(index, len(steps)) if isinstance(steps[i], Followed)), len(steps))
        intersections = [i for i in range(index, until) if isinstance(steps[i], Intersection)]
        if intersections:
            gaps = self.run(*self._grid(places), until).gaps
            for i in intersections:
                self._inspect(i, gaps[steps[i]], places)
                # A change of side moves all that follows, which must then be sampled again.
                if steps[i] in self.flips:
                    return i + 1
        return until

    def _gap(self, index: int, paths: Array, places: Array) -> Array:
        return self.run(paths, places, index + 1).gaps[self.plan.steps[index]]

    def _inspect(self, index: int, gaps: Array, places: Array) -> None:
        """Look between the samples, where a step's loci may touch or part."""
        linkage = self.plan.linkage
        touching = tolerances.CHANGE_POINT * linkage.size
        sampled = np.broadcast_to(gaps, len(self.start) * len(places)).reshape(len(self.start), -1)
        paths, columns = dips(sampled, _NOISE * linkage.slack.miss)
        before, after = places[columns - 1], places[columns + 1]
        where, least = lowest(partial(self._gap, index), paths, before, after, flat=touching / 100)

        on_path = (where > 0) & (where <= 1)
        touches = on_path & (np.abs(least) <= touching)
        before = np.maximum(before, 0)
        if isinstance(self.plan.steps[index], Fork):
            part = on_path & (least < 0) & ~touches
            self._stop_before(paths[part], before[part], where[part], index + 1)
            self._note_change_points(index, paths[touches], where[touches])
        elif touches.any():
            # With one result there is no side to change: lines that turn parallel send their crossing to infinity.
            where = self._short_of_parallel(index, paths[touches], where[touches])
            self._stop_before(paths[touches], before[touches], where, index + 1)

    def _short_of_parallel(self, index: int, paths: Array, where: Array) -> Array:
        """The gap falls to zero along a straight line, which two places before it fix."""
        stride = _BEFORE_PARALLEL / self.lengths[paths]
        near, far = self._gap(index, paths, where - stride), self._gap(index, paths, where - 2 * stride)
        strides_to_zero = np.where(far > near, near / (far - near), 0)
        return np.asarray(where - stride * (1 + _SHORT_OF_PARALLEL - strides_to_zero))

    def _note_change_points(self, index: int, paths: Array, where: Array) -> None:
        """Of the places where a fork's loci touch, keep those at which smooth motion changes its side."""
        if not len(paths):
            return
        step, stride = self.plan.steps[index], _EXTRAPOLATING_STRIDE / self.lengths[paths]
        roots = (self.run(paths, where - k * stride, index + 1).roots[step] for k in (1, 2, 3))
        passes = ~(_one_stride_past(*roots) > 0)
        paths, where = paths[passes], where[passes]
        if len(paths):
            number_on_path = np.arange(len(paths)) - np.searchsorted(paths, paths)
            self.flips[step] = np.full((len(self.start), number_on_path.max() + 1), np.inf)
            self.flips[step][paths, number_on_path] = where

    def _holds(self, paths: Array, places: Array, until: int | None = None) -> Array:
        pose = self.run(paths, places, until).ground
        if until is not None:
            return pose.assembled()
        return self.plan.valid(self.values(paths, places), pose)

    def _stop_before(self, paths: Array, good: Array, bad: Array, until: int | None = None) -> None:
        stops = edge(partial(self._holds, until=until), paths, good, bad) if self.exact else (good + bad) / 2
        np.minimum.at(self.stop, paths, stops)

    def _find_stops(self, places: Array) -> None:
        """Find the limits that show at the samples themselves."""
        grid = self._grid(places)
        state = self.run(*grid)
        holds = self.plan.valid(self.values(*grid), state.ground).reshape(len(self.start), -1)
        # A sample that falls on a change point may be indeterminate, but the motion goes through it.
        singular = np.broadcast_to(self.plan.singular(state), holds.size).reshape(holds.shape)
        holds = holds | (singular & np.roll(holds, 1, axis=1) & np.roll(holds, -1, axis=1))

        self.stop = np.minimum(self.stop, self._lost)
        paths = np.flatnonzero(~holds.all(axis=1))
        first_bad = np.argmin(holds[paths], axis=1)
        unknown = ~(self.stop[paths] <= places[first_bad])
        # Where a followed step was lost, that is the limit already, unless some other step failed before it.
        lost = paths[~unknown & (self.stop[paths] == self._lost[paths])]
        if len(lost):
            unknown[np.isin(paths, lost[~self._holds(lost, self._lost[lost])])] = True
        last_good = np.maximum(first_bad - 1, 0)
        self._stop_before(paths[unknown], places[last_good[unknown]], places[first_bad[unknown]])


def _one_stride_past(near: Array, middle: Array, far: Array) -> Array:
    """The root of a discriminant one stride past a touch, from its values one, two and three strides before it.

    The weights are Lagrange's at x = 1, for the parabola through x = -1, -2 and -3. At a change point the root runs
    straight through zero, and comes out negative. Where the loci touch and part on the same side, it does not.
    """
    return np.asarray(6 * near - 8 * middle + 3 * far)
