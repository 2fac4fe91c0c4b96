"""What the tolerances of the dimensions do to the answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from cadlink.analysis.extremes import Extremes
from cadlink.analysis.readings import Reader
from cadlink.analysis.sensitivity import Spread, Study, sources_of
from cadlink.api.listing import or_null
from cadlink.api.model import Model
from cadlink.errors import InputError, listing
from cadlink.formats.givens import typed_name
from cadlink.geometry.plane import Array
from cadlink.kinematics.drive import find_drive
from cadlink.kinematics.motion import motion_of
from cadlink.kinematics.paths import traced_path
from cadlink.kinematics.solver import Problem, Solver, quietly
from cadlink.mechanism.pose import Pose
from cadlink.mechanism.quantities import Coordinate

if TYPE_CHECKING:
    from cadlink.api.drawing import Drawing, SheetOptions

MOST_CONFIGURATIONS = 20_000
_ON_A_BAND = 360


@dataclass(frozen=True)
class Answer:
    """One answer's spread. Each array has a value for each configuration: NaN where there is none.

    Attributes:
        unit: Of the answer.
        nominal: Its value as drawn.
        sensitivities: Its change for one unit of each dimension. The one whose tolerance matters most is first.
        worst_case: How far it can be from `nominal`, either way, with every dimension at its worst.
        statistical: The root of the sum of the squares of those effects.
    """

    unit: str
    nominal: Array
    sensitivities: dict[str, Array]
    worst_case: Array
    statistical: Array

    @property
    def widest(self) -> int:
        """The configuration, counted from 0, in which the worst case is greatest."""
        return int(np.nan_to_num(self.worst_case, nan=-1).argmax())


class Tolerances:
    """The spread of the answers over all mechanisms within tolerance. `Mechanism.tolerance` makes one.

    Attributes:
        dimensions: The tolerance of each dimension or the play of each hinge, with its unit.
        answers: The spread of each, by name.
    """

    def __init__(
        self,
        model: Model,
        given: Mapping[str, ArrayLike],
        names: Sequence[str],
        general: float | None,
        grid: bool,
        flips: Sequence[str],
    ) -> None:
        if general is not None and not 0 <= general < model.linkage.size / 10:
            raise InputError(f"A general tolerance of {general:g} must be zero or more, and small beside the links.")
        (self._solved,), linkage = model.solve(given, grid, flips).runs, model.linkage
        solved = self._solved
        if len(solved.values) > MOST_CONFIGURATIONS:
            raise InputError(f"Tolerances are found for at most {MOST_CONFIGURATIONS:,} configurations. Give fewer.")
        if not solved.assembled.any():
            raise InputError(solved.explanation(0).text())
        givens = [each.name for each in solved.problem.plan.givens]
        vary, hinges = model.varying(givens, flips)

        def pose_problem(solver: Solver) -> Problem:
            return solver.problem(givens, hinges)

        with quietly():
            sources = sources_of(solved.linkage, vary, general)
            if not sources:
                raise InputError(
                    f'{model.file.label}: has no tolerances. Write a length as "110 ± 0.2", add [play], '
                    "or give every size one with --general 0.1."
                )
            self._study = Study(solved.solver, vary, pose_problem, sources)
            names = [typed_name(linkage, each) for each in names] or self._usual(givens)
            spread = self._spread(names, solved.values, solved.pose)
        self.dimensions = {each.name: (each.tolerance, each.unit) for each in sources}
        self.answers = {name: self._answer(name, spread, row) for row, name in enumerate(names)}

    def __repr__(self) -> str:
        return f"<Tolerances: {len(self.answers)} answers, {len(self.dimensions)} dimensions>"

    def _usual(self, givens: Sequence[str]) -> list[str]:
        linkage = self._solved.linkage
        driven = {getattr(each, "link", None) for each in self._solved.problem.plan.givens if each.is_angle}
        return [
            name
            for name, each in linkage.quantities.items()
            if name not in givens
            and not (isinstance(each, Coordinate) and each.point in linkage.hinges)
            and not (name.endswith(".angle") and name.removesuffix(".angle") in driven)
        ] or [name for name in linkage.quantities if name not in givens]

    def _spread(self, names: Sequence[str], values: Array, pose: Pose) -> Spread:
        linkage, rates = self._solved.linkage, self._solved.drive.given if self._solved.drive else {}
        for name in names:
            if name not in linkage.quantities and name not in linkage.readings:
                raise InputError(f"{name} is a parameter, and no answer.")

        def measure(solver: Solver, values: Array, pose: Pose) -> Array:
            problem, own = self._study.pose_problem(solver), solver.linkage
            drive = find_drive(solver, rates) if rates and not set(names) <= own.quantities.keys() else None
            motion = motion_of(problem, drive, values, pose) if drive else None
            reader = Reader(solver, problem, values, lambda: pose, lambda: motion)
            rows = (
                own.quantities[name].measure(pose) if name in own.quantities else reader.value(own.readings[name])
                for name in names
            )
            return np.array([np.broadcast_to(each, len(values)) for each in rows])

        wraps = [name in linkage.quantities and linkage.quantities[name].is_angle for name in names]
        return self._study.spread(values, pose, measure, wraps)

    def _answer(self, name: str, spread: Spread, row: int) -> Answer:
        linkage, nominal = self._solved.linkage, spread.nominal[row]
        unit = linkage.unit_of(linkage.quantities[name]) if name in linkage.quantities else linkage.readings[name].unit
        widest = np.nan_to_num(spread.worst[row], nan=-1).argmax()
        ranks = np.argsort(-np.nan_to_num(spread.effects[:, row, widest], nan=np.inf), kind="stable").tolist()
        sensitivities = {spread.sources[index].name: spread.sensitivities[index, row] for index in ranks}
        nominal = linkage.reported(nominal) if unit == "deg" and name in linkage.quantities else nominal
        return Answer(unit, nominal, sensitivities, spread.worst[row], spread.statistical[row])

    @property
    def given(self) -> list[dict[str, float]]:
        """The givens of each configuration."""
        return [self._solved.given(row) for row in range(len(self._solved.values))]

    @cached_property
    def warnings(self) -> list[str]:
        """Whether a mechanism within tolerance can change category or lock, and where an answer has no spread."""
        solved = self._solved
        with quietly():
            found = Extremes(self._study).warnings(solved.values)
        is_lost = np.any([np.isnan(each.worst_case) & np.isfinite(each.nominal) for each in self.answers.values()], 0)
        for rows, words in (
            (is_lost, "a small change has no small effect, so there is no spread: it is at a toggle, or binds"),
            (~solved.assembled, "it does not assemble as drawn"),
        ):
            if rows.any():
                more = f", and in {rows.sum() - 1} more" if rows.sum() > 1 else ""
                found.append(f"At {solved.label(int(rows.argmax()))}{more}, {words}.")
        return found

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink tolerance --json` prints.

        Returns:
            The dimensions, the givens, each answer's spread as lists, and the warnings.
        """
        answers = {
            name: {
                "unit": each.unit,
                "nominal": or_null(each.nominal),
                "worst_case": or_null(each.worst_case),
                "statistical": or_null(each.statistical),
                "sensitivities": {source: or_null(values) for source, values in each.sensitivities.items()},
            }
            for name, each in self.answers.items()
        }
        return {
            "units": self._solved.linkage.units,
            "dimensions": {name: {"tolerance": size, "unit": unit} for name, (size, unit) in self.dimensions.items()},
            "given": self.given,
            "answers": answers,
            "warnings": self.warnings,
        }

    def _point(self, point: str | None) -> str:
        linkage = self._solved.linkage
        named = [each.point for each in map(linkage.quantities.get, self.answers) if isinstance(each, Coordinate)]
        point = linkage.point(point) if point else next(iter([*named, *linkage.moving_points[::-1]]))
        if point not in linkage.moving_points:
            raise InputError(f"{point} is fixed, so it has no path. Name one of {listing(linkage.moving_points)}.")
        return point

    def draw(
        self, point: str | None = None, *, magnify: float | None = None, **options: "Unpack[SheetOptions]"
    ) -> "Drawing":
        """Lay out the band within which a point's path lies, in the worst case.

        Args:
            point: By default, the first that is among the answers.
            magnify: How many times too wide the band is drawn. By default, enough to see it.
            **options: Those of every sheet: see `Drawing`.

        Returns:
            The sheet, ready to save.

        Raises:
            InputError: If the point does not move, or an option is wrong.
        """
        from cadlink.api.drawing import draw_diagram
        from cadlink.drawing.diagrams.band import Band

        if magnify is not None and not 1 <= magnify <= 1e6:
            raise InputError(f"The band can be magnified from 1 to a million times, not {magnify:g}.")
        solved, point = self._solved, self._point(point)
        problem, first = solved.problem, int(solved.assembled.argmax())
        with quietly():
            path = traced_path(problem, solved.values)
            places = path.points[point]
            along = np.gradient(places) if len(places) > 1 else np.zeros(1, complex)
            rows = np.flatnonzero(np.abs(along) > 0)
            if not len(rows):
                raise InputError(f"{point} does not move with these givens, so it has no path.")
            rows = rows[:: -(-len(rows) // _ON_A_BAND)]
            poses = path.rows(rows)
            values = np.column_stack([np.broadcast_to(each.measure(poses), len(rows)) for each in problem.plan.givens])
            spread = self._spread([f"{point}.x", f"{point}.y"], values, poses)
            across = spread.across(1j * along[rows] / np.abs(along[rows]))
        band = Band(solved.solver, solved.pose.row(first), point, places, rows, across, magnify, self.warnings)
        return draw_diagram(solved.linkage, solved.source, "tolerance", options, band.diagram)
