"""The same mechanisms in pylinkage, the nearest peer."""

import math
import warnings

import numpy as np
import pylinkage as pl
from pylinkage.synthesis import path_generation

_PLACES = ("ground_pivot_a", "crank_pivot_b", "coupler_pivot_c", "ground_pivot_d", "coupler_point")


def four_bar(poses):
    o2, o4 = pl.Ground(0, 0), pl.Ground(100, 0)
    crank = pl.Crank(o2, 40, math.tau / poses)
    b = pl.RRRDyad(crank.output, o4, 110, 70, 125, 65)
    return pl.Linkage([o2, o4, crank, b, pl.FixedDyad(crank.output, b, 66, math.radians(35))])


def jansen(poses):
    hip, shaft = pl.Ground(0, 0), pl.Ground(38, 7.8)
    crank = pl.Crank(shaft, 15, math.tau / poses, math.pi / 2)
    b = pl.RRRDyad(crank.output, hip, 50, 41.5, -9, 41)
    c = pl.RRRDyad(crank.output, hip, 61.9, 39.3, 17, -35)
    d = pl.FixedDyad(hip, b, 40.1, math.acos((41.5**2 + 40.1**2 - 55.8**2) / (2 * 41.5 * 40.1)))
    e = pl.RRRDyad(d, c, 39.4, 36.7, -19, -40)
    foot = pl.FixedDyad(c, e, 49, math.acos((36.7**2 + 49**2 - 65.7**2) / (2 * 36.7 * 49)))
    return pl.Linkage([hip, shaft, crank, b, c, d, e, foot])


def paths_through(points):
    """The coupler curves that it finds. Its cost grows sixfold with each point, so it is given five."""
    five = points[np.linspace(0, len(points) - 1, 5).round().astype(int)]
    curves = []
    with warnings.catch_warnings(action="ignore"):
        solutions = path_generation([(p.real, p.imag) for p in five.tolist()]).raw_solutions
    for each in solutions:
        o2, a, b, o4, p = (complex(*getattr(each, name)) for name in _PLACES)
        pin = o2 + (a - o2) * np.exp(1j * np.linspace(0, math.tau, 3600))
        cosine = (abs(b - a) ** 2 + np.abs(o4 - pin) ** 2 - abs(b - o4) ** 2) / (2 * abs(b - a) * np.abs(o4 - pin))
        for side in (1, -1):
            line = abs(b - a) * np.exp(1j * (np.angle(o4 - pin) + side * np.arccos(np.clip(cosine, -1, 1))))
            curves.append((pin + line * (p - a) / (b - a))[np.abs(cosine) <= 1])
    return curves
