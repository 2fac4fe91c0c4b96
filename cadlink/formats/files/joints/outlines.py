"""The corners of a cam's profile or of a slot, as the file lists them."""

import math
from collections.abc import Sequence

import numpy as np

from cadlink.formats.files.entries import Entry
from cadlink.formats.files.links import LinkTable
from cadlink.geometry.outline import Piece
from cadlink.mechanism.model import Link

MOST_CORNERS = 200


def in_link(place: complex, on: Link, table: LinkTable, entry: Entry) -> complex:
    """From the sketch's coordinates to the link's own axes, measured from its first point."""
    return table.local(on, place - table.origin, entry) - on.shape[on.points[0]]


def read_corners(entry: Entry, on: Link, table: LinkTable, most: int) -> list[tuple[complex, float]]:
    """Each with the radians of the arc that leaves it."""
    corners = []
    for corner in entry.items(f"[[x, y, sweep], [x, y], ...], of 2 to {most:,} corners", 2, most):
        x, y, *sweep = corner.items("[x, y] for a line to the next corner, or [x, y, sweep] for an arc", 2, 3)
        degrees = sweep[0].angle() if sweep else 0.0
        if abs(degrees) >= 360:
            entry.fail(f"has an arc of {degrees:g}°. Split it into arcs of less than 360°.")
        corners.append((in_link(complex(x.length(), y.length()), on, table, entry), math.radians(degrees)))
    return corners


def crosses_itself(pieces: Sequence[Piece], closed: bool) -> bool:
    from cadlink.geometry.regions import curve

    points = np.concatenate(
        [*(piece.trace()[:-1] for piece in pieces), [pieces[0].start if closed else pieces[-1].end]]
    )
    return not curve(points).is_simple or (not closed and points[0] == points[-1])
