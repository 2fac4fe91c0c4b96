"""The outline of a link."""

import numpy as np
import shapely

from cadlink.geometry.regions import pairs, vertices
from cadlink.mechanism.model import Link


def outline(link: Link) -> tuple[str, ...]:
    """The points round a plate's edge, or the two ends of a straight bar."""
    places = {link.shape[name]: name for name in link.points}
    hull = shapely.MultiPoint(pairs(np.array(list(places)))).convex_hull
    if hull.area > 1e-7 * hull.length**2:
        return tuple(places[corner] for corner in vertices(hull)[:-1].tolist())
    return tuple(dict.fromkeys(places[end(places, key=lambda z: z.real)] for end in (min, max)))
