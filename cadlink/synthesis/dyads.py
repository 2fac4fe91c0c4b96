"""Dyads that carry a body through its poses: W (e^iβ - 1) + Z (e^iγ - 1) = δ.

Places are those of the first pose. Arrays of dyads are pairs (ground pivots, moving pivots), NaN where singular.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cadlink.geometry.crossings import Slack, cross_circles
from cadlink.geometry.plane import Array, cross, dot, one

INFINITY = 1e7
"""A pivot this many times the task's size away is at infinity."""
SINGULAR = 1e-9


class Dyad(NamedTuple):
    """A link between two pivots. If one is at infinity it is None, and the other slides along `guide`."""

    ground: complex | None
    moving: complex | None
    guide: complex = 0


@dataclass(frozen=True)
class Motion:
    points: Array
    turns: Array
    """e^iγ: the body's turn from its first pose."""

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def size(self) -> float:
        return float(np.abs(self.points - self.points[:, None]).max()) or 1.0

    @property
    def shifts(self) -> Array:
        """δ, for the second pose onwards."""
        return np.asarray(self.points[1:] - self.points[0])

    def carry(self, places: Array) -> Array:
        """Where places of the body go: one column for each pose."""
        return np.asarray(self.points + self.turns * (places[..., None] - self.points[0]))

    def inverse(self) -> "Motion":
        """The ground's motion, as the body sees it."""
        return Motion(self.points[0] + (self.points[0] - self.points) / self.turns, 1 / self.turns)

    def poles(self) -> dict[tuple[int, int], complex]:
        """The point about which the body turns from one pose to another, unless it only shifts."""
        found = {}
        for i, j in combinations(range(len(self)), 2):
            if abs((turn := self.turns[j] / self.turns[i]) - 1) > SINGULAR:
                found[i, j] = complex((self.points[j] - turn * self.points[i]) / (1 - turn))
        return found


def from_turns(motion: Motion, second: Array, third: Array) -> tuple[Array, Array]:
    """Three poses, with e^iβ chosen: the standard form is then linear in W and Z."""
    (a, b), (c, d) = motion.turns[1:3] - 1, motion.shifts[:2]
    determinant = (second - 1) * b - (third - 1) * a
    determinant = np.where(np.abs(determinant) < SINGULAR, np.nan, determinant)
    w, z = (c * b - d * a) / determinant, ((second - 1) * d - (third - 1) * c) / determinant
    return motion.points[0] - z - w, motion.points[0] - z


def centre_of(motion: Motion, moving: Array, along: Array) -> Array:
    """The ground pivot for a moving one: on its perpendicular bisector, `along` it or where a second one crosses."""
    places = motion.carry(moving)
    a = places[:, 1] - places[:, 0]
    if len(motion) == 2:
        return np.where(np.abs(a) > SINGULAR * motion.size, moving + a / 2 + 1j * a / np.abs(a) * along, np.nan)
    b = places[:, 2] - places[:, 0]
    area = cross(a, b)
    area = np.where(
        np.abs(area) > np.abs(a * b * (a - b)) / (INFINITY * motion.size) + 1e-18 * motion.size**2, area, np.nan
    )
    return np.asarray(moving + 0.5j * (a * np.abs(b) ** 2 - b * np.abs(a) ** 2) / area)


def guide_for(motion: Motion, moving: complex) -> complex | None:
    """The direction of the line that a place of the body keeps to, if it keeps to one."""
    places = motion.carry(one(moving))[0] - moving
    way = places[np.argmax(np.abs(places))]
    distinct = np.abs(places - places[:, None])[np.triu_indices(len(places), 1)].min() > SINGULAR * motion.size
    return (
        complex(way / abs(way))
        if distinct and np.abs(cross(one(way / abs(way)), places)).max() < 1e-6 * motion.size
        else None
    )


def burmester(motion: Motion, second: Array, side: Array) -> tuple[Array, Array]:
    """Four poses. For each e^iβ₂, the three equations agree for two values of β₃: a four-bar's loop closes."""
    a, d = motion.turns[1:4] - 1, motion.shifts[:3]
    minors = np.array([a[1] * d[2] - a[2] * d[1], a[2] * d[0] - a[0] * d[2], a[0] * d[1] - a[1] * d[0]]) / motion.size
    start, end = minors[0] * second, one(minors.sum())
    corner = cross_circles(start, one(abs(minors[1])), end, one(abs(minors[2])), side, Slack(1e-15, 1e-13)).found
    return from_turns(motion, second, (corner - start) / minors[1])


def _rows(motion: Motion) -> Array:
    """The equations that each pose puts on (w, wk, wm, wk·conj(m), c), for a moving pivot k and a ground pivot m.

    With w = 0 a pivot is at infinity, so sliders need no case of their own.
    """
    p, r = (motion.points - motion.points[0]) / motion.size, motion.turns
    seen = p.conj() * r
    return np.column_stack(
        [np.abs(p) ** 2 / 2, seen.real, -seen.imag, -p.real, -p.imag, -r.real, r.imag, np.ones(len(p))]
    )


def _dyad(motion: Motion, vector: Array) -> Dyad | None:
    vector = vector / np.linalg.norm(vector)
    w, (k, m, both) = vector[0], (complex(*vector[i : i + 2]) for i in (1, 3, 5))

    def place(z: complex) -> complex:
        return complex(motion.points[0] + motion.size * z)

    if abs(w) * INFINITY > max(abs(k), abs(m), abs(both) ** 0.5 * 1e-3):
        return Dyad(place(m / w), place(k / w))
    if abs(m) > 1e4 * abs(k) and abs(m) * INFINITY > abs(both):
        return Dyad(None, place(both / m.conjugate()), 1j * m / abs(m))
    if abs(k) > 1e4 * abs(m) and abs(k) * INFINITY > abs(both):
        return Dyad(place((both / k).conjugate()), None, 1j * k / abs(k))
    return None


def ball_point(motion: Motion) -> Dyad | None:
    """Four poses: the one place of the body that keeps to a straight line."""
    vector = np.zeros(8)
    vector[3:] = np.linalg.svd(_rows(motion)[:, 3:])[2][-1]
    return _dyad(motion, vector)


def five_poses(motion: Motion) -> list[Dyad] | None:
    """Every real dyad: where two conics cross. None if the poses leave a whole family."""
    _, singular, basis = np.linalg.svd(_rows(motion))
    if singular[-1] < 1e-11:
        return None
    # A fixed random mixture of the null space puts no solution at the chart's infinity.
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0] @ basis[5:]
    w, k, m, both = basis[:, 0], *(basis[:, i] + 1j * basis[:, i + 1] for i in (1, 3, 5))
    form = np.outer(w, both) - np.outer(k, m.conj())
    conics = [(part + part.T) / 2 for part in (form.real, form.imag)]
    # Each is a y² + b(x) y + c(x) at (x, y, 1). They share a root where their resultant, a quartic, is zero.
    (a1, b1, c1), (a2, b2, c2) = (
        (
            q[1, 1],
            np.polynomial.Polynomial([2 * q[1, 2], 2 * q[0, 1]]),
            np.polynomial.Polynomial([q[2, 2], 2 * q[0, 2], q[0, 0]]),
        )
        for q in conics
    )
    linear, constant = a1 * b2 - a2 * b1, a1 * c2 - a2 * c1
    quartic = constant**2 - linear * (b1 * c2 - b2 * c1)
    if np.abs(quartic.coef).max() < 1e-22:
        return None
    found: list[Array] = []
    for x in quartic.roots():
        if abs(x.imag) > 1e-3 * (1 + abs(x)):
            continue
        point = np.array([x.real + x.imag, -constant(x.real) / linear(x.real), 1])
        for _ in range(40):
            point /= np.linalg.norm(point)
            errors = np.array([point @ q @ point for q in conics])
            if not np.abs(errors).max() > 1e-16:
                break
            point -= np.linalg.lstsq(np.array([2 * q @ point for q in conics]), errors, rcond=None)[0]
        if np.abs(errors).max() < 1e-13 and all(np.linalg.norm(np.cross(point, other)) > 1e-7 for other in found):
            found.append(point)
    return [_polished(motion, dyad) for point in found if (dyad := _dyad(motion, point @ basis))]


def _polished(motion: Motion, dyad: Dyad) -> Dyad:
    """Newton's method on the link's length, in plain coordinates."""
    if dyad.ground is None or dyad.moving is None:
        return dyad
    ground, moving = dyad.ground, dyad.moving
    for _ in range(2):
        arms = motion.carry(one(moving))[0] - ground
        ways = arms / np.abs(arms)
        slopes = np.column_stack(
            [dot(ways, one(z)) * sign for z, sign in ((1, -1), (1j, -1))]
            + [dot(ways, motion.turns * z) for z in (1, 1j)]
        )
        if not np.isfinite(slopes).all():
            return dyad
        move = np.linalg.lstsq(slopes[1:] - slopes[0], np.abs(arms[0]) - np.abs(arms[1:]), rcond=1e-10)[0]
        ground, moving = ground + complex(*move[:2]), moving + complex(*move[2:])
    return Dyad(ground, moving)
