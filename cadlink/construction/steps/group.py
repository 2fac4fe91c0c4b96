"""Links that no two arcs can fix: release one, trace the locus, and find every crossing."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations
from cadlink.construction.failures import Failure, PastLimit
from cadlink.construction.loci import Arc, Line, Locus
from cadlink.construction.state import State
from cadlink.construction.steps.step import Followed, Fork, Found, Results, Step
from cadlink.construction.trial_search import seeds_on_locus, seeds_scattered
from cadlink.geometry.plane import Array
from cadlink.mechanism.joints.joint import Joint
from cadlink.mechanism.pose import Pose, distinct

_ROUNDS = 40
"""Of Newton's method. Beside a limit it gains only one binary digit in each."""

_TURN_AS_MOVE = 0.1
"""In nearness to the sketch, a link's turn in radians counts this much beside its points' moves."""

_MEETING = 0.01
"""Just short of a limit, the two assemblies that meet there are nearer than this."""


@dataclass(frozen=True, eq=False)
class Release(Step):
    """Try a point anywhere on its one locus, or a link at any angle. The choice runs from -π to π."""

    target: str
    locus: Arc | Line | None

    @property
    def finds(self) -> Found:
        return Found(points=(self.target,)) if self.locus else Found(links=(self.target,))

    @property
    def loci(self) -> tuple[Locus, ...]:
        return (self.locus,) if self.locus else ()

    def run(self, state: State, choice: Array) -> None:
        tracing = state.tracings[self.base]
        if self.locus:
            tracing.points[self.target] = self.locus.point_at(state, self.base, choice)
        else:
            tracing.turns[self.target] = np.exp(1j * choice)

    def failure(self, state: State) -> Failure | None:
        return None


@dataclass(frozen=True, eq=False)
class Group(Followed):
    """Place several tracings at once. The choice is a seed for the unknowns of their equations."""

    equations: LoopEquations
    trial: tuple[Step, ...]
    """Closed-form steps that place the tracings once something is released, leaving a loop open."""
    points: tuple[str, ...]
    links: tuple[str, ...]
    closure: Arc | Line | None
    """The locus that the open loop's point has to meet, if it is an arc or a line."""

    @property
    def finds(self) -> Found:
        return Found(self.points, self.links, self.equations.tracings)

    @property
    def loci(self) -> tuple[Locus, ...]:
        released = tuple(locus for release in self.releases for locus in release.loci)
        return (*released, self.closure) if self.closure else released

    @property
    def most_results(self) -> int:
        """Two for each link: a bound on its roots, or near one."""
        return int(2 ** max(1, len(self.links)))

    @property
    def flip_names(self) -> tuple[str, ...]:
        return self.points

    @property
    def joints(self) -> list[Joint]:
        """The joints other than hinges that hold it."""
        return [each for each in self.equations.constraints if isinstance(each, Joint)]

    @property
    def releases(self) -> list[Release]:
        return [step for step in self.trial if isinstance(step, Release)]

    @property
    def closure_is_known(self) -> bool:
        """Whether the closure can be drawn before anything is tried."""
        if self.closure is None:
            return False
        points, links = self.closure.drawn_from
        return set(points).isdisjoint(self.points) and set(links).isdisjoint(self.links)

    @property
    def steps_in_a_trial(self) -> int:
        """How many of `trial` it takes to see by how much the closure is missed."""
        if self.closure is None:
            return len(self.trial)
        points, links = self.closure.drawn_from
        waiting = {self.closure.point, *points, *links}
        count = 0
        for number, step in enumerate(self.trial, 1):
            if isinstance(step, Release) or not waiting.isdisjoint(step.finds.points + step.finds.links):
                count = number
            waiting -= {*step.finds.points, *step.finds.links}
        return count

    @property
    def branches(self) -> Array:
        """Every combination of sides in the trial steps, one to a row."""
        forks = [step for step in self.trial if isinstance(step, Fork)]
        return np.array(list(product((1.0, -1.0), repeat=len(forks))))

    def refine(self, state: State, seed: Array, rounds: int) -> tuple[Array, Array]:
        count = max(len(each) for each in (seed, *state.ground.points.values(), *state.values.values()))
        return self.equations.solve(state, np.broadcast_to(seed, (count, seed.shape[1])), rounds)

    def run(self, state: State, choice: Array) -> None:
        state.found[self] = self.refine(state, choice, _ROUNDS)[0]
        placed = self.equations.pose(state, state.found[self])
        for mine, theirs in zip(state.ground.parts(), placed.parts(), strict=True):
            mine.update(theirs)

    def failure(self, state: State) -> Failure | None:
        return PastLimit(self.links or self.points) if self._lost(state) else None

    def attempt(self, state: State, sides: Array, parameters: Array) -> State:
        """Run the trial steps on a copy of the state, with a row of sides and of parameters for each pose."""
        state = state.copy()
        forks = [step for step in self.trial if isinstance(step, Fork)]
        choices: dict[Step, Array] = dict(zip([*forks, *self.releases], [*sides.T, *parameters.T], strict=True))
        for step in self.trial:
            step.run(state, choices.get(step, np.zeros(1)))
        return state

    def results(self, state: State, count: int, primary: Array | None = None) -> Results:
        """Every real solution. Each branch of each configuration is one curve to search."""
        branches = self.branches

        def tried(curves: Array, parameters: Array) -> tuple[State, State]:
            before = state.take(curves // len(branches))
            return before, self.attempt(before, branches[curves % len(branches)], parameters.reshape(len(curves), -1))

        def misses(curves: Array, parameters: Array) -> Array:
            before, after = tried(curves, parameters)
            least_gap = np.ones(len(curves))
            for gap in after.gaps.values():
                least_gap = np.fmin(least_gap, gap / state.linkage.size)
            errors = self.equations.errors(before, self.equations.locate(before, after.ground))
            return np.column_stack([least_gap, errors])

        curves = np.arange(count * len(branches))
        if len(self.releases) == 1:
            curves, parameters = seeds_on_locus(misses, curves)
        else:
            curves, parameters = seeds_scattered(misses, curves, len(self.releases))
        if not len(curves):
            return Results(curves, np.zeros((0, 0)))

        before, after = tried(curves, parameters)
        unknowns = self.refine(before, self.equations.locate(before, after.ground), 3 * _ROUNDS // 2)[0]
        rows = curves // len(branches)
        keep = distinct(rows, self.equations.pose(before, unknowns).spread(len(rows)), state.linkage.size)
        return Results(rows[keep], unknowns[keep])

    def choice_like(self, state: State, sketch: State, flipped: bool) -> Array:
        rough = self.equations.locate(state, sketch.ground)
        near = self.refine(state, rough, _ROUNDS // 2)[0]
        if not flipped and np.abs(near - rough).max() < tolerances.AS_SKETCHED:
            return near
        found = self.results(state, 1).choice
        rank = 1 if flipped else 0
        if len(found) <= rank:
            return np.full_like(near, np.nan) if flipped else near
        distances = self._from_sketch(self.equations.pose(state, found), sketch, len(found))
        return np.asarray(found[np.argsort(distances, kind="stable")[rank]][None])

    def _from_sketch(self, poses: Pose, sketch: State, count: int) -> Array:
        """What the sketch leaves out counts for nothing."""
        sketched, size = sketch.ground, sketch.linkage.size
        moves = [np.abs(poses.points[point] - sketched.points[point]) / size for point in self.points]
        moves += [_TURN_AS_MOVE * np.abs(poses.turns[link] - sketched.turns[link]) for link in self.links]
        return np.asarray(np.nansum(np.broadcast_arrays(*moves, np.zeros(count)), axis=0))

    def result_across_limit(self, state: State, seed: Array) -> Array | None:
        own, every = self.refine(state, seed, _ROUNDS)[0], self.results(state, 1).choice
        if len(every) < 2:
            return None
        apart = self.equations.pose(state, every).distance(self.equations.pose(state, own), state.linkage.size)
        # The nearest is its own.
        other = np.argsort(apart)[1]
        if not apart[other] < _MEETING:
            return None
        whole_turns = 2 * np.pi * np.round((own - every[other]) / (2 * np.pi))
        return np.asarray(every[other] + whole_turns)
