"""The closed-form steps of a construction. Each adds what it finds to the frame `base`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from cadlink.construction.loci import Arc, Line
from cadlink.construction.state import State
from cadlink.geometry.crossings import Crossing, cross_circle_line, cross_circles, cross_lines, tangent_from
from cadlink.geometry.plane import Array, bearing, cross, dot, heading, one, unit
from cadlink.mechanism.pairs import Mesh, NoTurning
from cadlink.mechanism.pose import GROUND, hidden
from cadlink.mechanism.quantities import Angle, Travel


@dataclass(frozen=True, eq=False)
class Step(ABC):
    base: str

    @abstractmethod
    def run(self, state: State, choice: Array) -> None:
        """Carry the step out. `choice` picks among its results: a side, a seed or a parameter."""

    def _record(self, state: State, crossing: Crossing) -> Array:
        state.gaps[self], state.roots[self] = crossing.gap, crossing.root
        return crossing.found


@dataclass(frozen=True, eq=False)
class Fork(Step):
    """A step with two results. Its choice is the side, +1 or -1."""

    point: str

    @abstractmethod
    def lean(self, seen: State) -> Array:
        """A length whose sign is the side that a finished pose is on."""


@dataclass(frozen=True, eq=False)
class Followed(Step):
    """A step whose result is the one near a seed, so that it has to be followed from the sketch."""

    @abstractmethod
    def refine(self, state: State, seed: Array, rounds: int) -> tuple[Array, Array]:
        """The result near each seed, or NaN, and the Jacobian there."""


@dataclass(frozen=True, eq=False)
class CrossArcs(Fork):
    """Find a hinge where an arc about one known point crosses an arc about another."""

    first: Arc
    second: Arc

    def run(self, state: State, choice: Array) -> None:
        a, b = self.first.at(state, self.base), self.second.at(state, self.base)
        crossing = cross_circles(*a, *b, choice, state.linkage.slack)
        state.frames[self.base].points[self.point] = self._record(state, crossing)

    def lean(self, seen: State) -> Array:
        a, b = self.first.at(seen, self.base)[0], self.second.at(seen, self.base)[0]
        return cross(b - a, seen.ground.points[self.point] - a) / seen.linkage.size


@dataclass(frozen=True, eq=False)
class CrossArcLine(Fork):
    """Find a pin where an arc about a known point crosses a known line."""

    first: Arc
    second: Line

    def run(self, state: State, choice: Array) -> None:
        arc, line = self.first.at(state, self.base), self.second.at(state, self.base)
        crossing = cross_circle_line(*arc, *line, choice, state.linkage.slack)
        state.frames[self.base].points[self.point] = self._record(state, crossing)

    def lean(self, seen: State) -> Array:
        centre = self.first.at(seen, self.base)[0]
        return dot(self.second.at(seen, self.base)[1], seen.ground.points[self.point] - centre)


@dataclass(frozen=True, eq=False)
class CrossLines(Step):
    """Find a pin where two known lines cross: two guides, a yoke's guide and slot, or an x and a y."""

    point: str
    first: Line
    second: Line

    def run(self, state: State, choice: Array) -> None:
        crossing = cross_lines(*self.first.at(state, self.base), *self.second.at(state, self.base))
        crossing = crossing._replace(gap=crossing.gap * state.linkage.size)
        state.frames[self.base].points[self.point] = self._record(state, crossing)


@dataclass(frozen=True, eq=False)
class Tangent(Fork):
    """Turn a pivoted link until its guide, tangent to the circle of its offset, meets a known pin."""

    frame: str
    pivot: str
    guide: Line
    """The line on which the pin lies, as `frame` sees it."""

    def offset(self, state: State) -> Array:
        anchor, along = self.guide.at(state, self.frame)
        return cross(along, anchor - state.frames[self.frame].points[self.pivot])

    def run(self, state: State, choice: Array) -> None:
        base = state.frames[self.base]
        pin, pivot = base.points[self.point], base.points[self.pivot]
        along = self._record(state, tangent_from(pin, pivot, self.offset(state), choice, state.linkage.slack))
        rotation = along * self.guide.at(state, self.frame)[1].conj()
        base.turns[self.frame] = rotation * state.frames[self.frame].turns[self.frame]

    def lean(self, seen: State) -> Array:
        points = seen.ground.points
        return dot(self.guide.at(seen, self.frame)[1], points[self.point] - points[self.pivot])


@dataclass(frozen=True, eq=False)
class LayOffAngle(Step):
    """Find a link's direction from another's: by a given angle, or because it slides on it."""

    link: str
    tie: Angle | NoTurning

    def run(self, state: State, choice: Array) -> None:
        frame, tie = state.frames[self.base], self.tie
        if isinstance(tie, NoTurning):
            first, relative = tie.on, one(complex(tie.twist))
        else:
            first, relative = tie.base, heading(state.values[tie.name])
            if tie.line != 1:
                relative = relative * tie.line.conjugate()
        if self.link != tie.link:
            frame.turns[self.link] = frame.turns[tie.link] * relative.conj()
            return
        frame.turns[self.link] = relative if first == GROUND else frame.turns[first] * relative
        if isinstance(tie, Angle) and first == GROUND and self.link in state.linkage.geared:
            start = bearing(one(state.linkage.links[self.link].start * tie.line))
            frame.spins[self.link] = np.radians(state.values[tie.name] - start)


@dataclass(frozen=True, eq=False)
class LayOffTravel(Step):
    """Mark a slider's pin on its guide, or the guide's foot back from the pin."""

    point: str
    travel: Travel

    def run(self, state: State, choice: Array) -> None:
        frame, slider = state.frames[self.base], self.travel.slider
        way = slider.along(frame) * state.values[self.travel.name]
        if self.point == slider.point:
            frame.points[self.point] = frame.points[slider.foot] + way
        else:
            frame.points[self.point] = frame.points[slider.point] - way


@dataclass(frozen=True, eq=False)
class Orient(Step):
    """Carry over every direction of a frame, once one of them is known."""

    frame: str
    via: str

    def run(self, state: State, choice: Array) -> None:
        rotation, turns = state.rotation(self.base, self.frame, self.via), state.frames[self.base].turns
        for link, turn in state.frames[self.frame].turns.items():
            turns.setdefault(link, rotation * turn)


@dataclass(frozen=True, eq=False)
class Overlay(Step):
    """Lay a frame over `pivot`, turned to a second known point or a known direction, and prick the rest."""

    frame: str
    pivot: str
    towards: str | None
    via: str | None
    points: tuple[str, ...]
    links: tuple[str, ...]
    """The links that this puts in place."""
    exact: bool = True
    """False if nothing so far has made the two points the right distance apart."""

    def run(self, state: State, choice: Array) -> None:
        base, frame = state.frames[self.base], state.frames[self.frame]
        start, local = base.points[self.pivot], frame.points[self.pivot]
        if self.via:
            own = self.via == self.frame
            rotation = base.turns[self.via] if own else state.rotation(self.base, self.frame, self.via)
        else:
            assert self.towards is not None
            span = frame.points[self.towards] - local
            span = np.where(np.abs(span) <= state.linkage.slack.miss, np.nan, span)
            rotation = (base.points[self.towards] - start) * (1 / span)
            if not self.exact:
                rotation = unit(rotation)
        for name in self.points:
            base.points[name] = start + rotation * (frame.points[name] - local)
        for link, turn in frame.turns.items():
            if link not in base.turns:
                base.turns[link] = rotation if link == self.frame else rotation * turn


@dataclass(frozen=True, eq=False)
class CountTurns(Followed):
    """Find how far a geared link has turned, whole revolutions included, from its direction."""

    link: str

    def refine(self, state: State, seed: Array, rounds: int) -> tuple[Array, Array]:
        start = state.linkage.links[self.link].start
        spin = seed[:, 0] + np.angle(state.ground.turns[self.link] * np.exp(-1j * seed[:, 0]) / start)
        return spin[:, None], np.ones((len(spin), 1, 1))

    def run(self, state: State, choice: Array) -> None:
        state.found[self] = self.refine(state, choice.reshape(-1, 1), 1)[0]
        state.ground.spins[self.link] = state.found[self][:, 0]


@dataclass(frozen=True, eq=False)
class Roll(Step):
    """Roll a gear pair: find the turn of `link`, or the rack's travel if that is None."""

    mesh: Mesh
    link: str | None

    def run(self, state: State, choice: Array) -> None:
        ground, mesh = state.ground, self.mesh
        if self.link is None:
            assert mesh.rack is not None
            state.values[hidden(mesh.name)] = mesh.rack.start + mesh.rolled(ground)
            return
        spin = (mesh.slid(ground) - mesh.rolled(ground, self.link)) / dict(mesh.radii)[self.link]
        ground.spins[self.link] = spin
        ground.turns[self.link] = np.exp(1j * spin) * state.linkage.links[self.link].start


@dataclass(frozen=True, eq=False)
class Release(Step):
    """Try a point anywhere on its one locus, or a link at any angle. The choice runs from -π to π."""

    target: str
    locus: Arc | Line | None

    def run(self, state: State, choice: Array) -> None:
        frame = state.frames[self.base]
        if self.locus is None:
            frame.turns[self.target] = np.exp(1j * choice)
            return
        anchor, extent = self.locus.at(state, self.base)
        way = np.exp(1j * choice) if isinstance(self.locus, Arc) else np.tan(choice / 2) * state.linkage.size
        frame.points[self.target] = anchor + extent * way
