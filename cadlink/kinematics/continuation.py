"""Move a mechanism smoothly along straight paths of its givens, and note the choices that this takes."""

from dataclasses import dataclass, field

import numpy as np

from cadlink import tolerances
from cadlink.construction.plan import Choices, Plan, take_choices
from cadlink.construction.state import State
from cadlink.construction.steps import CrossLines, Followed, Fork, Step
from cadlink.geometry.plane import Array
from cadlink.geometry.search import dips, edge, interpolating, lowest
from cadlink.mechanism.pose import Pose

BOTH_SIDES = np.array([-3, -2, -1, 1, 2, 3]) * 2.5e-3
"""In units of `Plan.scales`: neighbours from which to interpolate across a change point."""

_LONGEST_STRIDE = 0.1
"""In units of `Plan.scales`: about six degrees."""
_SHORTEST_STRIDE = 1e-11
_CROSSING_STRIDE = 1e-4
"""A followed step may pass a singular pose only in a stride this short: then it is a change point."""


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
    trails: dict[Step, tuple[Array, Array]] = field(default_factory=dict)
    """For a followed step, its results at places keyed as 2 × path + place."""
    stop: Array = field(init=False)
    """The place at which each path meets a limit, or infinity."""
    _lost: Array = field(init=False)

    def __post_init__(self) -> None:
        self.stop = np.full(len(self.start), np.inf)
        self._lost = np.full(len(self.start), np.inf)

    @classmethod
    def follow(
        cls, plan: Plan, start: Array, end: Array, first: Choices, spacing: float, exact: bool = True
    ) -> "Continuation":
        """`spacing` is how closely to look for change points and limits, in units of `Plan.scales`."""
        continuation = cls(plan, np.broadcast_to(start, end.shape), end, first, exact)
        cells = int(np.clip(continuation.lengths.max(initial=0) / spacing, 8, 4096))
        places = np.arange(-1, cells + 2) / cells
        index = 0
        while index < len(plan.steps):
            index = continuation._settle_from(index, places)
        continuation._find_stops(places)
        return continuation

    @property
    def lengths(self) -> Array:
        return np.asarray(np.maximum(np.linalg.norm((self.end - self.start) / self.plan.scales, axis=1), 1e-12))

    def values(self, paths: Array, places: Array) -> Array:
        return np.asarray(self.start[paths] + (self.end - self.start)[paths] * places[:, None])

    def choices(self, paths: Array, places: Array) -> dict[Step, Array]:
        choices = take_choices(self.first, paths)
        for step, flips in self.flips.items():
            choices[step] = choices[step] * (1 - 2 * (np.sum(flips[paths] < places[:, None], axis=1) % 2))
        for step, (keys, results) in self.trails.items():
            key = 2 * paths + np.clip(places, 0, np.minimum(self._lost[paths], 1))
            seeds = np.stack([np.interp(key, keys, column) for column in results.T], axis=1)
            seeds[(places - self._lost[paths]) * self.lengths[paths] > 100 * _SHORTEST_STRIDE] = np.nan
            choices[step] = seeds
        return choices

    def run(self, paths: Array, places: Array, until: int | None = None) -> State:
        return self.plan.run(self.values(paths, places), self.choices(paths, places), until)

    def smooth_pose(self, places: Array) -> Pose:
        """On the first path. At a change point the steps lose precision, so there it is interpolated."""
        pose = self.run(np.zeros(len(places), int), places).ground.spread(len(places))
        for flip in (place for flips in self.flips.values() for place in flips[0]):
            nodes = flip + BOTH_SIDES / self.lengths[0]
            rows = np.flatnonzero(np.abs(places - flip) < nodes[3] - flip)
            if (
                len(rows)
                and (beside := self.run(np.zeros(len(nodes), int), nodes).ground.spread(len(nodes))).assembled().all()
            ):
                pose.put(rows, beside.map(interpolating(nodes, places[rows]).dot))
        return pose

    def _grid(self, places: Array) -> tuple[Array, Array]:
        return np.repeat(np.arange(len(self.start)), len(places)), np.tile(places, len(self.start))

    def _settle_from(self, index: int, places: Array) -> int:
        """Settle the choices of one or more steps, and return the index of the next."""
        steps = self.plan.steps
        if isinstance(step := steps[index], Followed):
            self._march(index, step)
            return index + 1
        until = next((i for i in range(index, len(steps)) if isinstance(steps[i], Followed)), len(steps))
        if not any(isinstance(step, Fork | CrossLines) for step in steps[index:until]):
            return until
        state = self.run(*self._grid(places), until)
        for i in range(index, until):
            if steps[i] in state.gaps and self._inspect(i, state.gaps[steps[i]], places):
                return i + 1
        return until

    def _inspect(self, index: int, gaps: Array, places: Array) -> bool:
        """Look between the samples, where a step's loci may touch or part. True if they pass a change point."""
        step, size = self.plan.steps[index], self.plan.linkage.size
        grid = np.broadcast_to(gaps, len(self.start) * len(places)).reshape(len(self.start), -1)
        paths, columns = dips(grid, 100 * self.plan.linkage.slack.miss)

        def gap(paths: Array, places: Array) -> Array:
            return self.run(paths, places, index + 1).gaps[step]

        where, least = lowest(
            gap, paths, places[columns - 1], places[columns + 1], flat=0.01 * tolerances.CHANGE_POINT * size
        )
        inside = (where > 0) & (where <= 1)
        touches = inside & (np.abs(least) <= tolerances.CHANGE_POINT * size)
        parts = inside & (least < 0) & ~touches if isinstance(step, Fork) else touches
        if not isinstance(step, Fork) and parts.any():
            # Lines that turn parallel send their crossing to infinity. Stop on the near side of it.
            stride = 1e-7 / self.lengths[paths]
            near, far = (gap(paths, where - k * stride) for k in (1, 2))
            where = where - stride * (1 + 1e-6 - np.where(far > near, near / (far - near), 0))
        self._stop_before(paths[parts], np.maximum(places[columns - 1][parts], 0), where[parts], index + 1)
        paths, where = paths[touches], where[touches]
        if not isinstance(step, Fork) or not len(paths):
            return False
        # Carry the root on past the touch, as a parabola through three places before it.
        stride = 3e-3 / self.lengths[paths]
        near, middle, far = (self.run(paths, where - k * stride, index + 1).roots[step] for k in (1, 2, 3))
        passes = ~(6 * near - 8 * middle + 3 * far > 0)
        paths, where = paths[passes], where[passes]
        if len(paths):
            column = np.arange(len(paths)) - np.searchsorted(paths, paths)
            self.flips[step] = np.full((len(self.start), column.max() + 1), np.inf)
            self.flips[step][paths, column] = where
        return bool(len(paths))

    def _stop_before(self, paths: Array, good: Array, bad: Array, until: int | None = None) -> None:
        def holds(paths: Array, places: Array) -> Array:
            pose = self.run(paths, places, until).ground
            return self.plan.valid(self.values(paths, places), pose) if until is None else pose.assembled()

        np.minimum.at(self.stop, paths, edge(holds, paths, good, bad) if self.exact else (good + bad) / 2)

    def _find_stops(self, places: Array) -> None:
        places = places[1:-1]
        grid = self._grid(places)
        state = self.run(*grid)
        # A sample that falls on a change point may be indeterminate, but the motion goes through it.
        holds = self.plan.valid(self.values(*grid), state.ground).reshape(len(self.start), -1)
        singular = np.broadcast_to(self.plan.singular(state), holds.size).reshape(holds.shape)
        holds = holds | (singular & np.roll(holds, 1, axis=1) & np.roll(holds, -1, axis=1))
        self.stop = np.minimum(self.stop, self._lost)
        paths = np.flatnonzero(~holds.all(axis=1))
        column = np.argmin(holds[paths], axis=1)
        new = ~(self.stop[paths] <= places[column])
        # Where a followed step was lost, that is the limit already; anything earlier still has to be found.
        lost = paths[~new & (self.stop[paths] == self._lost[paths])]
        if len(lost):
            last = self._lost[lost]
            new[np.isin(paths, lost[~self.plan.valid(self.values(lost, last), self.run(lost, last).ground)])] = True
        self._stop_before(paths[new], places[np.maximum(column[new] - 1, 0)], places[column[new]])

    def _march(self, index: int, step: Followed) -> None:
        """Predict and correct along every path at once, shortening a stride until it cannot have jumped."""
        lengths, paths = self.lengths, np.arange(len(self.start))
        place, stride = np.zeros(len(paths)), _CROSSING_STRIDE / lengths
        seed = np.broadcast_to(self.first[step], (len(paths), self.first[step].shape[1]))
        result, jacobian = step.refine(self.run(paths, place, index), seed, 8)
        slope = np.zeros_like(result)
        keys, results = [2.0 * paths], [result.copy()]
        while len(paths):
            ahead = np.minimum(place[paths] + stride[paths], 1)
            taken = ahead - place[paths]
            guess = result[paths] + slope[paths] * taken[:, None]
            found, new_jacobian = step.refine(self.run(paths, ahead, index), guess, 5)
            error, move = np.abs(found - guess).max(axis=1), np.abs(found - result[paths]).max(axis=1)
            short = taken * lengths[paths] <= 1.01 * _CROSSING_STRIDE
            turned = np.linalg.det(np.nan_to_num(jacobian[paths].swapaxes(1, 2) @ new_jacobian)) <= 0
            good = (error < 0.03) & (short | ((error <= 0.3 * move + 1e-4) & ~turned))
            done = paths[good]
            slope[done] = (found[good] - result[done]) / taken[good, None]
            place[done], result[done], jacobian[done] = ahead[good], found[good], new_jacobian[good]
            keys.append(2.0 * done + ahead[good])
            results.append(found[good])
            growth = np.where(good, np.where(error < 0.1 * move + 1e-4, 2, 1), 0.25)
            stride[paths] = np.minimum(taken * growth, _LONGEST_STRIDE / lengths[paths])
            stuck = ~good & (stride[paths] * lengths[paths] < _SHORTEST_STRIDE)
            self._lost[paths[stuck]] = np.minimum(self._lost[paths[stuck]], place[paths[stuck]])
            paths = paths[~stuck & (place[paths] < 1)]
        order = np.argsort(np.concatenate(keys), kind="stable")
        self.trails[step] = np.concatenate(keys)[order], np.concatenate(results)[order]
