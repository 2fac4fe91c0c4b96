"""More givens than freedoms: find the exact pose that meets them best."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import LoopEquations
from cadlink.construction.generic_pose import GenericPose
from cadlink.construction.plan import Choices, Plan
from cadlink.construction.planner import surplus
from cadlink.construction.steps.step import Step
from cadlink.geometry.newton import Estimate, newton, null_space, shortened
from cadlink.geometry.plane import Array
from cadlink.kinematics.assemblies import MOST_ASSEMBLIES, all_assemblies
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Quantity

_FITTING_ROUNDS = 20
_CLOSING_ROUNDS = 5


def conflicting(generic: GenericPose, givens: tuple[Quantity, ...]) -> tuple[Quantity, ...]:
    """The givens that the mechanism ties to one another: those in some sum of the Jacobian's rows that is zero."""
    ties = null_space(generic.jacobian(givens).T)[:, -len(givens) :]
    weights = np.abs(ties).max(axis=0, initial=0)
    return tuple(given for given, weight in zip(givens, weights, strict=True) if weight > tolerances.RANK)


def _constrained_step(estimate: Estimate, soft: int) -> Array:
    """Meet the hard equations, and use the freedom that they leave on the last `soft`, by least squares."""
    residuals, jacobian = estimate.residuals[..., None], estimate.jacobian
    hard_rows, soft_rows = jacobian[:, :-soft], jacobian[:, -soft:]
    inverse = np.linalg.pinv(hard_rows, rcond=tolerances.FIT_RANK)
    closing = inverse @ residuals[:, :-soft]

    # How the soft equations change in the motions that keep the hard ones.
    free = soft_rows - soft_rows @ inverse @ hard_rows
    normal = free.swapaxes(1, 2) @ free + tolerances.FIT_DAMPING * np.eye(jacobian.shape[2])
    fitting = np.linalg.solve(normal, free.swapaxes(1, 2) @ (residuals[:, -soft:] - soft_rows @ closing))
    has_freedom = np.abs(free).max(axis=(1, 2), keepdims=True) > tolerances.RANK
    return np.asarray(estimate.unknowns - shortened((closing + fitting * has_freedom)[..., 0]))


@dataclass(frozen=True)
class BestFit:
    """Links stay rigid and inputs keep their values. The other givens share the misfit, by least squares."""

    plan: Plan
    held: tuple[Quantity, ...]
    tolerance: float
    """The largest misfit that is accepted, as a length."""
    flipped: Collection[Step]
    """The steps whose side the user chose, so that the fit may not."""

    @classmethod
    def of(cls, generic: GenericPose, plan: Plan, tolerance: float, flipped: Collection[Step]) -> "BestFit":
        held: tuple[Quantity, ...] = ()
        for given in plan.givens:
            if given.name in plan.linkage.inputs and not surplus(generic, (*held, given)):
                held += (given,)
        return cls(plan, held, tolerance, flipped)

    def candidates(self, values: Array, choices: Choices) -> tuple[Array, Pose, Array]:
        """Each assembly that the steps find, fitted: its row, its pose, and its worst misfit as a length."""
        plan = self.plan
        rows, poses = np.arange(len(values)), plan.run(values, choices).ground.spread(len(values))
        if plan.most_assemblies <= MOST_ASSEMBLIES:
            more, others = all_assemblies(plan, values, choices)
            if len(more):
                rows, poses = np.concatenate([rows, more]), Pose.join([poses, others])
        seen = plan.seen_in(poses, values[rows])
        for fork in plan.forks:
            if fork in self.flipped:
                poses.blank(fork.lean(seen) * choices[fork] < 0)
        return rows, *self._adjust(values[rows], poses)

    def _adjust(self, values: Array, poses: Pose) -> tuple[Pose, Array]:
        state = self.plan.start(values)
        soft = tuple(given for given in self.plan.givens if given not in self.held)
        equations = LoopEquations.whole(state, self.held + soft)
        seeds = equations.locate(state, poses)
        fitted = newton(
            lambda rows, unknowns: equations.linearise(state.take(rows), unknowns),
            np.broadcast_to(seeds, (len(values), seeds.shape[1])),
            _FITTING_ROUNDS,
            lambda estimate: _constrained_step(estimate, len(soft)),
        )
        # Where the fit has not settled, the loops must still close exactly.
        unknowns = LoopEquations.whole(state, self.held).solve(state, fitted.unknowns, _CLOSING_ROUNDS)[0]
        misfit = np.abs(equations.errors(state, unknowns)[:, -len(soft) :]).max(axis=1) * self.plan.linkage.size
        return equations.pose(state, unknowns).spread(len(values)), misfit
