"""The profile that gives a follower its motion, by inversion: hold the cam, and turn the frame back round it.

Places are measured from the cam's centre, in the axes that the frame and the cam share at the start.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.geometry.biarcs import biarcs
from cadlink.geometry.outline import Piece
from cadlink.geometry.plane import Array, cross, dot, one, unit
from cadlink.geometry.search import edge
from cadlink.mechanism.motion_laws import Lift, Programme

_SAMPLES = 2000
"""In each stage."""

_ARCS = 0.02
"""The radians of the cam's turn for each pair of arcs in its profile. A stage has at least `_FEWEST_ARCS`."""

_FEWEST_ARCS = 24
_FURTHEST_SHIFT = 20
"""In the cam's radius: how far out a sliding follower is tried, to be rid of an undercut."""


@dataclass(frozen=True)
class Follower:
    """Its displacement is a length if it slides, and radians if it swings. It grows away from the cam."""

    start: complex
    way: complex
    """The direction in which it slides; or 1 or -1, as it swings anticlockwise or clockwise."""
    pivot: complex | None
    roller: float
    face: complex | None
    """The normal of a flat face at the start, away from the cam."""

    def turning(self, displacement: Array) -> Array:
        return one(1 + 0j) if self.pivot is None else np.exp(1j * self.way * displacement)

    def at(self, displacement: Array) -> Lift:
        """Its point, with the derivatives by its displacement."""
        if self.pivot is None:
            return self.start + self.way * displacement, one(self.way), np.zeros(1)
        arm = (self.start - self.pivot) * self.turning(displacement)
        return self.pivot + arm, 1j * self.way * arm, -arm

    def clearance(self, displacement: Array) -> Array:
        """From the cam's centre to its roller, or to its face."""
        point = self.at(displacement)[0]
        return np.abs(point) - self.roller if self.face is None else dot(self.face * self.turning(displacement), point)

    def shifted(self, displacement: float) -> "Follower":
        face = self.face and complex(self.face * self.turning(one(displacement))[0])
        return replace(self, start=complex(self.at(one(displacement))[0][0]), face=face)


class Touch(NamedTuple):
    """In the frame's axes."""

    point: Array
    normal: Array
    radius: Array
    """Of the profile's curvature: negative where it is hollow, and infinite where it is straight."""
    is_cut: Array
    """Whether the follower's other positions cut this point away."""
    pressure_angle: Array


@dataclass(frozen=True)
class CamDesign:
    programme: Programme
    follower: Follower
    sense: int
    """+1 if the cam turns anticlockwise."""

    def _under_a_roller(self, lift: Lift) -> tuple[Array, ...]:
        (place, speed, acceleration), roller, back = lift, self.follower.roller, -1j * self.sense
        point, first, second = self.follower.at(place)
        # The pitch curve's derivatives, as the cam sees them.
        velocity = first * speed + back * point
        change = second * speed**2 + first * acceleration + 2 * back * first * speed - point
        normal, curvature = -back * unit(velocity), -self.sense * cross(velocity, change) / np.abs(velocity) ** 3
        return point - roller * normal, normal, 1 / curvature - roller, curvature * roller >= 1

    def _under_a_face(self, lift: Lift, face: complex) -> tuple[Array, ...]:
        """With p the face's distance and ψ its angle on the cam: it touches dp/dψ aside, at a radius of p + d²p/dψ²."""
        (place, speed, acceleration), follower = lift, self.follower
        normal, distance = face * follower.turning(place) + 0 * place, follower.clearance(place)
        swing, slope, bend = 0.0, dot(normal, one(follower.way)), np.zeros(1)
        if follower.pivot is not None:
            swing = follower.way.real
            slope, bend = swing * cross(normal, one(follower.pivot)), -dot(normal, one(follower.pivot))
        turning = swing * speed - self.sense
        aside = slope * speed / turning
        radius = distance + (bend * speed**2 + slope * acceleration - aside * swing * acceleration) / turning**2
        return (distance + 1j * aside) * normal, normal, radius, (radius <= 0) | (turning * self.sense >= 0)

    def touch(self, lift: Lift) -> Touch:
        follower = self.follower
        with np.errstate(divide="ignore", invalid="ignore"):
            found = self._under_a_roller(lift) if follower.face is None else self._under_a_face(lift, follower.face)
        point, normal, radius, is_cut = found
        moving = follower.at(lift[0])[1]
        if follower.face is not None and follower.pivot is not None:
            moving = 1j * follower.way * (point - follower.pivot)
        return Touch(point, normal, radius, is_cut, np.abs(np.angle(normal / moving, deg=True)))

    def on_the_cam(self, radians: Array) -> Array:
        """What takes a place in the frame to the cam's own axes."""
        return np.exp(-1j * self.sense * radians)

    @cached_property
    def _survey(self) -> tuple[Array, Touch]:
        parts = [self.programme.within(n, np.linspace(0, 1, _SAMPLES + 1)) for n in range(len(self.programme.stages))]
        place, speed, acceleration = np.concatenate([lift for _, lift in parts], axis=1)
        return np.concatenate([angles for angles, _ in parts]), self.touch((place, speed, acceleration))

    @property
    def base_radius(self) -> float:
        return float(self.follower.clearance(np.array(self.programme.heights)).min())

    @property
    def largest_radius(self) -> float:
        return float(np.abs(self._survey[1].point).max())

    @property
    def steepest(self) -> tuple[float, float]:
        """The largest pressure angle, and the cam's angle there, in degrees."""
        angles, touch = self._survey
        return float(touch.pressure_angle.max()), math.degrees(angles[touch.pressure_angle.argmax()])

    @property
    def corner(self) -> float | None:
        """The cam's degrees at the first place where the follower's velocity drops at once."""
        stages, ends = self.programme.stages, np.array([0.0, 1.0])
        for number, stage in enumerate(stages):
            drop = stages[number - 1].at(ends)[1][1] - stage.at(ends)[1][0]
            if drop > tolerances.SAME * max(map(abs, self.programme.heights)):
                return math.degrees(self.programme.starts[number])
        return None

    @property
    def sharpest(self) -> tuple[float, float]:
        """The least convex radius of curvature, and the cam's degrees there."""
        if self.corner is not None:
            return 0, self.corner
        angles, touch = self._survey
        convex = np.where(touch.radius > 0, touch.radius, np.inf)
        return float(convex.min()), math.degrees(angles[convex.argmin()])

    @property
    def undercut(self) -> float | None:
        """The cam's degrees at the first place where the profile could not give the motion."""
        angles, touch = self._survey
        return math.degrees(angles[touch.is_cut.argmax()]) if touch.is_cut.any() else None

    def _shifts(self) -> Array:
        """Displacements of the start, from as near the centre as it can go to as far."""
        follower, lowest = self.follower, min(self.programme.heights)
        reach = (
            math.pi
            if follower.pivot is not None
            else _FURTHEST_SHIFT * (abs(follower.start) + max(self.programme.heights))
        )
        shifts = np.linspace(-reach, reach, _SAMPLES + 1)
        falling = np.flatnonzero(np.diff(follower.clearance(shifts + lowest)) <= 0)
        middle = _SAMPLES // 2
        return shifts[
            max(falling[falling < middle], default=-1) + 1 : min(falling[falling >= middle], default=_SAMPLES) + 1
        ]

    def _shifted(self, shift: float) -> "CamDesign":
        return replace(self, follower=self.follower.shifted(shift))

    def with_base(self, radius: float) -> "CamDesign | None":
        """With the follower moved along its path. None if that does not reach such a base circle."""
        shifts, lowest = self._shifts(), min(self.programme.heights)

        def is_inside(_: Array, shift: Array) -> Array:
            return self.follower.clearance(shift + lowest) < radius

        if is_inside(shifts, shifts[[0, -1]]).tolist() != [True, False]:
            return None
        return self._shifted(float(edge(is_inside, np.zeros(1, int), shifts[:1], shifts[-1:])[0]))

    def least_sound_base(self) -> float | None:
        """The smallest larger base circle that has no undercut, if there is any."""
        shifts = self._shifts()
        shifts = shifts[shifts >= 0]
        tried = shifts[np.unique(np.geomspace(1, len(shifts), 24).astype(int)) - 1].tolist()
        good = next((shift for shift in tried if self._shifted(shift).undercut is None), None)
        if good is None:
            return None
        bad = 0.0
        for _ in range(20):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if self._shifted(middle).undercut is None else (good, middle)
        return self._shifted(good).base_radius

    @cached_property
    def profile(self) -> tuple[Piece, ...]:
        """As tangent arcs, in the cam's axes."""
        pieces: list[Piece] = []
        for number, stage in enumerate(self.programme.stages):
            count = max(_FEWEST_ARCS, 2 * math.ceil(stage.over / _ARCS / 2)) if stage.lift else math.ceil(stage.over)
            angles, lift = self.programme.within(number, np.linspace(0, 1, count + 1))
            touch, back = self.touch(lift), self.on_the_cam(angles)
            pieces += biarcs(touch.point * back, -1j * self.sense * touch.normal * back)
        return tuple(pieces)
