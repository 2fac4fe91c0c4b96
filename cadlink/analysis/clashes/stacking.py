"""The planes in which to stack the parts, so that none meets another, or a pin that passes through its plane."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from itertools import count as counting

from cadlink.analysis.clashes.meetings import holds, shared_pins
from cadlink.analysis.clashes.pairs import Body, Pair
from cadlink.analysis.clashes.search import Motion, Search
from cadlink.geometry.shapes import Shape, circle
from cadlink.mechanism.parts import Part
from cadlink.mechanism.pose import GROUND

_MOST_TRIES = 2000


@dataclass
class Stacking:
    parts: Sequence[Part]
    motion: Motion
    pin_diameter: float

    def __post_init__(self) -> None:
        self._linkage, self._sketch = self.motion.box.solver.linkage, self.motion.box.solver.sketch_pose
        self._bodies = {part.name: Body(part, self._linkage.size) for part in self.parts}
        self._apart = {frozenset((a.name, b.name)) for a, b in combinations(self.parts, 2) if self._conflict(a, b)}
        self._pins = {point: found for point in self._linkage.hinges if (found := self._pin(point))}

    def _meet(self, first: Body, second: Body) -> bool:
        return bool(len(Search(self.motion, Pair(first, second), in_full=False).hits))

    def _conflict(self, first: Part, second: Part) -> bool:
        if shared_pins(first, second, self._linkage, self._sketch):
            return True
        return self._meet(self._bodies[first.name], self._bodies[second.name])

    def _pin(self, point: str) -> tuple[list[str], list[str]] | None:
        """The parts that it joins, and those that would strike it."""
        joined = [part for part in self.parts if holds(part, point, self._linkage, self._sketch)]
        if not joined:
            return None
        pin = replace(joined[0], point=point, shape=Shape((circle(0, (joined[0].holes or self.pin_diameter) / 2),)))
        others = (part.name for part in self.parts if part not in joined)
        body = Body(pin, self._linkage.size)
        return [each.name for each in joined], [name for name in others if self._meet(self._bodies[name], body)]

    def struck_pins(self, planes: Mapping[str, int]) -> Iterator[tuple[str, str]]:
        """Each with the part that strikes it. A fixed pivot that no part holds stands on a base, behind plane 1."""
        for point, (joined, striking) in self._pins.items():
            ends = [planes[name] for name in joined if name in planes]
            if self._linkage.ground.holds(point) and not any(self._bodies[name].part.body == GROUND for name in joined):
                ends.append(0)
            low, high = min(ends, default=0), max(ends, default=0)
            yield from ((point, name) for name in striking if name in planes and low <= planes[name] <= high)

    def _placed(self, order: Sequence[str], count: int, most_struck: int) -> dict[str, int] | None:
        waiting, tries = [dict[str, int]()], 0
        while waiting and (tries := tries + 1) < _MOST_TRIES:
            planes = waiting.pop()
            if len(planes) == len(order):
                return planes
            name = order[len(planes)]
            taken = {plane for other, plane in planes.items() if frozenset((name, other)) in self._apart}
            options = (planes | {name: plane} for plane in range(count, 0, -1) if plane not in taken)
            waiting += [each for each in options if len(list(self.struck_pins(each))) <= most_struck]
        return None

    def planes(self) -> dict[str, int]:
        """As few as are found to do. If no stack clears every pin, one in which few are struck."""
        conflicts = {part.name: sum(part.name in each for each in self._apart) for part in self.parts}
        order = [part.name for part in sorted(self.parts, key=lambda p: (p.body != GROUND, -conflicts[p.name]))]
        struck = next(most for most in counting() if self._placed(order, len(order), most))
        return next(filter(None, (self._placed(order, count, struck) for count in counting(1))))
