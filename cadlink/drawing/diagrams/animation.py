"""The frames of an animation. Names keep their places beside their points, so that nothing jumps about."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink.analysis.cycle import Cycle
from cadlink.drawing.diagrams.positions import PositionSheets
from cadlink.drawing.lettering import LARGE, literal, typeset
from cadlink.drawing.marks import Bounds, Diagram, Distance, Mark, Name, Stroke, Sweep, Turn
from cadlink.drawing.shapes import Text
from cadlink.drawing.sheet.compose import Composer
from cadlink.drawing.sheet.scene import Scene, View
from cadlink.mechanism.model import MILLIMETRES
from cadlink.mechanism.pose import GROUND

_MARGIN = 12.0
_TALLEST = 0.9
"""The most height for the width."""


@dataclass
class AnimationFrames:
    positions: PositionSheets
    motion: Cycle
    width: float

    def __post_init__(self) -> None:
        self.linkage, self.numbers = self.positions.linkage, self.positions.numbers
        self.marks = [self._marks(row) for row in range(len(self.motion.values))]
        snapshots = [
            self.positions.working(row).snapshot for row in range(0, len(self.marks), max(1, len(self.marks) // 40))
        ]
        self.fixed = [_bare(mark) for mark in (*self.positions.bodies.fixed(snapshots), *self.positions.traces)]
        bounds = Diagram(marks=[*self.fixed, *(mark for marks in self.marks for mark in marks)]).bounds()
        room = self.width - 2 * _MARGIN
        zoom = room / max(bounds.size.real, bounds.size.imag / _TALLEST, 0.2 * self.linkage.size)
        self.paper = complex(self.width, round(bounds.size.imag * zoom + 2 * _MARGIN + 6))
        corner = bounds.middle - (self.paper + 6j) / 2 / zoom
        self.view = View(
            self.linkage.units,
            zoom / MILLIMETRES[self.linkage.units],
            corner,
            self.linkage.origin,
            self.numbers.decimals,
        )
        self.reading_names = [
            name for name, each in self.linkage.quantities.items() if each not in self.positions.problem.plan.givens
        ]

    def _marks(self, row: int) -> list[Mark]:
        marks = Diagram(marks=self.positions.pose_marks(self.positions.working(row))).without(self.positions.hide).marks
        return [_bare(mark) for mark in marks if not isinstance(mark, Distance | Turn)]

    def _composer(self) -> Composer:
        return Composer(self.view, Bounds(0j, self.paper))

    @cached_property
    def _offsets(self) -> dict[str, complex]:
        """Where each name finds room in the first frame. A fixed pivot's also keeps clear of its links' sweep."""
        pivots = set(self.linkage.links[GROUND].shape.values())
        names = [mark for mark in self.marks[0] if isinstance(mark, Name)]
        swept = [
            m
            for marks in self.marks[:: max(1, len(self.marks) // 8)]
            for m in marks
            if isinstance(m, Stroke) and m.layer == "LINKS" and pivots & set(m.points)
        ]
        offsets: dict[str, complex] = {}
        for marks in (self.marks[0], [*swept, *(name for name in names if name.at in pivots)]):
            composer = self._composer()
            composer.compose([*self.fixed, *marks])
            places = {shape.text: shape.at for shape in composer.shapes if isinstance(shape, Text)}
            offsets |= {
                name.text: places[name.text] - self.view.to_paper(name.at) for name in names if name.text in places
            }
        return {text: offset * min(1, 10 / abs(offset)) for text, offset in offsets.items()}

    def _scene(self, marks: list[Mark], *more: Text) -> Scene:
        composer = self._composer()
        composer.compose([mark for mark in marks if not isinstance(mark, Name)])
        names = (
            Text("LABELS", mark.text, self.view.to_paper(mark.at) + self._offsets.get(mark.text, 4 + 4j), LARGE)
            for mark in marks
            if isinstance(mark, Name)
        )
        return Scene(literal(self.linkage.title), self.paper, self.view, (*composer.shapes, *names, *more))

    def backdrop(self) -> Scene:
        return self._scene(self.fixed)

    def moving(self, row: int) -> Scene:
        return self._scene(self.marks[row])

    def whole(self, row: int) -> Scene:
        givens = self.positions.problem.plan.givens
        words = ", ".join(
            f"{typeset(given.name)} = {self.numbers.value(given, v)}"
            for given, v in zip(givens, self.motion.values[row], strict=True)
        )
        return self._scene([*self.fixed, *self.marks[row]], Text("SHEET", words, 4 + 4j, align="left"))

    @cached_property
    def _readings(self) -> list[list[str]]:
        quantities = [self.linkage.quantities[name] for name in self.reading_names]
        return [
            ["" if np.isnan(v) else self.numbers.value(q, v) for v in q.measure(self.positions.poses).tolist()]
            for q in quantities
        ]

    def readings(self, row: int) -> list[str]:
        return [column[row] for column in self._readings]

    def problem(self, row: int) -> str:
        return "" if self.positions.poses.rows(slice(row, row + 1)).assembled()[0] else "It cannot be assembled here."


def _bare(mark: Mark) -> Mark:
    return replace(mark, captions=()) if isinstance(mark, Stroke | Sweep) and mark.captions else mark
