"""Closed-form estimates for many four-bars at once: what each would fail, and how good it looks."""

from typing import NamedTuple

import numpy as np

from cadlink.geometry.plane import Array, cross
from cadlink.synthesis.dyads import Candidate
from cadlink.synthesis.task import Requirements, inside

_GOOD_TRANSMISSION, _NEAR_TOGGLE = 55, 2
"""In degrees. A larger transmission angle than the first earns nothing more."""

_FAIR_RATIO, _FAIR_SPREAD = 2.5, 1.5
_WORST_MERIT = -1000

_UNLIKE = 0.3
"""Two designs differ if some pivot does by this share of their size."""


def merit(transmission: Array, ratio: Array, spread: Array, turns_fully: Array) -> Array:
    """In degrees of transmission angle: less for a near toggle, uneven links and far pivots, more for a crank.

    `ratio` is the longest link over the shortest, and `spread` the furthest pivot's distance over the task's size.
    """
    near_toggle = 100 * (transmission < _NEAR_TOGGLE)
    uneven, sprawling = 12 * np.log(np.maximum(ratio, _FAIR_RATIO)), 12 * np.log(np.maximum(spread, _FAIR_SPREAD))
    return np.asarray(np.minimum(transmission, _GOOD_TRANSMISSION) - near_toggle - uneven - sprawling + 8 * turns_fully)


class FourBarPoses(NamedTuple):
    """A row for each candidate. The pins have a column for each position."""

    o2: Array
    a: Array
    b: Array
    o4: Array

    @property
    def lengths(self) -> Array:
        """The frame, crank, coupler and rocker."""
        o2, a, b, o4 = (each[:, 0] for each in self)
        return np.asarray(np.abs([o4 - o2, a - o2, b - a, b - o4]))

    def passes_frame(self) -> tuple[Array, Array]:
        """Whether the crank can point at the other pivot, and whether away from it."""
        frame, crank, coupler, rocker = self.lengths
        return np.abs(frame - crank) >= np.abs(coupler - rocker), frame + crank <= coupler + rocker

    def has_defect(self) -> Array:
        towards, away = self.passes_frame()
        angles = np.angle((self.a - self.o2) / (self.o4 - self.o2))
        # Cut the circle of crank angles where the crank cannot go.
        angles = np.where((away & ~towards)[:, None], angles % (2 * np.pi), angles)
        in_order = np.zeros(len(angles), bool)
        for way in (1, -1):
            from_first = (way * (angles - angles[:, :1])) % (2 * np.pi)
            ahead = np.where((towards & away)[:, None], from_first, way * angles)
            in_order |= (np.diff(ahead) > 0).all(axis=1)
        # A crank that passes the frame neither way has one range on each side of it.
        one_range = towards | away | (np.ptp(np.sign(angles), axis=1) == 0)
        one_side = np.ptp(np.sign(cross(self.o4 - self.a, self.b - self.a)), axis=1) == 0
        return np.asarray(~(one_side & in_order & one_range))

    def transmission(self, whole_turn: bool) -> Array:
        """The least, by the law of cosines on the diagonal: at the positions, or with the crank along the frame."""
        frame, crank, coupler, rocker = self.lengths
        diagonals = np.array([frame - crank, frame + crank]) if whole_turn else np.abs(self.o4 - self.a).T
        cosines = (coupler**2 + rocker**2 - diagonals**2) / (2 * coupler * rocker)
        return np.asarray(np.degrees(np.arccos(np.minimum(np.abs(cosines).max(axis=0), 1))))


class Screening:
    def __init__(self, candidates: list[Candidate], require: Requirements) -> None:
        pivots = [[place for dyad in each.dyads for place in dyad.pivots] for each in candidates]
        self._pivots = np.array([[np.nan if place is None else place for place in row] for row in pivots], complex)
        """O2, A, O4 and B in the first position. NaN stands for a slider's pivot, at infinity."""
        points = np.array([each.motion.points for each in candidates])
        turns = np.array([each.motion.turns for each in candidates])
        o2, a, o4, b = self._pivots.T[:, :, None]
        bars = FourBarPoses(o2, points + turns * (a - points[:, :1]), points + turns * (b - points[:, :1]), o4)

        shortest, longest = bars.lengths.min(axis=0), bars.lengths.max(axis=0)
        turns_fully, transmission = np.logical_and(*bars.passes_frame()), bars.transmission(require.crank)
        self._defective = bars.has_defect()
        self._unmet: dict[str, Array] = {}
        if require.crank:
            self._unmet["crank"] = ~turns_fully
        if require.transmission:
            self._unmet["transmission"] = transmission < require.transmission
        if require.lengths:
            self._unmet["lengths"] = (shortest < require.lengths[0]) | (longest > require.lengths[1])
        if require.region:
            self._unmet["region"] = ~(inside(require.region, o2[:, 0]) & inside(require.region, o4[:, 0]))

        spread = np.abs(self._pivots - points.mean(axis=1, keepdims=True)).max(axis=1)
        # A task in which the body only turns has no size of its own.
        size = np.abs(points - points[:, :1]).max(axis=1) + spread / 1000
        scores = merit(transmission, longest / shortest, spread / size, turns_fully)
        self._merit = np.nan_to_num(scores, nan=_WORST_MERIT)

    def _is_unlike(self, others: Array, index: int) -> Array:
        """Also with its two dyads exchanged."""
        own = self._pivots[index]
        apart = [np.nanmax(np.abs(self._pivots[others] - order), axis=1) for order in (own, np.roll(own, 2))]
        return np.asarray(np.minimum(*apart) > _UNLIKE * np.nanmax(np.abs(own - np.nanmean(own))))

    def best(self, count: int) -> list[int]:
        """The best that fail least, each unlike those before it. A defect weighs as two requirements."""
        faults = 2 * self._defective + sum(self._unmet.values())
        waiting = np.lexsort((-self._merit, faults))
        waiting = waiting[faults[waiting] == faults.min()]
        chosen: list[int] = []
        while len(waiting) and len(chosen) < count:
            chosen.append(int(waiting[0]))
            waiting = waiting[self._is_unlike(waiting, chosen[-1])]
        return chosen

    def to_relax(self) -> list[str]:
        """The requirements of which any one, if dropped, would let a sound design through."""
        one_short = ~self._defective & (sum(self._unmet.values()) == 1)
        return [name for name, unmet in self._unmet.items() if (unmet & one_short).any()]
