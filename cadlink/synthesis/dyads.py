"""Dyads that carry a body through its poses: W (e^iβ - 1) + Z (e^iγ - 1) = δ.

Places are those of the first pose. Arrays of dyads are pairs (ground pivots, moving pivots), NaN where singular.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.geometry.plane import Array, cross, one

INFINITY = 1e7
"""A pivot this many times the task's size away is at infinity."""
SINGULAR = 1e-9
"""A turn in radians, or a length over the task's size, that counts as none."""


class Dyad(NamedTuple):
    """A link between two pivots. If one is at infinity it is None, and the other slides along `guide`."""

    ground: complex | None
    moving: complex | None
    guide: complex = 0

    @property
    def pivots(self) -> tuple[complex | None, complex | None]:
        return self.ground, self.moving

    @property
    def is_link(self) -> bool:
        return None not in self.pivots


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


class Candidate(NamedTuple):
    """A four-bar: two dyads that give its coupler one motion."""

    motion: Motion
    driver: Dyad
    follower: Dyad

    @property
    def dyads(self) -> tuple[Dyad, Dyad]:
        return self.driver, self.follower


def from_turns(motion: Motion, second: Array, third: Array) -> tuple[Array, Array]:
    """Three poses, with e^iβ chosen: the standard form is then linear in W and Z, and Cramer's rule solves it."""
    (gamma2, gamma3), (delta2, delta3) = motion.turns[1:3] - 1, motion.shifts[:2]
    beta2, beta3 = second - 1, third - 1
    determinant = beta2 * gamma3 - beta3 * gamma2
    determinant = np.where(np.abs(determinant) < SINGULAR, np.nan, determinant)
    w = (delta2 * gamma3 - delta3 * gamma2) / determinant
    z = (beta2 * delta3 - beta3 * delta2) / determinant
    return motion.points[0] - z - w, motion.points[0] - z


def centre_of(motion: Motion, moving: Array, along: Array) -> Array:
    """The ground pivot for a moving one: on its perpendicular bisector, `along` it or where a second one crosses."""
    places = motion.carry(moving)
    a = places[:, 1] - places[:, 0]
    if len(motion) == 2:
        return np.where(np.abs(a) > SINGULAR * motion.size, moving + a / 2 + 1j * a / np.abs(a) * along, np.nan)
    b = places[:, 2] - places[:, 0]
    # The circle through three places has the radius |a b (a - b)| / 2 (a × b). If that is infinite, they are in line.
    twice_area = cross(a, b)
    in_line = np.abs(a * b * (a - b)) / (INFINITY * motion.size) + (SINGULAR * motion.size) ** 2
    twice_area = np.where(np.abs(twice_area) > in_line, twice_area, np.nan)
    return np.asarray(moving + 0.5j * (a * np.abs(b) ** 2 - b * np.abs(a) ** 2) / twice_area)


def guide_for(motion: Motion, moving: complex) -> complex | None:
    """The direction of the line that a place of the body keeps to, if it keeps to one."""
    places = motion.carry(one(moving))[0] - moving
    if min(abs(a - b) for a, b in combinations(places.tolist(), 2)) <= SINGULAR * motion.size:
        return None
    furthest = complex(places[np.argmax(np.abs(places))])
    way = furthest / abs(furthest)
    return way if np.abs(cross(one(way), places)).max() < tolerances.SAME * motion.size else None
