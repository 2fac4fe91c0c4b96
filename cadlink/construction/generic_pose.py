"""A pose in general position, on which the planner sees what is degenerate and what is free."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadlink import tolerances
from cadlink.construction.equations import Laid, LoopEquations
from cadlink.construction.state import State
from cadlink.geometry.newton import null_space
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Quantity

_FIRST_SHAKE = (0.03,)
_GENTLE_SHAKES = (0.03, 0.01, 0.003)
_FAINT_SHAKES = (1e-3, 1e-4, 1e-5, 0.0)
_HARD_SHAKES = (0.3,) * 4 + (1.0,) * 8
_SHAKES_OFF_A_DWELL = (3.0,) * 40
"""How far the sketch is shaken, in radians and in the mechanism's size. Each batch is tried if the last fails."""

_ROUNDS = 40


@dataclass(frozen=True)
class GenericPose:
    linkage: Linkage
    pose: Pose
    closes: bool
    """False if no pose was found that closes the loops. The links then lie anywhere."""

    def values(self, givens: tuple[Quantity, ...]) -> dict[str, Array]:
        return {given.name: given.measure(self.pose) for given in givens}

    def jacobian(self, givens: tuple[Quantity, ...] = ()) -> Array:
        """Of the whole mechanism, with one last row for each given."""
        state = State.start(self.linkage, self.values(givens))
        equations = LoopEquations.whole(state, givens)
        return np.asarray(equations.linearise(state, equations.locate(state, self.pose)).jacobian[0])

    def laid(self) -> Laid:
        """It turns a motion of the Jacobian's unknowns into the velocities of points and links."""
        state = State.start(self.linkage, {})
        equations = LoopEquations.whole(state)
        return equations.lay(state, equations.locate(state, self.pose))

    @property
    def is_general(self) -> bool:
        return self.closes and not _degeneracies(self.linkage, self.pose)

    @cached_property
    def mobility(self) -> int:
        """The true number of freedoms, which special geometry can make more than the count."""
        return len(null_space(self.jacobian()))


def open_pose(linkage: Linkage) -> GenericPose:
    """The links lying anywhere. It shows no special geometry, but it is enough to plan on, and needs no search."""
    state = State.start(linkage, {})
    equations = LoopEquations.whole(state)
    unknowns = np.random.default_rng(0).uniform(-np.pi, np.pi, equations.locate(state, linkage.rough_pose).shape)
    return GenericPose(linkage, equations.pose(state, unknowns), closes=False)


def find_generic_pose(linkage: Linkage, near: Pose | None = None) -> GenericPose:
    """Shake a pose, by default the sketch, always in the same way, and close its loops again."""
    state = State.start(linkage, {})
    equations = LoopEquations.whole(state)
    sketched = equations.locate(state, near or linkage.rough_pose)
    random = np.random.default_rng(0)
    hardest = _HARD_SHAKES + (_SHAKES_OFF_A_DWELL if linkage.may_dwell else ())

    best: tuple[int, Pose] | None = None
    for shakes in (_FIRST_SHAKE, _GENTLE_SHAKES, _FAINT_SHAKES if near else hardest):
        # What the sketch leaves out may be anywhere.
        spread = np.where(np.isnan(sketched), 1, np.array(shakes)[:, None])
        seeds = np.nan_to_num(sketched) + spread * random.normal(size=spread.shape)
        closed = equations.solve(state, seeds, _ROUNDS)[0]
        for unknowns in closed[np.isfinite(closed).all(axis=1)]:
            pose = equations.pose(state, unknowns[None])
            degeneracies = _degeneracies(linkage, pose)
            if not degeneracies:
                return GenericPose(linkage, pose, closes=True)
            if best is None or degeneracies < best[0]:
                best = degeneracies, pose
    if best is None:
        return GenericPose(linkage, equations.pose(state, seeds[:1]), closes=False)
    return GenericPose(linkage, best[1], closes=True)


def _degeneracies(linkage: Linkage, pose: Pose) -> int:
    """How much is special about a pose.

    A kite can fold so that two hinges stay together and links spin about them: that is not its motion. And while
    a cam dwells, its follower says nothing of where it is.
    """
    points = np.array([pose.points[name][0] for name in linkage.points])
    together = np.abs(points - points[:, None]) < tolerances.COINCIDENT * linkage.size
    coincidences = int(np.count_nonzero(together)) - len(points)
    return coincidences + sum(joint.dwells(pose, linkage.size) for joint in linkage.declared_joints)
