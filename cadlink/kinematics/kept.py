"""The poses of a solution, as they are kept: with nothing that follows at once from the rest."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink.geometry.plane import Array, one, unit
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.quantities import Quantity

BATCH = 16384
"""Poses are worked on this many at a time, so that the arrays stay in the processor's cache."""


def batches(count: int, size: int) -> Iterator[slice]:
    if count > BATCH:
        # Until glibc has seen a large array freed, it hands each batch's memory back to the system and
        # fetches it anew for the next, which takes longer than the arithmetic.
        np.empty(24_000_000, np.uint8)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


@dataclass(frozen=True)
class Keeping:
    """What is kept of a mechanism's poses."""

    like: Pose
    """Any pose of it, for the names."""
    fixed: Mapping[str, Array]
    lines: Mapping[str, tuple[str, str, float | None]]
    """Each link that points along its first two points, with their distance if that is the same in every row."""

    @classmethod
    def of(cls, linkage: Linkage, like: Pose) -> "Keeping":
        lines = {}
        for link in (each for each in linkage.moving if len(each.points) > 1):
            first, second = link.points[:2]
            if (line := link.shape[second] - link.shape[first]).real > 0 and not line.imag:
                lines[link.name] = first, second, line.real
        return cls(like, {name: one(place) for name, place in linkage.ground.shape.items()}, lines)

    @cached_property
    def names(self) -> list[tuple[int, str]]:
        """Each with the number of its part of a pose."""
        left_out = (self.fixed, {*self.lines, GROUND}, ())
        return [(n, name) for n, part in enumerate(self.like.parts()) for name in part if name not in left_out[n]]


class _Turns(dict[str, Array]):
    """Each is worked out from its link's points when it is first wanted."""

    def __init__(self, keeping: Keeping, points: Mapping[str, Array]) -> None:
        super().__init__({GROUND: one(1 + 0j)})
        self._lines, self._points = keeping.lines, points

    def __missing__(self, link: str) -> Array:
        first, second, length = self._lines[link]
        line = self._points[second] - self._points[first]
        self[link] = unit(line) if length is None else line * (1 / length)
        return self[link]


class KeptPoses:
    """Writing a long list to memory takes longer than solving it, so only the moving points are written."""

    def __init__(self, keeping: Keeping, count: int, found: Iterable[tuple[slice, Pose]]) -> None:
        self._keeping, self._count = keeping, count
        self._parts: tuple[dict[str, Array], ...] = ({}, {}, {})
        for rows, pose in found:
            new = pose.parts()
            for number, name in keeping.names:
                own, array = self._parts[number], new[number][name]
                if len(array) == count:
                    own[name] = array
                    continue
                if name not in own:
                    own[name] = np.empty(count, keeping.like.parts()[number][name].dtype)
                own[name][rows] = array

    @cached_property
    def assembled(self) -> Array:
        """A pose that fails is NaN throughout."""
        number, name = self._keeping.names[0]
        return np.asarray(~np.isnan(self._parts[number][name].real))

    def point(self, name: str) -> Array:
        if name in self._parts[0]:
            return self._parts[0][name]
        return np.where(self.assembled, self._keeping.fixed[name], complex(np.nan, np.nan))

    def _lazily(self, rows: Array | slice) -> Pose:
        points, turns, spins = ({name: array[rows] for name, array in part.items()} for part in self._parts)
        points |= self._keeping.fixed
        all_turns = _Turns(self._keeping, points)
        all_turns.update(turns)
        return Pose(points, all_turns, spins)

    def take(self, rows: Array | slice) -> Pose:
        """What is fixed stays a constant."""
        pose, like = self._lazily(rows), self._keeping.like
        points, turns = {name: pose.points[name] for name in like.points}, {n: pose.turns[n] for n in like.turns}
        return Pose(points, turns, pose.spins)

    def whole(self) -> Pose:
        pose = self.take(slice(None))
        pose.points |= {name: self.point(name) for name in self._keeping.fixed}
        pose.turns[GROUND] = np.where(self.assembled, 1 + 0j, complex(np.nan, np.nan))
        return pose

    def measure(self, quantity: Quantity) -> Array:
        result = np.empty(self._count)
        for rows in batches(self._count, BATCH):
            result[rows] = quantity.measure(self._lazily(rows))
        return result
