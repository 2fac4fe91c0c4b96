"""Find a faultless copy of an assembly in a drawing.

The search in `finding` forgives errors, and so a symmetric mechanism, or a hinge inside a plate, can lead it to
nearby lines that are not the mechanism's. This search forgives nothing, and so cannot be misled.
"""

from collections.abc import Collection, Iterator

import numpy as np

from cadlink.checking.finding import Match, Places, Side, link_sides
from cadlink.checking.line_index import LineIndex
from cadlink.geometry.regions import pairs
from cadlink.mechanism.model import Link, Linkage
from cadlink.mechanism.outlines import outline

_MOST_PLACEMENTS = 32


def _outline_sides(link: Link) -> list[Side]:
    corners = outline(link)
    sides = list(zip(corners, (*corners[1:], corners[0]), strict=True))
    return [side for side in (sides if len(corners) > 2 else sides[:1]) if link.distance(*side)]


def exact_copies(
    linkage: Linkage, index: LineIndex, assembly: int, pose: Places, needed: Collection[str], tolerance: float
) -> Iterator[Match]:
    """Each has a solid line on every side of every link's outline, and something drawn at each needed point."""
    sides = [side for link in linkage.moving for side in _outline_sides(link)]
    if not sides or not len(index.edges):
        return
    # Take each solid line for the longest side, and keep those for which all the rest is there.
    a, b = max(sides, key=lambda side: abs(pose[side[0]] - pose[side[1]]))
    solid = index.edges[index.is_solid]
    factors = (solid[:, 1] - solid[:, 0]) / (pose[b] - pose[a])
    shifts = solid[:, 0] - factors * pose[a]
    for point in needed:
        misses = index.node_tree.query(pairs(shifts + factors * pose[point]))[0]
        is_there = misses < tolerance * np.abs(factors)
        factors, shifts = factors[is_there], shifts[is_there]

    on_outlines = {point for side in sides for point in side}
    inside = [point for link in linkage.moving for point in link.points if point not in on_outlines]
    for row in np.argsort(np.abs(np.angle(factors)), kind="stable")[:_MOST_PLACEMENTS]:
        factor, within = complex(factors[row]), tolerance * abs(factors[row])
        expected = {point: complex(shifts[row] + factor * pose[point]) for point in needed}
        places = {point: index.nearest_node(place) for point, place in expected.items()}
        found = {(c, d): index.edge_between(places[c], places[d], within) for c, d in link_sides(linkage)}
        edges = {side: edge for side, edge in found.items() if edge is not None and index.is_solid[edge]}
        has_outlines = all(side in edges or side[::-1] in edges for side in sides)
        linked = {point for side in edges for point in side}
        unlinked = np.array([places[point] for point in inside if point not in linked], complex)
        if has_outlines and (index.marker_distances(unlinked) < within).all():
            yield Match(0, assembly, factor, places, edges)
