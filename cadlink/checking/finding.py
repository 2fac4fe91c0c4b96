"""Find a mechanism among a drawing's line work, at any place, turn and scale, and whatever its errors.

Costs and scores are counted in links: a line where a link should be is worth about 1.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from cadlink.checking.line_index import LineIndex
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import pairs
from cadlink.mechanism.model import Linkage

Side: TypeAlias = tuple[str, str]
Places: TypeAlias = Mapping[str, complex]

JOIN = 0.015
"""Ends this near, as a fraction of the mechanism's size, meet at one hinge."""

_STRAY = 0.45
"""How far from its true place a hinge is looked for."""

_MARKED, _LABELLED = 0.1, 0.2
"""What a ring on a hinge is worth, and its name beside it."""

_BASE_LINES, _TESTED_LINES = 3, 7
_FEWEST_KEPT, _BEST_GUESSES, _GUESSES_TRIED = 400, 6, 14
_SAME_GUESS = 0.02
_NEAREST_NODES, _MOST_OPTIONS = 5, 24
_BEAM = 8
_LONGEST_NAME, _MOST_LABELS = 70, 20


@dataclass(frozen=True)
class Match:
    score: float
    assembly: int
    factor: complex
    """Roughly what turns and scales the mechanism on to the drawing."""
    places: Places
    edges: Mapping[Side, int]
    """For each side of a link that was found, the drawing's edge."""


class _Guess(NamedTuple):
    """That a point of this assembly is drawn at shift + factor × its place."""

    cost: float
    assembly: int
    factor: complex
    shift: complex

    def is_like(self, other: "_Guess", size: float) -> bool:
        near = _SAME_GUESS * abs(self.factor)
        same_way = self.assembly == other.assembly and abs(self.factor - other.factor) < near
        return same_way and abs(self.shift - other.shift) < near * size


class _Reading(NamedTuple):
    """Where some of the points are drawn."""

    score: float
    places: dict[str, complex]


def link_sides(linkage: Linkage) -> list[Side]:
    """Each pair of points of a moving link, once."""
    sides: dict[frozenset[str], Side] = {}
    for link in linkage.moving:
        sides |= {frozenset(pair): pair for pair in combinations(link.points, 2) if link.distance(*pair)}
    return list(sides.values())


def _plain(name: str) -> str:
    return re.sub(r"[^\w']|_", "", name).casefold()


class Finder:
    def __init__(self, linkage: Linkage, index: LineIndex, order: list[str]) -> None:
        """`order` lists the points as the construction finds them."""
        self.linkage, self.index, self.order = linkage, index, order
        self.sides = link_sides(linkage)
        self.joined = {point for side in self.sides for point in side}
        work = index.line_work
        texts = np.array([_plain(text) if len(text) < _LONGEST_NAME else "" for text in work.texts], object)
        self._labels = {point: work.text_places[texts == _plain(point)] for point in order}

    def best(self, poses: Mapping[int, Places]) -> Match | None:
        """`poses` has the exact points of each assembly that may be in the drawing."""
        if not len(self.index.lines) or not self.sides:
            return None
        guesses = [guess for number, pose in poses.items() for guess in self._guesses(number, pose)]
        tried: list[_Guess] = []
        for guess in sorted(guesses, key=lambda guess: guess.cost):
            if len(tried) < _GUESSES_TRIED and not any(guess.is_like(each, self.linkage.size) for each in tried):
                tried.append(guess)
        matches = [self._match(guess, poses[guess.assembly]) for guess in tried]
        best = max(matches, key=lambda match: match.score, default=None)
        # Any one line would do for one link.
        return best if best and len(best.edges) >= min(2, len(self.sides)) else None

    def _guesses(self, number: int, pose: Places) -> Iterator[_Guess]:
        """Take each line for one long link, and see whether the others then fall on lines too."""
        index, size = self.index, self.linkage.size
        faint = 0.5 * (1 - index.weights)
        sides = sorted(self.sides, key=lambda side: -abs(pose[side[0]] - pose[side[1]]))
        for a, b in sides[:_BASE_LINES]:
            factors = (index.edges[:, 1] - index.edges[:, 0]) / (pose[b] - pose[a])
            rows = np.flatnonzero(np.abs(factors) > 0)
            factors, costs = factors[rows], faint[rows]
            shifts = index.edges[rows, 0] - factors * pose[a]

            neighbours_first = sorted((side for side in sides if side != (a, b)), key={a, b}.isdisjoint)
            for c, d in neighbours_first[:_TESTED_LINES]:
                misses, found = index.nearest_edges(shifts + factors * pose[c], shifts + factors * pose[d])
                # The root favours a few exact links over many fair ones, as a drawing with one slip has.
                costs = costs + np.minimum(np.sqrt(misses / np.abs(factors) / size / _STRAY) + faint[found], 1)
                keep = np.argsort(costs)[: max(_FEWEST_KEPT, len(costs) // 5)]
                factors, shifts, costs = factors[keep], shifts[keep], costs[keep]

            for point in self.order:
                places, near = shifts + factors * pose[point], 0.1 * size * np.abs(factors)
                costs = costs + _MARKED * np.minimum(index.marker_distances(places) / near, 1)
                if len(labels := self._labels[point][:_MOST_LABELS]):
                    costs = costs + _LABELLED * (np.abs(places[:, None] - labels).min(axis=1) > 2 * near)
            for row in np.argsort(costs)[:_BEST_GUESSES]:
                yield _Guess(float(costs[row]), number, complex(factors[row]), complex(shifts[row]))

    def _options(self, expected: Places, point: str, neighbours: list[str], beam: list[_Reading], size: float) -> Array:
        """Nodes near where a point should be, and the far ends of lines from its neighbours."""
        index, here = self.index, expected[point]
        starts = [reading.places[other] for reading in beam for other in neighbours if other in reading.places]
        # A pivot comes before its links are known, so it is looked for at the ends of lines like them.
        theirs = np.array([expected[other] for other in neighbours], complex)
        starts += index.edges[index.nearest_edges(np.full(len(neighbours), here), theirs)[1], 1].tolist()

        nearest = index.node_tree.query(pairs(np.array([here])), min(_NEAREST_NODES, len(index.nodes)))[1]
        ends = [index.edges[np.abs(index.edges[:, 0] - start) < JOIN * size, 1] for start in dict.fromkeys(starts)]
        options = np.unique(np.concatenate([index.nodes[np.ravel(nearest)], *ends]))
        options = options[np.argsort(np.abs(options - here))[:_MOST_OPTIONS]]
        return np.asarray(options[np.abs(options - here) < _STRAY * size])

    def _extended(self, beam: list[_Reading], expected: Places, point: str, size: float) -> Iterator[_Reading]:
        """The best ways to add a point to each reading. A line counts for much, and being exact for little."""
        neighbours = [other for side in self.sides if point in side for other in side if other != point]
        options = self._options(expected, point, neighbours, beam, size)
        if not len(options):
            return
        own = 0.02 + _MARKED * np.isin(options, self.index.markers) - 0.6 * np.abs(options - expected[point]) / size
        if len(labels := self._labels[point]):
            own += _LABELLED * (np.abs(options[:, None] - labels).min(axis=1) < 0.12 * size)

        for score, places in beam:
            scores = score + own
            for other in filter(places.__contains__, neighbours):
                true = abs(expected[point] - expected[other]) + np.finfo(float).tiny
                stretch = np.abs(np.abs(options - places[other]) / true - 1)
                likeness = np.clip(1 - 2.5 * stretch, 0.05, 1)
                scores += self.index.join_weights(places[other], options, JOIN * size) * likeness
            # Two points that are well apart cannot be one hinge of the drawing.
            taken = [z for other, z in places.items() if abs(expected[other] - expected[point]) > 3 * JOIN * size]
            scores[(np.abs(options[:, None] - np.array(taken)) < JOIN * size).any(axis=1)] = -np.inf
            for best in np.argsort(-scores)[:_BEAM]:
                yield _Reading(float(scores[best]), places | {point: complex(options[best])})

    def _match(self, guess: _Guess, pose: Places) -> Match:
        """A beam search over the points, any of which may be missing."""
        size = self.linkage.size * abs(guess.factor)
        expected = {point: guess.shift + guess.factor * place for point, place in pose.items()}
        beam = [_Reading(0.0, {})]
        for point in self.order:
            # Pivots have no lines yet to tell them by, so more readings are kept.
            width = 3 * _BEAM if self.linkage.ground.holds(point) else _BEAM
            beam = sorted([*beam, *self._extended(beam, expected, point, size)], key=lambda each: -each.score)[:width]
        score, places = beam[0]

        edges = {}
        for a, b in self.sides:
            edge = self.index.edge_between(places[a], places[b], JOIN * size) if a in places and b in places else None
            if edge is not None:
                edges[a, b] = edge
        # A hinge needs a link to it or a mark on it. Any line's end will do only for a point that has no link to show.
        unlinked = self.joined - {point for side in edges for point in side}
        places = {point: z for point, z in places.items() if point not in unlinked or z in self.index.markers}
        # Of two equal readings, the upright one is meant, and the primary assembly.
        score -= 0.01 * abs(np.angle(guess.factor)) + 0.001 * (guess.assembly > 0)
        return Match(score, guess.assembly, guess.factor, places, edges)
