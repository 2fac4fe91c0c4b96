"""Groups of links that no two arcs can fix: release one, trace the locus, and find every crossing."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations
from cadlink.construction.loci import Arc, Line
from cadlink.construction.state import State
from cadlink.construction.steps import Followed, Fork, Release, Step
from cadlink.geometry.plane import Array
from cadlink.geometry.search import Curves, may_vanish, sample
from cadlink.mechanism.pose import Pose

_SAMPLES = 360
_ZOOMS = 4
_TRIALS = 4096
"""Trial poses per branch, for a group that needs more than one release."""


@dataclass(frozen=True, eq=False)
class Group(Followed):
    """Place several frames at once. The choice is a seed for the system's unknowns."""

    equations: LoopEquations
    trial: tuple[Step, ...]
    """Closed-form steps that place the frames once something is released, leaving a loop open."""
    points: tuple[str, ...]
    links: tuple[str, ...]
    closure: Arc | Line | None
    """The locus that the open loop's point has to meet, if it is an arc or a line."""

    @property
    def releases(self) -> list[Release]:
        return [step for step in self.trial if isinstance(step, Release)]

    @property
    def branches(self) -> Array:
        """Every combination of sides in the trial steps, one to a row."""
        return np.array(list(product((1.0, -1.0), repeat=sum(isinstance(s, Fork) for s in self.trial))))

    def refine(self, state: State, seed: Array, rounds: int) -> tuple[Array, Array]:
        count = max(len(seed), *map(len, state.ground.points.values()), *map(len, state.values.values()), 1)
        return self.equations.newton(state, np.broadcast_to(seed, (count, seed.shape[1])), rounds)

    def run(self, state: State, choice: Array) -> None:
        state.found[self] = self.refine(state, choice, 40)[0]
        placed = self.equations.place(state, state.found[self])[0]
        for mine, theirs in zip(state.ground.parts(), placed.parts(), strict=True):
            mine.update(theirs)

    def attempt(self, state: State, sides: Array, parameters: Array) -> State:
        """Run the trial steps on a copy of the state, with a row of sides and of parameters for each pose."""
        state = state.copy()
        next_side, next_parameter = iter(sides.T), iter(parameters.T)
        for step in self.trial:
            source = next_side if isinstance(step, Fork) else next_parameter if isinstance(step, Release) else None
            step.run(state, next(source) if source else np.zeros(1))
        return state

    def solutions(self, state: State, count: int) -> tuple[Array, Array]:
        """Every real solution for `count` configurations: the configuration of each, and its unknowns."""
        branches = self.branches
        curves = np.arange(count * len(branches))

        def tried(curve: Array, parameters: Array) -> tuple[State, State]:
            before = state.take(curve // len(branches))
            return before, self.attempt(before, branches[curve % len(branches)], parameters.reshape(len(curve), -1))

        def misses(curve: Array, parameters: Array) -> Array:
            before, after = tried(curve, parameters)
            errors = self.equations.errors(before, self.equations.locate(before, after.ground))
            gaps = [np.broadcast_to(gap / state.linkage.size, len(curve)) for gap in after.gaps.values()]
            return np.column_stack([np.fmin.reduce([np.ones(len(curve)), *gaps]), errors])

        if len(self.releases) == 1:
            curves, parameters = _near_roots(misses, curves)
        else:
            curves, parameters = _likely_roots(misses, curves, len(self.releases))
        if not len(curves):
            return curves, np.zeros((0, 0))
        before, after = tried(curves, parameters)
        unknowns = self.refine(before, self.equations.locate(before, after.ground), 60)[0]
        rows = curves // len(branches)
        keep = distinct(rows, self.equations.place(before, unknowns)[0].spread(len(rows)), state.linkage.size)
        return rows[keep], unknowns[keep]


def _near_roots(misses: Curves, curves: Array) -> tuple[Array, Array]:
    """Zoom in on each cell in which the open loop could close, or in which a branch begins or ends."""
    # The odd start keeps round angles, where special poses lie, off the samples.
    x = np.tile(np.linspace(-np.pi, np.pi, _SAMPLES + 1) + 1e-3, (len(curves), 1))
    for zoom in range(_ZOOMS + 1):
        y = sample(misses, curves, x)
        rows, cells = np.nonzero(may_vanish(y[..., :1]) | may_vanish(y[..., 1:]))
        curves = curves[rows]
        if zoom == _ZOOMS or not len(rows):
            break
        x = np.linspace(x[rows, cells], x[rows, cells + 1], 9, axis=1)
    rows, cells, curves = np.tile(rows, 2), np.concatenate([cells, cells + 1]), np.tile(curves, 2)
    near = np.linalg.norm(y[rows, cells, 1:], axis=1) < 0.02
    seeds = np.unique(np.column_stack([curves, x[rows, cells]])[near], axis=0)
    return seeds[:, 0].astype(int), seeds[:, 1]


def _likely_roots(misses: Curves, curves: Array, releases: int) -> tuple[Array, Array]:
    """With several releases there is no one locus: start from the best of many scattered trials."""
    trials = np.random.default_rng(0).uniform(-np.pi, np.pi, (_TRIALS, releases))
    y = misses(np.repeat(curves, _TRIALS), np.tile(trials, (len(curves), 1)))
    norms = np.linalg.norm(y[:, 1:], axis=1).reshape(len(curves), _TRIALS)
    best = np.argsort(norms, axis=1)[:, : _TRIALS // 32]
    rows, columns = np.nonzero(np.isfinite(np.take_along_axis(norms, best, axis=1)))
    return curves[rows], trials[best[rows, columns]]


def distinct(rows: Array, poses: Pose, size: float) -> Array:
    """The indices of the assembled poses that repeat no earlier one of the same row, sorted by row."""
    table = np.column_stack([z / size for z in poses.points.values()] + list(poses.turns.values()))
    waiting = np.flatnonzero(np.isfinite(table).all(axis=1))
    waiting = waiting[np.argsort(rows[waiting], kind="stable")]
    kept = [waiting[:0]]
    while len(waiting):
        _, firsts, member = np.unique(rows[waiting], return_index=True, return_inverse=True)
        kept.append(waiting[firsts])
        waiting = waiting[np.abs(table[waiting] - table[kept[-1][member]]).max(axis=1) > tolerances.SAME]
    keep = np.concatenate(kept)
    return keep[np.lexsort((keep, rows[keep]))]
