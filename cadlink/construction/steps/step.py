"""What every step says of itself, and the few roles that a step can have.

The solver, diagnosis, limits and checking know these roles, and no kind of step.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.construction.failures import Failure
from cadlink.construction.loci import Arc, Line, Locus
from cadlink.construction.state import State
from cadlink.geometry.crossings import Crossing
from cadlink.geometry.plane import Array


class Found(NamedTuple):
    """What a step adds to its base."""

    points: tuple[str, ...] = ()
    links: tuple[str, ...] = ()
    """Those that it turns to their directions, or puts in place."""
    tracings: tuple[str, ...] = ()
    """Those that it lays down whole."""


class Results(NamedTuple):
    """Every result of a step, for some configurations."""

    rows: Array
    """The configuration that each belongs to."""
    choice: Array
    other: Array | int = 0
    """1 for each that is on the other side from the primary assembly."""


@dataclass(frozen=True, eq=False)
class Step(ABC):
    base: str
    """The tracing that it adds to: the ground's, unless a rigid sub-chain is being built apart."""

    @property
    @abstractmethod
    def finds(self) -> Found: ...

    @property
    @abstractmethod
    def loci(self) -> tuple[Locus, ...]:
        """The arcs and lines that it draws."""

    @abstractmethod
    def run(self, state: State, choice: Array) -> None:
        """Carry the step out. `choice` picks among its results: a side, a seed or a parameter."""

    @abstractmethod
    def failure(self, state: State) -> Failure | None:
        """Why it found nothing in a single configuration. Only the first failure of a plan means anything."""

    @property
    def arcs(self) -> tuple[Arc, ...]:
        return tuple(locus for locus in self.loci if isinstance(locus, Arc))

    @property
    def most_results(self) -> int:
        return 1

    @property
    def flip_names(self) -> tuple[str, ...]:
        """The names by which a user asks for its other result."""
        return ()

    @property
    def unmet_arc(self) -> Arc | None:
        """An arc on which it takes a point to lie, although no step has put the point there."""
        return None

    def choice_like(self, state: State, sketch: State, flipped: bool) -> Array | None:
        """The choice that is most like a sketch, or if `flipped` the next. None if it has no choice to make."""
        return None

    def results(self, state: State, count: int, primary: Array) -> Results:
        """For `count` configurations, in which the primary assembly has these choices."""
        return Results(np.arange(count), primary)


@dataclass(frozen=True, eq=False)
class Direct(Step):
    """A step that measures or copies. It draws no locus, and has one result whatever the values."""

    @property
    def loci(self) -> tuple[Locus, ...]:
        return ()

    def failure(self, state: State) -> Failure | None:
        return None


@dataclass(frozen=True, eq=False)
class Intersection(Step):
    """A step whose loci may part. It notes the gap, from which limits and change points are found."""

    point: str
    """The pin at which they meet."""

    has_transmission_angle: ClassVar[bool] = False
    """Whether its crossing angle is what the textbook calls the transmission angle at `point`."""

    @abstractmethod
    def crossing_angle(self, seen: State) -> Array:
        """The radians, 0 to π, at which its loci cross in a finished pose."""

    @property
    @abstractmethod
    def toggle_text(self) -> str:
        """How things lie when its loci only touch."""

    def _record(self, state: State, crossing: Crossing) -> Array:
        state.gaps[self], state.roots[self] = crossing.gap, crossing.root
        return crossing.found


def angle_between(seen: State, base: str, point: str, first: Locus, second: Locus) -> Array:
    """The radians, 0 to π, between two loci's normals where they cross: for a hinge, between its two links."""
    place = seen.tracings[base].points[point]
    return np.asarray(np.abs(np.angle(first.normal(seen, base, place) * second.normal(seen, base, place).conj())))


@dataclass(frozen=True, eq=False)
class CrossLoci(Intersection):
    """A step that finds `point` where two of its loci cross."""

    first: Arc | Line
    second: Arc | Line

    @property
    def finds(self) -> Found:
        return Found(points=(self.point,))

    @property
    def loci(self) -> tuple[Locus, ...]:
        return self.first, self.second

    def crossing_angle(self, seen: State) -> Array:
        return angle_between(seen, self.base, self.point, self.first, self.second)

    def _missed(self, state: State) -> bool:
        return bool(np.isnan(state.tracings[self.base].points[self.point]).any())


@dataclass(frozen=True, eq=False)
class Fork(Intersection):
    """A step with two results. Its choice is the side, +1 or -1."""

    @abstractmethod
    def lean(self, seen: State) -> Array:
        """A length whose sign is the side that a finished pose is on."""

    def preferences(self, state: State, found: Array) -> list[Array]:
        """Where the sketch does not tell the side: scores for the point on side +1 and -1, the weightiest first."""
        return []

    @property
    def most_results(self) -> int:
        return 2

    @property
    def flip_names(self) -> tuple[str, ...]:
        return self.finds.points

    @property
    def aliases(self) -> tuple[str, ...]:
        """Further names for `flip_names`, which it has only if no other step does."""
        return ()

    @property
    def carries(self) -> tuple[str, ...]:
        """The tracings that its side turns or shifts as a whole."""
        return tuple(hop.tracing for locus in self.loci for hop in locus.hops)

    def choice_like(self, state: State, sketch: State, flipped: bool) -> Array:
        side = self._sketched_side(state, sketch)
        return -side if flipped else side

    def _sketched_side(self, state: State, sketch: State) -> Array:
        clear, lean = tolerances.SAME * state.linkage.size, self.lean(sketch)
        side = np.where(np.abs(lean) > clear, np.sign(lean), 0.0)
        if side.all():
            return side
        found = np.array([self._point_on(each, state) for each in (1.0, -1.0)])
        # The sketch may leave out a centre, and still have the point.
        nearness = np.where(np.isnan(lean), -np.abs(found - sketch.ground.points[self.point]), 0)
        for first, second in (nearness, *self.preferences(state, found)):
            side = np.where((side == 0) & (np.abs(first - second) > clear), np.sign(first - second), side)
        return np.where(side == 0, 1.0, side)

    def _point_on(self, side: float, state: State) -> Array:
        trial = state.copy()
        self.run(trial, np.array([side]))
        return trial.tracings[self.base].points[self.point]

    def results(self, state: State, count: int, primary: Array) -> Results:
        rows, other = np.repeat(np.arange(count), 2), np.tile([0, 1], count)
        return Results(rows, np.broadcast_to(primary, count)[rows] * np.where(other, -1, 1), other)


@dataclass(frozen=True, eq=False)
class Followed(Step):
    """A step whose result is the one near a seed, so that it has to be followed from the sketch."""

    @abstractmethod
    def refine(self, state: State, seed: Array, rounds: int) -> tuple[Array, Array]:
        """The result near each seed, or NaN, and the Jacobian there."""

    def result_across_limit(self, state: State, seed: Array) -> Array | None:
        """Just short of a limit, the seed of the other result that meets this one there. None if none does."""
        return None

    def _lost(self, state: State) -> bool:
        return bool(np.isnan(state.found[self]).any())
