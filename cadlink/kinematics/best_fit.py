"""More givens than freedoms: find the exact pose that meets them best."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations, null_space
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.plan import Choices, Plan
from cadlink.construction.planner import surplus
from cadlink.construction.state import State
from cadlink.construction.steps import Fork, Step
from cadlink.geometry.plane import Array
from cadlink.kinematics.assemblies import MOST_ASSEMBLIES, all_assemblies, most_assemblies
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Quantity


def conflicting(generic: GenericPose, givens: tuple[Quantity, ...]) -> tuple[Quantity, ...]:
    """The givens that the mechanism ties to one another."""
    ties = null_space(generic.jacobian(givens).T)[:, -len(givens) :]
    weights = np.abs(ties).max(axis=0, initial=0)
    return tuple(given for given, weight in zip(givens, weights, strict=True) if weight > tolerances.RANK)


@dataclass(frozen=True)
class BestFit:
    """Links stay rigid and inputs keep their values. The other givens share the misfit, by least squares."""

    plan: Plan
    held: Collection[Quantity]
    tolerance: float
    """The largest misfit that is accepted, as a length."""
    flipped: Collection[Step] = ()
    """The steps whose side the user chose, so that the fit may not."""

    @classmethod
    def of(cls, generic: GenericPose, plan: Plan, tolerance: float) -> "BestFit":
        held: tuple[Quantity, ...] = ()
        for given in plan.givens:
            if given.name in plan.linkage.inputs and not surplus(generic, (*held, given)):
                held += (given,)
        return cls(plan, held, tolerance)

    def candidates(self, values: Array, choices: Choices) -> tuple[Array, Pose, Array]:
        """Each assembly that the steps find, fitted: its row, its pose, and its worst misfit as a length."""
        rows, poses = np.arange(len(values)), self.plan.run(values, choices).ground.spread(len(values))
        if most_assemblies(self.plan) <= MOST_ASSEMBLIES:
            more, others = all_assemblies(self.plan, values, choices)
            if len(more):
                rows, poses = np.concatenate([rows, more]), Pose.join([poses, others])
        seen = State.seen_in(self.plan.linkage, poses, self.plan.named(values[rows]))
        for step in self.flipped:
            if isinstance(step, Fork):
                poses.blank(step.lean(seen) * choices[step] < 0)
        return rows, *self._adjust(values[rows], poses)

    def _adjust(self, values: Array, poses: Pose) -> tuple[Pose, Array]:
        state = self.plan.start(values)
        soft = tuple(given for given in self.plan.givens if given not in self.held)
        equations = LoopEquations.whole(state, (*self.held, *soft))
        unknowns = np.broadcast_to(
            equations.locate(state, poses), (len(values), len(equations.locate(state, poses)[0]))
        )
        for _ in range(20):
            errors, jacobian = (np.nan_to_num(each) for each in equations.linearise(state, unknowns))
            errors = errors[..., None]
            hard, loose = jacobian[:, : -len(soft)], jacobian[:, -len(soft) :]
            inverse = np.linalg.pinv(hard, rcond=1e-7)
            move = inverse @ errors[:, : -len(soft)]
            free = loose - loose @ inverse @ hard
            # A little damping stands in for a cut-off, where the held givens leave nothing free.
            normal = free.swapaxes(1, 2) @ free + 1e-9 * np.eye(unknowns.shape[1])
            move += np.linalg.solve(normal, free.swapaxes(1, 2) @ (errors[:, -len(soft) :] - loose @ move)) * (
                np.abs(free).max(axis=(1, 2), keepdims=True) > tolerances.RANK
            )
            unknowns = unknowns - move[..., 0] / np.maximum(1, 2 * np.abs(move).max(axis=1))
            if not np.abs(move).max() > 1e-13:
                break
        unknowns = LoopEquations.whole(state, tuple(self.held)).newton(state, unknowns, 5)[0]
        misfit = np.abs(equations.errors(state, unknowns)[:, -len(soft) :]).max(axis=1) * self.plan.linkage.size
        return equations.place(state, unknowns)[0].spread(len(values)), misfit
