"""Run each kind of task, and put what it finds in one form."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from cadlink.api.designs import Found
from cadlink.api.mechanism import read_model
from cadlink.api.model import Model
from cadlink.errors import InputError
from cadlink.formats.files.design import design_toml, layout_toml
from cadlink.formats.files.mechanism import MechanismFile
from cadlink.kinematics.solver import quietly
from cadlink.mechanism.model import Linkage
from cadlink.mechanism.pose import GROUND
from cadlink.synthesis.briefs import Brief, Cognates, Driver, QuickReturn, UntimedPath
from cadlink.synthesis.companions import cognates, drivers, rocked, tracing_point
from cadlink.synthesis.dyads import Candidate, Dyad
from cadlink.synthesis.outcome import Layout, Measured, poor_transmission
from cadlink.synthesis.proving import DEFECTS, Proof, structural_error
from cadlink.synthesis.quick_return import quick_returns, what_to_relax
from cadlink.synthesis.ranking import rank_designs
from cadlink.synthesis.task import Task
from cadlink.synthesis.untimed import PathDesign, PathSearch, Progress
from cadlink.words import plain

if TYPE_CHECKING:
    from cadlink.drawing.diagram import Diagram
    from cadlink.drawing.numbers import Numbers

_MOST_VALUES_IN_A_COMMENT = 12
_POSITIONS = "All are at: --at"

B = TypeVar("B", bound=Brief)


def _linkage(text: str) -> Linkage:
    return MechanismFile(text, "", "").read()


def _timed(task: Task, candidate: Candidate) -> Linkage:
    return _linkage(design_toml(task, candidate, "", ""))


def _laid_out(units: str, layout: Layout) -> Linkage:
    return _linkage(layout_toml(layout, "", units, ""))


def _positions_comment(given: dict[str, list[float]]) -> str:
    ((name, values),) = given.items()
    typed = ",".join(plain(value, 9) for value in values[:_MOST_VALUES_IN_A_COMMENT])
    if len(values) > _MOST_VALUES_IN_A_COMMENT:
        return f"Sketched in its first position. The last is at: --at {name}={plain(values[-1], 9)}"
    return f"Sketched in its first position. {_POSITIONS} {name}={typed}"


@dataclass
class Designer:
    source: Path
    angles_from_zero: bool
    progress: Progress
    found: list[Found] = field(default_factory=list)
    problem: str | None = None
    notes: list[str] = field(default_factory=list)
    dyads: list[Dyad] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    """Those that the task names."""
    units: str | None = None
    """Of the mechanism that it names."""

    def run(self, task: Task | Brief) -> None:
        with quietly():
            match task:
                case Task():
                    self._precision_positions(task)
                case QuickReturn():
                    designs, self.notes = quick_returns(task, partial(_laid_out, task.units))
                    self._add_rockers(task, designs, task.output)
                case UntimedPath():
                    self._path(task)
                case Cognates():
                    self._cognates(task)
                case Driver():
                    self._driver(task)

    def _title(self, task: Task | Brief) -> str:
        return f"{task.title}, design {len(self.found) + 1}"

    def _of_a_proof(self, task: Task, proof: Proof, sheet: "Callable[[Numbers], Diagram]") -> Found:
        driver, inputs, dyads = proof.solver.forward.plan.givens[0], proof.inputs, proof.candidate.dyads
        if self.angles_from_zero and driver.is_angle and task.kind == "motion":
            # The other tasks state these angles themselves.
            inputs = inputs % 360
        given = {driver.name: inputs.tolist()}
        lines = [_positions_comment(given), *(f"It has a {each} defect: {DEFECTS[each]}." for each in proof.defects)]
        return Found(
            text=design_toml(task, proof.candidate, self._title(task), "\n".join(lines)),
            given=given,
            ground_pivots=[dyad.ground for dyad in dyads],
            moving_pivots=[dyad.moving for dyad in dyads],
            defects=proof.defects,
            unmet=proof.unmet,
            warnings=proof.warnings,
            category=proof.loop.category() if proof.loop else None,
            lengths=proof.loop.finite_lengths if proof.loop else {},
            transmission=proof.transmission,
            error=proof.error,
            sheet=sheet,
        )

    def _precision_positions(self, task: Task) -> None:
        def sheet(proof: Proof, numbers: "Numbers") -> "Diagram":
            from cadlink.drawing.diagrams.designs import DesignSheet

            return DesignSheet(task, proof, self.dyads, numbers).diagram()

        def error_sheet(proof: Proof) -> "Diagram | None":
            from cadlink.drawing.diagrams.designs import error_diagram

            with quietly():
                return error_diagram(task, proof) if task.kind == "function" else None

        ranking = rank_designs(task, partial(_timed, task))
        self.problem, self.notes, self.dyads = ranking.problem, ranking.notes, ranking.dyads
        for proof in ranking.proofs:
            found = replace(
                self._of_a_proof(task, proof, partial(sheet, proof)), error_sheet=partial(error_sheet, proof)
            )
            if task.function:
                worst = float(np.abs(structural_error(task, proof)[1]).max())
                found.figures["structural_error"] = None if np.isnan(worst) else worst
            self.found.append(found)

    def _path(self, brief: UntimedPath) -> None:
        def sheet(design: PathDesign, numbers: "Numbers") -> "Diagram":
            from cadlink.drawing.diagrams.briefs import path_sheet

            return path_sheet(brief, design, numbers)

        search, self.files = PathSearch(brief, self.progress), list(brief.files)
        designs = search.designs(_timed)
        self.problem = search.problem(designs)
        for design in designs:
            largest, mean = float(design.misses.max()), float(design.misses.mean())
            found = self._of_a_proof(design.task, design.proof, partial(sheet, design))
            figures: dict[str, float | None] = {"largest_miss": largest, "mean_miss": mean}
            self.found.append(replace(found, error=largest, figures=figures, category=design.category))

    def _add(self, brief: Brief, design: Measured, values: list[float], sheet: "Callable[[Numbers], Diagram]") -> None:
        layout, linkage, turns_fully = design.layout, design.solver.linkage, design.limits.circuit.turns_fully
        inputs = np.array(values) % 360 if self.angles_from_zero else linkage.reported(values)
        given, pins = {design.solver.forward.plan.givens[0].name: inputs.tolist()}, []
        for pivot in layout.links[GROUND]:
            arms = (link for link in linkage.moving if link.holds(pivot))
            pins.append(next((layout.points[p] for link in arms for p in link.points if p != pivot), None))
        found = Found(
            text=layout_toml(layout, self._title(brief), brief.units, _positions_comment(given)),
            given=given,
            ground_pivots=design.pivots,
            moving_pivots=pins,
            defects=(),
            unmet=design.unmet,
            warnings=poor_transmission(design.transmission) if turns_fully else [],
            category=design.category,
            lengths=design.lengths,
            transmission=design.transmission,
            error=design.error,
            sheet=sheet,
            figures=dict(design.figures),
        )
        self.found.append(found)

    def _add_rockers(self, brief: Brief, designs: list[Measured], output: str) -> None:
        def sheet(design: Measured, numbers: "Numbers") -> "Diagram":
            from cadlink.drawing.diagrams.briefs import QuickReturnSheet

            return QuickReturnSheet(design, output, numbers).diagram()

        self.problem = what_to_relax(designs)
        for design in designs:
            ends = design.limits.dead_centres(design.solver.linkage.quantities[output]) or ()
            sketched = float(design.solver.reference.values[0])
            in_order = sorted(ends, key=lambda end: abs((end - sketched + 180) % 360 - 180))
            self._add(brief, design, in_order, partial(sheet, design))

    def _named(self, name: str) -> Model:
        """A file beside the task's, or a template."""
        beside = self.source.parent / name
        model = read_model(beside if beside.is_file() or beside.suffix else name, {})
        self.files, self.units = [model.source, *model.linkage.files], model.linkage.units
        return model

    def _cognates(self, brief: Cognates) -> None:
        def sheet(design: Measured, numbers: "Numbers") -> "Diagram":
            from cadlink.drawing.diagrams.briefs import cognate_sheet

            return cognate_sheet(design, model.solver, tracing_point(brief, model.linkage), numbers)

        model = self._named(brief.of)
        brief = _in_units_of(brief, model)
        designs = cognates(brief, model.solver, partial(_laid_out, brief.units))
        for design in designs:
            self._add(brief, design, design.solver.reference.values.tolist(), partial(sheet, design))
        if not any(each.limits.circuit.turns_fully for each in designs) or designs[0].category == "double rocker":
            self.notes.append("A cognate whose input only rocks passes toggles on its way round the whole curve.")

    def _driver(self, brief: Driver) -> None:
        model = self._named(brief.of)
        brief = _in_units_of(brief, model)
        # A design for precision positions says in its first line where they are.
        stated = re.search(rf"{_POSITIONS} \S+=([-\d.,]+)", model.file.text)
        typed = [float(each) for each in stated[1].split(",") if each] if stated else []
        values = np.unwrap(typed, period=360)
        between = (float(values[0]), float(values[-1])) if len(values) > 1 else None
        designs = drivers(brief, model.solver, between, partial(_laid_out, brief.units))
        self._add_rockers(brief, designs, f"{rocked(model.solver).link}.angle")
        if model.linkage.parts or not model.linkage.loading.is_empty:
            self.notes.append("Its loads and parts are not copied into the designs.")


def _in_units_of(brief: B, model: Model) -> B:
    if brief.units != model.linkage.units and (brief.require.lengths or brief.require.region):
        raise InputError(
            f'has requirements in {brief.units}. Add units = "{model.linkage.units}", as its four-bar has.'
        )
    return replace(brief, units=model.linkage.units)
