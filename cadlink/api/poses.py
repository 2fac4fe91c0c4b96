"""Poses as arrays, by the names of the mechanism file."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from cadlink.api.rates import InstantCentre, RateArrays
from cadlink.api.solved import Solved, SolvedList, joined
from cadlink.geometry.plane import Array, bearing
from cadlink.kinematics.drive import Drive, needs_rates
from cadlink.kinematics.motion import Motion, motion_of
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Angle, Quantity
from cadlink.mechanism.readings import ACCELERATION, VELOCITY

if TYPE_CHECKING:
    from cadlink.analysis.centres import Centre
    from cadlink.analysis.forces.applied import Situation
    from cadlink.analysis.readings import Reader


def _is_same(first: Quantity, second: Quantity) -> bool:
    """A crank's input and its link's angle are one quantity under two names."""
    if isinstance(first, Angle) and isinstance(second, Angle):
        return (first.base, first.link, first.line) == (second.base, second.link, second.line)
    return first == second


@dataclass(frozen=True)
class PoseRun:
    """Poses of one linkage: its primary assemblies; or `other_poses`, each of which belongs to one of `rows`."""

    solved: Solved
    rows: Array | None = None
    other_poses: Pose | None = None

    @property
    def pose(self) -> Pose:
        return self.other_poses or self.solved.pose

    @cached_property
    def values(self) -> Array:
        return self.solved.values if self.rows is None else self.solved.values[self.rows]

    @cached_property
    def drive(self) -> Drive | None:
        drive = self.solved.drive
        return drive if drive is None or self.rows is None else drive.take(self.rows)

    @cached_property
    def _motion(self) -> Callable[[], Motion | None]:
        solved = self.solved
        if self.drive is None or self.other_poses is None:
            return lambda: solved.motion
        return cache(partial(motion_of, solved.problem, self.drive, self.values, self.other_poses))

    @property
    def motion(self) -> Motion | None:
        return self._motion()

    @cached_property
    def reader(self) -> "Reader":
        from cadlink.analysis.readings import Reader

        # It must not refer back to this run. Such a cycle would keep the arrays until Python next looks for garbage.
        solved, other_poses = self.solved, self.other_poses
        return Reader(solved.solver, solved.problem, self.values, lambda: other_poses or solved.pose, self._motion)

    @property
    def situation(self) -> "Situation":
        return self.reader.situation

    @cached_property
    def centres(self) -> list["Centre"]:
        from cadlink.analysis.centres import instant_centres, motion_for_centres

        solved = self.solved
        motion = motion_for_centres(solved.solver, solved.problem, self.drive, self.values, self.pose)
        return instant_centres(solved.linkage, self.pose, motion)

    def point_rate(self, name: str, order: int) -> Array:
        motion = self.reader.moving("A velocity or an acceleration")
        if self.solved.linkage.ground.holds(name):
            return np.where(np.isnan(motion.firmness), complex(np.nan, np.nan), 0j)
        return motion.of_order(order).points[name]

    def _reading(self, name: str) -> Array:
        found = self.reader.value(self.solved.linkage.readings[name])
        if self.drive and name in self.drive.given and self.motion:
            return np.where(np.isnan(self.motion.firmness), np.nan, self.drive.given[name])
        return np.array(np.broadcast_to(found, len(self.values)))

    def given(self, name: str) -> Array:
        if name in self.solved.parameters:
            return np.full(len(self.values), self.solved.parameters[name])
        if self.drive and name in self.drive.given:
            return np.array(np.broadcast_to(self.drive.given[name], len(self.values)))
        return self.solved.problem.plan.named(self.values)[name].copy()

    def point(self, name: str) -> Array:
        """In the file's coordinates."""
        points = self.other_poses.points[name] if self.other_poses else self.solved.kept.point(name)
        origin = self.solved.linkage.origin
        return points + origin if origin else points

    def rotation(self, link: str) -> Array:
        sketch, pose = self.solved.solver.sketch_pose, self.pose
        if link in pose.spins:
            return np.asarray(np.degrees(pose.spins[link] - sketch.spins[link]))
        return bearing(pose.turns[link] * sketch.turns[link].conj())

    def misfit(self, name: str) -> Array:
        return self.solved.linkage.quantity(name).misfit(self.pose, self.given(name))

    def measure(self, name: str) -> Array:
        linkage, problem = self.solved.linkage, self.solved.problem
        if name in linkage.parameters and name not in linkage.quantities:
            return np.full(len(self.values), linkage.parameters[name])
        if name in linkage.readings:
            return self._reading(name)
        quantity = linkage.quantity(name)
        # What was given comes back as it was given, without the rounding of a round trip.
        for column, given in enumerate(() if problem.fit else problem.plan.givens):
            if _is_same(given, quantity):
                found = self.values[:, column]
                found = linkage.reported(found) if quantity.is_angle else found.copy()
                found[~(self.other_poses.assembled() if self.other_poses else self.solved.assembled)] = np.nan
                return found
        with quietly():
            found = quantity.measure(self.other_poses) if self.other_poses else self.solved.kept.measure(quantity)
        return linkage.reported(found) if quantity.is_angle and linkage.angles_from_zero else found


def pairs_of(points: Array) -> Array:
    pairs = points[:, None].view(float)
    pairs.flags.writeable = False
    return pairs


class _OnDemand(Mapping[str, Array]):
    """Works an array out only when it is asked for."""

    def __init__(self, find: Callable[[str], Array], names: Collection[str]) -> None:
        self._find, self._names = find, names

    def __getitem__(self, name: str) -> Array:
        if name not in self._names:
            raise KeyError(name)
        return self._find(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return repr(dict(self))


class Poses:
    """N poses of a mechanism, as arrays. Lengths are in its units, and angles in degrees.

    They are in (-180, 180], unless `Mechanism.with_angles` says otherwise.
    """

    def __init__(self, runs: Sequence[PoseRun]) -> None:
        # The runs differ only in their sizes, so any of them has the names.
        self._runs, self._first = runs, runs[0].solved
        self._linkage = self._first.linkage

    def _all(self, part: Callable[[PoseRun, str], Array], name: str) -> Array:
        return joined([part(run, name) for run in self._runs])

    def __len__(self) -> int:
        """The number of poses, N."""
        return sum(len(run.values) for run in self._runs)

    @property
    def units(self) -> str:
        """The unit of length: "mm", "cm", "m", "in" or "ft"."""
        return self._linkage.units

    @property
    def given(self) -> dict[str, Array]:
        """The values that were solved for, with those of the inputs that stayed as sketched."""
        return {name: self._all(PoseRun.given, name) for name in self._first.given(0)}

    @property
    def points(self) -> Mapping[str, Array]:
        """The (N, 2) coordinates of each point. The arrays are read-only."""
        return _OnDemand(lambda name: pairs_of(self._all(PoseRun.point, name)), self._linkage.points)

    @cached_property
    def angles(self) -> Mapping[str, Array]:
        """The angle of each moving link: the direction from its first point to its second."""
        return {link.name: self[f"{link.name}.angle"] for link in self._linkage.moving}

    @cached_property
    def sliders(self) -> Mapping[str, Array]:
        """The travel of each slider, of each pin in a slot, and of each wheel."""
        return {name: self[name] for name in self._linkage.tracks}

    @cached_property
    def inputs(self) -> Mapping[str, Array]:
        """The value of each input, whether it was given or found."""
        return {name: self[name] for name in self._linkage.inputs}

    @cached_property
    def rotations(self) -> Mapping[str, Array]:
        """How far each moving link has turned from the sketch. For gears, whole turns count."""
        return {link.name: self._all(PoseRun.rotation, link.name) for link in self._linkage.moving}

    @cached_property
    def misfits(self) -> Mapping[str, Array]:
        """With more givens than freedoms, each one's value in the pose less the value given. Else empty."""
        problem = self._first.problem
        return {each.name: self._all(PoseRun.misfit, each.name) for each in problem.plan.givens if problem.fit}

    def _rates(self, order: int) -> RateArrays:
        linkage = self._linkage
        if self._first.drive is None:
            raise needs_rates(linkage, "A velocity or an acceleration")

        def of_point(name: str) -> Array:
            return pairs_of(joined([run.point_rate(name, order) for run in self._runs]))

        def of_quantity(name: str) -> Array:
            return self[linkage.rate(linkage.quantities[name], order).name]

        return RateArrays(
            _OnDemand(of_point, linkage.points),
            _OnDemand(lambda link: of_quantity(f"{link}.angle"), [link.name for link in linkage.moving]),
            _OnDemand(of_quantity, linkage.tracks),
            _OnDemand(of_quantity, linkage.inputs),
        )

    @property
    def velocities(self) -> RateArrays:
        """Those of the `points`, `angles`, `sliders` and `inputs`, if a rate was given. NaN at a toggle."""
        return self._rates(VELOCITY)

    @property
    def accelerations(self) -> RateArrays:
        """As `velocities`."""
        return self._rates(ACCELERATION)

    def centres(self) -> dict[str, InstantCentre]:
        """Find every instant centre.

        Returns:
            Each by its name, such as "I13". The frame is 1, and the links follow in the file's order.

        Raises:
            InputError: If the mechanism has several freedoms, and no rate was given.

        Examples:
            >>> centre = cadlink.load("slider-crank").solve({"theta2": 90}).centres()["I13"]
            >>> centre.links, centre.directions.tolist()
            (('ground', 'rod'), [90.0])
        """
        found = {}
        for same in zip(*(run.centres for run in self._runs), strict=True):
            origins = (run.solved.linkage.origin for run in self._runs)
            places = joined([each.place + origin for each, origin in zip(same, origins, strict=True)])
            directions = np.round(np.angle(joined([each.direction for each in same]), deg=True), 9) % 180
            found[f"I{same[0].subscript}"] = InstantCentre(same[0].bodies, pairs_of(places), directions)
        return found

    def __getitem__(self, name: str) -> Array:
        """The values of one quantity.

        Args:
            name: Anything that could be given, such as "theta2", "P.x", "rocker.omega" or "l2"; a pivot's "O2.x"; or
                a result such as "P.v" or "B.transmission".

        Returns:
            One value for each pose.

        Raises:
            InputError: If the mechanism has no such quantity, or it is a rate and none was given.
        """
        point, _, axis = name.rpartition(".")
        if axis in ("x", "y") and self._linkage.ground.holds(point):
            return self.points[point][:, "xy".index(axis)].copy()
        return self._all(PoseRun.measure, name)


class Assemblies(Poses):
    """Every assembly of every configuration, one after another. `Solution.assemblies` makes one.

    Attributes:
        configuration: For each assembly, the index of its configuration.
        primary: For each assembly, whether it is its configuration's primary one, which comes first.
    """

    def __init__(self, solved: SolvedList) -> None:
        runs, configurations, primaries = [], [], []
        for start, run in solved:
            rows, poses, primary = run.assemblies()
            runs.append(PoseRun(run, rows, poses))
            configurations.append(start + rows)
            primaries.append(primary)
        self.configuration, self.primary = joined(configurations), joined(primaries)
        super().__init__(runs)
