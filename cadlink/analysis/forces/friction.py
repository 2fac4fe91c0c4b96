"""Actions that grow with the size of a reaction: Coulomb friction, the thrust of gears, and the pull of a belt."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cadlink import tolerances
from cadlink.analysis.centres import turning_of_bodies
from cadlink.analysis.forces.actions import Action, on_ends
from cadlink.analysis.forces.applied import Situation
from cadlink.analysis.forces.reactions import CONTACT, GUIDE, PIN, Key, at_contact, on_track
from cadlink.analysis.forces.statics import Equations, Results
from cadlink.geometry.linear import Inverse
from cadlink.geometry.plane import Array, dot
from cadlink.kinematics.motion import Motion
from cadlink.mechanism.joints.joint import HigherPair
from cadlink.mechanism.loads import Loading
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose

FRICTION = "friction"

_ROUNDS = 30


class Dependent(NamedTuple):
    key: Key
    actions: list[Action]
    """For a reaction of size one."""
    way: Array
    """In which a joint slips, +1 or -1. It is 0 where it does not, and friction then has no one value."""


def _way(velocity: Array, acceleration: Array, motion: Motion, size: float) -> Array:
    """The way in which it moves, or at an instant's rest is about to. The rates are pure numbers."""
    speed = motion.velocities.largest(size)
    change = np.maximum(motion.accelerations.largest(size), speed**2)
    starting = np.where(np.abs(acceleration) > tolerances.STILL * change, np.sign(acceleration), 0)
    return np.where(np.abs(velocity) > tolerances.STILL * speed, np.sign(velocity), starting + 0 * velocity)


def _couple_on(body: str, amount: Array, linkage: Linkage, pose: Pose) -> list[Action]:
    """A cylinder passes a couple to its two pins, as forces across it."""
    for cylinder in linkage.cylinders:
        if body in cylinder.bodies:
            span = pose.points[cylinder.ends[1]] - pose.points[cylinder.ends[0]]
            return on_ends(FRICTION, cylinder.bodies, 1j * amount / span.conj(), pose, cylinder.ends)
    return [Action(FRICTION, body, amount)]


def _friction(situation: Situation, loading: Loading, motion: Motion) -> Iterator[Dependent]:
    linkage, pose = situation.solver.linkage, situation.pose
    size, rates = linkage.size, (motion.velocities, motion.accelerations)
    for name, friction in loading.guide_friction.items():
        velocity, acceleration = (each.quantities[name] / size for each in rates)
        way = _way(velocity, acceleration, motion, size)
        actions = on_track(FRICTION, linkage.sliders[name], linkage, pose, -friction.coefficient)
        yield Dependent(Key(GUIDE, name), [each.times(way) for each in actions], way)
    turning = turning_of_bodies(linkage, pose, motion)
    for point, friction in loading.pin_friction.items():
        # The radius of the friction circle, which the pin's force touches.
        arm = friction.radius * math.sin(math.atan(friction.coefficient))
        holder, *others = linkage.carriers[point]
        for body in others:
            omega, alpha = (mine - theirs for mine, theirs in zip(turning[body], turning[holder], strict=True))
            way = _way(omega, alpha, motion, size)
            actions = _couple_on(body, -arm * way, linkage, pose) + _couple_on(holder, arm * way, linkage, pose)
            yield Dependent(Key(PIN, point, body), actions, way)


def dependents(situation: Situation, loading: Loading) -> list[Dependent]:
    linkage, pose = situation.solver.linkage, situation.pose
    found = list(_friction(situation, loading, situation.motion)) if situation.motion and loading.has_friction else []
    for pair in linkage.declared_joints:
        if isinstance(pair, HigherPair) and (thrust := pair.thrust(pose)):
            found.append(Dependent(Key(CONTACT, pair.name), at_contact(pair, thrust, linkage, pose), np.ones(1)))
    return found


def sizes_of(equations: Equations, plain: Results, dependents: Sequence[Dependent]) -> list[Array]:
    """The size of each of those reactions once all have acted, from the results without them. NaN where it locks.

    Each is linear in the others but for its own direction, which Newton's method holds for one round at a time.
    """
    effects = [equations.solve(each.actions) for each in dependents]
    own = [plain[each.key] + 0j for each in dependents]
    gains = [[effect[each.key] + 0j for effect in effects] for each in dependents]
    reactions = own
    for _ in range(_ROUNDS):
        ways = [np.exp(1j * np.angle(each)) for each in reactions]
        matrix = [[(i == j) - dot(ways[i], gain) for j, gain in enumerate(row)] for i, row in enumerate(gains)]
        sizes = Inverse.of(matrix).times([dot(way, each) for way, each in zip(ways, own, strict=True)])
        reactions = [
            sum((size * gain for size, gain in zip(sizes, row, strict=True)), first)
            for first, row in zip(own, gains, strict=True)
        ]
        misses = [np.abs(np.abs(reaction) - size) for reaction, size in zip(reactions, sizes, strict=True)]
        unsettled = sum(misses, np.zeros(1)) > tolerances.AT_LIMIT * sum(map(np.abs, reactions), np.zeros(1))
        if not unsettled.any():
            break
    return [np.where(unsettled, np.nan, size) for size in sizes]
