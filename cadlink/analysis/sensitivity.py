"""How the answers change with the dimensions, and what the tolerances add up to.

Each dimension is changed a little either way, and the mechanism is solved again. So any number of a file can have a
tolerance, whatever joint it belongs to.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError
from cadlink.geometry.plane import Array
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.variation import Variation

_STEP = 1e-6
"""In the dimension's size. Differences on both sides then agree with the derivative to about nine figures."""

_NEAR = 1e-2
"""A pose further than this from the nominal one may be another assembly."""

_SMOOTH = 0.02
"""The most by which the differences on the two sides may disagree, as a share of the two together."""

Vary = Callable[[Variation], Linkage]


class Source(NamedTuple):
    """Something that makes the answers uncertain."""

    name: str
    tolerance: float
    unit: str
    ways: tuple[Variation, ...]
    """Each is a change of one unit. Play has two, at right angles, and may take any direction between them."""
    step: float

    @property
    def is_play(self) -> bool:
        return len(self.ways) > 1


def _general_sources(link: Link, tolerance: float, linkage: Linkage) -> Iterator[Source]:
    """A link's length, and each further point's place along it and across it."""
    first, *others = link.points
    for point in others:
        line, step = link.shape[others[0]] - link.shape[first], _STEP * linkage.size
        along, base = line / abs(line) if line else 1, f"{first}-{others[0]}"
        ways = {f"{point} along {base}": along, f"{point} across {base}": 1j * along}
        if point == others[0]:
            ways = {base: along, **({f"{point} across {base}": 1j * along} if link.name == GROUND else {})}
        for name, way in ways.items():
            yield Source(name, tolerance, linkage.units, (Variation(offsets={(link.name, point): way}),), step)


def _moves_along(source: Source, linkage: Linkage, changed: Linkage) -> bool:
    """Whether the change moves the point of a general source, and mostly in that source's direction."""
    (((link, point), way),) = source.ways[0].offsets.items()
    move = (changed.links[link].shape[point] - linkage.links[link].shape[point]) / way
    return abs(move.real) > max(abs(move.imag), tolerances.SAME * source.step)


def sources_of(linkage: Linkage, vary: Vary, general: float | None) -> list[Source]:
    """The general tolerance is for the sizes that have none of their own."""
    found = []
    for name, nominal, tolerance, unit in linkage.dimensions.values():
        size = linkage.size if unit == linkage.units else 90 if unit == "deg" else abs(nominal) or tolerance or 1
        found.append(Source(name, tolerance, unit or "", (Variation({name: 1}),), _STEP * size))
    if general is not None:
        changed = [vary(each.ways[0] * each.step) for each in found if each.unit != "deg"]
        every = (each for link in linkage.links.values() for each in _general_sources(link, general, linkage))
        found += [each for each in every if not any(_moves_along(each, linkage, other) for other in changed)]
    for hinge, play in linkage.play.items():
        # The pin is fast in one link, the frame if that has it, and can stand off the centre of each other's hole.
        _, *loose = sorted(linkage.owners[hinge], key=lambda link: link != GROUND)
        for link in loose:
            ways = tuple(Variation(offsets={(link, hinge): way}) for way in (0.5, 0.5j))
            name = f"play at {hinge}" if len(loose) == 1 else f"play at {hinge} in {link}"
            found.append(Source(name, play, linkage.units, ways, _STEP * linkage.size))
    return found


def nearest_assembly(problem: Problem, values: Array, nominal: Pose) -> Pose:
    """Past a change point, the primary of a mechanism that is a hair different may be on the other branch."""
    pose, size = problem.primary(values), problem.linkage.size
    far = np.flatnonzero(nominal.assembled() & ~(pose.distance(nominal, size) < _NEAR))
    if len(far):
        rows, poses = problem.assemblies(values[far], pose.rows(far))
        furthest_first = np.argsort(-poses.distance(nominal.rows(far[rows]), size))
        pose.put(far[rows[furthest_first]], poses.rows(furthest_first))
    return pose


Measure = Callable[[Solver, Array, Pose], Array]
"""Gives a row for each answer, and a column for each configuration."""


@dataclass(frozen=True)
class Spread:
    """Of some answers. Each array ends in an axis of answers, and one of configurations."""

    sources: Sequence[Source]
    nominal: Array
    by_way: Sequence[Array]
    """For each source, the derivatives in each of its ways. NaN where there is none."""

    @cached_property
    def sensitivities(self) -> Array:
        """For play, in the direction that matters most."""
        return np.array([each[0] if len(each) == 1 else np.linalg.norm(each, axis=0) for each in self.by_way])

    @cached_property
    def effects(self) -> Array:
        return np.asarray(np.abs(self.sensitivities) * np.array([[[each.tolerance]] for each in self.sources]))

    @property
    def worst(self) -> Array:
        return np.asarray(self.effects.sum(axis=0))

    @property
    def statistical(self) -> Array:
        return np.asarray(np.linalg.norm(self.effects, axis=0))

    def across(self, directions: Array) -> "Spread":
        """The answers are a point's x and y. This is how it moves in a direction of each configuration."""
        by_way = [(each[:, 0] * directions.real + each[:, 1] * directions.imag)[:, None] for each in self.by_way]
        return replace(self, nominal=np.zeros((1, len(directions))), by_way=by_way)


@dataclass
class Study:
    solver: Solver
    vary: Vary
    pose_problem: Callable[[Solver], Problem]
    sources: Sequence[Source]

    def solver_of(self, variation: Variation) -> Solver:
        return Solver(self.vary(variation))

    @cached_property
    def neighbours(self) -> Mapping[str, list[tuple[Solver, Solver]]]:
        """For each way of each source, the mechanisms a step above and a step below."""
        found = {}
        for name, _, _, ways, step in self.sources:
            try:
                found[name] = [(self.solver_of(way * step), self.solver_of(way * -step)) for way in ways]
            except InputError as error:
                raise InputError(
                    f"{name} cannot vary by itself: {error} "
                    "Give each link only the dimensions that fix it, and a straight one by an angle of 0 or 180."
                ) from None
        return found

    def spread(self, values: Array, pose: Pose, measure: Measure, wraps: Sequence[bool]) -> Spread:
        nominal, is_angle = measure(self.solver, values, pose), np.array(wraps)[:, None]

        def change(solver: Solver) -> Array:
            try:
                difference = (
                    measure(solver, values, nearest_assembly(self.pose_problem(solver), values, pose)) - nominal
                )
            except InputError:
                # With a redundant link, the changed mechanism is a structure, or does not close at all.
                return np.full_like(nominal, np.nan)
            return np.where(is_angle, (difference + 180) % 360 - 180, difference)

        def derivative(above: Solver, below: Solver, step: float) -> Array:
            up, down = change(above), change(below)
            rounding = tolerances.SAME * np.maximum(np.abs(nominal), self.solver.linkage.size) * _STEP**0.5
            is_smooth = np.abs(up + down) <= _SMOOTH * np.abs(up - down) + rounding
            return np.where(
                is_smooth, np.where(np.abs(up - down) > _STEP * rounding, up - down, 0) / (2 * step), np.nan
            )

        by_way = [
            np.array([derivative(*pair, each.step) for pair in self.neighbours[each.name]]) for each in self.sources
        ]
        return Spread(self.sources, nominal, by_way)
