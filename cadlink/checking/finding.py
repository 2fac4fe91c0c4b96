"""Find a mechanism among a drawing's line work, at any place, turn and scale, and whatever its errors."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cadlink.checking.line_index import LineIndex
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import pairs
from cadlink.mechanism.model import Linkage

_JOIN = 0.015
"""Ends this near, as a fraction of the mechanism's size, meet at one hinge."""
_STRAY = 0.45
"""How far from its true place a hinge is looked for."""
_BEAM = 8


@dataclass(frozen=True)
class Match:
    score: float
    assembly: int
    factor: complex
    """Roughly what turns and scales the mechanism on to the drawing."""
    places: Mapping[str, complex]
    edges: Mapping[tuple[str, str], int]
    """For each side of a link that was found, the drawing's edge."""


def link_sides(linkage: Linkage) -> list[tuple[str, str]]:
    sides = (
        pair
        for link in linkage.moving
        for pair in combinations(link.points, 2)
        if link.shape[pair[0]] != link.shape[pair[1]]
    )
    return list({frozenset(pair): pair for pair in sides}.values())


def _plain(name: str) -> str:
    return re.sub(r"[^\w']|_", "", name).casefold()


class Finder:
    def __init__(self, linkage: Linkage, work: LineIndex, order: list[str]) -> None:
        """`order` lists the points as the construction finds them."""
        self.linkage, self.work, self.order = linkage, work, order
        self.sides = link_sides(linkage)
        self.joined = {p for side in self.sides for p in side}
        labels = np.array([_plain(text) if len(text) < 70 else "" for text in work.figure.texts], object)
        self.labels = {point: work.figure.text_places[labels == _plain(point)] for point in order}

    def best(self, poses: Mapping[int, Mapping[str, complex]]) -> Match | None:
        """`poses` has the exact points of each assembly that may be in the drawing."""
        if not len(self.work.lines) or not self.sides:
            return None
        guesses = sorted(
            (guess for number, pose in poses.items() for guess in self._guesses(number, pose)), key=lambda g: g[0]
        )
        tried: list[tuple[int, complex, complex]] = []
        for _, number, factor, shift in guesses:
            near = 0.02 * abs(factor)
            if len(tried) < 14 and not any(
                n == number and abs(f - factor) < near and abs(s - shift) < near * self.linkage.size
                for n, f, s in tried
            ):
                tried.append((number, factor, shift))
        matches = [self._assign(number, poses[number], factor, shift) for number, factor, shift in tried]
        best = max(matches, key=lambda match: match.score, default=None)
        return best if best and len(best.edges) >= min(2, len(self.sides)) else None

    def _guesses(self, number: int, pose: Mapping[str, complex]) -> Iterator[tuple[float, int, complex, complex]]:
        """Take each line for one long link, and see whether the others then fall on lines too."""
        work, size = self.work, self.linkage.size
        sides = sorted(self.sides, key=lambda side: -abs(pose[side[0]] - pose[side[1]]))
        for a, b in sides[:3]:
            factors = (work.edges[:, 1] - work.edges[:, 0]) / (pose[b] - pose[a])
            rows = np.flatnonzero(np.abs(factors) > 0)
            factors, costs = factors[rows], 0.5 * (1 - work.weights[rows])
            shifts = work.edges[rows, 0] - factors * pose[a]
            others = sorted((side for side in sides if side != (a, b)), key=lambda side: {a, b}.isdisjoint(side))
            for c, d in others[:7]:
                misses, found = work.nearest_edges(shifts + factors * pose[c], shifts + factors * pose[d])
                costs = costs + np.minimum(
                    np.sqrt(misses / np.abs(factors) / size / _STRAY) + 0.5 * (1 - work.weights[found]), 1
                )
                keep = np.argsort(costs)[: max(400, len(costs) // 5)]
                factors, shifts, costs = factors[keep], shifts[keep], costs[keep]
            for point in self.order:
                places, near = shifts + factors * pose[point], 0.1 * size * np.abs(factors)
                costs = costs + 0.1 * np.minimum(work.marker_distances(places) / near, 1)
                if len(labels := self.labels[point][:20]):
                    costs = costs + 0.2 * (np.abs(places[:, None] - labels).min(axis=1) > 2 * near)
            for index in np.argsort(costs)[:6]:
                yield float(costs[index]), number, complex(factors[index]), complex(shifts[index])

    def _options(self, point: str, expected: complex, size: float, placed: list[complex]) -> Array:
        """Nodes near where a point should be, and the far ends of lines from its neighbours."""
        work = self.work
        near = work.nodes[np.ravel(work.node_tree.query(pairs(np.array([expected])), min(5, len(work.nodes)))[1])]
        ends = [work.edges[np.abs(work.edges[:, 0] - place) < _JOIN * size, 1] for place in dict.fromkeys(placed)]
        options = np.unique(np.concatenate([near, *ends]))
        options = options[np.argsort(np.abs(options - expected))[:24]]
        return np.asarray(options[np.abs(options - expected) < _STRAY * size])

    def _assign(self, number: int, pose: Mapping[str, complex], factor: complex, shift: complex) -> Match:
        """A beam search, in which a line between two hinges counts for much, and being exact for little."""
        work, size = self.work, self.linkage.size * abs(factor)
        beam: list[tuple[float, dict[str, complex]]] = [(0.0, {})]
        for point in self.order:
            expected = shift + factor * pose[point]
            neighbours = [p for side in self.sides if point in side for p in side if p != point]
            known = [places[p] for _, places in beam for p in neighbours if p in places]
            # A pivot comes before its links are known, so it is looked for at the ends of lines like them.
            like = work.nearest_edges(
                np.full(len(neighbours), expected), np.array([shift + factor * pose[p] for p in neighbours], complex)
            )[1]
            options = self._options(point, expected, size, known + work.edges[like, 1].tolist())
            marked = np.isin(options, work.markers)
            own = 0.02 + 0.1 * marked - 0.6 * np.abs(options - expected) / size
            if len(self.labels[point]):
                own += 0.2 * (np.abs(options[:, None] - self.labels[point]).min(axis=1) < 0.12 * size)
            grown = list(beam)
            for score, places in beam if len(options) else ():
                scores = score + own
                for other in (p for p in neighbours if p in places):
                    stretch = np.abs(
                        np.abs(options - places[other]) / (abs(factor * (pose[point] - pose[other])) + 1e-300) - 1
                    )
                    scores += work.join_weights(places[other], options, _JOIN * size) * np.clip(
                        1 - 2.5 * stretch, 0.05, 1
                    )
                taken = [z for p, z in places.items() if abs(factor * (pose[p] - pose[point])) > 3 * _JOIN * size]
                scores[(np.abs(options[:, None] - np.array(taken)) < _JOIN * size).any(axis=1)] = -np.inf
                grown += [
                    (float(scores[i]), places | {point: complex(options[i])}) for i in np.argsort(-scores)[:_BEAM]
                ]
            beam = sorted(grown, key=lambda each: -each[0])[
                : 3 * _BEAM if point in self.linkage.links["ground"].points else _BEAM
            ]
        score, places = beam[0]
        found_edges = {
            (a, b): edge
            for a, b in self.sides
            if a in places
            and b in places
            and (edge := work.edge_between(places[a], places[b], _JOIN * size)) is not None
        }
        attached = {p for side in found_edges for p in side}
        # A hinge needs a link to it or a mark on it. Any line's end will do only for a point that has no link to show.
        places = {p: z for p, z in places.items() if p in attached or p not in self.joined or z in work.markers}
        # Of two equal readings, the upright one is meant, and the primary assembly.
        return Match(score - 0.01 * abs(np.angle(factor)) - 0.001 * (number > 0), number, factor, places, found_edges)
