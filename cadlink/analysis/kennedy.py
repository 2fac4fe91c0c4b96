"""The order in which Kennedy's theorem finds the instant centres of one pose, and the two lines for each."""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.analysis.centres import Centre
from cadlink.geometry.plane import Array
from cadlink.mechanism.joints.joint import HigherPair
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose

_FLATTEST = 1e-4
"""Two lines, or two centres, that are nearer to being one fix nothing."""


class KennedyLine(NamedTuple):
    """Through two centres; or else the common normal of a cam, through its point of contact."""

    centres: tuple[Centre, ...]
    contact: tuple[complex, complex] | None = None
    """That point, and the normal's direction."""


class Located(NamedTuple):
    centre: Centre
    lines: tuple[KennedyLine, ...] = ()
    """None if it is known at sight, or if the theorem does not reach it."""
    pair: HigherPair | None = None
    """If its bodies touch."""


@dataclass
class Kennedy:
    """Points and lines are unit vectors of three numbers, so that those at infinity need no case of their own."""

    linkage: Linkage
    pose: Pose
    centres: Sequence[Centre]

    def __post_init__(self) -> None:
        self._by_bodies = {frozenset(each.bodies): each for each in self.centres}
        self._bodies = list(dict.fromkeys(body for each in self.centres for body in each.bodies))
        pairs = (joint for joint in self.linkage.declared_joints if isinstance(joint, HigherPair))
        self._touching = {frozenset(pair.bodies(self.linkage.carriers)): pair for pair in pairs}
        self._vectors = {key: self._vector(each.place[0], each.direction[0]) for key, each in self._by_bodies.items()}

    def _vector(self, place: complex, direction: complex) -> Array:
        size = self.linkage.size
        vector = np.array(
            [place.real, place.imag, size] if cmath.isfinite(place) else [direction.real, direction.imag, 0]
        )
        return np.asarray(vector / np.linalg.norm(vector))

    def _lines(self, bodies: frozenset[str], known: set[frozenset[str]]) -> Iterator[tuple[KennedyLine, Array]]:
        if pair := self._touching.get(bodies):
            place, normal = (complex(each[0]) for each in pair.touch(self.pose))
            yield KennedyLine((), (place, normal)), np.cross(self._vector(place, 0), self._vector(np.nan, normal))
        for third in (body for body in self._bodies if body not in bodies):
            both = [frozenset((body, third)) for body in self._by_bodies[bodies].bodies]
            if known.issuperset(both):
                first, second = (self._vectors[each] for each in both)
                yield KennedyLine(tuple(self._by_bodies[each] for each in both)), np.cross(first, second)

    def _best_lines(self, bodies: frozenset[str], known: set[frozenset[str]]) -> tuple[KennedyLine, ...]:
        """The two that cross most squarely. Three links in a rigid triangle give a line that misses."""
        lines = [
            (line, each / length)
            for line, each in self._lines(bodies, known)
            if (length := np.linalg.norm(each)) > _FLATTEST
        ]
        lines = [(line, each) for line, each in lines if abs(each @ self._vectors[bodies]) < tolerances.COINCIDENT]
        crossings = {
            (a, b): float(np.linalg.norm(np.cross(lines[a][1], lines[b][1])))
            for a, b in combinations(range(len(lines)), 2)
        }
        best = max(crossings, key=crossings.__getitem__, default=None)
        return tuple(lines[index][0] for index in best) if best and crossings[best] > _FLATTEST else ()

    def in_order(self) -> Iterator[Located]:
        """Each centre that there is, after those that it needs."""
        waiting = [key for key, vector in self._vectors.items() if np.isfinite(vector).all()]
        known: set[frozenset[str]] = set()
        found = [
            Located(self._by_bodies[key], (), pair)
            for key in waiting
            if ((pair := self._touching.get(key)) and pair.rolls) or self._by_bodies[key].joint
        ]
        while waiting:
            if not found:
                located = (
                    Located(self._by_bodies[key], self._best_lines(key, known), self._touching.get(key))
                    for key in waiting
                )
                found = [each for each in located if each.lines] or [Located(self._by_bodies[waiting[0]])]
            yield from found
            known |= {frozenset(each.centre.bodies) for each in found}
            waiting, found = [key for key in waiting if key not in known], []
