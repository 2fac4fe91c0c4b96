"""The rigid shape of a link, from its sketched points and whatever lengths and angles override them.

A point keeps its sketched distances where none is stated, and its sketched side. Where the sketch does not show
a side, the link has more than one possible shape: its hands.
"""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError, listing
from cadlink.geometry.crossings import Slack, cross_circles
from cadlink.geometry.per_design import as_number, direction_of, each
from cadlink.geometry.plane import one

Lengths: TypeAlias = Mapping[frozenset[str], float]
Corners: TypeAlias = Mapping[tuple[str, str, str], float]
"""For (A, B, C), the degrees anticlockwise from the line B to A round to the line B to C."""

Shape: TypeAlias = dict[str, complex]
"""A link's points in its own axes: the first at the origin, and the second along +x."""

_MOST_HANDS = 16

_phase, _is_missing = each(cmath.phase), each(cmath.isnan)


@each
def _heading(radians: float, degrees: float) -> complex:
    """At the sum of two angles."""
    return cmath.rect(1, radians + math.radians(degrees))


def sketched_direction(shape: Mapping[str, complex], sketch: Mapping[str, complex]) -> complex | None:
    """Of a link's x axis, from the first two of its points that the sketch has apart."""
    if len(shape) == 1:
        return 1 + 0j
    for a, b in combinations(filter(sketch.__contains__, shape), 2):
        if turn := (sketch[b] - sketch[a]) * (shape[b] - shape[a]).conjugate():
            return direction_of(turn)
    return None


def _reflected(place: complex, start: complex, end: complex) -> complex:
    return start + (end - start) * ((place - start) / (end - start)).conjugate()


@dataclass(frozen=True)
class LinkDimensions:
    """What a file says of one link."""

    points: Sequence[str]
    sketch: Mapping[str, complex]
    lengths: Lengths
    corners: Corners

    @classmethod
    def of(
        cls, points: Sequence[str], sketch: Mapping[str, complex], lengths: Lengths, corners: Corners
    ) -> "LinkDimensions":
        """From the lengths and the angles of all links."""
        members = set(points)
        own_lengths = {pair: value for pair, value in lengths.items() if pair <= members}
        own_corners = {names: value for names, value in corners.items() if set(names) <= members}
        return cls(points, sketch, own_lengths, own_corners)

    def hands(self) -> list[Shape]:
        """In the first, each undecided point is left of the line through the two that it is measured from."""
        if len(self.points) == 1:
            return [{self.points[0]: 0j}]
        if not self.lengths and not self.corners and self._are_sketched(*self.points):
            return [self._in_own_axes(self.sketch)]
        pairs = list(combinations(self.points, 2))
        bases = [pair for pair in pairs if frozenset(pair) in self.lengths]
        bases = bases or [(a, b) for a, b in pairs if self._distance(a, b)]
        if not bases:
            raise InputError(f"has no size. Put {listing(self.points)} in [points], or state their [lengths].")
        # Build outwards from each possible base line in turn, until a shape meets everything stated.
        errors = []
        for first, second in bases:
            try:
                shapes = self._build(first, second)
            except InputError as error:
                errors.append(error)
            else:
                return [self._in_own_axes(shape) for shape in shapes]
        raise errors[0]

    def flipped(self, shape: Shape, point: str) -> Shape:
        """With a point on the other side of the two that it is measured from; or else the whole link mirrored."""
        others = [name for name in self.points if name != point]
        in_its_angles = {name for names in self.corners if point in names for name in names}
        others.sort(key=lambda name: (frozenset((name, point)) not in self.lengths, name not in in_its_angles))
        near = tolerances.CONSISTENT * max(map(abs, shape.values()))
        lines = [(shape[a], shape[b]) for a, b in combinations(others, 2) if abs(shape[a] - shape[b]) > near]
        lines = [line for line in lines if abs(_reflected(shape[point], *line) - shape[point]) > near]
        if not lines:
            raise InputError(f"is straight, so {point} has no other side.")
        alone = shape | {point: _reflected(shape[point], *lines[0])}
        reversed_angles = {names: -angle if point in names else angle for names, angle in self.corners.items()}
        if not replace(self, corners=reversed_angles)._fault(alone):
            return self._in_own_axes(alone)
        return self._in_own_axes({name: place.conjugate() for name, place in shape.items()})

    def _in_own_axes(self, places: Mapping[str, complex]) -> Shape:
        first, second = self.points[:2]
        relative = {name: places[name] - places[first] for name in self.points}
        along = relative[second]
        if abs(along) <= tolerances.CLOSE * max(map(abs, relative.values())):
            raise InputError(
                f"has {first} and {second} in one place, so it has no angle. Move one, or state their length."
            )
        back = direction_of(along).conjugate()
        return {name: place * back for name, place in relative.items()} | {second: abs(along) + 0j}

    def _build(self, first: str, second: str) -> list[Shape]:
        shapes = [{first: 0j, second: (self._distance(first, second) or 0) + 0j}]
        while waiting := [name for name in self.points if name not in shapes[0]]:
            name = max(waiting, key=lambda point: self._how_well_fixed(point, shapes[0]))
            shapes = self._with_point(name, shapes)
        good = [shape for shape in shapes if not self._fault(shape)]
        if not good:
            raise InputError(self._fault(shapes[0]))
        return good

    def _with_point(self, name: str, shapes: list[Shape]) -> list[Shape]:
        """The first stays first. Of the rest, those most like the sketch are kept."""
        grown, errors = [], []
        for shape in shapes:
            try:
                grown += [shape | {name: place} for place in self._places(name, shape)]
            except InputError as error:
                errors.append(error)
        if not grown:
            raise errors[0]
        if len(grown) > _MOST_HANDS:
            grown[1:] = sorted(grown[1:], key=self._unlike_sketch)[: _MOST_HANDS - 1]
        return grown

    def _unlike_sketch(self, shape: Shape) -> float:
        drawn = [name for name in shape if name in self.sketch]
        own, sketched = (np.array([places[name] for name in drawn]) for places in (shape, self.sketch))
        return float(np.abs(np.abs(own - own[:, None]) - np.abs(sketched - sketched[:, None])).sum())

    def _are_sketched(self, *names: str) -> bool:
        return all(name in self.sketch for name in names)

    def _distance(self, a: str, b: str) -> float | None:
        sketched = abs(self.sketch[a] - self.sketch[b]) if self._are_sketched(a, b) else None
        return self.lengths.get(frozenset((a, b)), sketched)

    def _stated(self, name: str, placed: Shape) -> list[str]:
        """The points from which a length to `name` is stated."""
        return [other for other in self.points if other in placed and frozenset((other, name)) in self.lengths]

    def _rays(self, name: str, placed: Shape) -> list[tuple[str, complex]]:
        """The corners from which a stated angle points at `name`, each with that direction."""
        rays = []
        for (start, corner, end), degrees in self.corners.items():
            other, sign = (start, 1) if name == end else (end, -1)
            if name in (start, end) and corner in placed and other in placed:
                rays.append((corner, _heading(_phase(placed[other] - placed[corner]), sign * degrees)))
        return rays

    def _how_well_fixed(self, name: str, placed: Shape) -> tuple[int, bool]:
        return len(self._stated(name, placed)) + len(self._rays(name, placed)), name in self.sketch

    def _anchors(self, name: str, placed: Shape) -> tuple[str, str]:
        """The two points that it is measured from: by stated lengths if it can be, and else by sketched ones."""
        stated = self._stated(name, placed)
        known = stated + [other for other in placed if other not in stated and self._distance(other, name) is not None]
        apart = [other for other in known[1:] if placed[other] != placed[known[0]]]
        if not apart:
            raise InputError(
                f"does not fix point {name}. Put it in [points], or state two [lengths] to it, "
                "or one and an entry in [angles]."
            )
        return known[0], apart[0]

    def _places(self, name: str, placed: Shape) -> list[complex]:
        """Where a point can go: one place, or two if nothing decides its side."""
        for corner, direction in self._rays(name, placed):
            if (distance := self._distance(corner, name)) is not None:
                return [placed[corner] + direction * distance]

        stated, (a, b) = self._stated(name, placed), self._anchors(name, placed)
        from_a, from_b = (self._distance(anchor, name) or 0.0 for anchor in (a, b))
        slack = Slack(tolerances.TOUCH * (from_a + from_b), tolerances.CONSISTENT * (from_a + from_b))
        with np.errstate(all="ignore"):
            arcs = one(placed[a]), one(from_a), one(placed[b]), one(from_b)
            left, right = (as_number(cross_circles(*arcs, one(side), slack).found) for side in (1, -1))
        places, is_decided, along = [left, right], False, placed[b] - placed[a]

        if self._are_sketched(a, b, name) and self.sketch[a] != self.sketch[b]:
            # The sketched triangle, with a at 0 and b at 1.
            apex = (self.sketch[name] - self.sketch[a]) / (self.sketch[b] - self.sketch[a])
            is_decided = abs(apex.imag) >= tolerances.CONSISTENT
            if len(stated) < 2 and (not is_decided or _is_missing(left)):
                # A straight bar stays straight, and a plate that cannot keep its sides keeps its corner.
                stretch = from_a / abs(along) / abs(apex) if stated and apex else 1
                return [placed[a] + along * apex * stretch]
            if is_decided and apex.imag < 0:
                places.reverse()
        if _is_missing(left):
            raise InputError(
                f"cannot have these lengths: {a}-{name} = {from_a:g}, {b}-{name} = {from_b:g} and "
                f"{a}-{b} = {abs(along):g} make no triangle. Each must be at most the sum of the other two."
            )

        def miss(place: complex) -> float:
            return max((abs(abs(place - placed[p]) - self.lengths[frozenset((p, name))]) for p in stated), default=0)

        # A third length may rule out one side, even the sketched one.
        if miss(places[0]) > max(slack.miss, miss(places[1])):
            return places[1:]
        has_one_side = is_decided or abs(left - right) <= slack.miss or miss(places[1]) > slack.miss
        return places[:1] if has_one_side else places

    def _fault(self, shape: Shape) -> str | None:
        """The first stated length or angle that a shape breaks."""
        size = max(map(abs, shape.values()))
        for pair, length in self.lengths.items():
            a, b = sorted(pair, key=self.points.index)
            actual = abs(shape[a] - shape[b])
            if abs(actual - length) > tolerances.CONSISTENT * size:
                stated = f"{a}-{b} = {length:g}"
                return f"cannot have {stated}: its other lengths make that {actual:.9g}. Correct it, or leave it out."
        for (a, b, c), degrees in self.corners.items():
            turn = (shape[c] - shape[b]) * (shape[a] - shape[b]).conjugate()
            if abs(_phase(turn / _heading(0, degrees))) > tolerances.CONSISTENT:
                stated, actual = f"{a}-{b}-{c} = {degrees:g}°", math.degrees(cmath.phase(turn))
                return f"cannot have {stated}: its lengths make that {actual:.9g}°. Correct it, or leave it out."
        return None
