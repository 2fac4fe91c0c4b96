"""Whether some mechanism within tolerance locks, or is of another category.

The sensitivities point to the mechanisms that are most at risk. Those are then really solved.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from cadlink.analysis.grashof import FourLinks
from cadlink.analysis.sensitivity import Source, Study
from cadlink.errors import InputError, listing
from cadlink.geometry.plane import Array
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.chain import Chain, Loop
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.variation import Variation
from cadlink.words import plain

_POSES = 1440
_MOST_NAMED = 8
_COUNTS = 1e-3
"""A dimension that has less than this share of the largest effect is left at its nominal value."""

Corner = tuple[int, ...]
"""For each dimension: 1 at the top of its tolerance, -1 at the bottom, or 0."""


def _corner(effects: Array) -> Corner:
    effects = np.nan_to_num(effects)
    return tuple((np.sign(effects) * (np.abs(effects) > _COUNTS * np.abs(effects).max())).astype(int).tolist())


def _sweep(problem: Problem, values: Array) -> Array:
    """The asked configurations; and the inputs' ranges, or a full turn of one that can make it."""
    linkage, axes = problem.linkage, {}
    for column, given in enumerate(problem.plan.givens):
        declared = linkage.inputs.get(given.name)
        if declared and declared.range:
            axes[column] = declared.range
        elif declared and given.is_angle:
            turn = np.repeat(values[:1], _POSES, axis=0)
            turn[:, column] = np.linspace(0, 360, _POSES)
            axes |= {column: (0, 360)} if problem.assembles(turn).all() else {}
    if not axes:
        return values
    count = max(3, round(_POSES ** (1 / len(axes))) + 1)
    swept = np.repeat(values[:1], count ** len(axes), axis=0)
    grid = np.meshgrid(*(np.linspace(*ends, count) for ends in axes.values()))
    swept[:, list(axes)] = np.column_stack([each.ravel() for each in grid])
    return np.concatenate([values, swept])


def _turns(solver: Solver, _: Array, pose: Pose) -> Array:
    """Whatever comes near locking swings fast."""
    return np.array([np.angle(pose.turns[link.name], deg=True) for link in solver.linkage.moving])


class Extremes:
    """Play is left out: it lets a mechanism through, and never holds it."""

    def __init__(self, study: Study) -> None:
        self._study, self._linkage = study, study.solver.linkage
        self._sources: Sequence[Source] = [each for each in study.sources if not each.is_play and each.tolerance]
        self._sizes = np.array([each.tolerance for each in self._sources])

    def _made(self, corner: Corner) -> Solver:
        changes = (each.ways[0] * (sign * each.tolerance) for each, sign in zip(self._sources, corner, strict=True))
        return self._study.solver_of(sum(changes, Variation()))

    def _words(self, corner: Corner) -> str:
        changes = [
            f"{each.name} {'+' if sign > 0 else '-'} {plain(each.tolerance, 6)}"
            for each, sign in zip(self._sources, corner, strict=True)
            if sign
        ]
        return listing([*changes[:_MOST_NAMED], *(["others"] if len(changes) > _MOST_NAMED else [])])

    def _loop_sizes(self, solver: Solver, loop: Loop) -> Array:
        links = FourLinks.of(solver.linkage, loop, self._study.solver.generic.pose)
        return np.array([*links.finite_lengths.values(), links.offset or 0]) if links else np.zeros(0)

    def _loop_corners(self, loop: Loop) -> list[Corner]:
        """Each of Grashof's sums is the lengths with some signs."""
        pairs = (self._study.neighbours[each.name][0] for each in self._sources)
        slopes = np.array([self._loop_sizes(above, loop) - self._loop_sizes(below, loop) for above, below in pairs])
        slopes *= (self._sizes / [each.step for each in self._sources])[:, None]
        corners = (_corner(slopes @ signs) for signs in product((1, -1), repeat=slopes.shape[1]))
        return [each for each in dict.fromkeys(corners) if any(each)]

    def _category(self, linkage_of: Solver, loop: Loop) -> str | None:
        links = FourLinks.of(linkage_of.linkage, loop, self._study.solver.generic.pose)
        return links.category() if links else None

    def _categories(self, corners: Mapping[Loop, list[Corner]]) -> Iterator[str]:
        for loop, own in corners.items():
            nominal, others = self._category(self._study.solver, loop), dict[str | None, Corner]()
            for corner in own if nominal else ():
                others.setdefault(self._category(self._made(corner), loop), corner)
            what = "The mechanism" if len(self._linkage.links) <= 4 else f"The loop of {listing(loop.bodies)}"
            for category, corner in others.items():
                if category != nominal:
                    now = f"is a {category}" if category else "never closes"
                    yield f"{what} can change category. It is a {nominal}, but with {self._words(corner)} it {now}."

    def _lock(self, problem: Problem, values: Array, corners: list[Corner]) -> Iterator[str]:
        values = _sweep(problem, values)
        values = values[problem.assembles(values)]
        if not len(values):
            return
        spread = self._study.spread(values, problem.primary(values), _turns, [True] * len(self._linkage.moving))
        effects = spread.sensitivities[[self._study.sources.index(each) for each in self._sources]]
        effects = np.nan_to_num(effects * self._sizes[:, None, None])
        for link in effects.transpose(1, 0, 2):
            worst = link[:, np.abs(link).sum(axis=0).argmax()]
            corners = [*corners, _corner(worst), _corner(-worst)]
        # Where nothing has a derivative, as with a redundant link, each dimension is tried alone.
        for index in np.flatnonzero(np.isnan(spread.sensitivities).any(axis=(1, 2))).tolist():
            alone = np.array([each is self._study.sources[index] for each in self._sources], float)
            corners = [*corners, _corner(alone), _corner(-alone)]
        for corner in filter(any, dict.fromkeys(corners)):
            try:
                stuck = values[~self._study.pose_problem(self._made(corner)).assembles(values)]
            except InputError:
                stuck = values
            if len(stuck):
                where = ", ".join(
                    f"{each.name} = {self._linkage.value_text(each, value)}"
                    for each, value in zip(problem.plan.givens, stuck[len(stuck) // 2].tolist(), strict=True)
                )
                yield f"It can lock. With {self._words(corner)} it does not assemble at {where}."
                return

    def warnings(self, values: Array) -> list[str]:
        if not self._sources:
            return []
        corners = {loop: self._loop_corners(loop) for loop in Chain(self._linkage).four_link_loops}
        every = [corner for own in corners.values() for corner in own]
        return [*self._categories(corners), *self._lock(self._study.pose_problem(self._study.solver), values, every)]
