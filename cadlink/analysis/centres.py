"""Instant centres: for each two bodies, the point at which they have one velocity."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.errors import InputError
from cadlink.geometry.plane import Array, unit
from cadlink.kinematics.drive import Drive, needs_rates, unit_drive
from cadlink.kinematics.motion import Motion, motion_of
from cadlink.kinematics.solver import Problem, Solver, quietly
from cadlink.mechanism.chain import Chain
from cadlink.mechanism.joints.joint import LowerPair, SlidingPair
from cadlink.mechanism.joints.slider import Slider
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Direction

_NOWHERE = complex(np.nan, np.nan)


class Twist(NamedTuple):
    """A body's motion: how fast it turns, and the velocity of its point that is at the origin."""

    turning: Array
    sliding: Array

    def against(self, other: "Twist") -> "Twist":
        return Twist(self.turning - other.turning, self.sliding - other.sliding)

    def amount(self, size: float) -> Array:
        return np.asarray(np.maximum(np.abs(self.turning), np.abs(self.sliding) / size))


@dataclass(frozen=True)
class Centre:
    """With neither a place nor a direction, its bodies do not move against each other."""

    bodies: tuple[str, str]
    numbers: tuple[int, int]
    joint: LowerPair | None
    """If it is a primary centre."""
    place: Array
    direction: Array
    """Of the lines through it, where it is at infinity. Else NaN."""

    @property
    def subscript(self) -> str:
        first, second = self.numbers
        return f"{first}{second}" if second < 10 else f"{first},{second}"


def _line_of(pair: SlidingPair) -> tuple[str, str]:
    first, second = map(pair.point_on, pair.bodies)
    return first, second


def turning_of_bodies(linkage: Linkage, pose: Pose, motion: Motion) -> dict[str, tuple[Array, Array]]:
    """The ω and the α of each link, block, and part of a cylinder."""
    velocities, accelerations = motion.velocities, motion.accelerations
    turning = {link: (velocities.angles[link], accelerations.angles[link]) for link in linkage.links}
    for pair in (joint for joint in linkage.joints if isinstance(joint, SlidingPair)):
        if isinstance(pair, Slider):
            rates = turning[pair.on]
        else:
            line = Direction(pair.name, _line_of(pair))
            rates = line.first_derivative(pose, velocities), line.second_derivative(pose, velocities, accelerations)
        turning |= dict.fromkeys(pair.pinned.values(), rates)
    return turning


def _twists(linkage: Linkage, pose: Pose, motion: Motion) -> Iterator[tuple[str, Twist, Twist]]:
    """Each body, with its twist and the rate at which that changes."""
    for body, (omega, alpha) in turning_of_bodies(linkage, pose, motion).items():
        point = linkage.carried_by(body)[0]
        place, velocity = pose.points[point], motion.velocities.points[point]
        change = motion.accelerations.points[point] - 1j * (alpha * place + omega * velocity)
        yield body, Twist(omega, velocity - 1j * omega * place), Twist(alpha, change)


def _primary(joint: LowerPair, pose: Pose) -> tuple[Array, Array]:
    """A hinge is its own centre. A slider's is at infinity, square to its guide."""
    if not isinstance(joint, SlidingPair):
        return pose.points[joint.name], np.array([_NOWHERE])
    first, second = _line_of(joint)
    along = joint.along(pose) if isinstance(joint, Slider) else unit(pose.points[second] - pose.points[first])
    return np.array([_NOWHERE]), 1j * along


def instant_centres(linkage: Linkage, pose: Pose, motion: Motion) -> list[Centre]:
    """In the order of their numbers. The bodies are the frame, the links, and then the blocks and cylinders' parts."""
    chain, size, count = Chain(linkage), linkage.size, len(motion.firmness)
    primaries = {frozenset(pair): joint for joint, bodies in chain.joints.items() for pair in combinations(bodies, 2)}
    centres = []
    with quietly():
        twists = {body: both for body, *both in _twists(linkage, pose, motion)}
        speed = motion.velocities.largest(size)
        change = np.maximum(motion.accelerations.largest(size), speed**2)
        for (i, first), (j, second) in combinations(enumerate(chain.bodies, 1), 2):
            if joint := primaries.get(frozenset((first, second))):
                place, direction = _primary(joint, pose)
            else:
                now, soon = (mine.against(theirs) for mine, theirs in zip(twists[second], twists[first], strict=True))
                # Two bodies that are at rest against each other for an instant have the centre that they start about.
                moves, starts = (
                    now.amount(size) > tolerances.STILL * speed,
                    soon.amount(size) > tolerances.STILL * change,
                )
                twist = Twist(
                    *(np.where(moves, a, np.where(starts, b, np.nan)) for a, b in zip(now, soon, strict=True))
                )
                is_far = np.abs(twist.turning) < tolerances.STILL * twist.amount(size)
                place = np.where(is_far, _NOWHERE, 1j * twist.sliding / twist.turning)
                direction = np.where(is_far, unit(1j * twist.sliding), _NOWHERE)
            missing = np.where(np.isnan(motion.firmness), _NOWHERE, np.zeros(count))
            centres.append(Centre((first, second), (i, j), joint, place + missing, direction + missing))
    return centres


def motion_for_centres(solver: Solver, problem: Problem, drive: Drive | None, values: Array, pose: Pose) -> Motion:
    """With one freedom the centres depend on no rate, so where one quantity is at a toggle, another drives."""
    linkage, freedoms = solver.linkage, solver.generic.mobility
    if freedoms != 1:
        if drive is None:
            raise needs_rates(linkage, "With several freedoms the centres depend on how each moves, so finding them")
        return motion_of(problem, drive, values, pose)
    first = solver.reference.plan.givens[0]
    motion = motion_of(problem, unit_drive(solver, first), values, pose)
    for quantity in linkage.quantities.values():
        rows = np.flatnonzero(np.isfinite(motion.firmness) & ~motion.bounded)
        if not len(rows):
            break
        try:
            other = motion_of(problem, unit_drive(solver, quantity), values[rows], pose.take(rows))
        except InputError:
            # This one never moves.
            continue
        motion.put(rows, other)
    return motion
