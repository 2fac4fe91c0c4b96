"""The results of a position problem."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cadlink.errors import InputError
from cadlink.geometry.plane import Array, bearing, wrap
from cadlink.kinematics.diagnosis import OTHERS_MAY_CLOSE, Diagnosis, given_text
from cadlink.kinematics.solver import BATCH, Problem, Solver, quietly
from cadlink.mechanism.pose import GROUND, Pose
from cadlink.mechanism.quantities import Angle

if TYPE_CHECKING:
    from cadlink.api.checks import Check
    from cadlink.api.drawing import Drawing, SheetOptions


class _Points(Mapping[str, Array]):
    """Moves a point to the file's coordinates only when it is asked for."""

    def __init__(self, find: Callable[[str], Array], names: Sequence[str], origin: complex) -> None:
        self._find, self._names, self._origin = find, names, origin

    def __getitem__(self, name: str) -> Array:
        if name not in self._names:
            raise KeyError(name)
        points = self._find(name)
        pairs = (points + self._origin if self._origin else points)[:, None].view(float)
        pairs.flags.writeable = False
        return pairs

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return repr(dict(self))


class Poses:
    """N poses of a mechanism, as arrays. Lengths are in its units, and angles in degrees in (-180, 180]."""

    def __init__(self, solver: Solver, problem: Problem, values: Array, pose: Pose | None) -> None:
        self._solver, self._problem, self._values, self._found = solver, problem, values, pose
        self._linkage = solver.linkage

    @property
    def _pose(self) -> Pose:
        if self._found is None:
            self._found = self._problem.primary(self._values)
        return self._found

    def _point(self, name: str) -> Array:
        return self._pose.points[name]

    def __len__(self) -> int:
        return len(self._values)

    @property
    def units(self) -> str:
        return self._linkage.units

    @property
    def given(self) -> dict[str, Array]:
        """The values that were solved for, with those of the inputs that stayed as sketched."""
        return {name: column.copy() for name, column in self._problem.plan.named(self._values).items()}

    @property
    def points(self) -> Mapping[str, Array]:
        """(N, 2) coordinates of each point."""
        return _Points(self._point, self._linkage.points, self._linkage.origin)

    @cached_property
    def angles(self) -> Mapping[str, Array]:
        """The angle of each moving link."""
        return {link.name: self[f"{link.name}.angle"] for link in self._linkage.moving}

    @cached_property
    def sliders(self) -> Mapping[str, Array]:
        return {name: self[name] for name in self._linkage.sliders}

    @cached_property
    def inputs(self) -> Mapping[str, Array]:
        return {name: self[name] for name in self._linkage.inputs}

    @cached_property
    def rotations(self) -> Mapping[str, Array]:
        """How far each moving link has turned from the sketch. For gears, whole turns count."""
        sketch, pose = self._solver.sketch_pose, self._pose
        return {
            name: np.degrees(pose.spins[name] - sketch.spins[name])
            if name in pose.spins
            else bearing(pose.turns[name] * sketch.turns[name].conj())
            for name in (link.name for link in self._linkage.moving)
        }

    @cached_property
    def misfits(self) -> Mapping[str, Array]:
        """With more givens than freedoms, each one's value in the pose less the value given. Else empty."""
        plan = self._problem.plan
        given = plan.named(self._values)
        return {each.name: each.misfit(self._pose, given[each.name]) for each in plan.givens if self._problem.fit}

    def __getitem__(self, name: str) -> Array:
        """Any quantity that could be given, such as "theta2", "P.x" or "rocker.angle"; or a pivot's "O2.x"."""
        point, _, axis = name.rpartition(".")
        if axis in ("x", "y") and point in self._linkage.links[GROUND].points:
            return self.points[point][:, "xy".index(axis)].copy()
        quantity, plan = self._linkage.quantity(name), self._problem.plan
        measured = quantity.measure(self._pose)
        if self._problem.fit:
            return measured
        # What was given comes back as it was given, without the rounding of a round trip.
        for given, value in zip(plan.givens, self._values.T, strict=True):
            if given == quantity or _same_angle(given, quantity):
                return np.where(np.isnan(measured), np.nan, wrap(value) if quantity.is_angle else value)
        return measured

    def _records(self) -> Iterator[dict[str, Any]]:
        groups = {
            "angles": self.angles,
            "sliders": self.sliders,
            "inputs": self.inputs,
            "rotations": self.rotations,
        }
        groups |= {"misfits": self.misfits} if self._problem.fit else {}
        lists = {
            key: {name: (array + 0.0).tolist() for name, array in group.items()}
            for key, group in {"points": self.points, **groups}.items()
        }
        for row in range(len(self)):
            yield {
                key: {name: each[row] if each[row] == each[row] else None for name, each in group.items()}
                for key, group in lists.items()
            }


def _same_angle(first: object, second: object) -> bool:
    if not (isinstance(first, Angle) and isinstance(second, Angle)):
        return False
    return (first.base, first.link, first.line) == (second.base, second.link, second.line)


class Assemblies(Poses):
    """Every assembly of every configuration, one after another."""

    configuration: Array
    """For each assembly, the index of its configuration."""
    primary: Array
    """For each assembly, whether it is its configuration's primary one, which comes first."""


class Solution(Poses):
    """The primary assembly of each configuration: NaN where there is none."""

    def __init__(
        self, solver: Solver, problem: Problem, values: Array, path: Path, defaulted: Collection[str] = ()
    ) -> None:
        # Of a long list only the points are kept. Angles are worked out if they are asked for.
        self._moving = problem.points(values) if len(values) > BATCH else None
        super().__init__(solver, problem, values, None if self._moving else problem.primary(values))
        self._path, self._defaulted = path, defaulted
        self._diagnosis = Diagnosis(problem)

    def __repr__(self) -> str:
        return f"<Solution of {self._linkage.title!r}: {self.assembled.sum()} of {len(self)} assembled>"

    @cached_property
    def assembled(self) -> Array:
        """For each configuration, whether it has a primary assembly."""
        return np.asarray(np.isfinite(next(iter(self._moving.values())))) if self._moving else self._pose.assembled()

    def _point(self, name: str) -> Array:
        if not self._moving:
            return super()._point(name)
        if name in self._moving:
            return self._moving[name]
        return np.where(self.assembled, self._linkage.links[GROUND].shape[name], complex(np.nan, np.nan))

    def problem(self, index: int = 0) -> str | None:
        """Why a configuration has no primary assembly, and what would work. None if it has one."""
        return None if self.assembled[index] else self._diagnosis.problem_of(self._values[index])

    def notes(self, index: int = 0) -> list[str]:
        """What else to know: a value out of range, a pose that cannot be reached, or a change point."""
        return list(self._notes[index])

    @cached_property
    def _notes(self) -> list[list[str]]:
        notes, reference = self._diagnosis.notes(self._values, self._pose), self._solver.reference
        if self._problem.fit and not self._problem.fit.flipped and len(rows := np.flatnonzero(self.assembled)):
            driven, poses = self._solver.driven, self._pose.rows(rows)
            inputs = np.array([given.measure(poses) for given in driven.plan.givens]).reshape(-1, len(rows)).T
            with quietly():
                same = driven.primary(inputs).distance(poses, self._linkage.size) < 1e-4
                for row in rows[~(same & driven.route.reached(inputs))]:
                    notes[row].append(
                        "These values fit another assembly than the sketch's: it may have to be taken apart."
                    )
        for given, sketched, used in zip(reference.plan.givens, reference.sketched, reference.values, strict=True):
            if given.name in self._defaulted and sketched != used:
                was, now = (self._linkage.value_text(given, value) for value in (sketched, used))
                for each in notes:
                    each.append(
                        f"These lengths do not assemble at the sketch's {given.name} = {was}, so {now} was used."
                    )
        return notes

    def _without_primary(self, index: int) -> str:
        """The note for a configuration that has other assemblies only."""
        return f"There is no primary assembly. {(self.problem(index) or '').removesuffix(OTHERS_MAY_CLOSE)}"

    def _part(self, rows: slice) -> "Solution":
        return Solution(self._solver, self._problem, self._values[rows], self._path, self._defaulted)

    def _one(self, index: int) -> "Solution":
        return self._part(slice(index, index + 1))

    def _label(self, index: int) -> str:
        return given_text(self._problem.plan, self._values[index])

    def assemblies(self) -> Assemblies:
        """Every real assembly. Two intersections that coincide are one."""
        rows, poses = self._problem.assemblies(self._values, self._pose)
        result = Assemblies(self._solver, self._problem, self._values[rows], poses)
        result.configuration = rows
        result.primary = (np.diff(rows, prepend=-1) > 0) & self.assembled[rows]
        return result

    def to_dict(self, assembly: str = "primary") -> dict[str, Any]:
        """What `cadlink solve --json` prints. `assembly` is "primary" or "all"."""
        if assembly not in ("primary", "all"):
            raise InputError(f'The assembly is "{assembly}", but must be "primary" or "all".')
        found: list[list[dict[str, Any]]] = [[] for _ in range(len(self))]
        if assembly == "all":
            every = self.assemblies()
            for row, primary, record in zip(every.configuration, every.primary.tolist(), every._records(), strict=True):
                found[row].append({"primary": primary, **record})
        else:
            for row, record in enumerate(self._records()):
                found[row] += [{"primary": True, **record}] if self.assembled[row] else []
        given = {name: column.tolist() for name, column in self.given.items()}
        configurations = []
        for row, assemblies in enumerate(found):
            problem, notes = self.problem(row), self.notes(row)
            problem = problem and problem.removesuffix(OTHERS_MAY_CLOSE if assembly == "all" else "")
            if problem and assemblies:
                problem, notes = None, [*notes, self._without_primary(row)]
            values = {name: column[row] for name, column in given.items()}
            configurations.append({"given": values, "problem": problem, "notes": notes, "assemblies": assemblies})
        return {"units": self.units, "configurations": configurations}

    def draw(
        self,
        *,
        overlay: bool = False,
        steps: bool = False,
        trace: str | Collection[str] = (),
        moved: bool | None = None,
        decimals: int | None = None,
        names: Sequence[str] | None = None,
        **options: "Unpack[SheetOptions]",
    ) -> "Drawing":
        """Lay out one sheet for each configuration, at one scale; or one for them all; or one for each step.

        `trace` names points whose paths are drawn. `moved` adds the sketch's pose and the way from it,
        which is the default when a point's place is given. `names` names the configurations.
        """
        from cadlink.api.positions import draw_positions

        return draw_positions(self, overlay, steps, trace, moved, decimals, names, options)

    def check(
        self,
        work: Mapping[str, float] | str | os.PathLike[str],
        *,
        index: int = 0,
        assembly: str = "any",
        scale: str | float | None = None,
        tolerance: float | None = None,
        angle_tolerance: float | None = None,
        drawing_scale: float | None = None,
        drawing_turn: float | None = None,
    ) -> "Check":
        """Check answers by name, or the DXF drawing at a path, against the configuration `index`.

        `assembly` is "any", "primary" or "other". The tolerances default to 0.5 mm on paper at `scale`, which
        is by default the one that `draw` chooses, and 0.5 degrees. A drawing may be at any scale and turn,
        unless `drawing_scale` (its units for one of the mechanism's) or `drawing_turn` prescribes it.
        """
        from cadlink.api.checks import AnswerKey

        return AnswerKey(self, index, assembly, scale, tolerance, angle_tolerance, drawing_scale, drawing_turn).check(
            work
        )
