"""The category of a four-link loop. A sliding pair is a hinge at infinity, between two endless links."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.mechanism.chain import Loop
from cadlink.mechanism.joints.hinge import Hinge
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.words import decimals_for, plain

CHANGE_POINT = "change point"

_BY_PLACE_OF_SHORTEST = ("double crank", "crank-rocker", "double rocker", "crank-rocker")
"""The category of a Grashof loop, as its shortest link is the frame, or one, two or three links on from it."""

_TRIED = np.concatenate([[1e-6], np.linspace(0.0213, 5, 60), np.geomspace(5.1, 1000, 10)])
"""In the mechanism's size: the values between which a change of category is looked for. None is round."""


def _vector(linkage: Linkage, pose: Pose, start: str, end: str, axes: str | None = None) -> complex:
    """Between two points, in the axes of a link. The pose measures what no single link holds, in a rigid sub-chain."""
    for link in [linkage.links[axes]] if axes else linkage.links.values():
        if start in link.shape and end in link.shape:
            return link.shape[end] - link.shape[start]
    between = complex((pose.points[end] - pose.points[start])[0])
    return between / complex(pose.turns[axes][0]) if axes else between


def _offset(linkage: Linkage, loop: Loop, slider: Slider, pose: Pose) -> float:
    """The distance, square to the guide, between the hinges on the two sides of a slider."""
    index = loop.joints.index(slider)
    before, after = loop.joints[index - 1].name, loop.joints[(index + 1) % 4].name
    riding = linkage.links[slider.link].points if slider.link else (slider.point,)
    enters_guide = loop.bodies[index] == slider.on or before in riding
    on_guide, on_block = (after, before) if enters_guide else (before, after)
    across = _vector(linkage, pose, on_guide, slider.foot, slider.on)
    if slider.link:
        across += _vector(linkage, pose, slider.point, on_block, slider.link) * slider.twist
    return abs((across / slider.direction).imag)


@dataclass(frozen=True)
class FourLinks:
    links: tuple[str, ...]
    lengths: tuple[float, ...]
    """Infinite for the two links of a sliding pair."""
    offset: float | None = None
    """None without a sliding pair."""

    @classmethod
    def of(cls, linkage: Linkage, loop: Loop, pose: Pose) -> "FourLinks | None":
        """None with two sliding pairs."""
        sliding = [joint for joint in loop.joints if not isinstance(joint, Hinge)]
        if len(sliding) > 1:
            return None
        lengths = tuple(
            math.inf
            if entry in sliding or leaving in sliding
            else abs(_vector(linkage, pose, entry.name, leaving.name))
            for _, entry, leaving in loop.spans()
        )
        if not sliding:
            return cls(loop.bodies, lengths)
        # A cylinder's line runs through both its pins.
        offset = _offset(linkage, loop, sliding[0], pose) if isinstance(sliding[0], Slider) else 0.0
        return cls(loop.bodies, lengths, offset)

    @property
    def finite_lengths(self) -> dict[str, float]:
        return {link: length for link, length in zip(self.links, self.lengths, strict=True) if length < math.inf}

    @property
    def _sorted(self) -> list[float]:
        return sorted(self.finite_lengths.values())

    @property
    def _sides(self) -> tuple[list[float], list[float]]:
        """The terms on the two sides of Grashof's inequality."""
        if self.offset is None:
            shortest, *others, longest = self._sorted
            return [shortest, longest], others
        shortest, longest = self._sorted
        return [shortest, self.offset], [longest]

    @property
    def sense(self) -> int:
        """-1 for a Grashof chain, 0 at a change point, and 1 for the rest."""
        left, right = map(sum, self._sides)
        if abs(left - right) <= tolerances.CHANGE_POINT * self._sorted[-1]:
            return 0
        return 1 if left > right else -1

    @property
    def closes(self) -> bool:
        if self.offset is None:
            return self._sorted[-1] <= sum(self._sorted[:-1])
        return self.offset <= sum(self._sorted)

    @property
    def is_grashof(self) -> bool:
        return self.closes and self.sense <= 0

    @property
    def inequality(self) -> str:
        decimals = decimals_for(self._sorted[-1] or 1, 6)

        def summed(terms: list[float]) -> str:
            text = " + ".join(plain(term, decimals) for term in terms)
            return f"{text} = {plain(sum(terms), decimals)}" if len(terms) > 1 else text

        left, right = map(summed, self._sides)
        sign = {-1: "<", 0: "=", 1: ">"}[self.sense]
        if self.offset is None:
            return f"s + l = {left} {sign} p + q = {right}"
        return f"l_min + e = {left} {sign} l_max = {right}"

    def category(self, frame: str = GROUND) -> str | None:
        if frame not in self.links or not self.closes:
            return None
        if self.sense > 0:
            return "triple rocker"
        if self.sense == 0:
            return CHANGE_POINT
        return _BY_PLACE_OF_SHORTEST[(self.lengths.index(self._sorted[0]) - self.links.index(frame)) % 4]

    def turning(self, frame: str = GROUND) -> list[str]:
        """The links that turn fully, as the frame sees them. The shortest does so against every other."""
        if frame not in self.links or not self.is_grashof:
            return []
        least = self._sorted[0] + tolerances.CHANGE_POINT * self._sorted[-1]
        shortest = [link for link, length in self.finite_lengths.items() if length <= least]
        return [link for link in self.links if link != frame and (link in shortest or frame in shortest)]

    def signature(self) -> tuple[object, ...]:
        """Changes wherever the category could."""
        left, right = map(sum, self._sides)
        return left > right, self.closes, *np.argsort([*self.lengths, self.offset or 0], kind="stable").tolist()


class CategoryRange(NamedTuple):
    low: float
    high: float
    category: str | None


def category_ranges(chain_at: Callable[[float], FourLinks | None], size: float) -> list[CategoryRange]:
    """The category as one positive number runs from zero to infinity. A change point may be a range of no length."""

    def signature(value: float) -> tuple[object, ...] | None:
        chain = chain_at(value)
        return chain.signature() if chain else None

    def category(value: float) -> str | None:
        chain = chain_at(value)
        return chain.category() if chain else None

    def changes(low: float, high: float, first: object, last: object) -> list[float]:
        """Each value costs a reading of the file, and an interval may hold several changes: so halve, and keep both."""
        if first == last:
            return []
        middle = (low + high) / 2
        if high - low < tolerances.PARALLEL * size:
            # Eleven figures give back the round number that it usually is.
            return [float(f"{middle:.11g}")]
        between = signature(middle)
        return changes(low, middle, first, between) + changes(middle, high, between, last)

    tried = [(value, signature(value)) for value in (size * _TRIED).tolist()]
    bounds = sorted({bound for (a, first), (b, last) in pairwise(tried) for bound in changes(a, b, first, last)})
    ranges: list[CategoryRange] = []
    for low, high in pairwise([0.0, *bounds, math.inf]):
        inside = category(low + min(high - low, size) / 2)
        if ranges and category(low) == CHANGE_POINT and CHANGE_POINT not in (inside, ranges[-1].category):
            ranges.append(CategoryRange(low, low, CHANGE_POINT))
        if ranges and ranges[-1].category == inside:
            low = ranges.pop().low
        ranges.append(CategoryRange(low, high, inside))
    return ranges
