"""The same mechanisms in pylinkage, the nearest peer."""

import math

import pylinkage as pl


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
