"""The diagrams of a position problem: one for each configuration, or all of them overlaid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from cadlink import tolerances
from cadlink.construction.steps.step import Step
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.data import data_table
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.diagrams.answers import answer_table, other_remarks, positions_table
from cadlink.drawing.diagrams.exercise import exercise
from cadlink.drawing.diagrams.extras import Extras
from cadlink.drawing.diagrams.measures import answer_marks, dimensioned_lengths, length_marks
from cadlink.drawing.diagrams.moves import JUMP, Move
from cadlink.drawing.joints.joint import HEAVY, LIGHT
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import (
    Glyph,
    LinkName,
    Mark,
    Name,
    Stroke,
    Subject,
    captioned,
    of_point,
    path_strokes,
    showing,
)
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.procedure import procedure
from cadlink.drawing.snapshot import Snapshot
from cadlink.drawing.steps.kinds import step_drawing
from cadlink.drawing.steps.step import Side
from cadlink.drawing.worked import WorkedConstruction
from cadlink.errors import InputError
from cadlink.geometry.plane import Array, similarity
from cadlink.kinematics.diagnosis import Diagnosis
from cadlink.kinematics.notes import pose_notes
from cadlink.kinematics.paths import traced_path
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.pose import Pose
from cadlink.words import plain, plural

_FEW = 4
"""With more positions overlaid than this, their names are small."""

_MOST_NAMED = 24
"""With more than this, only traced points are numbered; with twice as many, none."""


@dataclass
class PositionSheets:
    problem: Problem
    values: Array
    poses: Pose
    solver: Solver
    diagnosis: Diagnosis
    numbers: Numbers
    hide: frozenset[str]
    trace: Sequence[str]
    moved: bool = False
    """Whether to show the move from the sketch's pose."""
    names: Sequence[str] = ()
    settings: str = ""
    """The parameters that were given with the configurations, in words."""
    extras: Extras | None = None

    def __post_init__(self) -> None:
        self.linkage, self.sketch = self.problem.linkage, self.solver.sketch_pose
        self.bodies = Bodies.covering(self.linkage, self.sketch, self.poses)
        self.show = self.extras.show if self.extras else ()
        self.is_brief = bool(self.extras and self.extras.leads)
        if self.is_brief:
            self.hide |= {"other"}

    def worked(self, row: int) -> WorkedConstruction:
        return WorkedConstruction.of(self.problem, self.values[row], self.poses.take(slice(row, row + 1)))

    @cached_property
    def _notes(self) -> list[list[str]]:
        return pose_notes(self.problem, self.values, self.poses)

    def _path_of(self, point: str, path: Pose) -> Iterator[Stroke]:
        return path_strokes("PATHS", path.points[point], JUMP * self.linkage.size, of_point(point))

    @cached_property
    def traces(self) -> list[Mark]:
        if not self.trace:
            return []
        path = traced_path(self.problem, self.values)
        return [mark for p in self.trace for mark in captioned(self._path_of(p, path), f"path of {typeset(p)}")]

    def _subtitle(self, row: int) -> str:
        given = ", ".join(map(self.numbers.given, self.problem.plan.givens, self.values[row])).replace("\xa0", " ")
        name = literal(self.names[row]) if self.names else ""
        given = ", ".join(filter(None, (given, literal(self.settings))))
        return ": ".join(filter(None, (name, given)))

    def single(self, row: int) -> Diagram:
        work, with_other = self.worked(row), "other" not in self.hide
        moved = (
            self.moved and work.assembled and work.pose.distance(self.sketch, self.linkage.size)[0] > tolerances.SAME
        )
        others = [each.snapshot for each in work.others.values()] if with_other else []
        on_the_ground = [work.snapshot, *others, self.bodies.sketch] if moved else [work.snapshot, *others]
        diagram = Diagram(
            self._subtitle(row), [*self.bodies.fixed(on_the_ground), *self.pose_marks(work), *self.traces]
        )
        exact_enough = self.numbers.fit_for(work.magnification, self.linkage.size)
        sentences = procedure(work, exact_enough, brief=self.is_brief and work.assembled)
        diagram.procedure = [each.words for each in sentences]
        if self._lengths(work) is None or any(each.uses_data for each in sentences):
            diagram.data = data_table(self.linkage, exact_enough)
        if not work.assembled:
            why = self.diagnosis.explain(self.values[row]).text(with_givens=False)
            diagram.remarks.append(f"It cannot be assembled: {literal(why)}")
            return diagram

        if moved:
            Move(self.solver, self.problem, work, self.bodies, self.numbers).add_to(diagram)
        diagram.table = answer_table(work, self.numbers, self.sketch if moved else None, with_other)
        if with_other and "table" not in self.hide:
            diagram.remarks += other_remarks(work)
        diagram.remarks += map(literal, self._notes[row])
        in_full = not self.is_brief and "construction" not in self.hide
        self.bodies.add_to(diagram, work.pose, self.numbers, in_full)
        if self.extras:
            self.extras.add_to(diagram, work, row, self.bodies, self.numbers)
        return diagram

    def profile(self, row: int) -> Diagram:
        """For cutting: the profiles of the designed cams, and a cross on each centre."""
        marks = self.bodies.profiles(self.poses.row(row)) if self.poses.row(row).assembled()[0] else []
        if not marks:
            raise InputError("A profile is drawn for a cam with a `motion`, in a position that assembles.")
        snapshot = Snapshot.of(self.poses.row(row))
        for link in (self.linkage.links[mark.shows.name] for mark in list(marks) if mark.shows):
            hinges = (snapshot.points[point] for point in link.points if point in self.linkage.hinges)
            hair = tolerances.COINCIDENT * self.linkage.size
            marks += [
                Stroke("CENTRES", (at - way, at + way), past=(4, 4)) for at in hinges for way in (hair, 1j * hair)
            ]
        return Diagram("Profile", marks)

    def exercise(self, row: int) -> Diagram:
        work = self.worked(row)
        return exercise(
            work, self.bodies, self.numbers.fit_for(work.magnification, self.linkage.size), self.single(row)
        )

    def _lengths(self, work: WorkedConstruction) -> dict[Side, Subject] | None:
        if self.show or self.is_brief:
            return None
        return dimensioned_lengths(work, self.numbers, with_radii="construction" not in self.hide)

    def _step_marks(self, work: WorkedConstruction, step: Step, brief: bool = False) -> Iterator[Mark]:
        """They show the first point that the step finds, unless they say otherwise."""
        if not work.in_place(step):
            return iter(())
        marks, points = step_drawing(step, work, self.numbers, brief).marks(), step.finds.points
        return showing(of_point(points[0]), marks) if points else marks

    def _other_marks(self, work: WorkedConstruction, step: Step, known: Snapshot) -> list[Mark]:
        marks = list(step_drawing(step, work, self.numbers).other_marks(self.bodies))
        other = work.others.get(step)
        if other is None or known.has(*other.points):
            return marks
        # In a series of steps, its links come when the primary's do.
        places = {place for point, place in other.snapshot.points.items() if known.has(point)}
        return [mark for mark in marks if isinstance(mark, Name | Glyph) and mark.at in places]

    def pose_marks(self, work: WorkedConstruction, steps: int | None = None, measured: bool = True) -> list[Mark]:
        """Everything that moves with the pose; or as much of it as the first so many steps find."""
        known = work if steps is None else work.after(steps)
        snapshot = known.snapshot
        marks = list(self.bodies.moving(snapshot, HEAVY, hatch=True))
        marks += [Name.of(point, snapshot.points[point]) for point in self.linkage.points if snapshot.has(point)]
        marks += self.bodies.link_names(snapshot)
        for step in work.steps[:steps]:
            marks += self._step_marks(work, step, brief=self.is_brief and work.assembled)
            if "other" not in self.hide:
                marks += self._other_marks(work, step, snapshot)
        if not measured:
            return marks
        # What is shown as well takes the dimensions' place.
        answers = () if self.show or self.is_brief else answer_marks(known)
        return [*marks, *answers, *length_marks(self._lengths(work), snapshot)]

    def staged(self) -> Diagram:
        """The first configuration, with the sentence of the procedure at which each mark appears."""
        diagram, work = self.single(0), self.worked(0)
        starts = [
            work.steps.index(each.step) for each in procedure(work, self.numbers, brief=self.is_brief) if each.step
        ]
        later = {*self.pose_marks(work), *self.traces, *diagram.stages}
        diagram.stages |= {mark: 0 for mark in diagram.marks if mark not in later and not isinstance(mark, LinkName)}
        for stage, steps in enumerate([*starts, len(work.steps)]):
            for mark in self.pose_marks(work, steps):
                diagram.stages.setdefault(mark, stage)
        # An extra may have reworded a link's label.
        shown = {mark.shows: stage for mark, stage in diagram.stages.items() if isinstance(mark, LinkName)}
        diagram.stages |= {
            mark: shown[mark.shows] for mark in diagram.marks if isinstance(mark, LinkName) and mark.shows in shown
        }
        return diagram

    def _numbered(self, is_first: bool, traces_a_figure: bool) -> Sequence[str]:
        """The points of one position of an overlay that get its number."""
        count = len(self.values)
        if is_first or (count <= _MOST_NAMED and not traces_a_figure):
            return self.linkage.moving_points
        if count <= 2 * _MOST_NAMED:
            return [point for point in self.trace if point in self.linkage.moving_points]
        return ()

    def overlaid(self) -> Diagram:
        works = [self.worked(row) for row in range(len(self.values))]
        first = next((work for work in works if work.assembled), works[0])
        diagram = Diagram(f"{len(works)} {plural('position', len(works))}")
        marks = diagram.marks
        marks += [*self.bodies.fixed([work.snapshot for work in works]), *self.bodies.ground_names()]

        many = len(works) > _FEW
        # Where the positions trace out a figure, that is the picture: the links are shown once, not over it.
        traces_a_figure = len(works) > 2 and bool(self.trace) and np.count_nonzero(np.ptp(self.values, axis=0)) > 1
        for number, work in enumerate(works, 1):
            if work is first or not traces_a_figure:
                style = HEAVY if work is first else LIGHT
                marks += self.bodies.moving(work.snapshot, style, hatch=work is first)
                # The arcs that miss are shown only if no position assembles.
                for step in work.steps if work.assembled or not first.assembled else ():
                    marks += self._step_marks(work, step, brief=work.assembled)
            for point in filter(work.snapshot.has, self._numbered(work is first, bool(traces_a_figure))):
                marks.append(Name.of(point, work.snapshot.points[point], number, small=many))

        marks += self.bodies.link_names(first.snapshot)
        marks += self.traces

        diagram.table = positions_table(works, self.numbers, self.trace)
        diagram.procedure = [each.words for each in procedure(first, self.numbers, general=True)]
        diagram.data = data_table(self.linkage, self.numbers)
        diagram.remarks += self._copies()
        if failed := [str(number) for number, work in enumerate(works, 1) if not work.assembled]:
            diagram.remarks.append(f"Cannot be assembled: position {', '.join(failed)}.")
        return diagram

    def _copies(self) -> Iterator[str]:
        for first, second in combinations(self.trace, 2):
            if factor := copy_factor(self.poses, first, second):
                yield (
                    f"{typeset(second)} copies the figure of {typeset(first)}, scaled by {plain(abs(factor), 4)} "
                    f"and turned by {plain(np.angle(factor, deg=True), 2)}°."
                )


def copy_factor(poses: Pose, first: str, second: str) -> complex | None:
    """The scale and turn with which one point draws another's figure, as a pantograph's does, if it does."""
    good = poses.assembled()
    # Any two places are a copy of any other two.
    if good.sum() < 3:
        return None
    figure, copy = (z - z.mean() for z in (poses.points[first][good], poses.points[second][good]))
    factor = similarity(figure, copy)
    is_copy = np.abs(copy - factor * figure).max() < tolerances.SAME * np.abs(copy).max()
    return factor if is_copy and abs(factor) > tolerances.SAME else None
