"""Turn an exactly sketched mechanism into one as a user types it: by its lengths, with a rough and partial sketch."""

import cmath
import math
from itertools import combinations

import numpy as np

from tests.support.newton import Newton


def as_typed(document, random, left_out, roughness):
    """Every length and guide is stated, and every input starts where the exact sketch has it."""
    exact, links = Newton(document).sketch, document["links"]
    lengths = {
        f"{a}-{b}": abs(exact[a] - exact[b])
        for name, points in links.items()
        if name != "ground"
        for a, b in combinations(points, 2)
    }
    sliders, keep = {}, set(links["ground"])
    for name, slider in document.get("sliders", {}).items():
        first, *others = links[slider["on"]]
        along = cmath.rect(1, math.radians(slider["angle"]))
        axis = 1 if slider["on"] == "ground" else exact[others[0]] - exact[first]
        sliders[name] = {key: value for key, value in slider.items() if key != "angle"} | {
            "relative_angle": math.degrees(cmath.phase(along / axis)),
            "offset": ((exact[slider["point"]] - exact[first]) / along).imag,
        }
        # Only the sketch says at what angle a link rides on its guide.
        if "link" in slider:
            keep |= {*links[slider["link"]][:2], *links[slider["on"]][:2]}
    keep |= {point for point in exact if not any(point in points for points in links.values())}

    free = [point for point in exact if point not in keep]
    gone = set(random.permutation(free)[:left_out])
    points = {
        point: place if point in keep else place + roughness * complex(*random.uniform(-1, 1, 2))
        for point, place in exact.items()
        if point not in gone
    }
    home = Newton(document).home
    inputs = {name: entry | {"start": home[name]} for name, entry in document["inputs"].items()}
    return {"points": points, "links": links, "lengths": lengths, "sliders": sliders, "inputs": inputs}


def misfit(places, sketch):
    """The root of the sum of the squares of the distances."""
    return float(np.linalg.norm([places[point] - sketch[point] for point in sketch]))
