"""A drawing's lines and the places where they could be hinged, indexed for searching."""

import re
from itertools import combinations

import numpy as np
import shapely
from scipy.spatial import KDTree

from cadlink.geometry.crossings import cross_lines
from cadlink.geometry.linework import LineWork
from cadlink.geometry.plane import Array, unit
from cadlink.geometry.regions import pairs

_DASHED, _PART = 0.55, 0.75
"""How much less a dashed line, or part of a longer line, looks like a link of the answer."""
_OTHER_LAYERS = re.compile("dim|sheet|title|border|hatch|constr|cent|light|path|check-|^parts$", re.IGNORECASE)
"""Lines on such layers count as dashed ones do."""


_IN_LINE = 0.03
"""In radians: how far a piece may turn from the run that it carries on."""

_MEETS, _LIES_ON = 0.005, 0.003
"""As shares of a line's length: how near another's end must be to its end, and a node to its length."""

_OVERSHOOT, _CLEARLY_CROSSING = 0.15, 0.1
"""How far past a crossing a line may be drawn, as a share of its length; and the sine of their angle."""

_ROUGH_SEARCH = 2
"""A rough search finds an edge at most this much further off than the nearest: three times as far."""

_BUSY, _HATCH_LINES, _BESIDE = 5000, 12, 0.02
"""Among more lines than the first, one with so many others within this share of its length is no link."""

_NEIGHBOURING_ENDS = 16
_CELLS, _MOST_TESTS = 256, 300_000
_MOST_PIECES_OF_A_BAR, _MOST_RUNS = 4, 4000
_MOST_NODES_ON_A_LINE = 30
_MOST_EDGES, _FEWEST_PARTS = 20_000, 3000


def to_centres(line_work: LineWork) -> Array:
    """The segments, with each end that stops at a hinge's ring carried on to its centre."""
    ends = line_work.segments.copy()
    if not len(line_work.centres) or not len(ends):
        return ends
    tree = KDTree(pairs(line_work.centres))
    for end in (0, 1):
        here, there = line_work.segments[:, end], line_work.segments[:, 1 - end]
        nearest = tree.query(pairs(here))[1]
        centre, radius = line_work.centres[nearest], line_work.radii[nearest]
        # The centre, as seen along the line: a radius straight ahead, if the line stops at a ring much smaller than it.
        onward = (centre - here) * np.exp(-1j * np.angle(here - there))
        stops = (np.abs(onward - radius) < 0.3 * radius) & (radius < 0.3 * np.abs(here - there))
        ends[stops, end] = centre[stops]
    return ends


def _is_hatching(lines: Array) -> Array:
    """In a very busy drawing: the lines that have several others right beside them, from end to end."""
    if len(lines) <= _BUSY:
        return np.zeros(len(lines), bool)
    distinct, numbers = np.unique(np.sort(lines, axis=1).view(float), axis=0, return_inverse=True)
    beside = np.asarray(KDTree(distinct).query(distinct, [_HATCH_LINES])[0])[numbers.ravel(), 0]
    return np.asarray(beside < _BESIDE * np.abs(lines[:, 1] - lines[:, 0]))


def _with_chains(lines: Array, weights: Array) -> tuple[Array, Array]:
    """A bar may be drawn in pieces, from one point on it to the next. Add each straight run of them as one line."""
    if not len(lines):
        return lines, weights
    pieces, each = np.concatenate([lines, lines[:, ::-1]]), np.tile(weights, 2)
    tree, runs, worth = KDTree(pairs(pieces[:, 0])), pieces, each
    for _ in range(_MOST_PIECES_OF_A_BAR - 1):
        gaps, nexts = tree.query(pairs(runs[:, 1]), 6)
        nexts, way = np.minimum(nexts, len(pieces) - 1), (runs[:, 1] - runs[:, 0])[:, None]
        onward = (pieces[nexts, 1] - pieces[nexts, 0]) / way
        rows, columns = np.nonzero((gaps < _MEETS * np.abs(way)) & (np.abs(np.angle(onward)) < _IN_LINE))
        rows, nexts = rows[:_MOST_RUNS], nexts[rows, columns][:_MOST_RUNS]
        runs, worth = np.column_stack([runs[rows, 0], pieces[nexts, 1]]), np.minimum(worth[rows], each[nexts])
        # Each run was found from both its ends.
        once = runs[:, 0] < runs[:, 1]
        lines, weights = np.concatenate([lines, runs[once]]), np.concatenate([weights, 0.9 * worth[once]])
    return lines, weights


def _crossed_ends(lines: Array) -> Array:
    """Where two lines cross just short of their ends: a hinge that both were drawn a little past."""
    if len(lines) < 2:
        return np.zeros(0, complex)
    ends = pairs(lines.ravel())
    neighbours = KDTree(ends).query(ends, min(_NEIGHBOURING_ENDS, len(ends)))[1] // 2
    first, second = np.repeat(np.arange(len(ends)) // 2, neighbours.shape[1]), neighbours.ravel()
    numbers = np.unique(np.minimum(first, second) * len(lines) + np.maximum(first, second))
    a, b = (lines[rows] for rows in np.divmod(numbers, len(lines)))
    crossing = cross_lines(a[:, 0], unit(a[:, 1] - a[:, 0]), b[:, 0], unit(b[:, 1] - b[:, 0]))
    shares = np.array([((crossing.found - each[:, 0]) / (each[:, 1] - each[:, 0])).real for each in (a, b)])
    from_an_end = np.minimum(shares, 1 - shares)
    is_overshot = ((from_an_end > _MEETS) & (from_an_end < _OVERSHOOT)).all(axis=0)
    return np.asarray(crossing.found[is_overshot & (crossing.gap > _CLEARLY_CROSSING)][:_MOST_EDGES])


def _affordable(lines: Array, nodes: Array) -> Array:
    """The lines to search for nodes on them. Each costs a test for every node in its box, so crowded ones go last."""
    columns, rows = np.sort(nodes.real), np.sort(nodes.imag)

    def cells(values: Array, ordered: Array) -> Array:
        return np.asarray(np.searchsorted(ordered, values) * _CELLS // (len(ordered) + 1))

    counts = np.zeros((_CELLS + 1, _CELLS + 1))
    np.add.at(counts, (cells(nodes.real, columns) + 1, cells(nodes.imag, rows) + 1), 1)
    below = counts.cumsum(axis=0).cumsum(axis=1)
    left, right = (cells(np.sort(lines.real), columns) + np.array([0, 1])).T
    low, high = (cells(np.sort(lines.imag), rows) + np.array([0, 1])).T
    costs = below[right, high] - below[left, high] - below[right, low] + below[left, low]
    cheapest = np.argsort(costs, kind="stable")
    return np.sort(cheapest[np.cumsum(costs[cheapest]) <= _MOST_TESTS])


class LineIndex:
    def __init__(self, line_work: LineWork) -> None:
        self.line_work = line_work
        ends = to_centres(line_work)
        keep = (ends[:, 0] != ends[:, 1]) & ~_is_hatching(ends)
        aside = np.array([bool(_OTHER_LAYERS.search(layer)) for layer in line_work.layers[keep]], bool)
        self.lines, weights = ends[keep], np.where(line_work.dashed[keep] | aside, _DASHED, 1.0)
        self.lines, weights = _with_chains(self.lines, weights)
        self.markers = np.unique(np.concatenate([line_work.centres, line_work.marks]))
        self.nodes = np.unique(np.concatenate([self.lines.ravel(), self.markers, _crossed_ends(self.lines)]))
        self.node_tree = KDTree(pairs(self.nodes))
        self._marker_tree = KDTree(pairs(self.markers))
        parts, parents = self._parts()
        once = np.concatenate([self.lines, parts])
        self.edges = np.concatenate([once, once[:, ::-1]])
        """Each line, and each stretch of one between places on it, in both directions."""
        self.weights = np.tile(np.concatenate([weights, weights[parents] * _PART]), 2)
        self.is_solid = self.weights > _DASHED
        self.edge_tree = KDTree(self._keys(self.edges[:, 0], self.edges[:, 1]))

    @staticmethod
    def _keys(starts: Array, ends: Array) -> Array:
        return np.column_stack([starts.real, starts.imag, ends.real, ends.imag])

    def _parts(self) -> tuple[Array, Array]:
        """A link may be part of a longer line: a crank laid off along a ray, or a bar with a point in its middle."""
        lengths = np.abs(self.lines[:, 1] - self.lines[:, 0])
        tree = shapely.STRtree(np.asarray(shapely.points(pairs(self.nodes))))
        searched = _affordable(self.lines, self.nodes)
        strokes = np.asarray(shapely.linestrings(pairs(self.lines[searched])))
        found_on, nodes = tree.query(strokes, "dwithin", _LIES_ON * lengths[searched])
        lines = searched[found_on]
        along = ((self.nodes[nodes] - self.lines[lines, 0]) / (self.lines[lines, 1] - self.lines[lines, 0])).real
        inner = (along > 0.008) & (along < 0.992)
        lines, nodes = lines[inner], nodes[inner]
        parts: list[tuple[complex, complex]] = []
        parents: list[int] = []
        numbers, starts, counts = np.unique(lines, return_index=True, return_counts=True)
        budget = max(_MOST_EDGES - 2 * len(self.lines), _FEWEST_PARTS)
        for index in np.argsort(counts, kind="stable"):
            line, on = numbers[index], self.nodes[nodes[starts[index] : starts[index] + counts[index]]].tolist()
            if len(parts) > budget or len(on) > _MOST_NODES_ON_A_LINE:
                break
            found = [*combinations(on, 2), *((end, node) for end in self.lines[line].tolist() for node in on)]
            parts += found
            parents += [line] * len(found)
        return np.array(parts, complex).reshape(-1, 2), np.array(parents, int)

    def nearest_node(self, place: complex) -> complex:
        return complex(self.nodes[self.node_tree.query([place.real, place.imag])[1]])

    def marker_distances(self, places: Array) -> Array:
        return np.asarray(self._marker_tree.query(pairs(places))[0])

    def nearest_edges(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """For each pair of places, the edge whose ends are nearest them: how far off it is, and its number."""
        # Far from all of many like lines, they are all about as near, and an exact search would visit every one.
        roughness = _ROUGH_SEARCH if len(self.edges) > _MOST_EDGES and len(starts) > _MOST_RUNS else 0
        distances, numbers = self.edge_tree.query(self._keys(starts, ends), eps=roughness)
        return np.asarray(distances), np.asarray(numbers)

    def join_weights(self, start: complex, ends: Array, within: float) -> Array:
        """How much the best edge from one place to each of many looks like a link; zero if there is none."""
        distances, numbers = self.edge_tree.query(
            self._keys(np.full(len(ends), start), ends), 6, distance_upper_bound=within
        )
        weights = np.append(self.weights, 0)[numbers] - 0.03 * np.minimum(distances, within) / within
        return np.asarray(np.maximum(weights.max(axis=1), 0))

    def edge_between(self, start: complex, end: complex, within: float) -> int | None:
        """The edge that looks most like a link between two places."""
        near = self.edge_tree.query_ball_point([start.real, start.imag, end.real, end.imag], within)
        return max(
            near,
            key=lambda i: self.weights[i] - 0.1 * np.abs(self.edges[i] - (start, end)).sum() / within,
            default=None,
        )
