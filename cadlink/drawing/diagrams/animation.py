"""The frames of an animation. A name keeps its place beside its point until a line comes that way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadlink.analysis.cycle import Cycle
from cadlink.drawing.diagram import bounds_of, without_parts
from cadlink.drawing.diagrams.positions import PositionSheets
from cadlink.drawing.diagrams.vectors import PointVectors
from cadlink.drawing.lettering import literal, typeset
from cadlink.drawing.marks import Mark, Name, Stroke, Sweep
from cadlink.drawing.shapes import Text
from cadlink.drawing.sheet.arranging import LEAST_EXTENT
from cadlink.drawing.sheet.compose import Composer
from cadlink.drawing.sheet.scene import DrawnView, Scene, View
from cadlink.geometry.bounds import Bounds
from cadlink.mechanism.model import MILLIMETRES

_MARGIN, _CAPTION = 12.0, 6.0
_FURTHEST_NAME = 10
"""In mm on paper."""

_UNDER_THE_LAST = 0.06
"""How far the key to some vectors is below all else, as a share of the picture."""

_TALLEST = 0.9
"""The most height for the width."""


def _bare(mark: Mark) -> Mark:
    return replace(mark, captions=()) if isinstance(mark, Stroke | Sweep) and mark.captions else mark


@dataclass
class AnimationFrames:
    positions: PositionSheets
    cycle: Cycle
    width: float
    vectors: Sequence[PointVectors] = ()

    def __post_init__(self) -> None:
        positions = self.positions
        self.linkage, self.numbers, self.count = positions.linkage, positions.numbers, len(self.cycle.values)
        works = [positions.worked(row) for row in range(self.count)]
        hide = positions.hide | {"dimensions"}
        # A link's name would jump about from frame to frame.
        left_out = {*hide, "link-labels"}
        self._moving = [[_bare(mark) for mark in without_parts(positions.pose_marks(work), left_out)] for work in works]
        snapshots = [work.snapshot for work in works[:: max(1, self.count // 40)]]
        self._fixed = [
            _bare(mark) for mark in without_parts([*positions.bodies.fixed(snapshots), *positions.traces], hide)
        ]

        for row, marks in enumerate(self._moving):
            marks += [mark for each in self.vectors for mark in each.marks(row)]
        bounds = bounds_of([*self._fixed, *(mark for marks in self._moving for mark in marks)])
        for each in self.vectors:
            key = list(each.key(bounds.low - _UNDER_THE_LAST * 1j * abs(bounds.size)))
            self._fixed, bounds = [*self._fixed, *key], bounds.joined(bounds_of(key)) if key else bounds
        extent = max(bounds.size.real, bounds.size.imag / _TALLEST, LEAST_EXTENT * self.linkage.size)
        zoom, units = (self.width - 2 * _MARGIN) / extent, self.linkage.units
        self.paper = complex(self.width, round(bounds.size.imag * zoom + 2 * _MARGIN + _CAPTION))
        view = View(units, zoom / MILLIMETRES[units], 0, self.linkage.origin, self.numbers.decimals)
        self._view = view.centred(bounds.middle, (self.paper + 1j * _CAPTION) / 2)
        self.answers = [each for each in self.linkage.quantities.values() if each not in positions.problem.plan.givens]

    @cached_property
    def _frames(self) -> list[DrawnView]:
        """Each has the fixed marks too, which its names must keep clear of."""
        keys = list(map(tuple, self._moving))
        frames, offsets = dict[tuple[Mark, ...], DrawnView](), dict[str, complex]()
        for key, marks in zip(keys, self._moving, strict=True):
            # On its way back, a rocker shows the same pictures.
            if key not in frames:
                frames[key] = Composer(self._view, Bounds(0j, self.paper)).compose([*self._fixed, *marks], offsets)
            for mark, shape in frames[key].drawn:
                if isinstance(mark, Name) and isinstance(shape, Text):
                    offsets.pop(mark.text, None)
                    if abs(offset := shape.at - self._view.to_paper(mark.at)) < _FURTHEST_NAME:
                        offsets[mark.text] = offset
        return [frames[key] for key in keys]

    def _scene(self, row: int, fixed: bool, moving: bool, *writing: Text) -> Scene:
        of_the_ground = set(map(id, self._fixed))
        drawn = tuple(each for each in self._frames[row].drawn if (fixed if id(each[0]) in of_the_ground else moving))
        return Scene(literal(self.linkage.title), self.paper, (DrawnView(self._view, drawn),), writing)

    def backdrop(self) -> Scene:
        return self._scene(0, fixed=True, moving=False)

    def moving(self, row: int) -> Scene:
        return self._scene(row, fixed=False, moving=True)

    def whole(self, row: int) -> Scene:
        givens = zip(self.positions.problem.plan.givens, self.cycle.values[row], strict=True)
        words = ", ".join(f"{typeset(given.name)} = {self.numbers.value(given, value)}" for given, value in givens)
        return self._scene(row, True, True, Text("SHEET", words, 4 + 4j, align="left"))

    @cached_property
    def _measured(self) -> list[list[float]]:
        return [quantity.measure(self.positions.poses).tolist() for quantity in self.answers]

    def readings(self, row: int) -> list[str]:
        """The value of each of `answers`."""
        columns = zip(self.answers, self._measured, strict=True)
        return ["" if np.isnan(column[row]) else self.numbers.value(each, column[row]) for each, column in columns]

    def problem(self, row: int) -> str:
        return "" if self.positions.poses.row(row).assembled()[0] else "It cannot be assembled here."
