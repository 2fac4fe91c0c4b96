"""The planes in which to stack the parts, so that none meets another, or a pin that passes through its plane."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from itertools import count as counting

from cadlink.analysis.clashes.meetings import holds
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
        self._held = {
            part.name: {point for point in self._linkage.points if holds(part, point, self._linkage, self._sketch)}
            for part in self.parts
        }
        self._swept_box = cache(self.motion.swept_box)
        self._apart = {frozenset((a.name, b.name)) for a, b in combinations(self.parts, 2) if self._conflict(a, b)}
        self._pins = {point: found for point in self._linkage.hinges if (found := self._pin(point))}

    def _meet(self, first: Body, second: Body) -> bool:
        ours, theirs = self._swept_box(first), self._swept_box(second)
        if ours and theirs and ours.disjoint(theirs):
            return False
        return bool(len(Search(self.motion, Pair(first, second), in_full=False).hits))

    def _conflict(self, first: Part, second: Part) -> bool:
        if self._held[first.name] & self._held[second.name]:
            return True
        return self._meet(self._bodies[first.name], self._bodies[second.name])

    def _pin(self, point: str) -> tuple[list[str], list[str]] | None:
        """The parts that it joins, and those that would strike it. None if none would."""
        joined = [part for part in self.parts if point in self._held[part.name]]
        if not joined:
            return None
        pin = replace(joined[0], point=point, shape=Shape((circle(0, (joined[0].holes or self.pin_diameter) / 2),)))
        others = (part.name for part in self.parts if part not in joined)
        body = Body(pin, self._linkage.size)
        striking = [name for name in others if self._meet(self._bodies[name], body)]
        return ([each.name for each in joined], striking) if striking else None

    def struck_pins(self, planes: Mapping[str, int]) -> Iterator[tuple[str, str]]:
        """Each with the part that strikes it. A fixed pivot that no part holds stands on a base, behind plane 1."""
        for point, (joined, striking) in self._pins.items():
            ends = [planes[name] for name in joined if name in planes]
            if self._linkage.ground.holds(point) and not any(self._bodies[name].part.body == GROUND for name in joined):
                ends.append(0)
            low, high = min(ends, default=0), max(ends, default=0)
            yield from ((point, name) for name in striking if name in planes and low <= planes[name] <= high)

    def _placed(self, order: Sequence[str], count: int, most_struck: int) -> dict[str, int] | None:
        def with_the_next(planes: dict[str, int]) -> Iterator[dict[str, int]]:
            name = order[len(planes)]
            taken = {plane for other, plane in planes.items() if frozenset((name, other)) in self._apart}
            options = (planes | {name: plane} for plane in range(1, count + 1) if plane not in taken)
            return (each for each in options if len(list(self.struck_pins(each))) <= most_struck)

        waiting, tries = [iter([dict[str, int]()])], 0
        while waiting and tries < _MOST_TRIES:
            if (planes := next(waiting[-1], None)) is None:
                waiting.pop()
            elif len(planes) == len(order):
                return planes
            else:
                waiting.append(with_the_next(planes))
                tries += 1
        return None

    def planes(self) -> dict[str, int]:
        """As few as are found to do. If no stack clears every pin, one in which few are struck."""
        conflicts = {part.name: sum(part.name in each for each in self._apart) for part in self.parts}
        order = [part.name for part in sorted(self.parts, key=lambda p: (p.body != GROUND, -conflicts[p.name]))]
        struck = next(most for most in counting() if self._placed(order, len(order), most))
        return next(filter(None, (self._placed(order, count, struck) for count in counting(1))))
