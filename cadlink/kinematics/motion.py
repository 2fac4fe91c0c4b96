"""The velocities and accelerations of poses: exact, smooth through a change point, and NaN at a toggle."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations
from cadlink.construction.plan import Choices
from cadlink.construction.rate_plan import RateGroup, RatePlan
from cadlink.errors import listing
from cadlink.geometry.plane import Array
from cadlink.geometry.search import interpolating
from cadlink.kinematics.continuation import BOTH_SIDES
from cadlink.kinematics.drive import Drive
from cadlink.kinematics.kept import BATCH, KeptPoses, batches
from cadlink.kinematics.solver import Problem, quietly
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND, Pose, pick
from cadlink.mechanism.quantities import Angle, Coordinate
from cadlink.mechanism.rates import Rates
from cadlink.mechanism.readings import ACCELERATION, VELOCITY, Rate

_BESIDE = 2 * BOTH_SIDES
"""An acceleration loses precision as the cube of its nearness to a change point, so its neighbours lie further off."""

_NEAR_A_CHANGE_POINT = 0.02
"""For the least singular value of the mechanism's own equations, and for a fork's lean over its size."""

_TOUCHING = 1e-3
"""The sine at which loci that cross are said to touch, in the account of a toggle."""


@dataclass
class Motion:
    """Each array has a value for every pose, but for those of the ground."""

    velocities: Rates
    accelerations: Rates
    firmness: Array
    """As `RateEquations` has it. NaN where there is no pose."""

    @classmethod
    def empty(cls, linkage: Linkage, count: int) -> "Motion":
        def rates() -> Rates:
            moving = {*linkage.moving_points, *(point for link in linkage.moving for point in link.shape)}
            points = {name: np.empty(count, complex) for name in moving if name not in linkage.ground.shape}
            angles = {link.name: np.empty(count) for link in linkage.moving}
            return Rates(points, angles, {name: np.empty(count) for name in (*linkage.tracks, *linkage.inputs)})

        return cls(rates(), rates(), np.empty(count))

    def of_order(self, order: int) -> Rates:
        return self.velocities if order == VELOCITY else self.accelerations

    def parts(self) -> tuple[dict[str, Array], ...]:
        return *self.velocities.parts(), *self.accelerations.parts()

    def put(self, rows: Array | slice, other: "Motion") -> None:
        """Overwrite the rates of some poses, but for the ground's."""
        for mine, theirs in zip(self.parts(), other.parts(), strict=True):
            for name, array in mine.items():
                if len(array) == len(self.firmness):
                    array[rows] = theirs[name]

    def take(self, rows: Array | slice) -> "Motion":
        velocities, accelerations = (self.of_order(order).take(rows) for order in (VELOCITY, ACCELERATION))
        return Motion(velocities, accelerations, pick(self.firmness, rows))

    def with_ground(self, linkage: Linkage) -> "Motion":
        for rates in (self.velocities, self.accelerations):
            rates.points |= dict.fromkeys(linkage.ground.shape, np.zeros(1, complex))
            rates.angles[GROUND] = np.zeros(1)
        return self

    def rate(self, rate: Rate) -> Array:
        rates, quantity = self.of_order(rate.order), rate.quantity
        if quantity.name in rates.quantities:
            return rates.quantities[quantity.name]
        if isinstance(quantity, Coordinate):
            point = rates.points[quantity.point]
            return np.asarray(point.real if quantity.axis == 1 else point.imag)
        assert isinstance(quantity, Angle)
        return rates.angles[quantity.link]

    @property
    def is_singular(self) -> Array:
        """At a toggle or a change point."""
        return np.asarray(self.firmness < tolerances.MOVES)

    @property
    def bounded(self) -> Array:
        """False at a toggle, and where there is no pose."""
        parts = (self.accelerations.points, self.accelerations.angles, self.velocities.angles)
        return np.asarray(np.isfinite(sum((array for part in parts for array in part.values()), self.firmness)))


def plain_motion(drive: Drive, pose: Pose) -> Motion:
    """From the rate equations alone, which fail at a change point as they do at a toggle. Constants stay so."""
    linkage, first = drive.velocity.plan.linkage, drive.velocity.in_pose(pose)
    second = first if drive.acceleration is drive.velocity else drive.acceleration.in_pose(pose)
    velocities = first.solve(drive.values(VELOCITY))
    accelerations = second.solve(drive.values(ACCELERATION), velocities)
    for name in (*linkage.tracks, *linkage.inputs):
        velocities.quantities[name] = linkage.quantities[name].first_derivative(pose, velocities)
        accelerations.quantities[name] = linkage.quantities[name].second_derivative(pose, velocities, accelerations)
    firmness = first.firmness if second is first else np.minimum(first.firmness, second.firmness)
    return Motion(velocities, accelerations, firmness)


def _near_a_change_point(problem: Problem, pose: Pose) -> Array:
    """There the mechanism has a further freedom for an instant, whatever is given. At a toggle it has none."""
    state = problem.plan.start(np.zeros((1, len(problem.plan.givens))))
    equations = LoopEquations.whole(state)
    jacobian = equations.linearise(state, equations.locate(state, pose)).jacobian
    if not (rank := jacobian.shape[2] - problem.generic.mobility):
        return np.zeros(len(jacobian), bool)
    return np.asarray(np.linalg.svd(jacobian, compute_uv=False)[:, rank - 1] < _NEAR_A_CHANGE_POINT)


def _branches(problem: Problem, values: Array, pose: Pose, beside: Array) -> Iterator[Choices]:
    """The ways in which a motion could pass through some poses: the sketch's own first, and then either other."""
    seen, usual = problem.plan.seen_in(pose, values), problem.route.choices(beside)
    leans = {fork: np.repeat(fork.lean(seen), len(_BESIDE)) for fork in problem.plan.forks}
    crossing_over = np.tile(np.sign(_BESIDE), len(values))
    for sides in (usual, dict.fromkeys(leans, crossing_over), dict.fromkeys(leans, -crossing_over)):
        choices = dict(usual)
        for fork, lean in leans.items():
            is_clear = np.abs(lean) > _NEAR_A_CHANGE_POINT * problem.linkage.size
            choices[fork] = np.where(is_clear, np.sign(lean), sides[fork])
        yield choices


def _is_a_motion_of(drive: Drive, pose: Pose, motion: Motion) -> Array:
    """Whether the rates meet every joint's equations and every given."""
    linkage = drive.velocity.plan.linkage
    size, (velocities, accelerations) = linkage.size, (motion.velocities, motion.accelerations)
    fits = np.ones(len(motion.firmness), bool)
    for order in (VELOCITY, ACCELERATION):
        rates = motion.of_order(order)
        misses = []
        for link in linkage.moving:
            turning = 1j * rates.angles[link.name] - (velocities.angles[link.name] ** 2 if order == ACCELERATION else 0)
            first, *others = link.shape
            for point in others:
                arm = pose.points[point] - pose.points[first]
                misses.append((rates.points[point] - rates.points[first] - turning * arm) / size)
        wanted = zip(drive.plan(order).plan.givens, drive.values(order), strict=True)
        for each, value in (*wanted, *((constraint, 0) for constraint in linkage.constraints)):
            if order == VELOCITY:
                misses.append((each.first_derivative(pose, velocities) - value) * each.weight(size))
            else:
                misses.append((each.second_derivative(pose, velocities, accelerations) - value) * each.weight(size))
        scale = np.maximum(rates.largest(size), velocities.largest(size) ** order)
        for miss in misses:
            fits &= np.abs(miss) <= tolerances.SAME * scale
    return fits


def _smooth_motions(problem: Problem, drive: Drive, values: Array, pose: Pose) -> Iterator[tuple[Array, Motion]]:
    """For each branch, the rows that it passes through, and the limit there of its exact rates on both sides."""
    linkage, count = problem.linkage, len(values)
    beside, weights = problem.beside(values, _BESIDE), interpolating(_BESIDE, np.zeros(1))[0]
    repeated = drive.take(np.repeat(np.arange(count), len(_BESIDE)))

    def limit(array: Array) -> Array:
        return np.asarray(np.broadcast_to(array, len(beside)).reshape(count, -1) @ weights)

    for choices in _branches(problem, values, pose, beside):
        poses = problem.plan.run(beside, choices).ground
        there = plain_motion(repeated, poses)
        motion = Motion(there.velocities.map(limit), there.accelerations.map(limit), np.zeros(count))
        passes_through = poses.map(limit).distance(pose, linkage.size) < tolerances.SAME
        yield passes_through & _is_a_motion_of(drive, pose, motion), motion


def _fill(result: Motion, rows: slice, problem: Problem, drive: Drive, values: Array, pose: Pose) -> None:
    """`drive`, `values` and `pose` are those of these rows alone."""
    found = plain_motion(drive, pose)
    result.put(rows, found)
    result.firmness[rows] = found.firmness
    assembled = np.broadcast_to(pose.assembled(), len(values))
    if found.firmness.min() > tolerances.FIRM and assembled.all():
        return
    for part in (*result.parts(), {"": result.firmness}):
        for array in part.values():
            array[rows][~assembled] = complex(np.nan, np.nan) if array.dtype == complex else np.nan

    weak = np.flatnonzero(assembled & (found.firmness <= tolerances.FIRM))
    if len(weak) and drive.velocity.plan.checked:
        whole = replace(
            drive.take(weak), velocity=drive.velocity.all_at_once, acceleration=drive.acceleration.all_at_once
        )
        found = plain_motion(whole, pose.take(weak))
        result.put(rows.start + weak, found)
        result.firmness[rows.start + weak] = found.firmness
        weak = weak[result.firmness[rows.start + weak] <= tolerances.FIRM]
    if len(weak) and problem.plan.givens:
        weak = weak[_near_a_change_point(problem, pose.take(weak).spread(len(weak)))]
    if len(weak) and problem.plan.givens:
        waiting = np.ones(len(weak), bool)
        for fits, motion in _smooth_motions(problem, drive.take(weak), values[weak], pose.take(weak).spread(len(weak))):
            result.put(rows.start + weak[fits & waiting], motion.take(np.flatnonzero(fits & waiting)))
            waiting &= ~fits
            if not waiting.any():
                return
        # So near a change point, and on no branch that was found, an acceleration is mostly rounding.
        doubtful = rows.start + weak[waiting & result.is_singular[rows.start + weak]]
        for part in result.accelerations.parts():
            for array in part.values():
                array[doubtful] *= np.nan


def motion_of(problem: Problem, drive: Drive, values: Array, pose: Pose | KeptPoses) -> Motion:
    """Of any assemblies, one for each row of `values`."""
    result = Motion.empty(problem.linkage, len(values))
    with quietly():
        for rows in batches(len(values), BATCH):
            _fill(result, rows, problem, drive.take(rows), values[rows], pose.take(rows))
    return result.with_ground(problem.linkage)


def _weakest(rate_plan: RatePlan, pose: Pose) -> tuple[RateGroup, float]:
    with quietly():
        firmness = [float(each.firmness[0]) for each in rate_plan.in_pose(pose).inverses]
    return rate_plan.groups[int(np.argmin(firmness))], min(firmness)


def toggle_cause(rate_plan: RatePlan, pose: Pose) -> str:
    """The rest of a sentence that calls a single pose a toggle."""
    plan, weakest = rate_plan.plan, _weakest(rate_plan, pose)[0]
    seen = plan.seen_in(pose, plan.measure(pose)[None])
    with quietly():
        touching = [step.toggle_text for step in plan.intersections if np.sin(step.crossing_angle(seen)) < _TOUCHING]
    free = listing(weakest.links or [member.origin for member in weakest.members])
    held = f" with no change in {listing(each.name for each in plan.givens)}" if plan.givens else ""
    return f"{': ' * bool(touching)}{listing(touching)}. For an instant {free} can move{held}."


def toggle_note(drive: Drive, pose: Pose) -> str:
    """Why a single pose has no rates."""
    order = VELOCITY if _weakest(drive.velocity, pose)[1] <= tolerances.RANK else ACCELERATION
    if _weakest(drive.plan(order), pose)[1] > tolerances.RANK:
        return "This pose is so near a change point that its accelerations cannot be found."
    rate_plan = drive.plan(order)
    plan, kind = rate_plan.plan, "rates" if order == VELOCITY else "accelerations"
    is_driven = any(each[0] for order in range(VELOCITY, order + 1) for each in drive.values(order))
    fault = "unbounded" if is_driven else "not fixed"
    words = f"The {kind} are {fault}, because this is a toggle{toggle_cause(rate_plan, pose)}"
    others = [plan.linkage.quantities[f"{link}.angle"] for link in _weakest(rate_plan, pose)[0].links]
    if others := [each for each in others if each not in plan.givens]:
        words += f" Give another rate, such as {plan.linkage.rate(others[-1], order).name}."
    return words


def impact_note(joint: str) -> str:
    return (
        f"At a corner of {joint} the follower's velocity jumps: that is an impact, and its acceleration is unbounded."
    )


def motion_notes(drive: Drive, pose: Pose, motion: Motion) -> Iterator[tuple[int, str]]:
    """Each with its row."""
    linkage, bounded = drive.velocity.plan.linkage, motion.bounded
    for row in np.flatnonzero(np.isfinite(motion.firmness) & ~bounded).tolist():
        yield row, toggle_note(drive.take(slice(row, row + 1)), pose.take(slice(row, row + 1)))
    for row in np.flatnonzero(bounded & (motion.firmness <= tolerances.RANK)).tolist():
        yield row, "At this change point the rates are those of smooth motion. A flip gives the other branch's."
    for joint in linkage.declared_joints:
        with quietly():
            jump = np.abs(joint.lift_rate(pose, tolerances.SAME) - joint.lift_rate(pose, -tolerances.SAME))
        for row in np.flatnonzero(bounded & (jump > tolerances.DWELL * linkage.size)).tolist():
            yield row, f"{impact_note(joint.name)} These rates are those on one side."
