"""Find the shape that some loose curves outline, as they come from a drawing."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from cadlink.errors import InputError
from cadlink.geometry.arc_fitting import Circle, distinct_circles, to_pieces
from cadlink.geometry.bounds import Bounds
from cadlink.geometry.outline import Piece, enclosed
from cadlink.geometry.plane import Array
from cadlink.geometry.regions import pairs, polygon, rings
from cadlink.geometry.shapes import Run, Shape, anticlockwise, backwards, traced
from cadlink.words import place_text

_WIDEST_GAP, _MOST_OF_IT, _SAG = 0.05, 0.6, 1e-5
"""In the curves' extent: loose ends that were meant to meet; what an outline must span; how closely arcs are traced."""

_A_LITTLE_WAY = np.array([1e-3])


def _nodes(ends: Array, within: float) -> Array:
    """For each end, the first of those that it meets."""
    places = np.asarray(shapely.points(pairs(ends)))
    mine, theirs = shapely.STRtree(places).query(places, "dwithin", within)
    nodes = np.arange(len(ends))
    np.minimum.at(nodes, mine, theirs)
    while (nodes[nodes] != nodes).any():
        nodes = nodes[nodes]
    return nodes


def _joined(runs: Sequence[Run], within: float) -> list[Run]:
    """With ends that meet made equal, and each curve once."""
    ends = np.array([end for run in runs for end in (run[0].start, run[-1].end)])
    found: dict[tuple[frozenset[complex], complex], Run] = {}
    for run, (start, end) in zip(runs, ends[_nodes(ends, within)].reshape(-1, 2).tolist(), strict=True):
        pieces = [replace(run[0], start=start), *run[1:]]
        pieces[-1] = replace(pieces[-1], end=end)
        if kept := tuple(each for each in pieces if each.start != each.end):
            middle = complex(np.mean([each.at(np.array([0.5]))[0][0] for each in kept]) / within).conjugate()
            found.setdefault((frozenset((start, end)), complex(round(middle.real), round(middle.imag))), kept)
    return list(found.values())


def _leaving(runs: Sequence[Run]) -> dict[complex, list[Run]]:
    leaving = defaultdict(list)
    for run in (*runs, *map(backwards, runs)):
        leaving[run[0].start].append(run)
    return leaving


def _without_loose(runs: list[Run]) -> list[Run]:
    while loose := {node for node, ways in _leaving(runs).items() if len(ways) == 1}:
        runs = [run for run in runs if loose.isdisjoint((run[0].start, run[-1].end))]
    return runs


def _bearing(run: Run) -> float:
    return cmath.phase(run[0].at(_A_LITTLE_WAY)[0][0] - run[0].start)


def _outer_rings(runs: list[Run]) -> list[Run]:
    """Round each connected figure. To keep turning left walks round every face, and the outer one goes clockwise."""
    leaving = {node: sorted(ways, key=_bearing) for node, ways in _leaving(_without_loose(runs)).items()}
    walked, found = set[Run](), []
    for run in (each for ways in leaving.values() for each in ways):
        ring: list[Piece] = []
        while run not in walked:
            walked.add(run)
            ring += run
            ways = leaving[run[-1].end]
            run = ways[ways.index(backwards(run)) - 1]
        if enclosed(ring) < 0:
            found.append(backwards(ring))
    return found


def _bridges(runs: list[Run], widest: float) -> list[Piece]:
    """From each loose end to the nearest other, the shortest first."""
    loose = np.array([node for node, ways in _leaving(runs).items() if len(ways) == 1])
    if len(loose) < 2:
        return []
    places = np.asarray(shapely.points(pairs(loose)))
    mine, theirs = shapely.STRtree(places).query_nearest(places, exclusive=True, all_matches=False)
    found = {tuple(sorted(each)) for each in zip(mine.tolist(), theirs.tolist(), strict=True)}
    bridges = (Piece(complex(loose[first]), complex(loose[second]), 0) for first, second in sorted(found))
    return sorted((each for each in bridges if each.length < widest), key=lambda each: each.length)


def _gap(bridge: Piece) -> InputError:
    return InputError(
        f"has a gap of {bridge.length:.3g} in its outline, from {place_text(bridge.start)} to "
        f'{place_text(bridge.end)}. Close it, or give a larger "tolerance".'
    )


def _extent(runs: Sequence[Run]) -> float:
    return abs(Bounds.around([point for run in runs for piece in run for point in piece.trace(0.5).tolist()]).size)


def merged(found: Sequence[Run], sag: float) -> tuple[list[Run], list[Run]]:
    """The outlines and the holes of some anticlockwise rings together."""
    areas = [polygon(traced(ring, sag)).buffer(0) for ring in found]
    whole = shapely.orient_polygons(shapely.union_all(areas))
    if len(rings(whole)) == len(shapely.get_parts(whole)) == len(found):
        return list(found), []
    arcs = (Circle(piece.centre, piece.radius) for ring in found for piece in ring if piece.sweep)
    circles = distinct_circles(arcs, sag / _SAG)
    fitted = [to_pieces(line, circles, 2 * sag, closed=True) for line in rings(whole)]
    return [each for each in fitted if enclosed(each) > 0], [backwards(each) for each in fitted if enclosed(each) < 0]


def outlined(curves: Sequence[Run], share: float, within: float | None = None) -> Shape:
    """Ends meet `within` a distance, or else a `share` of the extent. The innermost rings inside others are holes."""
    extent = _extent(curves)
    if not extent:
        raise InputError("has no outline. Draw one of solid lines, arcs or splines.")
    runs = _joined(curves, within or share * extent)
    bridges = _bridges(runs, _WIDEST_GAP * extent)
    closed = _outer_rings([*runs, *((each,) for each in bridges)])
    used = {piece for ring in closed for piece in (*ring, *backwards(ring))}
    if bridge := next((each for each in bridges if each in used), None):
        raise _gap(bridge)
    if _extent(closed) < _MOST_OF_IT * extent:
        wide = _bridges(runs, math.inf)
        raise _gap(wide[0]) if wide else InputError("has no closed outline round all that it draws.")

    areas = np.array([polygon(traced(ring, _SAG * extent)).buffer(0) for ring in closed])
    outer, inner = shapely.STRtree(areas).query(areas, "contains_properly")
    outlines, gaps = merged([ring for n, ring in enumerate(closed) if n not in inner], _SAG * extent)
    innermost = [anticlockwise(ring) for n, ring in enumerate(closed) if n in inner and n not in outer]
    return Shape(tuple(outlines), (*gaps, *merged(innermost, _SAG * extent)[0]))
