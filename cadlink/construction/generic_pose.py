"""A pose in general position, on which the planner sees what is degenerate and what is free."""

from dataclasses import dataclass

import numpy as np

from cadlink.construction.equations import LoopEquations, null_space
from cadlink.construction.state import State
from cadlink.geometry.plane import Array
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Quantity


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
        return np.asarray(equations.linearise(state, equations.locate(state, self.pose))[1][0])

    @property
    def mobility(self) -> int:
        """The true number of freedoms, which special geometry can make more than the count."""
        return len(null_space(self.jacobian()))


def find_generic_pose(linkage: Linkage) -> GenericPose:
    """Shake the sketch, always in the same way, and close its loops again."""
    state = State.start(linkage, {})
    equations = LoopEquations.whole(state)
    random = np.random.default_rng(0)
    rough = equations.locate(state, linkage.rough_pose)
    shakes = np.array([0.03, 0.03, 0.01, 0.003, *[0.3] * 4, *[1.0] * 8, *[3.0] * 40 * bool(linkage.cams)])
    seeds = np.nan_to_num(rough) + np.where(np.isnan(rough), 1, shakes[:, None]) * random.normal(
        size=(len(shakes), rough.shape[1])
    )
    best: tuple[int, Pose] | None = None
    for batch in (seeds[:1], seeds[1:4], seeds[4:]):
        closed = equations.newton(state, batch, 40)[0]
        for unknowns in closed[np.isfinite(closed).all(axis=1)]:
            pose = equations.place(state, unknowns[None])[0]
            folded = _coincidences(linkage, pose) + _dwells(linkage, pose)
            if not folded:
                return GenericPose(linkage, pose, closes=True)
            if best is None or folded < best[0]:
                best = folded, pose
    return GenericPose(linkage, best[1] if best else equations.place(state, seeds[4:5])[0], closes=best is not None)


def _coincidences(linkage: Linkage, pose: Pose) -> int:
    """A kite can fold so that two hinges stay together and links spin about them: that is not its motion."""
    points = np.array([pose.points[name][0] for name in linkage.points])
    return int(np.count_nonzero(np.abs(points - points[:, None]) < 1e-4 * linkage.size)) - len(points)


def _dwells(linkage: Linkage, pose: Pose) -> int:
    """While a cam dwells, its follower says nothing of where it is."""
    count = 0
    for cam in linkage.cams:
        turned = pose.copy()
        turned.turns[cam.on] = pose.turns[cam.on] * np.exp(1e-4j)
        count += abs(cam.error(turned, {}, linkage.size)[0] - cam.error(pose, {}, linkage.size)[0]) < 1e-7
    return int(count)
