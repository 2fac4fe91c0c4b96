"""Check a graphical solution."""

import cmath
import math
import os
from collections.abc import Mapping
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cadlink.api.solution import Solution
from cadlink.checking.answers import AnswerChecker
from cadlink.checking.verdict import ANGLE_ACCURACY, PAPER_ACCURACY, Accuracy, ExactAssemblies, Verdict
from cadlink.drawing.sheet.paper import read_scale, scale_text
from cadlink.errors import InputError
from cadlink.formats.text import replacing
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.model import MILLIMETRES
from cadlink.words import plain


class Check:
    """The result of checking one set of answers, or one drawing. `Solution.check` makes one."""

    def __init__(self, standard: "AnswerKey", verdict: Verdict) -> None:
        self._standard, self._verdict = standard, verdict

    def __repr__(self) -> str:
        return f"<Check: {self._summary()[0]}>"

    @property
    def passed(self) -> bool:
        return self._verdict.passed

    def _summary(self) -> list[str]:
        name = self._standard.candidates.name(self._verdict.assembly)
        return [f"{'Passed' if self.passed else 'Failed'}, against the {name} assembly."]

    def to_dict(self) -> dict[str, Any]:
        """What `cadlink check --json` prints."""
        accuracy, candidates = self._standard.accuracy, self._standard.candidates
        return {
            "passed": self.passed,
            "units": candidates.plan.linkage.units,
            "given": {
                name: float(column[0]) for name, column in candidates.plan.named(candidates.values[None]).items()
            },
            "assembly": "primary" if candidates.primary[self._verdict.assembly] else "other",
            "assembly_number": self._verdict.assembly + 1,
            "tolerance": {"length": accuracy.length, "angle": accuracy.angle, "scale": scale_text(accuracy.scale)},
            "findings": [asdict(finding) for finding in self._verdict.findings],
            "warnings": list(self._verdict.warnings),
        }

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a copy of the drawing that was checked, with the exact solution and the errors on new layers."""
        raise InputError("Only the check of a drawing can be marked up.")


class _DrawingCheck(Check):
    def __init__(self, standard: "AnswerKey", path: Path) -> None:
        from cadlink.checking.drawings import DrawingChecker
        from cadlink.formats.dxf.reading import flatten, open_drawing

        self._path, self._linkage = path, standard.candidates.plan.linkage
        self._document, self._binary = open_drawing(path)
        self._figure = flatten(self._document, path)
        self._found = DrawingChecker(standard.candidates, standard.accuracy, self._figure).judge(standard.assembly)
        super().__init__(standard, self._found)

    @cached_property
    def _first_wrong(self) -> dict[str, Any] | None:
        """The step as the sheet numbers and words it."""
        from cadlink.drawing.lettering import unmarked
        from cadlink.drawing.numbers import Numbers
        from cadlink.drawing.procedure import Narrator
        from cadlink.drawing.worked import WorkedConstruction

        found, standard = self._found, self._standard
        if not found.wrong_points:
            return None
        numbers, steps = Numbers.usual(self._linkage), standard.candidates.plan.steps
        with quietly():
            work = WorkedConstruction(
                standard.solution._problem, standard.candidates.values, standard.candidates.pose(found.assembly)
            )
            sentences = list(Narrator(work, numbers).sentences())
        last = steps.index(found.wrong_step) if found.wrong_step else -1
        number = sum(step is None or steps.index(step) <= last for step, _ in sentences)
        words = unmarked(sentences[number - 1][1])
        return {"number": number, "point": found.wrong_points[0], "text": words, "cause": found.reason}

    def _placement(self) -> dict[str, Any] | None:
        if not (placement := self._found.placement):
            return None
        origin = placement.to_drawing(-self._linkage.origin)
        return {
            "scale": abs(placement.factor),
            "rotation": round(math.degrees(cmath.phase(placement.factor)), 12) + 0.0,
            "origin": [origin.real, origin.imag],
            "rotation_from": placement.turn_from,
        }

    def _summary(self) -> list[str]:
        if not (place := self._placement()):
            return ["Failed: the mechanism was not found in the drawing. Its links must be lines or polylines."]
        lines = super()._summary()
        x, y = place["origin"]
        lines.append(
            f"Found at {place['scale']:.6g} drawing units to the {self._linkage.units}, turned by "
            f"{plain(place['rotation'], 2)}°, with the origin at ({x:.6g}, {y:.6g})."
        )
        if wrong := self._first_wrong:
            lines.append(f'The first wrong step is {wrong["number"]}, "{wrong["text"]}" There, {wrong["cause"]}.')
        return lines

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "file": str(self._path),
            "placement": self._placement(),
            "first_wrong_step": self._first_wrong,
        }

    def save(self, path: str | os.PathLike[str]) -> Path:
        from cadlink.drawing.bodies import Snapshot
        from cadlink.drawing.diagrams.markup import markup
        from cadlink.formats.dxf.writing import add_markup, document_bytes

        target, standard = Path(path), self._standard
        if target.suffix.casefold() != ".dxf":
            raise InputError(f"{target}: a marked-up copy is a DXF drawing. End its name in .dxf.")
        exact, notes = (
            Snapshot.of(standard.candidates.pose(self._found.assembly)),
            self._summary() + self._found.warnings,
        )
        with replacing(target, [self._path, standard.solution._path]) as temporary, quietly():
            add_markup(
                self._document, *markup(self._linkage, exact, self._found, self._figure, standard.accuracy.zoom, notes)
            )
            temporary.write_bytes(document_bytes(self._document, self._binary))
        return target


class AnswerKey:
    """The exact solution of one configuration, and how near to it an answer must be."""

    def __init__(
        self,
        solution: Solution,
        index: int,
        assembly: str,
        scale: str | float | None,
        tolerance: float | None,
        angle_tolerance: float | None,
        drawing_scale: float | None,
        drawing_turn: float | None,
    ) -> None:
        if not 0 <= index < len(solution):
            raise InputError(f"There is no configuration {index}: there are {len(solution)}, counted from 0.")
        solution = self.solution = solution._one(index)
        self.assembly, every = assembly, solution.assemblies()
        if not len(every):
            raise InputError(f"There is nothing to check against. {solution.problem()}")
        for value in (tolerance, angle_tolerance):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"A tolerance must be more than zero, not {value:g}.")
        if (drawing_scale is not None and not 0 < drawing_scale < math.inf) or not math.isfinite(drawing_turn or 0):
            raise InputError("A drawing's scale must be more than zero, and its turn a finite angle.")
        self.candidates = ExactAssemblies(solution._problem.plan, solution._values[0], every._pose, every.primary)
        self.candidates.allowed(assembly)
        ratio = read_scale(solution.draw(moved=False).scale if scale is None else scale)
        zoom = ratio * MILLIMETRES[solution.units]
        self.accuracy = Accuracy(
            tolerance or PAPER_ACCURACY / zoom,
            angle_tolerance or ANGLE_ACCURACY,
            zoom,
            ratio,
            drawing_scale,
            drawing_turn,
        )
        self._marker = AnswerChecker(self.candidates, self.accuracy)

    def check(self, work: Mapping[str, float] | str | os.PathLike[str]) -> Check:
        with quietly():
            if not isinstance(work, Mapping):
                return _DrawingCheck(self, Path(work))
            try:
                answers = {name: float(value) for name, value in work.items()}
            except (TypeError, ValueError):
                raise InputError("Each answer must be one number.") from None
            if not answers or np.isinf(list(answers.values())).any():
                raise InputError("There is nothing to check. Give at least one answer, as a finite number.")
            return Check(self, self._marker.judge(answers, self.assembly))
