"""How the pivots of a design are found with a compass, for two or three positions.

With a moving pivot chosen, its ground pivot is on the bisectors of its positions. With a ground pivot given, that is
inverted: the coupler is held, and the bisectors are those of the places where it sees the ground pivot.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cadlink import tolerances
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.lettering import subscript, typeset
from cadlink.drawing.marks import CONSTRUCTION, Glyph, Mark, Name, Stroke
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.errors import listing
from cadlink.geometry.plane import heading
from cadlink.mechanism.model import Linkage
from cadlink.synthesis.dyads import Motion
from cadlink.synthesis.task import Task


def crossing_marks(name: str, place: complex) -> list[Mark]:
    return [Glyph(CONSTRUCTION, "CROSSING", place), Name(name, place, small=True, hidden_with=CONSTRUCTION)]


@dataclass(frozen=True)
class DyadSteps:
    task: Task
    linkage: Linkage
    motion: Motion
    positions: Mapping[int, Snapshot]
    numbers: Numbers
    diagram: Diagram

    def _places(self, point: str) -> list[complex]:
        return [snapshot.points[point] for snapshot in self.positions.values()]

    def _is_among(self, place: complex, stated: Sequence[complex | None]) -> bool:
        near = tolerances.COINCIDENT * self.linkage.size
        return any(each is not None and abs(each - self.linkage.origin - place) < near for each in stated)

    def _bisector(self, a: complex, b: complex, through: complex) -> Iterator[Mark]:
        if a == b:
            return
        middle, along = (a + b) / 2, 1j * (b - a) / abs(b - a)
        low, high = sorted((0, ((through - middle) / along).real))
        # A hair's length gives a line through one point its direction.
        ends = middle + along * low, middle + along * (high + tolerances.SAME * self.linkage.size)
        yield from (Stroke(CONSTRUCTION, (a, b)), Stroke(CONSTRUCTION, ends, past=(6, 6)))

    def _bisect(self, names: Sequence[str], places: Sequence[complex], centre: str, at: complex) -> str:
        for a, b in pairwise(places):
            self.diagram.marks += self._bisector(a, b, at)
        words = f"Bisect {listing(f'{a}-{b}' for a, b in pairwise(names))} at right angles."
        if len(places) == 2:
            return f"{words} Choose {centre}\xa0{self.numbers.place(at)} on the bisector."
        return f"{words} The bisectors cross at {centre}."

    def _carried(self, pin: str) -> str:
        later = listing(typeset(pin, position=number) for number in list(self.positions)[1:])
        return f"Carry {typeset(pin, position=1)} with the coupler to get {later}."

    def _marked(self, pivot: str) -> str:
        place = self.positions[1].points[pivot]
        is_given = self._is_among(place, [choice.ground for choice in self.task.choices])
        return f"{'Mark' if is_given else 'Choose'} {typeset(pivot)}\xa0{self.numbers.place(place)}."

    def _primed(self, point: str, places: Sequence[complex], position: int | None = None) -> list[str]:
        """The names of a point's places in an inversion. The first is the point itself."""
        names = [typeset(point, position=position)]
        for count, place in enumerate(places[1:], 1):
            names.append(point[0] + "'" * count + (subscript(point[1:]) if point[1:] else ""))
            self.diagram.marks += crossing_marks(names[-1], place)
        return names

    def _by_inversion(self, pivot: str, pin: str) -> Iterator[str]:
        first, origin = self.positions[1].points, self.linkage.origin
        seen = (self.motion.inverse().carry(np.array([first[pivot] + origin]))[0] - origin).tolist()
        names = self._primed(pivot, seen)
        sources = listing(f"from position {number} to get {name}" for number, name in enumerate(names[1:], 2))
        yield f"{self._marked(pivot)} Hold the coupler: carry {names[0]} back with it to position 1, {sources}."
        yield f"{self._bisect(names, seen, typeset(pin, position=1), first[pin])} {self._carried(pin)}"

    def _timed_crank(self, pivot: str, pin: str) -> Iterator[str]:
        """The crank is held, and the path's points are turned back about its pivot."""
        first, turns = self.positions[1].points, self.task.angles - self.task.angles[0]
        seen = (first[pivot] + (np.array(self._places("P")) - first[pivot]) * heading(-turns)).tolist()
        names, angles = self._primed("P", seen, 1), [self.numbers.angle(turn) for turn in turns]
        later = list(self.positions)[1:]
        back = listing(f"{typeset('P', position=n)} by {angles[n - 1]} to get {names[n - 1]}" for n in later)
        on = listing(f"by {angles[n - 1]} to get {typeset(pin, position=n)}" for n in later)
        yield f"{self._marked(pivot)} Hold the crank: turn back about {typeset(pivot)} {back}."
        yield (
            f"{self._bisect(names, seen, typeset(pin, position=1), first[pin])} Turn it about {typeset(pivot)} {on}. "
            f"{pin}-P is the coupler."
        )

    def _from_moving_pivot(self, pivot: str, pin: str) -> Iterator[str]:
        first, names = self.positions[1].points, [typeset(pin, position=number) for number in self.positions]
        verb = "Choose"
        if self._is_among(first[pin], [choice.moving for choice in self.task.choices]):
            verb = "Mark"
        elif any(choice.turns for choice in self.task.choices):
            verb = "By the dyad's equation, mark"
        yield f"{verb} {names[0]}\xa0{self.numbers.place(first[pin])}. {self._carried(pin)}"
        if pivot in first:
            yield self._bisect(names, self._places(pin), typeset(pivot), first[pivot])
        else:
            yield f"{listing(names)} are in line, and that line is the guide."

    def _poses_sentence(self) -> str:
        places = [f"{typeset('P', position=n)}\xa0{self.numbers.place(z)}" for n, z in enumerate(self._places("P"), 1)]
        if self.task.kind == "path":
            return f"Mark {listing(places)}."
        angles = map(self.numbers.direction, self.task.angles)
        return (
            f"Draw the coupler through {listing(f'{p} at {angle}' for p, angle in zip(places, angles, strict=True))}."
        )

    def add(self, dyads: Sequence[tuple[str, str]]) -> None:
        """Each is the name of a ground pivot, and of its moving one."""
        first, procedure = self.positions[1], self.diagram.procedure
        procedure.append(self._poses_sentence())
        for index, (pivot, pin) in enumerate(dyads):
            if not first.has(pin):
                procedure.append(
                    f"{self._marked(pivot)} As the coupler sees it, it keeps to a line: that is the guide."
                )
            elif self.task.kind == "path" and index == 0:
                procedure += self._timed_crank(pivot, pin)
            elif first.has(pivot) and self._is_among(first.points[pivot], [each.ground for each in self.task.choices]):
                procedure += self._by_inversion(pivot, pin)
            else:
                procedure += self._from_moving_pivot(pivot, pin)
