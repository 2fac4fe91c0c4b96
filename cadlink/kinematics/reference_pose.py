"""Assemble the sketch: the exact pose from which every primary assembly is reached."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.plan import Choices, Plan
from cadlink.construction.planner import StillFreeError, completions, make_plan, surplus
from cadlink.geometry.plane import Array
from cadlink.geometry.search import runs
from cadlink.kinematics.choices import read_choices
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Quantity

_UNSKETCHED_ANGLE = 60.0
_NUDGES = (0.01, -0.01, 0.1, -0.1)
"""In units of `Plan.scales`: how far to move off a sketch whose points are in line."""
_OFF_A_DWELL = tuple(way * step / 4 for step in range(1, 13) for way in (1, -1))


@dataclass(frozen=True)
class ReferencePose:
    plan: Plan
    """Driven by the inputs, and by whatever else it takes to fix the mechanism."""
    sketched: Array
    """The values of its givens in the sketch."""
    values: Array
    """The same, unless the lengths do not assemble there: then the nearest values at which they do."""
    pose: Pose | None
    """An exact pose at or next to `values`, in which every side is plain. None if nothing assembles."""
    choices: Choices

    def start_of(self, plan: Plan) -> Pose | None:
        """A pose near the sketch in which no step of another plan is at a tangency."""
        if self.pose is None:
            return None
        for nudged in _nudged(
            self.plan, self.plan.measure(self.pose), _NUDGES + _OFF_A_DWELL * bool(plan.linkage.cams)
        ):
            pose = self.plan.run(nudged[None], self.choices).ground
            values = plan.measure(pose)
            if self.plan.valid(nudged[None], pose)[0] and _regular(plan, values, read_choices(plan, values, pose)):
                return pose
        return self.pose


def _nudged(plan: Plan, values: Array, nudges: tuple[float, ...] = _NUDGES) -> Iterator[Array]:
    yield values
    # Unequal shares, so that a symmetrical mechanism does not stay symmetrical.
    shares = 1 / (1 + 0.37 * np.arange(len(values)))
    for signs in (1, (-1) ** np.arange(len(values)))[: len(values)]:
        for nudge in nudges:
            yield values + nudge * plan.scales * shares * signs


def _regular(plan: Plan, values: Array, choices: Choices) -> bool:
    state = plan.run(values[None], choices)
    if plan.singular(state)[0] or not plan.valid(values[None], state.ground)[0]:
        return False
    jacobians = [
        step.refine(plan.run(values[None], choices, plan.steps.index(step)), choices[step], 0)[1]
        for step in plan.followed
    ]
    return all(np.linalg.svd(jacobian[0], compute_uv=False)[-1] > 1e-5 for jacobian in jacobians)


def _drive(generic: GenericPose) -> Plan:
    drivers: tuple[Quantity, ...] = tuple(each.quantity for each in generic.linkage.inputs.values())
    if surplus(generic, drivers):
        drivers = ()
    try:
        return make_plan(generic, drivers)
    except StillFreeError:
        return make_plan(generic, drivers + completions(generic, drivers))


def _sketched_value(generic: GenericPose, quantity: Quantity) -> float:
    declared = generic.linkage.inputs.get(quantity.name)
    if declared and declared.start is not None:
        return declared.start
    value = float(quantity.measure(generic.linkage.rough_pose)[0])
    if np.isfinite(value):
        return value
    if declared and declared.range:
        return sum(declared.range) / 2
    return _UNSKETCHED_ANGLE if quantity.is_angle else float(quantity.measure(generic.pose)[0])


def _nearest_workable(plan: Plan, values: Array, choices: Choices) -> Iterator[Array]:
    """Vary one given at a time, and step a little way into the nearest range that assembles."""
    for column, given in enumerate(plan.givens):
        offsets = np.linspace(-1, 1, 1441) * (360 if given.is_angle else 4 * plan.linkage.size)
        table = np.tile(values, (len(offsets), 1))
        table[:, column] += offsets
        middle = len(offsets) // 2
        ranges = runs(plan.valid(table, plan.run(table, choices).ground))
        for first, last in sorted(ranges, key=lambda ends: min(abs(end - middle) for end in ends))[:1]:
            inset = min(40, (last - first) // 2)
            yield table[np.clip(middle, first + inset, last - inset)]


def find_reference_pose(generic: GenericPose) -> ReferencePose:
    plan, sketch = _drive(generic), generic.linkage.rough_pose
    sketched = np.array([_sketched_value(generic, given) for given in plan.givens], float)
    first = read_choices(plan, sketched, sketch)

    def candidates() -> Iterator[tuple[Array, Pose]]:
        yield sketched, sketch
        if not plan.followed:
            yield from ((values, sketch) for values in _nearest_workable(plan, sketched, first))
        if generic.closes:
            yield plan.measure(generic.pose), sketch
            # Sides that nobody chose must not keep a mechanism from assembling.
            if not sketch.assembled()[0]:
                yield plan.measure(generic.pose), generic.pose

    for values, model in candidates():
        choices = first if values is sketched else read_choices(plan, values, model)
        state = plan.run(values[None], choices)
        valid = plan.valid(values[None], state.ground)[0]
        if not valid and not plan.singular(state)[0]:
            continue
        for nudged in _nudged(plan, values):
            beside = choices if nudged is values else read_choices(plan, nudged, model)
            if _regular(plan, nudged, beside):
                return ReferencePose(plan, sketched, values, plan.run(nudged[None], beside).ground, beside)
        if valid:
            return ReferencePose(plan, sketched, values, state.ground, choices)
    return ReferencePose(plan, sketched, sketched, None, first)
