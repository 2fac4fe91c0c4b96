"""The vector loops of the analytical method, drawn on a pose, with their equations."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from string import ascii_lowercase
from typing import NamedTuple

from cadlink import tolerances
from cadlink.drawing.data import side_name
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.lettering import subscript, typeset, unmarked
from cadlink.drawing.marks import Mark, Stroke, Turn
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.worked import WorkedConstruction
from cadlink.mechanism.chain import Chain, Loop
from cadlink.mechanism.joints.joint import SlidingPair
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.model import Link
from cadlink.mechanism.pose import GROUND, is_hidden

LOOPS = "LOOPS"


class _Vector(NamedTuple):
    length_name: str
    angle_name: str
    tail: str
    head: str
    length: float
    """A travel may be less than zero."""
    direction: complex
    is_fixed: bool


@dataclass
class VectorLoops:
    work: WorkedConstruction
    numbers: Numbers

    def __post_init__(self) -> None:
        self.linkage, self.points = self.work.linkage, self.work.snapshot.points
        self._numbers = {link.name: n for n, link in enumerate((self.linkage.ground, *self.linkage.moving), 1)}
        self._vectors: dict[tuple[str, ...], _Vector] = {}
        self.loops = [list(self._terms(loop)) for loop in Chain(self.linkage).independent_loops]

    def _angle_name(self, low: str, tail: str, head: str) -> str:
        """That of the input which measures it, if any does. No other takes an input's name."""
        for name, each in self.linkage.inputs.items():
            if each.quantity.is_angle and getattr(each.quantity, "ends", None) == (tail, head):
                return typeset(name)
        taken = {unmarked(typeset(name)) for name in self.linkage.inputs}
        return next(letter + subscript(low) for letter in "θφψβ" if letter + low not in taken)

    def _in_link(self, link: Link, tail: str, head: str) -> _Vector:
        """Each is numbered as its link is. A link's further vectors get a letter too."""
        if (key := (link.name, tail, head)) not in self._vectors:
            count = sum(len(each) == 3 and each[0] == link.name for each in self._vectors)
            low = f"{self._numbers[link.name]}{ascii_lowercase[count % 26] if count else ''}"
            line = self.points[head] - self.points[tail]
            names = "r" + subscript(low), self._angle_name(low, tail, head)
            self._vectors[key] = _Vector(*names, tail, head, abs(line), line / abs(line), link.name == GROUND)
        return self._vectors[key]

    def _in_pair(self, pair: SlidingPair) -> _Vector:
        tail, head = (pair.point_on(body) for body in pair.bodies)
        line = self.points[head] - self.points[tail]
        along = self.work.snapshot.along(pair) if isinstance(pair, Slider) else line / abs(line)
        names = typeset(pair.name), self._angle_name(unmarked(typeset(pair.name)), tail, head)
        vector = _Vector(*names, tail, head, (line / along).real, along, pair.bodies[0] == GROUND)
        return self._vectors.setdefault((pair.name,), vector)

    def _terms(self, loop: Loop) -> Iterator[tuple[int, _Vector]]:
        """Each vector with its sign, ending with the frame's. In a link, one runs from its earlier point."""
        for body, entry, leaving in loop.starting_at(1).spans():
            if link := self.linkage.links.get(body):
                ends = entry.point_on(body), leaving.point_on(body)
                tail, head = sorted(ends, key=list(link.shape).index)
                if link.distance(tail, head) > tolerances.SAME * self.linkage.size:
                    yield 1 if tail == ends[0] else -1, self._in_link(link, tail, head)
            if isinstance(leaving, SlidingPair):
                yield 1 if body == leaving.bodies[0] else -1, self._in_pair(leaving)

    def _degrees(self, vector: _Vector) -> float:
        return float(self.linkage.reported(math.degrees(cmath.phase(vector.direction))))

    def _marks(self, vector: _Vector) -> Iterator[Mark]:
        tail, angle = self.points[vector.tail], math.radians(self._degrees(vector))
        yield Stroke(LOOPS, (tail, self.points[vector.head]), captions=(vector.length_name,), arrow=True)
        if not (vector.is_fixed and abs(angle) < tolerances.SAME):
            yield Turn(tail, 0, angle, max(vector.length, 0), name=vector.angle_name, layer=LOOPS)

    def _row(self, vector: _Vector) -> tuple[str, ...]:
        ends = ["foot" if is_hidden(point) else point for point in (vector.tail, vector.head)]
        sizes = self.numbers.length(vector.length), self.numbers.direction(self._degrees(vector))
        return f"{vector.length_name}, {vector.angle_name}", side_name(*ends), *sizes

    @staticmethod
    def _equation(terms: list[tuple[int, _Vector]], part: str) -> str:
        """`part` is cos or sin; or nothing, for the vectors themselves."""
        words = []
        for sign, vector in terms:
            factor = f"\xa0{part}\xa0{vector.angle_name}" if part else ""
            words.append(f"{'+' if sign > 0 else '-'}\xa0{vector.length_name}{factor}")
        return " ".join(words).removeprefix("+\xa0") + "\xa0=\xa00"

    def add_to(self, diagram: Diagram) -> None:
        marks = [mark for vector in self._vectors.values() for mark in self._marks(vector)]
        diagram.marks += marks
        diagram.stages |= dict.fromkeys(marks, len(diagram.procedure) - 1)
        heading = f"Vectors ({self.linkage.units})", "ends", "length", "angle"
        diagram.further_tables.append([heading, *map(self._row, self._vectors.values())])
        for number, terms in enumerate(self.loops, 1):
            diagram.remarks.append(f"Loop {number}: {self._equation(terms, '')}")
            diagram.remarks += [f"x: {self._equation(terms, 'cos')}", f"y: {self._equation(terms, 'sin')}"]
        if not self.loops:
            diagram.remarks.append("Its hinges and sliders make no closed loop.")
