"""Assemble the sketch: the exact pose from which every primary assembly is reached."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from cadlink import tolerances
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.plan import Choices, Plan
from cadlink.construction.planner import forward_plan
from cadlink.geometry.plane import Array
from cadlink.kinematics.choices import read_choices
from cadlink.kinematics.scan import Scan, varied
from cadlink.kinematics.sketch_fit import SketchFitter
from cadlink.mechanism.pose import Pose

_NUDGES = (0.01, -0.01, 0.1, -0.1)
"""In units of `Plan.scales`: how far to move off a sketch whose points are in line."""

_OFF_A_DWELL = tuple(way * step / 4 for step in range(1, 13) for way in (1, -1))
"""The same, for a cam: up to half a turn either way."""

_UNEQUAL = 0.37
"""Each given is nudged less than the last, so that a symmetrical mechanism does not stay symmetrical."""

_Candidate: TypeAlias = tuple[Array, Pose]
"""Values to try, and the pose from which to read the sides."""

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


def _candidates(generic: GenericPose, plan: Plan, start: Array, model: Pose, choices: Choices) -> Iterator[_Candidate]:
    """The likeliest first."""
    yield start, model
    if not plan.followed:
        yield from ((values, model) for values in _nearest_workable(plan, start, choices))
    if model is not generic.linkage.rough_pose:
        yield plan.measure(model), model
    if generic.closes:
        yield plan.measure(generic.pose), model
        # Sides that nobody chose must not keep a mechanism from assembling.
        if not model.assembled()[0]:
            yield plan.measure(generic.pose), generic.pose


def find_reference_pose(
    generic: GenericPose, searched: SketchFitter | None, like: ReferencePose | None
) -> ReferencePose:
    """With `like`, that of the same mechanism before a link was turned over, it keeps those sides and values."""
    linkage, plan = generic.linkage, forward_plan(generic)
    fitter = SketchFitter(generic, plan)
    sketched, sides_from, first = fitter.start, linkage.rough_pose, fitter.default
    if like and like.pose and like.plan.givens and len(like.values) == len(sketched):
        sketched, sides_from = like.values, like.pose
    elif len(linkage.sketch) < len(linkage.points):
        fitter = searched if searched and searched.searches_as(fitter) else fitter
        if fit := fitter.departure():
            sketched, sides_from = fitter.values, fit.pose
    if sides_from is not linkage.rough_pose:
        first = read_choices(plan, sketched, sides_from)

    for values, model in _candidates(generic, plan, sketched, sides_from, first):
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
