"""The outline of a link."""

import numpy as np
import shapely

from cadlink import tolerances
from cadlink.geometry.regions import pairs, vertices
from cadlink.mechanism.model import Link


def outline(link: Link) -> tuple[str, ...]:
    """The points round a plate's edge, or the two ends of a straight bar."""
    names = {link.shape[name]: name for name in link.points}
    hull = shapely.MultiPoint(pairs(np.array(list(names)))).convex_hull
    if hull.area > tolerances.CONSISTENT * hull.length**2:
        return tuple(names[corner] for corner in vertices(hull)[:-1].tolist())
    # A link's own x axis runs along the bar.
    first, last = min(names, key=lambda place: place.real), max(names, key=lambda place: place.real)
    return tuple(dict.fromkeys((names[first], names[last])))
