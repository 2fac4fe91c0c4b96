"""Solve a linkage for a table of given values."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.plan import Choices, Plan
from cadlink.construction.planner import has_surplus, make_plan
from cadlink.construction.rate_plan import RatePlan
from cadlink.geometry.plane import Array
from cadlink.geometry.search import interpolating
from cadlink.kinematics.assemblies import valid_assemblies
from cadlink.kinematics.best_fit import BestFit
from cadlink.kinematics.choices import read_choices, steps_to_flip
from cadlink.kinematics.continuation import BOTH_SIDES
from cadlink.kinematics.kept import BATCH, Keeping, KeptPoses, batches
from cadlink.kinematics.reference_pose import ReferencePose, find_reference_pose
from cadlink.kinematics.routes import FlippedRoute, NoRoute, Route, find_route
from cadlink.kinematics.sketch_fit import SketchFitter, generic_pose_of, partial_sketch_fitter
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose, distinct
from cadlink.mechanism.quantities import Quantity

_FITTED_BATCH = 256
_FOLLOWED_BATCH = 1024
"""Fewer at a time, where each pose has a Jacobian or a search of its own."""

_ON_THE_WAY_THERE = BOTH_SIDES[0] * np.arange(1, 6) / 6
"""Neighbours from which to extrapolate to a pose, all of them before it."""


def quietly() -> np.errstate:
    """NaN is how the steps say that they found nothing, so it is no cause for a warning."""
    return np.errstate(invalid="ignore", divide="ignore", over="ignore")


@dataclass(frozen=True)
class Problem:
    """A linkage with one set of givens and flips, ready for any values."""

    generic: GenericPose
    plan: Plan
    route: Route
    fit: BestFit | None
    """Present if there are more givens than freedoms."""

    @property
    def linkage(self) -> Linkage:
        return self.plan.linkage

    def in_batches(self, values: Array) -> Iterator[tuple[slice, Pose]]:
        """The primary poses, some rows at a time. What is the same in all of those may be a constant."""
        for rows in batches(len(values), _FITTED_BATCH if self.fit else BATCH):
            yield rows, self._best_fit(values[rows], self.fit) if self.fit else self._exact(values[rows])

    def primary(self, values: Array) -> Pose:
        """One pose for each row of values, NaN where there is none."""
        result = self.generic.pose.map(lambda array: np.empty(len(values), array.dtype))
        with quietly():
            for rows, pose in self.in_batches(values):
                result.put(rows, pose)
        return result

    def assembles(self, values: Array) -> Array:
        return self.primary(values).assembled()

    @cached_property
    def keeping(self) -> Keeping:
        return Keeping.of(self.linkage, self.generic.pose)

    def kept(self, values: Array) -> KeptPoses:
        """The same poses as `primary` gives, in less memory."""
        with quietly():
            return KeptPoses(self.keeping, len(values), self.in_batches(values))

    def _exact(self, values: Array) -> Pose:
        state = self.plan.run(values, self.route.choices(values))
        if self.plan.is_plain(state):
            return state.ground
        pose, valid, singular = state.ground, self.plan.valid(values, state.ground), self.plan.singular(state)
        if valid.all() and not singular.any():
            return pose
        pose = pose.spread(len(values))
        pose.blank(~valid)
        rows = np.flatnonzero(np.broadcast_to(singular, len(values)))
        if len(rows) and self.plan.givens:
            smooth, limit = self._smooth_limit(values[rows], BOTH_SIDES)
            pose.put(rows[smooth], limit.rows(smooth))
            # With several givens no side is smooth all round an indeterminate pose. The way there is.
            rows = rows[~smooth & ~valid[rows]]
            if len(rows) and len(self.plan.givens) > 1:
                smooth, limit = self._smooth_limit(values[rows], _ON_THE_WAY_THERE)
                pose.put(rows[smooth], limit.rows(smooth))
        return pose

    def beside(self, values: Array, offsets: Array) -> Array:
        """For each row in turn, its neighbours at these offsets along the way from the sketch."""
        way = (values - self.route.start) / self.plan.scales
        length = np.linalg.norm(way, axis=1, keepdims=True)
        way = np.where(length > 0, way / length, 1) * self.plan.scales
        return np.asarray(values[:, None] + way[:, None] * offsets[:, None]).reshape(-1, values.shape[1])

    def _smooth_limit(self, values: Array, offsets: Array) -> tuple[Array, Pose]:
        """At a change point the steps lose precision, or have no answer, but the motion through it has one."""
        beside = self.beside(values, offsets)
        poses = self.plan.run(beside, self.route.choices(beside)).ground.spread(len(beside))
        weights = interpolating(offsets, np.zeros(1))[0]
        limit = poses.map(lambda array: np.einsum("ij,j->i", array.reshape(len(values), -1), weights))
        # The ground is exact, and is spared the rounding of that sum.
        for name in self.linkage.ground.shape:
            limit.points[name] = poses.points[name][: len(values)]
        smooth = limit.assembled()
        if smooth.any():
            smooth[smooth] = self.plan.closes(values[smooth], limit.rows(smooth))
        return smooth, limit

    def _best_fit(self, values: Array, fit: BestFit) -> Pose:
        rows, poses = self._fitting(values, fit)
        result = self.generic.pose.spread(len(values))
        result.blank(np.arange(len(values)))
        found, first = np.unique(rows, return_index=True)
        result.put(found, poses.rows(first))
        return result

    def _fitting(self, values: Array, fit: BestFit) -> tuple[Array, Pose]:
        rows, poses, misfit = fit.candidates(values, self.route.choices(values))
        poses.blank(~(misfit <= fit.tolerance))
        keep = distinct(rows, poses, self.linkage.size)
        return rows[keep], poses.rows(keep)

    def assemblies(self, values: Array, primary: Pose) -> tuple[Array, Pose]:
        """Every assembly, and the row of values that it belongs to. A row's primary comes first."""
        poses_at_once = _FOLLOWED_BATCH if self.plan.followed or self.fit else BATCH
        all_rows, all_poses = [], []
        with quietly():
            for batch in batches(len(values), max(1, poses_at_once // self.plan.most_assemblies)):
                part = values[batch]
                if self.fit:
                    rows, poses = self._fitting(part, self.fit)
                else:
                    rows, poses = valid_assemblies(self.plan, part, self.route.choices(part), primary.rows(batch))
                all_rows.append(rows + batch.start)
                all_poses.append(poses)
        return np.concatenate(all_rows), Pose.join(all_poses)

    def choices_of(self, values: Array, pose: Pose) -> Choices:
        """The choices that give one row's pose."""
        choices = self.route.choices(values[None])
        away = self.plan.run(values[None], choices).ground.distance(pose, self.linkage.size)[0]
        if pose.assembled()[0] and not away < tolerances.SAME:
            return read_choices(self.plan, values, pose)
        return choices


@dataclass
class Solver:
    """Keeps what is worth working out once for a linkage."""

    linkage: Linkage
    unflipped: "Solver | None" = None
    """If a link was turned over: the mechanism before, whose sides are kept."""
    _problems: dict[tuple[object, ...], Problem] = field(default_factory=dict)
    rate_plans: dict[tuple[Quantity, ...], RatePlan] = field(default_factory=dict)
    kept: dict[type, object] = field(default_factory=dict)
    """What an analysis works out once, by its class."""

    @cached_property
    def _fitter(self) -> SketchFitter | None:
        return partial_sketch_fitter(self.linkage)

    @cached_property
    def generic(self) -> GenericPose:
        with quietly():
            return generic_pose_of(self.linkage, self._fitter)

    @cached_property
    def reference(self) -> ReferencePose:
        with quietly():
            return find_reference_pose(self.generic, self._fitter, self.unflipped.reference if self.unflipped else None)

    @cached_property
    def sketch_pose(self) -> Pose:
        """The sketch with its lengths made exact. NaN if the mechanism never closes."""
        return self.forward.primary(self.reference.values[None])

    @property
    def forward(self) -> Problem:
        """The problem whose givens are the inputs, and whatever else it takes to fix the mechanism."""
        return self.problem([given.name for given in self.reference.plan.givens])

    def defaults(self, given: Collection[str]) -> dict[str, float]:
        """The values at which the sketch holds the inputs, when only other inputs are given."""
        inputs = self.linkage.inputs
        if not all(name in inputs for name in given):
            return {}
        names = [driver.name for driver in self.reference.plan.givens]
        sketched = dict(zip(names, self.reference.values.tolist(), strict=True))
        if not given:
            return sketched
        return {name: value for name, value in sketched.items() if name in inputs and name not in given}

    def problem(self, names: Sequence[str], flips: Collection[str] = (), tolerance: float | None = None) -> Problem:
        key = (tuple(names), frozenset(flips), tolerance)
        if key not in self._problems:
            with quietly():
                self._problems[key] = self._pose_problem(names, flips, tolerance)
        return self._problems[key]

    def _start_values(self, plan: Plan, model: Pose) -> Array:
        values, reference = np.nan_to_num(plan.measure(model)), self.reference
        for column, given in enumerate(plan.givens):
            # Whole turns count from the value that the file states.
            if given.is_angle and given in reference.plan.givens:
                stated = reference.values[reference.plan.givens.index(given)]
                values[column] += 360 * np.round((stated - values[column]) / 360)
        return values

    def _pose_problem(self, names: Sequence[str], flips: Collection[str], tolerance: float | None) -> Problem:
        reference, givens = self.reference, tuple(self.linkage.quantity(name) for name in names)
        is_forward = givens == reference.plan.givens
        plan = reference.plan if is_forward else make_plan(self.generic, givens)
        is_overdetermined = has_surplus(self.generic, plan)
        start = reference.pose if is_forward or is_overdetermined else reference.start_of(plan)
        model = start or self.linkage.rough_pose
        values, flipped = self._start_values(plan, model), steps_to_flip(plan, flips)
        choices = read_choices(plan, values, model, flipped)

        if is_overdetermined:
            if tolerance is None:
                tolerance = tolerances.MISFIT * self.linkage.size
            fit = BestFit.of(self.generic, plan, tolerance, flipped)
            return Problem(self.generic, plan, NoRoute(plan, values, choices), fit)
        route = find_route(plan, values, choices)
        if flipped and isinstance(route, NoRoute):
            unflipped = find_route(plan, values, read_choices(plan, values, model))
            route = FlippedRoute(plan, values, choices, unflipped, flipped)
        return Problem(self.generic, plan, route, None)
