"""Many designs of one mechanism in one plan. They differ in the shapes of their links, which are arrays.

A design that is loaded alone has its assembly found by a search, and followed through its change points. For most
designs those two find nothing to do. This picks out such ordinary designs. The rest must be loaded alone.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from cadlink import tolerances
from cadlink.construction.plan import NO_CHOICE, Choices, Plan, take_choices
from cadlink.construction.state import State
from cadlink.construction.steps.step import Step
from cadlink.geometry.plane import Array, one
from cadlink.geometry.search import dips, lowest
from cadlink.kinematics.choices import steps_to_flip
from cadlink.kinematics.kept import BATCH, Keeping, batches
from cadlink.kinematics.nearest import score
from cadlink.kinematics.routes import NoRoute
from cadlink.kinematics.sketch_fit import UNSKETCHED_ANGLE, is_drawn
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose

_IN_A_TURN, _IN_A_TRAVEL = 72, 200
"""How many poses are looked at for a change point. Each dip between them is then searched."""

_SUSPECT = 100 * tolerances.CHANGE_POINT
_MOST_UNLIKE_IN_SIZE = 16
_MOST_FORKS_TRIED = 6


@dataclass(frozen=True, eq=False)
class DesignsPlan(Plan):
    """Its values have a last column, with the number of each row's design."""

    shapes: Mapping[tuple[str, str], Array]
    """By link and point: its place in each design, or in all."""

    def start(self, values: Array) -> State:
        state, designs = super().start(values).copy(), values[:, -1].astype(np.intp)
        for (link, point), places in self.shapes.items():
            state.tracings[link].points[point] = places if len(places) == 1 else places.take(designs)
        return state


class _KeepSides(NoRoute):
    def choices(self, values: Array) -> Choices:
        if all(len(side) == 1 for side in self.first.values()):
            return self.first
        return take_choices(self.first, values[:, -1].astype(np.intp))


class DesignsProblem(Problem):
    @cached_property
    def keeping(self) -> Keeping:
        """A pivot may be in another place in each row, and a link of another length."""
        assert isinstance(self.plan, DesignsPlan)
        usual, shapes = Keeping.of(self.linkage, self.generic.pose), self.plan.shapes
        fixed = {name: places for (link, name), places in shapes.items() if link == GROUND and len(places) == 1}
        return Keeping(usual.like, fixed, {link: (*ends, None) for link, (*ends, _) in usual.lines.items()})  # type: ignore[misc]

    def _smooth_limit(self, values: Array, offsets: Array) -> tuple[Array, Pose]:
        """An ordinary design has no change point."""
        return np.zeros(len(values), bool), self.generic.pose.spread(len(values))


def _as_one(values: Array) -> Array:
    return values[:1] if (values == values[0]).all() else values


def can_share(solver: Solver, problem: Problem) -> bool:
    """Whether its plans serve other designs: they must be closed form, and owe nothing to special sizes."""
    plans = (solver.reference.plan, problem.plan)
    is_plain = not any(plan.followed or plan.checked for plan in plans) and not solver.linkage.geared
    return is_plain and not problem.fit and solver.generic.is_general


@dataclass
class Designs:
    solver: Solver
    problem: Problem
    """Both are of one design, which has the same joints and inputs as these."""
    linkage: Linkage
    """With a number for each design wherever they differ."""
    count: int
    flips: Collection[str]

    def __post_init__(self) -> None:
        links = self.linkage.links.values()
        self._shapes = {(link.name, name): _as_one(one(z + 0j)) for link in links for name, z in link.shape.items()}
        spans = (np.abs(a - b) for link in links for a, b in product(map(one, link.shape.values()), repeat=2))
        self._sizes = np.max(np.broadcast_arrays(*spans, np.zeros(self.count)), axis=0)

    def _plan(self, plan: Plan) -> DesignsPlan:
        return DesignsPlan(plan.linkage, plan.givens, plan.steps, plan.checked, self._shapes)

    def _table(self, columns: list[Array]) -> Array:
        return np.column_stack(np.broadcast_arrays(*columns, np.arange(self.count, dtype=float)))

    def _sketched_values(self, plan: Plan) -> Iterator[Array]:
        """NaN where only a search could tell."""
        for given in plan.givens:
            declared, shown = self.linkage.inputs.get(given.name), given.measure(self.linkage.rough_pose)
            if declared and declared.start is not None:
                yield one(declared.start)
            elif declared and declared.range:
                yield np.where(np.isnan(shown), sum(map(one, declared.range)) / 2, shown)
            else:
                yield np.where(np.isnan(shown) & given.is_angle, UNSKETCHED_ANGLE, shown)

    def _assemble(
        self, plan: Plan, values: Array, like: Pose, flipped: Collection[Step] = ()
    ) -> tuple[dict[Step, Array], Pose, Array]:
        """On the sides that a pose shows: those sides, the pose, and where it is sound and clear of any toggle."""
        state, seen, sides = plan.start(values), plan.seen_in(like, values), {}
        for step in plan.steps:
            if (side := step.choice_like(state, seen, step in flipped)) is not None:
                sides[step] = _as_one(side)
            step.run(state, sides.get(step, NO_CHOICE))
        is_sound = np.broadcast_to(state.ground.assembled(), self.count)
        for gap in state.gaps.values():
            is_sound = is_sound & (gap > _SUSPECT * self._sizes)
        return sides, state.ground, is_sound

    def _fits_best(self, plan: Plan, values: Array, sides: Choices, pose: Pose) -> Array:
        """With a partial sketch: whether no other sides, nor another position, would be taken for a better fit."""
        linkage, rough = self.linkage, self.linkage.rough_pose
        sketched = [point for point in linkage.moving_points if point in linkage.sketch]
        if len(sketched) in (0, len(linkage.moving_points)):
            return np.ones(1, bool)
        if len(plan.forks) > _MOST_FORKS_TRIED or any(len(link.hands) > 1 for link in linkage.moving):
            return np.zeros(1, bool)

        def misfit(found: Pose) -> Array:
            misses = (np.abs(found.points[point] - rough.points[point]) / self._sizes for point in sketched)
            return sum((each**2 for each in misses), np.zeros(1))

        is_best = misfit(pose) < tolerances.FAR_FROM_SKETCH**2 / 2
        for column, given in enumerate(plan.givens):
            away = np.abs(given.measure(rough) - values[:, column]) / (plan.scales[column] * tolerances.FAR_FROM_SKETCH)
            is_best &= ~(away > 1 / _MOST_UNLIKE_IN_SIZE) | (not is_drawn(linkage, given))
        for signs in list(product((1, -1), repeat=len(plan.forks)))[1:]:
            other = plan.run(values, {fork: sides[fork] * sign for fork, sign in zip(plan.forks, signs, strict=True)})
            is_best &= ~(score(misfit(other.ground), 1) <= score(misfit(pose), 0))
        return is_best

    def _ways(self, start: Array, asked: Array) -> Iterator[tuple[Array, Array, int]]:
        """Straight ones, as first and last rows and a count: all that one given passes, or a star for several."""
        plan, givens = self.problem.plan, self.problem.plan.givens
        if len(givens) == 1 and not givens[0].is_angle:
            both = np.concatenate([start[:, 0], asked[:, 0]])
            yield self._table([np.nanmin(both)]), self._table([np.nanmax(both)]), _IN_A_TRAVEL
            return
        reaches = np.diag([*(180 if each.is_angle else 2 * plan.linkage.size for each in givens), 0])[:-1]
        for reach in (*reaches, *([reaches.sum(axis=0)] if len(givens) > 1 else [])):
            yield start - reach, start + reach, _IN_A_TURN if len(givens) == 1 else _IN_A_TRAVEL

    def _touches(self, problem: Problem, first: Array, last: Array, cells: int) -> Array:
        """For each design, whether the loci of some fork touch on the way."""
        found, places = np.zeros(self.count, bool), np.arange(-1, cells + 2) / cells

        def gaps(values: Array) -> Mapping[object, Array]:
            return problem.plan.run(values, problem.route.choices(values)).gaps

        suspects: dict[Step, list[tuple[Array, Array]]] = {fork: [] for fork in problem.plan.forks}
        for rows in batches(self.count if suspects else 0, BATCH // len(places)):
            values = first[rows].T[:, :, None] + (last - first)[rows].T[:, :, None] * places
            sampled = gaps(values.reshape(len(values), -1).T)
            for fork, own in suspects.items():
                designs, columns = dips(np.broadcast_to(sampled[fork], values[0].size).reshape(values[0].shape), 0)
                own.append((designs + rows.start, columns))
        for fork, own in suspects.items():

            def gap(designs: Array, x: Array, fork: Step = fork) -> Array:
                return gaps(first[designs] + (last - first)[designs] * x[:, None])[fork]

            designs, columns = np.concatenate(own, axis=1)
            flat = _SUSPECT * self._sizes.min()
            least = lowest(gap, designs, places[columns - 1], places[columns + 1], flat=flat / 2)[1]
            found[designs[np.abs(least) <= _SUSPECT * self._sizes[designs]]] = True
        return found

    def together(self, asked: Array) -> tuple[DesignsProblem, Array, dict[str, Array]]:
        """For these values: the problem, which designs it solves rightly, and each design's sketched inputs."""
        forward, plan = self._plan(self.solver.reference.plan), self._plan(self.problem.plan)
        sketched = self._table(list(self._sketched_values(forward)))
        sides, reference, is_ordinary = self._assemble(forward, sketched, self.linkage.rough_pose)
        is_ordinary = is_ordinary & self._fits_best(forward, sketched, sides, reference)
        is_ordinary &= np.abs(np.log(self._sizes / plan.linkage.size)) < np.log(_MOST_UNLIKE_IN_SIZE)

        start = self._table([given.measure(reference) for given in plan.givens])
        is_ordinary &= self._assemble(plan, start, reference)[2]
        sides, _, is_sound = self._assemble(plan, start, reference, steps_to_flip(plan, self.flips))
        problem = DesignsProblem(self.problem.generic, plan, _KeepSides(plan, start[0], sides), None)
        for first, last, cells in self._ways(start, asked) if (is_ordinary := is_ordinary & is_sound).any() else ():
            is_ordinary &= ~self._touches(problem, first, last, cells)
        return problem, is_ordinary, forward.named(sketched)
