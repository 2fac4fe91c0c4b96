"""The planner's drawing board: which names each frame knows, and the closed-form step that can come next."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from cadlink import tolerances
from cadlink.construction.loci import Arc, Hop, Line, crossing_angle
from cadlink.construction.state import State
from cadlink.construction.steps import (
    CountTurns,
    CrossArcLine,
    CrossArcs,
    CrossLines,
    LayOffAngle,
    LayOffTravel,
    Orient,
    Overlay,
    Release,
    Roll,
    Step,
    Tangent,
)
from cadlink.mechanism.pairs import Constraint, Mesh, NoTurning, Slider
from cadlink.mechanism.pose import GROUND, hidden, is_hidden
from cadlink.mechanism.quantities import Angle, Coordinate, Direction, Length, Travel

Names = dict[str, None]
"""A set that keeps its order, so that a file always gives the same plan."""


@dataclass
class Known:
    """What one frame holds."""

    points: Names
    turns: Names
    links: Names
    """The links that are in place. `turns` also has those of which only the direction is known."""

    def copy(self) -> "Known":
        return Known(dict(self.points), dict(self.turns), dict(self.links))

    def absorb(self, other: "Known") -> None:
        self.points |= other.points
        self.turns |= other.turns
        self.links |= other.links

    def covers(self, condition: Constraint) -> bool:
        points, links = condition.needs
        return all(p in self.points for p in points) and all(link in self.turns for link in links)


@dataclass
class Board:
    generic: State
    """A finished pose in general position, on which to see whether two loci really cross."""
    frames: dict[str, Known]
    pending: list[Constraint]
    """The equations that no step has used."""
    spun: set[str]
    steps: list[Step] = field(default_factory=list)
    spans: set[tuple[str, frozenset[str]]] = field(default_factory=set)
    """The distances within frames that arcs have used."""

    def trial(self, frames: tuple[str, ...]) -> "Board":
        """A copy with the ground and these frames alone, and no steps yet."""
        known = {name: self.frames[name].copy() for name in (GROUND, *frames)}
        return Board(self.generic, known, list(self.pending), set(self.spun), [], set(self.spans))

    @property
    def loose(self) -> tuple[str, ...]:
        return tuple(name for name in self.frames if name != GROUND)

    def advance(self) -> None:
        """Take closed-form steps while there are any.

        When the ground offers none, a sub-chain that is rigid in itself is built on one of its own links.
        """
        while True:
            # A lone pin needs no frame of its own once it is marked on any other.
            marked = {p for name, known in self.frames.items() if not is_hidden(name) for p in known.points}
            self.frames = {
                n: known for n, known in self.frames.items() if not (is_hidden(n) and marked >= known.points.keys())
            }
            bases = [base for base in self.frames if base == GROUND or self._joinable(base)]
            if not self.loose or not any(map(self._step, bases)):
                return

    def _step(self, base: str) -> bool:
        rules = (
            self._count,
            self._overlay,
            self._angle,
            self._travel,
            self._roll,
            self._cross,
            self._tangent,
        )
        for rule in rules:
            if step := rule(base):
                self.steps.append(step)
                return True
        return False

    def _joinable(self, frame: str) -> bool:
        """Whole turns are counted against the ground, so a geared link may be joined to nothing else."""
        return not is_hidden(frame) and self.frames[frame].turns.keys().isdisjoint(self.generic.linkage.geared)

    def _others(self, base: str) -> Iterator[tuple[str, Known]]:
        for name, known in self.frames.items():
            if name not in (base, GROUND) and not is_hidden(name) and (base == GROUND or self._joinable(name)):
                yield name, known

    def _via(self, base: str, frame: str) -> str | None:
        return next((link for link in self.frames[frame].turns if link in self.frames[base].turns), None)

    def _apart(self, first: str, second: str) -> bool:
        points = self.generic.ground.points
        return bool(abs(points[first][0] - points[second][0]) > tolerances.SAME * self.generic.linkage.size)

    def _count(self, base: str) -> Step | None:
        for link in self.generic.linkage.geared if base == GROUND else ():
            if link in self.frames[GROUND].turns and link not in self.spun:
                self.spun.add(link)
                return CountTurns(GROUND, link)
        return None

    def _overlay(self, base: str) -> Step | None:
        known = self.frames[base]
        for name, frame in self._others(base):
            shared = [p for p in known.points if p in frame.points]
            via = self._via(base, name)
            if via and not shared and not frame.turns.keys() <= known.turns.keys():
                known.turns |= frame.turns
                return Orient(base, name, via)
            pairs = [pair for pair in combinations(shared, 2) if self._apart(*pair)]
            if not (shared and via) and not pairs:
                continue
            new, links = tuple(p for p in frame.points if p not in known.points), tuple(frame.links)
            known.absorb(self.frames.pop(name))
            if via:
                return Overlay(base, name, shared[0], None, via, new, links)
            exact = [pair for pair in pairs if (name, frozenset(pair)) in self.spans]
            first, second = (exact or pairs)[0]
            return Overlay(base, name, first, second, None, new, links, exact=bool(exact))
        return None

    def _angle(self, base: str) -> Step | None:
        turns = self.frames[base].turns
        for tie in self.pending:
            if isinstance(tie, Angle | NoTurning):
                unknown = [link for link in tie.needs[1] if link not in turns]
                if len(unknown) == 1 and unknown != [GROUND]:
                    self.pending.remove(tie)
                    turns[unknown[0]] = None
                    if isinstance(tie, Angle) and tie.base == GROUND:
                        self.spun.add(tie.link)
                    return LayOffAngle(base, unknown[0], tie)
        return None

    def _travel(self, base: str) -> Step | None:
        known = self.frames[base]
        for travel in self.pending:
            if isinstance(travel, Travel) and travel.slider in self.pending and travel.slider.on in known.turns:
                unknown = [p for p in travel.needs[0] if p not in known.points]
                if len(unknown) == 1:
                    self.pending.remove(travel)
                    self.pending.remove(travel.slider)
                    known.points[unknown[0]] = None
                    return LayOffTravel(base, unknown[0], travel)
        return None

    def _roll(self, base: str) -> Step | None:
        known = self.frames[GROUND]
        for mesh in self.pending if base == GROUND else ():
            if isinstance(mesh, Mesh):
                unknown = [link for link in mesh.needs[1] if link not in self.spun]
                slid = not mesh.rack or known.covers(mesh.rack.slider)
                if len(unknown) == 1 and slid:
                    self.pending.remove(mesh)
                    self.spun.add(unknown[0])
                    known.turns[unknown[0]] = None
                    return Roll(GROUND, mesh, unknown[0])
                if mesh.rack and not unknown and not slid:
                    self.pending.remove(mesh)
                    travel = Travel(hidden(mesh.name), mesh.rack.slider)
                    self.pending.append(travel)
                    self.generic.values[travel.name] = travel.measure(self.generic.ground)
                    return Roll(GROUND, mesh, None)
        return None

    def _own_loci(self, base: str) -> Iterator[Arc | Line]:
        known = self.frames[base]
        for name, frame in self._others(base):
            if centre := next((p for p in frame.points if p in known.points), None):
                yield from (Arc(p, (), centre, name) for p in frame.points if p not in known.points)
        for source in self.pending:
            points = source.needs[0]
            unknown = [p for p in points if p not in known.points]
            if len(unknown) != 1:
                continue
            other = next((p for p in points if p in known.points), None)
            if isinstance(source, Length) and other:
                yield Arc(unknown[0], (), other, source)
            elif (isinstance(source, Slider) and source.on in known.turns) or (
                isinstance(source, Direction | Coordinate) and base == GROUND
            ):
                yield Line(unknown[0], (), other, source)

    def loci(self, base: str) -> dict[str, list[Arc | Line]]:
        """The loci of each unknown point, with those shifted to it through frames of known direction."""
        sliding = [(name, via) for name, _ in self._others(base) if (via := self._via(base, name))]
        found: dict[str, list[Arc | Line]] = {}
        for locus in self._own_loci(base):
            reached = [(locus.point, locus)]
            seen = {locus.point}
            for point, shifted in reached:
                found.setdefault(point, []).append(shifted)
                for name, via in sliding:
                    ends = self.frames[name].points
                    for end in [p for p in ends if p not in seen] if point in ends else ():
                        seen.add(end)
                        reached.append((end, replace(shifted, hops=(*shifted.hops, Hop(name, via, point, end)))))
        return found

    def _crossing_angle(self, base: str, point: str, first: Arc | Line, second: Arc | Line) -> float | None:
        """The sine of the angle at which two loci cross in the probe, or None if they never give a point."""
        size = self.generic.linkage.size
        placed = [locus.at(self.generic, base) for locus in (first, second) if isinstance(locus, Arc)]
        if any(radius[0] <= tolerances.CLOSE * size for _, radius in placed):
            return None
        sine = abs(float(np.sin(crossing_angle(self.generic, base, point, first, second))[0]))
        if len(placed) == 2:
            return sine if abs(placed[0][0][0] - placed[1][0][0]) > tolerances.SAME * size else None
        return sine if placed or sine > tolerances.RANK else None

    def _cross(self, base: str) -> Step | None:
        options = []
        for point, loci in self.loci(base).items():
            for first, second in combinations(sorted(loci, key=lambda locus: isinstance(locus, Line)), 2):
                sine = self._crossing_angle(base, point, first, second)
                if sine is not None:
                    arcs = isinstance(first, Arc) + isinstance(second, Arc)
                    cost = (sine < 1e-4, arcs > 0, is_hidden(point), len(first.hops + second.hops))
                    options.append((cost, point, first, second))
        if not options:
            return None
        _, point, first, second = min(options, key=lambda option: option[0])
        self._use(first)
        self._use(second)
        self.frames[base].points[point] = None
        if isinstance(first, Line):
            assert isinstance(second, Line)
            return CrossLines(base, point, first, second)
        if isinstance(second, Line):
            return CrossArcLine(base, point, first, second)
        return CrossArcs(base, point, first, second)

    def _use(self, locus: Arc | Line) -> None:
        if not isinstance(locus.source, str):
            self.pending.remove(locus.source)
        elif isinstance(locus, Arc):
            self.spans.add((locus.source, frozenset((locus.centre, locus.point))))

    def _tangent(self, base: str) -> Step | None:
        known = self.frames[base]
        guided = {each.on for each in self.pending if isinstance(each, Slider)}
        for name, frame in self._others(base):
            pivot = next((p for p in frame.points if p in known.points), None)
            if pivot is None or guided.isdisjoint(frame.turns):
                continue
            for point, loci in self.loci(name).items():
                for guide in loci if point in known.points and self._apart(point, pivot) else ():
                    if isinstance(guide, Line) and all(hop.frame != base for hop in guide.hops):
                        self._use(guide)
                        known.turns[name] = None
                        return Tangent(base, point, name, pivot, guide)
        return None

    def releases(self) -> list[Release]:
        """Each way to go on by trial: a point on its arc, a point on its line, or a link's angle."""
        ground = self.frames[GROUND]
        inside = {p for name in self.loose for p in self.frames[name].points}
        own = [locus for locus in self._own_loci(GROUND) if locus.point in inside]

        def joins(locus: Arc | Line) -> int:
            users = sum(locus.point in self.frames[name].points for name in self.loose)
            return users + sum(locus.point in each.needs[0] for each in self.pending)

        own.sort(key=lambda locus: (isinstance(locus, Line), joins(locus) < 2))
        swings = [Release(GROUND, name, None) for name, _ in self._others(GROUND) if name not in ground.turns]
        return [Release(GROUND, locus.point, locus) for locus in own] + swings

    def release(self, step: Release) -> None:
        self.steps.append(step)
        if step.locus:
            self._use(step.locus)
            self.frames[GROUND].points[step.target] = None
        else:
            self.frames[GROUND].turns[step.target] = None
