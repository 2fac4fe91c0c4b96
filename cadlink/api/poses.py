"""Poses as arrays, by the names of the mechanism file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from cadlink.api.solved import Solved
from cadlink.geometry.plane import Array, bearing, wrap
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Angle, Quantity


class _Points(Mapping[str, Array]):
    """Moves a point to the file's coordinates only when it is asked for."""

    def __init__(self, find: Callable[[str], Array], names: Sequence[str], origin: complex) -> None:
        self._find, self._names, self._origin = find, names, origin

    def __getitem__(self, name: str) -> Array:
        if name not in self._names:
            raise KeyError(name)
        points = self._find(name)
        if self._origin:
            points = points + self._origin
        pairs = points[:, None].view(float)
        pairs.flags.writeable = False
        return pairs

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return repr(dict(self))


def _is_same(first: Quantity, second: Quantity) -> bool:
    """A crank's input and its link's angle are one quantity under two names."""
    if isinstance(first, Angle) and isinstance(second, Angle):
        return (first.base, first.link, first.line) == (second.base, second.link, second.line)
    return first == second


class Poses:
    """N poses of a mechanism, as arrays. Lengths are in its units, and angles in degrees in (-180, 180]."""

    def __init__(self, solved: Solved, rows: Array | None = None, pose: Pose | None = None) -> None:
        """The primary assemblies; or the poses given, each of which belongs to one of the `rows`."""
        self._solved, self._linkage, self._problem, self._own_pose = solved, solved.linkage, solved.problem, pose
        self._values = solved.values if rows is None else solved.values[rows]

    @property
    def _pose(self) -> Pose:
        return self._own_pose or self._solved.pose

    def __len__(self) -> int:
        """The number of poses, N."""
        return len(self._values)

    @property
    def units(self) -> str:
        """The unit of length: "mm", "cm", "m", "in" or "ft"."""
        return self._linkage.units

    @property
    def given(self) -> dict[str, Array]:
        """The values that were solved for, with those of the inputs that stayed as sketched."""
        return {name: column.copy() for name, column in self._problem.plan.named(self._values).items()}

    @property
    def points(self) -> Mapping[str, Array]:
        """The (N, 2) coordinates of each point. The arrays are read-only."""
        find = self._own_pose.points.__getitem__ if self._own_pose else self._solved.point
        return _Points(find, self._linkage.points, self._linkage.origin)

    @cached_property
    def angles(self) -> Mapping[str, Array]:
        """The angle of each moving link: the direction from its first point to its second."""
        return {link.name: self[f"{link.name}.angle"] for link in self._linkage.moving}

    @cached_property
    def sliders(self) -> Mapping[str, Array]:
        """The travel of each slider along its guide."""
        return {name: self[name] for name in self._linkage.sliders}

    @cached_property
    def inputs(self) -> Mapping[str, Array]:
        """The value of each input, whether it was given or found."""
        return {name: self[name] for name in self._linkage.inputs}

    @cached_property
    def rotations(self) -> Mapping[str, Array]:
        """How far each moving link has turned from the sketch. For gears, whole turns count."""
        sketch, pose, rotations = self._solved.solver.sketch_pose, self._pose, {}
        for name in (link.name for link in self._linkage.moving):
            if name in pose.spins:
                rotations[name] = np.degrees(pose.spins[name] - sketch.spins[name])
            else:
                rotations[name] = bearing(pose.turns[name] * sketch.turns[name].conj())
        return rotations

    @cached_property
    def misfits(self) -> Mapping[str, Array]:
        """With more givens than freedoms, each one's value in the pose less the value given. Else empty."""
        if not self._problem.fit:
            return {}
        given = self._problem.plan.named(self._values)
        return {each.name: each.misfit(self._pose, given[each.name]) for each in self._problem.plan.givens}

    def __getitem__(self, name: str) -> Array:
        """The values of one quantity.

        Args:
            name: Anything that could be given, such as "theta2", "P.x" or "rocker.angle"; or a pivot's "O2.x".

        Returns:
            One value for each pose.

        Raises:
            InputError: If the mechanism has no such quantity.
        """
        point, _, axis = name.rpartition(".")
        if axis in ("x", "y") and self._linkage.ground.holds(point):
            return self.points[point][:, "xy".index(axis)].copy()
        quantity = self._linkage.quantity(name)
        measured = quantity.measure(self._pose)
        if self._problem.fit:
            return measured
        # What was given comes back as it was given, without the rounding of a round trip.
        for given, values in zip(self._problem.plan.givens, self._values.T, strict=True):
            if _is_same(given, quantity):
                return np.where(np.isnan(measured), np.nan, wrap(values) if quantity.is_angle else values)
        return measured


class Assemblies(Poses):
    """Every assembly of every configuration, one after another. `Solution.assemblies` makes one.

    Attributes:
        configuration: For each assembly, the index of its configuration.
        primary: For each assembly, whether it is its configuration's primary one, which comes first.
    """

    def __init__(self, solved: Solved) -> None:
        self.configuration, poses, self.primary = solved.assemblies()
        super().__init__(solved, self.configuration, poses)
