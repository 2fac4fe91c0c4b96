"""The category of a four-link loop. A sliding pair is a hinge at infinity, between two endless links."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cadlink import tolerances
from cadlink.mechanism.chain import Joint, Loop
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pairs import Slider
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.words import decimals_for, plain

CHANGE_POINT = "change point"


@dataclass(frozen=True)
class FourLinks:
    links: tuple[str, ...]
    lengths: tuple[float, ...]
    """Infinite for the two links of a sliding pair."""
    offset: float | None = None

    @classmethod
    def of(cls, linkage: Linkage, loop: Loop, pose: Pose) -> "FourLinks | None":
        """None with two sliding pairs. The pose measures what no single link holds, in a rigid sub-chain."""

        def vector(a: str, b: str, link: str | None = None) -> complex:
            for each in [linkage.links[link]] if link else linkage.links.values():
                if a in each.shape and b in each.shape:
                    return each.shape[b] - each.shape[a]
            return complex((pose.points[b] - pose.points[a])[0] / (pose.turns[link][0] if link else 1))

        slides: list[Joint] = [joint for joint in loop.joints if not isinstance(joint, str)]
        if len(slides) > 1:
            return None
        lengths = tuple(
            abs(vector(a, b)) if isinstance(a, str) and isinstance(b, str) else math.inf for _, a, b in loop.spans()
        )
        if not slides or not isinstance(slider := slides[0], Slider):
            return cls(loop.bodies, lengths, 0.0 if slides else None)
        index = loop.joints.index(slider)
        before, after = str(loop.joints[index - 1]), str(loop.joints[(index + 1) % 4])
        rides = linkage.links[slider.link].points if slider.link else (slider.point,)
        guided, sliding = (after, before) if loop.bodies[index] == slider.on or before in rides else (before, after)
        across = vector(guided, slider.foot, slider.on)
        if slider.link:
            across += vector(slider.point, sliding, slider.link) * slider.twist
        return cls(loop.bodies, lengths, abs((across / slider.direction).imag))

    @property
    def _sorted(self) -> list[float]:
        return sorted(length for length in self.lengths if length < math.inf)

    @property
    def _sides(self) -> tuple[list[float], list[float]]:
        """The terms on the two sides of Grashof's inequality."""
        ordered = self._sorted
        return (ordered[::3], ordered[1:3]) if self.offset is None else ([ordered[0], self.offset], ordered[1:])

    @property
    def sense(self) -> int:
        """-1 for a Grashof chain, 0 at a change point, and 1 for the rest."""
        left, right = map(sum, self._sides)
        return 0 if abs(left - right) <= tolerances.CHANGE_POINT * self._sorted[-1] else 1 if left > right else -1

    @property
    def closes(self) -> bool:
        ordered = self._sorted
        return ordered[-1] <= sum(ordered[:-1]) if self.offset is None else self.offset <= sum(ordered)

    @property
    def inequality(self) -> str:
        decimals = decimals_for(self._sorted[-1] or 1, 6)
        left, right = (
            " + ".join(plain(term, decimals) for term in side) + f" = {plain(sum(side), decimals)}" * (len(side) > 1)
            for side in self._sides
        )
        names, sign = ("s + l", "p + q") if self.offset is None else ("l_min + e", "l_max"), "=><"[self.sense]
        return f"{names[0]} = {left} {sign} {names[1]} = {right}"

    def _is_shortest(self, index: int) -> bool:
        return self.lengths[index] <= self._sorted[0] + tolerances.CHANGE_POINT * self._sorted[-1]

    def category(self, frame: str = GROUND) -> str | None:
        if frame not in self.links or not self.closes:
            return None
        if self.sense >= 0:
            return "triple rocker" if self.sense else CHANGE_POINT
        apart = (self.lengths.index(self._sorted[0]) - self.links.index(frame)) % 4
        return ("double crank", "crank-rocker", "double rocker", "crank-rocker")[apart]

    def turning(self, frame: str = GROUND) -> list[str]:
        """The links that turn fully, as the frame sees them. The shortest does so against every other."""
        if frame not in self.links or self.sense > 0 or not self.closes:
            return []
        fixed = self.links.index(frame)
        return [
            link
            for i, link in enumerate(self.links)
            if i != fixed and (self._is_shortest(i) or self._is_shortest(fixed))
        ]

    def signature(self) -> tuple[object, ...]:
        """Changes wherever the category could."""
        left, right = map(sum, self._sides)
        return left > right, self.closes, *np.argsort([*self.lengths, self.offset or 0], kind="stable").tolist()


def category_ranges(
    chain_at: Callable[[float], FourLinks | None], size: float
) -> list[tuple[float, float, str | None]]:
    """The category as one positive number runs from zero to infinity. A change point may be a range of no length."""

    def signature(value: float) -> tuple[object, ...] | None:
        return chain.signature() if (chain := chain_at(value)) else None

    def category(value: float) -> str | None:
        return chain.category() if (chain := chain_at(value)) else None

    def changes(low: float, high: float, first: object, last: object) -> list[float]:
        middle = (low + high) / 2
        if first == last or high - low < 1e-13 * size:
            return [] if first == last else [float(f"{middle:.11g}")]
        between = signature(middle)
        return changes(low, middle, first, between) + changes(middle, high, between, last)

    values = (size * np.concatenate([[1e-6], np.linspace(0.0213, 5, 60), np.geomspace(5.1, 1000, 10)])).tolist()
    marks = [(value, signature(value)) for value in values]
    bounds = sorted({bound for (a, first), (b, last) in pairwise(marks) for bound in changes(a, b, first, last)})
    ranges: list[tuple[float, float, str | None]] = []
    for low, high in pairwise([0.0, *bounds, math.inf]):
        inside = category(low + min(high - low, size) / 2)
        if low and category(low) == CHANGE_POINT and CHANGE_POINT not in (inside, ranges[-1][2]):
            ranges.append((low, low, CHANGE_POINT))
        if ranges and ranges[-1][2] == inside:
            low = ranges.pop()[0]
        ranges.append((low, high, inside))
    return ranges
