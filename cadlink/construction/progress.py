"""How far the planner has got: which names each tracing has, and which equations are still unused."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from cadlink import tolerances
from cadlink.construction.loci import Arc, Hop, Line
from cadlink.construction.state import State
from cadlink.construction.steps.step import Step
from cadlink.mechanism.constraints import Constraint, OnArc, OnLine
from cadlink.mechanism.pose import GROUND, is_hidden

Names: TypeAlias = dict[str, None]
"""A set that keeps its order, so that a file always gives the same plan."""


@dataclass
class Known:
    """What one tracing holds."""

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

    def covers(self, constraint: Constraint) -> bool:
        return not self.points_lacking(constraint) and not self.turns_lacking(constraint)

    def points_lacking(self, constraint: Constraint) -> list[str]:
        return [point for point in constraint.needs.points if point not in self.points]

    def turns_lacking(self, constraint: Constraint) -> list[str]:
        return [link for link in constraint.needs.links if link not in self.turns]


@dataclass
class Progress:
    generic: State
    """A finished pose in general position, on which to see whether two loci really cross."""
    tracings: dict[str, Known]
    pending: list[Constraint]
    """The equations that no step has used."""
    spun: set[str]
    """The links whose whole turns have been counted."""
    steps: list[Step] = field(default_factory=list)
    swung: set[tuple[str, frozenset[str]]] = field(default_factory=set)
    """The distances within tracings that arcs have used."""

    @property
    def ground(self) -> Known:
        return self.tracings[GROUND]

    @property
    def loose(self) -> tuple[str, ...]:
        """The tracings that do not yet lie on the ground."""
        return tuple(name for name in self.tracings if name != GROUND)

    def trial(self, tracings: tuple[str, ...]) -> "Progress":
        """A copy with the ground and these tracings alone, and no steps yet."""
        known = {name: self.tracings[name].copy() for name in (GROUND, *tracings)}
        return Progress(self.generic, known, list(self.pending), set(self.spun), [], set(self.swung))

    def take(self, step: Step) -> None:
        """Add a step, with what it finds and what its loci use up."""
        self.steps.append(step)
        for locus in step.loci:
            if locus.constraint:
                self.pending.remove(locus.constraint)
        self.swung |= {(a.source, frozenset((a.centre, a.point))) for a in step.arcs if isinstance(a.source, str)}

        known, found = self.tracings[step.base], step.finds
        for name in found.tracings:
            known.absorb(self.tracings.pop(name))
        known.points |= dict.fromkeys(found.points)
        known.turns |= dict.fromkeys(found.links)

    def drop_marked_pins(self) -> None:
        """A lone pin needs no tracing of its own once it is marked on any other."""
        marked = {point for name, known in self.tracings.items() if not is_hidden(name) for point in known.points}
        for name in [name for name in self.tracings if is_hidden(name)]:
            if marked >= self.tracings[name].points.keys():
                del self.tracings[name]

    def can_join(self, tracing: str) -> bool:
        """Whether it may be joined to another than the ground's. Whole turns are counted against the ground alone."""
        return not is_hidden(tracing) and self.tracings[tracing].turns.keys().isdisjoint(self.generic.linkage.geared)

    def others(self, base: str) -> Iterator[tuple[str, Known]]:
        """The tracings that could be laid on `base`."""
        for name, known in self.tracings.items():
            if name not in (base, GROUND) and not is_hidden(name) and (base == GROUND or self.can_join(name)):
                yield name, known

    def shared_direction(self, base: str, tracing: str) -> str | None:
        return next((link for link in self.tracings[tracing].turns if link in self.tracings[base].turns), None)

    def shared_point(self, base: str, tracing: str) -> str | None:
        return next((point for point in self.tracings[tracing].points if point in self.tracings[base].points), None)

    def apart(self, first: str, second: str) -> bool:
        points = self.generic.ground.points
        return bool(abs(points[first][0] - points[second][0]) > tolerances.SAME * self.generic.linkage.size)

    def own_loci(self, base: str) -> Iterator[Arc | Line]:
        """The loci that `base` gives its unknown points directly."""
        known = self.tracings[base]
        for name, other in self.others(base):
            if centre := self.shared_point(base, name):
                yield from (Arc(point, (), centre, name) for point in other.points if point not in known.points)
        for constraint in self.pending:
            unknown = known.points_lacking(constraint)
            if len(unknown) == 1 and not known.turns_lacking(constraint):
                anchor = next((point for point in constraint.needs.points if point in known.points), None)
                if locus := locus_of(constraint, unknown[0], anchor):
                    yield locus

    def loci(self, base: str) -> dict[str, list[Arc | Line]]:
        """The loci of each unknown point, with those shifted to it through tracings of known direction."""
        directed = {name: via for name, _ in self.others(base) if (via := self.shared_direction(base, name))}
        found: dict[str, list[Arc | Line]] = {}
        for locus in self.own_loci(base):
            # A search in breadth: the list grows as it is walked.
            reached, seen = [(locus.point, locus)], {locus.point}
            for point, shifted in reached:
                found.setdefault(point, []).append(shifted)
                for name, via in directed.items():
                    if point not in self.tracings[name].points:
                        continue
                    for end in self.tracings[name].points:
                        if end not in seen:
                            seen.add(end)
                            hops = (*shifted.hops, Hop(name, via, point, end))
                            reached.append((end, replace(shifted, hops=hops)))
        return found


def locus_of(constraint: Constraint, point: str, anchor: str | None) -> Arc | Line | None:
    """Where a constraint puts one of its points once the other, `anchor`, is known. None if on no arc or line."""
    if isinstance(constraint, OnArc):
        assert anchor is not None
        return Arc(point, (), anchor, constraint)
    if isinstance(constraint, OnLine):
        return Line(point, (), anchor, constraint)
    return None
