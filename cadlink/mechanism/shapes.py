"""The rigid shape of a link, from its sketched points and whatever lengths and angles override them."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError, listing
from cadlink.geometry.crossings import Slack, cross_circles
from cadlink.geometry.plane import one

Lengths = Mapping[frozenset[str], float]
Corners = Mapping[tuple[str, str, str], float]
"""For (A, B, C), the degrees anticlockwise from the line B to A round to the line B to C."""


def link_shape(
    points: Sequence[str], sketch: Mapping[str, complex], lengths: Lengths, corners: Corners
) -> dict[str, complex]:
    """The points in the link's own axes: the first at the origin, and the second along +x.

    A point keeps its sketched distances where none is stated, and its sketched side. A point that is not
    sketched goes to the left of the line through the two points that it is measured from.
    """
    if len(points) == 1:
        return {points[0]: 0j}
    members = set(points)
    lengths = {pair: value for pair, value in lengths.items() if pair <= members}
    corners = {names: value for names, value in corners.items() if set(names) <= members}
    if not lengths and not corners and members <= sketch.keys():
        shape = {name: sketch[name] for name in points}
    else:
        shape = _best_shape(points, sketch, lengths, corners)
    first, along = shape[points[0]], shape[points[1]] - shape[points[0]]
    if abs(along) <= tolerances.CLOSE * max(abs(z - first) for z in shape.values()):
        raise InputError(
            f"has {points[0]} and {points[1]} in one place, so it has no angle. Move one, or state their length."
        )
    back = along.conjugate() / abs(along)
    return {name: (shape[name] - first) * back for name in points} | {points[1]: complex(abs(along))}


def _best_shape(
    points: Sequence[str], sketch: Mapping[str, complex], lengths: Lengths, corners: Corners
) -> dict[str, complex]:
    """Build outwards from each possible base line in turn, until a shape meets everything stated."""
    pairs = list(combinations(points, 2))
    bases = [pair for pair in pairs if frozenset(pair) in lengths]
    bases = bases or [(a, b) for a, b in pairs if a in sketch and b in sketch and sketch[a] != sketch[b]]
    if not bases:
        raise InputError(f"has no size. Put {listing(points)} in [points], or state their [lengths].")
    errors = []
    for base in bases:
        try:
            return _Builder(points, sketch, lengths, corners).build(*base)
        except InputError as error:
            errors.append(error)
    raise errors[0]


@dataclass
class _Builder:
    points: Sequence[str]
    sketch: Mapping[str, complex]
    lengths: Lengths
    corners: Corners
    placed: dict[str, complex] = field(default_factory=dict)

    def build(self, first: str, second: str) -> dict[str, complex]:
        self.placed = {first: 0j, second: complex(self._distance(first, second) or 0)}
        while waiting := [name for name in self.points if name not in self.placed]:
            name = max(waiting, key=lambda p: (len(self._stated(p)) + len(self._rays(p)), p in self.sketch))
            self.placed[name] = self._locate(name)
        self._check()
        return self.placed

    def _distance(self, a: str, b: str) -> float | None:
        sketched = abs(self.sketch[a] - self.sketch[b]) if a in self.sketch and b in self.sketch else None
        return self.lengths.get(frozenset((a, b)), sketched)

    def _stated(self, name: str) -> list[str]:
        return [p for p in self.points if p in self.placed and frozenset((p, name)) in self.lengths]

    def _rays(self, name: str) -> list[tuple[str, complex]]:
        """The corners from which a stated angle points at `name`, each with that direction."""
        rays = []
        for (start, corner, end), degrees in self.corners.items():
            other, sign = (start, 1) if name == end else (end, -1)
            if name in (start, end) and corner in self.placed and other in self.placed:
                along = cmath.phase(self.placed[other] - self.placed[corner])
                rays.append((corner, cmath.rect(1, along + sign * math.radians(degrees))))
        return rays

    def _locate(self, name: str) -> complex:
        for corner, direction in self._rays(name):
            if (distance := self._distance(corner, name)) is not None:
                return self.placed[corner] + direction * distance
        stated = self._stated(name)
        anchors = stated + [p for p in self.placed if p not in stated and self._distance(p, name) is not None]
        anchors = anchors[:1] + [p for p in anchors[1:] if self.placed[p] != self.placed[anchors[0]]]
        if len(anchors) < 2:
            raise InputError(
                f"does not fix point {name}. Put it in [points], or state two [lengths] to it, "
                "or one and an entry in [angles]."
            )
        a, b = anchors[:2]
        ra, rb = (self._distance(p, name) or 0.0 for p in (a, b))
        start, along = self.placed[a], self.placed[b] - self.placed[a]
        sketched = all(p in self.sketch for p in (a, b, name)) and self.sketch[a] != self.sketch[b]
        ratio = (self.sketch[name] - self.sketch[a]) / (self.sketch[b] - self.sketch[a]) if sketched else 1j
        in_line = abs(ratio.imag) < tolerances.CONSISTENT
        slack = Slack(tolerances.TOUCH * (ra + rb), tolerances.CONSISTENT * (ra + rb))
        with np.errstate(all="ignore"):
            crossings = [
                complex(cross_circles(one(start), one(ra), one(start + along), one(rb), one(side), slack).found[0])
                for side in ((-1, 1) if ratio.imag < 0 and not in_line else (1, -1))
            ]
        if len(stated) < 2 and sketched and (in_line or cmath.isnan(crossings[0])):
            # A straight bar stays straight, and a plate that cannot keep its sides keeps its corner.
            reach = ra / abs(along) / abs(ratio) if stated and ratio else 1
            return start + along * ratio * reach
        if cmath.isnan(crossings[0]):
            raise InputError(
                f"cannot have these lengths: {a}-{name} = {ra:g}, {b}-{name} = {rb:g} and "
                f"{a}-{b} = {abs(along):g} make no triangle. Each must be at most the sum of the other two."
            )
        if len(stated) > 2:
            misses = [
                max(abs(abs(z - self.placed[p]) - (self._distance(p, name) or 0)) for p in stated) for z in crossings
            ]
            return crossings[misses[0] > max(slack.miss, misses[1])]
        return crossings[0]

    def _check(self) -> None:
        size = max(map(abs, self.placed.values()))
        for pair, length in self.lengths.items():
            a, b = sorted(pair, key=self.points.index)
            actual = abs(self.placed[a] - self.placed[b])
            if abs(actual - length) > tolerances.CONSISTENT * size:
                raise InputError(
                    f"cannot have {a}-{b} = {length:g}: its other lengths make that {actual:.9g}. "
                    "Correct it, or leave it out."
                )
        for (a, b, c), degrees in self.corners.items():
            turn = (self.placed[c] - self.placed[b]) * (self.placed[a] - self.placed[b]).conjugate()
            if abs(cmath.phase(turn / cmath.rect(1, math.radians(degrees)))) > tolerances.CONSISTENT:
                raise InputError(
                    f"cannot have {a}-{b}-{c} = {degrees:g}°: its lengths make that "
                    f"{math.degrees(cmath.phase(turn)):.9g}°. Correct it, or leave it out."
                )
