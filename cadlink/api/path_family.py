"""One sheet with a point's path for each value of a parameter, or of an input that is held."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cadlink.api.plot_family import check_family
from cadlink.api.solved import Solved, SolvedList
from cadlink.drawing.bodies import Bodies
from cadlink.drawing.diagram import Diagram
from cadlink.drawing.diagrams.moves import JUMP
from cadlink.drawing.joints.joint import HEAVY
from cadlink.drawing.lettering import typeset
from cadlink.drawing.marks import Mark, Name, captioned, path_strokes
from cadlink.drawing.numbers import Numbers
from cadlink.drawing.snapshot import Snapshot
from cadlink.errors import InputError, listing, suggest
from cadlink.formats.givens import typed_name
from cadlink.geometry.plane import Array
from cadlink.kinematics.paths import traced_path
from cadlink.words import plain, plural


def evident_family(solved: SolvedList) -> str | None:
    """The one parameter that varies; or of two inputs that make a grid, that with the fewer values."""
    first = solved.runs[0]
    varying = [name for name in first.parameters if len({run.parameters[name] for run in solved.runs}) > 1]
    if varying:
        return varying[0] if len(varying) == 1 else None
    counts = {
        each.name: len(np.unique(row)) for each, row in zip(first.problem.plan.givens, first.values.T, strict=True)
    }
    counts = {name: count for name, count in counts.items() if count > 1}
    is_grid = len(counts) == 2 and np.prod(list(counts.values())) == len(np.unique(first.values, axis=0))
    # Four corners are as likely to be a figure to draw.
    if is_grid and max(counts.values()) > 2 and all(name in first.linkage.inputs for name in counts):
        return min(counts, key=counts.__getitem__)
    return None


class _Member(NamedTuple):
    run: Solved
    values: Array


class PathFamily:
    def __init__(self, solved: SolvedList, typed: str, points: Sequence[str]) -> None:
        first = solved.runs[0]
        self._name, givens = typed_name(first.linkage, typed), [each.name for each in first.problem.plan.givens]
        if self._name not in (*givens, *first.parameters):
            raise InputError(f"{self._name} has no values for a family. {suggest('', [*first.parameters, *givens])}")
        if givens == [self._name]:
            raise InputError(f"With {self._name} held, nothing is left to trace a path. Name a parameter.")
        self._column = givens.index(self._name) if self._name in givens else None
        self._points, self._members = [first.linkage.point(each) for each in points], dict[float, _Member]()
        for run in solved.runs:
            self._add(run)
        check_family(self._name, len(self._members))
        self._shown = next((run for run in solved.runs if run.assembled.any()), first)
        self.linkage = self._shown.linkage

    def _add(self, run: Solved) -> None:
        own = np.full(len(run.values), run.parameters.get(self._name, 0))
        own = own if self._column is None else run.values[:, self._column]
        for value in dict.fromkeys(own.tolist()):
            earlier = self._members.get(value, _Member(run, run.values[:0]))
            if earlier.run.parameters != run.parameters:
                raise InputError(f"A family is for {self._name} alone, so any other parameter takes one value.")
            self._members[value] = _Member(run, np.concatenate([earlier.values, run.values[own == value]]))

    def _label(self, value: float) -> str:
        is_angle = self._column is not None and self._shown.problem.plan.givens[self._column].is_angle
        return f"{typeset(self._name)} = {plain(value, 6)}{'°' * is_angle}"

    def _paths(self, value: float) -> Iterator[Mark]:
        run, values = self._members[value]
        poses, shift = traced_path(run.problem, values, self._column), run.linkage.origin - self.linkage.origin
        for point in self._points:
            strokes = path_strokes("PATHS", poses.points[point] + shift, JUMP * run.linkage.size)
            yield from captioned(strokes, self._label(value))

    def diagram(self, _: Numbers) -> Diagram:
        run, paths = self._shown, {value: list(self._paths(value)) for value in self._members}
        marks, remarks = [mark for each in paths.values() for mark in each], []
        if run.assembled.any():
            row = int(run.assembled.argmax())
            pose = run.pose.row(row)
            bodies, snapshot = Bodies.covering(run.linkage, run.solver.sketch_pose, pose), Snapshot.of(pose)
            marks += [*bodies.fixed([snapshot]), *bodies.moving(snapshot, HEAVY, hatch=True)]
            marks += [*bodies.link_names(snapshot), *(Name.of(p, snapshot.points[p]) for p in run.linkage.points)]
            remarks.append(f"The linkage is drawn for {self._label(run.given(row)[self._name])}.")
        if not marks:
            raise InputError(f"It assembles for no value of {self._name}, so there are no paths.")
        remarks += [f"There is no path for {self._label(value)}." for value, each in paths.items() if not each]
        title = (
            f"{plural('Path', len(paths))} of {listing(map(typeset, self._points))}, as {typeset(self._name)} changes"
        )
        return Diagram(title, marks, remarks=remarks)
