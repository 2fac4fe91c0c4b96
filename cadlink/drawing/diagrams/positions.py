"""The diagrams of a position problem: one for each configuration, or all of them overlaid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from cadlink.construction.groups import Group
from cadlink.construction.loci import Arc
from cadlink.construction.steps import CrossArcLine, CrossArcs, Step, Tangent
from cadlink.drawing.bodies import DASHED, HEAVY, LIGHT, Bodies
from cadlink.drawing.compass import Compass, captioned, path_strokes
from cadlink.drawing.diagrams.measures import answer_marks, answer_table, length_marks, positions_table
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Diagram, Distance, Glyph, Mark, Name, Stroke
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.procedure import Narrator
from cadlink.drawing.worked import WorkedConstruction
from cadlink.geometry.plane import Array, similarity
from cadlink.kinematics.diagnosis import Diagnosis, failure_text
from cadlink.kinematics.paths import straight_path, traced_path
from cadlink.kinematics.solver import Problem, Solver
from cadlink.mechanism.pose import GROUND, Pose, is_hidden
from cadlink.words import plain

_MOST_NAMED = 24
"""With more positions overlaid than this, only traced points are numbered; with twice as many, none."""


@dataclass
class PositionSheets:
    problem: Problem
    values: Array
    poses: Pose
    solver: Solver
    numbers: Numbers
    hide: frozenset[str]
    trace: Sequence[str]
    moved: bool
    """Whether to show the move from the sketch's pose."""
    names: Sequence[str]

    def __post_init__(self) -> None:
        self.linkage, self.sketch = self.problem.linkage, self.solver.sketch_pose
        self.diagnosis = Diagnosis(self.problem)
        self.moved = self.moved and bool(self.sketch.assembled()[0])
        self.bodies = Bodies.covering(self.linkage, self.sketch, self.poses)

    def working(self, row: int) -> WorkedConstruction:
        return WorkedConstruction(self.problem, self.values[row], self.poses.take(slice(row, row + 1)))

    @cached_property
    def _notes(self) -> list[list[str]]:
        return self.diagnosis.notes(self.values, self.poses)

    @cached_property
    def traces(self) -> list[Mark]:
        if not self.trace:
            return []
        path = traced_path(self.problem, self.values)
        marks: list[Mark] = []
        for point in self.trace:
            strokes = path_strokes("PATHS", path.points[point], 0.25 * self.linkage.size)
            marks += captioned(strokes, f"path of {typeset(point)}")
        return marks

    def single(self, row: int) -> Diagram:
        work = self.working(row)
        given = ", ".join(map(self.numbers.given, work.plan.givens, self.values[row])).replace("\xa0", " ")
        diagram = Diagram(": ".join(filter(None, (literal(self.names[row]), given))))
        moved = self.moved and work.assembled and work.pose.distance(self.sketch, self.linkage.size)[0] > 1e-6
        others = [] if "other" in self.hide else [each.snapshot for each in work.others.values()]
        diagram.marks += self.bodies.fixed([work.snapshot, *others, *[self.bodies.sketch] * bool(moved)])
        diagram.marks += [*self.pose_marks(work), *self.traces]
        if moved:
            diagram.marks += self._move(work)
            diagram.remarks.append("The light pose is the sketch's. Changes are measured from it.")
        diagram.procedure = [words for _, words in Narrator(work, self.numbers).sentences()]
        if work.assembled:
            diagram.table = answer_table(work, self.numbers, self.sketch if moved else None, "other" not in self.hide)
            if len(others) > 1 and "table" not in self.hide:
                diagram.remarks.append('"Other" is the other intersection of that one step.')
            diagram.remarks += map(literal, self._notes[row])
        else:
            words = self.diagnosis.problem_of(self.values[row]).removeprefix(failure_text(work.plan, self.values[row]))
            diagram.remarks.append(f"It cannot be assembled: {literal(words)}")
        return diagram

    def pose_marks(self, work: WorkedConstruction, steps: int | None = None) -> list[Mark]:
        """Everything that moves with the pose; or as much of it as the first so many steps find."""
        known = work if steps is None else work.after(steps)
        marks = list(self.bodies.moving(known.snapshot, HEAVY, hatch=True))
        marks += [Name(typeset(p), known.snapshot.points[p]) for p in self.linkage.points if p in known.snapshot.points]
        for step in work.steps[:steps]:
            marks += Compass(work, self.numbers).marks(step)
            other = [] if "other" in self.hide else list(self._other(work, step))
            if step in work.others and not known.snapshot.points.keys() >= set(work.others[step].points):
                # Its links come when the primary's do.
                shown = {z for p, z in work.others[step].snapshot.points.items() if p in known.snapshot.points}
                other = [mark for mark in other if isinstance(mark, Name | Glyph) and mark.at in shown]
            marks += other
        return [*marks, *answer_marks(known), *length_marks(known)]

    def staged(self) -> Diagram:
        """The first configuration, with the sentence of the procedure at which each mark appears."""
        diagram, work = self.single(0), self.working(0)
        starts = [work.steps.index(step) for step, _ in Narrator(work, self.numbers).sentences() if step]
        moving = set(self.pose_marks(work))
        diagram.stages = {mark: 0 for mark in diagram.marks if mark not in moving and mark not in self.traces}
        for stage, steps in enumerate([*starts, len(work.steps)]):
            for mark in self.pose_marks(work, steps):
                diagram.stages.setdefault(mark, stage)
        return diagram

    def _other(self, work: WorkedConstruction, step: Step) -> Iterator[Mark]:
        """The other assembly, dashed. With several loops, only what leads to each step's other intersection."""
        if isinstance(step, Tangent) and not work.offset(step):
            # Its other assembly is the same line, with the link end for end.
            return
        other = work.others.get(step)
        alone = sum(isinstance(each, CrossArcs | CrossArcLine | Tangent | Group) for each in work.plan.steps) == 1
        if other and other.links and (alone or not isinstance(step, CrossArcs | CrossArcLine)):
            marks = self.bodies.moving(other.snapshot, DASHED, other.links)
            kept = {z for p, z in work.snapshot.points.items() if p not in other.points}
            yield from (
                m
                for m in marks
                if not (isinstance(m, Glyph) and m.symbol != "BLOCK" and _among(m.at, kept, self.linkage.size))
            )
            yield from (Name(typeset(p, prime=True), other.snapshot.points[p], of=DASHED.joints) for p in other.points)
        elif isinstance(step, CrossArcs | CrossArcLine) and (crossing := work.other_crossing(step)) is not None:
            for arc in (step.first, step.second):
                if isinstance(arc, Arc):
                    shift = work.circle(step, arc)[0] - work.snapshot.points[arc.centre]
                    yield Stroke(
                        DASHED.links,
                        (work.snapshot.points[arc.centre], crossing - shift, *[crossing] * bool(arc.hops)),
                    )
            for slider in self.linkage.sliders.values():
                if slider == step.second.source and slider.point == step.point:
                    yield Glyph(DASHED.joints, "BLOCK", crossing, work.snapshot.along(slider))
            yield Glyph(DASHED.joints, "HINGE", crossing)
            if not is_hidden(step.point):
                yield Name(typeset(step.point, prime=True), crossing, of=DASHED.joints)

    def _move(self, work: WorkedConstruction) -> Iterator[Mark]:
        yield from self.bodies.moving(self.bodies.sketch, LIGHT)
        # Surplus givens do not agree on the way between two poses, but inputs do.
        path = straight_path(self.solver.driven if self.problem.fit else self.problem, self.sketch, work.pose)
        if not path.take(np.array([-1])).distance(work.pose, self.linkage.size)[0] < 1e-6:
            return
        for point in self.linkage.points:
            if GROUND not in self.linkage.owners[point]:
                yield from path_strokes("PATHS", path.points[point], 0.25 * self.linkage.size)

    def overlaid(self) -> Diagram:
        works = [self.working(row) for row in range(len(self.values))]
        good = [work for work in works if work.assembled]
        diagram = Diagram(f"{len(works)} position{'s' * (len(works) > 1)}")
        marks, ground = diagram.marks, self.linkage.links[GROUND]
        marks += self.bodies.fixed([work.snapshot for work in works])
        marks += [Name(typeset(p), ground.shape[p]) for p in ground.points]
        many = len(works) > 4
        # Where the positions trace out a figure, that is the picture: the links are shown once, not over it.
        figure = many and bool(self.trace) and np.count_nonzero(np.ptp(self.values, axis=0)) > 1
        for number, work in enumerate(works, 1):
            first = work is (good or works)[0]
            if first or not figure:
                marks += self.bodies.moving(work.snapshot, HEAVY if first or not many else LIGHT, hatch=first)
                for step in work.steps if work.assembled or not good else ():
                    marks += Compass(work, self.numbers, brief=work.assembled).marks(step)
            named = self.linkage.points if first or (len(works) <= _MOST_NAMED and not figure) else self.trace
            for point in named if first or len(works) <= 2 * _MOST_NAMED else ():
                if point in work.snapshot.points and point not in ground.points:
                    marks.append(Name(typeset(point, position=number), work.snapshot.points[point], small=many))
        for mark in length_marks((good or works)[0]):
            if isinstance(mark, Distance):
                marks.append(Distance(mark.start, mark.end, needed=mark.needed and len(works) < 4))
        marks += self.traces
        diagram.table = positions_table(works, self.numbers, self.trace)
        diagram.procedure = [words for _, words in Narrator((good or works)[0], self.numbers, general=True).sentences()]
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


def copy_factor(poses: Pose, first: str, second: str) -> complex:
    """The scale and turn with which one point draws another's figure, as a pantograph's does. Else zero."""
    good = poses.assembled()
    if good.sum() < 3:
        return 0
    figure, copy = (z - z.mean() for z in (poses.points[name][good] for name in (first, second)))
    factor = similarity(figure, copy)
    return factor if abs(factor) > 1e-6 and np.abs(copy - factor * figure).max() < 1e-6 * np.abs(copy).max() else 0


def _among(point: complex, others: set[complex], size: float) -> bool:
    return any(abs(point - other) < 1e-9 * size for other in others)
