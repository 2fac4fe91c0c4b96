"""Assemble the sketch: the exact pose from which every primary assembly is reached."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.plan import Choices, Plan
from cadlink.construction.planner import StillFreeError, completions, make_plan, surplus
from cadlink.geometry.plane import Array
from cadlink.kinematics.choices import read_choices
from cadlink.kinematics.scan import Scan, varied
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Quantity

_UNSKETCHED_ANGLE = 60.0

_NUDGES = (0.01, -0.01, 0.1, -0.1)
"""In units of `Plan.scales`: how far to move off a sketch whose points are in line."""

_OFF_A_DWELL = tuple(way * step / 4 for step in range(1, 13) for way in (1, -1))
"""The same, for a cam: up to half a turn either way."""

_UNEQUAL = 0.37
"""Each given is nudged less than the last, so that a symmetrical mechanism does not stay symmetrical."""

_SAMPLES_EACH_WAY = 720
_SAMPLES_INSIDE = 40
"""How far into a range to go, so as not to start at its limit."""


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
        nudges = _NUDGES + (_OFF_A_DWELL if plan.linkage.may_dwell else ())
        for nudged in _nudged(self.plan, self.plan.measure(self.pose), nudges):
            pose = self.plan.run(nudged[None], self.choices).ground
            values = plan.measure(pose)
            if self.plan.valid(nudged[None], pose)[0] and _is_regular(plan, values, read_choices(plan, values, pose)):
                return pose
        return self.pose


def _nudged(plan: Plan, values: Array, nudges: tuple[float, ...] = _NUDGES) -> Iterator[Array]:
    """The values themselves; then with all moved one way; then, if there are several, moved alternately."""
    yield values
    columns = np.arange(len(values))
    together = plan.scales / (1 + _UNEQUAL * columns)
    for way in (together, together * (-1) ** columns)[: len(values)]:
        for nudge in nudges:
            yield values + nudge * way


def _is_regular(plan: Plan, values: Array, choices: Choices) -> bool:
    """Whether it assembles, and no step is where two of its results meet."""
    state = plan.run(values[None], choices)
    if plan.singular(state)[0] or not plan.valid(values[None], state.ground)[0]:
        return False
    for step in plan.followed:
        before = plan.run(values[None], choices, plan.steps.index(step))
        jacobian = step.refine(before, choices[step], 0)[1][0]
        if not np.linalg.svd(jacobian, compute_uv=False)[-1] > tolerances.REGULAR:
            return False
    return True


def _forward_plan(generic: GenericPose) -> Plan:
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
    if quantity.is_angle:
        return _UNSKETCHED_ANGLE
    return float(quantity.measure(generic.pose)[0])


def _nearest_workable(plan: Plan, values: Array, choices: Choices) -> Iterator[Array]:
    """Vary one given at a time, and step a little way into the nearest range that assembles."""

    def assembles(table: Array) -> Array:
        return plan.valid(table, plan.run(table, choices).ground)

    middle = _SAMPLES_EACH_WAY
    for column, given in enumerate(plan.givens):
        reach = 360 if given.is_angle else 4 * plan.linkage.size
        scan = Scan(assembles, values, column, values[column] + np.linspace(-1, 1, 2 * middle + 1) * reach)
        if scan.runs:
            first, last = min(scan.runs, key=lambda ends: min(abs(end - middle) for end in ends))
            inset = min(_SAMPLES_INSIDE, (last - first) // 2)
            yield varied(values, column, scan.samples)[np.clip(middle, first + inset, last - inset)]


def _candidates(generic: GenericPose, plan: Plan, sketched: Array, choices: Choices) -> Iterator[tuple[Array, Pose]]:
    """Values to try, each with the pose from which to read the sides, the likeliest first."""
    sketch = generic.linkage.rough_pose
    yield sketched, sketch
    if not plan.followed:
        yield from ((values, sketch) for values in _nearest_workable(plan, sketched, choices))
    if generic.closes:
        yield plan.measure(generic.pose), sketch
        # Sides that nobody chose must not keep a mechanism from assembling.
        if not sketch.assembled()[0]:
            yield plan.measure(generic.pose), generic.pose


def find_reference_pose(generic: GenericPose) -> ReferencePose:
    plan = _forward_plan(generic)
    sketched = np.array([_sketched_value(generic, given) for given in plan.givens], float)
    first = read_choices(plan, sketched, generic.linkage.rough_pose)

    for values, model in _candidates(generic, plan, sketched, first):
        choices = first if values is sketched else read_choices(plan, values, model)
        state = plan.run(values[None], choices)
        valid = plan.valid(values[None], state.ground)[0]
        if not valid and not plan.singular(state)[0]:
            continue
        for nudged in _nudged(plan, values):
            beside = choices if nudged is values else read_choices(plan, nudged, model)
            if _is_regular(plan, nudged, beside):
                return ReferencePose(plan, sketched, values, plan.run(nudged[None], beside).ground, beside)
        if valid:
            return ReferencePose(plan, sketched, values, state.ground, choices)
    return ReferencePose(plan, sketched, sketched, None, first)
