"""Check a graphical solution."""

import cmath
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cadlink.api.arguments import PathLike
from cadlink.api.check_reports import (
    CheckReport,
    DrawingReport,
    PlacementReport,
    ToleranceReport,
    WrongStepReport,
    as_document,
)
from cadlink.api.positions import usual_marking_scale
from cadlink.api.solved import Solved
from cadlink.checking.answers import AnswerChecker
from cadlink.checking.readings import ReadingKey
from cadlink.checking.verdict import (
    ANGLE_ACCURACY,
    PAPER_ACCURACY,
    RELATIVE_ACCURACY,
    Accuracy,
    ExactAssemblies,
    Verdict,
)
from cadlink.drawing.procedure import sentence_of
from cadlink.drawing.sheet.paper import read_scale, scale_text
from cadlink.drawing.snapshot import Snapshot
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import InputError
from cadlink.formats.text import replacing
from cadlink.kinematics.motion import motion_notes
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.model import MILLIMETRES

if TYPE_CHECKING:
    from cadlink.checking.drawings import DrawingVerdict


class Check:
    """The result of checking one set of answers, or one drawing. `Solution.check` makes one.

    Attributes:
        report: Each finding, the tolerance and the warnings. For a drawing, its placement and first wrong step too.
    """

    def __init__(self, report: CheckReport, mark_up: Callable[[Path], None] | None = None) -> None:
        self.report, self._mark_up = report, mark_up

    def __repr__(self) -> str:
        return f"<Check: {self.report.summary[0]}>"

    @property
    def passed(self) -> bool:
        """Whether everything that was checked is within the tolerance."""
        return self.report.passed

    def to_dict(self) -> dict[str, Any]:
        """Give what `cadlink check --json` prints.

        Returns:
            The report, as plain data.
        """
        return as_document(self.report)

    def save(self, path: PathLike) -> Path:
        """Write a copy of the drawing that was checked, with the exact solution and the errors on new layers.

        Args:
            path: A .dxf file.

        Returns:
            The file written.

        Raises:
            InputError: If typed answers were checked, or `path` is an input.
            OutputError: If the file cannot be written.
        """
        target = Path(path)
        if self._mark_up is None:
            raise InputError("Only the check of a drawing can be marked up.")
        if target.suffix.casefold() != ".dxf":
            raise InputError(f"{target}: a marked-up copy is a DXF drawing. End its name in .dxf.")
        self._mark_up(target)
        return target


@dataclass(frozen=True)
class Terms:
    """As `Solution.check` takes them."""

    assembly: str
    scale: str | float | None
    tolerance: float | None
    angle_tolerance: float | None
    drawing_scale: float | None
    drawing_turn: float | None
    relative_tolerance: float | None

    def __post_init__(self) -> None:
        for value in (self.tolerance, self.angle_tolerance, self.relative_tolerance):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"A tolerance must be more than zero, not {value:g}.")
        has_scale = self.drawing_scale is None or 0 < self.drawing_scale < math.inf
        if not has_scale or not math.isfinite(self.drawing_turn or 0):
            raise InputError("A drawing's scale must be more than zero, and its turn a finite angle.")

    def accuracy(self, solved: Solved) -> Accuracy:
        scale = usual_marking_scale(solved) if self.scale is None else read_scale(self.scale)
        zoom = scale * MILLIMETRES[solved.linkage.units]
        length, angle = self.tolerance or PAPER_ACCURACY / zoom, self.angle_tolerance or ANGLE_ACCURACY
        relative = self.relative_tolerance / 100 if self.relative_tolerance else RELATIVE_ACCURACY
        return Accuracy(
            length, angle, zoom, scale, self.drawing_scale, self.drawing_turn, bool(self.angle_tolerance), relative
        )


class NoAssemblyError(InputError):
    """A configuration has no exact solution to check against."""

    def __init__(self, problem: str) -> None:
        super().__init__(f"There is nothing to check against. {problem}")
        self.problem = problem


class AnswerKey:
    """The exact solution of one configuration, and how near to it an answer must be."""

    def __init__(self, solved: Solved, terms: Terms) -> None:
        rows, poses, primary = solved.assemblies()
        if not len(rows):
            raise NoAssemblyError(solved.explanation(0).text())
        self._solved, self._assembly = solved, terms.assembly
        self._exact = ExactAssemblies(solved.problem.plan, solved.values[0], poses, primary)
        # Refuse an assembly that there is not, before any work is read.
        self._exact.allowed(terms.assembly)
        self._accuracy = terms.accuracy(solved)
        key = ReadingKey(solved.solver, solved.problem, solved.drive, self._exact, self._accuracy)
        self._answer_checker = AnswerChecker(self._exact, self._accuracy, key)

    def check(self, work: Mapping[str, float] | PathLike) -> Check:
        with quietly():
            return self._check_answers(work) if isinstance(work, Mapping) else self._check_drawing(Path(work))

    def _report(self, verdict: Verdict) -> CheckReport:
        exact, accuracy, readings = self._exact, self._accuracy, self._solved.linkage.readings
        is_relative = any(each.name in readings and readings[each.name].unit != "deg" for each in verdict.findings)
        return CheckReport(
            passed=verdict.passed,
            units=exact.plan.linkage.units,
            given=self._solved.given(0),
            assembly="primary" if exact.primary[verdict.assembly] else "other",
            assembly_number=verdict.assembly + 1,
            tolerance=ToleranceReport(accuracy.length, accuracy.angle, scale_text(accuracy.scale)),
            findings=verdict.findings,
            warnings=verdict.flat_crossings + verdict.doubts + (self._notes_on_rates() if is_relative else []),
            assembly_name=exact.name(verdict.assembly),
            flat_crossings=verdict.flat_crossings,
            relative_tolerance=100 * accuracy.relative if is_relative else None,
        )

    def _notes_on_rates(self) -> list[str]:
        solved = self._solved
        return (
            [note for _, note in motion_notes(solved.drive, solved.pose, solved.motion)]
            if solved.drive and solved.motion
            else []
        )

    def _check_answers(self, work: Mapping[str, float]) -> Check:
        try:
            answers = {name: float(value) for name, value in work.items()}
        except (TypeError, ValueError):
            raise InputError("Each answer must be one number.") from None
        if not answers or np.isinf(list(answers.values())).any():
            raise InputError("There is nothing to check. Give at least one answer, as a finite number.")
        return Check(self._report(self._answer_checker.judge(answers, self._assembly)))

    def _placement(self, verdict: "DrawingVerdict") -> PlacementReport | None:
        if not (placement := verdict.placement):
            return None
        origin = placement.to_drawing(-self._solved.linkage.origin)
        rotation = round(math.degrees(cmath.phase(placement.factor)), 12) + 0.0
        return PlacementReport(abs(placement.factor), rotation, [origin.real, origin.imag], placement.turn_from)

    def _wrong_step(self, verdict: "DrawingVerdict") -> WrongStepReport | None:
        if not (wrong := verdict.first_wrong):
            return None
        work = WorkedConstruction.of(self._solved.problem, self._exact.values, self._exact.poses.row(verdict.assembly))
        number, words = sentence_of(wrong.step, work)
        return WrongStepReport(number, wrong.point, words, wrong.cause)

    def _check_drawing(self, path: Path) -> Check:
        from cadlink.checking.drawings import DrawingChecker
        from cadlink.drawing.diagrams.markup import markup
        from cadlink.formats.dxf.flattening import flatten
        from cadlink.formats.dxf.reading import open_drawing
        from cadlink.formats.dxf.writing import add_markup

        drawing = open_drawing(path)
        line_work = flatten(drawing.document, path)
        verdict = DrawingChecker(self._exact, self._accuracy, line_work).judge(self._assembly)
        report = DrawingReport(
            **vars(self._report(verdict)),
            file=str(path),
            placement=self._placement(verdict),
            first_wrong_step=self._wrong_step(verdict),
        )

        def mark_up(target: Path) -> None:
            exact, notes = Snapshot.of(self._exact.poses.row(verdict.assembly)), report.summary + report.warnings
            with replacing(target, [path, self._solved.source]) as temporary, quietly():
                shapes, zoom = markup(self._solved.linkage, exact, verdict, line_work, self._accuracy.zoom, notes)
                add_markup(drawing.document, shapes, zoom)
                drawing.save(temporary)

        return Check(report, mark_up)
